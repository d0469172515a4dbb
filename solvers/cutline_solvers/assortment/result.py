"""What a solve returns. Lengths are in the job's unit, and areas in that unit squared."""

from collections import Counter
from pathlib import Path
from typing import Any

from attrs import frozen

from cutline.files import write_results
from cutline_solvers.seam import presenter

from .job import Job

FILES = ("sizes.csv", "cuttings.csv", "curve.csv", "curve_cuttings.csv", "report.html")

_COVERAGE = {
    "listed": "every listed large size",
    "all": "every large size that the range and its step allow",
    "spaced": "sheet sides that just hold a row of pieces, and others at most 0.5% apart",
    "tight": "the tight large sizes only, those that no smaller sheet matches in yield",
}


@frozen
class Cutting:
    """A cutting makes one small size from sheets of one large size, in a grid of equal pieces.

    Attributes:
        product: The name of the small size.
        sheet_length: The length of the large size.
        sheet_width: The width of the large size.
        sheets: The number of sheets that are cut in this way.
        length: The piece's size along the sheet's length, after any rotation.
        width: The piece's size across the sheet.
        rotated: Whether the piece is turned.
        along: Pieces along the sheet's length.
        across: Pieces across its width.
        material: The area of these sheets.
        kappa: The share of the sheet in which a defect spoils a piece.
        defects: How many of these sheets have a defect in the worst case.
        loss: What those defects are expected to cost.
    """

    product: str
    sheet_length: float
    sheet_width: float
    sheets: int
    length: float
    width: float
    rotated: bool
    along: int
    across: int
    material: float
    kappa: float
    defects: int
    loss: float


@frozen
class Plan:
    """A plan is the assortment with the least worst-case loss within one budget.

    Attributes:
        extra_material: The paper's omega: the budget is the least material times one plus this.
        budget: The most material allowed.
        material: The area of all sheets.
        loss: The expected loss in the worst case, as an area or a value.
        loss_bound: A lower bound on the loss of any plan within the budget, on the covered sizes.
        proven_optimal: Whether the loss meets that bound.
        cuttings: What to cut from which sheets.
        seconds: The time of this solve.
    """

    extra_material: float
    budget: float
    material: float
    loss: float
    loss_bound: float
    proven_optimal: bool
    cuttings: tuple[Cutting, ...]
    seconds: float

    @property
    def gap(self) -> float:
        """The share of the loss that a better plan could still save."""
        return 1 - self.loss_bound / self.loss if self.loss else 0.0

    @property
    def sizes(self) -> dict[tuple[float, float], int]:
        """The sheets to stock of each (length, width)."""
        sheets: Counter[tuple[float, float]] = Counter()
        for cutting in self.cuttings:
            sheets[cutting.sheet_length, cutting.sheet_width] += cutting.sheets
        return dict(sorted(sheets.items()))


@frozen
class Result:
    """A result holds the plan for the job's budget, and the plans of the whole trade-off curve.

    Attributes:
        job: The job that was solved.
        plan: The plan for the job's own budget.
        curve: The plans by rising budget. They start at the least material and include `plan`.
        defects: The number of defects, which is the same for every budget.
        least_material: The optimum without defects.
        least_material_proven: Whether that is proven.
        coverage: The sizes that proofs cover: `listed`, `all`, `spaced` or `tight`.
        candidates: How many large sizes that is.
        undominated: How many of them no other size beats.
        time_limit_hit: Whether the clock ended a search.
        seconds: The time of all solves.
        interrupted: Whether Ctrl-C ended a search.
    """

    job: Job
    plan: Plan
    curve: tuple[Plan, ...]
    defects: int
    least_material: float
    least_material_proven: bool
    coverage: str
    candidates: int
    undominated: int
    time_limit_hit: bool
    seconds: float
    interrupted: bool = False

    @property
    def proven_optimal(self) -> bool:
        """Whether the plan is proven best, and so is the least material it is measured from."""
        return self.plan.proven_optimal and self.least_material_proven

    @property
    def proof_covers(self) -> str:
        """In words, the large sizes among which bounds and proofs hold."""
        return f"{_COVERAGE[self.coverage]}, on a grid of {self.job.rounding.cell}"

    def reduction(self, plan: Plan) -> float:
        """The share of the least-material plan's loss that `plan` avoids."""
        return 1 - plan.loss / self.curve[0].loss if self.curve[0].loss else 0.0

    def _figures(self, plan: Plan) -> dict[str, Any]:
        return {
            "extra_material": plan.extra_material,
            "budget": plan.budget,
            "material": plan.material,
            "extra_used": plan.material / self.least_material - 1,
            "loss": plan.loss,
            "loss_reduction": self.reduction(plan),
            "loss_bound": plan.loss_bound,
            "gap": plan.gap,
            "proven_optimal": plan.proven_optimal,
        }

    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        job = self.job
        made: Counter[str] = Counter()
        for cutting in self.plan.cuttings:
            made[cutting.product] += cutting.sheets * cutting.along * cutting.across
        settings = (
            *("method", "solver", "max_sizes", "defect_rate", "loss_model", "rotate", "split"),
            *("candidates", "gap", "effort", "time_limit"),
        )
        return {
            "unit": job.unit,
            **self._figures(self.plan),
            "proven_optimal": self.proven_optimal,
            "loss_unit": f"{job.unit}^2" if job.small[0].value is None else "value",
            "sizes": [
                {"length": length, "width": width, "sheets": sheets}
                for (length, width), sheets in self.plan.sizes.items()
            ],
            "made": dict(made),
            "defects": self.defects,
            "least_material": self.least_material,
            "least_material_proven": self.least_material_proven,
            "coverage": self.coverage,
            "proof_covers": self.proof_covers,
            "candidates": self.candidates,
            "undominated": self.undominated,
            "curve": [self._figures(plan) for plan in self.curve],
            "time_limit_hit": self.time_limit_hit,
            "interrupted": self.interrupted,
            "seconds": round(self.seconds, 3),
            "settings": {name: getattr(job, name) for name in settings}
            | {"resolution": job.grid.length(1)},
            "rounded": list(job.rounding.changes),
        }

    def write(self, folder: Path | str) -> Path:
        """Write the tables, `summary.json` and `report.html`, whole or not at all."""
        return write_results(folder, self.summary(), presenter(__name__).report_files(self))

    def __str__(self) -> str:
        return presenter(__name__).report_text(self)
