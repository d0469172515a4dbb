"""A job, loaded: the adapter's problem and stocks, and the methods chosen to cut them."""

import contextlib
import copy
import logging
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from attrs import field, frozen

from cutline import limits
from cutline.adapter import Adapter
from cutline.errors import InputError, show, suggest
from cutline.files import Grid, JobFile, TableFile, non_negative, positive
from cutline.model import Floats, Objective, Problem, Stock
from cutline.planners.base import Planner
from cutline.plugins import KINDS, Kind, registry
from cutline.pricing.base import Pricing
from cutline.stocks import generate_rows, read_stocks, stocks_from_rows
from cutline.synthetic import Recipe

_SECTIONS = ("adapter", "run", "objective", "planner", "pricing", "generate")


log = logging.getLogger(__name__)


class RefusalError(InputError):
    """The chosen planner or pricing rule cannot serve the job."""


@frozen
class Settings:
    """A job's `[run]` section. In a loaded job, the planner and pricing rule are filled in."""

    planner: str | None = None
    pricing: str | None = None
    seed: int = field(default=0, validator=non_negative)
    commit: int = field(default=1, validator=positive)
    """Cuts committed per decision, where the stock is not wholly visible."""
    deadline: float = field(default=3.0, validator=positive)
    """Seconds per decision."""


@frozen(eq=False)
class Job:
    """Everything needed to cut. Make one with `load_job`."""

    file: JobFile
    adapter: Adapter[Any]
    problem: Problem
    settings: Settings
    objective: Objective
    planner: Planner
    pricing: Pricing
    defects: TableFile | None
    recipe: Recipe | None
    """Set where the defects are synthetic, from `[generate]`."""

    @property
    def grid(self) -> Grid:
        return self.adapter.grid

    def lengths(self) -> list[int | None]:
        """The length in cells of each stock that the job announces."""
        blanks = self.adapter.blanks()
        return [None if each.length is None else self.grid.down(each.length) for each in blanks]

    def stocks(self) -> list[Stock]:
        """Read or generate the stocks and their defects."""
        if self.recipe is not None:
            with _naming(self.file.path, "generate: "):
                rows = generate_rows(self.adapter, self.recipe, self.settings.seed)
            stocks = stocks_from_rows(self.adapter, rows)
        elif self.defects is not None:
            stocks = read_stocks(self.adapter, self.defects)
        else:
            stocks = stocks_from_rows(self.adapter, [])
        with _naming(self.file.path):
            if not any(stock.length for stock in stocks):
                raise InputError(f"nothing to cut: give the {self.adapter.stock_word} a length")
            limits.check_lengths(self.problem, [stock.length for stock in stocks])
        return stocks

    def values(self, problem: Problem) -> Floats:
        """Each product's value: its own, else its area in the job's unit squared."""
        area = self.grid.area
        return np.array(
            [area(p.area) if p.value is None else p.value for p in problem.products], float
        )

    def worth(self, problem: Problem, cells: int) -> Floats:
        """What a piece adds to the objective, in a window of at most `cells` length."""
        values, areas = self.values(problem), np.array([p.area for p in problem.products], float)
        if self.objective.order == "value":
            return np.asarray(values + self.objective.scrap_cost * self.grid.area(1) * areas)
        # All the value in a window weighs less than one cell of scrap, so it only breaks ties.
        most = (values / areas).max() * problem.width * max(1, cells)
        return np.asarray(areas + values / (2 * most or 1.0))


