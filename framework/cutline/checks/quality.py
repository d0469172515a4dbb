"""Judge one piece by its class and the quality rules, for the verifier.

This file shares no code with the planners' scoring, so that a mistake there is caught here.

A stock such as a board has several *faces*. They lie side by side along y, and meet at
`Problem.seams`. The last face then joins the first, and the *girth* is the distance around all of
them. For flat stock the girth is 0.
"""

from __future__ import annotations

import bisect
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import attrs

from cutline.model import UNGRADED, Defect, Piece, Problem, Stock, Zone
from cutline.model.quality import CustomRule, QualityRule, as_written

if TYPE_CHECKING:
    from cutline.files import Grid

_GRAZE = 0.001
"""A defect must extend this many cells into a circle to count. One that only touches does not."""
_ROUNDING = 1e-6
"""Distances that differ by less than this many cells are equal."""


class DefectIndex:
    """An index that finds the defects of a stock that overlap a rectangle."""

    def __init__(self, stock: Stock) -> None:
        self._defects = sorted(Defect(*row) for row in stock.defects.tolist())
        self._starts = [defect.x for defect in self._defects]
        self._farthest_end = list(
            itertools.accumulate((d.x + d.length for d in self._defects), max)
        )

    def inside(self, x: int, y: int, length: int, width: int) -> list[Defect]:
        """The defects that overlap the rectangle, sorted by x."""
        first = bisect.bisect(self._farthest_end, x)
        last = bisect.bisect_left(self._starts, x + length)
        return [
            defect
            for defect in self._defects[first:last]
            if defect.x + defect.length > x and defect.y < y + width and y < defect.y + defect.width
        ]


class Excess(NamedTuple):
    """A zone of a piece holds more defects of a grade than its class allows."""

    zone: Zone
    grade: int
    allowed: int


class Broken(NamedTuple):
    """A quality rule that a piece breaks. `blame` weighs how much each grade contributes."""

    rule: QualityRule | CustomRule
    blame: Counter[int]


def excess_defects(piece: Piece, x: int, defects: DefectIndex) -> Iterator[Excess]:
    """Each zone and grade in which `piece` has too many defects, if it starts at `x`."""
    for zone in piece.zones:
        counts = Counter(d.grade for d in defects.inside(x, zone.y, piece.length, zone.width))
        allowed = dict(enumerate(zone.limits))
        for grade, count in counts.items():
            if count > allowed.get(grade, 0):
                yield Excess(zone, grade, allowed.get(grade, 0))


def broken_rules(problem: Problem, piece: Piece, x: int, defects: DefectIndex) -> Iterator[Broken]:
    """Each quality rule that `piece` breaks if it starts at `x`."""
    if not problem.quality_rules:
        return
    stretch = own_stretch(defects.inside(x, 0, piece.length, problem.width), x, piece.length)
    for rule in problem.quality_rules:
        if not (faces := faces_of_class(problem, piece, rule.quality)):
            continue
        if isinstance(rule, CustomRule):
            if not rule.allows(attrs.evolve(piece, x=0), tuple(stretch)):
                yield Broken(rule, Counter())
        elif blame := _blamed(problem, rule, piece, faces, stretch):
            yield Broken(rule, blame)


def rule_text(rule: QualityRule | CustomRule, grid: Grid) -> str:
    """What messages and reports call `rule`, with lengths in the job's unit."""
    if rule.name or isinstance(rule, CustomRule):
        return str(rule.name)

    def length(cells: float | Fraction) -> str:
        return f"{float(cells * grid.resolution):g} {grid.unit}"

    def count(number: float) -> str:
        noun = " point" if number == 1 else " points"
        return f"{float(number):g}{noun if rule.points else ''}"

    demands = []
    if rule.has_limit:
        parts = [count(rule.most)] if rule.most else []
        parts += [f"{count(rule.most_per_m2)} per m\u00b2"] if rule.most_per_m2 else []
        limit = f"at most {' + '.join(parts) or 0}"
        demands.append(f"{limit} within {length(rule.within)}" if rule.within else limit)
    if rule.apart:
        demands.append(f"{length(rule.apart)} apart")
    return " and ".join(demands) + ("" if rule.zone == "whole" else f" in the {rule.zone}")


