"""The moves of the search within limits: each way to fill a configuration, and where it holds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.engine.arrays import doubled, first_above
from cutline.engine.catalogue import Lists, Menu
from cutline.engine.scoring import EMPTY
from cutline.jit import inner, kernel
from cutline.model import Floats, Ints


class Moves(NamedTuple):
    """Move m puts `configuration[m]` at any start from `first[m]` to `last[m]`."""

    configuration: Ints
    first: Ints
    last: Ints
    pieces: Lists
    """One entry per slot."""
    complete: bool


@inner
def _choices(
    menu: Menu,
    edges: Lists,
    prices: Floats,
    scarce: NDArray[np.bool_],
    slot: int,
    x: int,
    choices: Ints,
) -> tuple[int, int]:
    """Write a slot's sensible pieces at x; return their number, and the x where that may change.

    They are the dearest sound piece that cannot run out, and every scarce one that is dearer.
    """
    (edge_starts, edge_at) = edges
    (slot_starts, slot_pieces) = menu.slot_pieces
    plentiful = EMPTY
    floor = 0.0
    count = 0
    turn = 1 << 62
    for wanted_scarce in (False, True):
        for option in range(slot_starts[slot], slot_starts[slot + 1]):
            piece = slot_pieces[option]
            product = menu.product[piece]
            price = prices[product] * menu.amount[piece]
            if scarce[product] != wanted_scarce or price <= floor:
                continue
            at = first_above(edge_at, edge_starts[piece], edge_starts[piece + 1], x)
            if at < edge_starts[piece + 1]:
                turn = min(turn, edge_at[at])
            if (at - edge_starts[piece]) % 2 == 0:
                continue
            if not wanted_scarce:
                plentiful = piece
                floor = price
                continue
            known = False
            for other in range(count):
                known |= menu.product[choices[other]] == product
            if not known:
                choices[count] = piece
                count += 1
    if plentiful != EMPTY or count == 0:
        choices[count] = plentiful
        count += 1
    return count, turn


@kernel
def list_moves(
    menu: Menu, edges: Lists, prices: Floats, scarce: NDArray[np.bool_], length: int, most: int
) -> Moves:
    """List every combination of the slots' choices, on each stretch where these stay the same.

    No move leaves out a sound piece to save it for later: later it would fetch the same price.
    """
    layout_starts, layout_slots = menu.configuration_slots
    configuration = np.empty(64, np.int64)
    first = np.empty(64, np.int64)
    last = np.empty(64, np.int64)
    starts = np.zeros(64, np.int64)
    pieces = np.empty(64, np.int64)
    count = filled = 0
    complete = True
    for index in range(len(menu.configuration_length)):
        slots = layout_slots[layout_starts[index] : layout_starts[index + 1]]
        choices = np.empty((len(slots), len(prices) + 1), np.int64)
        sizes = np.empty(len(slots), np.int64)
        x = 0
        stop = length - menu.configuration_length[index] + 1
        while x < stop:
            turn = stop
            combinations = 1
            barren = True
            for place in range(len(slots)):
                size, change = _choices(
                    menu, edges, prices, scarce, slots[place], x, choices[place]
                )
                sizes[place] = size
                turn = min(turn, change)
                combinations = min(combinations * size, most + 1)
                barren &= choices[place, 0] == EMPTY
            if count + combinations > most:
                combinations = 1
                complete = False
            for combination in range(0 if barren else combinations):
                if count + 2 > len(first):
                    configuration = doubled(configuration)
                    first = doubled(first)
                    last = doubled(last)
                    starts = doubled(starts)
                rest = combination
                for place in range(len(slots)):
                    if filled == len(pieces):
                        pieces = doubled(pieces)
                    pieces[filled] = choices[place, rest % sizes[place]]
                    rest //= sizes[place]
                    filled += 1
                configuration[count] = index
                first[count] = x
                last[count] = turn - 1
                count += 1
                starts[count] = filled
            x = turn
    return Moves(configuration[:count], first, last, Lists(starts, pieces), complete)
