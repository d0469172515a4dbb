"""Synthetic bad buns."""

import math

import numpy as np

from cutline import InputError, Recipe

_USUAL_DENSITY = 1.5
"""The default mean number of bad buns on a tray."""
_FOLLOWS = 0.6
"""With clusters or streaks, the chance that a bad bun lies by the one before."""
_DRIFT_TRAYS = 60
"""With drift, the density goes through one wave in this many trays."""
_DRIFT_SWING = 0.6
"""With drift, the density swings by this share above and below its mean."""


def bad_buns(
    recipe: Recipe, length: int, width: int, tray: int, random: np.random.Generator
) -> list[tuple[int, int]]:
    """Draw the places (x, y) of the bad buns on tray number `tray`. The density is per tray."""
    if recipe.mix:
        raise InputError("bad buns have no grades, so there can be no mix")
    density = _USUAL_DENSITY if recipe.density is None else recipe.density
    if density > length * width:
        raise InputError(f"the density is {density:g} bad buns, but a tray holds {length * width}")
    if "drift" in recipe.patterns:
        density *= 1 + _DRIFT_SWING * math.sin(2 * math.pi * tray / _DRIFT_TRAYS)
    good = [(x, y) for x in range(length) for y in range(width)]
    bad: list[tuple[int, int]] = []
    for _ in range(random.binomial(len(good), min(1.0, density / len(good)))):
        near = []
        if bad and random.random() < _FOLLOWS:
            last_x, last_y = bad[-1]
            if "clusters" in recipe.patterns:
                near += [(x, y) for x, y in good if abs(x - last_x) + abs(y - last_y) == 1]
            if "streaks" in recipe.patterns:
                near += [(x, y) for x, y in good if y == last_y]
        places = near or good
        bad.append(places[random.integers(len(places))])
        good.remove(bad[-1])
    return sorted(bad)
