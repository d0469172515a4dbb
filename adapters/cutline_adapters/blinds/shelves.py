"""The best shelves that can start at one place: branch and bound over sets of open orders."""

from typing import NamedTuple

import numpy as np

from cutline import Floats, Ints, Piece
from cutline.jit import kernel
from cutline_adapters.blinds.book import Book, fillings
from cutline_adapters.blinds.placement import (
    FAR,
    LENGTH,
    NEAR,
    WIDTH,
    add_blind,
    arrange,
    shortest_shelves,
    subsets,
)

_STEPS = 300_000
"""Entries looked at and subsets placed, in the search from one start."""
_ENTRY = WIDTH + 1
"""In a row of the stack, a chosen blind's entry in the book follows its size."""
_END = -1


class Shelf(NamedTuple):
    """A first-stage cut from x, with its blinds' corners counted from x."""

    x: int
    length: int
    blinds: tuple[Piece, ...]


class _Task(NamedTuple):
    prices: Floats
    """By entry."""
    table: Floats
    leaders: Ints
    """Entries, the most promising first."""
    marks: Ints
    """A random number by entry, equal for copies. A set's fingerprint is their sum."""
    shorter: Ints
    """For each length, the number of entries that are no longer."""
    charges: Floats
    """For each length that the window allows, what a shelf of it costs."""
    needs: Ints
    """By entry, the shortest shelf from this start in which it can lie alone."""


class _Found(NamedTuple):
    """The best sets so far, in no order."""

    merit: Floats
    fingerprint: Ints
    length: Ints
    entries: Ints
    """Each row ends at `_END`."""


