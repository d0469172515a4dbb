"""A problem's quality rules as flat arrays for the kernels of `engine/quality.py`.

A *criterion* is one limit or one least distance, on one lane of the stock. Pieces that share a
lane share its criteria, even if their lengths differ, so the defects are swept once for them all.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cutline.model import UNLIMITED, Floats, Ints, Piece, Problem
from cutline.model.quality import CustomRule, QualityRule, as_written

WHOLE, CENTRE, BORDER = range(3)
"""The zones of a piece."""
_ZONES = {"whole": WHOLE, "centre": CENTRE, "border": BORDER}

LOW, HIGH, INNER_LOW, INNER_HIGH = range(4)
"""The columns of a band: the y of its edges, and of the edges of its centre."""

PIECE, CRITERION, INSET = range(3)
"""The columns of a use. The inset is the length at each end of a piece where no defect counts."""


class _Criterion(NamedTuple):
    zone: int
    bands: tuple[tuple[int, int, int, int], ...]
    points: tuple[int, ...]
    limit: int
    diameter: float
    length: int
    border: int


class Criteria(NamedTuple):
    """One entry for each criterion.

    Attributes:
        zone: WHOLE, CENTRE or BORDER.
        band_starts: Criterion c owns the rows `band_starts[c]` to `band_starts[c + 1]` of `bands`.
        bands: A lane is one band, or one for each face of the stock.
        points: By criterion and grade, scaled to whole numbers. 0 means that it does not count.
        limit: The most points. A least distance is a limit of one defect in a circle.
        diameter: The limit holds in every circle of this size. 0 means the zone as a whole.
        length: The piece's length. Only a BORDER depends on it; for the other zones it is 0.
        border: The length of the border at each end of the piece, likewise.
        girth: The width of a stock whose last face meets its first, or 0 for flat stock.
    """

    zone: Ints
    band_starts: Ints
    bands: Ints
    points: Ints
    limit: Ints
    diameter: Floats
    length: Ints
    border: Ints
    girth: int


class PieceRules:
    """The quality rules of `problem`, as they apply to each of `pieces`.

    Attributes:
        criteria: Each distinct one once.
        uses: A row of PIECE, CRITERION and INSET for each criterion of each piece, by piece.
        custom: Each rule in code with the index of a piece that must meet it, by piece.
    """

    def __init__(self, problem: Problem, pieces: Sequence[Piece]) -> None:
        numbers: dict[_Criterion, int] = {}
        uses = []
        self.custom: list[tuple[CustomRule, int]] = []
        for (index, piece), rule in itertools.product(enumerate(pieces), problem.quality_rules):
            if not (faces := _faces(problem, piece, rule.quality)):
                continue
            if isinstance(rule, CustomRule):
                self.custom.append((rule, index))
                continue
            for criterion, inset in _criteria(problem, rule, piece, faces):
                uses.append((index, numbers.setdefault(criterion, len(numbers)), inset))
        self.uses = np.array(uses, np.int64).reshape(-1, 3)
        self.criteria = _flattened(problem, list(numbers))


def _faces(problem: Problem, piece: Piece, quality: str | None) -> list[tuple[int, int]]:
    """The ranges of y in which `piece` has the class `quality`, divided at the stock's seams."""
    if quality in (None, problem.products[piece.product].quality):
        spans = [(piece.y, piece.y + piece.width)]
    else:
        spans = [
            (max(zone.y, piece.y), min(zone.y + zone.width, piece.y + piece.width))
            for zone in piece.zones
            if zone.quality == quality
        ]
    faces: list[tuple[int, int]] = []
    for low, high in spans:
        seams = [seam for seam in problem.seams if low < seam < high]
        faces += itertools.pairwise([low, *seams, high])
    return faces


def _criteria(
    problem: Problem, rule: QualityRule, piece: Piece, faces: Sequence[tuple[int, int]]
) -> Iterator[tuple[_Criterion, int]]:
    """The criteria that `rule` sets for `piece`, each with its inset."""
    zone = _ZONES[rule.zone]
    if zone == CENTRE:
        faces = [(low, high) for low, high in faces if 2 * rule.border_of(high - low) < high - low]
        if not faces or 2 * rule.border_of(piece.length) >= piece.length:
            return
    # A cell that the edge of the centre runs through belongs to both zones.
    rounded = math.floor if zone == CENTRE else math.ceil
    bands = []
    for low, high in faces:
        across = rounded(rule.border_of(high - low))
        bands.append((low, high, low + across, high - across))
    along = rounded(rule.border_of(piece.length))
    counted = [rule.grades is None or grade in rule.grades for grade in problem.grades]
    spacing = _Criterion(
        zone,
        tuple(bands),
        points=tuple(map(int, counted)),
        limit=1,
        diameter=float(rule.apart or 0),
        length=piece.length if zone == BORDER else 0,
        border=along if zone == BORDER else 0,
    )
    inset = along if zone == CENTRE else 0
    if rule.apart is not None:
        yield spacing, inset
    if rule.has_limit:
        points = [as_written(rule.points.get(grade, 1)) for grade in problem.grades]
        scale = math.lcm(*(each.denominator for each in points))
        scaled = (int(each * scale) * counts for each, counts in zip(points, counted, strict=True))
        limit = min(_limit(problem, rule, piece), UNLIMITED) * scale
        diameter = float(rule.within or 0)
        yield spacing._replace(points=tuple(scaled), limit=limit, diameter=diameter), inset


def _limit(problem: Problem, rule: QualityRule, piece: Piece) -> int:
    square_metres = piece.length * piece.width * (problem.cell_metres or Fraction(0)) ** 2
    by_area = as_written(rule.most_per_m2 or 0) * square_metres
    return math.floor(as_written(rule.most or 0) + by_area)


def _flattened(problem: Problem, listed: Sequence[_Criterion]) -> Criteria:
    points = np.array([each.points for each in listed], np.int64)
    return Criteria(
        zone=np.array([each.zone for each in listed], np.int64),
        band_starts=np.cumsum([0, *(len(each.bands) for each in listed)], dtype=np.int64),
        bands=np.array([band for each in listed for band in each.bands], np.int64).reshape(-1, 4),
        points=points.reshape(len(listed), len(problem.grades)),
        limit=np.array([each.limit for each in listed], np.int64),
        diameter=np.array([each.diameter for each in listed], np.float64),
        length=np.array([each.length for each in listed], np.int64),
        border=np.array([each.border for each in listed], np.int64),
        girth=int(problem.width) if problem.seams else 0,
    )
