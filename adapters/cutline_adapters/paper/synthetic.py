"""Seeded synthetic rolls: their defects, and a starter job. The figures are made up."""

import math
from collections.abc import Sequence
from importlib import resources
from typing import Any

import numpy as np

from cutline import Blank, InputError, Recipe, Row
from cutline.files import Grid, csv_text
from cutline_adapters.paper.schema import MAX_ROLLS

_DEFECTS_PER_ROLL = 1.5
"""The default mean number of defects on a roll."""
_STREAKS = 0.35
"""The share of defects that run along the paper. The rest are holes and spots."""
_HOLE_WIDTH = (0.001, 0.006)
"""The least and the most width of a hole, as shares of the roll's width."""
_STREAK_WIDTH = (0.003, 0.02)
"""The least and the most width of a streak, as shares of the roll's width."""
_STREAK_LENGTH = (0.03, 0.4)
"""The least and the most length of a streak, as shares of the paper's length."""
_STARTER_ROLLS = 30
"""The default number of rolls in a starter job."""
_STARTER_ORDERS = {1450: 0.6, 1260: 0.7, 1020: 0.8, 880: 1.0, 700: 0.9, 630: 0.8, 445: 0.7}
"""For each width, the number of reels that a starter job orders per roll."""


def defects(
    grades: Sequence[str], grid: Grid, recipe: Recipe, blank: Blank, random: np.random.Generator
) -> list[Row]:
    """The rows of one roll. The recipe's density counts defects per roll."""
    across = float(blank.length or 0)
    along = float(blank.width)
    cell = grid.resolution
    expected = _DEFECTS_PER_ROLL if recipe.density is None else recipe.density
    # Drawn along the paper first, so that the recipe's streaks and drift run that way.
    points = recipe.points(random, expected, along, across)
    rows = list[dict[str, Any]]()
    for y, x in points.tolist():
        streak = random.random() < _STREAKS
        width = across * random.uniform(*(_STREAK_WIDTH if streak else _HOLE_WIDTH))
        length = along * random.uniform(*_STREAK_LENGTH) if streak else width
        sizes = {"x": x, "y": y, "length": min(width, across - x), "width": min(length, along - y)}
        rows.append({name: math.floor(size / cell) * cell for name, size in sizes.items()})
    if grades or recipe.mix:
        usual = [0.5**rank for rank in range(len(grades))]
        for row, grade in zip(rows, recipe.grades(random, len(rows), grades, usual), strict=True):
            row["grade"] = grade
    return list(rows)


def starter(amount: float | None) -> dict[str, str]:
    count = int(amount or _STARTER_ROLLS)
    if count != (amount or count) or count > MAX_ROLLS:
        raise InputError(f"the count of rolls must be whole and at most {MAX_ROLLS:,}")
    template = resources.files(__package__).joinpath("starter.toml").read_text("utf-8")
    orders = ((f"W{w}", w, max(1, round(rate * count))) for w, rate in _STARTER_ORDERS.items())
    return {
        "job.toml": template.replace(f"count = {_STARTER_ROLLS}", f"count = {count}"),
        "orders.csv": csv_text(("order", "width", "quantity"), orders),
    }
