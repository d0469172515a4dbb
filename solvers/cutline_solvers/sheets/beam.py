"""One pass of beam search: sheet by sheet, stripe by stripe, stack by stack."""

import bisect
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .book import NOTHING, SHEET, STACK, STRIPE, Book, kind_areas, reach
from .docks import Ints, State, take
from .expand import (
    ALL_DONE,
    IN_STRIPE,
    NO_MOVE,
    SHEET_DONE,
    STRIPE_DONE,
    Goal,
    drop_spent,
    expand,
)
from .first_fit import first_fit
from .pool import DOCK_CHOICE, OVERFLOWED, PARENT, SIZE, X, drain, make_pools
from .stacks import BEGIN, END, SMALL_JOB, Stacks

Floats = NDArray[np.float64]

# The cost of one level outside the kernel, in the kernel's units of work.
_LEVEL_WORK = 10_000
_OPENS = {IN_STRIPE: STACK, STRIPE_DONE: STRIPE, SHEET_DONE: SHEET}


class Pass(NamedTuple):
    """The best layout within the limit, if any. An `exhaustive` pass turned no node away."""

    layout: Ints | None
    reach: int
    exhaustive: bool
    work: int
    expanded: int


class _Trail:
    """How each expanded node came about. Nodes are numbered in the order of their expansion."""

    def __init__(self) -> None:
        self.count = 0
        self._first: list[int] = []
        self._levels: list[tuple[int, NDArray[np.int32]]] = []

    def add(self, nodes: Ints, opens: int) -> int:
        """Record a level whose children open `opens`, and return its first node's number."""
        self._first.append(self.count)
        self._levels.append((opens, nodes[:, PARENT:].astype(np.int32)))
        self.count += len(nodes)
        return self._first[-1]

    def moves(self, node: Ints) -> list[tuple[int, int, int]]:
        """The stack, what it opens and the choice of docks, for each step up to `node`."""
        steps = []
        parent, move, choice = node[PARENT:].tolist()
        while parent >= 0:
            level = bisect.bisect_right(self._first, parent) - 1
            opens, links = self._levels[level]
            if move != NO_MOVE:
                steps.append((move, opens, choice))
            parent, move, choice = links[parent - self._first[level]].tolist()
        return steps[::-1]


def beam_pass(
    book: Book,
    stacks: Stacks,
    start: State,
    prices: Floats,
    width: int,
    limit: int,
    stopped: Callable[[], bool],
) -> Pass:
    """Cut what is left in `start` from fresh sheets, reaching no further than `limit`.

    `prices` gives the glass that a piece of each kind is expected to use up. If stopped, the
    pass lets first fit finish the best of its whole sheets.
    """
    left = start[: book.rule.kinds]
    every_dock = book.rule.docks > 0 and int(left.sum()) <= SMALL_JOB
    goal = Goal(int(kind_areas(book) @ left), limit, every_dock)
    table = _priced(book, stacks, prices)
    pools = make_pools(4, width, len(start))
    seen = np.zeros((1 << (16 * width).bit_length(), 2), np.int64)
    trail, work, best = _Trail(), 0, None

    nodes, states = np.zeros((1, DOCK_CHOICE + 1), np.int64), start[None].copy()
    nodes[0, PARENT] = -1
    pool, whole_sheets, finished = SHEET_DONE, (nodes[0], start), False
    while not stopped():
        if pool == SHEET_DONE:
            whole_sheets = nodes[0].copy(), states[0].copy()
            table = table[: drop_spent(table, stacks.blocks, book.kind, states.max(axis=0))]
        first = trail.add(nodes, _OPENS[pool])
        work += _LEVEL_WORK
        work += expand(book, table, stacks.blocks, goal, nodes, states, first, pools, seen)
        sizes = pools.tally[:, SIZE].tolist()
        if sizes[ALL_DONE]:
            best = drain(pools, ALL_DONE)[0][0]
            goal = goal._replace(limit=int(best[X]) - 1)
        if finished := not any(sizes[:ALL_DONE]):
            break
        pool = next(pool for pool in _OPENS if sizes[pool])
        nodes, states = drain(pools, pool)

    if best is None and not finished:
        node, state = whole_sheets
        head = _layout(book, stacks, start, trail.moves(node))
        rushed = np.concatenate([head, first_fit(book, state)])
        end = reach(book, rushed)
        return Pass(rushed if end <= limit else None, end, False, work, trail.count)
    layout = None if best is None else _layout(book, stacks, start, trail.moves(best))
    exhaustive = finished and not pools.tally[:ALL_DONE, OVERFLOWED].any()
    return Pass(layout, goal.limit + 1, exhaustive, work, trail.count)


def _priced(book: Book, stacks: Stacks, prices: Floats) -> Ints:
    """The table of stacks with the columns PRICE, HASH and NUMBER."""
    hashes = np.random.default_rng(0).integers(2**63, size=len(prices))
    per_kind = np.column_stack([prices.astype(np.int64), hashes])
    per_block = per_kind[book.kind[stacks.blocks[:, 0]]] * stacks.blocks[:, 1:]
    # Hashes wrap around, which leaves their differences intact.
    sums = np.vstack([np.zeros((1, 2), np.int64), per_block.cumsum(axis=0)])
    table = stacks.table
    return np.column_stack(
        [table, sums[table[:, END]] - sums[table[:, BEGIN]], np.arange(len(table))]
    )


def _layout(book: Book, stacks: Stacks, start: State, moves: list[tuple[int, int, int]]) -> Ints:
    rows, state = [], start.copy()
    for stack, opens, choice in moves:
        begin, end = stacks.table[stack, [BEGIN, END]]
        for shape, count in stacks.blocks[begin:end].tolist():
            for _ in range(count):
                rows.append((shape, opens, choice))
                choice //= take(state, book.kind[shape], book.group[shape], choice, book.rule)[1]
                opens = NOTHING
    return np.array(rows, np.int64).reshape(-1, 3)
