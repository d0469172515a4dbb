"""`mip`: the thesis's mixed integer programme, with scrap cuts of any length (section 4.4).

`planners/copies.py` makes a copy of each configuration for each range of starts in which its yield
is constant. The model of `planners/mip_model.py` then chooses copies and their starts. Under
`balance` or `adaptive` the objective is 4.23-4.25 on the plain worths, in place of the rule's
prices. An adapter that adjusts prices itself keeps them, as in 4.21.

As in the thesis's Table 5.3, the status `optimal` speaks of the copies within the limit. Where the
clock stops the solver, results depend on the machine and its load.
"""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from attrs import field, frozen

from cutline.engine.imbalance import balanced_prices, imbalance_cost, target_shares
from cutline.engine.legality import plan_fault
from cutline.engine.plan import Plan, Step
from cutline.engine.scoring import EMPTY
from cutline.engine.window import Window, usable_prices
from cutline.errors import InputError
from cutline.milp import solve_model, solver
from cutline.model import UNLIMITED, Floats, Problem
from cutline.model.schema import non_negative, positive
from cutline.planners.base import Planner, only_fixed_lengths
from cutline.planners.clock import stop_time
from cutline.planners.copies import Copy, ordered_copies
from cutline.planners.greedy import Greedy

if TYPE_CHECKING:
    from cutline.planners.mip_model import BalanceTerm, Model

_MOST_COPIES = 1_500
"""The model has rows for pairs of copies; beyond this it would not fit in memory."""
_HANDOVER = 3
"""Writing the model and reading the answer may take this multiple of its building time."""
_SHORTEST_SOLVE = 0.02
"""With fewer seconds left than this, the solver is not started."""


@frozen
class Mip(Planner):
    """The thesis's mixed integer programme, solved through PuLP (thesis 4.4)."""

    solver: str = "cbc"
    """The solver: `cbc`, or any name that `pulp.listSolvers` gives."""
    time_limit: float = field(default=3.0, validator=positive)
    """Seconds per window, building the model included. It shrinks to fit the deadline."""
    configuration_limit: int = field(default=75, validator=non_negative)
    """Only the first so many copies enter the model (4.4.3). 0 means all."""
    epsilon: float = field(default=1e-5, validator=non_negative)
    """The cost of starting a whole window later, as a share of the dearest piece (4.5)."""

    def refusal(self, problem: Problem) -> str | None:
        if reason := only_fixed_lengths(problem):
            return reason
        if self.configuration_limit > _MOST_COPIES:
            return f"set `configuration_limit` to {_MOST_COPIES:,} or less"
        try:
            solver(self.solver)
        except InputError as error:
            return str(error)
        return None

    def plan(self, window: Window) -> Plan:
        from cutline.planners.mip_model import Model

        started = time.monotonic()
        stop_at = stop_time(window, self.time_limit)
        prices, balance = _objective(window)
        rationed = window.wanted < UNLIMITED // 2
        try:
            copies, omitted = self._first(ordered_copies(window, prices, rationed), stop_at)
            if not copies:
                return Plan(_tiled(window, [], None), "optimal")
            model = Model(window, copies, prices, balance, self.epsilon, (started + stop_at) / 2)
        except TimeoutError:
            return _fall_back(window, time_limited=True)
        seconds = stop_at - time.monotonic() - _HANDOVER * (time.monotonic() - started)
        if seconds < _SHORTEST_SOLVE:
            return _fall_back(window, time_limited=True)
        outcome = solve_model(model.problem, self._solver(seconds))
        # The empty plan is always feasible, so only the clock can leave the solver without one.
        if outcome not in ("optimal", "feasible"):
            return _fall_back(window, time_limited=True)
        plan = Plan(_steps(window, model, omitted), outcome, outcome == "feasible")
        if plan_fault(window, plan):  # on a very fine grid, a solver's tolerance exceeds one cell
            return _fall_back(window, plan.time_limited)
        return plan

    def warm_up(self, window: Window) -> None:
        attrs.evolve(self, configuration_limit=1).plan(window)

    def _solver(self, seconds: float) -> Any:
        chosen = solver(self.solver, seconds)
        if chosen.name in ("PULP_CBC_CMD", "COIN_CMD"):
            # On this model, the cutting planes of CBC 2.10 can cut off the optimum.
            chosen.options = ["cuts off"]
        return chosen

    def _first(self, copies: Iterator[Copy], stop_at: float) -> tuple[list[Copy], Copy | None]:
        """The copies within the limit, and the first that is left out."""
        kept: list[Copy] = []
        for copy in copies:
            if len(kept) == (self.configuration_limit or _MOST_COPIES):
                if not self.configuration_limit:
                    raise ValueError(f"over {_MOST_COPIES:,} copies; set `configuration_limit`")
                return kept, copy
            if time.monotonic() > stop_at:
                raise TimeoutError
            kept.append(copy)
        return kept, None


def _objective(window: Window) -> tuple[Floats, "BalanceTerm | None"]:
    """The prices and the balance term of the model's objective.

    Where the prices are those of 4.21, plain worths and the term of 4.23 take their place.
    """
    from cutline.planners.mip_model import BalanceTerm

    alpha = window.readings.get("alpha", 0.0)
    shares = target_shares(window.problem)
    cost = imbalance_cost(window, alpha, shares)
    # Other prices came from another rule, or carry an adapter's adjustments that must be kept.
    if cost > 0 and np.array_equal(
        window.prices, usable_prices(window, balanced_prices(window, alpha))
    ):
        return usable_prices(window, window.worth), BalanceTerm(cost, shares)
    return window.prices, None


def _tiled(window: Window, placements: list[Step], end: int | None) -> list[Step]:
    """Add scrap cuts in the gaps and up to `end`, or by default to the best place to stop."""
    if end is None:
        end = window.end(placements)
        if end < window.first_stop:
            end += window.problem.rules.min_cut
            end += int(window.stop_values()[end:].argmax())
    return window.with_scrap(placements, end)


def _steps(window: Window, model: "Model", omitted: Copy | None) -> list[Step]:
    min_cut = window.problem.rules.min_cut
    # A configuration whose pieces are all surplus is scrap, if a scrap cut can be that short.
    placements = [s for s in model.placements() if max(s.pieces) != EMPTY or s.length < min_cut]
    steps = _tiled(window, placements, model.end())
    if omitted is None or steps[-1].configuration is not None:
        return steps
    # The model saw nothing from the omitted copy on, so it must not scrap that part.
    if placements:
        return steps[:-1]
    return [Step(0, min(steps[0].length, max(omitted.first, min_cut)))]


def _fall_back(window: Window, time_limited: bool) -> Plan:
    return Plan(Greedy().plan(window).steps, "fall-back", time_limited)
