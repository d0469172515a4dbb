"""Fingerprints of what a run depends on, so that a change reruns just what it affects."""

import contextlib
import dataclasses
import enum
import functools
import hashlib
import json
import platform
from collections.abc import Mapping, Sequence
from fractions import Fraction
from importlib import metadata
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from cutline import __version__
from cutline.files import TableFile
from cutline.jit.fingerprints import edited_since_start, has_source, source_digest
from cutline.jobs.job import Job
from cutline.model import QualityRule, Stock
from cutline.planners.base import Planner
from cutline.pricing.base import Pricing

_RUNNER = "cutline.study.worker"
_LIBRARIES = ("numpy", "numba", "ortools", "pulp")


def digest(*parts: Any) -> str:
    """Return a fingerprint of settings. A file counts by its bytes, and not by its path."""
    return hashlib.sha256(json.dumps(_plain(parts)).encode()).hexdigest()[:20]


def _plain(value: Any, without: object = None) -> Any:
    if value is None or value is without:
        return None
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Path):
        return file_digest(value)
    if attrs.has(type(value)):
        return {
            f.name: _plain(getattr(value, f.name), without)
            for f in attrs.fields(type(value))
            if f.eq
        }
    if isinstance(value, Mapping):
        return {str(name): _plain(each, without) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each, without) for each in value]
    return sorted(map(repr, value)) if isinstance(value, set | frozenset) else repr(value)


def file_digest(path: Path) -> str | None:
    """The file's SHA-256, or None if it cannot be read."""
    with contextlib.suppress(OSError):
        if path.is_file():
            status = path.stat()
            return _sha256(path.absolute(), status.st_mtime_ns, status.st_size)
    return None


@functools.lru_cache(maxsize=256)
def _sha256(path: Path, *_: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def stock_digest(stocks: Sequence[Stock], width: int) -> str:
    """Return a fingerprint of the stocks' sizes and defects."""
    found = hashlib.sha256(str(width).encode())
    for stock in stocks:
        found.update(f"|{stock.length} {len(stock.defects)}|".encode())
        found.update(stock.defects.astype("<i8").tobytes())
    return found.hexdigest()[:12]


def problem_digest(job: Job) -> str:
    """Return a fingerprint of what the stock and its bound depend on, apart from the seed."""
    table: TableFile | None = None if job.recipe else job.defects
    plant: list[object] = [job.problem.margin, job.problem.stackers]
    if rules := job.problem.quality_rules:
        # A rule in code counts by its source. Its settings come from the job's keys.
        plant += [each if isinstance(each, QualityRule) else _code(type(each)) for each in rules]
    # The table that the job names counts only if it is the one that is cut.
    spec = _plain(job.adapter.spec, without=job.adapter.defect_file())
    return digest(_code(type(job.adapter)), job.grid, spec, job.recipe, table, plant)


class _OpaqueError(Exception):
    """Something could change without its fingerprint changing."""


def method_digest(job: Job, here: bool) -> str | None:
    """Return a fingerprint of the methods' code and settings, or None if they have none.

    `here` says that this process will cut. A module that was edited since it was imported then has
    no fingerprint, because the code that runs is not the code on disk.
    """
    kinds = {type(job.adapter)}
    try:
        methods = [_settings(each, kinds) for each in (job.planner, job.pricing)]
    except (_OpaqueError, RecursionError):
        return None
    if not all(has_source(kind) and not (here and _edited(kind)) for kind in kinds):
        return None
    return digest(code_digest(job), attrs.evolve(job.settings, seed=0), job.objective, methods)


def _settings(value: Any, kinds: set[type]) -> Any:
    """All that a method holds, as plain data. The classes of its objects are added to `kinds`."""
    if value is None or type(value) in (bool, str, int, float) or isinstance(value, Path):
        return value
    if isinstance(value, Fraction | enum.Enum | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray):
        return _settings(value.tolist(), kinds)
    if isinstance(value, Mapping):
        return _settings(list(value.items()), kinds)
    if isinstance(value, set | frozenset):
        return sorted(digest(_settings(each, kinds)) for each in value)
    if isinstance(value, list | tuple):
        return [_settings(each, kinds) for each in value]
    kind: type = type(value)
    kinds.add(kind)
    if attrs.has(kind):
        fields = {each.name: getattr(value, each.name) for each in attrs.fields(kind)}
    elif dataclasses.is_dataclass(kind):
        fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(kind)}
    elif isinstance(value, Planner | Pricing) and not getattr(value, "__slots__", ()):
        fields = {}
    else:
        raise _OpaqueError
    return [_code(kind), _settings(fields | getattr(value, "__dict__", {}), kinds)]


def forget_code() -> None:
    """Look at the source again, which may have been edited since the last study."""
    _code.cache_clear()
    _edited.cache_clear()


@functools.cache
def _edited(kind: type) -> bool:
    return edited_since_start(kind.__module__)


def code_digest(job: Job) -> str:
    """Return a fingerprint of the job's adapter, planner and pricing rule, as installed here."""
    return digest([_code(type(part)) for part in (job.adapter, job.planner, job.pricing)])


@functools.cache
def _code(kind: type) -> list[str]:
    """Identify a class by its version and source. Code in development keeps its version."""
    source = source_digest(kind.__module__, _RUNNER)
    package = kind.__module__.partition(".")[0]
    return [__version__, _plugins().get(package, ("", ""))[1], kind.__qualname__, source]


@functools.cache
def _plugins() -> dict[str, tuple[str, str]]:
    """For each package with a plugin, its distribution's name and version."""
    entries = metadata.entry_points(group="cutline")
    return {e.module.partition(".")[0]: (e.dist.name, e.dist.version) for e in entries if e.dist}


@functools.cache
def versions() -> dict[str, str]:
    """Return the version of everything in this process that can change a cut."""
    found = {"cutline": __version__, **dict(_plugins().values())}
    found |= {name: metadata.version(name) for name in _LIBRARIES}
    return found | {"python": platform.python_version(), "platform": platform.platform()}
