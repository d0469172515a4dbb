"""`cbf`: the dynamic programme under the cut-behind-fault rule (thesis 4.2.3)."""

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
_ROUNDING = 1e-12


@frozen
class Cbf(Planner):
    """The best plan whose scrap cuts all end just behind a defect (thesis 4.2.3)."""

    def refusal(self, problem: Problem) -> str | None:
        return only_fixed_lengths(problem)

    def plan(self, window: Window) -> Plan:
        walk, stop = Walk(window, window.prices), window.stop_values()
        value = _values(window, walk, stop)
        bound = value[min(walk.knives, len(value) - 1), 0]
        slack, wanted = _ROUNDING * abs(bound), np.count_nonzero(walk.left)
        while True:
            move = _best_move(walk.course, value, stop, slack, walk.x, walk.knives, walk.left)
            if move == _STOP:
                break
            walk.take([move])
            # A product that has reached its target counts as scrap from here on (4.5.1).
            if np.count_nonzero(walk.left) < wanted:
                value, wanted = _values(window, walk, stop), np.count_nonzero(walk.left)
        reached = window.gain(walk.steps) + stop[walk.x] >= bound - slack * (len(walk.steps) + 1)
        return Plan(walk.finished(), "optimal" if reached else "feasible")


def _values(window: Window, walk: Walk, stop: Floats) -> Floats:
    """V by knives and position, from where `walk` stands. One row, unless cuts can run out."""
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
    """Equation 4.4, at the positions that moves from `origin` can reach:

    V(x) = max(stop(x), max_i gain_i(x) + V(x + l_i), V(x + delta(x)))
    """
    starts, ends, worths = gains
    reached = np.zeros(value.shape[1], np.int64)  # where the CBF from there ends; 0 if unreached
    reached[origin] = 1
    for x in range(origin, course.length):
        if reached[x]:
            reached[x] = behind_fault(course, x)
            if reached[x] != NOWHERE:
                reached[reached[x]] = 1
            for length in lengths:
                reached[min(x + length + course.kerf, course.length)] = 1
    step, top = starts[1:].copy(), len(value) - 1
    for x in range(course.length - 1, origin - 1, -1):
        if not reached[x]:
            continue
        if reached[x] != NOWHERE:
            for row in range(top + 1):
                value[row, x] = max(value[row, x], value[after_scrap(row), reached[x]])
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
    """The move with the most gain plus V after it. Of equals: to make, to stop, to scrap."""
    pieces = np.empty(course.most_slots, np.int64)
    best, chosen = stop[x] + slack, _STOP
    for family in range(len(course.member_starts)):
        move = best_member(course, family, x, left, pieces)
        end, after, gain, slots = advance(course, move, x, knives, left, pieces)
        give_back(course.product, pieces, slots, left)
        if end != NOWHERE:
            worth = gain + value[min(after, len(value) - 1), end] + (2 * slack if slots else 0.0)
            if worth > best + slack / 2:
                best, chosen = worth, move
    return chosen
