"""The p-median model with the adversary dualised, as an integer program for SCIP.

    minimise f * t + sum(y * max(0, loss - t) * x)

Here x says whether a supply is chosen, and `productions` defines the other symbols. The threshold t
is a variable between `low` and `high`, so the objective must be made linear. The *rise* is `t -
low`. A chosen production's *relief* is `min(t, loss) - low`, if that is positive. The production
then costs `y * (max(0, loss - low) - relief)`.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ortools.linear_solver import pywraplp

from cutline.stopping import Budget

from .productions import TOLERANCE, Choice, Goal, Supply, material_of

_SCALE = 1e4
"""The cutoff is scaled to this value, which is well clear of the solver's absolute tolerances."""
_SETTINGS = """
misc/catchctrlc = FALSE
numerics/feastol = 1e-8
presolving/maxrestarts = 0
presolving/maxrounds = 0
separating/maxroundsroot = 3
separating/maxrounds = 0
separating/aggregation/freq = -1
limits/totalnodes = {nodes}
"""
"""These parameters of SCIP turn off presolving and most cutting planes."""
_RESCALE_RATIO = 100
"""A choice that is this many times better than the cutoff is proven again, at its own scale."""
_WORK_PER_SOLVE = 5
"""Each solve counts as this much work, besides the work for its supplies."""
_WORK_PER_SUPPLY = 0.1
"""Each supply in the model counts as this much work."""
_NODES_PER_WORK = 200
"""Each supply counts as one more unit of work for this many nodes of the solver's tree."""
_CLOCK_MARGIN = 0.05
"""A solver that stops within this many seconds of the time limit was stopped by that limit."""


def solve_dual_model(
    supplies: Sequence[Supply],
    goal: Goal,
    interval: tuple[float, float],
    cutoff: float,
    nodes: int,
    allowance: Budget,
) -> tuple[Choice | None, float]:
    """Minimise `f * t + sum(y * max(0, loss - t) * x)` over the supplies and t in `interval`.

    Returns the best choice found below `cutoff`, if any, and a lower bound of at most `cutoff`.
    """
    best = None
    while cutoff > 0:
        # What loses too much on its own would only stretch the range of the coefficients.
        supplies = [supply for supply in supplies if goal.value(supply) < cutoff]
        low = interval[0]
        high = min(interval[1], cutoff / (goal.defects or 1))
        if low > high or len({supply[0].small for supply in supplies}) < goal.smalls:
            return best, cutoff
        choice, bound = _solve_scaled(supplies, goal, (low, high), cutoff, nodes, allowance)
        if choice is None or goal.value(choice) > cutoff / _RESCALE_RATIO:
            return choice or best, bound
        # So far below the scale of the model, the solver's tolerances prove nothing.
        best = choice
        cutoff = goal.value(choice) * (1 - TOLERANCE / 2)
    return best, 0.0


def _solve_scaled(
    supplies: Sequence[Supply],
    goal: Goal,
    interval: tuple[float, float],
    cutoff: float,
    nodes: int,
    allowance: Budget,
) -> tuple[Choice | None, float]:
    """Build the model with `cutoff` scaled to `_SCALE`, and solve it within `nodes` nodes."""
    solver = pywraplp.Solver.CreateSolver("SCIP")
    solver.SetSolverSpecificParametersAsString(_SETTINGS.format(nodes=nodes))
    chosen = _choose_supplies(solver, supplies, goal)
    terms = _objective(solver, supplies, chosen, goal, interval)
    offset = (goal.defects or 0) * interval[0]
    beats_cutoff = solver.Constraint(-solver.infinity(), (cutoff - offset) * _SCALE / cutoff)
    for variable, cost in terms:
        solver.Objective().SetCoefficient(variable, cost * _SCALE / cutoff)
        beats_cutoff.SetCoefficient(variable, cost * _SCALE / cutoff)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, TOLERANCE / 10)
    parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, 1e-8)
    while True:
        if (seconds := allowance.seconds_left()) is not None:
            solver.SetTimeLimit(math.ceil(seconds * 1000))
        status = solver.Solve(parameters)
        if status == solver.INFEASIBLE:
            allowance.steps += _WORK_PER_SOLVE + len(supplies) / 10
            return None, cutoff
        if status != solver.OPTIMAL:
            allowance.check_clock(margin=_CLOCK_MARGIN)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            allowance.steps += _work(len(supplies), nodes)
            return None, 0.0
        allowance.steps += _work(len(supplies), solver.nodes())
        bound = min(offset + solver.Objective().BestBound() * cutoff / _SCALE, cutoff)
        used = [index for index, x in enumerate(chosen) if x.solution_value() > 0.5]
        choice = tuple(sorted(production for index in used for production in supplies[index]))
        if goal.allows(choice):
            return choice, bound
        # Over budget by less than the solver can see: forbid this one choice.
        solver.Add(solver.Sum(chosen[index] for index in used) <= len(used) - 1)


