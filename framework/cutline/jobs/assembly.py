"""Put a job together from its parts, and refuse one that could not be cut."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from cutline.checks.structure import check_cells, check_outline, check_problem
from cutline.errors import InputError, show
from cutline.files import JobFile, TableFile
from cutline.industry.adapter import Adapter, Blank, declared
from cutline.industry.lengths import with_any_lengths
from cutline.industry.synthetic import Recipe
from cutline.jobs import limits
from cutline.jobs.blanks import check_blanks
from cutline.jobs.clock import started_at
from cutline.jobs.job import Job, Settings, naming, with_due
from cutline.jobs.materials import check_materials
from cutline.jobs.offline import check_mode
from cutline.jobs.plant import with_plant
from cutline.jobs.quality import with_quality_rules
from cutline.model import Objective, Problem
from cutline.planners.base import Planner
from cutline.plugins import KINDS, Kind, registry
from cutline.pricing.base import Pricing, cannot_pace

_EXACT_PLANNERS = ("exact", "sampled")
"""The planners that are sure to find the whole pattern that the rule `bill` asks for."""

log = logging.getLogger(__name__)


class RefusalError(InputError):
    """The chosen planner or pricing rule cannot serve the job."""


def assemble(
    file: JobFile,
    adapter: Adapter[Any],
    settings: Settings,
    objective: Objective,
    planners: Mapping[str, Planner],
    rules: Mapping[str, Pricing],
    defects: TableFile | None = None,
    recipe: Recipe | None = None,
) -> Job:
    """Build a job from its parts and check it, or raise `InputError`.

    `planners` and `rules` hold, by name, the methods that have settings of their own.
    """
    with naming(file.path):
        if objective.scrap_cost < 0:
            raise InputError(f"objective: scrap_cost must be 0 or more, not {objective.scrap_cost}")
        problem = with_any_lengths(adapter.problem(), adapter.spec, adapter.grid)
        problem = with_plant(file, adapter, problem)
        check_outline(problem)
        for name in ("defect_overhang", "reach_back"):
            check_cells("the adapter", 0, **{name: declared(adapter, name)})
        limits.check_problem(problem, adapter.grid)
        check_problem(problem)
        problem = with_quality_rules(file, adapter, problem)
        _warn_of_missing_values(file, adapter, problem)
        _warn_of_terms_without_target(file, problem)
        if objective.targets is None:
            objective = attrs.evolve(objective, targets="caps" if file.format == 1 else "first")
        check_mode(settings, problem, adapter)
        if settings.mode == "offline" and (settings.planner or settings.pricing):
            log.warning("%s: offline mode uses no planner and no pricing rule", file.path)
        settings = _with_defaults(settings, adapter, problem, rules)
        planner = _chosen("planners", str(settings.planner), planners)
        pricing = _chosen("pricing", str(settings.pricing), rules)
        if settings.mode == "online":
            _check_serves("planners", str(settings.planner), planner, problem)
            _check_serves("pricing", str(settings.pricing), pricing, problem)
            _check_horizon(settings, problem, pricing)
        job = Job(file, adapter, problem, settings, objective, planner, pricing, defects, recipe)
        blanks = adapter.blanks()
        check_blanks(file.path, adapter, blanks, problem.width)
        check_materials(job.materials, from_store=job.from_store)
        _warn_of_missing_costs(file, adapter, blanks)
        lengths = [adapter.grid.down(blank.length or 0) for blank in blanks]
        quantities = [] if settings.mode == "offline" else [blank.quantity for blank in blanks]
        limits.check_lengths(problem, lengths, quantities)
        return started_at(job, settings.start)


def _warn_of_missing_values(file: JobFile, adapter: Adapter[Any], problem: Problem) -> None:
    unpriced = [product.name for product in problem.products if product.value is None]
    if 0 < len(unpriced) < len(problem.products):
        log.warning(
            "%s: %s has no value while other products do, so it is worth its area in %s\u00b2",
            file.path,
            show(unpriced[0]),
            adapter.grid.unit,
        )


def _warn_of_missing_costs(file: JobFile, adapter: Adapter[Any], blanks: Sequence[Blank]) -> None:
    unpriced = [blank.name for blank in blanks if blank.cost is None]
    if 0 < len(unpriced) < len(blanks):
        log.warning(
            "%s: %s %s has no cost while others do, so it costs its length in %s",
            file.path,
            adapter.stock_word,
            show(unpriced[0]),
            adapter.grid.unit,
        )


def _warn_of_terms_without_target(file: JobFile, problem: Problem) -> None:
    fillers = (product for product in problem.products if product.target is None)
    if affected := [p.name for p in fillers if p.due or p.due_time or p.priority]:
        log.warning(
            "%s: %s has no target, so its `due` or `priority` has no effect; it is a filler",
            file.path,
            show(affected[0]),
        )


def _check_horizon(settings: Settings, problem: Problem, pricing: Pricing) -> None:
    """Refuse `run.horizon` wherever a `due` would be refused, since it is the default `due`."""
    if settings.horizon is None:
        return
    due = float(settings.horizon)
    if not problem.rules.continuous and due % 1:
        raise InputError(f"run.horizon counts stocks here, so it cannot be {due:g}")
    if reason := pricing.refusal(with_due(problem, due)):
        raise RefusalError(
            f"the pricing rule {show(settings.pricing)} cannot keep run.horizon: {reason}"
        )


def _with_defaults(
    settings: Settings, adapter: Adapter[Any], problem: Problem, rules: Mapping[str, Pricing]
) -> Settings:
    """Fill in the planner and the pricing rule, where the job names none."""
    planner = settings.planner
    pricing = settings.pricing
    if pricing is None and not cannot_pace(problem) and settings.horizon is None:
        pricing = adapter.default_pricing
    if planner is None:
        planner = (
            "exact" if registry().find("planners", "sampled")().refusal(problem) else "sampled"
        )
    has_no_orders = problem.stackers is None and all(
        each.target is None for each in problem.products
    )
    if pricing is None and has_no_orders:
        pricing = "value"
    if pricing is None:
        # Both name the order planner. A job that sets it up under one name gets that one.
        wholly_visible = not problem.rules.continuous and not problem.searched
        is_bill = wholly_visible and problem.stackers is None and not problem.any_lengths
        is_bill = is_bill and planner in _EXACT_PLANNERS and "shadow" not in rules
        pricing = "bill" if is_bill else "shadow"
    return attrs.evolve(settings, planner=planner, pricing=pricing)


def _chosen(kind: Kind, name: str, configured: Mapping[str, Any]) -> Any:
    return configured[name] if name in configured else registry().find(kind, name)()


def _check_serves(kind: Kind, name: str, method: Planner | Pricing, problem: Problem) -> None:
    if reason := method.refusal(problem):
        raise RefusalError(f"the {KINDS[kind]} {show(name)} cannot serve this job: {reason}")
