"""Memoised branch and bound over the sub-plates that hold a defect.

    V(r) = T(r)                                       if r is sound
    V(r) = max over cuts of V(first) + V(second)      otherwise

A sub-plate is searched with a `need`: the value it must beat to matter to its parent. The search
ends with its exact value, or with a proof that it is worth no more than the need. With a finite
`depth` the same search is a heuristic: that many levels try every cut, and deeper ones cut only
along defects. The stack is explicit, so that the caller can pause to read the clock or add room.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import lean_kernel
from .lines import Lines
from .problem import Ints, Rectangle
from .subplates import assess, edge_cuts, halves, inner_cuts, select, strip_cuts, unpack
from .table import PRIME, STEP, Table

Records = NDArray[Any]

EXACT = 1 << 20  # the depth of a search that leaves nothing out

# A sub-plate. `lower` is reached by the cut `2 * position + axis`, `upper` is proven, and `hope`
# is the most that a search of this `depth` can reach.
STATE = np.dtype(
    [(name, "i8") for name in ("key", "lower", "upper", "hope")] + [("cut", "i4"), ("depth", "i4")]
)
# A sub-plate being searched. Its cuts still to try are the heap from `first` to `last`, and
# `ceiling` bounds those already tried.
FRAME = np.dtype([(name, "i8") for name in ("key", "need", "depth", "first", "last", "ceiling")])
# The columns of a cut. A part's key is 0 if it is sound, and its bound is then its value.
CUT, KEY_A, KEY_B, BOUND_A, BOUND_B = range(5)
# The counters.
TOP, STATES, STEPS = range(3)

_FEW_DEFECTS = 2  # at depth 0, up to this many get every edge cut and more get only the best
_SAMPLED_DEFECTS = 12


class Work(NamedTuple):
    """The search's memory, owned by the caller."""

    memo: Records
    frames: Records
    cuts: Ints
    counters: Ints
    positions: Ints
    own_defects: Ints
    part_defects: Ints


@lean_kernel
def find(memo: Records, key: int) -> int:
    """Give the slot that holds `key`, or the empty one where it belongs (linear probing)."""
    mixed = (key ^ key >> 29) * 0x2545F4914F6CDD1D
    slot = (mixed >> 32 & 0xFFFFFFFF) * len(memo) >> 32
    while memo[slot]["key"] != key and memo[slot]["key"] != 0:
        slot = slot + 1 if slot + 1 < len(memo) else 0
    return slot


@lean_kernel
def rehash(old: Records, new: Records) -> None:
    """Move every state to a larger memo."""
    for slot in range(len(old)):
        if old[slot]["key"] != 0:
            new[find(new, old[slot]["key"])] = old[slot]


@lean_kernel
def _recall(memo: Records, key: int, bound: int, depth: int) -> tuple[int, int]:
    """Give what a part is known to reach, and the most that a search of `depth` can."""
    if key == 0:
        return bound, bound
    state = memo[find(memo, key)]
    if state["key"] == 0:
        return 0, bound
    bound = min(bound, state["hope"] if state["depth"] >= depth else state["upper"])
    return state["lower"], max(bound, state["lower"])


@lean_kernel
def _sift(cuts: Ints, first: int, last: int, row: int) -> None:
    """Sink `row` in the heap `cuts[first:last]`, whose top has the highest bound."""
    while True:
        top = row
        for child in range(2 * row - first + 1, min(2 * row - first + 3, last)):
            bound = cuts[child, BOUND_A] + cuts[child, BOUND_B]
            if bound > cuts[top, BOUND_A] + cuts[top, BOUND_B]:
                top = child
        if top == row:
            return
        for column in range(5):
            cuts[row, column], cuts[top, column] = cuts[top, column], cuts[row, column]
        row = top


@lean_kernel
def _list_cuts(
    table: Table,
    lines: Lines,
    own: Ints,
    count: int,
    r: Rectangle,
    axis: int,
    depth: int,
    out: Ints,
) -> int:
    """Write the positions to try along one axis to `out`, and count them."""
    stride = 1 if depth else 1 + count // _SAMPLED_DEFECTS
    found = edge_cuts(own, count, stride, r, axis, out)
    if depth == 0:
        return found
    near = r[axis + 2]
    far = r[axis]
    for d in range(count):
        near = min(near, own[d, axis])
        far = max(far, own[d, axis + 2])
    near = max(near, r[axis])
    far = min(far, r[axis + 2])
    # A shallow search cannot afford to take a wide strip off one prime at a time.
    found = strip_cuts(table, r, axis, near, far, PRIME if depth == EXACT else STEP, out, found)
    return inner_cuts(lines, own, count, r, axis, near, far, out, found)


