"""Lengths and areas in the units that people use for a whole run: metres or feet."""

from typing import Self

from attrs import frozen

from cutline.files import Grid, conversion, unit_symbol


@frozen
class Measures:
    """Writes cells as metres or feet. `per_cell` is the length of one cell in `unit`."""

    unit: str
    per_cell: float
    area_unit: str

    @classmethod
    def of(cls, grid: Grid) -> Self:
        symbol = unit_symbol(grid.unit)
        unit = grid.unit if symbol is None else "ft" if symbol in {"in", "ft", "yd"} else "m"
        # A unit such as a bun is no length, and has no square.
        area_unit = "cells" if symbol is None and grid.resolution == 1 else f"{unit}²"
        return cls(unit, float(grid.resolution * conversion(grid.unit, unit)), area_unit)

    def length(self, cells: float) -> str:
        return f"{rounded(cells * self.per_cell)} {self.unit}"

    def area(self, cells: float) -> str:
        return f"{rounded(cells * self.per_cell**2)} {self.area_unit}"


def rounded(number: float) -> str:
    """Write a number with three significant digits or, from 10 up, with one decimal."""
    return f"{number:.3g}" if abs(number) < 10 else f"{number:,.1f}".removesuffix(".0")


def plural(word: str) -> str:
    return word + ("es" if word.endswith(("s", "x", "ch", "sh")) else "s")


def counted(count: int, word: str) -> str:
    """Write a count with its noun, such as `1 ribbon` or `2,000 boards`."""
    return f"{count:,} {word if count == 1 else plural(word)}"
