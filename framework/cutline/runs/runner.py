"""Cut a job's stocks from first to last."""

import logging
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from cutline.errors import show
from cutline.jobs.clock import check_placed
from cutline.jobs.direct import make_job
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.loop.horizon import Line
from cutline.loop.orders import firm_orders
from cutline.model import Problem, Stock
from cutline.runs.offline import OfflineResult, plan_offline
from cutline.runs.result import Result

log = logging.getLogger(__name__)


def run(
    job: Job | Path | str,
    stocks: Sequence[Stock] | None = None,
    *,
    progress: Callable[[float, float], None] | None = None,
) -> Result:
    """Cut a job's stocks from first to last or, in offline mode, plan with all of them known.

    Args:
        job: A job, or the path of its file.
        stocks: Stocks to cut in place of the job's own.
        progress: A function that is called with the length cut so far and the total.

    Returns:
        The result, which has passed the verifier.

    Raises:
        InputError: For a fault in the job or in a stock.
    """
    job = job if isinstance(job, Job) else load_job(job)
    result = verified_run(job, stocks, progress)
    if warning := crowded_out(result):
        log.warning("%s", warning)
    return result


def verified_run(
    job: Job,
    stocks: Iterable[Stock] | None = None,
    progress: Callable[[float, float], None] | None = None,
) -> Result:
    """As `run`, without its advice on the job. A study reports short targets in its own tables."""
    check_placed(job)
    if stocks is not None:
        job.check(stocks := list(stocks))
    cut = plan_offline if job.settings.mode == "offline" else _cut_online
    result = cut(job, stocks, progress)
    if faults := result.verify():
        raise RuntimeError(f"the plan failed verification, so it is not kept: {faults[0]}")
    return result


def _cut_online(
    job: Job, stocks: Sequence[Stock] | None, progress: Callable[[float, float], None] | None
) -> Result:
    stocks = job.stocks() if stocks is None else stocks
    total = sum(stock.length for stock in stocks)
    announced = None not in job.lengths()
    lengths = [stock.length if announced else None for stock in stocks]
    decisions = []
    with Line(job, lengths, fixed=True) as line:
        for stock, length in zip(stocks, lengths, strict=True):
            line.open(stock.name, length)
            line.scan(stock.length, stock.defects)
            for decision in line.decisions():
                decisions.append(decision)
                if progress:
                    progress(line.used, total)
            line.close()
            decisions += line.decisions()
    return Result(job, tuple(stocks), tuple(decisions), line.problem, line.state)


def crowded_out(result: Result) -> str | None:
    """Return a warning if a target that is only a cap went short while a filler was cut."""
    products = result.problem.products
    made = dict(zip(result.made, result.amounts, strict=True))
    fillers = [p.name for p in products if p.target is None and made[p.name]]
    short = [
        p.name
        for p, firm in zip(products, firm_orders(result.job, result.problem), strict=True)
        if p.active and made[p.name] < (p.target or 0) and not firm
    ]
    if not short or not fillers or (isinstance(result, OfflineResult) and result.chosen):
        return None
    return (
        f"{show(short[0])} is short of its target while {show(fillers[0])}, which has none, was "
        'cut. Targets are only caps in this job; set objective.targets = "first" to meet them'
    )


def solve(problem: Problem, stocks: Iterable[Stock], **options: Any) -> Result:
    """Cut stocks for a problem that was built in Python: `run(make_job(...))`.

    Args:
        problem: The products, rules and configurations, in cells.
        stocks: The stocks in the order in which they arrive, measured in cells.
        **options: The options of `make_job`, such as `planner`, `pricing` and `objective`.

    Returns:
        The result, which has passed the verifier.

    Raises:
        InputError: If the problem or a stock is impossible, or a method cannot serve it.
    """
    return run(make_job(problem, stocks, **options))
