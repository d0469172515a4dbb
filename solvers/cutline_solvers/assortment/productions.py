"""The terms that all methods share, and the adversary's reply to a plan.

An adversary puts f defects on the sheets, at most one on each, where they cost most. That is the
paper's linear program (D2). Let a production cut y sheets, each of which loses `loss` to a defect.
By duality, the worst-case loss of a choice of productions is

    min over t >= 0 of f * t + sum(y * max(0, loss - t))

We call t the *threshold*, and a production's term in the sum its *excess*.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from .patterns import Integers, Reals

TOLERANCE = 1e-7
"""A plan is proven optimal when no other can be better by more than this share."""


class Production(NamedTuple):
    """A production cuts one small size from a number of sheets of one large size."""

    small: int
    large: int
    sheets: int
    material: int
    loss: float
    """This is the expected value lost to one defect: the paper's a_i * pi_ij."""


Supply = tuple[Production, ...]
"""A supply is a set of productions that together meet the demand for one small size."""

Choice = tuple[Production, ...]
"""A choice holds the productions of one supply for each small size."""


class Outcome(NamedTuple):
    """An outcome is the best choice that a method found, and a lower bound on any choice."""

    choice: Choice
    bound: float


@frozen
class Goal:
    """A goal says what to minimise, and within which limits."""

    smalls: int
    """This is the number of small sizes."""
    max_sizes: int
    """At most this many large sizes may be used: the paper's p."""
    defects: int | None = None
    """The worst-case loss to this many defects is minimised. With None, the material is."""
    budget: int | None = None
    """A choice may use at most this much material, in square grid cells."""

    def value(self, choice: Choice) -> float:
        """Give the objective of `choice`: its worst-case loss, or its material."""
        if self.defects is None:
            return material_of(choice)
        hits = worst_defects(choice, self.defects)
        return float(sum(hit * each.loss for hit, each in zip(hits, choice, strict=True)))

    def allows(self, choice: Choice) -> bool:
        """Check the budget in whole numbers, which a solver's tolerances do not."""
        return self.budget is None or material_of(choice) <= self.budget


def material_of(choice: Iterable[Production]) -> int:
    return sum(production.material for production in choice)


def worst_defects(choice: Sequence[Production], defects: int) -> list[int]:
    """Count the defects that the adversary puts on each production, by solving (D2).

    Each sheet takes at most one defect, and the sheets with the greatest loss are taken first.
    """
    hits = [0] * len(choice)
    for index in sorted(range(len(choice)), key=lambda index: -choice[index].loss):
        hits[index] = min(defects, choice[index].sheets)
        defects -= hits[index]
    return hits


def threshold_of(choice: Choice, defects: int) -> float:
    """Find the least threshold at which the dual of (D2) equals the worst-case loss of `choice`."""
    hits = worst_defects(choice, defects)
    spared = (each.loss for hit, each in zip(hits, choice, strict=True) if hit < each.sheets)
    return max(spared, default=0.0)


class ProductionTable(NamedTuple):
    """This table has a row for each production that meets a whole demand alone.

    Its fields are the columns, and its rows are ordered by large size.
    """

    small: Integers
    large: Integers
    sheets: Integers
    material: Integers
    loss: Reals

    @classmethod
    def build(cls, pieces: Integers, areas: Integers, demands: Integers, loss: Reals) -> Self:
        """Make the table from `pieces[large, small]` and `loss[large, small]`."""
        large, small = (np.ascontiguousarray(axis) for axis in np.nonzero(pieces))
        sheets = -(-demands[small] // pieces[large, small])
        return cls(small, large, sheets, sheets * areas[large], loss[large, small])

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_]) -> "ProductionTable":
        return ProductionTable(
            self.small[rows],
            self.large[rows],
            self.sheets[rows],
            self.material[rows],
            self.loss[rows],
        )

    def supplies(self) -> list[Supply]:
        rows = zip(*(column.tolist() for column in self), strict=True)
        return [(Production(*row),) for row in rows]

    def excess(self, threshold: float) -> Reals:
        """Give each production's excess, `y * max(0, loss - threshold)`."""
        return np.maximum(self.loss - threshold, 0.0) * self.sheets

    def least_material(self, smalls: int) -> Integers:
        """Give the material that each small size needs on the large size that suits it best."""
        least = np.full(smalls, self.material.max())
        np.minimum.at(least, self.small, self.material)
        return least
