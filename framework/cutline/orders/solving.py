"""Solve the linear programme for every scenario, and take the mean of its duals as the prices.

The package's docstring explains the words, and `programme.py` states the programme. The steps are:

1. Make the first columns, at the prices of the last plan and at prices near them.
2. Generate more columns for the expected future.
3. Solve each scenario over those columns, for its duals and its forecast.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cutline.model import Floats
from cutline.orders import forecast
from cutline.orders.demand import Demand, Mask
from cutline.orders.programme import Programme, Solution
from cutline.orders.scenarios import Scenario, Scenarios
from cutline.orders.settings import OrderSettings
from cutline.orders.stages import Stages
from cutline.orders.yields import Yields

_VARIATIONS = 4
"""The number of random variations of the last prices. Each gives the first stage a column."""
_ROUNDS = 5
"""The most rounds of column generation for the expected future."""
_NEAR_STAGES = 2
"""The number of stages, from the first on, that get a new column in every round."""
_TURNS = 3
"""Each later stage gets a new column once in this many rounds."""
_UNSEEN_LUCK = 0.7
"""Added to the standard deviation in the premium of an order with a due point.

The stock before that point may be worse than any that has been seen. With stackers, the setting
`stacker_reserve` covers this risk instead.
"""
_LEAST_CENTRE = 0.05
"""A plan starts from at least this share of the first guess, since 0 cannot be varied."""
_LAST_PLANS = 4
"""The price of an order is not stabilised in this many last plans before its deadline."""
_LEAST_IDLE_WORTH = 1e-3
"""Stock is never quite free, or the programme would have no reason to waste little."""


class Solved(NamedTuple):
    """What the programme says, by product.

    Attributes:
        prices: The mean over the scenarios, for the first stage in which each product is open.
        centre: The prices in the expected future alone. The next plan starts from them.
        shares: The share of the stock that each product gets in the first stage.
        completions: Rows of the earliest, the expected and the latest completion.
        pressed: The orders that would be late in the bad future.
        first_length: The length of the first stage.
        length: The length of all stages.
    """

    prices: Floats
    centre: Floats
    shares: Floats
    completions: Floats
    pressed: Mask
    first_length: float
    length: float


class _Future(NamedTuple):
    """The solution for one scenario, what it makes in each stage, and where each order is done."""

    probability: float
    solution: Solution
    made: Floats
    done: Floats


def solved(
    stages: Stages,
    columns: Sequence[tuple[int, Floats]],
    demand: Demand,
    yields: Yields,
    scenarios: Scenarios,
    centre: Floats,
    settings: OrderSettings,
    random: np.random.Generator,
) -> Solved:
    """Solve the programme for `stages`.

    `columns` are pairs of a stage and a column. They come from the schedule of the stackers, and
    the list is empty without one. `centre` has the prices of the last plan, or NaN for a new order.
    """
    alone = yields.alone(np.flatnonzero(demand.orders))
    idle_worth = _idle_worth(demand, yields, alone, stages.open[-1])
    # A new order starts at a guess: the less it yields alone, the higher its price.
    guess = idle_worth * np.maximum(alone, 1e-3) ** -settings.awkwardness
    centre = np.where(np.isnan(centre), guess, np.maximum(centre, _LEAST_CENTRE * guess))
    centre = np.where(demand.orders, np.minimum(centre, demand.penalty), demand.worth)

    programme = Programme(stages, demand, yields, idle_worth)
    if not columns:
        shares = _tradable(demand, scenarios, settings) * (alone > 0)
        programme.stabilise(centre, shares, ratios_only=not demand.fillers.any())
    for stage, shares in columns:
        programme.add(stage, shares)
    for need in stages.needs:
        only = (np.arange(len(alone)) == need.product) & stages.open[need.last]
        programme.add(need.last, alone * only)
    every = np.arange(len(stages.open))
    trial = np.tile(centre, (len(every), 1))
    programme.generate(every, trial)
    signs = random.uniform(-1, 1, (max(1, round(_VARIATIONS * settings.effort / 2)), len(centre)))
    varied = centre * (1 + settings.step) ** np.concatenate((signs, -signs))
    varied = np.concatenate((varied, [centre * demand.orders]))
    programme.generate(np.zeros(len(varied), dtype=np.int64), varied)

    def converge(scenario: Scenario, trial: Floats, rounds: int) -> tuple[Solution, Floats]:
        """Solve `scenario` with `rounds` of column generation. Also return the last trial prices.

        Columns are made at the `trial` prices. Each round moves these only halfway to the duals,
        because the duals swing from round to round.
        """
        programme.assume(scenario)
        solution = programme.solve()
        for turn in range(rounds):
            trial = (trial + solution.prices) / 2
            # The line uses only the first prices, so far stages get new columns less often.
            priced = every[(every < _NEAR_STAGES) | (every % _TURNS == turn % _TURNS)]
            if programme.generate(priced, trial[priced], solution.prices):
                solution = programme.solve()
        return solution, trial

    expected, trial = converge(scenarios.expected, trial, max(1, round(_ROUNDS * settings.effort)))
    likely = (scenarios.good, scenarios.expected, scenarios.poor)
    steady = [converge(scenario, trial, 0)[0].prices for scenario in likely if not columns]
    # `steady` holds the stabilised duals. Stabilising lets the programme buy a part of an order
    # and not make it. That would hide a risk of lateness, so the forecast is solved without it.
    programme.unstabilise()
    futures = []
    for scenario in (*likely, scenarios.bad, scenarios.dire):
        solution = converge(scenario, trial, int(scenario is scenarios.bad))[0]
        made = programme.made()
        done = forecast.completions(stages, scenario, solution, made, alone)
        futures.append(_Future(scenario.probability, solution, made, done))
    good, middle, poor, bad, _ = futures
    duals = [*steady, *(future.solution.prices for future in futures[len(steady) :])]
    prices = np.average(duals, axis=0, weights=[future.probability for future in futures])
    if demand.fillers.any():
        # At its dual, an order is worth just as much as the filler. A premium lets the order win,
        # because it is safer to cut it early.
        dated = demand.promised & (demand.deadlines < demand.supply) & (not columns)
        prices *= 1 + settings.premium * (scenarios.sigma + _UNSEEN_LUCK * dated) * demand.firm

    opening = stages.open.argmax(axis=0), np.arange(len(centre))
    planned = stages.open.any(axis=0)
    first_length = float(middle.solution.lengths[0])
    return Solved(
        prices=np.where(planned, prices[opening], centre),
        centre=np.where(planned, expected.prices[opening], centre),
        shares=middle.made[0] / (first_length or 1.0),
        completions=forecast.with_range(
            middle.done, [good.done, poor.done], settings.forecast_margin
        ),
        pressed=bad.done > demand.deadlines - scenarios.bad.delay,
        first_length=first_length,
        length=float(middle.solution.lengths.sum()),
    )


def _tradable(demand: Demand, scenarios: Scenarios, settings: OrderSettings) -> Floats:
    """By product, the share of its order that `Programme.stabilise` may buy or sell.

    The share grows with the random error of the yield, which is large if the sample is uneven or
    few pieces are left. It falls to 0 near a deadline, where too few plans remain to correct it.
    """
    pieces = np.maximum(demand.left / (demand.size * demand.least), 1.0)
    luck = np.sqrt(scenarios.sigma**2 + 1 / pieces)
    plans_left = np.where(demand.promised, demand.deadlines, np.inf) / settings.interval
    return settings.stability * luck * (1 - _LAST_PLANS / np.maximum(plans_left, _LAST_PLANS))


def _idle_worth(demand: Demand, yields: Yields, alone: Floats, is_open: Mask) -> float:
    """What a window of stock is worth if no order needs it: what the fillers would make of it.

    Without a filler, it is half of the least that any order earns on a window. So every order is
    worth its stock, and the plan still uses as little stock as it can.
    """
    if (fillers := demand.fillers & is_open).any():
        worth = demand.worth * fillers
        return max(_LEAST_IDLE_WORTH, float(yields.overall(worth[np.newaxis])[0] @ worth))
    earnings = demand.penalty * alone
    return max(_LEAST_IDLE_WORTH, float(earnings[earnings > 0].min(initial=2.0)) / 2)
