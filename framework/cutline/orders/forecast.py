"""Where the solution of the linear programme completes each order."""

import numpy as np

from cutline.model import Floats
from cutline.orders.programme import Solution
from cutline.orders.scenarios import Scenario
from cutline.orders.stages import Stages

_ROUNDING = 1 - 1e-6
"""An order that the solver completes exactly at its due point must not seem late."""


def completions(
    stages: Stages, scenario: Scenario, solution: Solution, made: Floats, alone: Floats
) -> Floats:
    """By product, the windows until it is complete. NaN for one that is not planned.

    `made` is what the solution makes in each stage. What it leaves missing is taken to follow at
    once, at the rate `alone` at which that order would run by itself.
    """
    done = np.full(len(alone), np.nan)
    ends = solution.lengths.cumsum()
    for need in (need for need in stages.needs if need.completes):
        amount = need.amount * scenario.factors[need.product] * _ROUNDING
        totals = made[need.first : need.last + 1, need.product].cumsum()
        if totals[-1] < amount:
            rate = alone[need.product]
            done[need.product] = ends[need.last] + (amount - totals[-1]) / rate if rate else np.inf
            continue
        index = int(np.searchsorted(totals, amount))
        stage = need.first + index
        surplus = (totals[index] - amount) / made[stage, need.product]
        done[need.product] = ends[stage] - surplus * solution.lengths[stage]
    return done


def with_range(expected: Floats, others: list[Floats], margin: float) -> Floats:
    """Rows of the earliest, the expected and the latest completion.

    The range spans the `others`, which are those of a good and a poor future. It is widened by the
    share `margin`, because every later plan may choose another pace or another schedule.
    """
    futures = np.array([expected, *others])
    return np.array([futures.min(0) * (1 - margin), expected, futures.max(0) * (1 + margin)])
