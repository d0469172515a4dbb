"""What a large sheet yields of each small size, and the fault model of the paper's section 5.

A sheet of W x H is cut into a grid of a x b pieces of w x h. This leaves spare strips of c and d,
which can be moved between any two rows or columns. A point defect spoils a piece only where neither
strip can cover it. That *critical area* is this share of the sheet:

    kappa = a * b * (w - c) * (h - d) / (W * H)
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Reals = NDArray[np.float64]


class Patterns(NamedTuple):
    """These tables hold one grid pattern for each large size (row) and small size (column)."""

    pieces: Integers
    kappa: Reals
    """This is the share of the sheet in which a defect spoils a piece however the grid moves."""
    rotated: NDArray[np.bool_]


def best_patterns(large: Integers, small: Integers, rotate: bool) -> Patterns:
    """Lay each small size on each large one. Both are rows of (length, width) in grid cells.

    The orientation with more pieces wins, and between equals the one with the smaller kappa.
    """
    pieces, kappa = _grid(large, small)
    if not rotate:
        return Patterns(pieces, kappa, np.zeros(pieces.shape, np.bool_))
    turned_pieces, turned_kappa = _grid(large, small[:, ::-1])
    turn = (turned_pieces > pieces) | ((turned_pieces == pieces) & (turned_kappa < kappa))
    return Patterns(
        np.where(turn, turned_pieces, pieces), np.where(turn, turned_kappa, kappa), turn
    )


def _grid(large: Integers, small: Integers) -> tuple[Integers, Reals]:
    """Give the number of pieces and kappa for each pair of sizes, without turning any piece."""
    pieces = np.ones((len(large), len(small)), np.int64)
    critical = pieces.copy()
    for axis in (0, 1):
        count, spare = np.divmod(large[:, axis, None], small[None, :, axis])
        pieces *= count
        # Moving the spare strip between the pieces uncovers `spare` of each piece's side.
        critical *= count * (small[None, :, axis] - spare)
    return pieces, critical / large.prod(axis=1)[:, None]


def phi(areas: Integers, defects: int, material: int) -> Reals:
    """Give the chance that a sheet has exactly one of `defects` spread over `material`."""
    share = np.minimum(areas / material, 1.0)
    chance: Reals = defects * share * (1 - share) ** max(defects - 1, 0)
    return chance
