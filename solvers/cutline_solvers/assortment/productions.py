"""The words that all methods share: productions, plans, and the adversary's reply to a plan."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from .patterns import Integers, Reals

TOLERANCE = 1e-7
"""A plan is proven optimal when no other can be better by more than this share."""


class Production(NamedTuple):
    """Cutting one small size from a number of sheets of one large size."""

    small: int
    large: int
    sheets: int
    material: int
    loss: float
    """The expected value lost to one defect: the paper's a_i * pi_ij."""


Supply = tuple[Production, ...]
"""Productions that together meet the demand for one small size."""

Choice = tuple[Production, ...]
"""The productions of one supply for each small size."""


class Outcome(NamedTuple):
    """The best choice a method found, and a value that no choice can beat."""

    choice: Choice
    bound: float


@frozen
class Goal:
    """Minimise the worst-case loss to `defects`, or with `defects` None the material."""

    smalls: int
    max_sizes: int
    defects: int | None = None
    budget: int | None = None

    def value(self, choice: Choice) -> float:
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
    """Solve the adversary's problem (D2): one defect a sheet, the dearest sheets first."""
    hits = [0] * len(choice)
    for index in sorted(range(len(choice)), key=lambda index: -choice[index].loss):
        hits[index] = min(defects, choice[index].sheets)
        defects -= hits[index]
    return hits


def threshold_of(choice: Choice, defects: int) -> float:
    """The least t at which the dual of (D2) equals the worst-case loss of `choice`."""
    hits = worst_defects(choice, defects)
    spared = (each.loss for hit, each in zip(hits, choice, strict=True) if hit < each.sheets)
    return max(spared, default=0.0)


class Table(NamedTuple):
    """Productions that each meet a whole demand, as columns, ordered by large size."""

    small: Integers
    large: Integers
    sheets: Integers
    material: Integers
    loss: Reals

    @classmethod
    def build(cls, pieces: Integers, areas: Integers, demands: Integers, loss: Reals) -> Self:
        """`pieces` and `loss` have a row for each large size and a column for each small one."""
        large, small = (np.ascontiguousarray(axis) for axis in np.nonzero(pieces))
        sheets = -(-demands[small] // pieces[large, small])
        return cls(small, large, sheets, sheets * areas[large], loss[large, small])

    def take(self, rows: NDArray[np.integer] | NDArray[np.bool_]) -> "Table":
        return Table(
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
        """Each production's term in the dual of (D2)."""
        return np.maximum(self.loss - threshold, 0.0) * self.sheets

    def least_material(self, smalls: int) -> Integers:
        """What each small size would need if it had a large size to itself."""
        least = np.full(smalls, self.material.max())
        np.minimum.at(least, self.small, self.material)
        return least
