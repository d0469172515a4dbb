"""A study file: which jobs, methods, parameter values and seeds to combine."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
from attrs import field, frozen

from cutline.errors import InputError, show, suggest
from cutline.files import JobFile, Record, key, non_negative, not_empty, positive
from cutline.files.structure import structure

MAX_RUNS = 100_000
"""The most runs in a study."""

_OWNED = {"run.seed": "`seeds`", "run.planner": "`planner`", "run.pricing": "`pricing`"}
"""The keys of a job that a study sets itself, each with the study's key for it."""


def dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """Flatten nested keys to dotted ones, so that `line.look_ahead` needs no quotes."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        if isinstance(value, dict) and value:
            flat |= {f"{name}.{inner}": each for inner, each in dotted(value).items()}
        else:
            flat[name] = value
    return flat


def _overrides(table: Mapping[str, Any]) -> dict[str, Any]:
    flat = dotted(table)
    for name in flat.keys() & _OWNED:
        raise InputError(f"{show(name)} cannot be set here; use the study's {_OWNED[name]}")
    return flat


def _choices(table: Mapping[str, Any]) -> dict[str, Any]:
    """Give each key a list of values. In the file, a single value needs no brackets."""
    lists = {name: v if isinstance(v, list) else [v] for name, v in _overrides(table).items()}
    for name, values in lists.items():
        if not values:
            raise InputError(f"{show(name)} needs at least one value")
        _distinct(name, (float(v) if type(v) is int else v for v in values))
    return lists


def _distinct(name: str, values: Iterable[Any]) -> None:
    seen = set()
    for value in values:
        if repr(value) in seen:
            raise InputError(f"{name}: {show(value)} is listed twice")
        seen.add(repr(value))


def matches(choices: Mapping[str, Sequence[Any]], facts: Mapping[str, Any]) -> bool:
    return all(name in facts and facts[name] in values for name, values in choices.items())


@frozen(kw_only=True)
class Source(Record):
    """One of `[[jobs]]`: a job file, an adapter's starter job, or a family of a benchmark."""

    name: str = field(validator=not_empty, metadata=key(unique=True))
    path: Path | None = None
    generator: str | None = None
    family: str | None = None
    amount: float | None = field(default=None, validator=positive)
    defects: tuple[Path, ...] = ()
    set: dict[str, Any] = field(factory=dict, converter=_overrides)
    vary: dict[str, Any] = field(factory=dict, converter=_choices)

    def __attrs_post_init__(self) -> None:
        if [self.path, self.generator, self.family].count(None) != 2:
            raise InputError(
                "give either `path`, a job file, or `generator`, an adapter's name, "
                "or `family`, a benchmark job's name"
            )
        if self.amount is not None and self.generator is None:
            raise InputError("`amount` is for a generator; change a job file's stock with `set`")
        _distinct("defects", map(str, self.defects))


@frozen(kw_only=True)
class Method(Record):
    """One of `[[methods]]`. What it leaves out is as in the job."""

    name: str = ""
    planner: str | None = None
    pricing: str | None = None
    baseline: str | None = None
    set: dict[str, Any] = field(factory=dict, converter=_overrides)
    only: dict[str, Any] = field(factory=dict, converter=_choices)

    @property
    def label(self) -> str:
        return self.name or " + ".join(filter(None, (self.planner, self.pricing))) or "default"


@frozen(kw_only=True)
class SpecialCase(Record):
    """One of `[[cases]]`: keys to set in some of the runs, for all methods alike."""

    only: dict[str, Any] = field(converter=_choices)
    set: dict[str, Any] = field(converter=_overrides)


@frozen(kw_only=True)
class Design:
    """The keys of a study file."""

    title: str = ""
    description: str = ""
    seeds: tuple[int, ...] = field(default=(1,), validator=[not_empty, non_negative])
    baseline: str | None = None
    jobs: tuple[Source, ...] = field(validator=not_empty)
    planners: tuple[str, ...] = ()
    pricing: tuple[str, ...] = ()
    methods: tuple[Method, ...] = ()
    set: dict[str, Any] = field(factory=dict, converter=_overrides)
    vary: dict[str, Any] = field(factory=dict, converter=_choices)
    cases: tuple[SpecialCase, ...] = ()
    strict: bool = True

    def conditions(self, source: Source) -> list[dict[str, Any]]:
        """Every combination of the values that are varied for this job."""
        vary = self.vary | source.vary
        return [dict(zip(vary, each, strict=True)) for each in itertools.product(*vary.values())]

    @property
    def parameters(self) -> list[str]:
        return [*dict.fromkeys(name for job in self.jobs for name in self.vary | job.vary)]


