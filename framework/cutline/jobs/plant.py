"""The sections that describe a real line in any industry: `[scanner]` and `[stackers]`."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Literal

import attrs
from attrs import field, frozen

from cutline.errors import InputError
from cutline.files import JobFile, non_negative, positive
from cutline.industry.adapter import Adapter, declared
from cutline.model import Problem, Stackers
from cutline.model.schema import key_of

_MOST_STACKERS = 1_000
"""A job with more stackers than this is refused."""
_USUAL_GAP_WINDOWS = 20
"""The default of `scanner.max_gap` in look-aheads: about a quarter of an hour of float ribbon."""


@frozen
class _Margin:
    x: Fraction = field(default=Fraction(0), validator=non_negative)
    y: Fraction = field(default=Fraction(0), validator=non_negative)


@frozen(kw_only=True)
class _FaultKeys:
    on_fault: Literal["refuse", "scrap"] | None = None
    max_gap: Fraction | None = field(default=None, validator=positive)


@frozen
class _Scanner(_FaultKeys):
    """A `[scanner]` section with a margin for each axis."""

    margin: _Margin = _Margin()


@frozen
class _EvenScanner(_FaultKeys):
    """A `[scanner]` section with one margin for both axes."""

    margin: Fraction = field(default=Fraction(0), validator=non_negative)


@frozen
class _Stackers:
    count: int = field(validator=positive)
    change: Fraction = field(default=Fraction(0), validator=non_negative)
    opening: Literal["planned", "listed"] = "planned"


def plant_sections(schema: type[Any]) -> tuple[str, ...]:
    """Return the sections that the framework reads for this schema.

    If the adapter has a key of the same name, the section belongs to the adapter.
    """
    own = {key_of(each) for each in attrs.fields(schema)}
    return tuple(name for name in ("scanner", "stackers", "quality") if name not in own)


@frozen
class FaultPolicy:
    """What a live line does about a gap in its scans, or a scan that it refuses.

    Attributes:
        scraps: True if the stretch counts as unscanned. Otherwise the line waits for it to be sent
            again.
        max_gap: The longest stretch that may count as unscanned, in the job's unit. None means no
            limit.
    """

    scraps: bool
    max_gap: Fraction | None


def fault_policy(file: JobFile, adapter: Adapter[Any], problem: Problem) -> FaultPolicy:
    keys = _scanner(file, adapter) or _FaultKeys()
    rules = problem.rules
    usual = "scrap" if file.format >= 3 and not rules.halts else "refuse"
    max_gap = keys.max_gap
    if max_gap is None and rules.look_ahead is not None:
        max_gap = _USUAL_GAP_WINDOWS * rules.look_ahead * adapter.grid.resolution
    return FaultPolicy((keys.on_fault or usual) == "scrap", max_gap)


def _scanner(file: JobFile, adapter: Adapter[Any]) -> _Scanner | _EvenScanner | None:
    keys = file.data.get("scanner") if "scanner" in plant_sections(adapter.schema) else None
    if keys is None:
        return None
    if isinstance(keys, Mapping) and isinstance(keys.get("margin"), Mapping):
        return file.parse_part(keys, _Scanner, "scanner")
    return file.parse_part(keys, _EvenScanner, "scanner")


def with_plant(file: JobFile, adapter: Adapter[Any], problem: Problem) -> Problem:
    """Return `problem` with the job's margin and stackers. Lengths round up, to be safe."""
    given = {name: file.data[name] for name in plant_sections(adapter.schema) if name in file.data}
    up = adapter.grid.up
    if (scanner := _scanner(file, adapter)) is not None:
        margin = scanner.margin
        if not isinstance(margin, _Margin):
            margin = _Margin(margin, margin)
        problem = attrs.evolve(problem, margin=(up(margin.x), up(margin.y)))
    if (keys := given.get("stackers")) is not None:
        read = file.parse_part(keys, _Stackers, "stackers")
        problem = attrs.evolve(
            problem, stackers=Stackers(read.count, up(read.change), read.opening)
        )
    _check(adapter, problem)
    return problem


def _check(adapter: Adapter[Any], problem: Problem) -> None:
    stackers = problem.stackers
    word = adapter.stock_word
    if any(problem.margin) and (reason := declared(adapter, "refuses").get("scanner")):
        raise InputError(f"scanner.margin cannot apply to this job: {reason}")
    if problem.rules.look_ahead is not None and problem.margin[0] >= problem.rules.look_ahead:
        raise InputError("scanner.margin is as long as the look-ahead; check its unit")
    if stackers is None:
        return
    if problem.searched and not problem.rules.continuous:
        raise InputError(f"stackers cannot apply to this job: each {word} is cut as one pattern")
    if stackers.count > _MOST_STACKERS:
        raise InputError(f"stackers.count: more than the limit of {_MOST_STACKERS:,}")
    if stackers.change and problem.rules.halts:
        raise InputError(
            f"stackers.change must be 0 here: a {word} can wait while a rack is exchanged"
        )
