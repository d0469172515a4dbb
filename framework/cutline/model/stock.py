"""Stock and its defects."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

from cutline.errors import InputError

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

UNGRADED = -1
"""The grade of a defect that no piece may hold."""

COLUMNS = 5
X, Y, LENGTH, WIDTH, GRADE = range(COLUMNS)
"""The columns of an array of defects."""


class Defect(NamedTuple):
    """A graded rectangle on a stock.

    Attributes:
        x: Its near edge along the stock.
        y: Its low edge across the stock.
        length: Its size along x.
        width: Its size along y.
        grade: An index into `Problem.grades`, or `UNGRADED`.
    """

    x: int
    y: int
    length: int = 1
    width: int = 1
    grade: int = UNGRADED


def defect_array(defects: Iterable[Defect] | Ints = ()) -> Ints:
    """Defects as the array that stocks and scenes hold.

    Args:
        defects: `Defect`s, or rows of their five fields, in any order.

    Returns:
        A new array with one row per defect, sorted by x.

    Raises:
        InputError: If a row is not five whole numbers.
    """
    try:
        given = np.asarray(defects if isinstance(defects, np.ndarray) else list(defects))
        with np.errstate(invalid="ignore"):
            array = given.astype(np.int64).reshape(-1, COLUMNS)
        whole = given.dtype.kind == "i" or bool((array.ravel() == given.ravel()).all())
    except (TypeError, ValueError, OverflowError):
        whole = False
    if not whole or (given.size and given.shape[-1] != COLUMNS):
        raise InputError(
            "each defect must be a `Defect`, or a row of x, y, length, width and grade, "
            "in whole numbers of grid cells"
        )
    return array[np.lexsort(array.T[::-1])]


def far_edges(defects: Ints) -> Ints:
    """For each defect, the first x behind it."""
    return defects[:, X] + defects[:, LENGTH]


def _in_order(defects: Iterable[Defect] | Ints) -> Ints:
    """The defects as a sorted array.

    The loop makes a stock at each decision, so an array that is in order is not sorted again.
    """
    is_array = isinstance(defects, np.ndarray) and defects.dtype == np.int64
    if is_array and (array := np.asarray(defects)).shape[1:] == (COLUMNS,):
        x = array[:, X]
        if not np.count_nonzero(x[1:] < x[:-1]):
            return np.ascontiguousarray(array)
    return defect_array(defects)


@frozen(eq=False)
class Stock:
    """A length of material.

    Attributes:
        name: Its name, which is unique within a run.
        length: Its size along x.
        defects: Given in any order, and held as `defect_array` gives them.
        cost: What it costs to cut into. By default its length, in the job's unit.
    """

    name: str
    length: int
    defects: Ints = field(factory=defect_array, converter=_in_order)
    cost: float | None = None


def joined(stocks: tuple[Stock, ...]) -> Stock:
    """One stock that consists of `stocks`, laid end to end."""
    if len(stocks) == 1:
        return stocks[0]
    defects = np.concatenate([stock.defects for stock in stocks])
    row = 0
    x = 0
    for stock in stocks:
        defects[row : row + len(stock.defects), X] += x
        row += len(stock.defects)
        x += stock.length
    return Stock("", x, defects)
