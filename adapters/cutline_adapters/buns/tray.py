"""The k best guillotine patterns of one tray, by dynamic programming over its rectangles.

This is the recursion of Gilmore and Gomory, with a position for each rectangle because of the bad
buns. Each rectangle keeps its k best patterns that differ in their set of parts.
"""

from typing import NamedTuple

import numpy as np

from cutline import Floats, Ints
from cutline.jit import kernel

NO_SHAPE = -1
"""The shape of a rectangle that is waste."""
_CHOICE_COLUMNS = 6
FINGERPRINT, SHAPE, CUT_X, CUT_Y, NEAR, FAR = range(_CHOICE_COLUMNS)
"""The columns that record how a pattern is made.

It is either one part of `SHAPE`, which may be waste, or it has a first cut at `CUT_X` or `CUT_Y`,
with the patterns of rank `NEAR` and `FAR` on the two sides. A cut at 0 means no cut. `FINGERPRINT`
is the sum of its parts' marks, which tells sets of parts apart.
"""
_MARKS = np.random.default_rng(0).integers(1, 2**52, 64)
"""A random number for each shape."""


class Patterns(NamedTuple):
    """The patterns of a tray, best first."""

    counts: Ints
    """The number of parts, by pattern and shape."""
    parts: Ints
    """For each pattern, a row (shape, x, y, length, width) for each of its parts."""


def best_patterns(bad: Ints, shapes: Ints, prices: Floats, most: int) -> Patterns:
    """The `most` highest-priced sets of parts that guillotine cuts can free from the `bad` buns.

    `shapes[length, width]` indexes `prices`, or is `NO_SHAPE` for what is not to be cut.
    """
    length, width = bad.shape
    bad_sums = np.zeros((length + 1, width + 1), np.int64)
    bad_sums[1:, 1:] = bad.cumsum(axis=0).cumsum(axis=1)
    rectangles = length * (length + 1) * width * (width + 1) // 4
    list_of = np.full((length + 1, width + 1, length + 1, width + 1), -1, np.int64)
    sizes = np.zeros(rectangles, np.int64)
    choices = np.empty((rectangles, most, _CHOICE_COLUMNS), np.int64)
    _shortlist(
        bad_sums, shapes, prices, _MARKS, list_of, sizes, np.empty((rectangles, most)), choices
    )
    found = sizes[list_of[length, width, 0, 0]]
    patterns = Patterns(
        np.zeros((found, len(prices)), np.int64), np.empty((found, bad.size, 5), np.int64)
    )
    _unwind(list_of, choices, np.empty((bad.size, 5), np.int64), *patterns)
    return patterns


@kernel
def _shortlist(
    bad_sums: Ints,
    shapes: Ints,
    prices: Floats,
    marks: Ints,
    list_of: Ints,
    sizes: Ints,
    worth: Floats,
    choices: Ints,
) -> None:
    """S(R) = the best distinct of {R itself} and {a + b: R cut into A, B; a in S(A), b in S(B)}.

    `list_of[length, width, x, y]` is the row of `sizes`, `worth` and `choices` that holds S(R).
    Clean rectangles of one size share a row. `bad_sums` is the summed-area table of the bad buns.
    """
    tray_length = bad_sums.shape[0] - 1
    tray_width = bad_sums.shape[1] - 1
    most = worth.shape[1]
    count = 0
    for length in range(1, tray_length + 1):
        for width in range(1, tray_width + 1):
            shared = -1
            for corner in range((tray_length - length + 1) * (tray_width - width + 1)):
                x, y = divmod(corner, tray_width - width + 1)
                far_side = bad_sums[x + length, y + width] - bad_sums[x + length, y]
                clean = far_side == bad_sums[x, y + width] - bad_sums[x, y]
                if clean and shared >= 0:
                    list_of[length, width, x, y] = shared
                    continue
                own = count
                count = count + 1
                list_of[length, width, x, y] = own
                shared = own if clean else shared
                shape = shapes[length, width] if clean else NO_SHAPE
                if shape != NO_SHAPE or length * width == 1:
                    sizes[own] = 1
                    choices[own, 0, SHAPE] = shape
                    choices[own, 0, CUT_X] = choices[own, 0, CUT_Y] = 0
                    choices[own, 0, FINGERPRINT] = 0 if shape == NO_SHAPE else marks[shape]
                    worth[own, 0] = 0.0 if shape == NO_SHAPE else prices[shape]
                for step in range(1, length + width - 1):
                    cut_x, cut_y = (step, 0) if step < length else (0, step - length + 1)
                    near = list_of[cut_x or length, cut_y or width, x, y]
                    far = list_of[length - cut_x, width - cut_y, x + cut_x, y + cut_y]
                    for a in range(sizes[near]):
                        for b in range(sizes[far]):
                            total = worth[near, a] + worth[far, b]
                            size = sizes[own]
                            if size == most and total <= worth[own, most - 1] + 1e-12:
                                break
                            parts = choices[near, a, FINGERPRINT] + choices[far, b, FINGERPRINT]
                            place = 0
                            while place < size and choices[own, place, FINGERPRINT] != parts:
                                place += 1
                            if place < size:
                                continue
                            place = min(size, most - 1)
                            sizes[own] = min(size + 1, most)
                            while place and worth[own, place - 1] < total - 1e-12:
                                worth[own, place] = worth[own, place - 1]
                                for column in range(_CHOICE_COLUMNS):
                                    choices[own, place, column] = choices[own, place - 1, column]
                                place -= 1
                            worth[own, place] = total
                            choices[own, place, FINGERPRINT] = parts
                            choices[own, place, CUT_X] = cut_x
                            choices[own, place, CUT_Y] = cut_y
                            choices[own, place, NEAR] = a
                            choices[own, place, FAR] = b


@kernel
def _unwind(list_of: Ints, choices: Ints, stack: Ints, counts: Ints, parts: Ints) -> None:
    """Follow each of the whole tray's patterns down to its parts."""
    for pattern in range(len(counts)):
        _put(stack[0], pattern, 0, 0, list_of.shape[0] - 1, list_of.shape[1] - 1)
        waiting = 1
        found = 0
        while waiting:
            waiting -= 1
            rank, x, y, length, width = stack[waiting]
            step = choices[list_of[length, width, x, y], rank]
            cut_x = step[CUT_X]
            cut_y = step[CUT_Y]
            if cut_x or cut_y:
                _put(stack[waiting], step[FAR], x + cut_x, y + cut_y, length - cut_x, width - cut_y)
                _put(stack[waiting + 1], step[NEAR], x, y, cut_x or length, cut_y or width)
                waiting += 2
            elif step[SHAPE] != NO_SHAPE:
                _put(parts[pattern, found], step[SHAPE], x, y, length, width)
                counts[pattern, step[SHAPE]] += 1
                found += 1


@kernel
def _put(row: Ints, label: int, x: int, y: int, length: int, width: int) -> None:
    """Write a rectangle, after its shape or the rank of its pattern."""
    row[0] = label
    row[1] = x
    row[2] = y
    row[3] = length
    row[4] = width