def own_stretch(defects: Iterable[Defect], start: int, length: int) -> list[Defect]:
    """Clip `defects` to the stretch of `length` from `start`, and count their x from `start`."""
    clipped = []
    for defect in defects:
        near = max(0, defect.x - start)
        far = min(length, defect.x + defect.length - start)
        if near < far:
            clipped.append(defect._replace(x=near, length=far - near))
    return clipped


def faces_of_class(problem: Problem, piece: Piece, quality: str | None) -> list[range]:
    """The cells across `piece` that have the class `quality`, for each face of the stock."""
    own = [range(zone.y, zone.y + zone.width) for zone in piece.zones if zone.quality == quality]
    if quality is None or problem.products[piece.product].quality == quality:
        own = [range(piece.y, piece.y + piece.width)]
    faces = itertools.pairwise((0, *problem.seams, problem.width))
    parts = (
        range(max(low, each.start, piece.y), min(high, each.stop, piece.y + piece.width))
        for (low, high), each in itertools.product(faces, own)
    )
    return [part for part in parts if part]


def _blamed(
    problem: Problem,
    rule: QualityRule,
    piece: Piece,
    faces: Sequence[range],
    stretch: Sequence[Defect],
) -> Counter[int]:
    """Find defects that together break `rule`, and give their points by grade, in hundredths.

    The result is empty if the piece meets the rule. Two defects that are too close count 1 each.
    """
    names = problem.grades
    counted = [
        defect
        for defect in stretch
        if defect.grade != UNGRADED and (rule.grades is None or names[defect.grade] in rule.grades)
        if any(_is_in_zone(rule, defect, range(piece.length), face) for face in faces)
    ]
    girth = problem.width if problem.seams else 0
    if rule.apart is not None:
        for index in range(len(counted)):
            for other in _neighbours(counted, index, as_written(rule.apart), girth):
                return Counter([counted[index].grade, other.grade])
    if not rule.has_limit or not counted:
        return Counter()
    area = piece.length * piece.width * (problem.cell_metres or 0) ** 2
    limit = math.floor(as_written(rule.most or 0) + as_written(rule.most_per_m2 or 0) * area)
    points = [as_written(rule.points.get(name, 1)) for name in names]
    if rule.within is not None:
        counted = _crowd(counted, points, limit, as_written(rule.within), girth)
    blamed = Counter[int]()
    if _total(counted, points) > limit:
        for defect in counted:
            blamed[defect.grade] += math.ceil(100 * points[defect.grade])
    return +blamed  # The plus drops the grades with no points.


def _total(defects: Iterable[Defect], points: Sequence[Fraction]) -> Fraction:
    counts = Counter(defect.grade for defect in defects)
    return sum((count * points[grade] for grade, count in counts.items()), Fraction(0))


def _is_in_zone(rule: QualityRule, defect: Defect, along: range, across: range) -> bool:
    in_centre = True
    in_border = False
    for start, size, side in ((defect.x, defect.length, along), (defect.y, defect.width, across)):
        low = max(start, side.start)
        high = min(start + size, side.stop)
        if low >= high:
            return False
        if rule.zone != "whole":
            border = rule.border_of(len(side))
            inner_low = side.start + border
            inner_high = side.stop - border
            in_centre &= inner_low < inner_high and low < inner_high and inner_low < high
            in_border |= low < inner_low or high > inner_high
    return {"whole": True, "centre": in_centre, "border": in_border}[rule.zone]


def _copies(defect: Defect, girth: int) -> list[Defect]:
    """The defect and its copies one girth to each side, for distances around the stock."""
    return [defect._replace(y=defect.y + turn) for turn in {0, -girth, girth}]


