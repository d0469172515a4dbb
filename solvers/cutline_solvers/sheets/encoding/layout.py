"""The orders for one size of sheet, in grid cells, and the layouts that searches make of them.

The kerf is added to every piece and once to the trimmed sheet, so no search needs to know of it.
A *kind* is a set of interchangeable pieces, and a *shape* is a kind in one orientation.

A sheet is cut into *stripes*, which follow each other in x. A stripe is cut into *stacks*, which
follow each other in y. A stack is cut into pieces. Each piece is loaded onto a wagon at a *dock*,
and a wagon holds only one *group* of pieces. `docks.py` has those rules, and defines `State`.

A *layout* has one row for each piece, in production order. Its columns are the piece's shape, what
the piece is the first of (a stack, a stripe, a sheet or nothing), and its choice of dock for
`docks.take`.
"""

from typing import NamedTuple

import numpy as np

from cutline.jit import kernel

from .docks import DockRule, Ints, State, take

SHAPE, OPENS, CHOICE = range(3)
NOTHING, STACK, STRIPE, SHEET = range(4)


class Instance(NamedTuple):
    """The usable sheet, the dock rule and the shapes. The arrays are by shape, longest first."""

    sheet_length: int
    sheet_width: int
    rule: DockRule
    length: Ints
    width: Ints
    kind: Ints
    group: Ints


class Found(NamedTuple):
    """The layout that a search found, and whether it is proven optimal."""

    layout: Ints
    proven_optimal: bool = False


def empty_layout(instance: Instance, state: State) -> Ints:
    """Rows for all the pieces left in `state`."""
    return np.zeros((int(state[: instance.rule.kinds].sum()), 3), np.int64)


def kind_areas(instance: Instance) -> Ints:
    areas = np.zeros(instance.rule.kinds, np.int64)
    areas[instance.kind] = instance.length * instance.width
    return areas


@kernel
def replay(instance: Instance, layout: Ints, state: State) -> bool:
    """Advance `state` by the pieces of `layout`. False if one of them finds no dock."""
    loaded = True
    for row in range(len(layout)):
        shape = layout[row, SHAPE]
        choice = layout[row, CHOICE]
        loaded &= (
            take(state, instance.kind[shape], instance.group[shape], choice, instance.rule)[1] > 0
        )
    return loaded


def corners(instance: Instance, layout: Ints) -> Ints:
    """Each piece's sheet (from 0), x and y, with everything pushed towards the origin."""
    placed = []
    sheet = -1
    stripe_x = stripe_end = stack_y = stack_end = x = 0
    lengths = instance.length.tolist()
    widths = instance.width.tolist()
    for shape, opens, _ in layout.tolist():
        if opens >= SHEET:
            sheet += 1
            stripe_end = 0
        if opens >= STRIPE:
            stripe_x = stripe_end
            stack_end = 0
        if opens >= STACK:
            stack_y = stack_end
            x = stripe_x
        placed.append((sheet, x, stack_y))
        x += lengths[shape]
        stripe_end = max(stripe_end, x)
        stack_end = max(stack_end, stack_y + widths[shape])
    return np.array(placed, np.int64)


def measure_length(instance: Instance, layout: Ints) -> int:
    """Where the last stripe ends, with the sheets laid end to end. Shorter is better."""
    sheet, x, _ = corners(instance, layout).T
    return int((sheet * instance.sheet_length + x + instance.length[layout[:, SHAPE]]).max())


def split(layout: Ints, level: int) -> list[Ints]:
    """Split a layout into its sheets, its stripes or its stacks, as `level` says."""
    return np.split(layout, np.flatnonzero(layout[:, OPENS] >= level)[1:])
