"""A bounded set of the best partial plans: one level of a beam."""

from typing import NamedTuple

import numpy as np

from cutline.jit import kernel

from .docks import Ints, State

NEVER = 2**62

# A node's columns. X is where its open stripe starts, with the sheets laid end to end, and Y is how
# far across that stripe is filled. GAIN is the price of the pieces cut, and KEY a hash of them.
X, STRIPE_LENGTH, Y, PACKED, GAIN, KEY, PARENT, MOVE, DOCK_CHOICE = range(9)
SCORE, SLOT = range(2)
SIZE, OVERFLOWED = range(2)


class Pools(NamedTuple):
    """Several pools of one capacity. Each is a heap of (SCORE, SLOT) with the worst on top."""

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


def drain(pools: Pools, pool: int) -> tuple[Ints, State]:
    """Empty a pool. Returns its nodes and their states, best first."""
    heap = pools.heap[pool, : pools.tally[pool, SIZE]]
    slots = heap[heap[:, SCORE].argsort(kind="stable"), SLOT]
    pools.tally[pool, SIZE] = 0
    return pools.nodes[pool].take(slots, axis=0), pools.states[pool].take(slots, axis=0)


@kernel
def admit(heap: Ints, tally: Ints, pool: int, score: int) -> tuple[int, int]:
    """Make room for a node, at the cost of the worst if need be.

    Returns its slot and the score that the next one has to beat. A pool that fills up is marked as
    overflowed, since from then on nodes are turned away unseen.
    """
    capacity, size = heap.shape[1], tally[pool, SIZE]
    if size < capacity:
        slot = at = size
        size += 1
        tally[pool, SIZE] = size
        while at and heap[pool, (at - 1) // 2, SCORE] < score:
            above = (at - 1) // 2
            heap[pool, at, SCORE] = heap[pool, above, SCORE]
            heap[pool, at, SLOT] = heap[pool, above, SLOT]
            at = above
    else:
        slot, at = heap[pool, 0, SLOT], 0
        while 2 * at + 1 < size:
            below = 2 * at + 1
            if below + 1 < size:
                below += heap[pool, below + 1, SCORE] > heap[pool, below, SCORE]
            if heap[pool, below, SCORE] <= score:
                break
            heap[pool, at, SCORE] = heap[pool, below, SCORE]
            heap[pool, at, SLOT] = heap[pool, below, SLOT]
            at = below
    heap[pool, at, SCORE], heap[pool, at, SLOT] = score, slot
    if size < capacity:
        return slot, NEVER
    tally[pool, OVERFLOWED] = 1
    return slot, heap[pool, 0, SCORE]
