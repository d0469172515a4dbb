"""Searching, growing and sorting arrays inside kernels."""

from typing import cast

import numpy as np

from cutline.jit import inner
from cutline.model import Ints
from cutline.model.stock import LENGTH, X

ORIGIN = cast(int, np.int64(0))
"""Zero as a 64-bit integer. For a literal 0, Numba would compile each kernel once more."""


@inner
def first_above(values: Ints, low: int, high: int, x: int) -> int:
    """The first index in [low, high) of sorted `values` that holds more than x, else high."""
    while low < high:
        middle = (low + high) // 2
        if values[middle] <= x:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def doubled(array: Ints) -> Ints:
    """A copy of `array` with twice the room."""
    larger = np.empty(2 * len(array), np.int64)
    for index in range(len(array)):
        larger[index] = array[index]
    return larger


@inner
def by_far_edge(defects: Ints) -> Ints:
    """The rows of `defects` in the order of their far edges.

    They are nearly in that order already, so a Shell sort is quick.
    """
    order = np.arange(len(defects))
    gap = 1
    while gap < len(order) // 9:
        gap = 3 * gap + 1
    while gap:
        for index in range(gap, len(order)):
            row = order[index]
            place = index
            far = defects[row, X] + defects[row, LENGTH]
            while place >= gap:
                other = order[place - gap]
                if defects[other, X] + defects[other, LENGTH] <= far:
                    break
                order[place] = other
                place -= gap
            order[place] = row
        gap //= 3
    return order
