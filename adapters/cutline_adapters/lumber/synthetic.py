"""Seeded synthetic boards: their defects, and a starter job. The figures are made up."""

import bisect
import itertools
from fractions import Fraction
from importlib import resources
from typing import NamedTuple

import numpy as np

from cutline import Blank, InputError, Recipe, Row
from cutline.files import Grid, conversion, csv_text, unit_symbol
from cutline_adapters.lumber.grading import fold
from cutline_adapters.lumber.schema import FACES, MAX_BOARDS, LumberJob

_DENSITY = 8.0
"""The default number of defects per square metre of all four faces."""
_SPREAD = 0.5
"""Sizes and lengths are log-normal, with this standard deviation of their logarithm."""
_STARTER_BOARDS = 60
"""The default number of boards in a starter job."""
_STARTER_BILL = (
    # Name, length, pieces per board, value, the class of the top, and that of the other faces.
    ("Bed rail", 1950, 0.25, 9.0, "select", "standard"),
    ("Table apron", 1320, 0.3, 7.0, "clear", "standard"),
    ("Table leg", 740, 0.6, 3.6, "clear", "select"),
    ("Stretcher", 560, 1.0, 1.9, "select", "standard"),
    ("Slat", 890, 1.0, 2.1, "standard", "standard"),
    ("Block", 250, None, 0.2, "standard", "standard"),
)


class _DefectModel(NamedTuple):
    """How common a type of defect is, and its median size and length in millimetres."""

    share: float
    size: float
    length: float | None = None
    """The median length, or None for a round defect."""
    on_edge: bool = False


_MODELS = {
    "sound knot": _DefectModel(48, 18),
    "black knot": _DefectModel(24, 12),
    "check": _DefectModel(9, 0.5, 160),
    "pith": _DefectModel(4, 5, 350),
    "pitch pocket": _DefectModel(10, 4, 45),
    "wane": _DefectModel(5, 8, 400, on_edge=True),
}
_OTHER = _DefectModel(10, 15)


def defects(
    spec: LumberJob, grid: Grid, recipe: Recipe, blank: Blank, random: np.random.Generator
) -> list[Row]:
    """Draw the rows of one board. A type that has no model of its own looks like a knot."""
    length = float(blank.length or 0)
    girth = float(blank.width)
    types = spec.defect_types
    points = recipe.points(random, recipe.count(_DENSITY, length, girth, grid), length, girth)
    models = {name: _MODELS.get(fold(name).removesuffix("s"), _OTHER) for name in types}
    names = [""] * len(points)
    if types or recipe.mix:
        names = recipe.grades(random, len(points), types, [h.share for h in models.values()])
    millimetre = float(conversion("mm", grid.unit)) if unit_symbol(grid.unit) else girth / 280
    faces = spec.timber.faces_of(blank)
    starts = [0.0, *itertools.accumulate(map(float, faces[:3]))]
    cell = grid.resolution
    rows = list[Row]()
    for (x, y), name in zip(points.tolist(), names, strict=True):
        model = models.get(name, _OTHER)
        face = bisect.bisect(starts, y) - 1
        across, along = (millimetre * random.lognormal(0, _SPREAD, 2)).tolist()
        face_width = float(faces[face])
        size = min(model.size * across, face_width)
        extent = min(size if model.length is None else model.length * along, length - x)
        share = (y - starts[face]) / face_width
        y = (round(share) if model.on_edge else share) * (face_width - size)
        rows.append(
            {
                "face": FACES[face],
                "x": int(x / cell) * cell,
                "length": max(1, round(extent / cell)) * cell,
                "y": int(y / cell) * cell,
                "width": max(1, round(size / cell)) * cell,
                "type": name or None,
                "size": Fraction(f"{size:.2g}"),
            }
        )
    return rows


def starter(amount: float | None, random: np.random.Generator) -> dict[str, str]:
    count = int(amount or _STARTER_BOARDS)
    if count != (amount or count) or count > MAX_BOARDS:
        raise InputError(f"the count of boards must be whole and at most {MAX_BOARDS:,}")
    lengths = 300 * random.integers(10, 19, count) + random.integers(0, 40, count)
    bill = (
        (name, length, rate and max(1, round(rate * count)), value, top, others)
        for name, length, rate, value, top, others in _STARTER_BILL
    )
    return {
        "job.toml": resources.files(__package__).joinpath("starter.toml").read_text("utf-8"),
        "boards.csv": csv_text(("board", "length"), enumerate(lengths.tolist(), start=1)),
        "cutting-bill.csv": csv_text(("part", "length", "quantity", "value", "top", "class"), bill),
    }
