"""Configurations as flat arrays for the kernels, with shared pieces and slots held once."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple, Self, TypeVar

import numpy as np

from cutline.engine.criteria import PieceRules
from cutline.model import Configuration, Ints, Problem

T = TypeVar("T", bound=Hashable)


class Lists(NamedTuple):
    """Lists of whole numbers: list i is `items[starts[i] : starts[i + 1]]`."""

    starts: Ints
    items: Ints


def flatten(lists: Iterable[Sequence[int]]) -> Lists:
    """Pack several lists into one `Lists`."""
    starts = [0]
    items = list[int]()
    for entries in lists:
        items.extend(entries)
        starts.append(len(items))
    return Lists(np.array(starts, dtype=np.int64), np.array(items, dtype=np.int64))


class Shapes(NamedTuple):
    """What scoring needs of each piece."""

    x: Ints
    length: Ints
    zone_starts: Ints
    zones: Ints
    """One row per zone: LOW, HIGH, the limit for ungraded defects, then one per grade."""


LOW, HIGH, _, LIMITS = range(4)
"""The columns of a zone: y, y + width, and the first of the limits by grade."""


class Menu(NamedTuple):
    """The configurations as planners need them. A family is all those of one length.

    Families are sorted by length, the shortest first.
    """

    product: Ints
    slot_pieces: Lists
    configuration_slots: Lists
    configuration_length: Ints
    family_length: Ints
    family_configurations: Lists
    family_slots: Lists
    family_pieces: Lists
    amount: Ints
    """What each piece counts for before it grows: its length if any will do, else 1."""
    configuration_longest: Ints


class Spans(NamedTuple):
    """The configurations that can grow, in groups of one family and one longest length."""

    family: Ints
    longest: Ints
    configurations: Lists
    pieces: Lists
    grows: Ints
    """By piece: 1 if it is in any of them."""


def _number(things: Iterable[T]) -> dict[T, int]:
    return {thing: index for index, thing in enumerate(dict.fromkeys(things))}


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


class Catalogue:
    """A set of configurations, indexed for planners.

    Args:
        configurations: In the order in which plans refer to them.
        grades: The number of grades of defects.

    Attributes:
        configurations: A `Step` names one by its index.
        pieces: Each distinct piece once. A `Step` names them by index.
        options: For each configuration and each of its slots, the pieces it could yield.
        yields: For each piece, its product and the amount that it counts for before it grows.
        longest: The length of the longest configuration, fully grown.
        menu: The same as flat arrays, for compiled planners.
        shapes: The pieces' zones as flat arrays, for scoring.
        spans: The configurations that can grow, as flat arrays. None if there are none.
        terms: The number of terms of the recursion at each cell, which measures its work.
        rules: The quality rules of its pieces. None if there are none.
    """

    def __init__(self, configurations: Iterable[Configuration], grades: int = 0) -> None:
        self.configurations = tuple(configurations)
        self.rules: PieceRules | None = None
        slots = _number(slot for each in self.configurations for slot in each.slots)
        pieces = _number(piece for slot in slots for piece in slot)
        self.pieces = tuple(pieces)
        self.yields = [(piece.product, piece.length if piece.max_length else 1) for piece in pieces]
        slot_pieces = [[pieces[piece] for piece in slot] for slot in slots]
        slots_of = [[slots[slot] for slot in each.slots] for each in self.configurations]
        self.options = [[slot_pieces[slot] for slot in own] for own in slots_of]

        families: dict[int, list[int]] = {}
        for index, each in sorted(enumerate(self.configurations), key=lambda e: e[1].length):
            families.setdefault(each.length, []).append(index)
        family_slots = [sorted({s for c in own for s in slots_of[c]}) for own in families.values()]
        longest = [each.max_length for each in self.configurations]
        self.longest = max(longest, default=0)
        self.menu = Menu(
            _ints(product for product, _ in self.yields),
            flatten(slot_pieces),
            flatten(slots_of),
            _ints(each.length for each in self.configurations),
            _ints(families),
            flatten(families.values()),
            flatten(family_slots),
            flatten(sorted({p for s in own for p in slot_pieces[s]}) for own in family_slots),
            _ints(amount for _, amount in self.yields),
            _ints(longest),
        )
        self.spans = self._spans(list(families.values()), longest)
        self.terms = 1 + len(families) + (len(self.spans.pieces.items) if self.spans else 0)
        zones = [
            (zone.y, zone.y + zone.width, 0, *zone.limits, *[0] * (grades - len(zone.limits)))
            for piece in pieces
            for zone in piece.zones
        ]
        self.shapes = Shapes(
            _ints(piece.x for piece in pieces),
            _ints(piece.length for piece in pieces),
            np.cumsum([0, *(len(piece.zones) for piece in pieces)], dtype=np.int64),
            np.array(zones, dtype=np.int64).reshape(-1, LIMITS + grades),
        )

    @classmethod
    def of(cls, problem: Problem, configurations: Iterable[Configuration] | None = None) -> Self:
        """The catalogue that scores pieces by the grades and the quality rules of a problem.

        Args:
            problem: That of a loaded job.
            configurations: In place of those that the problem lists.

        Returns:
            The catalogue.
        """
        listed = problem.configurations if configurations is None else configurations
        catalogue = cls(listed or (), len(problem.grades))
        if problem.quality_rules:
            catalogue.rules = PieceRules(problem, catalogue.pieces)
        return catalogue

    def _spans(self, families: Sequence[Sequence[int]], longest: Sequence[int]) -> Spans | None:
        spans: dict[tuple[int, int], list[int]] = {}
        for family, members in enumerate(families):
            for index in members:
                if longest[index] > self.configurations[index].length:
                    spans.setdefault((family, longest[index]), []).append(index)
        if not spans:
            return None
        pieces = flatten(
            sorted({piece for index in own for slot in self.options[index] for piece in slot})
            for own in spans.values()
        )
        return Spans(
            _ints(family for family, _ in spans),
            _ints(length for _, length in spans),
            flatten(spans.values()),
            pieces,
            np.isin(np.arange(len(self.pieces)), pieces.items).astype(np.int64),
        )

    def amounts(self, pieces: Ints, growth: Ints | int, products: int) -> Ints:
        """By product, what `pieces` count for, each grown by its entry of `growth`."""
        counted = np.bincount(
            self.menu.product[pieces], self.menu.amount[pieces] + growth, products
        )
        return counted.astype(np.int64)
