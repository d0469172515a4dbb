"""Memoised branch and bound over the sub-plates that hold a defect.

    V(r) = T(r)                                       if r is sound
    V(r) = max over cuts of V(first) + V(second)      otherwise

T is the `ValueTable`. A sub-plate is searched with a *cutoff*, which is the value that it must beat
to matter to its parent. The search ends with its exact value, or with a proof that it is worth no
more than the cutoff.

With a finite `depth` the same search is a heuristic. That many levels try every cut, and deeper
levels cut only along the edges of defects.

The stack is explicit, so that the caller can pause to read the clock or to enlarge an array.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import lean_kernel
from .lines import LineKnapsacks
from .problem import Ints, Rectangle
from .subplates import (
    defects_within,
    edge_cuts,
    halves,
    inner_cuts,
    key_and_bound,
    strip_cuts,
    unpack,
)
from .table import INCREASING, PRIME, ValueTable

Records = NDArray[Any]

EXACT = 1 << 20
"""This depth stands for a complete search, which leaves no cut out."""

STATE = np.dtype(
    [(name, "i8") for name in ("key", "lower", "upper", "depth_upper")]
    + [("cut", "i4"), ("depth", "i4")]
)
"""A state is what the memo knows about one sub-plate.

`lower` is the best value found, and `cut` is its first cut, as `2 * position + axis`. `upper` is a
proven bound. `depth_upper` bounds what a search of `depth` levels can find.
"""
FRAME = np.dtype(
    [(name, "i8") for name in ("key", "cutoff", "depth", "first", "last", "tried_upper")]
)
"""A frame is a sub-plate on the stack of the search.

The cuts that it has yet to try are a heap in the rows from `first` to `last`. `tried_upper` is an
upper bound on the cuts that it has tried.
"""
CUT, KEY_A, KEY_B, BOUND_A, BOUND_B = range(5)
"""These are the columns of a cut. A sound part has the key 0, and its bound is its value."""
TOP, STATES, STEPS = range(3)
"""These index the counters: the top of the stack, the states in the memo, and the steps done."""

_FEW_DEFECTS = 2
"""At depth 0, a sub-plate with more defects than this tries only its most promising cut."""
_SAMPLED_DEFECTS = 12
"""At depth 0, cuts run along a sample of at most this many of a sub-plate's defects."""


class Workspace(NamedTuple):
    """The workspace holds the search's arrays. The caller owns them, and enlarges them."""

    memo: Records
    """This is a hash table of `STATE` records."""
    frames: Records
    """This is the stack of `FRAME` records."""
    cuts: Ints
    counters: Ints
    positions: Ints
    """This and the next two are scratch space for expanding one sub-plate."""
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
def _known_bounds(memo: Records, key: int, bound: int, depth: int) -> tuple[int, int]:
    """Give a part's best known value, and the most that a search of `depth` can find for it."""
    if key == 0:
        return bound, bound
    state = memo[find(memo, key)]
    if state["key"] == 0:
        return 0, bound
    bound = min(bound, state["depth_upper"] if state["depth"] >= depth else state["upper"])
    return state["lower"], max(bound, state["lower"])


@lean_kernel
def _sift_down(cuts: Ints, first: int, last: int, row: int) -> None:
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
    table: ValueTable,
    lines: LineKnapsacks,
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
    found = strip_cuts(
        table, r, axis, near, far, PRIME if depth == EXACT else INCREASING, out, found
    )
    return inner_cuts(lines, own, count, r, axis, near, far, out, found)


