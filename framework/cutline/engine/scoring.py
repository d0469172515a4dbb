"""Scoring: the starts at which each piece is sound, and what each start is then worth.

It is a sweep-line algorithm. A defect lies in a piece for one interval of starts. So counting the
defects that enter and leave, by zone and grade, gives every start at which the piece is sound.
Pieces and slots that several configurations share are scored once.
"""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from attrs import frozen

from cutline.engine.arrays import by_far_edge, doubled, first_above
from cutline.engine.catalogue import HIGH, LIMITS, LOW, Catalogue, Lists, Menu, Shapes, flatten
from cutline.engine.custom import custom_breaches
from cutline.engine.quality import edges_without, find_breaches, reaches_without
from cutline.engine.ranges import Reaches, Tiers, price_tiers, reach_at, sound_reaches
from cutline.jit import kernel
from cutline.model import Configuration, Floats, Ints, Piece
from cutline.model.stock import COLUMNS, GRADE, LENGTH, WIDTH, X, Y

EMPTY = -1
"""This stands in place of a piece where a slot goes to scrap."""


Placement = tuple[int, Configuration]
"""A configuration and its start in the window."""


class Gains(NamedTuple):
    """For each family, the worth of its best configuration as a step function of the start.

    Family f owns steps `starts[f]` to `starts[f + 1]`. Step i ends before `ends[i]`, and the last
    one ends where the family would no longer fit.
    """

    starts: Ints
    ends: Ints
    values: Floats


@frozen(eq=False)
class Fits:
    """Configurations, and the configuration starts at which each of their pieces is sound.

    Attributes:
        catalogue: The configurations.
        edges: For each piece, rising positions at which it turns sound, unsound, sound and so on.
        rate: The worth of a cell left for the next window, where the adapter knows it best.
        longest: The longest configuration that a later window may offer, if none here is as long.
        proposal: The adapter's own best plan. Passing over the window is never worth more.
        reaches: How far each piece of any length can grow. None if no configuration can.
    """

    catalogue: Catalogue
    edges: Lists
    rate: float | None = None
    longest: int = 0
    proposal: tuple[Placement, ...] = ()
    reaches: Reaches | None = None

    @classmethod
    def from_starts(
        cls,
        configurations: Iterable[Configuration],
        starts: Mapping[Piece, Sequence[tuple[int, int]]],
        rate: float | None = None,
        *,
        longest: int = 0,
        proposal: Iterable[Placement] = (),
    ) -> Self:
        """What a `SearchingAdapter` offers the planner to choose from.

        Args:
            configurations: Those found for this window.
            starts: For each piece, the half-open ranges of its configuration's start at which it
                is sound. Equal pieces are one piece, even in different configurations.
            rate: The worth of a cell left for the next window. By default the end rule finds it.
            longest: The longest configuration that may come. A plan can stop, and look again,
                where one so long is out of sight.
            proposal: The adapter's own best plan, as pairs of a start and a configuration.

        Returns:
            The fits, for `score` to return.
        """
        catalogue = Catalogue(configurations)
        edges = flatten(edges_of(starts.get(piece, ())) for piece in catalogue.pieces)
        return cls(catalogue, edges, rate, longest, tuple(proposal))

    @classmethod
    def from_plan(cls, placements: Iterable[Placement], *, longest: int = 0) -> Self:
        """A plan that a `SearchingAdapter` has settled, so that the planner has only to follow it.

        Args:
            placements: Pairs of a start and a configuration whose pieces are all sound there.
            longest: As for `from_starts`.

        Returns:
            The fits, for `score` to return.
        """
        starts: dict[Piece, list[tuple[int, int]]] = {}
        configurations: dict[Configuration, None] = {}
        for x, configuration in placements:
            configurations[configuration] = None
            for piece in itertools.chain(*configuration.slots):
                starts.setdefault(piece, []).append((x, x + 1))
        return cls.from_starts(configurations, starts, 0.0, longest=longest)

    @classmethod
    def from_defects(cls, catalogue: Catalogue, defects: Ints) -> "Fits":
        """Score pieces by their zones and quality rules, as the framework does for listed ones.

        Args:
            catalogue: From `Catalogue.of`, which takes in the problem's quality rules.
            defects: Those of a scene or a stock.

        Returns:
            Where each piece of the catalogue is sound.
        """
        return score(catalogue, defects)

    def sound(self, piece: int, x: int, growth: int = 0) -> bool:
        """Whether `piece` is sound in a configuration that starts at `x` and grows by `growth`."""
        if growth:
            return x + self.catalogue.pieces[piece].length + growth <= self.reach(piece, x)
        return is_sound(self.edges.starts, self.edges.items, piece, x)

    def reach(self, piece: int, x: int) -> int:
        """How far a piece that can grow is sound from `x` on, whatever its own longest length."""
        return 0 if self.reaches is None else reach_at(self.reaches, piece, x)

    def tiers(self, prices: Floats, length: int, kerf: int) -> Tiers | None:
        """What the configurations that can grow are worth at `prices`, within `length`."""
        if self.reaches is None or self.catalogue.spans is None:
            return None
        menu = self.catalogue.menu
        spans = self.catalogue.spans
        return price_tiers(menu, spans, self.reaches, prices, length, kerf)

    def gains(self, prices: Floats, length: int) -> Gains:
        """What each family is worth at `prices`, at each start within `length`."""
        return family_gains(self.catalogue.menu, self.edges, prices, length)


