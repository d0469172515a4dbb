"""The one call that turns a job into a verified plan."""

import math
from collections.abc import Callable

import attrs

from cutline.errors import InputError

from .branch import best_sheets, best_stripes
from .control import Control, Found, supervise
from .evolve import evolve
from .first_fit import first_fit
from .model import Job, Order, Sheet
from .problem import Problem, place, prepare
from .result import Result
from .search import search
from .settings import EVOLUTIONARY, Evolution, method_named, settled
from .verifier import verify

_WARM_UP = Job(
    Sheet(5, 5), [Order("warm-up", 2, 3, 5)], evolution=Evolution(population=2, patience=2)
)


def solve(
    job: Job,
    method: str = "beam",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[float, float], None] | None = None,
) -> Result:
    """Plan `job` by `beam`, or the paper's `fffws`, `bb-1`, `bb-2`, `eaet`, `eae` or `eaebb`.

    With no `time_limit` (seconds), the effort is counted and the same seed gives the same plan.
    With one, `beam` and the evolutionary methods use all of it, unless `beam` runs out of plans to
    try. The limit and Ctrl-C both return the best plan so far. `progress` is called with the work
    done and its total.
    """
    method = method_named(method)
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    problem = prepare(job, fill_to_top=method != "beam")
    if time_limit is not None:
        # The first run after installing compiles the kernels, which must not eat up the limit.
        _run(prepare(_WARM_UP, fill_to_top=False), method, Control())

    control = Control(seed, time_limit)
    found = supervise(lambda: _run(problem, method, control), control, progress)
    seconds = control.seconds
    pieces = place(problem, found.layout)
    if faults := verify(job, pieces):
        raise RuntimeError(f"the plan of method {method} failed verification: {faults[0]}")
    if method in EVOLUTIONARY:
        job = attrs.evolve(job, evolution=settled(job.evolution, method))
    return Result(
        job=job,
        pieces=pieces,
        method=method,
        seed=seed,
        time_limit=time_limit,
        seconds=seconds,
        proven_optimal=found.proven_optimal,
        time_limit_hit=control.time_limit_hit,
        interrupted=control.interrupted,
    )


def _run(problem: Problem, method: str, control: Control) -> Found:
    book, start, job = problem.book, problem.start, problem.job
    if method == "beam":
        return search(book, start, control, job.fourth_cut)
    if method == "bb-1":
        return best_stripes(book, start, control)
    if method == "bb-2":
        return best_sheets(book, start, control)
    if method in EVOLUTIONARY:
        return evolve(book, start, control, settled(job.evolution, method), method == "eaet")
    return Found(first_fit(book, start))
