"""Where the solution of the linear programme completes each order."""

from collections.abc import Mapping

import numpy as np

from cutline.model import Floats
from cutline.orders.programme import Solution
from cutline.orders.scenarios import Scenario
from cutline.orders.stages import Stages

_ROUNDING = 1 - 1e-6
"""An order that the solver completes exactly at its due point must not seem late."""
_FIRST_WINDOWS = 5
"""A history of fewer windows is too short to say that an order will probably be late."""


def completions(
    stages: Stages, scenario: Scenario, solution: Solution, made: Floats, alone: Floats
) -> Floats:
    """By product, the windows until it is complete. NaN for one that is not planned.

    `made` is what the solution makes in each stage. If an order is still short after its last
    stage, the rest is assumed to follow directly, at that order's rate in `alone`.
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


def with_stackers(
    ranges: Floats, soonest: Mapping[int, float], behind: Mapping[int, float], deadlines: Floats
) -> Floats:
    """`ranges` as `with_range` gives them, for a line with stackers.

    A later schedule may put any order off until its deadline or the end of the book, so every range
    extends that far. A later plan may also let an order run at full speed, so its range begins no
    later than the `soonest` completion that the schedule allows.

    `behind` has a factor for each order that is too far back to be scheduled. Its completion is
    that of the last scheduled order, times this factor.
    """
    ranges = ranges.copy()
    ranges[0, list(soonest)] = np.minimum(ranges[0, list(soonest)], list(soonest.values()))
    finite = np.where(np.isfinite(ranges), ranges, 0.0)
    ends = finite.max(axis=1, keepdims=True)
    ranges[:, list(behind)] = ends * np.array(list(behind.values()))
    last = ends[-1, 0] * max(behind.values(), default=1.0)
    ranges[-1] = np.maximum(ranges[-1], np.minimum(deadlines, last))
    return ranges


def with_benefit_of_doubt(ranges: Floats, deadlines: Floats, seen: float) -> Floats:
    """Adjust `ranges` while the number of windows `seen` is small.

    The first few say little about the rest. Until more are seen, an order is expected to be late
    only if its whole range is.
    """
    if seen >= _FIRST_WINDOWS:
        return ranges
    earliest, expected, latest = ranges
    on_time = np.maximum(earliest, deadlines * _ROUNDING)
    return np.array([earliest, np.minimum(expected, on_time), latest])


def with_todays_prices(ranges: Floats, left: Floats, shares: Floats, margin: float) -> Floats:
    """`ranges`, each beginning no later than its order would end if the prices stayed as they are.

    The programme spreads an order over all the stock before its deadline. The line may well end it
    sooner, for example if its pieces fit gaps that nothing else can use. `shares` are those of the
    stock that each product gets at today's prices.
    """
    at_that_rate = np.divide(left, shares, out=np.full(len(left), np.inf), where=shares > 0)
    earliest, expected, latest = ranges
    return np.array([np.minimum(earliest, (1 - margin) * at_that_rate), expected, latest])
