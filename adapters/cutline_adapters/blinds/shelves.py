"""Branch and bound over sets of blinds, for the best shelves that can start at one place.

The bound is the knapsack table of `candidates`. An *entry* is an index into the candidates, and the
*leader* of a shelf is the blind that decides its length.
"""

from typing import NamedTuple

import numpy as np

from cutline import Floats, Ints, Piece
from cutline.jit import kernel
from cutline_adapters.blinds.candidates import Candidates, knapsack_table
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
"""The work allowed for the search from one start, in entries looked at and subsets placed."""
_ENTRY = WIDTH + 1
"""The column of the stack that holds a chosen blind's entry. Its size comes before it."""
_END = -1
"""The mark that ends a list of entries."""


class Shelf(NamedTuple):
    """A first-stage cut from x, with its blinds' corners counted from x."""

    x: int
    length: int
    blinds: tuple[Piece, ...]


class _Inputs(NamedTuple):
    """The tables that the search kernel reads."""

    prices: Floats
    """The price of each entry."""
    table: Floats
    leaders: Ints
    """The entries that may lead a shelf, the most promising first."""
    marks: Ints
    """A random number for each entry, equal for copies. A set's fingerprint is their sum."""
    shorter: Ints
    """For each length, the number of entries that are no longer."""
    charges: Floats
    """For each length that the window allows, what a shelf of it costs."""
    shortest_shelf: Ints
    """By entry, the shortest shelf from this start in which it can lie alone."""


class _Found(NamedTuple):
    """The best sets so far, in no order."""

    gain: Floats
    fingerprint: Ints
    length: Ints
    entries: Ints
    """The entries of each set, in a row that ends at `_END`."""


class ShelfSearch:
    """The search for shelves in one window.

    A shelf's *gain* is the sum of its blinds' prices, less `rate` times its length.
    """

    def __init__(
        self, candidates: Candidates, prices: Floats, rate: float, flaws: Ints, length: int
    ) -> None:
        self.candidates = candidates
        self.prices = prices
        self.rate = rate
        self._flaws = flaws
        self._length = length
        table = knapsack_table(candidates, prices)
        own = prices[candidates.order]
        leaders = np.flatnonzero(candidates.repeated == 0)
        promise = own[leaders] + table[leaders, candidates.fabric_steps - candidates.steps[leaders]]
        ranked = leaders[np.argsort(rate * candidates.length[leaders] - promise, kind="stable")]
        marks = np.random.default_rng(0).integers(1, 2**56, len(leaders))
        self._inputs = _Inputs(
            own,
            table,
            ranked,
            marks[np.searchsorted(leaders, np.arange(len(own)))],
            np.searchsorted(candidates.length, np.arange(length + 1), side="right"),
            np.asarray(rate * np.arange(length + 1)),
            candidates.length,
        )

    def best(self, x: int, left: Ints, most: int, useless_end: int = 0) -> list[Shelf]:
        """Return up to `most` shelves of the orders `left`, from x or past a flaw, best first.

        A shelf that leaves less than `useless_end` of the window pays for that too.
        """
        candidates = self.candidates
        room = self._length - x
        flaws = self._flaws[self._flaws[:, FAR] > x] - np.array([x, x, 0, 0])
        charges = self._inputs.charges[: room + 1].copy()
        charges[max(0, room + 1 - useless_end) :] = charges[-1]
        found = _Found(
            np.full(most, -np.inf),
            np.zeros(most, np.int64),
            np.zeros(most, np.int64),
            np.full((most, candidates.most_blinds + 1), _END, np.int64),
        )
        stack = np.zeros((candidates.most_blinds + 1, _ENTRY + 1), np.int64)
        least_width = np.zeros(subsets(candidates.most_blinds), np.int64)
        shortest_shelf = np.full(len(candidates.order), room + 1)
        shortest_shelves(
            flaws, candidates.length, candidates.width, candidates.fabric_width, shortest_shelf
        )
        possible = (shortest_shelf <= room) & (left[candidates.order] > 0)
        if not possible.any():
            return []
        inputs = self._inputs._replace(charges=charges, shortest_shelf=shortest_shelf)
        left = left.copy()
        steps = _STEPS
        # A shelf is worth lengthening only to where some blind just clears the far end of a flaw.
        slides = np.unique(np.append(flaws[:, FAR], 0))
        least = (shortest_shelf - candidates.length)[possible].min()
        most_slide = room - candidates.length[possible][0]
        for slide in slides[(least <= slides) & (slides <= most_slide)].tolist():
            if steps <= 0 and found.gain[0] > -np.inf:
                break
            steps -= _search(
                candidates, inputs, flaws, slide, left, steps // 2, stack, least_width, found
            )
        ranked = np.argsort(-found.gain, kind="stable")
        return [
            self._shelf(x, flaws, found.entries[row], found.length[row])
            for row in ranked[found.gain[ranked] > -np.inf]
        ]

    def _shelf(self, x: int, flaws: Ints, row: Ints, length: int) -> Shelf:
        candidates = self.candidates
        entries = row[row != _END]
        sizes = np.column_stack((candidates.length[entries], candidates.width[entries]))
        corners = arrange(flaws, sizes, length, candidates.fabric_width)
        assert corners is not None
        first = min(corner[0] for corner in corners)
        placed = zip(candidates.order[entries].tolist(), corners, sizes.tolist(), strict=True)
        blinds = [Piece(order, along - first, y, *size) for order, (along, y), size in placed]
        blinds.sort(key=lambda blind: blind.y)
        return Shelf(x + first, max(blind.x + blind.length for blind in blinds), tuple(blinds))