class ShelfSearch:
    """One window's orders and flaws. A shelf's merit is its prices less `rate` times its length."""

    def __init__(self, book: Book, prices: Floats, rate: float, flaws: Ints, length: int) -> None:
        self.book = book
        self.prices = prices
        self.rate = rate
        self._flaws = flaws
        self._length = length
        table = fillings(book, prices)
        own = prices[book.order]
        leaders = np.flatnonzero(book.repeated == 0)
        promise = own[leaders] + table[leaders, book.fabric_steps - book.steps[leaders]]
        ranked = leaders[np.argsort(rate * book.length[leaders] - promise, kind="stable")]
        marks = np.random.default_rng(0).integers(1, 2**56, len(leaders))
        self._task = _Task(
            own,
            table,
            ranked,
            marks[np.searchsorted(leaders, np.arange(len(own)))],
            np.searchsorted(book.length, np.arange(length + 1), side="right"),
            np.asarray(rate * np.arange(length + 1)),
            book.length,
        )

    def best(self, x: int, left: Ints, most: int, useless_end: int = 0) -> list[Shelf]:
        """Up to `most` shelves of the orders `left`, from x or past a flaw, best first.

        A shelf that leaves less than `useless_end` of the window pays for that too.
        """
        book = self.book
        room = self._length - x
        flaws = self._flaws[self._flaws[:, FAR] > x] - np.array([x, x, 0, 0])
        charges = self._task.charges[: room + 1].copy()
        charges[max(0, room + 1 - useless_end) :] = charges[-1]
        found = _Found(
            np.full(most, -np.inf),
            np.zeros(most, np.int64),
            np.zeros(most, np.int64),
            np.full((most, book.most_blinds + 1), _END, np.int64),
        )
        stack = np.zeros((book.most_blinds + 1, _ENTRY + 1), np.int64)
        reach = np.zeros(subsets(book.most_blinds), np.int64)
        needs = np.full(len(book.order), room + 1)
        shortest_shelves(flaws, book.length, book.width, book.fabric_width, needs)
        possible = (needs <= room) & (left[book.order] > 0)
        if not possible.any():
            return []
        task = self._task._replace(charges=charges, needs=needs)
        left = left.copy()
        steps = _STEPS
        # A shelf is worth lengthening only to where some blind just clears the far end of a flaw.
        slides = np.unique(np.append(flaws[:, FAR], 0))
        least = (needs - book.length)[possible].min()
        most_slide = room - book.length[possible][0]
        for slide in slides[(least <= slides) & (slides <= most_slide)].tolist():
            if steps <= 0 and found.merit[0] > -np.inf:
                break
            steps -= _search(book, task, flaws, slide, left, steps // 2, stack, reach, found)
        ranked = np.argsort(-found.merit, kind="stable")
        return [
            self._shelf(x, flaws, found.entries[row], found.length[row])
            for row in ranked[found.merit[ranked] > -np.inf]
        ]

    def _shelf(self, x: int, flaws: Ints, row: Ints, length: int) -> Shelf:
        book = self.book
        entries = row[row != _END]
        sizes = np.column_stack((book.length[entries], book.width[entries]))
        corners = arrange(flaws, sizes, length, book.fabric_width)
        assert corners is not None
        first = min(corner[0] for corner in corners)
        placed = zip(book.order[entries].tolist(), corners, sizes.tolist(), strict=True)
        blinds = [Piece(order, along - first, y, *size) for order, (along, y), size in placed]
        blinds.sort(key=lambda blind: blind.y)
        return Shelf(x + first, max(blind.x + blind.length for blind in blinds), tuple(blinds))


@kernel
def _search(
    book: Book,
    task: _Task,
    flaws: Ints,
    slide: int,
    left: Ints,
    budget: int,
    stack: Ints,
    reach: Ints,
    found: _Found,
) -> int:
    """Depth first over the sets with a leader that ends the shelf, `slide` after its start.

    Entries are added from the longest down. A set that cannot be placed is not extended, nor one
    whose merit + F(entries to come, width left) is no better than the shelves found. `stack` has
    a row for each chosen blind. Returns the steps taken.
    """
    order = book.order
    prices = task.prices
    table = task.table
    fabric_width = book.fabric_width
    lengths = book.length
    widths = book.width
    repeated = book.repeated
    marks = task.marks
    needs = task.needs
    crowding = 1 + len(flaws) // 8
    steps = 0
    to_beat = found.merit[_weakest(found.merit)]
    for leader in task.leaders:
        shelf = slide + lengths[leader]
        if steps > budget and found.merit[0] > -np.inf:
            break
        if not needs[leader] <= shelf < len(task.charges):
            continue
        clean = len(flaws) == 0 or flaws[0, NEAR] >= shelf
        first = task.shorter[shelf] if slide else leader
        merit = -task.charges[shelf]
        free = fabric_width
        fingerprint = 0
        depth = 0
        entry = leader
        while True:
            steps += 1
            below = entry if depth else first
            if widths[entry] <= free and needs[entry] <= shelf and left[order[entry]] > 0:
                rest = (free - widths[entry]) * book.fabric_steps // fabric_width
                fits = merit + prices[entry] + table[below, rest] > to_beat
                # Of equal copies, only the first that is open to this level is tried.
                ceiling = stack[depth - 1, _ENTRY] if depth > 1 else first
                fits &= depth == 0 or not repeated[entry] or entry + 1 == ceiling
                stack[depth, LENGTH] = lengths[entry]
                stack[depth, WIDTH] = widths[entry]
                stack[depth, _ENTRY] = entry
                if fits and not clean:
                    add_blind(flaws, stack, depth, shelf, fabric_width, reach)
                    fits = reach[subsets(depth + 1) - 1] <= fabric_width
                    steps += crowding * (depth + 1) * subsets(depth)
                if fits:
                    merit = merit + prices[entry]
                    free = free - widths[entry]
                    fingerprint = fingerprint + marks[entry]
                    depth = depth + 1
                    left[order[entry]] -= 1
                    if merit > to_beat:
                        to_beat = _keep(found, merit, fingerprint, shelf, stack, depth)
                    entry = below if depth < book.most_blinds else 0
            entry -= 1
            while depth and (
                entry < 0
                or steps > budget + len(order)
                or merit + table[entry + 1, free * book.fabric_steps // fabric_width] <= to_beat
            ):
                depth -= 1
                entry = stack[depth, _ENTRY]
                merit = merit - prices[entry]
                free = free + widths[entry]
                fingerprint -= marks[entry]
                left[order[entry]] += 1
                entry -= 1
            if depth == 0:
                break
    return steps


@kernel
def _weakest(merits: Floats) -> int:
    weakest = 0
    for row in range(len(merits)):
        if merits[row] < merits[weakest]:
            weakest = row
    return weakest


@kernel
def _keep(
    found: _Found, merit: float, fingerprint: int, shelf: int, stack: Ints, depth: int
) -> float:
    """Put a set in place of its own worse shelf, else of the weakest. Returns the merit to beat."""
    row = _weakest(found.merit)
    for other in range(len(found.fingerprint)):
        if found.fingerprint[other] == fingerprint:
            row = other
    if merit > found.merit[row]:
        found.merit[row] = merit
        found.fingerprint[row] = fingerprint
        found.length[row] = shelf
        for place in range(found.entries.shape[1]):
            found.entries[row, place] = stack[place, _ENTRY] if place < depth else _END
    return float(found.merit[_weakest(found.merit)])
