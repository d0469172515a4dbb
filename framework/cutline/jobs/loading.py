"""Read a job file into a `Job`."""

import copy
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from cutline.errors import InputError, show, suggest
from cutline.files import Grid, JobFile, TableFile
from cutline.industry.synthetic import Recipe
from cutline.jobs.assembly import assemble
from cutline.jobs.direct import name_and_object
from cutline.jobs.job import Job, Settings, naming
from cutline.jobs.plant import plant_sections
from cutline.model import Objective
from cutline.planners.base import Planner
from cutline.plugins import KINDS, Kind, registry
from cutline.pricing.base import Pricing

_SECTIONS = ("adapter", "run", "objective", "planner", "pricing", "generate")
"""The keys of a job file that the framework reads, and that no adapter sees."""

log = logging.getLogger(__name__)


def load_job(
    source: Path | str | Mapping[str, Any] | JobFile,
    *,
    defects: Path | str | None = None,
    planner: Planner | str | None = None,
    pricing: Pricing | str | None = None,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Job:
    """Load and check a job.

    Args:
        source: The path of a job file, or the same keys as a mapping or a `JobFile`.
        defects: A defect table in place of the job's own defects.
        planner: A planner in place of the job's: a name, or an object, which need not be
            registered.
        pricing: A pricing rule in place of the job's, as a name or an object.
        seed: A seed in place of the job's.
        overrides: Keys to replace, by their dotted names, such as `{"line.look_ahead": 6000}`.
            An entry of a list goes by its name: `{"products.Door.target": 400}`.

    Returns:
        The job. Its defects are read when `stocks` is called.

    Raises:
        InputError: For any fault in the job or its tables.
    """
    if isinstance(source, Mapping):
        source = JobFile(Path("job"), dict(source))
    file = source if isinstance(source, JobFile) else JobFile.read(source)
    planner_name, planners = name_and_object(planner, Planner)
    pricing_name, rules = name_and_object(pricing, Pricing)
    chosen = {"run.planner": planner_name, "run.pricing": pricing_name, "run.seed": seed}
    changes = {**(overrides or {}), **{k: v for k, v in chosen.items() if v is not None}}
    job = job_from(file, changes, defects, planners, rules)
    # The keys must load again without the objects, as they do when a live line gains a product.
    if planners.keys() - registry().offers("planners").keys():
        del job.file.data["run"]["planner"]
    if rules.keys() - registry().offers("pricing").keys():
        del job.file.data["run"]["pricing"]
    return job


def job_from(
    file: JobFile,
    changes: Mapping[str, Any],
    defects: Path | str | None,
    own_planners: Mapping[str, Planner],
    own_rules: Mapping[str, Pricing],
) -> Job:
    """Load a job as `load_job` does. `own_planners` and `own_rules` hold method objects by name."""
    with naming(file.path):
        file = _overridden(file, changes)
        if not isinstance(name := file.data.get("adapter"), str):
            known = ", ".join(registry().offers("adapters"))
            raise InputError(f"the key 'adapter' must name an industry: one of {known}")
        industry = registry().find("adapters", name)
    settings = file.parse_part(file.data.get("run", {}), Settings, "run")
    offline = settings.mode == "offline"
    others = (*_SECTIONS, *plant_sections(industry.schema))
    spec = file.parse(industry.schema, without=others, materials=offline, offline=offline)
    objective = file.parse_part(file.data.get("objective", {}), Objective, "objective")
    planners = {**_methods(file, "planners", "planner"), **own_planners}
    rules = {**_methods(file, "pricing", "pricing"), **own_rules}
    recipe = None
    if "generate" in file.data:
        recipe = file.parse_part(file.data["generate"], Recipe, "generate")

    def build(grid: Grid) -> Job:
        adapter = industry(spec, grid)
        with naming(file.path):
            table = adapter.defect_file()
        if defects is not None:
            table = attrs.evolve(table, path=Path(defects)) if table else TableFile(Path(defects))
        drawn = recipe if defects is None else None
        return assemble(file, adapter, settings, objective, planners, rules, table, drawn)

    job = file.on_grid(industry.sizes_on_grid(spec), build)
    if job.rounding:
        log.warning("%s: %s", file.path, job.rounding)
    return job


def _overridden(file: JobFile, changes: Mapping[str, Any]) -> JobFile:
    data = copy.deepcopy(file.data)
    for dotted, value in changes.items():
        *sections, last = dotted.split(".")
        target: Any = data
        for section in sections:
            if isinstance(target, str):
                raise InputError(
                    f"cannot set {show(dotted)}: {show(target)} is not a section; "
                    "if it is a table, edit that file"
                )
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
    """Build every method that the job has settings for.

    Those that are not chosen are built too, so that a misspelt name or key is always reported.
    """
    tables = file.data.get(section, {})
    if not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
        raise InputError(
            f"{file.path}: [{section}.NAME] holds the settings of one {KINDS[kind]}; "
            f'choose it under [run], as {section} = "NAME"'
        )
    methods = {}
    for name, table in tables.items():
        with naming(file.path, f"{section}: "):
            method = registry().find(kind, name)
            if not attrs.has(method):
                raise InputError(f"{show(name)} has no settings")
        methods[name] = file.parse_part(table, method, f"{section}.{name}")
    return methods
