"""Kernels on one sub-plate: its defects, its normal form, its bound and the cuts worth trying.

An axis is 0 for x and 1 for y, so along an axis a rectangle runs from `r[axis]` to `r[axis + 2]`.
"""

from .compiled import lean_kernel
from .lines import Lines, line_bound
from .problem import Ints, Rectangle
from .table import Table

# The line bound takes time quadratic in the defects, and stays valid if it leaves some out.
_BOUND_DEFECTS = 8


@lean_kernel
def pack(r: Rectangle) -> int:
    """Make a rectangle's key, which is 0 for no rectangle that has an area."""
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
def select(defects: Ints, count: int, r: Rectangle, inside: Ints) -> int:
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
def normalise(lines: Lines, defects: Ints, count: int, r: Rectangle) -> Rectangle:
    """Shrink `r`, which holds these defects, without loss. Many sub-plates become one state."""
    x0, x1 = _shrink(lines.filled, lines.row[0, r[3] - r[1]], defects, count, r, 0)
    y0, y1 = _shrink(lines.filled, lines.row[1, x1 - x0], defects, count, r, 1)
    return x0, y0, x1, y1


@lean_kernel
def assess(
    table: Table, lines: Lines, defects: Ints, count: int, r: Rectangle, inside: Ints
) -> tuple[int, int]:
    """Give the key and the bound of a part; for one that is sound or useless, 0 and its value."""
    bound = table.value[table.floor[0, r[2] - r[0]], table.floor[1, r[3] - r[1]]]
    count = select(defects, count, r, inside) if bound else 0
    if count:
        r = normalise(lines, inside, count, r)
        bound = table.value[table.floor[0, r[2] - r[0]], table.floor[1, r[3] - r[1]]]
        count = min(select(inside, count, r, inside), _BOUND_DEFECTS) if bound else 0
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


def sound_part(lines: Lines, defects: Ints, r: Rectangle, inside: Ints) -> Rectangle:
    """Give the rectangle whose value `assess` returned for a part that needs no search."""
    count = select(defects, len(defects), r, inside)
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
    table: Table, r: Rectangle, axis: int, near: int, far: int, kind: int, out: Ints, found: int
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
    lines: Lines,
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
    waiting = -1
    for at in range(near + 1, far):
        ends = filled[row, at - start] == at - start
        begins = filled[row, stop - at] == stop - at
        for d in range(count):
            after = at - defects[d, axis + 2]
            before = min(defects[d, axis], stop) - at
            ends |= after > 0 and filled[row, after] == after
            begins |= before > 0 and filled[row, before] == before
        if ends:
            waiting = at
        if begins and waiting >= 0:
            out[found] = waiting
            found += 1
            waiting = -1
    return found
