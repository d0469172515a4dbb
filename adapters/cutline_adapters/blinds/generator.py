"""Synthetic orders and flaws."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from cutline import Blank, InputError, Recipe
from cutline.files import Grid, conversion, unit_symbol

_USUAL_DENSITY = 0.1
"""The default number of flaws per square metre."""
_FLAWS = {
    "spot": (0.6, (3, 25), (3, 25)),
    "stain": (0.2, (30, 150), (30, 150)),
    "thread": (0.12, (200, 900), (2, 6)),
    "bar": (0.08, (3, 15), (300, 1500)),
}
"""By kind: its usual share, and the ranges of its length and its width in millimetres."""


def flaws(
    recipe: Recipe, blank: Blank, grid: Grid, random: np.random.Generator
) -> list[Mapping[str, Any]]:
    """Draw flaws for one roll, as rows of a defect table. A mix names the kinds in `_FLAWS`."""
    if not unit_symbol(grid.unit):
        raise InputError("synthetic flaws have real sizes, so `unit` must be a unit of length")
    length = float(blank.length or 0)
    width = float(blank.width)
    points = recipe.points(random, recipe.count(_USUAL_DENSITY, length, width, grid), length, width)
    kinds = recipe.grades(random, len(points), list(_FLAWS), [kind[0] for kind in _FLAWS.values()])
    cell = Fraction(grid.resolution)
    per_mm = float(conversion("mm", grid.unit))
    rows: list[Mapping[str, Any]] = []
    for corner, kind in zip(points.tolist(), kinds, strict=True):
        x, y = (cell * int(position / cell) for position in corner)
        along, across = (
            cell * math.ceil(random.uniform(*sizes) * per_mm / cell) for sizes in _FLAWS[kind][1:]
        )
        along = min(along, (blank.length or 0) - x)
        across = min(across, blank.width - y)
        rows.append({"x": x, "y": y, "length": along, "width": across})
    return rows


def orders(count: int, random: np.random.Generator) -> list[dict[str, Any]]:
    """Draw orders for homes and offices, in millimetres. Most are single blinds, some for doors."""
    entries = []
    for number in range(count):
        width = np.clip(random.lognormal(math.log(1100), 0.38), 400, 2600)
        door = random.random() < 0.2
        drop = np.clip(random.normal(2200, 150) if door else random.normal(1400, 300), 600, 2600)
        entries.append(
            {
                "name": f"B{1001 + number}",
                "width": round(float(width)),
                "drop": 10 * round(float(drop) / 10),
                "quantity": int(random.choice([1, 2, 3, 4], p=[0.88, 0.08, 0.03, 0.01])),
                "rotate": bool(random.random() < 0.25),
            }
        )
    return entries
