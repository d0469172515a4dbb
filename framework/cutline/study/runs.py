"""Expand a design into its runs. Every job is loaded and checked before the first run starts."""

import contextlib
import itertools
import json
import tempfile
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from attrs import frozen

from cutline.errors import InputError, show
from cutline.files import JobFile
from cutline.jobs.assembly import RefusalError
from cutline.jobs.direct import name_and_object
from cutline.jobs.job import Job
from cutline.jobs.loading import job_from
from cutline.model import Stock
from cutline.planners.base import Planner
from cutline.plugins import registry
from cutline.pricing.base import Pricing
from cutline.study.design import Design, Method, Source, matches
from cutline.study.given import Objects
from cutline.study.identity import digest, forget_code, method_digest, problem_digest, stock_digest

_METHOD_KEYS = ("planner.", "pricing.", "run.", "objective.")
"""Keys with these prefixes cannot change the stock."""
_OWN_CHOICES = ("planner", "pricing", "run.planner", "run.pricing", "stackers.opening")
"""A method may set these, and all below them, and still cut under the same rules as the others."""


@frozen(eq=False)
class Loaded:
    """A job with all its settings but the seed."""

    job: Job
    problem_key: str
    method_key: str
    reusable: bool
    """False if the methods have no fingerprint. Their key is then one that never comes again."""


@frozen(eq=False)
class Run:
    """One method on one job, with one set of parameter values and one stock."""

    source: Source
    condition: dict[str, Any]
    table: Path | None
    seed: int
    method: Method
    overrides: dict[str, Any]
    loaded: Loaded | str
    """The job or, as text, the reason why the method cannot serve it."""
    stocks: list[Stock] | None
    """The stocks, or None if the worker generates them."""
    changed_rules: tuple[str, ...] = ()
    """The keys by which this method alone changes the machine, the orders or the objective."""

    @property
    def key(self) -> str:
        """A fingerprint that is equal for runs that give the same result."""
        method = self.loaded if isinstance(self.loaded, str) else self.loaded.method_key
        return digest(self.stock_key, method, self.seed, *["scored"] * bool(self.source.family))

    @property
    def reusable(self) -> bool:
        return isinstance(self.loaded, Loaded) and self.loaded.reusable

    @property
    def stock_key(self) -> str:
        """A fingerprint that is equal for runs that have the same hindsight bounds."""
        problem = None if isinstance(self.loaded, str) else self.loaded.problem_key
        return digest(problem, self.seed if self.stocks is None else None)


def plan_runs(design: Design, objects: Objects | None = None, here: bool = False) -> list[Run]:
    """List the runs in the order of the tables: by job, parameter values, stock and method.

    `here` says that they will be cut in this process.
    """
    forget_code()
    with tempfile.TemporaryDirectory() as scratch:
        loader = _Loader(Path(scratch), objects or {}, here)
        runs = [run for source in design.jobs for run in _runs_of(design, source, loader)]
    used = {run.method.label for run in runs}
    for method in design.methods:
        if method.label not in used:
            raise method.error("only: no run meets all of these")
    return runs


def _runs_of(design: Design, source: Source, loader: "_Loader") -> Iterator[Run]:
    tables = source.defects or [None]
    for condition, table, seed in itertools.product(
        design.conditions(source), tables, design.seeds
    ):
        facts = {"job": source.name, "seed": seed, **condition}
        shared: dict[str, Any] = {"generate": {}} if source.generator else {}
        shared |= ({"run.strict": True} if design.strict else {}) | design.set
        shared |= source.set | condition
        for case in design.cases:
            shared |= case.set if matches(case.only, facts) else {}
        for method in design.methods:
            if matches(method.only, facts):
                chosen = {"run.planner": method.planner, "run.pricing": method.pricing}
                own = method.set | {name: value for name, value in chosen.items() if value}
                with _naming(source, method, condition, loader.scratch):
                    loaded, stocks = loader.prepare(source, table, seed, shared, own)
                    changed = loader.changed_rules(source, table, seed, shared, own)
                keys = shared | own
                yield Run(source, condition, table, seed, method, keys, loaded, stocks, changed)


@contextlib.contextmanager
def _naming(
    source: Source, method: Method, condition: dict[str, Any], scratch: Path
) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        values = "".join(f", {name} = {show(value)}" for name, value in condition.items())
        cause = str(error).replace(str(scratch), "starter")
        raise source.error(f"with the method {show(method.label)}{values}: {cause}") from None


