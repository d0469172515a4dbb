"""The nouns. Every length here is a whole number of grid cells; x runs along the stock."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
from attrs import field, frozen
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

UNGRADED = -1
"""The grade of a defect that no piece may hold."""

UNLIMITED = 2**40
"""Stands for no limit, on the defects of a grade or on the pieces still wanted."""


class Defect(NamedTuple):
    """A rectangle with its lower corner at x, y. `grade` indexes `Problem.grades`."""

    x: int
    y: int
    length: int = 1
    width: int = 1
    grade: int = UNGRADED


def defect_array(defects: Iterable[Defect] | Ints = ()) -> Ints:
    """Defects as a sorted array with one row each, in the order of `Defect`'s fields."""
    rows = defects if isinstance(defects, np.ndarray) else list(defects)
    array = np.array(rows, dtype=np.int64).reshape(-1, len(Defect._fields))
    return array[np.lexsort(array.T[::-1])]


@frozen(eq=False)
class Stock:
    """A length of material and its defects, as `defect_array` gives them."""

    name: str
    length: int
    defects: Ints = field(factory=defect_array)


@frozen
class Product:
    """Something to make. `area` is in square cells, and `target` is also a cap."""

    name: str
    area: int
    value: float | None = None
    """Per piece. None means its area in the job's unit squared."""
    target: int | None = None
    active: bool = True


@frozen
class Zone:
    """A band across a piece, and the most defects of each grade that it may hold."""

    y: int
    width: int
    limits: tuple[int, ...] = ()
    """By grade; grades beyond its end are not allowed."""


@frozen(cache_hash=True)
class Piece:
    """A rectangle of one product. In a configuration, x counts from the configuration's start."""

    product: int
    x: int
    y: int
    length: int
    width: int
    zones: tuple[Zone, ...] = ()
    """The piece is sound where every zone is within its limits."""


Slot = tuple[Piece, ...]
"""Alternatives, of which at most one is made."""


@frozen
class Configuration:
    """A cross-pattern that the machine can cut."""

    name: str
    length: int
    slots: tuple[Slot, ...]


@frozen
class Rules:
    """What the machine allows."""

    look_ahead: int | None = None
    """None where each stock is wholly visible before its first cut."""
    min_cut: int = 1
    """The shortest scrap cut, except at the end of a stock."""
    kerf: int = 0
    """Lost after each configuration, unless the stock ends first."""
    trim: int = 0
    """Lost at each end of a stock."""
    max_cuts: int | None = None
    """Per stock. A run of abutting configurations takes one more cut than it has members."""
    halts: bool = False
    """The stock can stand still, so nothing is cut off while nothing is wanted."""


@frozen
class Objective:
    """What a good plan is. `scrap_cost` is per unit squared, in the currency of the values."""

    order: Literal["value", "scrap-first"] = "value"
    scrap_cost: float = 0.0


@frozen
class Problem:
    """All that is known before the first scan."""

    width: int
    products: tuple[Product, ...]
    rules: Rules
    configurations: tuple[Configuration, ...] | None
    """None where the adapter builds and scores configurations for each window itself."""
    grades: tuple[str, ...] = ()


@frozen
class Cut:
    """A committed length of stock. Without a configuration it is scrap or kerf."""

    stock: str
    x: int
    length: int
    configuration: str | None = None
    pieces: tuple[Piece, ...] = ()
    """The sound, wanted pieces, with x counted from the start of the stock."""