def read_design(path: Path, given: dict[str, Any] | None = None) -> tuple[Design, dict[str, Any]]:
    """Return the design and the keys that it came from.

    Keys that are `given` stand for the content of `path`.
    """
    data = _read(path, (), given)
    keys = {name: value for name, value in data.items() if name != "format"}
    if type(count := keys.get("seeds")) is int:
        if not 0 < count <= MAX_RUNS:
            raise InputError(f"{path}: seeds must be a list, or a count from 1 to {MAX_RUNS:,}")
        keys["seeds"] = list(range(1, count + 1))
    design = structure(keys, Design, path, "mm", siblings=("format", "extends"))
    try:
        _distinct("seeds", design.seeds)
        _check_size(design)
        design = attrs.evolve(design, methods=_methods(design, path))
        _check_choices(design)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    return design, data


def _read(
    path: Path, below: tuple[Path, ...], given: dict[str, Any] | None = None
) -> dict[str, Any]:
    data = dict((JobFile.read(path) if given is None else JobFile(path, given)).data)
    if (name := data.pop("extends", None)) is None:
        return data
    # In one folder, the paths of both files mean the same.
    if not isinstance(name, str) or Path(name).name != name:
        raise InputError(f"{path}: extends must name a study in the same folder, not {show(name)}")
    if (base := path.parent / name) in (*below, path):
        raise InputError(f"{path}: extends {show(name)}, which leads back to this file")
    return _read(base, (*below, path)) | data


def _check_size(design: Design) -> None:
    methods = len(design.methods) + (len(design.planners) or 1) * (len(design.pricing) or 1)
    methods -= bool(design.methods) and not (design.planners or design.pricing)
    stocks = sum(
        math.prod(map(len, (design.vary | job.vary).values())) * (len(job.defects) or 1)
        for job in design.jobs
    )
    if (runs := stocks * len(design.seeds) * methods) > MAX_RUNS:
        raise InputError(
            f"that makes {runs:,} runs, and the limit is {MAX_RUNS:,}; "
            "use fewer seeds or values, or split the study"
        )


def _methods(design: Design, path: Path) -> tuple[Method, ...]:
    methods = list(design.methods)
    if design.planners or design.pricing or not methods:
        pairs = itertools.product(design.planners or [None], design.pricing or [None])
        methods[:0] = [Method(planner=p, pricing=r, origin=str(path)) for p, r in pairs]
    labels = [method.label for method in methods]
    _distinct("methods", labels)
    for name in (design.baseline, *(method.baseline for method in methods)):
        if name is not None and name not in labels:
            raise InputError(f"the baseline {show(name)} is no method; {suggest(name, labels)}")
    usual = design.baseline or labels[0]
    return tuple(attrs.evolve(method, baseline=method.baseline or usual) for method in methods)


def _check_choices(design: Design) -> None:
    """Refuse an `only` that names an unknown key or value, which would silently drop runs."""
    known: dict[str, list[Any]] = {"job": [j.name for j in design.jobs], "seed": [*design.seeds]}
    for job in design.jobs:
        for name, values in (design.vary | job.vary).items():
            known.setdefault(name, []).extend(values)
    entries: tuple[Method | SpecialCase, ...] = (*design.methods, *design.cases)
    for entry in entries:
        for name, values in entry.only.items():
            if name not in known:
                raise entry.error(f"only: {show(name)} is not varied; {suggest(name, known)}")
            # A study that extends another may take fewer seeds than its cases provide for.
            for value in () if name == "seed" and isinstance(entry, SpecialCase) else values:
                if value not in known[name]:
                    hint = suggest(str(value), map(str, known[name]))
                    raise entry.error(f"only: {name} is never {show(value)}; {hint}")
        for name in entry.set.keys() & design.parameters:
            raise entry.error(f"set: {show(name)} is also varied; use `only` to pick its values")
