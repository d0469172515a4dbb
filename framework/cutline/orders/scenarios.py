"""How much better or worse than the sample the future may be.

What an order can get from a block of stock is taken to be a first-order autoregressive series. Its
mean, its coefficient of variation cv and its correlation rho from block to block come from the
sample. Over n blocks, the mean yield then varies by

    sigma^2 = cv^2 (v(n) + v(blocks seen)),    v(n) = (1 + rho) / ((1 - rho) n)

where the second term is the error of the sample itself. A scenario is a number z of standard
deviations of bad luck. In it, the amount of each order counts exp(z sigma) times.
"""

from typing import NamedTuple

import numpy as np

from cutline.model import Floats
from cutline.orders.demand import Demand
from cutline.orders.settings import OrderSettings
from cutline.orders.yields import Yields


class Scenario(NamedTuple):
    """One future.

    Attributes:
        probability: Its weight in the prices.
        factors: By product, what the amount of an order is multiplied by.
        delay: The windows by which every deadline comes sooner.
    """

    probability: float
    factors: Floats
    delay: float


class Scenarios(NamedTuple):
    """The futures that a plan is solved for. Their probabilities add up to 1."""

    expected: Scenario
    good: Scenario
    poor: Scenario
    bad: Scenario
    dire: Scenario

    @property
    def sigma(self) -> Floats:
        """By product, the standard deviation of its yield, as a share of that yield."""
        return np.log(self.poor.factors) / _DEVIATIONS[2]


_DEVIATIONS = (0.0, -1.3, 1.3, 2.5, 4.0)
"""The bad luck z of each of the `Scenarios`."""
_PROBABILITIES = (0.48, 0.258, 0.229, 0.028, 0.005)
"""For each z, the share of the normal distribution that is nearer to it than to the others.

The last is eight times that share, because defects that drift give bad luck a heavy tail.
"""
_LEAST_SIGMA = 0.015
"""Even flawless stock yields a little less on the line than with hindsight."""
_MOST_SIGMA = 0.7
"""An order that is hardly ever sound would otherwise need astronomical amounts."""


def scenarios_for(
    demand: Demand, yields: Yields, settings: OrderSettings, *, stackers: bool
) -> Scenarios:
    orders = np.flatnonzero(demand.orders)
    shares = yields.alone_by_block(orders)
    means = np.maximum(shares @ yields.weights, 1e-9)
    deviations = (shares / means[:, np.newaxis] - 1) * shares.any(axis=1, keepdims=True)
    variances = deviations**2 @ yields.weights
    rho = _correlation(deviations / np.sqrt(np.maximum(variances, 1e-12))[:, np.newaxis])

    one_by_one = float((demand.left[orders] / means)[shares.any(axis=1)].sum())
    undated = min(demand.supply, one_by_one)
    windows = np.where(np.isfinite(demand.deadlines), demand.deadlines, undated)[orders]
    windows = np.maximum(windows, np.minimum(demand.left[orders] / means, undated))
    blocks = np.maximum(windows, 1.0) * demand.window / yields.block_length
    seen = max(yields.seen, 1) / yields.block_length
    sigma = np.sqrt(variances * (_variance(blocks, rho) + _variance(seen, rho)) + _LEAST_SIGMA**2)
    sigma = np.minimum(settings.caution * sigma, _MOST_SIGMA)

    def scenario(luck: float, probability: float) -> Scenario:
        factors = np.ones(len(demand.left))
        factors[orders] = np.exp(luck * sigma)
        delay = max(0.0, luck) * settings.reserve + stackers * settings.stacker_reserve
        return Scenario(probability, factors, delay)

    return Scenarios(*map(scenario, _DEVIATIONS, _PROBABILITIES))


def _correlation(standardised: Floats) -> float:
    """The correlation of yields from block to block, over all orders, minus one standard error."""
    blocks = standardised.shape[1]
    products = (standardised[:, 1:] * standardised[:, :-1]).sum()
    found = products / max((standardised**2).sum(), 1e-12)
    return float(np.clip(found - blocks**-0.5, 0.0, 1.0))


def _variance(blocks: Floats | float, rho: float) -> Floats:
    """The variance of the mean over `blocks` blocks, as a share of the variance of one block."""
    return np.asarray(np.minimum((1 + rho) / (1 - rho), np.maximum(blocks, 1.0)) / blocks)
