"""Solve a job: the least material first, then the least worst-case loss for each budget."""

import math
import time
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from cutline.files import conversion
from cutline.stopping import TIME_LIMIT, Budget

from .candidates import Candidates, generate_candidates, smallest_cover
from .dominance import undominated
from .job import Job
from .methods import DualProgram, Method, PaperProgram, ThresholdSearch
from .mixes import mixed_supplies, with_losses
from .patterns import Integers, Reals, phi
from .productions import (
    TOLERANCE,
    Choice,
    Goal,
    Outcome,
    ProductionTable,
    material_of,
    worst_defects,
)
from .result import Cutting, Plan, Result
from .verification import verify

MAX_BILEVEL_PRODUCTIONS = 800
"""The method `bilevel` takes at most this many productions, as its model grows with the square."""

_DEFAULT_WORK = 10_000
"""Each budget may take this much work, which is counted from the sizes of the models solved."""
_BILEVEL_SECONDS = 600.0
"""This is the paper's limit for one solve. PuLP has no count of work that all solvers honour."""
_GIVING_BACK_PARTS = 10
"""The search that gives back needless material gets at least the work divided by this number."""


def solve(job: Job, progress: Callable[[float, float], None] | None = None) -> Result:
    """Choose the sizes to stock.

    Args:
        job: The problem and its method.
        progress: Called with the solves done and their number.

    Returns:
        The verified plans. At the time limit, and on Ctrl-C, they are the best so far, with valid
        bounds.

    Raises:
        InputError: If the job's budget or limit cannot be met, stating the least that can.
    """
    run = _Run(job)
    with run.job_allowance.interruptible():
        result = _solve(run, progress)
    if faults := verify(result):
        raise RuntimeError(f"the plan failed its own check: {'; '.join(faults)}")
    return result


def _solve(run: "_Run", progress: Callable[[float, float], None] | None) -> Result:
    job = run.job
    least = run.least_material()
    least_cells = material_of(least.choice)
    budgets, chosen = _budgets(job, least)
    defects = _defects(job, least_cells)
    method, kept = run.with_defects(defects, least_cells)

    plans: dict[int, Plan] = {}
    choice = least.choice
    for done, (budget, extra) in enumerate(sorted(budgets.items()), start=1):
        if progress:
            progress(done, len(budgets) + 1)
        # Of the time left, the job's own budget gets at least half and the others equal parts.
        left = len(budgets) + 1 - done
        begun = time.monotonic()
        allowance = run.share_of_allowance(min(left, 2) if budget == chosen else left)
        goal = Goal(len(job.small), job.max_sizes, defects, budget)
        choice, bound = method.solve(goal, with_losses(choice, run.loss), job.gap, allowance)
        if material_of(choice) > least_cells:
            allowance = run.new_allowance(
                allowance.seconds_left(), max(allowance.steps_left, run.work / _GIVING_BACK_PARTS)
            )
            no_worse = method.no_worse_than(choice, defects)
            choice = no_worse.solve(run.material_goal, choice, 0.0, allowance).choice
        plans[budget] = run.plan(Outcome(choice, bound), goal, extra, begun)

    return Result(
        job=job,
        plan=plans[chosen],
        curve=tuple(plans.values()),
        defects=defects,
        least_material=job.grid.area(least_cells),
        least_material_proven=_proven(least_cells, least.bound),
        coverage=run.candidates.coverage,
        candidates=len(run.candidates.large),
        undominated=kept,
        time_limit_hit=any(allowance.stopped_by == TIME_LIMIT for allowance in run.allowances),
        seconds=run.job_allowance.seconds,
        interrupted=run.job_allowance.interrupted,
    )


def _proven(value: float, bound: float) -> bool:
    return value - bound <= TOLERANCE * value


def _budgets(job: Job, least: Outcome) -> tuple[dict[int, float], int]:
    """Give each budget in square cells with its share of extra material, and the job's own."""
    least_cells = material_of(least.choice)
    wanted = job.extra_material or 0.0
    budgets = {
        math.floor(least_cells * (1 + Fraction(str(extra)))): extra
        for extra in sorted({0.0, wanted, *job.curve}, reverse=True)
    }
    if job.material_budget is None:
        return budgets, math.floor(least_cells * (1 + Fraction(str(wanted))))
    # The margin lets an area copied from a message or summary mean exactly that many cells.
    chosen = math.floor(
        Fraction(job.material_budget) / job.resolution**2 * (1 + Fraction(1, 2**52))
    )
    if chosen < least_cells:
        which = "that can" if _proven(least_cells, least.bound) else "found (not proven) to"
        raise job.error(
            f"material_budget {job.material_budget:.15g} is too small: the least {which} meet the "
            f"demand with max_sizes = {job.max_sizes} is {job.grid.area(least_cells)} {job.unit}^2"
        )
    budgets.setdefault(chosen, chosen / least_cells - 1)
    return budgets, chosen


def _defects(job: Job, material: int) -> int:
    """Give the number of defects, which is the paper's f. It is the same for every budget."""
    if job.defect_rate is None:
        return job.defects or 0
    try:
        cell = job.resolution * conversion(job.unit, "m")
    except ValueError as error:
        raise job.error(f"defect_rate is per square metre, but {error}; give `defects`") from None
    return round(Fraction(str(job.defect_rate)) * material * cell**2)


