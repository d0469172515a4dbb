"""The integer programme of a bill over a given list of patterns, solved by CP-SAT."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from cutline.bills.model import ROUNDING, Choice, Column, Programme
from cutline.stopping import Budget

_STEPS_PER_UNIT = 1_500_000
"""The steps of the budget that one unit of CP-SAT's deterministic time stands for."""
_STEPS_PER_SOLVE = 3_000
"""The steps of the budget that every solve takes, whatever its size."""
_STEPS_PER_COLUMN = 100
"""The steps of the budget that each column adds to a solve."""
_MOST_STEPS = 3 * _STEPS_PER_UNIT
"""The limit on one solve. It is short because Ctrl-C is noticed only between solves."""


def best_of(
    programme: Programme, columns: Sequence[Column], most: float, steps: float, budget: Budget
) -> tuple[Choice | None, bool]:
    """Find the best choice among `columns` with a value of at most `most`.

    Returns that choice or None, and whether the solver proved its answer.
    """
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SAT")
    steps = max(0.0, min(steps, budget.steps_left, _MOST_STEPS))
    solver.SetSolverSpecificParametersAsString(
        "num_workers: 1 catch_sigint_signal: false linearization_level: 2 symmetry_level: 0 "
        "cp_model_probing_level: 0 absolute_gap_limit: 1e-9 "
        f"max_deterministic_time: {steps / _STEPS_PER_UNIT}"
    )
    if (seconds := budget.seconds_left()) is not None:
        solver.SetTimeLimit(round(1000 * min(seconds, 1e6)))
    times = _formulate(solver, programme, columns, most)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status = solver.Solve(parameters)
    sure = status in (solver.OPTIMAL, solver.INFEASIBLE)
    budget.steps += _STEPS_PER_SOLVE + _STEPS_PER_COLUMN * len(columns) + steps * (not sure)
    budget.check_clock(0.01)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return None, sure
    return +Choice({c: round(variable.solution_value()) for c, variable in times.items()}), sure


def _formulate(
    solver: Any, programme: Programme, columns: Sequence[Column], most: float
) -> dict[Column, Any]:
    """Put the programme into `solver`, and return the variable of each column."""
    endless = solver.infinity()
    amounts = programme.needs.amount
    objective = solver.Objective()
    ceiling = solver.Constraint(-endless, most)

    def variable(highest: float, cost: float) -> Any:
        new = solver.IntVar(0, float(highest), "")
        objective.SetCoefficient(new, float(cost))
        ceiling.SetCoefficient(new, float(cost))
        return new

    needs = [solver.Constraint(amount, endless) for amount in amounts.tolist()]
    shorts = [variable(*each) for each in zip(amounts, programme.penalty, strict=True)]
    for need, short in zip(needs, shorts, strict=True):
        need.SetCoefficient(short, 1)
    for weights, allowed in programme.limits:
        limit = solver.Constraint(-endless, allowed * (1 + ROUNDING / 2))
        for short, weight in zip(shorts, weights.tolist(), strict=True):
            limit.SetCoefficient(short, weight)
    times = {}
    by_kind = defaultdict(list)
    for column in columns:
        served = programme.served(column)
        count = programme.kinds[column.kind].count
        gain = float(programme.worth @ column.pattern)
        rows = np.flatnonzero(served)
        useful = count if gain else int((-(-amounts[rows] // served[rows])).max(initial=0))
        times[column] = variable(min(count, useful), -gain)
        by_kind[column.kind].append(times[column])
        for need in rows.tolist():
            needs[need].SetCoefficient(times[column], int(served[need]))
    for index, own in by_kind.items():
        # The cost lies on the number of stocks, which is the best thing to branch on.
        kind = programme.kinds[index]
        total = solver.Constraint(0, 0)
        total.SetCoefficient(variable(kind.count, kind.cost), -1)
        for each in own:
            total.SetCoefficient(each, 1)
    return times
