"""The branch-and-bound heuristics BB-1 and BB-2 of Puchinger, Raidl and Koller (2004, section 5).

As in FFFWS, a stripe's first stack fixes its length.
"""

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel
from cutline.stopping import Budget

from ..encoding.docks import Ints, State, copy_state, find_dock
from ..encoding.first_fit import first_fit, first_fit_sheet
from ..encoding.layout import (
    CHOICE,
    NOTHING,
    OPENS,
    SHAPE,
    SHEET,
    STACK,
    STRIPE,
    Found,
    Instance,
    empty_layout,
    replay,
    split,
)

SUBPROBLEMS = 3_000_000
"""The paper gives up on a sheet at this many subproblems, and keeps its best pattern."""
_TRIES_PER_SUBPROBLEM = 20
"""This many tries are allowed for each subproblem that may be stored.

Subproblems that are pruned take no room, so the time needs a limit of its own.
"""
_PARENT, _SHAPE, _COUNT, _X, _LENGTH, _Y = range(6)
"""These are the columns of a subproblem in the tree."""
ANY_SHAPE = -1

Tree = NDArray[np.int32]


def make_tree(subproblems: int) -> Tree:
    return np.empty((subproblems, _Y + 1), np.int32)


@kernel
def pattern_waste(instance: Instance, rows: Ints, length: int) -> int:
    """What `rows` leave unused of a band `length` long."""
    waste = length * instance.sheet_width
    for row in range(len(rows)):
        waste -= instance.length[rows[row, SHAPE]] * instance.width[rows[row, SHAPE]]
    return waste


@kernel
def _write_path(tree: Tree, node: int, rows: Ints) -> int:
    """Write the pieces from the root to `node`, and return their number."""
    count = 0
    above = node
    while above:
        count += tree[above, _COUNT]
        above = tree[above, _PARENT]
    row = count
    while node:
        for _ in range(tree[node, _COUNT]):
            row -= 1
            rows[row, SHAPE] = tree[node, _SHAPE]
            rows[row, OPENS] = NOTHING
            rows[row, CHOICE] = 0
        above = tree[node, _PARENT]
        rows[row, OPENS] = STACK if above and tree[above, _X] == tree[node, _X] else STRIPE
        node = above
    return count


