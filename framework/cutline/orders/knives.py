"""The recursion for a sample whose stocks allow a limited number of cuts.

An example is a paper slitter, which cuts a roll into reels and has only a few knives.

A placement takes one cut if it starts where the one before it ends. Otherwise it takes two. With k
cuts left, `abutting` is the best worth from x on if a placement ends at x, and `apart` if none
does. `placing` is the best worth if one starts at x and its own cuts are already counted:

    placing[k, x]  = max over the families f of  gain(f, x) + abutting[k, x + stride(f)]
    apart[k, x]    = max(apart[k, x + 1], placing[k - 2, x])
    abutting[k, x] = max(apart[k, x + 1], placing[k - 1, x])

The other terms are those of `engine/recursion.py`. Without this limit, the plan would expect to cut
whole rolls into narrow reels. It would leave those reels to the last, and then lack the knives.
"""

import numpy as np

from cutline.engine.recursion import CUT, FAMILY, START
from cutline.engine.scoring import Gains
from cutline.jit import inner
from cutline.model import Floats, Ints


@inner
def within_cuts(gains: Gains, strides: Ints, ends: Ints, max_cuts: int, placed: Ints) -> Ints:
    """Return `placed`, with each stock that takes too many cuts planned again.

    `ends` says where each stock ends. The CUT column of a new placement is left at 0.
    """
    kept = np.zeros((len(ends) * max_cuts, CUT + 1), np.int64)
    count = 0
    row = 0
    for stock in range(len(ends)):
        first = row
        cuts = 0
        free_from = -1
        while row < len(placed) and (placed[row, START] < ends[stock] or stock == len(ends) - 1):
            cuts += 1 if placed[row, START] == free_from else 2
            free_from = placed[row, START] + strides[placed[row, FAMILY]]
            row += 1
        own = placed[first:row]
        if cuts > max_cuts:
            own = _best(gains, strides, ends[stock - 1] if stock else 0, ends[stock], max_cuts)
        for index in range(len(own)):
            for column in range(CUT + 1):
                kept[count, column] = own[index, column]
            count += 1
    return kept[:count]


@inner
def _best(gains: Gains, strides: Ints, start: int, end: int, max_cuts: int) -> Ints:
    """The best placements that start from `start` to before `end`."""
    size = end - start
    gain = _gain_table(gains, start, end)
    apart = np.zeros((size + 1, max_cuts + 1))
    abutting = np.zeros((size + 1, max_cuts + 1))
    placing = np.zeros(max_cuts + 1)
    for x in range(size - 1, -1, -1):
        placing[:] = 0.0
        for family in range(len(strides)):
            if gain[family, x] > 0:
                after = min(size, x + strides[family])
                for cuts in range(max_cuts):
                    placing[cuts] = max(placing[cuts], gain[family, x] + abutting[after, cuts])
        for cuts in range(1, max_cuts + 1):
            apart[x, cuts] = max(apart[x + 1, cuts], placing[cuts - 2] if cuts > 1 else 0.0)
            abutting[x, cuts] = max(apart[x + 1, cuts], placing[cuts - 1])

    placed = np.zeros((max_cuts, CUT + 1), np.int64)
    count = 0
    cuts = max_cuts
    cost = 2  # the cuts that a placement at x takes
    x = 0
    while x < size and cuts >= cost:
        goal = apart[x, cuts] if cost == 2 else abutting[x, cuts]
        step = 0
        for family in range(len(strides)):
            rest = abutting[min(size, x + strides[family]), cuts - cost]
            if gain[family, x] > 0 and gain[family, x] + rest >= goal:
                placed[count, START] = start + x
                placed[count, FAMILY] = family
                step = strides[family]
        if step:
            count += 1
            cuts -= cost
        cost = 1 if step else 2
        x += max(step, 1)
    return placed[:count]


@inner
def _gain_table(gains: Gains, start: int, end: int) -> Floats:
    """For each family, its gain at each start from `start` to before `end`."""
    table = np.zeros((len(gains.starts) - 1, end - start))
    for family in range(len(table)):
        x = start
        for index in range(gains.starts[family], gains.starts[family + 1]):
            while x < min(gains.ends[index], end):
                table[family, x - start] = gains.values[index]
                x += 1
    return table
