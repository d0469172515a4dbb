"""A job made of Python objects, with no job file and no plugin."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs

from cutline.checks.structure import StructureError, check_stocks
from cutline.errors import InputError, show, suggest
from cutline.files import Column, Grid, JobFile, exact
from cutline.files.sizes import Size
from cutline.industry.adapter import Adapter, Blank, Row
from cutline.jobs.assembly import assemble
from cutline.jobs.job import Job, Settings, name_of
from cutline.model import UNGRADED, Objective, Problem, Stock
from cutline.model.stock import Y
from cutline.planners.base import Planner
from cutline.pricing.base import Pricing


class Direct(Adapter[Problem]):
    """The adapter for a problem that was built in Python."""

    schema = Problem

    def __init__(self, spec: Problem, grid: Grid, stocks: Sequence[Stock] = ()) -> None:
        super().__init__(spec, grid)
        self._stocks = stocks

    @classmethod
    def sizes_on_grid(cls, spec: Problem) -> Sequence[Size]:
        return ()

    def problem(self) -> Problem:
        return self.spec

    def blanks(self) -> Sequence[Blank]:
        cell = self.grid.resolution
        return [
            Blank(s.name, s.length * cell, self.spec.width * cell, cost=s.cost)
            for s in self._stocks
        ]

    def defect_file(self) -> None:
        return None

    def defect_columns(self) -> Sequence[Column]:
        return (*super().defect_columns(), Column("grade"))

    def grade(self, row: Row) -> int:
        name = row.get("grade")
        grades = self.spec.grades
        if name is not None and name not in grades:
            raise ValueError(f"unknown grade {show(name)}; {suggest(name, grades)}")
        return UNGRADED if name is None else grades.index(name)


def make_job(
    problem: Problem,
    stocks: Iterable[Stock],
    *,
    planner: Planner | str | None = None,
    pricing: Pricing | str | None = None,
    objective: Objective | None = None,
    settings: Settings | None = None,
    unit: str = "mm",
    resolution: float | Fraction = 1,
    name: str = "Python job",
) -> Job:
    """Build and check a job from Python objects, for any call that takes a job.

    Args:
        problem: The products, rules and configurations, in cells.
        stocks: The stocks in the order in which they arrive, measured in cells.
        planner: A name, or an object, which need not be registered. The default is as in a job
            file.
        pricing: A pricing rule, as a name or an object.
        objective: By default, the targets first and then the most value.
        settings: The seed, the deadline and the like.
        unit: The unit of the lengths in results.
        resolution: The length of one cell in `unit`.
        name: The title of the report.

    Returns:
        The job.

    Raises:
        InputError: If the problem or a stock is impossible, or a method cannot serve it.
    """
    stocks = tuple(stocks)
    settings = settings or Settings()
    objective = objective or Objective()
    _check_arguments(problem, stocks)
    keys = {"format": 2, "adapter": "python", "unit": unit, "resolution": exact(resolution)}
    file = JobFile(Path(name), keys)
    # Through the reader of job files, which knows what each key may be.
    objective = file.parse_part(_keys(objective), Objective, "objective")
    settings = file.parse_part(_keys(settings), Settings, "run")
    planner_name, planners = name_and_object(planner or settings.planner, Planner)
    pricing_name, rules = name_and_object(pricing or settings.pricing, Pricing)
    settings = attrs.evolve(settings, planner=planner_name, pricing=pricing_name)
    job = assemble(file, Direct(problem, file.grid, stocks), settings, objective, planners, rules)
    job = attrs.evolve(job, given=stocks)
    job.stocks()
    return job


def _keys(section: Objective | Settings) -> dict[str, Any]:
    return attrs.asdict(section, filter=lambda _, value: value is not None)


def _check_arguments(problem: Problem, stocks: Sequence[Stock]) -> None:
    if not isinstance(problem, Problem) or problem.searched:
        raise StructureError("give a `Problem` that lists its configurations")
    check_stocks(problem, stocks, "stock")
    for stock in stocks:
        if (stock.defects[:, Y] >= problem.width).any():
            raise StructureError(
                f"stock {show(stock.name)}: a defect lies beyond the width of {problem.width}"
            )


def name_and_object(method: Any, kind: type) -> tuple[str | None, dict[str, Any]]:
    """Return a method's name and, if the method is an object, a mapping from that name to it."""
    if method is None or isinstance(method, str):
        return method, {}
    if not isinstance(method, kind):
        raise InputError(f"expected a name or an instance of `{kind.__name__}`, not {show(method)}")
    name = name_of(method)
    return name, {name: method}