def edges_of(ranges: Sequence[tuple[int, int]]) -> list[int]:
    """Half-open `ranges` of sound starts, as one piece's entry of `Fits.edges`."""
    edges: list[int] = []
    for start, end in sorted((max(start, 0), end) for start, end in ranges if end > max(start, 0)):
        if edges and start <= edges[-1]:
            edges[-1] = max(edges[-1], end)
        else:
            edges += start, end
    return edges


def score(catalogue: Catalogue, defects: Ints, *, ask_adapter: bool = True) -> Fits:
    """Where each piece meets its class and its quality rules, given `defects` sorted by x.

    Without `ask_adapter`, a piece that must meet a `CustomRule` is sound nowhere.
    """
    shapes = catalogue.shapes
    spans = catalogue.spans
    reaches = None if spans is None else sound_reaches(shapes, spans, defects)
    edges = sound_edges(shapes, defects)
    rules = catalogue.rules
    if rules is not None and len(rules.uses):
        breaches = find_breaches(rules.criteria, defects)
        edges = edges_without(edges, shapes, rules.uses, breaches)
        reaches = None if reaches is None else reaches_without(reaches, rules.uses, breaches)
    if rules is not None and rules.custom:
        uses, breaches = custom_breaches(rules.custom, catalogue.pieces, defects, ask=ask_adapter)
        edges = edges_without(edges, shapes, uses, breaches)
    return Fits(catalogue, edges, reaches=reaches)


@kernel
def section(defects: Ints, start: int, end: int, longest: int) -> Ints:
    """The defects in [start, end), clipped, with x counted from `start`.

    No defect may be longer than `longest`.
    """
    first = first_above(defects[:, X], 0, len(defects), start - longest)
    last = first_above(defects[:, X], 0, len(defects), end - 1)
    inside = np.empty((max(0, last - first), COLUMNS), np.int64)
    count = 0
    for row in range(first, last):
        near = max(defects[row, X], start)
        far = min(defects[row, X] + defects[row, LENGTH], end)
        if far > near:
            for column in range(COLUMNS):
                inside[count, column] = defects[row, column]
            inside[count, X] = near - start
            inside[count, LENGTH] = far - near
            count += 1
    return inside[:count]


@kernel
def is_sound(starts: Ints, edges: Ints, piece: int, x: int) -> bool:
    """Whether `piece` is sound at x: it is if an odd number of its edges lie at or before x."""
    return bool((first_above(edges, starts[piece], starts[piece + 1], x) - starts[piece]) % 2)


