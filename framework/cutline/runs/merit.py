"""One number for how good a run was: its job's objective, less a charge for unmet orders.

It is what an episode's rewards add up to, and what a benchmark measures against the bound.
"""

from collections.abc import MutableMapping
from typing import NamedTuple

import numpy as np

from cutline.engine.margin import with_margin
from cutline.industry.adapter import declared
from cutline.jobs.job import Job
from cutline.loop.orders import firm_orders
from cutline.model import Floats
from cutline.runs.result import Result

CHARGE = 10
"""A missing or late piece costs this many times the most that its area could have earned.

No order is then worth giving up, unless it takes more than ten times its own area to make.
"""


class LinearObjective(NamedTuple):
    """A job's objective as a linear function.

    The arrays have an entry for each product. It is for one piece or, if the product has any
    length, for one cell of length.

    Attributes:
        worth: What a piece adds to the objective, including the scrap that it avoids.
        charge: The penalty for a missing or late piece. It is 0 unless the target comes first.
        stock_cost: What one cell of length costs if it all goes to scrap.
    """

    worth: Floats
    charge: Floats
    stock_cost: float


def linear_objective(job: Job) -> LinearObjective:
    """Return the job's objective.

    It is minus the scrap area if the job aims at the least scrap, or at a measure of its own.
    """
    problem = job.problem
    areas = np.array([job.grid.area(product.area) for product in problem.products])
    if job.objective.order == "value" and _own_measure(job) is None:
        scrap_cost = job.objective.scrap_cost
        worth = job.values(problem) + scrap_cost * areas
    else:
        scrap_cost = 1.0
        worth = areas
    orders = firm_orders(job, problem) & [product.active for product in problem.products]
    charge = CHARGE * (worth / areas).max() * areas * orders
    return LinearObjective(worth, charge, scrap_cost * job.grid.area(problem.width))


def merit(result: Result) -> float:
    """Return the run's objective, less the charge for unmet orders. More is better."""
    job = result.job
    if measure := _own_measure(job):
        return -float(job.adapter.summary(result)[measure[0]])
    objective = linear_objective(job)
    earned = objective.worth @ result.amounts - objective.charge @ _missing(result)
    return float(earned - objective.stock_cost * sum(stock.length for stock in result.stocks))


def shortfall(result: Result) -> float:
    """The share of the orders' worth that was missing or late.

    Targets that are mere caps count as orders only in a job that has no other product.
    """
    job = result.job
    products = result.problem.products
    active = np.array([product.active for product in products])
    counted = firm_orders(job, result.problem) & active
    if not counted.any() and all(p.target is not None for p in products if p.active):
        counted = active
    worth = linear_objective(job).worth * counted
    ordered = float(worth @ [product.target or 0 for product in products])
    return float(worth @ _missing(result)) / ordered if ordered else 0.0


def gaps(
    result: Result, known: MutableMapping[str, float | None] | None = None
) -> dict[str, float | None]:
    """Return the run's `gap`, and the `idle_gap` of a run that cuts nothing.

        gap = (the most merit of any plan - the run's merit) / what the stock could earn

    Both are None if there is no bound. Only the run's merit depends on the method, so all methods
    are measured on one scale. `known` keeps the bounds for other runs on the same stock.
    """
    job = result.job
    idle = merit(Result(job, result.stocks, (), result.problem))
    if measure := _own_measure(job):
        most_gain = earnings = -float(job.adapter.summary(result)[measure[1]]) - idle
    else:
        objective = linear_objective(job)
        known = {} if known is None else known
        stocks = [with_margin(job.problem, stock) for stock in result.stocks]

        def most(worth: Floats) -> float | None:
            if (name := f"any plan at {worth.tolist()}") not in known:
                known[name] = job.adapter.bound(job.problem, stocks, worth)
            return known[name]

        # Each piece of an order earns its worth and saves its charge.
        plain = most(objective.worth)
        charged = most(objective.worth + objective.charge)
        if plain is None or charged is None:
            return {"gap": None, "idle_gap": None}
        earnings = plain
        most_gain = charged
    if earnings <= 0:
        return {"gap": 0.0, "idle_gap": 0.0}
    gap = (idle + most_gain - merit(result)) / earnings
    return {"gap": round(gap, 12) + 0.0, "idle_gap": most_gain / earnings}


def _own_measure(job: Job) -> tuple[str, str] | None:
    """The adapter's measure and its bound, unless leaving a target unmet could improve them."""
    targets = any(product.target is not None for product in job.problem.products)
    return None if targets else declared(job.adapter, "measure")


def _missing(result: Result) -> Floats:
    """By product, what was missing at its due point, or else at the end."""
    delivery = result.delivery
    return np.array(
        [
            max(0, (product.target or 0) - delivery.made_by(index, delivery.dues[index]))
            for index, product in enumerate(result.problem.products)
        ],
        dtype=float,
    )