@kernel
def _search(
    candidates: Candidates,
    inputs: _Inputs,
    flaws: Ints,
    slide: int,
    left: Ints,
    budget: int,
    stack: Ints,
    least_width: Ints,
    found: _Found,
) -> int:
    """Search depth first through the sets whose leader starts `slide` cells into the shelf.

    Entries are added from the longest down. A set that cannot be placed is not extended, nor one
    whose gain + F(entries to come, width left) is no better than the shelves found. `stack` has
    a row for each chosen blind. Returns the steps taken.
    """
    order = candidates.order
    prices = inputs.prices
    table = inputs.table
    fabric_width = candidates.fabric_width
    lengths = candidates.length
    widths = candidates.width
    repeated = candidates.repeated
    marks = inputs.marks
    shortest_shelf = inputs.shortest_shelf
    crowding = 1 + len(flaws) // 8
    steps = 0
    to_beat = found.gain[_weakest(found.gain)]
    for leader in inputs.leaders:
        shelf = slide + lengths[leader]
        if steps > budget and found.gain[0] > -np.inf:
            break
        if not shortest_shelf[leader] <= shelf < len(inputs.charges):
            continue
        clean = len(flaws) == 0 or flaws[0, NEAR] >= shelf
        first = inputs.shorter[shelf] if slide else leader
        gain = -inputs.charges[shelf]
        free = fabric_width
        fingerprint = 0
        depth = 0
        entry = leader
        while True:
            steps += 1
            below = entry if depth else first
            if widths[entry] <= free and shortest_shelf[entry] <= shelf and left[order[entry]] > 0:
                rest = (free - widths[entry]) * candidates.fabric_steps // fabric_width
                fits = gain + prices[entry] + table[below, rest] > to_beat
                # Of equal copies, only the first that is open to this level is tried.
                ceiling = stack[depth - 1, _ENTRY] if depth > 1 else first
                fits &= depth == 0 or not repeated[entry] or entry + 1 == ceiling
                stack[depth, LENGTH] = lengths[entry]
                stack[depth, WIDTH] = widths[entry]
                stack[depth, _ENTRY] = entry
                if fits and not clean:
                    add_blind(flaws, stack, depth, shelf, fabric_width, least_width)
                    fits = least_width[subsets(depth + 1) - 1] <= fabric_width
                    steps += crowding * (depth + 1) * subsets(depth)
                if fits:
                    gain = gain + prices[entry]
                    free = free - widths[entry]
                    fingerprint = fingerprint + marks[entry]
                    depth = depth + 1
                    left[order[entry]] -= 1
                    if gain > to_beat:
                        to_beat = _keep(found, gain, fingerprint, shelf, stack, depth)
                    entry = below if depth < candidates.most_blinds else 0
            entry -= 1
            while depth and (
                entry < 0
                or steps > budget + len(order)
                or gain + table[entry + 1, free * candidates.fabric_steps // fabric_width]
                <= to_beat
            ):
                depth -= 1
                entry = stack[depth, _ENTRY]
                gain = gain - prices[entry]
                free = free + widths[entry]
                fingerprint -= marks[entry]
                left[order[entry]] += 1
                entry -= 1
            if depth == 0:
                break
    return steps


@kernel
def _weakest(gains: Floats) -> int:
    weakest = 0
    for row in range(len(gains)):
        if gains[row] < gains[weakest]:
            weakest = row
    return weakest


@kernel
def _keep(
    found: _Found, gain: float, fingerprint: int, shelf: int, stack: Ints, depth: int
) -> float:
    """Store a set, and return the gain that the next one must beat.

    It replaces a worse shelf of the same set if there is one, and else the weakest shelf.
    """
    row = _weakest(found.gain)
    for other in range(len(found.fingerprint)):
        if found.fingerprint[other] == fingerprint:
            row = other
    if gain > found.gain[row]:
        found.gain[row] = gain
        found.fingerprint[row] = fingerprint
        found.length[row] = shelf
        for place in range(found.entries.shape[1]):
            found.entries[row, place] = stack[place, _ENTRY] if place < depth else _END
    return float(found.gain[_weakest(found.gain)])