@lean_kernel
def _expand(table: Table, lines: Lines, defects: Ints, work: Work) -> None:
    """Fill the top frame's heap with the cuts whose bounds beat its need."""
    memo, frames, cuts, counters, positions, own, inside = work
    frame = frames[counters[TOP]]
    r = unpack(frame["key"])
    depth = frame["depth"]
    first = frame["first"]
    count = select(defects, len(defects), r, own)
    greedy = depth == 0 and count > _FEW_DEFECTS
    target = -1 if greedy else max(frame["need"], memo[find(memo, frame["key"])]["lower"])
    last = first
    for axis in range(2):
        found = _list_cuts(table, lines, own, count, r, axis, depth, positions)
        counters[STEPS] += (found + 1) * (1 + count // 2) + len(defects) // 32
        for k in range(found):
            a, b = halves(r, axis, positions[k])
            key_a, bound_a = assess(table, lines, own, count, a, inside)
            key_b, bound_b = assess(table, lines, own, count, b, inside)
            if bound_a + bound_b <= target:
                frame["ceiling"] = max(frame["ceiling"], bound_a + bound_b)
                continue
            cuts[last, CUT] = 2 * positions[k] + axis
            cuts[last, KEY_A] = key_a
            cuts[last, BOUND_A] = bound_a
            cuts[last, KEY_B] = key_b
            cuts[last, BOUND_B] = bound_b
            last += 1
    for row in range((first + last) // 2, first - 1, -1):
        _sift(cuts, first, last, row)
    frame["last"] = min(last, first + 1) if greedy else last


@lean_kernel
def push(work: Work, key: int, bound: int, need: int, depth: int) -> None:
    """Put a sub-plate on the stack, and into the memo if it is new."""
    memo = work.memo
    frames = work.frames
    counters = work.counters
    state = memo[find(memo, key)]
    if state["key"] == 0:
        state["key"] = key
        state["upper"] = bound
        state["hope"] = bound
        counters[STATES] += 1
    top = counters[TOP]
    frame = frames[top + 1]
    frame["key"] = key
    frame["need"] = need
    frame["depth"] = depth
    frame["ceiling"] = 0
    frame["first"] = frames[top]["last"] if top >= 0 else 0
    frame["last"] = -1
    counters[TOP] += 1


@lean_kernel
def _advance(work: Work) -> None:
    """Try the top frame's cuts, best bound first, until one needs a part searched or all fail."""
    memo = work.memo
    cuts = work.cuts
    counters = work.counters
    frame = work.frames[counters[TOP]]
    state = memo[find(memo, frame["key"])]
    first = frame["first"]
    depth = frame["depth"]
    below = depth if depth == EXACT else max(depth - 1, 0)
    while frame["last"] > first and state["lower"] < state["upper"]:
        key_a = cuts[first, KEY_A]
        key_b = cuts[first, KEY_B]
        bound_a = cuts[first, BOUND_A]
        bound_b = cuts[first, BOUND_B]
        if bound_a + bound_b <= max(frame["need"], state["lower"]):
            frame["ceiling"] = max(frame["ceiling"], bound_a + bound_b)
            break
        counters[STEPS] += 1
        lower_a, upper_a = _recall(memo, key_a, bound_a, below)
        lower_b, upper_b = _recall(memo, key_b, bound_b, below)
        if lower_a + lower_b > state["lower"]:
            state["lower"] = lower_a + lower_b
            state["cut"] = cuts[first, CUT]
        target = max(frame["need"], state["lower"])
        if upper_a + upper_b > target:
            # The smaller part is the cheaper to settle, and what it loses prunes the larger.
            if lower_a < upper_a and (lower_b == upper_b or upper_a <= upper_b):
                push(work, key_a, bound_a, target - upper_b, below)
            else:
                push(work, key_b, bound_b, target - upper_a, below)
            return
        frame["ceiling"] = max(frame["ceiling"], upper_a + upper_b)
        frame["last"] -= 1
        for column in range(5):
            cuts[first, column] = cuts[frame["last"], column]
        _sift(cuts, first, frame["last"], first)
    reach = min(state["upper"], max(state["lower"], frame["ceiling"]))
    if depth == EXACT:
        state["upper"], state["hope"] = reach, min(reach, state["hope"])
    else:
        state["hope"] = reach
        state["depth"] = depth
    counters[TOP] -= 1


@lean_kernel
def has_room(work: Work) -> tuple[bool, bool, bool]:
    """Say whether the memo, the frames and the cuts can each take one more sub-plate."""
    top = work.counters[TOP]
    used = max(work.frames[top]["first"], work.frames[top]["last"]) if top >= 0 else 0
    return (
        4 * (work.counters[STATES] + 2) < 3 * len(work.memo),
        top + 2 < len(work.frames),
        used + 2 * len(work.positions) < len(work.cuts),
    )


@lean_kernel
def resume(table: Table, lines: Lines, defects: Ints, work: Work, until: int) -> None:
    """Search until the stack is empty, the step count reaches `until` or room runs out."""
    counters = work.counters
    while counters[TOP] >= 0 and counters[STEPS] < until and has_room(work) == (True, True, True):
        if work.frames[counters[TOP]]["last"] < 0:
            _expand(table, lines, defects, work)
        _advance(work)
