"""The dynamic programme behind the exact planners and the hindsight bound.

    V(x) = max(stop(x), max_f gain_f(x) + V(x + stride_f), max_{x' >= x + min_cut} V(x'))

V(x) is the most that the stock from x on can earn. The array `value` holds it. The three terms are:

- Stop planning at x. The caller says what that is worth, as stop(x).
- Cut a configuration of family f. A *family* is all configurations of one length. Its *gain* is the
  worth of the best one at x. Its *stride* is its length plus the kerf, which the blade removes.
- Scrap the stock up to x'.

Arrays over x begin at `origin`, so that a long stock can be solved in chunks.

`tiers` add the terms for pieces of any length, which can *grow* beyond their family's length. See
`engine/ranges.py`. If `tiers` is None, that code is not compiled.
"""

import numpy as np

from cutline.engine.arrays import first_above
from cutline.engine.ranges import Tiers, best_grown, new_slides, place_grown
from cutline.engine.scoring import Gains
from cutline.jit import inner, kernel
from cutline.model import Floats, Ints

_ROUNDING = 2.0**-46
"""Two worths count as equal if they differ by less than this share. It covers rounding in sums."""
START, FAMILY, CUT = range(3)
"""The columns of a *placement*, which is one planned cut of a family. CUT is the cut's length."""


def tolerance(worth: float) -> float:
    """The difference below which two worths of about this size are equal."""
    return _ROUNDING * abs(worth)


@inner
def _place(
    gains: Gains, strides: Ints, origin: int, low: int, high: int, after: Floats, best: Floats
) -> None:
    """best(x) = max(best(x), gain_f(x) + after(x + stride_f)) for x in [low, high)."""
    starts, ends, values = gains
    for family in range(len(strides)):
        stride = strides[family]
        x = low
        step = first_above(ends, starts[family], starts[family + 1], origin + low)
        while x < high and step < starts[family + 1]:
            end = min(high, ends[step] - origin)
            gain = values[step]
            if gain > 0:
                # Unsigned indices need no wrap-around check, so the loop vectorises.
                here = np.uint64(x)
                there = np.uint64(x + stride)
                for offset in range(np.uint64(end - x)):
                    old = best[here + offset]
                    new = gain + after[there + offset]
                    best[here + offset] = new if new > old else old
            x = end
            step += 1


@kernel
def solve(
    gains: Gains,
    tiers: Tiers | None,
    strides: Ints,
    min_cut: int,
    origin: int,
    upto: int,
    value: Floats,
) -> None:
    """Turn `value[:upto]` from stop(x) into V(x), in place. `value[upto:]` must hold V already."""
    block = upto
    later = -np.inf  # the scrap term: the highest V from x + min_cut on
    for stride in strides:
        block = min(block, stride)  # within one block no start depends on another
    for x in range(upto + min_cut, len(value)):
        later = max(later, value[x])
    if tiers is not None:
        slides = new_slides(tiers)
    high = upto
    while high > 0:
        low = max(0, high - block)
        _place(gains, strides, origin, low, high, value, value)
        if tiers is not None:
            place_grown(tiers, slides, origin, low, high, value, value)
        for x in range(min(high, len(value) - min_cut) - 1, low - 1, -1):
            beyond = value[np.uint64(x + min_cut)]
            own = value[np.uint64(x)]
            later = beyond if beyond > later else later
            value[np.uint64(x)] = later if later > own else own
        high = low


@kernel
def trace(
    gains: Gains,
    tiers: Tiers | None,
    strides: Ints,
    kerf: int,
    min_cut: int,
    origin: int,
    x: int,
    upto: int,
    value: Floats,
    stop: Floats,
) -> tuple[Ints, int]:
    """Read the best plan from `value`, from x until it stops or gets to `upto`.

    Return its placements and the x at which it ends. Among choices of equal worth, the shortest
    family comes first, and then the shortest scrap. But a piece of any length is cut as long as it
    can be.
    """
    starts, ends, values = gains
    shortest = len(value)
    for stride in strides:
        shortest = min(shortest, stride)
    placed = np.empty((len(value) // shortest + 1, 3), np.int64)
    count = 0
    slack = _ROUNDING * abs(value[min(x, len(value) - 1)])
    while x < upto:
        best = -np.inf
        chosen = -1
        for family in range(len(strides)):
            step = first_above(ends, starts[family], starts[family + 1], origin + x)
            if step < starts[family + 1] and values[step] > 0:
                worth = values[step] + value[x + strides[family]]
                if worth > best + slack:
                    best = worth
                    chosen = family
        length = strides[chosen] - kerf if chosen >= 0 else 0
        if tiers is not None:
            worth, grown, longer = best_grown(tiers, origin, x, value, slack)
            if grown >= 0 and worth >= best - slack:
                best = worth
                chosen = grown
                length = longer
        # Only scrap shorter than 2 * min_cut is tried. Longer scrap is a series of such cuts.
        scrap = -np.inf
        target = len(value)
        if best < value[x] - slack:
            for end in range(x + min_cut, min(x + 2 * min_cut, len(value))):
                if value[end] > scrap + slack:
                    scrap = value[end]
                    target = end
        if chosen >= 0 and best >= max(scrap, stop[x]) - slack:
            placed[count, START] = origin + x
            placed[count, FAMILY] = chosen
            placed[count, CUT] = length
            count += 1
            x += length + kerf
        elif stop[x] >= scrap - slack:
            break
        else:
            x = target
    return placed[:count], x


@kernel
def solve_limited(
    gains: Gains, tiers: Tiers | None, strides: Ints, min_cut: int, cuts: int, size: int
) -> Floats:
    """The recursion for a stock that ends and allows only `cuts` cuts. Return A, indexed [k, x].

    A_k(x) is the best worth after a cut at x, with k cuts left. T_k(x) is the same if a
    configuration must start at x. Scrap before a configuration takes one of the cuts.

    T_k(x) = max_f gain_f(x) + A_{k-1}(x + stride_f)
    A_k(x) = max(0, T_k(x), max_{x' >= x + min_cut} T_{k-1}(x'))
    """
    ahead = np.zeros((cuts + 1, size))
    before = np.zeros(size)
    for left in range(1, cuts + 1):
        starting = np.zeros(size)
        _place(gains, strides, 0, 0, size, ahead[left - 1], starting)
        if tiers is not None:
            place_grown(tiers, new_slides(tiers), 0, 0, size, ahead[left - 1], starting)
        later = 0.0
        for x in range(size - 1, -1, -1):
            if x + min_cut < size:
                later = max(later, before[x + min_cut])
            ahead[left, x] = max(starting[x], later)
        before = starting
    return ahead
