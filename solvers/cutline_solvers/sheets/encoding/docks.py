"""What is left to cut and what stands at the docks, as every search tracks it.

A *state* is one int16 vector: the pieces left of each kind, the pieces left of each group, the
group at each dock (`EMPTY` for none), and the length of each dock's *run*, which is the number of
pieces it has taken since that group came. A job whose wagons cannot bind has only the first part.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel

Ints = NDArray[np.int64]
State = NDArray[np.int16]

EMPTY = -1


class DockRule(NamedTuple):
    """These are the wagon rules, counted in pieces.

    The paper fills every wagon to the top, so its runs end at `most`. With `clear_at` 0 a run goes
    on, and is split into wagons afterwards. That frees a dock more often. If a wagon holds 10 to 30
    pieces, 35 pieces can leave as 25 and 10, where 30 and 5 would block the dock.
    """

    kinds: int
    """This many entries of a state come before the groups."""
    docks: int
    least: int
    """A wagon with this many pieces may leave."""
    most: int
    """A wagon holds at most this many pieces."""
    clear_at: int
    """A dock is emptied when its run is this long. With 0, it never is."""


def start_state(quantity: Ints, group: Ints, rule: DockRule) -> State:
    """The state before the first cut."""
    parts = [quantity]
    if rule.docks:
        parts += [
            np.bincount(group, weights=quantity).astype(np.int64),
            np.full(rule.docks, EMPTY),
            np.zeros(rule.docks, np.int64),
        ]
    return np.concatenate(parts).astype(np.int16)


@kernel
def may_leave(run: int, rule: DockRule) -> bool:
    """Whether a run splits into k wagons that may all close: k * least <= run <= k * most."""
    return run >= rule.least and (run + rule.most - 1) // rule.most * rule.least <= run


@kernel
def loadable_groups(state: State, rule: DockRule) -> int:
    """Give a mask with a bit for each group, modulo 64, that may find a dock. All may if it is -1.

    This is a quick test to run before `find_dock`.
    """
    first = len(state) - 2 * rule.docks
    groups = 0
    for dock in range(first, first + rule.docks):
        if state[dock] == EMPTY or may_leave(state[dock + rule.docks], rule):
            return -1
        groups |= 1 << (state[dock] & 63)
    return groups if rule.docks else -1


@kernel
def find_dock(state: State, group: int, choice: int, rule: DockRule) -> tuple[int, int]:
    """Choose the dock for a piece of `group`, and count the docks that were open to it.

    The count is 0 if the piece cannot be loaded. The group's own dock comes first, then an empty
    one. Otherwise a wagon has to leave. Choice 0 sends off the group with the most pieces to come,
    as it can best fill another wagon.
    """
    first = len(state) - 2 * rule.docks
    empty = -1
    for dock in range(rule.docks):
        if state[first + dock] == group:
            return dock, 1
        if empty < 0 and state[first + dock] == EMPTY:
            empty = dock
    if empty >= 0:
        return empty, 1
    found = -1
    best = -1
    options = 0
    for dock in range(rule.docks):
        if may_leave(state[first + rule.docks + dock], rule):
            options += 1
            held = state[first + dock]
            # Ties go by group, so that the outcome does not depend on how docks are numbered.
            rank = state[rule.kinds + held] * len(state) + held
            # A rank is negative while a search tries a stack with more pieces than are left.
            if found < 0 or rank > best:
                found = dock
                best = rank
    skip = choice % options if options else 0
    while skip:
        found = (found + 1) % rule.docks
        skip -= may_leave(state[first + rule.docks + found], rule)
    return found, options


@kernel
def take(state: State, kind: int, group: int, choice: int, rule: DockRule) -> tuple[int, int]:
    """Cut one piece and load it. Returns as `find_dock`; a refused piece is still counted off."""
    state[kind] -= 1
    if not rule.docks:
        return 0, 1
    dock, options = find_dock(state, group, choice, rule)
    state[rule.kinds + group] -= 1
    if options:
        held = len(state) - 2 * rule.docks + dock
        run = state[held + rule.docks] + 1 if state[held] == group else 1
        leaves = state[rule.kinds + group] == 0 or run == rule.clear_at
        state[held] = EMPTY if leaves else group
        state[held + rule.docks] = 0 if leaves else run
    return dock, options


@kernel
def copy_state(source: State, target: State) -> None:
    """Copy a state with a plain loop. Numba's slice assignment is slower to run and to compile."""
    for index in range(len(source)):
        target[index] = source[index]
