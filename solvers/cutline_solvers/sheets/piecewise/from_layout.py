"""Turn a layout, as the searches for one size make it, into a path of nodes."""

import numpy as np

from ..encoding.docks import Ints, take
from ..encoding.layout import CHOICE, OPENS, SHAPE, corners
from ..encoding.problem import OneSize, Problem
from .beam import root
from .chains import Chains
from .nodes import NODE, NONE, SHEET, STACK, STRIPE, Records


def path_of(problem: Problem, chains: Chains, one_size: OneSize, layout: Ints) -> Records:
    """The path of `layout`, as far as the sheets on hand last.

    Its nodes give the places of all cuts. They lack the room for moving an edge, so a pass can
    continue the path only between two sheets.
    """
    instance = one_size.instance
    if one_size.frame.quantity is not None:
        layout = layout[np.cumsum(layout[:, OPENS] == SHEET) <= one_size.frame.quantity]
    if not len(layout):
        return root(chains)
    sheet, x, y = corners(instance, layout).T
    lengths = instance.length[layout[:, SHAPE]]
    widths = instance.width[layout[:, SHAPE]]

    nodes = np.zeros(len(layout), NODE)
    nodes["frame"] = problem.frames.index(one_size.frame)
    nodes["sheet"] = sheet
    nodes["x"] = x + lengths
    nodes["lower"] = _shapes(chains, one_size, layout)
    nodes["upper"] = NONE
    nodes["choice"] = _dock_choices(one_size, layout)
    nodes["area_left"] = chains.areas.sum() - np.cumsum(lengths * widths)
    # A layout says what each piece opens, and a node says what the next piece will open.
    nodes["opens"] = [*layout[1:, OPENS], SHEET]
    for name, opens, near, size in (("stripe", STRIPE, x, lengths), ("stack", STACK, y, widths)):
        begins = layout[:, OPENS] >= opens
        firsts = np.flatnonzero(begins)
        own = np.cumsum(begins) - 1
        nodes[f"{name}_start"] = nodes[f"{name}_before"] = near[firsts][own]
        nodes[f"{name}_end"] = np.maximum.reduceat(near + size, firsts)[own]
    return np.concatenate([root(chains), nodes], dtype=NODE)


def _shapes(chains: Chains, one_size: OneSize, layout: Ints) -> list[int]:
    """The row of `chains.shapes` for each piece. Each chain is cut from its first piece on."""
    instance = one_size.instance
    chain_of_piece = chains.shapes["chain"][chains.first_shape[:-1]].tolist()
    chain_of = {order.name: c for order, c in zip(chains.orders, chain_of_piece, strict=True)}
    next_piece = [0, *chains.ends[:-1].tolist()]
    keys = chains.shapes[["piece", "length", "width", "turned"]].tolist()
    rows = {key: row for row, key in enumerate(keys)}
    waiting = [iter([o for o in kind for _ in range(o.quantity)]) for kind in one_size.orders]
    shapes = []
    for shape in layout[:, SHAPE].tolist():
        chain = chain_of[next(waiting[instance.kind[shape]]).name]
        size = instance.length[shape], instance.width[shape]
        shapes.append(rows[next_piece[chain], *size, one_size.frame.turned])
        next_piece[chain] += 1
    return shapes


def _dock_choices(one_size: OneSize, layout: Ints) -> list[int]:
    """Each piece's choice of dock, reduced to the number of docks that it can choose from."""
    if not layout[:, CHOICE].any():
        return [0] * len(layout)
    instance = one_size.instance
    state = one_size.start.copy()
    return [
        choice % take(state, instance.kind[shape], instance.group[shape], choice, instance.rule)[1]
        for shape, _, choice in layout.tolist()
    ]