@lean_kernel
def _expand(table: ValueTable, lines: LineKnapsacks, defects: Ints, work: Workspace) -> None:
    """Fill the top frame's heap with the cuts whose bounds beat its need."""
    memo, frames, cuts, counters, positions, own, inside = work
    frame = frames[counters[TOP]]
    r = unpack(frame["key"])
    depth = frame["depth"]
    first = frame["first"]
    count = defects_within(defects, len(defects), r, own)
    greedy = depth == 0 and count > _FEW_DEFECTS
    target = -1 if greedy else max(frame["cutoff"], memo[find(memo, frame["key"])]["lower"])
    last = first
    for axis in range(2):
        found = _list_cuts(table, lines, own, count, r, axis, depth, positions)
        counters[STEPS] += (found + 1) * (1 + count // 2) + len(defects) // 32
        for k in range(found):
            a, b = halves(r, axis, positions[k])
            key_a, bound_a = key_and_bound(table, lines, own, count, a, inside)
            key_b, bound_b = key_and_bound(table, lines, own, count, b, inside)
            if bound_a + bound_b <= target:
                frame["tried_upper"] = max(frame["tried_upper"], bound_a + bound_b)
                continue
            cuts[last, CUT] = 2 * positions[k] + axis
            cuts[last, KEY_A] = key_a
            cuts[last, BOUND_A] = bound_a
            cuts[last, KEY_B] = key_b
            cuts[last, BOUND_B] = bound_b
            last += 1
    for row in range((first + last) // 2, first - 1, -1):
        _sift_down(cuts, first, last, row)
    frame["last"] = min(last, first + 1) if greedy else last


@lean_kernel
def push(work: Workspace, key: int, bound: int, cutoff: int, depth: int) -> None:
    """Put a sub-plate on the stack, and into the memo if it is new."""
    memo = work.memo
    frames = work.frames
    counters = work.counters
    state = memo[find(memo, key)]
    if state["key"] == 0:
        state["key"] = key
        state["upper"] = bound
        state["depth_upper"] = bound
        counters[STATES] += 1
    top = counters[TOP]
    frame = frames[top + 1]
    frame["key"] = key
    frame["cutoff"] = cutoff
    frame["depth"] = depth
    frame["tried_upper"] = 0
    frame["first"] = frames[top]["last"] if top >= 0 else 0
    frame["last"] = -1
    counters[TOP] += 1


@lean_kernel
def _advance(work: Workspace) -> None:
    """Try the top frame's cuts, best bound first, until one needs a part searched or all fail."""
    memo = work.memo
    cuts = work.cuts
    counters = work.counters
    frame = work.frames[counters[TOP]]
    state = memo[find(memo, frame["key"])]
    first = frame["first"]
    depth = frame["depth"]
    child_depth = depth if depth == EXACT else max(depth - 1, 0)
    while frame["last"] > first and state["lower"] < state["upper"]:
        key_a = cuts[first, KEY_A]
        key_b = cuts[first, KEY_B]
        bound_a = cuts[first, BOUND_A]
        bound_b = cuts[first, BOUND_B]
        if bound_a + bound_b <= max(frame["cutoff"], state["lower"]):
            frame["tried_upper"] = max(frame["tried_upper"], bound_a + bound_b)
            break
        counters[STEPS] += 1
        lower_a, upper_a = _known_bounds(memo, key_a, bound_a, child_depth)
        lower_b, upper_b = _known_bounds(memo, key_b, bound_b, child_depth)
        if lower_a + lower_b > state["lower"]:
            state["lower"] = lower_a + lower_b
            state["cut"] = cuts[first, CUT]
        target = max(frame["cutoff"], state["lower"])
        if upper_a + upper_b > target:
            # The smaller part is the cheaper to settle, and what it loses prunes the larger.
            if lower_a < upper_a and (lower_b == upper_b or upper_a <= upper_b):
                push(work, key_a, bound_a, target - upper_b, child_depth)
            else:
                push(work, key_b, bound_b, target - upper_a, child_depth)
            return
        frame["tried_upper"] = max(frame["tried_upper"], upper_a + upper_b)
        frame["last"] -= 1
        for column in range(5):
            cuts[first, column] = cuts[frame["last"], column]
        _sift_down(cuts, first, frame["last"], first)
    upper = min(state["upper"], max(state["lower"], frame["tried_upper"]))
    if depth == EXACT:
        state["upper"] = upper
        state["depth_upper"] = min(upper, state["depth_upper"])
    else:
        state["depth_upper"] = upper
        state["depth"] = depth
    counters[TOP] -= 1


@lean_kernel
def has_room(work: Workspace) -> tuple[bool, bool, bool]:
    """Say whether the memo, the frames and the cuts can each take one more sub-plate."""
    top = work.counters[TOP]
    used = max(work.frames[top]["first"], work.frames[top]["last"]) if top >= 0 else 0
    return (
        4 * (work.counters[STATES] + 2) < 3 * len(work.memo),
        top + 2 < len(work.frames),
        used + 2 * len(work.positions) < len(work.cuts),
    )


@lean_kernel
def resume(
    table: ValueTable, lines: LineKnapsacks, defects: Ints, work: Workspace, until: int
) -> None:
    """Search until the stack is empty, the step count reaches `until` or room runs out."""
    counters = work.counters
    while counters[TOP] >= 0 and counters[STEPS] < until and has_room(work) == (True, True, True):
        if work.frames[counters[TOP]]["last"] < 0:
            _expand(table, lines, defects, work)
        _advance(work)
