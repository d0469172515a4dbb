"""Plans under the cut-behind-fault (CBF) rule of the thesis, section 4.2.

Such a plan is a sequence of moves. A move is a configuration, or the dummy `CBF`: a scrap cut to
just behind the next defect. A configuration that yields nothing is scrap of its own length.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cutline.engine.arrays import ORIGIN, first_above
from cutline.engine.plan import Step
from cutline.engine.scoring import EMPTY, is_sound
from cutline.engine.window import Window
from cutline.jit import kernel
from cutline.model import UNLIMITED, Floats, Ints
from cutline.model.stock import far_edges

CBF = -1
"""The move that scraps up to just behind the next defect."""
NOWHERE = -1
"""This stands in place of the position after a move that cannot be made."""
IMPATIENCE = 1e-9
"""A gain at the window's end counts less by this share, so of equal plans the earliest wins."""


@kernel
def knives_of(cuts_left: int, abuts: bool) -> int:
    """Encode the state of the knives as one number: the cuts left, and whether a cut abuts."""
    return 2 * cuts_left + abuts


@kernel
def cuts_left_of(knives: int) -> int:
    return knives // 2


@kernel
def abutting(knives: int) -> bool:
    """Whether a configuration was just made, so that its far cut can serve the next one too."""
    return knives % 2 == 1


@kernel
def after_scrap(knives: int) -> int:
    return knives_of(cuts_left_of(knives), False)


class Course(NamedTuple):
    """A window as the kernels see it. The lists are those of `Menu` and `Fits`."""

    length: int
    closed: bool
    horizon: int
    """A sequence that gets to this position is a whole plan."""
    min_cut: int
    kerf: int
    most_slots: int
    faults: Ints
    """The far edges of the defects, rising."""
    prices: Floats
    lengths: Ints
    product: Ints
    member_starts: Ints
    members: Ints
    layout_starts: Ints
    layout_slots: Ints
    slot_starts: Ints
    slot_pieces: Ints
    edge_starts: Ints
    edge_at: Ints


def value_less_scrap(window: Window, scrap_weight: float) -> tuple[Floats, float]:
    """The thesis's objective, as a price per piece and a cost per cell of length used.

    A piece earns its price and the scrap that it avoids. At weight 1, scrap costs as much as the
    same area of the highest-priced product.
    """
    areas = np.array([product.area for product in window.problem.products])
    scrap_price = scrap_weight * float((window.prices / areas).max())
    prices = np.where(window.prices > 0, window.prices + scrap_price * areas, 0.0)
    return prices, scrap_price * window.problem.width


class Walk:
    """A plan that grows move by move."""

    def __init__(self, window: Window, prices: Floats) -> None:
        menu = window.fits.catalogue.menu
        rules = window.problem.rules
        self.course = Course(
            window.length,
            window.closed,
            window.length if window.closed else window.first_stop,
            rules.min_cut,
            rules.kerf,
            int(np.diff(menu.configuration_slots.starts).max(initial=0)),
            np.unique(far_edges(window.defects)),
            prices,
            menu.configuration_length,
            menu.product,
            *menu.family_configurations,
            *menu.configuration_slots,
            *menu.slot_pieces,
            *window.fits.edges,
        )
        self.x = 0
        self.left = window.wanted.copy()
        cuts = UNLIMITED if window.cuts_left is None else min(window.cuts_left, UNLIMITED)
        self.knives = knives_of(cuts, bool(window.abuts))
        self.steps: list[Step] = []
        self._pieces = np.empty(self.course.most_slots, np.int64)

    def take(self, moves: Iterable[int]) -> None:
        """Make each of `moves` in turn, and add its step to the plan."""
        for move in moves:
            x = self.x
            self.x, self.knives, _, slots = advance(
                self.course, move, x, self.knives, self.left, self._pieces
            )
            pieces = tuple(self._pieces[:slots].tolist())
            length = int(self.course.lengths[move]) if pieces else self.x - x
            self.steps.append(Step(x, length, move if pieces else None, pieces))

    def finished(self) -> list[Step]:
        """The steps, with the rest as scrap where the stock ends or no move was made."""
        rest = self.course.length - self.x
        if rest > 0 and (self.course.closed or not self.steps):
            return [*self.steps, Step(self.x, rest)]
        return self.steps


