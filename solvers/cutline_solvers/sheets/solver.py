"""The one call that turns a job into a verified plan, material by material."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial

import attrs

from cutline.errors import InputError, show
from cutline.stopping import TIME_LIMIT, Budget

from .encoding.problem import Problem, check_limits, prepare
from .methods import compile_kernels, plan_material, share_of
from .model import Job
from .piecewise.chains import make_chains
from .plan import Plan
from .result import Result
from .settings import EVOLUTIONARY, method_named, with_defaults
from .verifier import verify

Progress = Callable[[float, float], None]


def solve(
    job: Job,
    method: str = "beam",
    *,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Result:
    """Plan `job` by `beam`, or the paper's `fffws`, `bb-1`, `bb-2`, `eaet`, `eae` or `eaebb`.

    Args:
        job: what to cut. Defects, a sequence, rules for the cuts, several sizes of sheet and
            `cuts.first = "either"` need `beam`.
        method: the name of a method.
        time_limit: seconds to search, for all materials together. `beam` and the evolutionary
            methods use all of them, unless `beam` runs out of plans to try. Without it the effort
            is counted, and the same seed gives the same plan.
        seed: the seed of the search.
        progress: called with the work done and its total.

    Returns:
        The best plan found, verified. If the sheets run out, its `short` lists what is not cut.
        Ctrl-C ends the search as the time limit does.

    Raises:
        InputError: if the job passes a limit, a piece fits no sheet, or no piece can be cut.
    """
    method = method_named(method)
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    check_limits(job)
    _check_sequence(job)
    # The pieces of a material that has no stock are listed as not cut.
    materials = [name for name, material in job.materials.items() if material.rows]
    for material in materials:
        _check_before_search(job, material, method)
    if time_limit is not None:
        # The first run after installing compiles the kernels, which must not eat up the limit.
        compile_kernels(job, method)

    budget = Budget(time_limit)
    with budget.interruptible():
        plan, proven = _plan_in_turn(job, materials, method, budget, seed, progress)
    seconds = budget.seconds
    if not plan.pieces:
        raise job.error("no piece can be cut from the sheets on hand; add sheets")
    _check_min_quantities(job, plan)
    if method in EVOLUTIONARY:
        job = attrs.evolve(job, evolution=with_defaults(job.evolution, method))
    result = Result(
        job=job,
        pieces=plan.pieces,
        parts=plan.parts,
        used_sheets=plan.sheets,
        method=method,
        seed=seed,
        time_limit=time_limit,
        seconds=seconds,
        proven_optimal=proven,
        time_limit_hit=budget.stopped_by == TIME_LIMIT,
        interrupted=budget.interrupted,
    )
    if faults := verify(job, plan.pieces, plan.parts, sheets=plan.sheets, short=result.short):
        raise RuntimeError(f"the plan of method {method} failed verification: {faults[0]}")
    return result


def _check_sequence(job: Job) -> None:
    """Materials are cut one after the other, so no sequence can run through two of them."""
    materials: dict[str, str] = {}
    for name, material in job.materials.items() if job.sequence else ():
        for order in material.orders:
            if order.sequence is not None and materials.setdefault(order.group, name) != name:
                raise order.error(
                    f"the group {show(order.group)} has a sequence and several materials, which "
                    "are cut one after the other; give each material a group of its own"
                )


def _check_before_search(job: Job, material: str, method: str) -> None:
    """Raise the errors of one material now, so that no time is spent on the others first."""
    problem = prepare(job, material, fill_to_top=False)
    if method != "beam" and job.needs_parts:
        raise InputError(
            f"the method {method} knows no defects, sequence or rules for the cuts; use beam"
        )
    if method != "beam" and len(problem.frames) > 1:
        raise InputError(
            f"the method {method} knows one size of sheet and one direction of the first cut; "
            "use beam"
        )
    if job.cuts.restrict_places:
        make_chains(problem)


def _plan_in_turn(
    job: Job,
    materials: list[str],
    method: str,
    budget: Budget,
    seed: int,
    progress: Progress | None,
) -> tuple[Plan, bool]:
    """Plan one material after the other. Each gets time in proportion to its pieces."""
    counts = [sum(order.quantity for order in job.materials[name].orders) for name in materials]
    plan = Plan()
    all_proven = True
    for number, material in enumerate(materials):
        already_used = Counter(sheet.row for sheet in plan.sheets)
        problem = prepare(job, material, fill_to_top=method != "beam", already_used=already_used)
        part = share_of(budget, counts[number] / sum(counts[number:]))
        report = progress and partial(_report_progress, progress, counts, number)
        found, proven = part.watch(partial(plan_material, problem, method, part, seed), report)
        if part.stopped_by == TIME_LIMIT:
            budget.stop(TIME_LIMIT)
        if not found.pieces and all(frame.quantity is None for frame in problem.frames):
            raise job.error("no plan was found that keeps the rules for the cuts; relax them")
        all_proven &= proven and not _competes_for_stock(problem)
        plan = _joined(plan, found)
    return plan, all_proven


def _report_progress(
    progress: Progress, counts: list[int], number: int, done: float, total: float
) -> None:
    progress((sum(counts[:number]) + counts[number] * done / total) / sum(counts), 1)


def _competes_for_stock(problem: Problem) -> bool:
    """Whether earlier materials took sheets that might have made this one's plan better."""
    job = problem.job
    flawed = {job.row_of(defect) for defect in job.defects}
    return any(
        frame.row in flawed
        or job.stock[frame.row].min_quantity
        or (frame.quantity is not None and frame.quantity < problem.piece_count)
        for frame in problem.frames
        if frame.already_used
    )


def _joined(plan: Plan, later: Plan) -> Plan:
    """Append `later` to `plan`, and continue the numbering of its sheets and wagons."""
    if not plan.sheets:
        return later
    sheets = len(plan.sheets)
    wagons = max(piece.wagon or 0 for piece in plan.pieces)
    pieces = (
        attrs.evolve(piece, sheet=piece.sheet + sheets, wagon=piece.wagon and piece.wagon + wagons)
        for piece in later.pieces
    )
    return Plan(
        (*plan.sheets, *(attrs.evolve(s, number=s.number + sheets) for s in later.sheets)),
        (*plan.pieces, *pieces),
        (*plan.parts, *(attrs.evolve(part, sheet=part.sheet + sheets) for part in later.parts)),
    )


def _check_min_quantities(job: Job, plan: Plan) -> None:
    used = Counter(sheet.row for sheet in plan.sheets)
    for row, sheet in enumerate(job.stock):
        if used[row] < sheet.min_quantity:
            size = f" of {float(sheet.length):g} x {float(sheet.width):g}" * bool(job.other_sheets)
            raise job.error(
                f"the orders fit on {used[row]} sheets{size}, fewer than the {sheet.min_quantity} "
                "that must be used; lower that (sheet.min_quantity, or the bins' COPIES_MIN)"
            )
