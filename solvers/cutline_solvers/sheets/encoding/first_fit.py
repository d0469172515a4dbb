"""Finite first fit with wagon scheduling (FFFWS), over any order of the pieces.

The method is from section 4 of Puchinger, Raidl and Koller (2004).

The order is a list of *genes*. A gene refers to a shape and to a counter of pieces left, which it
shares with its rotated twin.
"""

from typing import NamedTuple

import numpy as np

from cutline.jit import kernel

from .docks import Ints, State, find_dock, loadable_groups, take
from .layout import CHOICE, NOTHING, OPENS, SHAPE, SHEET, STACK, STRIPE, Instance


class Genes(NamedTuple):
    """Each gene's shape and counter, and each counter's number of pieces."""

    shape: Ints
    counter: Ints
    pieces: Ints


def type_genes(instance: Instance, start: State) -> Genes:
    """One gene for each shape. In their own order, these are FFFWS's list."""
    return Genes(
        np.arange(len(instance.kind)), instance.kind, start[: instance.rule.kinds].astype(np.int64)
    )


def element_genes(instance: Instance, start: State) -> Genes:
    """One gene for each piece in each orientation. Those of one shape are consecutive."""
    quantity = start[: instance.rule.kinds].astype(np.int64)
    first = np.cumsum(quantity) - quantity
    return Genes(
        np.repeat(np.arange(len(instance.kind)), quantity[instance.kind]),
        np.concatenate([first[kind] + np.arange(quantity[kind]) for kind in instance.kind]),
        np.ones(quantity.sum(), np.int64),
    )


@kernel
def drop_placed(order: Ints, size: int, counter: Ints, left: Ints) -> int:
    """Close up `order[:size]` over the genes with no piece left, and return its new size."""
    kept = 0
    for at in range(size):
        order[kept] = order[at]
        kept += left[counter[order[at]]] > 0
    return kept


@kernel
def first_fit_stripe(
    instance: Instance,
    genes: Genes,
    order: Ints,
    left: Ints,
    state: State,
    room: int,
    may_grow: bool,
    rows: Ints,
) -> tuple[int, int]:
    """Fill one stripe with the first genes of `order` that fit and find a dock.

    It goes on a new sheet if nothing fits into `room`. With `may_grow`, a stack takes one piece
    more than fits when the longer stripe then wastes less. Writes `rows`, and returns their number
    and the stripe's length.
    """
    _, sheet_width, rule, length, width, kind, group = instance
    shape_of, counter, _ = genes
    written = 0
    stripe = room
    free = sheet_width
    opens = STRIPE
    at = 0
    loadable = loadable_groups(state, rule)
    refused = len(order)
    while at < len(order) or not written:
        if at == len(order):
            stripe = room = instance.sheet_length
            opens = SHEET
            at = 0
        shape = shape_of[order[at]]
        if (length[shape] > stripe) | (width[shape] > free) | (left[counter[order[at]]] == 0):
            at += 1
            continue
        if loadable != -1 and not (
            loadable >> (group[shape] & 63) & 1 and find_dock(state, group[shape], 0, rule)[1]
        ):
            refused = min(refused, at)
            at = at + 1
            continue
        if not written:
            stripe = length[shape]
        stacked = 0
        before = stripe
        ahead = at
        while ahead < len(order):
            if not left[counter[order[ahead]]]:
                ahead += 1
                continue
            if shape_of[order[ahead]] != shape:
                break
            stacked += length[shape]
            if stacked > stripe:
                saves = (stacked - stripe) * sheet_width < length[shape] * width[shape]
                if not (may_grow and saves and stacked <= room):
                    break
                stripe = stacked
            left[counter[order[ahead]]] -= 1
            take(state, kind[shape], group[shape], 0, rule)
            rows[written, SHAPE] = shape
            rows[written, OPENS] = opens
            rows[written, CHOICE] = 0
            written = written + 1
            opens = NOTHING
        free = free - width[shape]
        opens = STACK
        # A gene that was passed over may now fit, or find a dock.
        loadable = loadable_groups(state, rule)
        if stripe > before:
            at = 0
        elif loadable == -1:
            at = min(at, refused)
            refused = len(order)
    return written, stripe


def first_fit_sheet(
    instance: Instance, state: State, rows: Ints, stripes: int | None = None
) -> int:
    """Cut one sheet by FFFWS, or only its first `stripes`. Returns the rows written."""
    genes = type_genes(instance, state)
    order = genes.shape[genes.pieces[instance.kind] > 0]
    written = 0
    room = instance.sheet_length
    wanted = int(genes.pieces.sum())
    while written < wanted and stripes != 0:
        trial = state.copy()
        count, length = first_fit_stripe(
            instance, genes, order, genes.pieces, trial, room, False, rows[written:]
        )
        if rows[written, OPENS] == SHEET:
            break
        state[:] = trial
        written = written + count
        room = room - length
        stripes = None if stripes is None else stripes - 1
    rows[0, OPENS] = SHEET
    return written


def first_fit(instance: Instance, start: State) -> Ints:
    """FFFWS: the layout of all that is left in `start`, longest pieces first."""
    state = start.copy()
    genes = type_genes(instance, start)
    layout = np.zeros((genes.pieces.sum(), 3), np.int64)
    order = genes.shape.copy()
    written = room = 0
    while size := drop_placed(order, len(order), genes.counter, genes.pieces):
        order = order[:size]
        count, length = first_fit_stripe(
            instance, genes, order, genes.pieces, state, room, False, layout[written:]
        )
        room = (instance.sheet_length if layout[written, OPENS] == SHEET else room) - length
        written += count
    return layout
