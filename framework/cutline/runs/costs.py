"""The cost of the stock that a run used."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cutline.errors import show
from cutline.jobs.job import Job
from cutline.jobs.lots import costs_of
from cutline.model import Cut, Stock


def stock_cost(job: Job, stocks: Sequence[Stock], cuts: Sequence[Cut], used: int) -> float:
    """Return the cost of the stocks that were cut into.

    Where stock cannot be passed over, it is the cost of the first `used` cells.
    """
    costs = np.array(costs_of(job.adapter, stocks))
    rules = job.problem.rules
    if not rules.continuous and rules.halts:
        cut_into = {cut.stock for cut in cuts if cut.pieces}
        return math.fsum(costs[[stock.name in cut_into for stock in stocks]])
    lengths = np.array([stock.length for stock in stocks])
    taken = np.clip(used - (lengths.cumsum() - lengths), 0, lengths)
    return math.fsum(np.where(taken == lengths, costs, costs * taken / np.maximum(lengths, 1)))


def least_cost(job: Job, stocks: Sequence[Stock], cells: int) -> float:
    """Return the least cost of `cells` of stock, taking the cheapest per length first."""
    costs = np.array(costs_of(job.adapter, stocks))
    lengths = np.array([s.length for s in stocks])
    order = np.argsort(costs / np.maximum(lengths, 1), kind="stable")
    return float(np.interp(cells, np.cumsum([0, *lengths[order]]), np.cumsum([0, *costs[order]])))


def cost_faults(cost: float, summary: Mapping[str, Any]) -> Iterator[str]:
    """Yield a sentence for each figure on cost that `summary` gets wrong.

    An older summary has no such figures, and passes.
    """
    stated = summary.get("stock_cost", cost)
    bound = summary.get("stock_cost_bound")
    if not isinstance(stated, int | float) or not math.isclose(stated, cost, rel_tol=1e-9):
        yield f"the summary gives stock_cost as {show(stated)}, but the plan comes to {cost}"
    if isinstance(bound, int | float) and cost < bound * (1 - 1e-9):
        yield f"the plan's cost of {cost} is below the summary's stock_cost_bound of {bound}"
