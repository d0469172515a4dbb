"""Turn a plate into the searches' whole numbers, and their answers back."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from cutline.files import exact

from .model import Number, Plate, Product
from .problem import Ints, Placement, Problem
from .sawing import Piece

_LARGEST_VALUE = 10**12
"""The largest value of a shape. The sum over a full plate then still fits in 63 bits."""


class _Shape(NamedTuple):
    """A shape is a product in one orientation, with its sides in grid cells."""

    product: Product
    length: int
    width: int
    rotated: bool
    value: Fraction


def defect_cells(plate: Plate) -> Ints:
    """Round the defects outward and clip them to the plate: rows of x0, y0, x1, y1."""
    grid = plate.grid
    rows = []
    right = grid.down(plate.length)
    top = grid.down(plate.width)
    for defect in plate.defects:
        (x, length) = grid.span(defect.x, defect.length)
        (y, width) = grid.span(defect.y, defect.width)
        rows.append((x, y, min(x + length, right), min(y + width, top)))
    return np.array(rows, np.int64).reshape(-1, 4)


def defective_cells(plate: Plate) -> int:
    """Count the grid cells under at least one defect."""
    cells = defect_cells(plate)
    xs = np.unique(cells[:, ::2])
    ys = np.unique(cells[:, 1::2])
    covered = np.zeros((len(xs), len(ys)), bool)
    for (x0, x1), (y0, y1) in zip(
        np.searchsorted(xs, cells[:, ::2]), np.searchsorted(ys, cells[:, 1::2]), strict=True
    ):
        covered[x0:x1, y0:y1] = True
    return int(np.diff(xs) @ covered[:-1, :-1] @ np.diff(ys))


class Encoding:
    """An encoding holds a plate's `Problem`, and translates the answers back.

    The problem's values are whole numbers, and each of their units stands for `quantum`. With
    `by_area`, every product is valued at its area.
    """

    def __init__(self, plate: Plate, by_area: bool = False) -> None:
        grid = plate.grid
        self._cell: Number = 1 if grid.resolution == 1 else grid.resolution
        self._shapes = []
        for product in plate.products:
            for length, width in plate.shapes(product):
                area = length * width * grid.resolution**2
                value = area if by_area or product.value is None else exact(product.value)
                if value:
                    rotated = length != grid.up(product.length)
                    self._shapes.append(_Shape(product, length, width, rotated, value))
        # Where patterns tie, the first shape wins: prefer fewer, larger pieces.
        self._shapes.sort(key=lambda shape: -shape.length * shape.width)
        self.quantum = _quantum([shape.value for shape in self._shapes])

        kerf = grid.up(plate.kerf)
        x0, y0, x1, y1 = plate.usable()
        self._origin = x0, y0
        cells = defect_cells(plate)
        cells = cells[((cells[:, :2] < (x1, y1)) & (cells[:, 2:] > (x0, y0))).all(axis=1)]
        cells = cells.clip((x0, y0, x0, y0), (x1, y1, x1, y1)) - (x0 - kerf, y0 - kerf, x0, y0)
        sizes = [(shape.length + kerf, shape.width + kerf) for shape in self._shapes]
        values = [math.ceil(shape.value / self.quantum) for shape in self._shapes]
        self.problem = Problem(
            length=x1 - x0 + kerf,
            width=y1 - y0 + kerf,
            sizes=np.array(sizes, np.int64).reshape(-1, 2),
            values=np.array(values, np.int64),
            defects=np.ascontiguousarray(np.unique(cells, axis=0)),
        )

    def in_units(self, cells: int) -> Number:
        """Give a number of cells as an exact length."""
        length = cells * self._cell
        return length.numerator if length.denominator == 1 else length

    def piece(self, placement: Placement) -> Piece:
        """Give the real piece that a placement stands for."""
        shape = self._shapes[placement.shape]
        corner = placement.x + self._origin[0], placement.y + self._origin[1]
        x, y, length, width = (self.in_units(n) for n in (*corner, shape.length, shape.width))
        return Piece(x, y, length, width, shape.product.name, shape.rotated)

    def value(self, placements: list[Placement]) -> Fraction:
        """Add up the values as they were given."""
        counts = np.bincount(np.array([p.shape for p in placements], np.int64)).tolist()
        return sum((n * s.value for n, s in zip(counts, self._shapes, strict=False)), Fraction(0))


def _quantum(values: list[Fraction]) -> Fraction:
    """Find the values' greatest common divisor, or else the finest step that fits."""
    if not values:
        return Fraction(1)
    divisor = Fraction(
        math.gcd(*(value.numerator for value in values)),
        math.lcm(*(value.denominator for value in values)),
    )
    return max(divisor, max(values) / _LARGEST_VALUE)
