"""The columns that may come next: third-stage parts that hold one piece, or a pair."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel

from ..encoding.docks import DockRule, Ints, State, copy_state, find_dock, loadable_groups, take
from .nodes import NONE, Record, Records

COLUMN = np.dtype(
    [
        ("price", np.float64),
        ("key", np.int64),
        ("dock_key", np.int64),
        *((name, np.int32) for name in ("length", "width", "lower", "upper", "choice")),
        ("same_length", np.int32),  # the column before it of one piece as long, or NONE
    ]
)

MOST_CHAINS = 256
"""If more chains than this are unfinished, a node tries an even sample of them."""
MOST_COLUMNS = 6 * MOST_CHAINS
"""A node tries at most this many columns."""


class ColumnTables(NamedTuple):
    """The tables of `Chains`, each piece's price, and room to work in."""

    docks: DockRule
    ends: Ints
    shapes: Records
    first_shape: Ints
    prices: NDArray[np.float64]
    columns: Records
    latest: NDArray[np.int32]
    """For each `length_rank`, the last column listed. It is all NONE between calls."""
    trial: State


@kernel
def advance(state: State, move: Record, shapes: Records, docks: DockRule) -> int:
    """Cut the pieces of a node or a column. Returns their choices of dock: 0 if one finds none."""
    choices = 1
    for index in (move.lower, move.upper):
        if index != NONE:
            shape = shapes[index]
            options = take(state, shape.chain, shape.group, move.choice, docks)[1]
            choices = max(choices, options) if choices and options else 0
    return choices


@kernel
def _single(column: Record, index: int, shape: Record, price: float) -> None:
    column.lower = index
    column.upper = NONE
    column.choice = 0
    column.dock_key = 0
    column.length = shape.length
    column.width = shape.width
    column.key = shape.key
    column.price = price


@kernel
def _put_on(column: Record, below: Record) -> None:
    """Make a pair of two columns of one piece."""
    column.upper = column.lower
    column.lower = below.lower
    column.key ^= below.key
    column.width += below.width
    column.price += below.price


@kernel
def list_columns(
    tables: ColumnTables, state: State, length: int, width: int, turned: int, pairs: bool
) -> tuple[int, bool]:
    """List the columns of up to `length` by `width`, for a frame that is `turned` or not.

    Returns their number, and whether that is all of them.
    """
    shapes = tables.shapes
    first_shape = tables.first_shape
    prices = tables.prices
    columns = tables.columns
    latest = tables.latest
    ends = tables.ends
    stride = 1
    if len(ends) > MOST_CHAINS:
        unfinished = 0
        for chain in range(len(ends)):
            unfinished += state[chain] > 0
        stride = max((unfinished + MOST_CHAINS - 1) // MOST_CHAINS, 1)
    docks = tables.docks
    # With wagons, a sample of all chains might miss the few that find a dock.
    only_loadable = stride > 1 and loadable_groups(state, docks) != -1
    count = skip = 0
    for chain in range(len(ends)):
        if not state[chain]:
            continue
        piece = ends[chain] - state[chain]
        if only_loadable and not find_dock(state, shapes[first_shape[piece]].group, 0, docks)[1]:
            continue
        skip = skip - 1 if skip else stride - 1
        if skip != stride - 1:
            continue
        for index in range(first_shape[piece], first_shape[piece + 1]):
            shape = shapes[index]
            if shape.length <= length and shape.width <= width and shape.turned == turned:
                _single(columns[count], index, shape, prices[piece])
                count += 1
    if not pairs:
        return count, stride == 1

    singles = count
    limit = min(len(columns), MOST_COLUMNS) - 2
    for at in range(singles):
        one = columns[at]
        shape = shapes[one.lower]
        other_at = one.same_length = latest[shape.length_rank]
        latest[shape.length_rank] = at
        while other_at != NONE and count < limit:
            other = columns[other_at]
            if one.width + other.width <= width:
                columns[count] = one
                _put_on(columns[count], other)
                count += 1
                if docks.docks:
                    columns[count] = other
                    _put_on(columns[count], one)
                    count += 1
            other_at = other.same_length
        if state[shape.chain] > 1 and count < limit:
            for index in range(first_shape[shape.piece + 1], first_shape[shape.piece + 2]):
                after = shapes[index]
                fits = after.length == one.length and one.width + after.width <= width
                if fits and after.turned == turned:
                    _single(columns[count], index, after, prices[after.piece])
                    _put_on(columns[count], one)
                    count += 1
    for at in range(singles):
        latest[shapes[columns[at].lower].length_rank] = NONE
    return count, stride == 1 and count < limit


@kernel
def keep_loadable(tables: ColumnTables, state: State, count: int, every_choice: bool) -> int:
    """Drop the columns that find no dock, and note what the others leave at the docks."""
    columns = tables.columns
    docks = tables.docks
    trial = tables.trial
    first = len(state) - 2 * docks.docks
    copy_state(state, trial)
    kept = at = 0
    while at < count:
        column = columns[at]
        choices = advance(trial, column, tables.shapes, docks)
        if every_choice and column.choice + 1 < choices and count < len(columns):
            columns[count] = column
            columns[count].choice += 1
            count += 1
        column.dock_key = 0
        for dock in range(first, first + docks.docks):
            # A sum, because the numbering of the docks does not matter.
            mixed = (trial[dock] * 40_009 + trial[dock + docks.docks]) * 0x2545F4914F6CDD1D
            column.dock_key += (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D >> 7
            trial[dock] = state[dock]
            trial[dock + docks.docks] = state[dock + docks.docks]
        for index in (column.lower, column.upper):
            if index != NONE:
                chain = tables.shapes[index].chain
                group = docks.kinds + tables.shapes[index].group
                trial[chain] = state[chain]
                trial[group] = state[group]
        if choices:
            columns[kept] = column
            kept += 1
        at += 1
    return kept
