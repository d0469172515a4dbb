"""A job's `[[quality]]`: read the rules, join them with the adapter's own, and check them all."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, Literal

import attrs
from attrs import field, frozen

from cutline.checks.quality import faces_of_class
from cutline.checks.rules import rule_faults
from cutline.errors import InputError, show, suggest
from cutline.files import Grid, JobFile, key, non_negative, positive
from cutline.files.grid import conversion, unit_symbol
from cutline.industry.adapter import Adapter, declared
from cutline.industry.lengths import entries_in
from cutline.industry.plain import ProductEntry
from cutline.jobs.plant import plant_sections
from cutline.model import Piece, Problem
from cutline.model.quality import CustomRule, QualityRule

_MOST_RULES = 200
"""A job with more quality rules than this is refused."""

_Rule = QualityRule | CustomRule

log = logging.getLogger(__name__)


@frozen
class _Entry:
    """The keys of one `[[quality]]` rule. `QualityRule` explains them."""

    quality: str | None = field(default=None, metadata=key("class"))
    grades: tuple[str, ...] | None = None
    zone: Literal["whole", "centre", "border"] = "whole"
    border: Fraction | None = field(default=None, validator=positive)
    most: float | None = field(default=None, validator=non_negative)
    most_per_m2: float | None = field(default=None, validator=non_negative)
    points: dict[str, float] = field(factory=dict, validator=non_negative)
    within: Fraction | None = field(default=None, validator=positive)
    apart: Fraction | None = field(default=None, validator=positive)
    name: str | None = None


def with_quality_rules(file: JobFile, adapter: Adapter[Any], problem: Problem) -> Problem:
    """Return `problem` with the job file's rules before the adapter's, all of them checked."""
    written = list(_rules_in_file(file, adapter))
    if not written and not problem.quality_rules:
        return problem
    rules = [*written, *problem.quality_rules]
    if len(rules) > _MOST_RULES:
        raise InputError(f"quality: more than the limit of {_MOST_RULES} rules")
    places = [f"quality[{number + 1}]" for number in range(len(written))]
    places += [f"quality_rules[{index}]" for index in range(len(problem.quality_rules))]
    problem = attrs.evolve(_with_classes(adapter, problem), cell_metres=_cell_metres(adapter.grid))
    resolved = []
    for place, rule in zip(places, rules, strict=True):
        try:
            resolved.append(_resolved(adapter, problem, rule))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if _has_no_effect(problem, resolved[-1]):
            log.warning(
                "%s: %s has no effect, because its class allows no defect that it counts; "
                'give those grades a count in `classes`, or "any"',
                file.path,
                place,
            )
    return attrs.evolve(problem, quality_rules=tuple(resolved))


def _rules_in_file(file: JobFile, adapter: Adapter[Any]) -> Iterator[QualityRule]:
    """The rules of the job file, in cells."""
    if "quality" not in plant_sections(adapter.schema):
        return
    listed = file.data.get("quality", [])
    cell = adapter.grid.resolution
    if not isinstance(listed, list | tuple) or not all(isinstance(e, Mapping) for e in listed):
        raise InputError("quality must be a list of rules; begin each with `[[quality]]`")
    for number, keys in enumerate(listed, start=1):
        border = keys.get("border")
        is_share = isinstance(border, str) and "%" in border
        plain = {name: value for name, value in keys.items() if name != "border" or not is_share}
        read = attrs.asdict(file.parse_part(plain, _Entry, f"quality[{number}]"), recurse=False)
        lengths = {name: read[name] and read[name] / cell for name in ("border", "within", "apart")}
        if is_share:
            lengths["border"] = border.strip()
        yield QualityRule(**read | lengths)


def _cell_metres(grid: Grid) -> Fraction | None:
    return grid.resolution * conversion(grid.unit, "m") if unit_symbol(grid.unit) else None


def _class_names(adapter: Adapter[Any], problem: Problem) -> list[str]:
    """Return the classes that the job defines or, if it has no `classes`, those of its pieces."""
    if isinstance(defined := getattr(adapter.spec, "classes", None), Mapping):
        return list(defined)
    zones = (zone for piece in _pieces(problem) for zone in piece.zones)
    names = [*(each.quality for each in problem.products), *(zone.quality for zone in zones)]
    return [name for name in dict.fromkeys(names) if name is not None]


def _spelt(name: str, known: Sequence[str]) -> str:
    """Return `name` as it is spelt in `known`, where only its letter case differs."""
    alike = [each for each in known if each.casefold() == str(name).casefold()]
    return alike[0] if len(alike) == 1 else name


def _with_classes(adapter: Adapter[Any], problem: Problem) -> Problem:
    """Give each product the class of its entry, even if the adapter did not hand it on."""
    known = _class_names(adapter, problem)
    entries = [each for each in entries_in(adapter.spec) if isinstance(each, ProductEntry)]
    classes = {entry.name: entry.quality for entry in entries}
    products = []
    for product in problem.products:
        name = product.quality or classes.get(product.name)
        products.append(attrs.evolve(product, quality=name and _spelt(name, known)))
    return attrs.evolve(problem, products=tuple(products))


def _pieces(problem: Problem) -> list[Piece]:
    slots = {id(slot): slot for each in problem.configurations or () for slot in each.slots}
    return [piece for slot in slots.values() for piece in slot]


def _resolved(adapter: Adapter[Any], problem: Problem, rule: _Rule) -> _Rule:
    """Check `rule`, and return it with its class and grades as the problem names them."""
    if not isinstance(rule, _Rule):
        raise InputError(f"expected a `QualityRule` or a `CustomRule`, not {show(rule)}")
    if problem.searched and not declared(adapter, "follows_quality_rules"):
        raise InputError(
            "quality rules cannot apply to this job, since its adapter searches for pieces by "
            "rules of its own"
        )
    known = _class_names(adapter, problem)
    if isinstance(rule, QualityRule):
        grades = rule.grades and [g for n in rule.grades for g in _grades(adapter, problem, n)]
        points = {g: p for n, p in rule.points.items() for g in _grades(adapter, problem, n)}
        quality = rule.quality and _spelt(rule.quality, known)
        rule = attrs.evolve(rule, quality=quality, grades=grades, points=points)
        for fault in rule_faults(problem, rule):
            raise InputError(fault)
        _check_widths(adapter, problem, rule)
    if rule.quality is not None and rule.quality not in known:
        raise InputError(f"unknown class {show(rule.quality)}; {suggest(str(rule.quality), known)}")
    _check_class_is_seen(adapter, problem, rule.quality)
    if problem.any_lengths:
        _check_any_lengths(problem, rule)
    return rule


def _grades(adapter: Adapter[Any], problem: Problem, name: str) -> Sequence[str]:
    """The grades that `name` stands for. An unknown name stands for itself."""
    groups: Mapping[str, Sequence[str]] = declared(adapter, "grade_groups")
    name = _spelt(name, list(dict.fromkeys([*problem.grades, *groups])))
    return groups.get(name, [name])


def _check_class_is_seen(adapter: Adapter[Any], problem: Problem, quality: str | None) -> None:
    """Refuse a rule that would be skipped because the adapter hides its class's products."""
    if quality is None or any(product.quality == quality for product in problem.products):
        return
    for entry in entries_in(adapter.spec):
        if isinstance(entry, ProductEntry) and _spelt(entry.quality or "", [quality]) == quality:
            raise InputError(
                f"the adapter does not say which products have the class {show(quality)}; "
                "it must make them with `ProductEntry.product`, or set `Product.quality`"
            )


