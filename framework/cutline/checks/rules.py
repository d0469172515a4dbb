"""What must hold of a quality rule: it names things that exist, and it limits something."""

import math
import re
from collections.abc import Iterator
from numbers import Real

from cutline.errors import show, suggest
from cutline.model import Problem
from cutline.model.quality import QualityRule, as_written

_PERCENT = re.compile(r"\d{1,9}(\.\d{1,9})? ?%")
_MOST_POINTS = 1_000_000
"""The most points that one defect may count for."""
_POINT_PARTS = 1_000
"""Points are exact to three decimals, which keeps their sums within 64 bits."""


def rule_faults(problem: Problem, rule: QualityRule) -> Iterator[str]:
    """Each reason why `rule` cannot be used. Stop at the first: later checks rely on earlier."""
    yield from _number_faults(rule)
    yield from _grade_faults(problem, rule)
    if not rule.has_limit:
        for name, given in (("within", rule.within), ("points", rule.points)):
            if given:
                yield f"`{name}` limits nothing without `most` or `most_per_m2`"
        if rule.apart is None:
            yield "the rule limits nothing; give it `most`, `most_per_m2` or `apart`"
    elif not any(rule.points.get(grade, 1) for grade in rule.grades or problem.grades):
        yield "the limit applies to nothing, since every grade counts for 0 points"
    if rule.most_per_m2 is not None and problem.cell_metres is None:
        yield "`most_per_m2` needs a job whose `unit` is a length, such as mm or in"
    yield from _zone_faults(problem, rule)


def _number_faults(rule: QualityRule) -> Iterator[str]:
    lengths = {"within": rule.within, "apart": rule.apart}
    if not isinstance(rule.border, str):
        lengths["border"] = rule.border
    points = {f"points.{grade}": each for grade, each in rule.points.items()}
    numbers = {"most": rule.most, "most_per_m2": rule.most_per_m2, **lengths, **points}
    for name, number in numbers.items():
        if number is None and name not in points:
            continue
        if isinstance(number, bool) or not isinstance(number, Real) or not math.isfinite(number):
            yield f"{name} must be a number, not {show(number)}"
        elif float(number) < 0:
            yield f"{name} must be 0 or more, not {float(number):g}"
        elif name in lengths and not 0 < float(number) < 2**40:
            yield f"{name} must be a length above 0 that could lie on a stock"
    for name, number in points.items():
        if number > _MOST_POINTS or (as_written(number) * _POINT_PARTS).denominator > 1:
            yield f"{name} must be at most {_MOST_POINTS:,}, with at most three decimals"


def _grade_faults(problem: Problem, rule: QualityRule) -> Iterator[str]:
    for key, names in (("grades", rule.grades or ()), ("points", rule.points)):
        for name in names:
            if name not in problem.grades:
                yield f"{key}: unknown grade {show(name)}; {suggest(str(name), problem.grades)}"
    if not problem.grades:
        yield "the rule limits nothing: the job has no grades, so no piece may hold any defect"
    if rule.grades == ():
        yield "the rule limits nothing, since `grades` is empty; leave it out to count all grades"
    for name in rule.points:
        if name not in (rule.grades or problem.grades):
            yield f"points: {show(name)} is not among the rule's `grades`, so it would not count"


def _zone_faults(problem: Problem, rule: QualityRule) -> Iterator[str]:
    if rule.zone not in ("whole", "centre", "border"):
        yield f"unknown zone {show(rule.zone)}; choose from 'whole', 'centre', 'border'"
    if rule.zone == "whole":
        if rule.border is not None:
            yield '`border` has no effect without `zone = "centre"` or `zone = "border"`'
        return
    if rule.border is None:
        yield f'the zone {show(rule.zone)} needs `border`: its width, as a length or as "10%"'
    elif isinstance(rule.border, str):
        if not _PERCENT.fullmatch(rule.border) or not 0 < rule.border_of(100) < 50:
            yield f"border must be a length, or above 0% and below 50%, not {show(rule.border)}"
    elif rule.zone == "centre" and 2 * rule.border_of(problem.width) >= problem.width:
        yield "the rule limits nothing: the border leaves no centre on this stock; check its unit"
