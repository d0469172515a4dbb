"""The programme in whole numbers over given columns, by CP-SAT."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from cutline.bills.model import ROUNDING, Choice, Column, Programme
from cutline.stopping import Budget

_STEPS_PER_UNIT = 1_500_000
"""What one unit of CP-SAT's own count of work is against a budget."""
_START = 3_000
_COLUMN = 100
_LONGEST = 3 * _STEPS_PER_UNIT
"""Ctrl-C is seen only between solves."""


def best_of(
    programme: Programme, columns: Sequence[Column], most: float, steps: float, budget: Budget
) -> tuple[Choice | None, bool]:
    """The best choice among `columns` with a value of at most `most`, and whether that is sure."""
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SAT")
    steps = max(0.0, min(steps, budget.steps_left, _LONGEST))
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
    budget.steps += _START + _COLUMN * len(columns) + steps * (not sure)
    budget.check_clock(0.01)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return None, sure
    return +Choice({c: round(variable.solution_value()) for c, variable in times.items()}), sure


def _formulate(
    solver: Any, programme: Programme, columns: Sequence[Column], most: float
) -> dict[Column, Any]:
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