def _work(supplies: int, nodes: int) -> float:
    """Count the work of one solve from its size, so that the count is the same on every machine."""
    return _WORK_PER_SOLVE + supplies * (_WORK_PER_SUPPLY + nodes / _NODES_PER_WORK)


def _choose_supplies(solver: Any, supplies: Sequence[Supply], goal: Goal) -> list[Any]:
    """Add a variable for each supply, and the constraints (D1)."""
    chosen = [solver.BoolVar("") for _ in supplies]
    made = [solver.Constraint(1, 1) for _ in range(goal.smalls)]
    users: dict[int, dict[int, list[Any]]] = defaultdict(lambda: defaultdict(list))
    least: dict[int, int] = {}
    for supply, x in zip(supplies, chosen, strict=True):
        small = supply[0].small
        material = material_of(supply)
        made[small].SetCoefficient(x, 1)
        least[small] = min(least.get(small, material), material)
        for production in supply:
            users[production.large][small].append(x)

    sizes = solver.Constraint(0, goal.max_sizes)
    for by_small in users.values():
        stocked = solver.BoolVar("")
        sizes.SetCoefficient(stocked, 1)
        for variables in by_small.values():
            needs_stock = solver.Constraint(-solver.infinity(), 0)
            needs_stock.SetCoefficient(stocked, -1)
            for x in variables:
                needs_stock.SetCoefficient(x, 1)

    if goal.budget is not None:
        # Counting only what exceeds each size's least keeps small differences visible.
        slack = goal.budget - sum(least.values())
        unit = max(slack / _SCALE, 1.0)
        budget = solver.Constraint(-solver.infinity(), (slack + 0.5) / unit)
        for supply, x in zip(supplies, chosen, strict=True):
            budget.SetCoefficient(x, (material_of(supply) - least[supply[0].small]) / unit)
    return chosen


def _objective(
    solver: Any,
    supplies: Sequence[Supply],
    chosen: list[Any],
    goal: Goal,
    interval: tuple[float, float],
) -> list[tuple[Any, float]]:
    """List the variables of the objective, each with its cost.

    The rise and each relief are measured as shares of the interval.
    """
    low, high = interval
    if goal.defects is None:
        return [(x, material_of(supply)) for supply, x in zip(supplies, chosen, strict=True)]
    span = high - low
    rise = solver.NumVar(0, 1, "")
    terms = [(rise, goal.defects * span)]
    # One supply is chosen per small size, so all its supplies can share a row, which is tighter.
    below_rise: dict[tuple[int, int], Any] = {}
    for supply, x in zip(supplies, chosen, strict=True):
        terms.append((x, sum(each.sheets * max(0.0, each.loss - low) for each in supply)))
        for position, production in enumerate(supply):
            if (most := min(production.loss, high) - low) <= 0:
                continue
            relief = solver.NumVar(0, 1, "")
            terms.append((relief, -production.sheets * span))
            if_chosen = solver.Constraint(-solver.infinity(), 0)
            if_chosen.SetCoefficient(relief, 1)
            if_chosen.SetCoefficient(x, -most / span)
            if (key := (production.small, position)) not in below_rise:
                below_rise[key] = solver.Constraint(-solver.infinity(), 0)
                below_rise[key].SetCoefficient(rise, -1)
            below_rise[key].SetCoefficient(relief, 1)
    return terms