class _Loader:
    """Loads each job and reads each table once, however many runs use it."""

    def __init__(self, scratch: Path, objects: Objects, here: bool) -> None:
        self.scratch = scratch
        self._objects = objects
        self._here = here
        self._paths: dict[tuple[str, int], Path] = {}
        self._jobs: dict[str, Loaded | str] = {}
        self._stocks: dict[str, list[Stock]] = {}

    def prepare(
        self,
        source: Source,
        table: Path | None,
        seed: int,
        shared: dict[str, Any],
        own: dict[str, Any],
    ) -> tuple[Loaded | str, list[Stock] | None]:
        path = source.path or self._starter(source, seed)
        loaded = self._load(path, table, shared | own)
        if isinstance(loaded, str):
            return loaded, None
        job = loaded.job
        if job.recipe is None and any(name.startswith("generate.") for name in shared | own):
            raise InputError("`generate` has no effect on a table in `defects`; remove one")
        if job_keys := [name for name in own if not name.startswith(_METHOD_KEYS)]:
            plain = {name: value for name, value in own.items() if name not in job_keys}
            other = self._load(path, table, shared | plain)
            if isinstance(other, str) or _stock_of(job, seed) != _stock_of(other.job, seed):
                raise InputError(
                    f"setting {', '.join(job_keys)} changes the stock, and all methods must meet "
                    "the same; list it under `vary` instead"
                )
        if job.recipe is None and job.defects is None:
            raise InputError("the job has neither a defect table nor a [generate] section")
        if loaded.problem_key not in self._stocks:
            # Generated stock is drawn once here too, so that a bad recipe is found before the runs.
            stocks = with_seed(job, seed).stocks()
            self._stocks[loaded.problem_key] = [] if job.recipe else stocks
        return loaded, self._stocks[loaded.problem_key] or None

    def changed_rules(
        self,
        source: Source,
        table: Path | None,
        seed: int,
        shared: dict[str, Any],
        own: dict[str, Any],
    ) -> tuple[str, ...]:
        """Return the keys among a method's `own` that give it another task than the others have."""
        path = source.path or self._starter(source, seed)
        loaded = self._load(path, table, shared | own)
        if isinstance(loaded, str):
            return ()
        choices = tuple(f"{name}." for name in _OWN_CHOICES)
        others = [name for name in own if not f"{name}.".startswith(choices)]

        def differs_without(names: list[str]) -> bool:
            rest = {name: value for name, value in own.items() if name not in names}
            try:
                other = self._load(path, table, shared | rest)
            except InputError:  # the job needs these keys together
                return True
            return isinstance(other, str) or _task_of(other) != _task_of(loaded)

        if not others or not differs_without(others):
            return ()
        return tuple([name for name in others if differs_without([name])] or others)

    def _load(self, path: Path, table: Path | None, overrides: dict[str, Any]) -> Loaded | str:
        name = json.dumps([path, table, overrides], default=str)
        if name not in self._jobs:
            try:
                keys = dict(overrides)
                planners = self._own(keys, "planner", Planner)
                rules = self._own(keys, "pricing", Pricing)
                job = job_from(JobFile.read(path), keys, table, planners, rules)
                if job.settings.mode == "offline" and not job.problem.rules.continuous:
                    raise RefusalError(
                        "offline mode chooses its own stock, so it has no like to compare"
                    )
                key = method_digest(job, self._here)
                self._jobs[name] = Loaded(
                    job, problem_digest(job), key or uuid.uuid4().hex, key is not None
                )
            except RefusalError as error:
                self._jobs[name] = str(error).removeprefix(f"{path}: ")
        return self._jobs[name]

    def _own(self, keys: dict[str, Any], role: str, kind: type) -> dict[str, Any]:
        """The object that `keys` choose for a role, by its name, which replaces its label there."""
        if (label := keys.get(f"run.{role}")) is None or (role, label) not in self._objects:
            return {}
        name, own = name_and_object(self._objects[role, label], kind)
        clash = next((key for key in keys if key.startswith(f"{role}.{name}.")), None)
        if own and clash:
            raise InputError(f"{show(clash)} cannot change an object, which has its own settings")
        keys[f"run.{role}"] = name
        return own

    def _starter(self, source: Source, seed: int) -> Path:
        """The job of this seed: that of the family, or the one that `cutline generate` writes."""
        if (source.name, seed) not in self._paths:
            files = _files_of(source, seed)
            folder = self.scratch / digest(files)
            folder.mkdir(exist_ok=True)
            for name, text in files.items():
                (folder / name).write_bytes(text.encode())
            self._paths[source.name, seed] = folder / "job.toml"
        return self._paths[source.name, seed]


def _files_of(source: Source, seed: int) -> Mapping[str, str]:
    if source.family is not None:
        return dict(registry().find("benchmarks", source.family).draw(seed).files())
    adapter = registry().find("adapters", str(source.generator))
    if not (files := adapter.starter(source.amount, np.random.default_rng(seed))):
        raise InputError(f"the adapter {show(source.generator)} ships no starter job")
    return dict(files)


def _task_of(loaded: Loaded) -> tuple[object, ...]:
    """All that two methods must share for a fair comparison."""
    job = loaded.job
    return loaded.problem_key, job.objective, job.settings.horizon, job.settings.mode


def with_seed(job: Job, seed: int) -> Job:
    return attrs.evolve(job, settings=attrs.evolve(job.settings, seed=seed))


def _stock_of(job: Job, seed: int) -> str:
    return stock_digest(with_seed(job, seed).stocks(), job.problem.width)