class _Run:
    """A run holds one job's candidates and supplies, and turns a choice among them into a plan."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.job_allowance = Budget(job.time_limit)
        self.work = _DEFAULT_WORK * job.effort
        self.allowances: list[Budget] = []
        self.material_goal = Goal(len(job.small), job.max_sizes)
        self.candidates: Candidates = generate_candidates(job)
        self.cover = smallest_cover(self.candidates, job.rotate)
        if len(self.cover) > job.max_sizes:
            raise job.error(
                f"max_sizes {job.max_sizes} is too small: the least that lets every small size "
                f"fit a stocked one is {len(self.cover)}"
            )
        pieces = self.candidates.patterns.pieces
        if (
            job.method == "bilevel"
            and (count := np.count_nonzero(pieces)) > MAX_BILEVEL_PRODUCTIONS
        ):
            raise job.error(
                f"method 'bilevel' ranks every two productions, and {count:,} exceed its limit of "
                f"{MAX_BILEVEL_PRODUCTIONS}; use the default method, or list fewer large sizes"
            )
        self.mixes = mixed_supplies(job, pieces, self.candidates.areas) if job.split else []
        self.loss: Reals = np.zeros(pieces.shape)

    def share_of_allowance(self, parts: int) -> Budget:
        """Give the allowance for one search, with one in `parts` of the time that is left."""
        if (left := self.job_allowance.seconds_left()) is not None:
            return self.new_allowance(left / parts, self.work)
        return self.new_allowance(
            _BILEVEL_SECONDS if self.job.method == "bilevel" else None, self.work
        )

    def new_allowance(self, seconds: float | None, work: float) -> Budget:
        if self.job.time_limit is not None and self.job_allowance.seconds >= self.job.time_limit:
            seconds = 0.0
        self.allowances.append(self.job_allowance.part(seconds, work))
        return self.allowances[-1]

    def table(self, sizes: Integers) -> ProductionTable:
        """List the productions on the large sizes with these row numbers."""
        pieces = np.zeros_like(self.candidates.patterns.pieces)
        pieces[sizes] = self.candidates.patterns.pieces[sizes]
        demands = np.array([size.demand for size in self.job.small], np.int64)
        return ProductionTable.build(pieces, self.candidates.areas, demands, self.loss)

    def method(self, sizes: Integers) -> Method:
        """Give the job's method, over the supplies on these large sizes."""
        job = self.job
        if not job.split and job.method == "threshold":
            return ThresholdSearch(self.table(sizes))
        mixes = [with_losses(supply, self.loss) for supply in self.mixes]
        supplies = mixes or self.table(sizes).supplies()
        if job.method == "bilevel":
            return PaperProgram(supplies, job.solver)
        return DualProgram(supplies)

    def least_material(self) -> Outcome:
        """Solve the problem without defects, starting from the smallest cover."""
        on_cover = (supply[0] for supply in self.table(np.array(self.cover)).supplies())
        most_material_first = sorted(on_cover, key=lambda each: -each.material)
        start: Choice = tuple(sorted({each.small: each for each in most_material_first}.values()))
        # Every budget is measured from this one, so it may take half of the time.
        allowance = self.share_of_allowance(parts=2)
        return self.method(self.candidates.tight).solve(self.material_goal, start, 0.0, allowance)

    def with_defects(self, defects: int, material: int) -> tuple[Method, int]:
        """Work out the loss to a defect for each production.

        Returns the method, and the number of large sizes that are not dominated.
        """
        job = self.job
        (pieces, kappa, _) = self.candidates.patterns
        areas = self.candidates.areas
        values = [
            job.grid.area(cells) if size.value is None else size.value
            for size, cells in zip(job.small, self.candidates.small.prod(axis=1), strict=True)
        ]
        self.loss = kappa * np.array(values, float)
        if job.loss_model == "phi_kappa":
            self.loss *= phi(areas, defects, material)[:, None]
        # Swapping one size of a mix changes the sheets of the others, so mixes keep them all.
        kept = np.arange(len(areas))
        if not job.split:
            kept = undominated(
                np.column_stack([areas, -pieces, np.where(pieces, self.loss, np.inf)])
            )
        return self.method(kept), len(kept)

    def plan(self, outcome: Outcome, goal: Goal, extra: float, begun: float) -> Plan:
        """Put the worst-case defects on a choice, and state it in the job's unit."""
        job = self.job
        grid = self.job.grid
        (choice, bound) = outcome
        if job.method == "bilevel":
            from .paper_models import solve_adversary

            hits = solve_adversary(choice, goal.defects or 0, job.solver)
        else:
            hits = worst_defects(choice, goal.defects or 0)
        patterns = self.candidates.patterns
        cuttings = []
        for each, hit in zip(choice, hits, strict=True):
            rotated = bool(patterns.rotated[each.large, each.small])
            sheet = self.candidates.large[each.large]
            piece = self.candidates.small[each.small][:: -1 if rotated else 1]
            cuttings.append(
                Cutting(
                    product=job.small[each.small].name,
                    sheet_length=grid.length(sheet[0]),
                    sheet_width=grid.length(sheet[1]),
                    sheets=each.sheets,
                    length=grid.length(piece[0]),
                    width=grid.length(piece[1]),
                    rotated=rotated,
                    along=int(sheet[0] // piece[0]),
                    across=int(sheet[1] // piece[1]),
                    material=grid.area(each.material),
                    kappa=float(patterns.kappa[each.large, each.small]),
                    defects=hit,
                    loss=hit * each.loss,
                )
            )
        loss = sum(cutting.loss for cutting in cuttings)
        proven = _proven(loss, bound)
        return Plan(
            extra_material=extra,
            budget=grid.area(goal.budget or 0),
            material=grid.area(material_of(choice)),
            loss=loss,
            loss_bound=loss if proven else bound,
            proven_optimal=proven,
            cuttings=tuple(cuttings),
            seconds=time.monotonic() - begun,
        )
