"""Cut a job's stocks from first to last."""

from collections.abc import Callable, Sequence
from pathlib import Path

from cutline.horizon import Line
from cutline.job import Job, load_job
from cutline.model import Stock
from cutline.result import Result


def run(
    job: Job | Path | str,
    stocks: Sequence[Stock] | None = None,
    *,
    progress: Callable[[float, float], None] | None = None,
) -> Result:
    """Cut `stocks`, by default the job's own, online. The result has passed the verifier.

    `progress` is called with the length cut so far and the total.
    """
    job = job if isinstance(job, Job) else load_job(job)
    stocks = job.stocks() if stocks is None else stocks
    total, announced = sum(stock.length for stock in stocks), None not in job.lengths()
    lengths = [stock.length if announced else None for stock in stocks]
    decisions = []
    with Line(job, lengths) as line:
        for stock, length in zip(stocks, lengths, strict=True):
            line.open(stock.name, length)
            line.scan(stock.length, stock.defects)
            for decision in line.decisions():
                decisions.append(decision)
                if progress:
                    progress(line.used, total)
            line.close()
            decisions += line.decisions()
    result = Result(job, tuple(stocks), tuple(decisions), line.problem, line.state)
    if faults := result.verify():
        raise RuntimeError(f"the plan failed verification, so it is not kept: {faults[0]}")
    return result
