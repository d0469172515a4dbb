"""One pass of beam search: sheet by sheet, stripe by stripe, stack by stack."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel

from ..encoding.docks import Ints, State, take
from ..encoding.first_fit import first_fit
from ..encoding.layout import NOTHING, STACK, Instance, kind_areas, measure_length
from .expand import (
    ALL_DONE,
    IN_STRIPE,
    NO_MOVE,
    SHEET_DONE,
    STRIPE_DONE,
    Goal,
    drop_unusable,
    expand,
)
from .pool import OVERFLOWED, PARENT, SIZE, Pools, X, drain, make_pools
from .stacks import BEGIN, END, SMALL_JOB, Stacks

Floats = NDArray[np.float64]

_CALL_WORK = 15_000
"""A call from Python into the kernel counts as this much work."""
_WORK_PER_CALL = 5_000_000
"""The kernel returns after this much work, so that the clock and Ctrl-C are noticed."""

_Trail = NDArray[np.int32]
"""The trail has a row for each expanded node, from which a layout is traced back.

A row holds the node's PARENT, MOVE and DOCK_CHOICE, and what its children open.
"""


class Pass(NamedTuple):
    """A pass yields the best layout within the limit, if any.

    It is `exhaustive` if no node was dropped.
    """

    layout: Ints | None
    used_length: int
    exhaustive: bool
    work: int
    expanded: int


@kernel
def _advance(
    instance: Instance,
    table: Ints,
    blocks: Ints,
    goal: Goal,
    pools: Pools,
    seen: Ints,
    nodes: Ints,
    states: State,
    size: int,
    pool: int,
    trail: _Trail,
    expanded: int,
) -> tuple[int, int]:
    """Expand `nodes[:size]`, which came from `pool`, and then further levels of the same sheet.

    Narrow beams would otherwise spend their time in Python, where the two threads have to take
    turns. Returns the new length of the trail and the work done.
    """
    work = 0
    tally = pools.tally
    while True:
        for node in range(size):
            for column in range(3):
                trail[expanded + node, column] = nodes[node, PARENT + column]
            trail[expanded + node, 3] = STACK + pool
        work += expand(instance, table, blocks, goal, nodes[:size], states, expanded, pools, seen)
        expanded += size
        pool = IN_STRIPE if tally[IN_STRIPE, SIZE] else STRIPE_DONE
        full = expanded + len(nodes) > len(trail)
        if full or work > _WORK_PER_CALL or tally[ALL_DONE, SIZE] or not tally[pool, SIZE]:
            return expanded, work
        size = drain(pools, pool, nodes, states)


def beam_pass(
    instance: Instance,
    stacks: Stacks,
    start: State,
    prices: Floats,
    beam_width: int,
    limit: int,
    stopped: Callable[[], bool],
) -> Pass:
    """Cut what is left in `start` from fresh sheets, using a length of at most `limit`.

    `prices` gives the material that a piece of each kind is expected to use up. If stopped, the
    pass lets first fit finish the best of its whole sheets.
    """
    left = start[: instance.rule.kinds]
    every_dock = instance.rule.docks > 0 and int(left.sum()) <= SMALL_JOB
    goal = Goal(int(kind_areas(instance) @ left), limit, every_dock)
    table = _priced(instance, stacks, prices)
    pools = make_pools(4, beam_width, len(start))
    seen = np.zeros((1 << (16 * beam_width).bit_length(), 2), np.int64)
    trail = np.empty((64 * beam_width, 4), np.int32)
    nodes = np.zeros_like(pools.nodes[0])
    states = np.empty_like(pools.states[0])
    nodes[0, PARENT] = -1
    states[0] = start
    pool = SHEET_DONE
    size = 1
    expanded = 0
    work = 0
    best = None
    whole_sheets = (nodes[0], start)
    finished = False

    while not stopped():
        if pool == SHEET_DONE:
            whole_sheets = nodes[0].copy(), states[0].copy()
            most_left = states[:size].max(axis=0)
            table = table[: drop_unusable(table, stacks.blocks, instance.kind, most_left)]
        if expanded + beam_width > len(trail):
            trail = np.concatenate([trail, np.empty_like(trail[: len(trail) // 2])])
        expanded, done = _advance(
            instance,
            table,
            stacks.blocks,
            goal,
            pools,
            seen,
            nodes,
            states,
            size,
            pool,
            trail,
            expanded,
        )
        work += _CALL_WORK + done
        if drain(pools, ALL_DONE, nodes, states):
            best = nodes[0].copy()
            goal = goal._replace(limit=int(best[X]) - 1)
        waiting = np.flatnonzero(pools.tally[:, SIZE])
        if finished := not len(waiting):
            break
        pool = int(waiting[0])
        size = drain(pools, pool, nodes, states)

    if best is None and not finished:
        node, state = whole_sheets
        completed = np.concatenate(
            [_layout(instance, stacks, start, trail, node), first_fit(instance, state)]
        )
        end = measure_length(instance, completed)
        return Pass(completed if end <= limit else None, end, False, work, expanded)
    layout = None if best is None else _layout(instance, stacks, start, trail, best)
    exhaustive = finished and not pools.tally[:ALL_DONE, OVERFLOWED].any()
    return Pass(layout, goal.limit + 1, exhaustive, work, expanded)


def _priced(instance: Instance, stacks: Stacks, prices: Floats) -> Ints:
    """Give the table of stacks with the further columns PRICE, HASH and NUMBER."""
    hashes = np.random.default_rng(0).integers(2**63, size=len(prices))
    per_kind = np.column_stack([prices.astype(np.int64), hashes])
    per_block = per_kind[instance.kind[stacks.blocks[:, 0]]] * stacks.blocks[:, 1:]
    # Hashes wrap around, which leaves their differences intact.
    sums = np.vstack([np.zeros((1, 2), np.int64), per_block.cumsum(axis=0)])
    table = stacks.table
    return np.column_stack(
        [table, sums[table[:, END]] - sums[table[:, BEGIN]], np.arange(len(table))]
    )


def _layout(instance: Instance, stacks: Stacks, start: State, trail: _Trail, node: Ints) -> Ints:
    """Trace the layout from the root to `node`."""
    steps = []
    parent, move, choice = node[PARENT:].tolist()
    while parent >= 0:
        *link, opens = trail[parent].tolist()
        if move != NO_MOVE:
            steps.append((move, opens, choice))
        parent, move, choice = link
    rows = []
    state = start.copy()
    for stack, opens, choice in reversed(steps):
        begin = stacks.table[stack, BEGIN]
        end = stacks.table[stack, END]
        for shape, count in stacks.blocks[begin:end].tolist():
            for _ in range(count):
                rows.append((shape, opens, choice))
                kind = instance.kind[shape]
                _, options = take(state, kind, instance.group[shape], choice, instance.rule)
                choice //= options
                opens = NOTHING
    return np.array(rows, np.int64).reshape(-1, 3)
