"""The ways to search one job's supplies, behind one interface."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Protocol

import numpy as np
from attrs import frozen

from cutline.stopping import Budget

from .dual_model import solve_dual_model
from .productions import TOLERANCE, Choice, Goal, Outcome, ProductionTable, Supply, threshold_of
from .threshold import search

_WORK_PER_NODE = 5
"""One node of a large integer program counts as this much work, which limits the nodes."""


class Method(Protocol):
    """A method finds the best choice among the supplies that it holds."""

    def solve(self, goal: Goal, start: Choice, gap: float, allowance: Budget) -> Outcome:
        """Improve on the feasible choice `start`."""

    def no_worse_than(self, choice: Choice, defects: int) -> "Method":
        """Give this method with only the supplies that have no more excess than those of `choice`.

        The excess is taken at the threshold of `choice`, so no choice among these supplies loses
        more. Solving for the least material among them gives back material that does not lower the
        loss.
        """


def _excess_by_small_size(productions: Choice, threshold: float) -> dict[int, float]:
    """Add up the excess of the productions of each small size."""
    terms: dict[int, float] = defaultdict(float)
    for each in productions:
        terms[each.small] += each.sheets * max(each.loss - threshold, 0.0)
    return terms


def _no_worse(supplies: Sequence[Supply], choice: Choice, defects: int) -> list[Supply]:
    threshold = threshold_of(choice, defects)
    allowed = _excess_by_small_size(choice, threshold)
    return [
        supply
        for supply in supplies
        if _excess_by_small_size(supply, threshold)[supply[0].small] <= allowed[supply[0].small]
    ]


@frozen
class ThresholdSearch:
    """This method cuts each small size from one large size. See `threshold`."""

    table: ProductionTable

    def solve(self, goal: Goal, start: Choice, gap: float, allowance: Budget) -> Outcome:
        return search(self.table, goal, start, gap, allowance)

    def no_worse_than(self, choice: Choice, defects: int) -> Method:
        threshold = threshold_of(choice, defects)
        allowed = np.array(
            [term for _, term in sorted(_excess_by_small_size(choice, threshold).items())]
        )
        fits = self.table.excess(threshold) <= allowed[self.table.small]
        return ThresholdSearch(self.table.take(fits))


@frozen
class DualProgram:
    """This method chooses among mixes, with one integer program. See `dual_model`."""

    supplies: Sequence[Supply]

    def solve(self, goal: Goal, start: Choice, gap: float, allowance: Budget) -> Outcome:
        value = goal.value(start)
        if (cutoff := value * (1 - max(gap, TOLERANCE / 2))) <= 0:
            return Outcome(start, 0.0)
        interval = (0.0, value / goal.defects if goal.defects else 0.0)
        nodes = max(1, int(min(allowance.steps_left / _WORK_PER_NODE, 1e9)))
        choice, bound = solve_dual_model(self.supplies, goal, interval, cutoff, nodes, allowance)
        return Outcome(min(choice or start, start, key=goal.value), max(bound, 0.0))

    def no_worse_than(self, choice: Choice, defects: int) -> Method:
        return DualProgram(_no_worse(self.supplies, choice, defects))


@frozen
class PaperProgram:
    """This method solves the paper's own models. See `paper_models`."""

    supplies: Sequence[Supply]
    solver: str

    def solve(self, goal: Goal, start: Choice, gap: float, allowance: Budget) -> Outcome:
        from .paper_models import solve_paper_model

        return solve_paper_model(self.supplies, goal, start, self.solver, allowance)

    def no_worse_than(self, choice: Choice, defects: int) -> Method:
        return PaperProgram(_no_worse(self.supplies, choice, defects), self.solver)
