"""Upper bounds from one-dimensional unbounded knapsacks.

A straight line across a sub-plate passes through a row of items, and none of them covers a defect.
Let each item share its value equally among the lines that cross it. A stretch of length n between
two defects then gives a line at most

    K(n) = max over items i of K(n - length_i) + value_i / width_i

The sum over all stretches of all lines bounds the value of the sub-plate. The same recursion with
lengths for values finds the *normal points*, which are the sums of item sizes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiled import lean_kernel
from .problem import Ints, Problem, Rectangle

Floats = NDArray[np.float64]

_CLASSES = 32
"""Each axis has at most this many knapsacks, which differ in the widest item that they admit."""
_ROUNDING = 1 + 1e-11
"""A bound is multiplied by this before it is rounded down, to cover floating-point error."""


class LineKnapsacks(NamedTuple):
    """These tables hold the solved knapsacks, with a column for each free length.

    Each row is for one axis, and for the items that fit across a sub-plate of some extent.
    """

    row: Ints
    """`row[axis, extent]` serves sub-plates that measure `extent` across that axis."""
    filled: Ints
    """This is the greatest length that items laid end to end can fill."""
    worth: Floats
    """This is the greatest value on one line, K(n)."""


@lean_kernel
def _add_item(filled: Ints, worth: Floats, size: int, share: float) -> None:
    """Let one more item into both knapsacks: `K(n) = max(K(n), K(n - size) + gain)`."""
    for n in range(size, len(filled)):
        filled[n] = max(filled[n], filled[n - size] + size)
        worth[n] = max(worth[n], worth[n - size] + share)


def solve_line_knapsacks(problem: Problem) -> LineKnapsacks:
    """Solve the knapsacks, letting the items in from the narrowest to the widest."""
    count = max(problem.length, problem.width) + 1
    row = np.zeros((2, count), np.int64)
    filled = [np.zeros(count, np.int64)]
    worth = [np.zeros(count)]
    for axis in (0, 1):
        along = problem.sizes[:, axis]
        across = problem.sizes[:, 1 - axis]
        extents = np.unique(across)
        source = 0
        for group in np.array_split(extents, min(len(extents), _CLASSES)):
            filled.append(filled[source].copy())
            worth.append(worth[source].copy())
            for shape in np.flatnonzero(np.isin(across, group)):
                share = problem.values[shape] / across[shape]
                _add_item(filled[-1], worth[-1], along[shape], share)
            row[axis, group[0] :] = source = len(filled) - 1
    return LineKnapsacks(row, np.stack(filled), np.stack(worth))


def normal_points(problem: Problem, lines: LineKnapsacks) -> tuple[Ints, Ints]:
    """List the sums of item lengths, and of item widths, that fit on the plate."""
    return (
        np.unique(lines.filled[lines.row[0, -1], : problem.length + 1]),
        np.unique(lines.filled[lines.row[1, -1], : problem.width + 1]),
    )


@lean_kernel
def line_bound(worth: Floats, row: int, defects: Ints, count: int, r: Rectangle, axis: int) -> int:
    """Bound `r` by the sum, over all lines along `axis`, of the knapsacks between their defects.

    Lines that meet the same defects form a band, which is valued once.
    """
    other = 1 - axis
    start = r[axis]
    stop = r[axis + 2]
    total = 0.0
    low = r[other]
    top = r[other + 2]
    while low < top:
        high = top
        line = 0.0
        free = start
        for d in range(count):
            if defects[d, other] > low:
                high = min(high, defects[d, other])
            elif defects[d, other + 2] > low:
                high = min(high, defects[d, other + 2])
        while free < stop:
            near = stop
            far = stop
            for d in range(count):
                met = defects[d, other] <= low < defects[d, other + 2]
                if met and defects[d, axis + 2] > free and defects[d, axis] < near:
                    near = defects[d, axis]
                    far = defects[d, axis + 2]
            line += worth[row, max(near - free, 0)]
            free = far
        total += min(line, worth[row, stop - start]) * (high - low)
        low = high
    return int(total * _ROUNDING)


def plate_bound(problem: Problem, lines: LineKnapsacks) -> int:
    """Bound the whole plate without any table or search."""
    plate = (0, 0, problem.length, problem.width)
    defects = problem.defects
    return min(
        line_bound(lines.worth, lines.row[axis, -1], defects, len(defects), plate, axis)
        for axis in (0, 1)
    )
