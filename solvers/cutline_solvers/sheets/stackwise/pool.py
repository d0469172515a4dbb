"""A bounded set of the best partial plans: one level of a beam."""

from typing import NamedTuple

import numpy as np

from cutline.jit import kernel

from ..encoding.docks import Ints, State, copy_state

NEVER = 2**62
"""This score is above every real one."""

X, STRIPE_LENGTH, Y, PACKED, PRICE_OF_PIECES, KEY, PARENT, MOVE, DOCK_CHOICE = range(9)
"""These are the columns of a node.

X is where its open stripe starts, with the sheets laid end to end. Y is how far across that stripe
is filled. PACKED is the area of the pieces cut, and KEY is a hash of them.
"""
SCORE, SLOT = range(2)
SIZE, OVERFLOWED = range(2)


class Pools(NamedTuple):
    """These are several pools of one capacity. Each is a heap of (SCORE, SLOT), worst on top."""

    heap: Ints
    tally: Ints
    nodes: Ints
    states: State


def make_pools(count: int, capacity: int, state_size: int) -> Pools:
    return Pools(
        np.empty((count, capacity, 2), np.int64),
        np.zeros((count, 2), np.int64),
        np.empty((count, capacity, DOCK_CHOICE + 1), np.int64),
        np.empty((count, capacity, state_size), np.int16),
    )


@kernel
def _replace_top(heap: Ints, pool: int, size: int, score: int, slot: int) -> None:
    at = 0
    while 2 * at + 1 < size:
        below = 2 * at + 1
        if below + 1 < size:
            below += heap[pool, below + 1, SCORE] > heap[pool, below, SCORE]
        if heap[pool, below, SCORE] <= score:
            break
        heap[pool, at, SCORE] = heap[pool, below, SCORE]
        heap[pool, at, SLOT] = heap[pool, below, SLOT]
        at = below
    heap[pool, at, SCORE] = score
    heap[pool, at, SLOT] = slot


@kernel
def drain(pools: Pools, pool: int, nodes: Ints, states: State) -> int:
    """Empty a pool into `nodes` and `states`, best first. Returns the number of nodes."""
    heap = pools.heap
    size = pools.tally[pool, SIZE]
    for last in range(size - 1, -1, -1):
        slot = heap[pool, 0, SLOT]
        for column in range(nodes.shape[1]):
            nodes[last, column] = pools.nodes[pool, slot, column]
        copy_state(pools.states[pool, slot], states[last])
        _replace_top(heap, pool, last, heap[pool, last, SCORE], heap[pool, last, SLOT])
    pools.tally[pool, SIZE] = 0
    return int(size)


@kernel
def admit(heap: Ints, tally: Ints, pool: int, score: int) -> tuple[int, int]:
    """Make room for a node, and drop the worst one if the pool is full.

    Returns its slot and the *cutoff*, which is the score that the next node has to beat. A pool
    that fills up is marked as overflowed, since from then on nodes are turned away unseen.
    """
    if tally[pool, SIZE] == heap.shape[1]:
        slot = heap[pool, 0, SLOT]
        _replace_top(heap, pool, heap.shape[1], score, slot)
        return slot, heap[pool, 0, SCORE]
    slot = at = tally[pool, SIZE]
    while at and heap[pool, (at - 1) // 2, SCORE] < score:
        above = (at - 1) // 2
        heap[pool, at, SCORE] = heap[pool, above, SCORE]
        heap[pool, at, SLOT] = heap[pool, above, SLOT]
        at = above
    heap[pool, at, SCORE] = score
    heap[pool, at, SLOT] = slot
    tally[pool, SIZE] += 1
    if tally[pool, SIZE] < heap.shape[1]:
        return slot, NEVER
    tally[pool, OVERFLOWED] = 1
    return slot, heap[pool, 0, SCORE]