def load_job(
    source: Path | str | Mapping[str, Any],
    *,
    defects: Path | str | None = None,
    planner: str | None = None,
    pricing: str | None = None,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Job:
    """Load a job file, or the same keys as a mapping. Raises `InputError` for any fault.

    `overrides` replaces keys by their dotted names, such as `{"line.look_ahead": 6000}`. An entry
    of a list goes by its name: `{"products.Door.target": 400}`.
    """
    file = (
        JobFile(Path("job"), dict(source)) if isinstance(source, Mapping) else JobFile.read(source)
    )
    chosen = {"run.planner": planner, "run.pricing": pricing, "run.seed": seed}
    changes = {**(overrides or {}), **{k: v for k, v in chosen.items() if v is not None}}
    with _naming(file.path):
        file = _overridden(file, changes)
        if not isinstance(name := file.data.get("adapter"), str):
            known = ", ".join(registry().offers("adapters"))
            raise InputError(f"the key 'adapter' must name an industry: one of {known}")
        industry = registry().find("adapters", name)
    adapter = industry(file.parse(industry.schema, without=_SECTIONS), file.grid)
    settings = file.parse_part(file.data.get("run", {}), Settings, "run")
    objective = file.parse_part(file.data.get("objective", {}), Objective, "objective")
    planners, rules = _methods(file, "planners", "planner"), _methods(file, "pricing", "pricing")
    recipe = None
    if "generate" in file.data:
        recipe = file.parse_part(file.data["generate"], Recipe, "generate")
    with _naming(file.path):
        if objective.scrap_cost < 0:
            raise InputError(f"objective: scrap_cost must be 0 or more, not {objective.scrap_cost}")
        problem, table = adapter.problem(), adapter.defect_file()
        limits.check_problem(problem, adapter.grid)
        unpriced = [product.name for product in problem.products if product.value is None]
        if 0 < len(unpriced) < len(problem.products):
            log.warning(
                "%s: %s has no value while other products do, so it is worth its area in %s\u00b2",
                file.path,
                show(unpriced[0]),
                adapter.grid.unit,
            )
        settings = _with_defaults(settings, adapter, problem)
        if defects is not None:
            table = attrs.evolve(table, path=Path(defects)) if table else TableFile(Path(defects))
        job = Job(
            file,
            adapter,
            problem,
            settings,
            objective,
            _chosen("planners", str(settings.planner), planners, problem),
            _chosen("pricing", str(settings.pricing), rules, problem),
            table,
            recipe if defects is None else None,
        )
        limits.check_lengths(problem, [length or 0 for length in job.lengths()])
    return job


@contextlib.contextmanager
def _naming(path: Path, where: str = "") -> Iterator[None]:
    """Put the job file's name before a message that names no file yet."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if message.startswith(f"{path}: ") or ", row " in message:
            raise
        raise type(error)(f"{path}: {where}{message}") from None


def _overridden(file: JobFile, changes: Mapping[str, Any]) -> JobFile:
    data = copy.deepcopy(file.data)
    for dotted, value in changes.items():
        *sections, last = dotted.split(".")
        target: Any = data
        for section in sections:
            if isinstance(target, list):
                target = {str(e.get("name")): e for e in target if isinstance(e, dict)}
                if section not in target:
                    hint = suggest(section, target)
                    raise InputError(f"cannot set {show(dotted)}: no entry {show(section)}; {hint}")
            if isinstance(target, dict):
                target = target.setdefault(section, {})
        if not isinstance(target, dict):
            raise InputError(f"cannot set {show(dotted)}: {show(sections[-1])} is not a section")
        target[last] = copy.deepcopy(value)
    return JobFile(file.path, data)


def _methods(file: JobFile, kind: Kind, section: str) -> dict[str, Any]:
    """Every method that the job has settings for, so that a misspelt one is never passed over."""
    tables = file.data.get(section, {})
    if not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
        raise InputError(
            f"{file.path}: [{section}.NAME] holds the settings of one {KINDS[kind]}; "
            f'choose it under [run], as {section} = "NAME"'
        )
    methods = {}
    for name, table in tables.items():
        with _naming(file.path, f"{section}: "):
            method = registry().find(kind, name)
            if not attrs.has(method):
                raise InputError(f"{show(name)} has no settings")
        methods[name] = file.parse_part(table, method, f"{section}.{name}")
    return methods


def _with_defaults(settings: Settings, adapter: Adapter[Any], problem: Problem) -> Settings:
    planner, pricing = settings.planner, settings.pricing or adapter.default_pricing
    if planner is None:
        planner = (
            "exact" if registry().find("planners", "sampled")().refusal(problem) else "sampled"
        )
    if pricing is None:
        pricing = "shadow" if any(p.target is not None for p in problem.products) else "value"
    return attrs.evolve(settings, planner=planner, pricing=pricing)


def _chosen(kind: Kind, name: str, configured: Mapping[str, Any], problem: Problem) -> Any:
    method = configured[name] if name in configured else registry().find(kind, name)()
    if reason := method.refusal(problem):
        raise RefusalError(f"the {KINDS[kind]} {show(name)} cannot serve this job: {reason}")
    return method
