"""`cbf`: the dynamic programme under the cut-behind-fault rule (thesis 4.2.3).

When a product meets its target inside the window, the rest is solved again with that product as
scrap (4.5.1). The status is `optimal` if the plan equals the optimum without such caps.

The rule can lose (4.3): a scrap cut a little longer than it allows may gather two later defects in
one piece. The tests hold a case with two pieces against three.

We depart from the thesis in two ways. Of the configurations of one length, only the one worth most
at that spot is tried, which loses nothing unless a quantity runs out. And the end rule replaces its
value mu for a unit of scrap.
"""

import numpy as np
from attrs import frozen

from cutline.engine.plan import Plan
from cutline.engine.scoring import Gains
from cutline.engine.window import Window
from cutline.jit import kernel
from cutline.model import UNLIMITED, Floats, Ints, Problem
from cutline.planners.base import Planner, only_fixed_lengths
from cutline.planners.sequences import (
    NOWHERE,
    Course,
    Walk,
    abutting,
    advance,
    after_scrap,
    behind_fault,
    best_member,
    cuts_left_of,
    give_back,
    knives_of,
    move_on,
)

_STOP = -2
"""This stands in place of a move where the plan ends."""
_ROUNDING = 1e-12
"""Worths that differ by less than this share are equal."""


@frozen
class Cbf(Planner):
    """The best plan whose scrap cuts all end just behind a defect (thesis 4.2.3)."""

    def refusal(self, problem: Problem) -> str | None:
        return only_fixed_lengths(problem)

    def plan(self, window: Window) -> Plan:
        walk = Walk(window, window.prices)
        stop = window.stop_values()
        value = _values(window, walk, stop)
        bound = value[min(walk.knives, len(value) - 1), 0]
        slack = _ROUNDING * abs(bound)
        wanted = np.count_nonzero(walk.left)
        while True:
            move = _best_move(walk.course, value, stop, slack, walk.x, walk.knives, walk.left)
            if move == _STOP:
                break
            walk.take([move])
            # A product that has scrap_end its target counts as scrap from here on (4.5.1).
            if np.count_nonzero(walk.left) < wanted:
                value = _values(window, walk, stop)
                wanted = np.count_nonzero(walk.left)
        is_optimal = window.gain(walk.steps) + stop[walk.x] >= bound - slack * (len(walk.steps) + 1)
        return Plan(walk.finished(), "optimal" if is_optimal else "feasible")


def _values(window: Window, walk: Walk, stop: Floats) -> Floats:
    """Solve V by state of the knives and by position, from where `walk` stands.

    It has one row, unless cuts can run out.
    """
    lengths = window.fits.catalogue.menu.family_length
    most_cuts = 2 * (window.length // int(lengths.min(initial=window.length)) + 1)
    cuts = cuts_left_of(walk.knives)
    rows = knives_of(cuts, True) + 1 if cuts < most_cuts else 1
    value = np.tile(stop, (rows, 1))
    gains = window.fits.gains(window.prices * (walk.left > 0), window.length)
    _solve(walk.course, gains, lengths, walk.x, value)
    return value


@kernel
def _solve(course: Course, gains: Gains, lengths: Ints, origin: int, value: Floats) -> None:
    """Equation 4.4, at the positions that moves from `origin` lead to:

    V(x) = max(stop(x), max_i gain_i(x) + V(x + l_i), V(x + delta(x)))
    """
    starts, ends, worths = gains
    # Where a scrap cut from each x ends. It is 0 where no sequence of moves leads to x.
    scrap_end = np.zeros(value.shape[1], np.int64)
    scrap_end[origin] = 1
    for x in range(origin, course.length):
        if scrap_end[x]:
            scrap_end[x] = behind_fault(course, x)
            if scrap_end[x] != NOWHERE:
                scrap_end[scrap_end[x]] = 1
            for length in lengths:
                scrap_end[min(x + length + course.kerf, course.length)] = 1
    step = starts[1:].copy()
    top = len(value) - 1
    for x in range(course.length - 1, origin - 1, -1):
        if not scrap_end[x]:
            continue
        if scrap_end[x] != NOWHERE:
            for row in range(top + 1):
                value[row, x] = max(value[row, x], value[after_scrap(row), scrap_end[x]])
        for family in range(len(lengths)):
            if x + lengths[family] > course.length:
                break
            while step[family] > starts[family] and ends[step[family] - 1] > x:
                step[family] -= 1
            gain = worths[step[family]]
            for row in range(top + 1):
                end, after = move_on(
                    course, x, lengths[family], row if top else UNLIMITED, gain > 0
                )
                if end != NOWHERE:
                    worth = gain * abutting(after) + value[min(after, top), end]
                    value[row, x] = max(value[row, x], worth)


@kernel
def _best_move(
    course: Course, value: Floats, stop: Floats, slack: float, x: int, knives: int, left: Ints
) -> int:
    """The move with the most gain plus V after it. Ties go to cutting, then to stopping."""
    pieces = np.empty(course.most_slots, np.int64)
    best = stop[x] + slack
    chosen = _STOP
    for family in range(len(course.member_starts)):
        move = best_member(course, family, x, left, pieces)
        end, after, gain, slots = advance(course, move, x, knives, left, pieces)
        give_back(course.product, pieces, slots, left)
        if end != NOWHERE:
            worth = gain + value[min(after, len(value) - 1), end] + (2 * slack if slots else 0.0)
            if worth > best + slack / 2:
                best = worth
                chosen = move
    return chosen
