"""Plan one material: choose the searches that its job needs, and share the budget among them."""

from cutline.stopping import TIME_LIMIT, Budget

from .encoding.first_fit import first_fit
from .encoding.layout import OPENS, SHEET, Found
from .encoding.problem import OneSize, Problem, on_one_size, prepare
from .model import Job, Order, Sheet
from .paper.branch import best_sheets, best_stripes
from .paper.evolve import evolve
from .piecewise import search as piecewise
from .piecewise.chains import Chains, make_chains
from .piecewise.from_layout import path_of
from .piecewise.nodes import Records
from .piecewise.tree import cut_tree
from .plan import Plan
from .settings import EVOLUTIONARY, Evolution, with_defaults
from .stackwise import search as stackwise

WARM_START_FROM = 100
"""From this many pieces on, `piecewise` starts from plans that `stackwise` has found.

Below it, `piecewise` is as good on its own: see `tests/benchmarks/bench_sheets_beams.py`.
"""
_WARM_START_SHARE = 0.5
"""This share of the budget goes to those first plans."""

_WARM_UP = Job(
    Sheet(5, 5), [Order("warm-up", 2, 3, 5)], evolution=Evolution(population=2, patience=2)
)
_MOST_WARM_STARTS = 2
"""At most this many frames get such a plan."""


def compile_kernels(job: Job, method: str) -> None:
    """Run the searches that `job` may need on a tiny job, so that Numba compiles them now."""
    problem = prepare(_WARM_UP, "", fill_to_top=False)
    if not job.needs_parts:
        _layout(problem, on_one_size(problem, problem.frames[0]), method, Budget(), 0, 1.0)
    simple = not job.other_sheets and job.cuts.first != "either" and job.sheet.quantity is None
    if method == "beam" and (job.needs_parts or not simple):
        piecewise.compile_kernels(make_chains(problem))


def plan_material(problem: Problem, method: str, budget: Budget, seed: int) -> tuple[Plan, bool]:
    """Find the best plan that `method` can, and say whether it is proven optimal.

    The plan may be partial, or empty.
    """
    chains = make_chains(problem)
    if method != "beam" or _is_simple(problem):
        one_size = on_one_size(problem, problem.frames[0])
        layout, proven = _layout(problem, one_size, method, budget, seed, 1.0)
        path: Records | None = path_of(problem, chains, one_size, layout)
    else:
        warm_starts = _warm_starts(problem, chains, budget, seed)
        effort = 1 - _WARM_START_SHARE if warm_starts else 1.0
        rest = share_of(budget, 1.0) if warm_starts else budget
        path, proven = piecewise.search(chains, rest, seed, warm_starts, effort)
        if rest.stopped_by == TIME_LIMIT:
            budget.stop(TIME_LIMIT)
    if path is None or len(path) == 1:
        return Plan(), proven
    return cut_tree(problem, chains, path), proven


def share_of(budget: Budget, share: float) -> Budget:
    """Make a budget with a share of the time that is left. Ctrl-C ends it along with `budget`."""
    if budget.time_limit is None:
        return budget.part(None, None)
    return budget.part(max(share * (budget.time_limit - budget.seconds), 1e-9), None)


def _is_simple(problem: Problem) -> bool:
    """Say whether `stackwise` can plan the problem alone, and the stock is sure to last."""
    frame, *others = problem.frames
    if others or problem.job.needs_parts:
        return False
    if frame.quantity is None:
        return True
    one_size = on_one_size(problem, frame)
    layout = first_fit(one_size.instance, one_size.start)
    return int((layout[:, OPENS] == SHEET).sum()) <= frame.quantity


def _warm_starts(problem: Problem, chains: Chains, budget: Budget, seed: int) -> list[Records]:
    """Make plans for `piecewise` to start from, each on one of the frames that look cheapest."""
    if problem.job.needs_parts or problem.piece_count < WARM_START_FROM:
        return []
    table = chains.frames
    areas = table["length"] * table["width"].astype(float)
    # A row that cannot supply half of the job makes a poor beginning, unless no other can.
    scarce = table["quantity"] * areas < chains.areas.sum() / 2
    usable = [n for n in range(len(table)) if chains.fits[:, n].all() and table["quantity"][n]]
    usable.sort(key=lambda n: (scarce[n], table["cost"][n] / areas[n], -areas[n]))
    chosen = usable[:_MOST_WARM_STARTS]
    paths = []
    for done, index in enumerate(chosen):
        effort = _WARM_START_SHARE / len(chosen)
        part = share_of(budget, effort / (1 - done * effort))
        one_size = on_one_size(problem, problem.frames[index])
        found = _layout(problem, one_size, "beam", part, seed, effort)
        paths.append(path_of(problem, chains, one_size, found.layout))
    return paths


def _layout(
    problem: Problem, one_size: OneSize, method: str, budget: Budget, seed: int, effort: float
) -> Found:
    """Run one of the searches that know a single size of sheet."""
    job = problem.job
    instance = one_size.instance
    start = one_size.start
    if method == "beam":
        return stackwise.search(instance, start, budget, seed, job.fourth_cut, effort)
    if method == "bb-1":
        return best_stripes(instance, start, budget)
    if method == "bb-2":
        return best_sheets(instance, start, budget)
    if method in EVOLUTIONARY:
        settings = with_defaults(job.evolution, method)
        return evolve(instance, start, budget, seed, settings, method == "eaet")
    return Found(first_fit(instance, start))
