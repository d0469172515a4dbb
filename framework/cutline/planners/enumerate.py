"""`enumerate`: common plant practice, the best of all short sequences (thesis 4.2.1).

It tries every sequence of c moves, and cuts the first c' of the best. On wholly visible stock it
repeats that to the stock's end. Of the configurations of one length, it tries only the one worth
most at that spot.

A depth that needs too much work is refused. Where the adapter builds its configurations for each
window, the depth is lowered instead, and the status is `node-budget`.
"""

import time

import numpy as np
from attrs import field, frozen

from cutline.engine.catalogue import Catalogue
from cutline.engine.plan import Plan
from cutline.engine.window import Window
from cutline.errors import InputError
from cutline.jit import kernel
from cutline.model import Ints, Problem
from cutline.model.schema import non_negative, positive
from cutline.planners.base import Planner, only_fixed_lengths
from cutline.planners.clock import stop_time
from cutline.planners.sequences import (
    IMPATIENCE,
    NOWHERE,
    Course,
    Walk,
    advance,
    best_member,
    give_back,
    value_less_scrap,
)

_MOST_WORK = 5_000_000
"""The most pieces that one enumeration looks at. That is a small part of the default deadline."""
_DEEPEST = 24
"""The largest depth, even where there are very few configurations."""


@frozen
class Enumerate(Planner):
    """Try every sequence of a few configurations and cuts behind a fault (thesis 4.2.1)."""

    depth: int = field(default=3, validator=positive)
    """The number of moves in a sequence, which the thesis calls c."""
    commit: int = field(default=1, validator=positive)
    """How many moves of the best sequence are cut, which the thesis calls c'."""
    scrap_weight: float = field(default=0.0, validator=non_negative)
    """The cost of scrap, as a share of the price of the same area of the dearest product."""

    def __attrs_post_init__(self) -> None:
        if self.commit > self.depth:
            raise InputError(f"commit must be at most the depth of {self.depth}, not {self.commit}")

    def refusal(self, problem: Problem) -> str | None:
        if reason := only_fixed_lengths(problem):
            return reason
        deepest = _deepest(Catalogue.of(problem))
        if self.depth > deepest:
            return (
                f"there are too many sequences of {self.depth} to try; "
                f"set `depth` to {deepest} or less under [planner.enumerate]"
            )
        return None

    def plan(self, window: Window) -> Plan:
        prices, cell_cost = value_less_scrap(window, self.scrap_weight)
        walk = Walk(window, prices)
        stop_at = stop_time(window)
        hurried = False
        # Only an adapter that scores its own windows can bring more than `refusal` has seen.
        depth = min(self.depth, _deepest(window.fits.catalogue))
        status = "feasible" if depth == self.depth else "node-budget"

        def best(depth: int) -> list[int]:
            moves = _best_sequence(walk.course, depth, cell_cost, walk.x, walk.knives, walk.left)
            return list(moves.tolist())

        if window.problem.rules.continuous:
            walk.take(best(depth))
            return Plan(walk.steps or walk.finished(), status, commit=self.commit)
        # Stock that is wholly visible takes one decision, so the rule rolls along it here.
        while walk.x < window.length and walk.left.any():
            hurried = time.monotonic() > stop_at
            walk.take(best(1 if hurried else depth)[: self.commit])
        return Plan(walk.finished(), status, hurried)

    def warm_up(self, window: Window) -> None:
        walk = Walk(window, window.prices)
        walk.take(_best_sequence(walk.course, 1, 0.0, 0, walk.knives, walk.left).tolist())


def _deepest(catalogue: Catalogue) -> int:
    """The longest sequences that can all be tried within the limit on work."""
    menu = catalogue.menu
    work = 1 + int(np.diff(menu.slot_pieces.starts)[menu.configuration_slots.items].sum())
    depth = 1
    while depth < _DEEPEST and (work := work * (len(menu.family_length) + 1)) <= _MOST_WORK:
        depth += 1
    return depth


@kernel
def _best_sequence(
    course: Course, depth: int, cell_cost: float, x: int, knives: int, left: Ints
) -> Ints:
    """Of all sequences of `depth` moves from x, the first with the most gain - cost x length."""
    position = np.empty(depth, np.int64)
    cuts = np.empty(depth, np.int64)
    tried = np.zeros(depth, np.int64)
    slots = np.zeros(depth, np.int64)
    moves = np.empty(depth, np.int64)
    winner = np.empty(depth, np.int64)
    pieces = np.empty((depth, course.most_slots), np.int64)
    worth = np.zeros(depth)
    position[0] = x
    cuts[0] = knives
    level = 0
    best = -np.inf
    count = 0
    while level >= 0:
        own = pieces[level]
        give_back(course.product, own, slots[level], left)
        slots[level] = 0
        if tried[level] == len(course.member_starts):
            level -= 1
            continue
        moves[level] = best_member(course, tried[level], position[level], left, own)
        tried[level] += 1
        end, after, gain, slots[level] = advance(
            course, moves[level], position[level], cuts[level], left, own
        )
        if end == NOWHERE:
            continue
        gain = worth[level] + gain * (1 - IMPATIENCE * position[level] / course.length)
        merit = gain - cell_cost * min(end, course.length)
        if level + 1 < depth and end < course.horizon:
            level += 1
            position[level] = end
            cuts[level] = after
            worth[level] = gain
            tried[level] = 0
        elif merit > best:
            best = merit
            count = level + 1
            for index in range(count):
                winner[index] = moves[index]
    return winner[:count]
