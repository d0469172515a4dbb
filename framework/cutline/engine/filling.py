"""From the families that a plan places to their configurations and pieces."""

import numpy as np

from cutline.engine.arrays import doubled
from cutline.engine.catalogue import Lists, Menu
from cutline.engine.ranges import Reaches, reach_at
from cutline.engine.recursion import CUT, FAMILY, START
from cutline.engine.scoring import EMPTY, is_sound
from cutline.jit import kernel
from cutline.model import Floats, Ints


@kernel
def fill(
    menu: Menu, edges: Lists, reaches: Reaches | None, prices: Floats, placed: Ints
) -> tuple[Ints, Lists]:
    """For each row of `placed`, its best configuration and the piece in each slot."""
    slot_starts, slot_pieces = menu.slot_pieces
    layout_starts, layout_slots = menu.configuration_slots
    member_starts, members = menu.family_configurations
    family_slot_starts, family_slots = menu.family_slots
    (edge_starts, edge_at) = edges
    product = menu.product
    slot_piece = np.empty(len(slot_starts), np.int64)
    slot_value = np.empty(len(slot_starts))
    chosen = np.empty(len(placed), np.int64)
    starts = np.zeros(len(placed) + 1, np.int64)
    pieces = np.empty(64, np.int64)
    count = 0
    for row in range(len(placed)):
        x = placed[row, START]
        family = placed[row, FAMILY]
        length = placed[row, CUT]
        growth = length - menu.family_length[family]
        for index in range(family_slot_starts[family], family_slot_starts[family + 1]):
            slot = family_slots[index]
            slot_piece[slot] = EMPTY
            slot_value[slot] = 0.0
            for option in range(slot_starts[slot], slot_starts[slot + 1]):
                piece = slot_pieces[option]
                price = prices[product[piece]] * (menu.amount[piece] + growth)
                if reaches is not None and growth and reach_at(reaches, piece, x) < x + length:
                    continue
                if price > slot_value[slot] and is_sound(edge_starts, edge_at, piece, x):
                    slot_piece[slot] = piece
                    slot_value[slot] = price
        best = -1.0
        for index in range(member_starts[family], member_starts[family + 1]):
            worth = 0.0
            for at in range(layout_starts[members[index]], layout_starts[members[index] + 1]):
                worth += slot_value[layout_slots[at]]
            if worth > best and length <= menu.configuration_longest[members[index]]:
                chosen[row] = members[index]
                best = worth
        for at in range(layout_starts[chosen[row]], layout_starts[chosen[row] + 1]):
            if count == len(pieces):
                pieces = doubled(pieces)
            pieces[count] = slot_piece[layout_slots[at]]
            count += 1
        starts[row + 1] = count
    return chosen, Lists(starts, pieces[:count])
