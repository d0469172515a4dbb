"""Units of length, and the integer grid on which everything is planned."""

import math
from fractions import Fraction

from attrs import frozen

from cutline.errors import InputError, show, suggest

Number = int | Fraction

MILLIMETRES = {
    "um": Fraction(1, 1000),
    "mm": Fraction(1),
    "cm": Fraction(10),
    "dm": Fraction(100),
    "m": Fraction(1000),
    "in": Fraction(254, 10),
    "ft": Fraction(3048, 10),
    "yd": Fraction(9144, 10),
}
"""The length of each unit in millimetres."""
_SPELLINGS = {
    "um": ("\u03bcm", "micron", "microns"),
    "mm": ("millimetre", "millimetres", "millimeter", "millimeters"),
    "cm": ("centimetre", "centimetres", "centimeter", "centimeters"),
    "m": ("metre", "metres", "meter", "meters"),
    "in": ("inch", "inches", '"', "\u2033", "\u201d"),
    "ft": ("foot", "feet"),
    "yd": ("yard", "yards"),
}
_SYMBOLS = {symbol: symbol for symbol in MILLIMETRES} | {
    spelling: symbol for symbol, spellings in _SPELLINGS.items() for spelling in spellings
}


def unit_symbol(name: str) -> str | None:
    """The symbol of the physical unit called `name`, or None if it is not one.

    Args:
        name: A name such as `Inches` or `mm`.

    Returns:
        A symbol such as `in`.
    """
    return _SYMBOLS.get(name.strip().rstrip(".").casefold())


def conversion(source: str, target: str) -> Number:
    """The factor that turns a length in `source` into one in `target`.

    Args:
        source: The name of the unit to convert from.
        target: The name of the unit to convert to.

    Returns:
        The exact factor.
    """
    if source.casefold() == target.casefold():
        return 1
    start = unit_symbol(source)
    end = unit_symbol(target)
    if start is None:
        raise ValueError(f"{show(source)} is no unit of length; {suggest(source, MILLIMETRES)}")
    if end is None:
        raise ValueError(f"lengths in {show(source)} cannot be converted to {show(target)}")
    return 1 if start == end else MILLIMETRES[start] / MILLIMETRES[end]


def exact(number: float | Fraction) -> Fraction:
    """Return a number as the fraction that was written, so that 0.1 stays one tenth.

    Args:
        number: An int, a float or a fraction. A float is read by its shortest text.

    Returns:
        The same as a fraction.
    """
    try:
        return number if isinstance(number, Fraction) else Fraction(str(number))
    except ValueError:
        raise InputError(f"{show(number)} is not a finite number") from None


def plain(number: Number) -> int | float:
    """Return an exact number as people write it: an int if it is whole, else a float.

    Args:
        number: An int or a fraction.

    Returns:
        An int or a float, either of which JSON takes.
    """
    return number.numerator if number.denominator == 1 else float(number)


@frozen
class Grid:
    """Converts between lengths in `unit` and whole cells of size `resolution`.

    Attributes:
        unit: The unit of every length that goes in or comes out.
        resolution: The side of one cell, in that unit.
    """

    unit: str = "mm"
    resolution: Fraction = Fraction(1)

    def up(self, length: Number) -> int:
        """Return the cells that cover `length`. Pieces, kerf and trim are rounded this way."""
        return math.ceil(length if self.resolution == 1 else length / self.resolution)

    def down(self, length: Number) -> int:
        """Return the whole cells that fit in `length`. Stock is rounded this way."""
        return math.floor(length if self.resolution == 1 else length / self.resolution)

    def span(self, start: Number, extent: Number | None) -> tuple[int, int]:
        """Return a defect's first cell and its number of cells, rounded outward.

        A point covers one cell.
        """
        first = self.down(start)
        return first, max(1, self.up(start + extent) - first) if extent else 1

    def length(self, cells: int) -> int | float:
        """Convert a number of cells to a length in `unit`."""
        return int(cells) if self.resolution == 1 else plain(int(cells) * self.resolution)

    def area(self, cells: int) -> int | float:
        """Convert a number of square cells to an area in `unit` squared."""
        return plain(int(cells) * self.resolution**2)

    def text(self, cells: int) -> str:
        """Write a number of cells as a length for a message, such as `1500 mm`."""
        return f"{self.length(cells)} {self.unit}"
