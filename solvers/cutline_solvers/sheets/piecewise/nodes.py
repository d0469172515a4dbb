"""A partial plan, and the pools in which the best of them are kept."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel

Records = NDArray[Any]
Record = Any

# What the next piece has to open. Nodes that differ in this compete in separate pools, because
# the more a node has closed, the more of its waste is known.
NOTHING, STACK, STRIPE, SHEET = range(4)
POOLS = 4
NONE = -1

_EDGES = ("start", "least", "free", "most", "end")
NODE = np.dtype(
    [
        ("score", np.float64),
        ("price_of_pieces", np.float64),  # the price of the pieces cut
        ("area_left", np.int64),
        ("key", np.int64),  # a hash of the pieces cut
        ("context_key", np.int64),  # a hash of the docks, the stock taken and the open frame
        ("parent", np.int32),
        ("sheet", np.int32),  # how many sheets come before its own
        # The open stripe, along x, and its open stack, along y. See `lines` for least and free.
        # The far edge cannot pass the most, and would lie at the end if it were closed now.
        *((f"stripe_{edge}", np.int32) for edge in _EDGES),
        *((f"stack_{edge}", np.int32) for edge in _EDGES),
        ("x", np.int32),  # where the last column ends
        # Where the stripe and the stack before these ended, once this node has opened new ones.
        ("stripe_before", np.int32),
        ("stack_before", np.int32),
        # The last column: its shape, the one above it or NONE, and their choice of dock.
        ("lower", np.int32),
        ("upper", np.int32),
        ("frame", np.int16),  # that of its sheet, as a row of the table of frames
        ("choice", np.int8),
        ("lifted", np.bool_),  # whether its waste lies below the piece
        ("opens", np.int8),
    ],
    align=True,
)
TALLY = np.dtype([("cutoff", np.float64), ("held", np.int64), ("width", np.int64)])
"""A pool's tally holds its cutoff, its size (`held`) and the size that it is pruned to (`width`).

The cutoff is the score that a new node must beat. It is infinite until the pool has lost a node for
want of room.
"""

_MOST_COMPARED = 12
"""A node is tested for dominance against at most this many others with the same hash."""
_BUCKET, _SORTED, _NEXT, _TABLE = range(4)
"""These are the rows of the scratch space."""


class Pools(NamedTuple):
    """Each pool's `slots` list its rows of `nodes`: first those in use, and then the spare ones."""

    nodes: Records
    slots: NDArray[np.int32]
    tally: Records
    scratch: NDArray[np.int32]


def make_pools(count: int, capacity: int) -> Pools:
    tally = np.zeros(count, TALLY)
    tally["cutoff"] = np.inf
    return Pools(
        np.empty((count, capacity), NODE),
        np.tile(np.arange(capacity, dtype=np.int32), (count, 1)),
        tally,
        np.empty((4, 2 * capacity + 66), np.int32),
    )


@kernel
def _dominates(one: Record, other: Record, thorough: bool) -> bool:
    """Say whether `one` dominates `other`, which has cut the same pieces.

    Unless `thorough`, it is enough to have used no area that the other has left. That overlooks how
    far their edges can still move, and so loses a plan now and then.
    """
    if not thorough and one.sheet != other.sheet:
        return bool(one.sheet < other.sheet)
    if one.opens == SHEET:
        return bool(one.sheet == other.sheet)
    if thorough:
        return bool(
            one.sheet == other.sheet
            and one.stripe_end == other.stripe_end
            and one.stripe_free == other.stripe_free
            and one.stripe_most == other.stripe_most
            and (one.opens == STRIPE or _same_stack(one, other))
        )
    if one.stripe_end > other.stripe_end:
        return False
    if one.opens == STRIPE:
        return True
    if one.stripe_start > other.stripe_start or one.stack_end > other.stack_end:
        return False
    return bool(
        one.opens == STACK
        or (
            one.x <= other.x
            and one.stack_start <= other.stack_start
            and one.stack_most - one.stack_start >= other.stack_end - other.stack_start
        )
    )


@kernel
def _same_stack(one: Record, other: Record) -> bool:
    return bool(
        one.stripe_start == other.stripe_start
        and one.stripe_least == other.stripe_least
        and one.stack_end == other.stack_end
        and one.stack_least == other.stack_least
        and one.stack_free == other.stack_free
        and one.stack_most == other.stack_most
        and (one.opens == STACK or (one.x == other.x and one.stack_start == other.stack_start))
    )


@kernel
def _sort(nodes: Records, slots: NDArray[np.int32], size: int, scratch: NDArray[np.int32]) -> None:
    """Bucket sort the slots by score into `scratch[_SORTED]`. One bucket's slots stay unsorted."""
    low = np.inf
    high = -np.inf
    for at in range(size):
        low = min(low, nodes[slots[at]].score)
        high = max(high, nodes[slots[at]].score)
    buckets = size + 64
    scale = (buckets - 1) / max(high - low, 1e-9)
    for bucket in range(buckets + 1):
        scratch[_TABLE, bucket] = 0
    for at in range(size):
        scratch[_BUCKET, at] = int((nodes[slots[at]].score - low) * scale)
        scratch[_TABLE, scratch[_BUCKET, at] + 1] += 1
    for bucket in range(buckets):
        scratch[_TABLE, bucket + 1] += scratch[_TABLE, bucket]
    for at in range(size):
        bucket = scratch[_BUCKET, at]
        scratch[_SORTED, scratch[_TABLE, bucket]] = slots[at]
        scratch[_TABLE, bucket] += 1


@kernel
def prune(pools: Pools, pool: int, thorough: bool) -> None:
    """Keep the pool's best nodes that no better one dominates, best first, up to its width."""
    nodes = pools.nodes[pool]
    slots = pools.slots[pool]
    scratch = pools.scratch
    tally = pools.tally[pool]
    size = tally.held
    _sort(nodes, slots, size, scratch)
    mask = 1
    while mask < size:
        mask = 2 * mask + 1
    for place in range(mask + 1):
        scratch[_TABLE, place] = NONE
    kept = 0
    spare = size
    worst = -np.inf
    for at in range(size):
        slot = scratch[_SORTED, at]
        keep = kept < tally.width
        if keep:
            node = nodes[slot]
            place = (node.key ^ node.context_key) & mask
            earlier = scratch[_TABLE, place]
            for _ in range(_MOST_COMPARED):
                if earlier == NONE or not keep:
                    break
                other = nodes[slots[earlier]]
                alike = other.key == node.key and other.context_key == node.context_key
                keep = not (alike and _dominates(other, node, thorough))
                earlier = scratch[_NEXT, earlier]
            if keep:
                slots[kept] = slot
                worst = max(worst, node.score)
                scratch[_NEXT, kept] = scratch[_TABLE, place]
                scratch[_TABLE, place] = kept
                kept += 1
        else:
            tally.cutoff = worst
        if not keep:
            spare -= 1
            slots[spare] = slot
    tally.held = kept
