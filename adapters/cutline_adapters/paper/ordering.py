"""Dynamic programming over subsets, for the order of reels that keeps the most worth sound.

The reels lie side by side, so the set of those already placed fixes where the next one starts.
`_solve` has the recursion.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline import Floats, Ints
from cutline.jit import kernel

Flags = NDArray[np.bool_]

_ROUNDING = 1e-13
"""Worths closer than this share of the whole pattern's are equal."""


class Kinds(NamedTuple):
    """The reels of a pattern. Those of one order and price are one kind, with several copies."""

    copies: Ints
    width: Ints
    price: Floats


def best_order(
    kinds: Kinds, sound: Flags, spare: int, to_beat: float
) -> tuple[float, int, list[int]] | None:
    """The best layout's worth, offset and sequence of kinds, or None if none beats `to_beat`.

    `sound[x, kind]` says whether a reel that starts at x is sound. The offset is at most `spare`.
    """
    digit = np.cumprod([1, *(kinds.copies + 1)])
    value = np.zeros(digit[-1])
    most = float(kinds.copies @ kinds.price)
    offset = _best_offset(kinds, digit, sound, spare, to_beat, most, value)
    if offset < 0:
        return None
    if spare:
        _solve(kinds, digit, sound, offset, value)
    left = kinds.copies.copy()
    sequence = []
    state = 0
    x = offset
    while len(open_kinds := np.flatnonzero(left)):
        worths = (kinds.price * sound[x])[open_kinds] + value[state + digit[open_kinds]]
        kind = int(open_kinds[worths.argmax()])
        sequence.append(kind)
        left[kind] -= 1
        state = state + digit[kind]
        x = x + kinds.width[kind]
    return float(value[0]), offset, sequence


@kernel
def _best_offset(
    kinds: Kinds, digit: Ints, sound: Flags, spare: int, to_beat: float, most: float, value: Floats
) -> int:
    """The least offset with the highest V(nothing slit), or -1 if that is not above `to_beat`."""
    chosen = -1
    slack = most * _ROUNDING
    for offset in range(spare + 1):
        if to_beat >= most - slack:
            break
        _solve(kinds, digit, sound, offset, value)
        if value[0] > to_beat + slack:
            chosen = offset
            to_beat = value[0]
    return chosen


@kernel
def _solve(kinds: Kinds, digit: Ints, sound: Flags, offset: int, value: Floats) -> None:
    """V(S) = max over kinds k with reels left of price_k sound(x(S), k) + V(S + k).

    A state S counts the reels of each kind slit so far, as the digits of one number. That fixes
    the position x(S), whatever their order.
    """
    copies, width, price = kinds
    left = np.zeros(len(copies), np.int64)
    x = offset
    for kind in range(len(copies)):
        x += copies[kind] * width[kind]
    # The kinds with reels left, lowest on top. Unsigned indices need no wrap-around check.
    stack = np.empty(len(copies), np.uint64)
    top = 0
    for state in range(len(value) - 2, -1, -1):
        kind = 0
        while left[kind] == copies[kind]:  # count down, borrowing from the next digit
            x += left[kind] * width[kind]
            left[kind] = 0
            kind = kind + 1
            top = top - 1
        if left[kind] == 0:
            stack[top] = kind
            top += 1
        left[kind] = left[kind] + 1
        x = x - width[kind]
        best = 0.0
        for place in range(top):
            next_kind = stack[np.uint64(place)]
            gain = price[next_kind] * sound[np.uint64(x), next_kind]
            worth = gain + value[np.uint64(state + digit[next_kind])]
            best = worth if worth > best else best
        value[state] = best
