"""Run a study: skip what is finished, hand out the rest, and write the comparison."""

import logging
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any

from cutline.errors import InputError, show
from cutline.files import check_folder
from cutline.study.comparison import Comparison
from cutline.study.design import read_design
from cutline.study.given import as_keys
from cutline.study.identity import code_digest
from cutline.study.journal import RunLog
from cutline.study.output import FILES, check_parameters, rows_of, write_study
from cutline.study.pools import Pool, open_pool
from cutline.study.runs import Loaded, Run, plan_runs, with_seed
from cutline.study.worker import Outcome, Task
from cutline.terminal import debugging

_NOTE_SECONDS = 30
"""The seconds between two lines on progress in the log."""

log = logging.getLogger(__name__)


def compare(
    study: Path | str | Mapping[str, Any],
    out: Path | str = "out",
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    progress: Callable[[float, float], None] | None = None,
) -> Comparison:
    """Cut the same stocks with several methods, and write the comparison.

    Args:
        study: The path of a study file, or its keys as a mapping, whose paths are relative to the
            working folder. In a mapping, a planner or pricing rule may be an object, and
            `planners` and `pricing` may map labels to objects or names.
        out: The folder for the results. Runs that were finished there are reused, if their code
            and settings can be fingerprinted and have not changed.
        workers: The number of processes; by default one per core. 0 means this process, which
            also cuts with any method that another could not import.
        scheduler: The address of a Dask scheduler, in place of `workers`.
        fresh: Repeat finished runs too.
        progress: Called with the number of runs done and the total.

    Returns:
        Every run, those that failed too.

    Raises:
        InputError: For a fault in the study or one of its jobs, before the first run.
        ConnectionError: If the Dask cluster is lost.
    """
    if workers is not None and scheduler is not None:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    if workers is not None and workers < 0:
        raise InputError(f"the number of workers must be 0 or more, not {workers}")
    given, objects = as_keys(study) if isinstance(study, Mapping) else (None, {})
    study = Path("study" if isinstance(study, Mapping) else study)
    out = Path(out)
    design, data = read_design(study, given)
    check_parameters(study, design.parameters)
    check_folder(out, FILES)
    runs = plan_runs(design, objects, here=workers == 0)
    run_log = RunLog(out)
    _note_unreusable(runs)
    keys = [run.key for run in runs]
    outcomes = {} if fresh else run_log.read()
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
        shown = set()
        with open_pool(workers, scheduler) as pool:
            for done, (run, outcome) in enumerate(_finish(pool, waiting, known), start=1):
                outcomes[run.key] = outcome
                if "error" not in outcome and run.reusable:
                    run_log.add(run.key, outcome)
                if "traceback" in outcome and debugging() and run.method.label not in shown:
                    shown.add(run.method.label)
                    log.warning("%s failed:\n%s", show(run.method.label), outcome["traceback"])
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


def _note_unreusable(runs: Sequence[Run]) -> None:
    loaded = (run for run in runs if isinstance(run.loaded, Loaded))
    for label in dict.fromkeys(run.method.label for run in loaded if not run.reusable):
        log.info("%s cannot be fingerprinted, so its runs are never reused", show(label))


def _reporter(total: int, progress: Callable[[float, float], None] | None) -> Callable[[int], None]:
    """Return a function that calls `progress`, and now and then also logs a line."""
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
    """Yield each run with its outcome as it ends. Later runs reuse the bounds of earlier ones."""
    waiting = deque(runs)
    bounds = defaultdict(dict, known)
    running: dict[Future[Outcome], Run] = {}
    while waiting or running:
        for _ in range(min(len(waiting), pool.capacity() - len(running))):
            run = waiting.popleft()
            assert isinstance(run.loaded, Loaded)
            job = with_seed(run.loaded.job, run.seed)
            scored = run.source.family is not None
            task = Task(job, run.stocks, code_digest(job), bounds[run.stock_key], scored)
            running[pool.submit(task)] = run
        # With a timeout, to notice workers that join, and Ctrl-C on Windows.
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            run = running.pop(future)
            outcome = future.result()
            bounds[run.stock_key] |= outcome.get("bounds", {})
            yield run, outcome