@kernel
def behind_fault(course: Course, x: int) -> int:
    """Where a scrap cut from x ends: behind the next defect, and at least `min_cut` on.

    This is x + delta(x) of equation 4.2.
    """
    following = first_above(course.faults, ORIGIN, len(course.faults), x)
    end = course.faults[following] if following < len(course.faults) else course.length
    end = max(end, x + course.min_cut)
    if end <= course.length:
        return int(end)
    return course.length if course.closed and x < course.length else NOWHERE


@kernel
def move_on(course: Course, x: int, length: int, knives: int, yields: bool) -> tuple[int, int]:
    """The position and knives after a configuration that fits."""
    cuts = cuts_left_of(knives) - (1 if abutting(knives) else 2)
    if yields and cuts >= 0:
        return x + length + course.kerf, knives_of(cuts, True)
    end = min(x + length + course.kerf, course.length)
    return (end if end - x >= course.min_cut else NOWHERE), after_scrap(knives)


@kernel
def _fill(course: Course, move: int, x: int, left: Ints, pieces: Ints) -> tuple[float, int]:
    """Give each slot in turn its best sound piece that is left: their worth, and the slots."""
    first = course.layout_starts[move]
    gain = 0.0
    slots = course.layout_starts[move + 1] - first
    for index in range(slots):
        slot = course.layout_slots[first + index]
        best = 0.0
        chosen = EMPTY
        for option in range(course.slot_starts[slot], course.slot_starts[slot + 1]):
            piece = course.slot_pieces[option]
            product = course.product[piece]
            better = course.prices[product] > best and left[product] > 0
            if better and is_sound(course.edge_starts, course.edge_at, piece, x):
                best = course.prices[product]
                chosen = piece
        pieces[index] = chosen
        gain = gain + best
        if chosen != EMPTY:
            left[course.product[chosen]] -= 1
    return gain, slots


@kernel
def give_back(product: Ints, pieces: Ints, slots: int, left: Ints) -> None:
    """Undo what `advance` took out of `left`."""
    for index in range(slots):
        if pieces[index] != EMPTY:
            left[product[pieces[index]]] += 1


@kernel
def advance(
    course: Course, move: int, x: int, knives: int, left: Ints, pieces: Ints
) -> tuple[int, int, float, int]:
    """Make a move: the next position and knives, the gain, and the slots written to `pieces`."""
    if move == CBF:
        return behind_fault(course, x), after_scrap(knives), 0.0, 0
    if x + course.lengths[move] > course.length:
        return NOWHERE, knives, 0.0, 0
    gain, slots = _fill(course, move, x, left, pieces)
    end, knives = move_on(course, x, course.lengths[move], knives, gain > 0)
    if abutting(knives):
        return end, knives, gain, slots
    give_back(course.product, pieces, slots, left)
    return end, knives, 0.0, 0


@kernel
def best_member(course: Course, family: int, x: int, left: Ints, pieces: Ints) -> int:
    """The configuration of one length that is worth most at x; `CBF` after the last family."""
    if family + 1 == len(course.member_starts):
        return CBF
    first = course.member_starts[family]
    last = course.member_starts[family + 1]
    best = 0.0
    chosen = course.members[first]
    if last - first > 1:
        for index in range(first, last):
            gain, slots = _fill(course, course.members[index], x, left, pieces)
            give_back(course.product, pieces, slots, left)
            if gain > best:
                best = gain
                chosen = course.members[index]
    return int(chosen)
