"""The best guillotine patterns of one tray: a shortlist, each with another set of parts."""

from typing import NamedTuple

import numpy as np

from cutline import Floats, Ints
from cutline.jit import kernel

NO_SHAPE = -1
CODE, CUT, NEAR, FAR = range(4)
"""Of a pattern: its set of parts as a hash, its first cut, and the pattern taken on each side.

A cut above 0 is along x, one below 0 along y. At 0 there is none, and NEAR holds the shape.
"""
_CODES = np.random.default_rng(0).integers(1, 2**52, 64)


class Patterns(NamedTuple):
    """Best first."""

    counts: Ints
    """By pattern and shape."""
    parts: Ints
    """By pattern, rows (shape, x, y, length, width), as many as its counts add up to."""


def best_patterns(bad: Ints, shapes: Ints, prices: Floats, most: int) -> Patterns:
    """The `most` dearest sets of parts that guillotine cuts can free from the `bad` buns.

    `shapes[length, width]` indexes `prices`, or is `NO_SHAPE` for what is not to be cut.
    """
    length, width = bad.shape
    below = np.zeros((length + 1, width + 1), np.int64)
    below[1:, 1:] = bad.cumsum(axis=0).cumsum(axis=1)
    rectangles = length * (length + 1) * width * (width + 1) // 4
    home = np.full((length + 1, width + 1, length + 1, width + 1), -1, np.int64)
    sizes = np.zeros(rectangles, np.int64)
    how = np.empty((rectangles, most, 4), np.int64)
    _shortlist(below, shapes, prices, _CODES, home, sizes, np.empty((rectangles, most)), how)
    found = sizes[home[length, width, 0, 0]]
    patterns = Patterns(
        np.zeros((found, len(prices)), np.int64), np.empty((found, bad.size, 5), np.int64)
    )
    _unwind(home, how, np.empty((bad.size, 5), np.int64), *patterns)
    return patterns


@kernel
def _shortlist(
    below: Ints,
    shapes: Ints,
    prices: Floats,
    codes: Ints,
    home: Ints,
    sizes: Ints,
    worth: Floats,
    how: Ints,
) -> None:
    """S(R) = the best distinct of {R itself} and {a + b: R cut into A, B; a in S(A), b in S(B)}.

    `home[length, width, x, y]` is where S(R) is kept. Clean rectangles of one size share theirs.
    """
    tray_length, tray_width = below.shape[0] - 1, below.shape[1] - 1
    most, count = worth.shape[1], 0
    for length in range(1, tray_length + 1):
        for width in range(1, tray_width + 1):
            shared = -1
            for corner in range((tray_length - length + 1) * (tray_width - width + 1)):
                x, y = divmod(corner, tray_width - width + 1)
                far_side = below[x + length, y + width] - below[x + length, y]
                clean = far_side == below[x, y + width] - below[x, y]
                if clean and shared >= 0:
                    home[length, width, x, y] = shared
                    continue
                own, count = count, count + 1
                home[length, width, x, y] = own
                shared = own if clean else shared
                shape = shapes[length, width] if clean else NO_SHAPE
                if shape != NO_SHAPE or length * width == 1:
                    sizes[own], how[own, 0, CUT], how[own, 0, NEAR] = 1, 0, shape
                    how[own, 0, CODE] = 0 if shape == NO_SHAPE else codes[shape]
                    worth[own, 0] = 0.0 if shape == NO_SHAPE else prices[shape]
                for step in range(1, length + width - 1):
                    if step < length:
                        cut = step
                        near, far = home[cut, width, x, y], home[length - cut, width, x + cut, y]
                    else:
                        cut = length - 1 - step
                        near, far = home[length, -cut, x, y], home[length, width + cut, x, y - cut]
                    for a in range(sizes[near]):
                        for b in range(sizes[far]):
                            total, size = worth[near, a] + worth[far, b], sizes[own]
                            if size == most and total <= worth[own, most - 1] + 1e-12:
                                break
                            code, place = how[near, a, CODE] + how[far, b, CODE], 0
                            while place < size and how[own, place, CODE] != code:
                                place += 1
                            if place < size:
                                continue
                            place, sizes[own] = min(size, most - 1), min(size + 1, most)
                            while place and worth[own, place - 1] < total - 1e-12:
                                worth[own, place] = worth[own, place - 1]
                                for column in range(4):
                                    how[own, place, column] = how[own, place - 1, column]
                                place -= 1
                            worth[own, place], how[own, place, CODE] = total, code
                            how[own, place, CUT], how[own, place, NEAR] = cut, a
                            how[own, place, FAR] = b


@kernel
def _unwind(home: Ints, how: Ints, stack: Ints, counts: Ints, parts: Ints) -> None:
    """Follow each of the whole tray's patterns down to its parts."""
    for pattern in range(len(counts)):
        rank, x, y, length, width = pattern, 0, 0, home.shape[0] - 1, home.shape[1] - 1
        top = found = 0
        while top >= 0:
            step = how[home[length, width, x, y], rank]
            cut, rank = step[CUT], step[NEAR]
            along, across = max(cut, 0), max(-cut, 0)
            if cut or rank != NO_SHAPE:
                row = stack[top] if cut else parts[pattern, found]
                row[0], row[1], row[2] = step[FAR] if cut else rank, x + along, y + across
                row[3], row[4] = length - along, width - across
            if cut:
                top, length, width = top + 1, along or length, across or width
                continue
            if rank != NO_SHAPE:
                counts[pattern, rank] += 1
                found += 1
            top -= 1
            row = stack[top]
            rank, x, y, length, width = row[0], row[1], row[2], row[3], row[4]
