"""Seeded synthetic defects: where they fall, and of which grade.

Uniform defects are a Poisson process. Clusters and streaks are a Poisson cluster process with
normal offsets (a Thomas process), and drift makes the density a sine wave along the stock.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from attrs import field, frozen

from cutline.errors import InputError, show, suggest
from cutline.files import Grid, TableFile, conversion, non_negative, unit_symbol
from cutline.files.rows import MAX_ROWS
from cutline.model import Floats

Pattern = Literal["clusters", "streaks", "drift"]

_PATTERN_SHARE = 0.4
"""The share of all defects that lie in clusters. The same share lies in streaks."""
_CLUSTER_SIZE = 6
"""The mean number of defects in a cluster."""
_STREAK_SIZE = 40
"""The mean number of defects in a streak."""
_DRIFT_SWING = 0.6
"""With drift, the density swings by this share above and below its mean."""


@frozen
class Recipe:
    """How to draw synthetic defects: a job's `[generate]` section.

    Attributes:
        density: Defects per square metre, or what the adapter documents. None for its usual
            density.
        mix: Each grade's share, in any scale. Empty for the adapter's usual mix.
        patterns: Any of `clusters`, `streaks` and `drift`. Without one, defects fall uniformly.
        seed: The seed of the draws, or None for the run's seed.
        like: A real defect table to resample, in place of `density`, `mix` and `patterns`.
    """

    density: float | None = field(default=None, validator=non_negative)
    mix: dict[str, float] = field(factory=dict, validator=non_negative)
    patterns: tuple[Pattern, ...] = ()
    seed: int | None = field(default=None, validator=non_negative)
    like: TableFile | None = None

    def __attrs_post_init__(self) -> None:
        if self.like is not None and (self.density is not None or self.mix or self.patterns):
            raise InputError("`like` takes the density, mix and patterns from its log; remove them")

    def count(self, usual: float, length: float, width: float, grid: Grid) -> float:
        """Return the expected number of defects on `length` by `width`.

        `usual` is the density to take if the recipe gives none.
        """
        metres = float(conversion(grid.unit, "m")) if unit_symbol(grid.unit) else 1.0
        return (usual if self.density is None else self.density) * length * width * metres**2

    def points(
        self, random: np.random.Generator, expected: float, length: float, width: float
    ) -> Floats:
        """Draw `expected` points on average, as rows (x, y) that are sorted by x.

        They lie in [0, length) by [0, width).
        """
        if expected > MAX_ROWS:
            raise InputError(
                f"that would make about {expected:,.0f} defects, and the limit is {MAX_ROWS:,}; "
                "lower the density or the length"
            )
        size = np.array([length, width])
        groups = []
        if "clusters" in self.patterns:
            spread = np.array([width, width]) / 20
            groups.append(_groups(random, expected * _PATTERN_SHARE, _CLUSTER_SIZE, size, spread))
        if "streaks" in self.patterns:
            spread = np.array([width * 4, width / 500])
            groups.append(_groups(random, expected * _PATTERN_SHARE, _STREAK_SIZE, size, spread))
        scattered = random.poisson(expected * (1 - _PATTERN_SHARE * len(groups)))
        points = np.concatenate([*groups, random.random((scattered, 2)) * size])
        if "drift" in self.patterns:
            points[:, 0] = _drift(random, points[:, 0], length)
        points = np.minimum(points, np.nextafter(size, 0))
        return np.asarray(points[np.argsort(points[:, 0])])

    def grades(
        self, random: np.random.Generator, count: int, names: Sequence[str], usual: Sequence[float]
    ) -> list[str]:
        """Draw `count` grades from `names`, by the recipe's mix or else by the shares `usual`."""
        for name in self.mix:
            if name not in names:
                raise InputError(f"the mix names the grade {show(name)}; {suggest(name, names)}")
        shares = np.array([self.mix.get(name, 0.0) for name in names] if self.mix else usual)
        if not shares.sum() > 0:
            raise InputError("the mix must give some grade a share above 0")
        return [names[index] for index in random.choice(len(names), count, p=shares / shares.sum())]


def _groups(
    random: np.random.Generator, expected: float, members: int, size: Floats, spread: Floats
) -> Floats:
    """Points scattered around random centres. They wrap at the edges, which keeps the density."""
    centres = random.random((random.poisson(expected / members), 2)) * size
    points = np.repeat(centres, random.poisson(members, len(centres)), axis=0)
    return np.asarray((points + random.normal(size=points.shape) * spread) % size)


def _drift(random: np.random.Generator, x: Floats, length: float) -> Floats:
    """Squeeze and stretch x, so that the density goes through one to three waves."""
    along = np.linspace(0, 1, 1001)
    density = 1 + _DRIFT_SWING * np.sin(
        2 * np.pi * (random.uniform(1, 3) * along + random.random())
    )
    passed = np.concatenate(([0], np.cumsum(density[1:])))
    return np.asarray(np.interp(x / length, passed / passed[-1], along) * length)
