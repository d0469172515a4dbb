"""Kernels on one sub-plate: its defects, its normal form, its bound and the cuts worth trying.

Cuts lie at normal points: at sums of item sizes from the sub-plate's edge, or from a defect's edge.
Neidlein et al. (2008) use only the former, and so miss patterns that start just past a defect.

An axis is 0 for x and 1 for y, so along an axis a rectangle runs from `r[axis]` to `r[axis + 2]`.
"""

from .compiled import lean_kernel
from .lines import LineKnapsacks, line_bound
from .problem import Ints, Rectangle
from .table import ValueTable

_BOUND_DEFECTS = 8
"""The line bound looks at no more than this many defects.

Its time is quadratic in their number, and it stays valid if it leaves some out.
"""


@lean_kernel
def pack(r: Rectangle) -> int:
    """Pack a rectangle into one number, its key. No rectangle with an area has the key 0."""
    return r[0] | r[1] << 16 | r[2] << 32 | r[3] << 48


@lean_kernel
def unpack(key: int) -> Rectangle:
    """Undo `pack`."""
    return key & 0xFFFF, key >> 16 & 0xFFFF, key >> 32 & 0xFFFF, key >> 48 & 0xFFFF


@lean_kernel
def halves(r: Rectangle, axis: int, at: int) -> tuple[Rectangle, Rectangle]:
    """Cut a rectangle in two."""
    if axis == 0:
        return (r[0], r[1], at, r[3]), (at, r[1], r[2], r[3])
    return (r[0], r[1], r[2], at), (r[0], at, r[2], r[3])


@lean_kernel
def defects_within(defects: Ints, count: int, r: Rectangle, inside: Ints) -> int:
    """Copy those of the first `count` defects that `r` overlaps to `inside`, and count them."""
    found = 0
    for d in range(count):
        x0 = defects[d, 0]
        y0 = defects[d, 1]
        x1 = defects[d, 2]
        y1 = defects[d, 3]
        if r[0] < x1 and x0 < r[2] and r[1] < y1 and y0 < r[3]:
            inside[found, 0] = x0
            inside[found, 1] = y0
            inside[found, 2] = x1
            inside[found, 3] = y1
            found += 1
    return found


@lean_kernel
def _shrink(
    filled: Ints, row: int, defects: Ints, count: int, r: Rectangle, axis: int
) -> tuple[int, int]:
    """Drop from both ends of an axis what no pattern needs.

    Pushed towards the start, every item ends a sum of item sizes past the start or past the far
    edge of a defect, so nothing beyond the last such point is used. The mirror image moves the
    start.
    """
    start = r[axis]
    stop = r[axis + 2]
    end = start + filled[row, stop - start]
    for d in range(count):
        far = defects[d, axis + 2]
        if far < stop and filled[row, stop - far] > 0:
            end = max(end, far + filled[row, stop - far])
    begin = end - filled[row, end - start]
    for d in range(count):
        near = defects[d, axis]
        if start < near < end and filled[row, near - start] > 0:
            begin = min(begin, near - filled[row, near - start])
    return begin, end


@lean_kernel
def normalise(lines: LineKnapsacks, defects: Ints, count: int, r: Rectangle) -> Rectangle:
    """Shrink `r`, which holds these defects, to the part that a best pattern needs.

    Many sub-plates shrink to the same rectangle, and so share one state in the memo.
    """
    x0, x1 = _shrink(lines.filled, lines.row[0, r[3] - r[1]], defects, count, r, 0)
    y0, y1 = _shrink(lines.filled, lines.row[1, x1 - x0], defects, count, r, 1)
    return x0, y0, x1, y1