@kernel
def sound_edges(shapes: Shapes, defects: Ints) -> Lists:
    """Sweep each piece along x. A defect enters it at one start and leaves it at a later one.

    `room[zone, grade]` is the limit less the defects inside; the piece is sound while no room is
    negative.
    """
    zones = shapes.zones
    total = len(defects)
    never = 1 << 62
    order = by_far_edge(defects)
    room = zones.copy()
    starts = np.zeros(len(shapes.x) + 1, np.int64)
    edges = np.empty(4 * total + 64, np.int64)
    count = 0
    for piece in range(len(shapes.x)):
        if count + 2 * total + 2 > len(edges):
            edges = doubled(edges)
        near = shapes.x[piece]
        far = shapes.x[piece] + shapes.length[piece]
        first_zone = shapes.zone_starts[piece]
        last_zone = shapes.zone_starts[piece + 1]
        entered = left = over = 0
        edges[count] = 0
        count += 1
        while left < total:
            row = order[left]
            x = defects[row, X] + defects[row, LENGTH] - near
            entry = defects[entered, X] - far + 1 if entered < total else never
            change = 1
            if entry < x:
                row = entered
                x = entry
                change = -1
                entered += 1
            else:
                left += 1
            was_sound = over == 0
            low = defects[row, Y]
            grade = LIMITS + defects[row, GRADE]
            for zone in range(first_zone, last_zone):
                if low < zones[zone, HIGH] and low + defects[row, WIDTH] > zones[zone, LOW]:
                    over -= room[zone, grade] < 0
                    room[zone, grade] += change
                    over += room[zone, grade] < 0
            if was_sound != (over == 0):
                if count > starts[piece] and edges[count - 1] == max(x, 0):
                    count -= 1  # two turns at one position cancel
                else:
                    edges[count] = max(x, 0)
                    count += 1
        starts[piece + 1] = count
    return Lists(starts, edges[:count])


@kernel
def family_gains(menu: Menu, edges: Lists, prices: Floats, length: int) -> Gains:
    """gain_f(x) = max over f's configurations of the sum over slots of the best sound price."""
    (edge_starts, edge_at) = edges
    product = menu.product
    slot_starts, slot_pieces = menu.slot_pieces
    layout_starts, layout_slots = menu.configuration_slots
    member_starts, members = menu.family_configurations
    family_slot_starts, family_slots = menu.family_slots
    family_piece_starts, family_pieces = menu.family_pieces
    families = len(menu.family_length)
    room = families
    for piece in family_pieces:
        room += edge_starts[piece + 1] - edge_starts[piece]
    starts = np.zeros(families + 1, np.int64)
    ends = np.empty(room, np.int64)
    values = np.empty(room)
    cursor = np.empty(len(product), np.int64)
    piece_value = np.zeros(len(product))
    slot_value = np.zeros(len(slot_starts))
    count = 0
    for family in range(families):
        own = range(family_piece_starts[family], family_piece_starts[family + 1])
        for index in own:
            cursor[family_pieces[index]] = edge_starts[family_pieces[index]]
        x = 0
        stop = length - menu.family_length[family] + 1
        while x < stop:
            turn = stop
            for index in own:
                piece = family_pieces[index]
                price = prices[product[piece]]
                at = cursor[piece]
                last = edge_starts[piece + 1]
                if price > 0:
                    if at < last and edge_at[at] <= x:
                        at += 1
                        cursor[piece] = at
                    if at < last:
                        turn = min(turn, edge_at[at])
                    piece_value[piece] = (
                        price * menu.amount[piece] * ((at - edge_starts[piece]) & 1)
                    )
            for index in range(family_slot_starts[family], family_slot_starts[family + 1]):
                slot = family_slots[index]
                best = 0.0
                for option in range(slot_starts[slot], slot_starts[slot + 1]):
                    best = max(best, piece_value[slot_pieces[option]])
                slot_value[slot] = best
            best = 0.0
            for index in range(member_starts[family], member_starts[family + 1]):
                worth = 0.0
                for at in range(layout_starts[members[index]], layout_starts[members[index] + 1]):
                    worth += slot_value[layout_slots[at]]
                best = max(best, worth)
            if count == starts[family] or values[count - 1] != best:
                count += 1
            ends[count - 1] = turn
            values[count - 1] = best
            x = turn
        starts[family + 1] = count
    return Gains(starts, ends[:count], values[:count])
