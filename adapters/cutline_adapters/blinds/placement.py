"""Place a set of blinds in one shelf between the flaws, by dynamic programming over subsets.

The blinds may lie in any order across the shelf, and each anywhere along it.

A blind pushed as low as it will go leaves the most room for the rest. So only the order matters,
and a recursion over subsets finds a placement whenever there is one.

Flaws are rows (near x, far x, low y, high y), sorted, with x counted from the shelf's start and
y from the inner edge of the first selvedge.
"""

import numpy as np

from cutline import Ints
from cutline.jit import kernel

NOWHERE = 1 << 60
"""The y of a blind that cannot be placed."""
NEAR, FAR, LOW, HIGH = range(4)
"""The columns of a flaw."""
LENGTH, WIDTH = range(2)
"""The first columns of a blind's size."""


@kernel
def subsets(blinds: int) -> int:
    """Return the number of subsets of so many blinds. Each is a bit mask, and the last is full."""
    return 1 << blinds


@kernel
def _holds(subset: int, blind: int) -> bool:
    return bool(subset >> blind & 1)


@kernel
def _without(subset: int, blind: int) -> int:
    return subset ^ 1 << blind


def arrange(
    flaws: Ints, sizes: Ints, shelf: int, fabric_width: int
) -> list[tuple[int, int]] | None:
    """Return the corner (x, y) for each row (length, width) of `sizes`. None if they do not fit."""
    least_width = np.zeros(subsets(len(sizes)), np.int64)
    for blind in range(len(sizes)):
        add_blind(flaws, sizes, blind, shelf, fabric_width, least_width)
    if least_width[-1] > fabric_width:
        return None
    corners = [(0, 0)] * len(sizes)
    rest = len(least_width) - 1
    while rest:
        for blind, (length, width) in reversed(list(enumerate(sizes.tolist()))):
            if _holds(rest, blind):
                below = _without(rest, blind)
                x, y = lowest(flaws, length, width, shelf, least_width[below], fabric_width)
                if y + width == least_width[rest]:
                    corners[blind] = (x, y)
                    rest = below
                    break
    return corners


@kernel
def lowest(
    flaws: Ints, length: int, width: int, shelf: int, y: int, fabric_width: int
) -> tuple[int, int]:
    """Return the lowest clean corner from `y` up, at its least x. Its y is NOWHERE if none is."""
    while y + width <= fabric_width:
        x = 0
        freed = NOWHERE
        for flaw in range(len(flaws)):
            if flaws[flaw, NEAR] >= x + length or x + length > shelf:
                break
            if flaws[flaw, FAR] > x and flaws[flaw, LOW] < y + width and flaws[flaw, HIGH] > y:
                x = flaws[flaw, FAR]
                freed = min(freed, flaws[flaw, HIGH])
        if x + length <= shelf:
            return x, y
        y = freed  # the same flaws stay in the way until the blind is above one of them
    return 0, NOWHERE


@kernel
def shortest_shelves(
    flaws: Ints, lengths: Ints, widths: Ints, fabric_width: int, shelves: Ints
) -> None:
    """Shorten each blind's entry of `shelves` to the shortest shelf in which it can lie alone.

    An entry stays as it is if the blind needs that much or more.
    """
    for blind in range(len(lengths)):
        length = lengths[blind]
        width = widths[blind]
        y = shelves[blind] * 0
        while y != NOWHERE and shelves[blind] > length:
            x, y = lowest(flaws, length, width, shelves[blind] - 1, y, fabric_width)
            if y != NOWHERE:
                shelves[blind] = x + length


@kernel
def add_blind(
    flaws: Ints, sizes: Ints, blind: int, shelf: int, fabric_width: int, least_width: Ints
) -> None:
    """Extend `least_width` to the subsets that hold `blind`. It is known for those before it.

    W(S) = least_width[S] is the least width of fabric in which the blinds of S can lie:

        W(S) = min over i in S of width_i + (the lowest clean y for i from W(S - i) up)
    """
    for subset in range(subsets(blind), subsets(blind + 1)):
        best = NOWHERE
        for top in range(blind + 1):
            if _holds(subset, top):
                length = sizes[top, LENGTH]
                width = sizes[top, WIDTH]
                floor = least_width[_without(subset, top)]
                if floor + width < best:
                    y = lowest(flaws, length, width, shelf, floor, fabric_width)[1]
                    best = min(best, y + width)
        least_width[subset] = best