@lean_kernel
def key_and_bound(
    table: ValueTable, lines: LineKnapsacks, defects: Ints, count: int, r: Rectangle, inside: Ints
) -> tuple[int, int]:
    """Give the key of the sub-plate `r`, and an upper bound on its value.

    If it is sound or no item fits, it needs no search. The key is then 0 and the bound is its
    value.
    """
    bound = table.value[table.floor[0, r[2] - r[0]], table.floor[1, r[3] - r[1]]]
    count = defects_within(defects, count, r, inside) if bound else 0
    if count:
        r = normalise(lines, inside, count, r)
        bound = table.value[table.floor[0, r[2] - r[0]], table.floor[1, r[3] - r[1]]]
        count = min(defects_within(inside, count, r, inside), _BOUND_DEFECTS) if bound else 0
    if count:
        rows = lines.row[0, r[3] - r[1]], lines.row[1, r[2] - r[0]]
        for axis in range(2):
            # A gap between a defect and the edge that takes no item is as good as defective.
            for d in range(count):
                if lines.filled[rows[axis], max(inside[d, axis] - r[axis], 0)] == 0:
                    inside[d, axis] = min(inside[d, axis], r[axis])
                if lines.filled[rows[axis], max(r[axis + 2] - inside[d, axis + 2], 0)] == 0:
                    inside[d, axis + 2] = max(inside[d, axis + 2], r[axis + 2])
        bound = min(
            bound,
            line_bound(lines.worth, rows[0], inside, count, r, 0),
            line_bound(lines.worth, rows[1], inside, count, r, 1),
        )
    return (pack(r) if count and bound else 0), bound


def sound_part(lines: LineKnapsacks, defects: Ints, r: Rectangle, inside: Ints) -> Rectangle:
    """Give the rectangle whose value `key_and_bound` returned for a part that needs no search."""
    count = defects_within(defects, len(defects), r, inside)
    return normalise(lines, inside, count, r) if count else r


@lean_kernel
def edge_cuts(defects: Ints, count: int, stride: int, r: Rectangle, axis: int, out: Ints) -> int:
    """Write the cuts along the edges of every `stride`-th defect to `out`, and count them."""
    found = 0
    for d in range(0, count, stride):
        for at in (defects[d, axis], defects[d, axis + 2]):
            if r[axis] < at < r[axis + 2]:
                out[found] = at
                found += 1
    return found


@lean_kernel
def strip_cuts(
    table: ValueTable,
    r: Rectangle,
    axis: int,
    near: int,
    far: int,
    kind: int,
    out: Ints,
    found: int,
) -> int:
    """Append the cuts that take off a sound strip of this `kind`, before `near` or after `far`.

    A strip that is not prime is never needed: cutting off its outermost part does as well.
    """
    points, floor, _, strips = table
    start = r[axis]
    stop = r[axis + 2]
    j = floor[1 - axis, r[3 - axis] - r[1 - axis]]
    i = 1
    while points[axis, i] <= max(near - start, stop - far):
        size = points[axis, i]
        if (strips[0, i, j] if axis == 0 else strips[1, j, i]) >= kind:
            if start + size < near:
                out[found] = start + size
                found += 1
            if stop - size > far:
                out[found] = stop - size
                found += 1
        i += 1
    return found


@lean_kernel
def inner_cuts(
    lines: LineKnapsacks,
    defects: Ints,
    count: int,
    r: Rectangle,
    axis: int,
    near: int,
    far: int,
    out: Ints,
    found: int,
) -> int:
    """Append the cuts between `near` and `far`, which leave a defect on both sides.

    Such a cut can move back to where an item can end: a sum of item sizes past the start or past
    the far edge of a defect. Of those with no place between them where an item of the second part
    can begin, the last is best.
    """
    start = r[axis]
    stop = r[axis + 2]
    filled = lines.filled
    row = lines.row[axis, r[3 - axis] - r[1 - axis]]
    last_end = -1
    for at in range(near + 1, far):
        ends = filled[row, at - start] == at - start
        begins = filled[row, stop - at] == stop - at
        for d in range(count):
            after = at - defects[d, axis + 2]
            before = min(defects[d, axis], stop) - at
            ends |= after > 0 and filled[row, after] == after
            begins |= before > 0 and filled[row, before] == before
        if ends:
            last_end = at
        if begins and last_end >= 0:
            out[found] = last_end
            found += 1
            last_end = -1
    return found
