"""The problem as the searches see it: whole numbers, with kerf, trim and rotation worked in.

Every item and the plate are grown by one kerf along x and along y, so that grown items which
touch leave exactly one kerf between real ones, and none at the plate's edge. A rectangle
`(x0, y0, x1, y1)` then stands for the material up to `x1 - kerf` and `y1 - kerf`. For the overlap
test to stay exact a defect's near edges move in by one kerf, which may put them past its far
edges: such a defect is thin enough to vanish in a cut.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Rectangle = tuple[int, int, int, int]


class Placement(NamedTuple):
    """A placement puts one copy of a shape with its lower corner at `x`, `y`."""

    shape: int
    x: int
    y: int


class Pattern(NamedTuple):
    """A pattern is what a search returns: a layout, and a value that no layout exceeds."""

    placements: list[Placement]
    bound: int


class Problem(NamedTuple):
    """A problem holds a plate's size, the shapes that fit on it, and its defects.

    A *shape* is an item in one orientation, so an item that may turn has two.
    """

    length: int
    width: int
    sizes: Ints
    """Each row is the length and the width of a shape."""
    values: Ints
    defects: Ints
    """Each row is the x0, y0, x1 and y1 of a defect."""

    def value(self, placements: list[Placement]) -> int:
        """Add up the values of `placements`."""
        return int(self.values[[placement.shape for placement in placements]].sum())

    def best_block(self, length: int, width: int) -> tuple[int, int]:
        """Give the shape and value of the best grid of a single shape on a sound rectangle."""
        worth = (length // self.sizes[:, 0]) * (width // self.sizes[:, 1]) * self.values
        shape = int(worth.argmax())
        return shape, int(worth[shape])

    def block(self, rectangle: Rectangle) -> Iterator[Placement]:
        """Lay out the grid of `best_block` from the lower corner of `rectangle`."""
        x0, y0, x1, y1 = rectangle
        shape, _ = self.best_block(x1 - x0, y1 - y0)
        length, width = self.sizes[shape].tolist()
        for x in range(x0, x1 - length + 1, length):
            for y in range(y0, y1 - width + 1, width):
                yield Placement(shape, x, y)
