"""Run a study: skip what is finished, hand out the rest, and write the comparison."""

import logging
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path

from cutline.errors import InputError
from cutline.files import check_folder
from cutline.study.comparison import Comparison
from cutline.study.design import read_design
from cutline.study.identity import code_digest
from cutline.study.journal import Journal
from cutline.study.output import FILES, check_parameters, rows_of, write_study
from cutline.study.pools import Pool, open_pool
from cutline.study.runs import Loaded, Run, plan_runs, with_seed
from cutline.study.worker import Outcome, Task

_NOTE_SECONDS = 30

log = logging.getLogger(__name__)


def compare(
    study: Path | str,
    out: Path | str = "out",
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> Comparison:
    """Run the study file `study` and write its results to `out`. Raises `InputError` for a fault.

    Runs go to `workers` processes (by default one per core; 0 means this process), or to the Dask
    `scheduler` at that address. Those already finished in `out` are kept, unless `fresh`.
    `progress` is called with the number of runs done and the total.
    """
    if workers is not None and scheduler is not None:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    if workers is not None and workers < 0:
        raise InputError(f"the number of workers must be 0 or more, not {workers}")
    study, out = Path(study), Path(out)
    design, data = read_design(study)
    check_parameters(study, design.parameters)
    check_folder(out, FILES)
    runs, journal = plan_runs(design), Journal(out)
    keys, outcomes = [run.key for run in runs], {} if fresh else journal.read()
    distinct = dict(zip(keys, runs, strict=True))
    reused = sum(key in outcomes for key in keys)
    outcomes |= {k: {"error": r.loaded} for k, r in distinct.items() if isinstance(r.loaded, str)}
    # Method by method, so that the first finds each stock's bound for all the others.
    order = {method.label: index for index, method in enumerate(design.methods)}
    waiting = [run for key, run in distinct.items() if key not in outcomes]
    waiting.sort(key=lambda run: order[run.method.label])
    log.info("%d runs: %d finished earlier, %d to do", len(runs), reused, len(waiting))
    if waiting:
        bounds = {r.stock_key: outcomes.get(k, {}).get("bounds") for k, r in distinct.items()}
        known = {stock: found for stock, found in bounds.items() if found}
        report = _reporter(len(waiting), progress)
        with open_pool(workers, scheduler) as pool:
            for done, (run, outcome) in enumerate(_finish(pool, waiting, known), start=1):
                outcomes[run.key] = outcome
                if "error" not in outcome:
                    journal.add(run.key, outcome)
                report(done)
    finished = [(run, outcomes[key]) for run, key in zip(runs, keys, strict=True)]
    comparison = Comparison(
        rows_of(finished, design.parameters),
        tuple(design.parameters),
        {method.label: str(method.baseline) for method in design.methods},
        reused,
    )
    write_study(out, study, design, data, finished, comparison)
    return comparison


def _reporter(total: int, progress: Callable[[float, float], None] | None) -> Callable[[int], None]:
    """Besides calling `progress`, it leaves a line now and then, for a log that shows no bar."""
    noted = time.monotonic()

    def report(done: int) -> None:
        nonlocal noted
        if progress:
            progress(done, total)
        if time.monotonic() - noted > _NOTE_SECONDS:
            noted = time.monotonic()
            log.info("%d of %d runs done", done, total)

    report(0)
    return report


def _finish(
    pool: Pool, runs: Sequence[Run], known: dict[str, dict[str, float | None]]
) -> Iterator[tuple[Run, Outcome]]:
    """Each run with its outcome, as it ends."""
    waiting, bounds = deque(runs), defaultdict(dict, known)
    running: dict[Future[Outcome], Run] = {}
    while waiting or running:
        for _ in range(min(len(waiting), pool.capacity() - len(running))):
            run = waiting.popleft()
            assert isinstance(run.loaded, Loaded)
            job = with_seed(run.loaded.job, run.seed)
            task = Task(job, run.stocks, code_digest(job), bounds[run.stock_key])
            running[pool.submit(task)] = run
        # With a timeout, to notice workers that join, and Ctrl-C on Windows.
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            run, outcome = running.pop(future), future.result()
            bounds[run.stock_key] |= outcome.get("bounds", {})
            yield run, outcome
