"""Lengths and areas in the units that people use for a whole run: metres or feet."""

from typing import Self

from attrs import frozen

from cutline.files import Grid, conversion, unit_symbol


@frozen
class Measures:
    unit: str
    per_cell: float

    @classmethod
    def of(cls, grid: Grid) -> Self:
        symbol = unit_symbol(grid.unit)
        unit = grid.unit if symbol is None else "ft" if symbol in {"in", "ft", "yd"} else "m"
        return cls(unit, float(grid.resolution * conversion(grid.unit, unit)))

    def length(self, cells: float) -> str:
        return f"{rounded(cells * self.per_cell)} {self.unit}"

    def area(self, cells: float) -> str:
        return f"{rounded(cells * self.per_cell**2)} {self.unit}²"


def rounded(number: float) -> str:
    """At least three significant digits, and at least one decimal where it is not whole."""
    return f"{number:.3g}" if abs(number) < 10 else f"{number:,.1f}".removesuffix(".0")


def counted(count: int, word: str) -> str:
    """Such as `1 ribbon` or `2,000 boards`."""
    ending = "es" if word.endswith(("s", "x", "ch", "sh")) else "s"
    return f"{count:,} {word}{'' if count == 1 else ending}"
