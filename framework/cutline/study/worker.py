"""One run, wherever it happens: a pickled task in, plain data out."""

import math
import pickle
import time
import traceback
from typing import Any

import attrs
from attrs import field, frozen

from cutline.industry.adapter import declared
from cutline.jobs.job import Job
from cutline.loop.faults import MethodError
from cutline.loop.orders import firm_orders
from cutline.model import Floats, Stock
from cutline.report.words import leads_with_value
from cutline.runs.merit import gaps, shortfall
from cutline.runs.result import Result
from cutline.runs.runner import verified_run
from cutline.study.identity import code_digest, digest, stock_digest, versions

Outcome = dict[str, Any]
"""The result of one run, as plain data.

It has `figures`, `trade` (the adapter's figures), `settings`, `bounds` and `versions`, or else an
`error`.
"""


@frozen(eq=False)
class Task:
    """All that a worker needs for one run."""

    job: Job
    stocks: list[Stock] | None
    code: str
    """The `code_digest` at the sender, which the worker's code must match."""
    bounds: dict[str, float | None]
    """The bounds already found for this stock. Finding one can cost more than the run."""
    scored: bool = False
    """Whether to find a benchmark's gap, which takes one or two more bounds."""


@frozen(eq=False)
class _CachedBoundsResult(Result):
    """A result that looks each bound up in `bounds`, and adds those that it has to compute."""

    bounds: dict[str, float | None] = field(factory=dict)

    def _bound(self, worth: Floats) -> float | None:
        terms = worth, self._bounds.floors, self._bounds.dues
        if (name := digest([None if t is None else t.tolist() for t in terms])) not in self.bounds:
            self.bounds[name] = super()._bound(worth)
        return self.bounds[name]


def failure(error: BaseException) -> Outcome:
    kind = "" if isinstance(error, MethodError) else f"{type(error).__name__}: "
    return {"error": f"{kind}{error}", "traceback": "".join(traceback.format_exception(error))}


def execute(task: Task | bytes) -> Outcome:
    """Cut and verify. Whatever goes wrong becomes the outcome."""
    try:
        return _measure(pickle.loads(task) if isinstance(task, bytes) else task)
    except (Exception, SystemExit) as error:
        return failure(error)


def _measure(task: Task) -> Outcome:
    if code_digest(task.job) != task.code:
        raise RuntimeError(
            "the worker has another version of Cutline or of this adapter or method; "
            "install the same everywhere"
        )
    started = time.perf_counter()
    done = verified_run(task.job, task.stocks)
    planned = [each for each in done.decisions if each.milliseconds is not None]
    if task.job.settings.strict and planned and all(each.fell_back for each in planned):
        raise MethodError(f"every decision fell back: {planned[0].fault}")
    fields = {each.name: getattr(done, each.name) for each in attrs.fields(Result)}
    result = _CachedBoundsResult(**fields, bounds=dict(task.bounds))
    figures = _figures(result) | {"seconds": round(time.perf_counter() - started, 4)}
    if task.scored:
        figures |= gaps(result, result.bounds)
    settings = {name: result.summary[name] for name in ("adapter", "unit", "planner", "pricing")}
    return {
        "figures": settings | figures,
        "settings": {k: v for k, v in result.summary["settings"].items() if k != "seed"},
        "trade": {
            name: figure
            for name, figure in task.job.adapter.summary(result).items()
            if type(figure) in (int, float)
        },
        "bounds": result.bounds,
        "versions": versions(),
    }


def _figures(result: Result) -> dict[str, Any]:
    summary = result.summary
    statuses = result.summary["statuses"]
    area, scrap, bound = (summary[name] for name in ("stock_area", "scrap_area", "scrap_bound"))
    achieved = area - scrap
    best = None if bound is None else area - bound
    if result.job.objective.order == "value":
        # With a scrap cost, what counts is value plus the cost avoided, which is never negative.
        cost = result.job.objective.scrap_cost * area
        if cost or "value_bound" in summary:
            name = "net_value" if cost else "value"
            most = summary[f"{name}_bound"]
            achieved = summary[name] + cost
            best = None if most is None else most + cost
    return {
        "stock": stock_digest(result.stocks, result.problem.width),
        "stock_area": area,
        "scrap_area": scrap,
        "scrap_bound": bound,
        "scrap_share": scrap / area,
        "scrap_gap": scrap / bound - 1 if bound else None,
        "value": summary["value"],
        "value_bound": summary.get("value_bound"),
        "objective_gap": 1 - achieved / best if best else None,
        "pieces": sum(summary["made"].values()),
        "unmet": sum(n for name, n in summary["unmet"].items() if name in summary["targets"]),
        "decisions": summary["decisions"],
        "optimal_decisions": statuses.get("optimal", 0),
        "fall_backs": summary["fall_backs"],
        "time_limit_hit": summary["time_limit_hit"],
        **{f"{name}_ms": time for name, time in summary["decision_ms"].items()},
        **_own_objective(result),
    }


def _own_objective(result: Result) -> dict[str, Any]:
    """The columns that the job is judged by, and the figures that only they need."""
    job = result.job
    summary = result.summary
    stopped_short = _stopped_short(result)
    by_orders = result.delivery.only_orders and not stopped_short
    area = summary["stock_area"]
    bound = summary["scrap_bound"]
    used = summary["used_area"] if by_orders else area
    sound = area - summary["scrap_area"]
    least = None if bound is None else bound / area
    if by_orders:
        least = 1 - sound / summary["used_bound"] if summary["used_bound"] else None
    if own := declared(job.adapter, "measure"):
        measure, limit = (f"adapter.{name}" for name in own)
        if stopped_short:  # the trade's measure may fall with each piece that is left out
            measure = "used_scrap_share"
            limit = "used_scrap_bound"
    elif by_orders:
        measure = "used_scrap_share"
        limit = "used_scrap_bound"
    elif leads_with_value(result):
        measure = "net_value" if "net_value" in summary else "value"
        limit = f"{measure}_bound"
    else:
        measure = "scrap_share"
        limit = "used_scrap_bound"
    firm = zip(result.problem.products, firm_orders(job, result.problem), strict=True)
    orders = {product.name for product, first in firm if first}
    return {
        "measure": measure,
        "measure_bound": limit,
        "used_scrap_share": 1 - sound / used if used else 0.0,
        "used_scrap_bound": least,
        "net_value": summary.get("net_value"),
        "net_value_bound": summary.get("net_value_bound"),
        "orders_missed": len(orders & {*summary["unmet"], *summary["late"]}),
        "shortfall": shortfall(result),
    }


def _stopped_short(result: Result) -> bool:
    """Whether the job is all orders, and the run left more of them unmet than it had to.

    Such a run has used up all of its stock, however little of it was cut into.
    """
    products = zip(result.problem.products, result.amounts, strict=True)
    missing = 0
    for product, made in products:
        if not product.active:
            continue
        if product.target is None:
            return False
        missing += math.ceil((product.target - made) / (product.max_length or 1))
    return missing > (result.summary["unmet_bound"] or 0)