@kernel
def branch(
    instance: Instance,
    start: State,
    room: int,
    whole_sheet: bool,
    first_shape: int,
    to_beat: int,
    tree: Tree,
    rows: Ints,
) -> tuple[int, int]:
    """Breadth-first search for the stripe, or the sheet, that wastes least.

    A subproblem is extended by a stack of one shape. Its bound is the waste behind its front,
    x * sheet_width + length * y - area, which no extension can lower. `first_shape` may fix the
    first shape. Returns the rows written, 0 if nothing wastes less than `to_beat`, and the length
    of the last stripe. `rows` is scratch space in either case.
    """
    _, sheet_width, rule, length, width, kind, group = instance
    state = np.empty(len(start), np.int16)
    for column in range(tree.shape[1]):
        tree[0, column] = 0
    best = 0
    size = 1
    node = 0
    tries = _TRIES_PER_SUBPROBLEM * len(tree)
    while node < size and tries > 0:
        x = int(tree[node, _X])
        stripe = int(tree[node, _LENGTH])
        y = int(tree[node, _Y])
        path = rows[: _write_path(tree, node, rows)]
        behind = pattern_waste(instance, path, x) + stripe * y
        tries -= len(length) + len(path)
        if behind >= to_beat:
            node += 1
            continue
        copy_state(start, state)
        replay(instance, path, state)
        for fresh in range(0 if node else 1, 2 if whole_sheet or not node else 1):
            longest = room - x - stripe if fresh else stripe
            for shape in range(len(length)):
                across = width[shape] if fresh else y + width[shape]
                if (
                    (across > sheet_width or length[shape] > longest or not state[kind[shape]])
                    or (not node and first_shape != ANY_SHAPE and shape != first_shape)
                    or (rule.docks and not find_dock(state, group[shape], 0, rule)[1])
                ):
                    continue
                for count in range(1, min(state[kind[shape]], longest // length[shape]) + 1):
                    if fresh:
                        at = x + stripe
                        along = count * length[shape]
                        bound = behind + stripe * (sheet_width - y)
                    else:
                        at = x
                        along = stripe
                        bound = behind + (stripe - count * length[shape]) * width[shape]
                    if bound >= to_beat:
                        continue
                    if size == len(tree):
                        tries = 0
                        break
                    tree[size, _PARENT] = node
                    tree[size, _SHAPE] = shape
                    tree[size, _COUNT] = count
                    tree[size, _X] = at
                    tree[size, _LENGTH] = along
                    tree[size, _Y] = across
                    waste = bound + along * (sheet_width - across)
                    if whole_sheet:
                        waste += (room - at - along) * sheet_width
                    if waste < to_beat:
                        best = size
                        to_beat = waste
                    size += 1
        node += 1
    return _write_path(tree, best, rows), int(tree[best, _LENGTH])


def _best_pattern(instance: Instance, state: State, whole_sheet: bool, tree: Tree) -> Ints:
    """The next sheet or stripe, with FFFWS's as the one to beat. Advances `state`."""
    rows = empty_layout(instance, state)
    pattern = rows[
        : first_fit_sheet(instance, state.copy(), rows, None if whole_sheet else 1)
    ].copy()
    length = instance.sheet_length if whole_sheet else _stripe_length(instance, pattern)
    to_beat = pattern_waste(instance, pattern, length)
    count, _ = branch(
        instance, state, instance.sheet_length, whole_sheet, ANY_SHAPE, to_beat, tree, rows
    )
    if count:
        pattern = rows[:count].copy()
    replay(instance, pattern, state)
    return pattern


def _stripe_length(instance: Instance, stripe: Ints) -> int:
    return int(instance.length[split(stripe, STACK)[0][:, SHAPE]].sum())


def _patterns(instance: Instance, start: State, whole_sheet: bool, budget: Budget) -> list[Ints]:
    """One best pattern after another. Once stopped, FFFWS supplies the rest."""
    state = start.copy()
    tree = make_tree(SUBPROBLEMS)
    patterns: list[Ints] = []
    while state[: instance.rule.kinds].any():
        if budget.spent():
            return patterns + split(first_fit(instance, state), SHEET if whole_sheet else STRIPE)
        patterns.append(_best_pattern(instance, state, whole_sheet, tree))
        budget.share_done += len(patterns[-1]) / int(start[: instance.rule.kinds].sum())
    return patterns


def best_sheets(instance: Instance, start: State, budget: Budget) -> Found:
    """BB-2: fill each sheet in turn as full as it gets."""
    sheets = _patterns(instance, start, True, budget)
    for sheet in sheets:
        sheet[0, OPENS] = SHEET
    return Found(np.concatenate(sheets))


def best_stripes(instance: Instance, start: State, budget: Budget) -> Found:
    """BB-1: make the stripes of least waste, then put them on sheets by first fit decreasing.

    A stripe that brings a group to a dock is a delimiter, and no stripe may move past it.
    """
    sections: list[list[Ints]] = [[]]
    state = start.copy()
    rule = instance.rule
    for stripe in _patterns(instance, start, False, budget):
        docked = state[len(state) - 2 * rule.docks : len(state) - rule.docks]
        if rule.docks and not np.isin(instance.group[stripe[:, SHAPE]], docked).all():
            sections += [[stripe], []]
        else:
            sections[-1].append(stripe)
        replay(instance, stripe, state)

    sheets: list[list[Ints]] = []
    rooms: list[int] = []
    for section in sections:
        first = max(len(sheets) - 1, 0)
        measured = [(_stripe_length(instance, stripe), stripe) for stripe in section]
        for length, stripe in sorted(measured, key=lambda pair: -pair[0]):
            at = next((at for at in range(first, len(rooms)) if rooms[at] >= length), len(rooms))
            if at == len(rooms):
                sheets.append([])
                rooms.append(instance.sheet_length)
            stripe[0, OPENS] = STRIPE if sheets[at] else SHEET
            sheets[at].append(stripe)
            rooms[at] -= length
    return Found(np.concatenate([stripe for sheet in sheets for stripe in sheet]))