def _check_widths(adapter: Adapter[Any], problem: Problem, rule: QualityRule) -> None:
    """Refuse a rule that needs true sizes, if stocks of several widths are scaled to one."""
    if not declared(adapter, "scales_widths"):
        return
    border = None if isinstance(rule.border, str) else rule.border
    sizes = {"most_per_m2": rule.most_per_m2, "within": rule.within, "apart": rule.apart}
    given = [name for name, size in (sizes | {"border": border}).items() if size is not None]
    if given and len({blank.width for blank in adapter.blanks()}) > 1:
        raise InputError(
            f"`{given[0]}` needs every {adapter.stock_word} to have the same width; "
            "make a job for each width"
        )


def _check_any_lengths(problem: Problem, rule: _Rule) -> None:
    """Refuse a rule that a piece of any length could break and then meet by growing.

    The engine takes such a piece to be sound up to some length, and unsound beyond it.
    """
    for piece in _pieces(problem):
        product = problem.products[piece.product]
        if not product.any_length or not faces_of_class(problem, piece, rule.quality):
            continue
        if isinstance(rule, CustomRule):
            cause = f"the rule {show(rule.name)}, which is given in code,"
        elif rule.most_per_m2:
            cause = "`most_per_m2`"
        elif rule.zone == "border":
            cause = 'the zone "border"'
        elif isinstance(rule.border, str):
            cause = "a `border` in per cent"
        elif 2 * rule.border_of(piece.length) >= piece.length:
            cause = "a `border` that leaves its shortest piece no centre"
        else:
            continue
        raise InputError(
            f"{cause} cannot apply to {show(product.name)}, which has any length; "
            "give that product fixed lengths, or a class of its own"
        )


def _has_no_effect(problem: Problem, rule: _Rule) -> bool:
    """Whether the rule's class has pieces, and they may hold none of the grades that it counts."""
    if isinstance(rule, CustomRule):
        return False
    pieces = [piece for piece in _pieces(problem) if faces_of_class(problem, piece, rule.quality)]
    limits = {zone.limits for piece in pieces for zone in piece.zones}
    allowed = {name for own in limits for name, n in zip(problem.grades, own, strict=False) if n}
    return bool(pieces) and allowed.isdisjoint(rule.grades or problem.grades)