def _neighbours(
    defects: Sequence[Defect], index: int, distance: Fraction, girth: int
) -> Iterator[Defect]:
    """The defects after `defects[index]` that are less than `distance` from it, edge to edge."""
    one = defects[index]
    most_along = math.ceil(distance)
    squared = math.ceil(distance**2)
    for other in itertools.islice(defects, index + 1, None):
        if (along := max(0, other.x - one.x - one.length)) >= most_along:
            return
        gaps = (
            max(0, c.y - one.y - one.width, one.y - c.y - c.width) for c in _copies(other, girth)
        )
        if along**2 + min(gaps) ** 2 < squared:
            yield other


def _crowd(
    defects: Sequence[Defect],
    points: Sequence[Fraction],
    limit: int,
    diameter: Fraction,
    girth: int,
) -> list[Defect]:
    """The defects of some circle that holds more points than `limit`. Empty if there is none.

    Such a circle can be moved until its centre is a corner of one defect, or until it only just
    touches two of them. So only those centres are tried.
    """
    radius = float(diameter) / 2 - _GRAZE
    for index, first in enumerate(defects):
        group = [first, *_neighbours(defects, index, diameter, girth)]
        if _total(group, points) <= limit:
            continue
        copies = [_copies(defect, girth) for defect in group]
        shapes = list(dict.fromkeys(itertools.chain(*copies)))
        corners = (corner for defect in group for corner in _corners(defect))
        touching = (_touching(*pair, radius) for pair in itertools.combinations(shapes, 2))
        for centre in itertools.chain(corners, itertools.chain.from_iterable(touching)):
            if _distance(centre, first) > radius + _ROUNDING:
                continue
            inside = [
                defect
                for defect, own in zip(group, copies, strict=True)
                if any(_distance(centre, copy) <= radius + _ROUNDING for copy in own)
            ]
            if _total(inside, points) > limit:
                return inside
    return []


def _corners(defect: Defect) -> list[complex]:
    """The four corners of a defect. Points are complex numbers here: x + iy."""
    ends = (defect.x, defect.x + defect.length)
    sides = (defect.y, defect.y + defect.width)
    return [complex(x, y) for x in ends for y in sides]


def _distance(point: complex, defect: Defect) -> float:
    along = max(0.0, defect.x - point.real, point.real - defect.x - defect.length)
    across = max(0.0, defect.y - point.imag, point.imag - defect.y - defect.width)
    return math.hypot(along, across)


def _touching(one: Defect, other: Defect, radius: float) -> Iterator[complex]:
    """The points at `radius` from both defects: from a corner or from a side of each."""
    found = []
    for first, second in itertools.product(_corners(one), _corners(other)):
        half = abs(second - first) / 2
        if 0 < half <= radius:
            aside = (second - first) * 1j * math.sqrt(radius**2 - half**2) / (2 * half)
            found += [(first + second) / 2 + aside, (first + second) / 2 - aside]
    for sided, cornered in ((one, other), (other, one)):
        xs = sided.x - radius, sided.x + sided.length + radius
        ys = sided.y - radius, sided.y + sided.width + radius
        for corner in _corners(cornered):
            found += [
                complex(x, corner.imag + h) for x in xs for h in _legs(radius, x - corner.real)
            ]
            found += [
                complex(corner.real + h, y) for y in ys for h in _legs(radius, y - corner.imag)
            ]
        across = cornered.y - radius, cornered.y + cornered.width + radius
        found += [complex(x, y) for x in xs for y in across]
    for point in found:
        if all(abs(_distance(point, defect) - radius) <= _ROUNDING for defect in (one, other)):
            yield point


def _legs(hypotenuse: float, leg: float) -> tuple[float, ...]:
    """The other leg of a right triangle, with both signs. Empty if there is no such triangle."""
    if abs(leg) > hypotenuse + _ROUNDING:
        return ()
    other = math.sqrt(max(0.0, hypotenuse**2 - leg**2))
    return other, -other
