"""A plate, its defects and the products to cut from it. Lengths are in the unit of its grid."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from attrs import Attribute, field, frozen

from cutline.errors import InputError, TooFineError, show
from cutline.files import (
    Grid,
    Record,
    Rounding,
    exact,
    key,
    non_negative,
    not_empty,
    notices_of,
    plain,
    positive,
    sizes_of,
)

Number = int | Fraction

MAX_CELLS = 65_000
"""A side of the plate has at most this many grid cells, as a coordinate has 16 bits in a key."""
MAX_PRODUCTS = 1_000
"""A plate may have this many products."""
MAX_DEFECTS = 1_000
"""A plate may have this many defects."""
MAX_PIECES = 100_000
"""At most this many pieces of one product may fit on the plate."""
MAX_VALUE = 1e15
"""A product may be worth this much."""


def _value_in_range(_: object, __: "Attribute[Any]", value: float | None) -> None:
    if value is not None and not 0 <= value <= MAX_VALUE:
        raise InputError(f"value must be from 0 to {MAX_VALUE:g}, not {value}")


@frozen
class Product(Record):
    """A product is a rectangle of which any number may be cut.

    Attributes:
        name: No other product of the job has this name.
        length: The side that lies along x unless the piece is turned, in the plate's unit.
        width: The other side.
        value: What one piece is worth. By default it is the area.
        rotate: Whether it may be turned by 90 degrees; by default as the plate says.
    """

    table_of = "parts"
    name: str = field(validator=not_empty, metadata=key(unique=True))
    length: Fraction = field(converter=exact, validator=positive)
    width: Fraction = field(converter=exact, validator=positive)
    value: float | None = field(default=None, validator=_value_in_range)
    rotate: bool | None = None


@frozen
class Defect(Record):
    """A defect is a rectangle that no piece may overlap. A side of 0 is one grid cell.

    Attributes:
        x: Where it starts along the plate's length.
        y: Where it starts across the plate.
        length: Its size along x.
        width: Its size along y.
    """

    table_of = "defects"
    x: Fraction = field(converter=exact, validator=non_negative)
    y: Fraction = field(converter=exact, validator=non_negative)
    length: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    width: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)


@frozen
class Trim:
    """The trim is the margins that hold no piece. The cut that removes a margin lies inside it.

    Attributes:
        left: The margin at x = 0.
        bottom: The margin at y = 0.
        right: The margin at the far end of x.
        top: The margin at the far end of y.
    """

    left: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    bottom: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    right: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    top: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)


def _as_trim(trim: Trim | float | Fraction) -> Trim:
    if isinstance(trim, Trim):
        return trim
    if exact(trim) < 0:
        raise InputError(f"trim must be 0 or more, not {plain(exact(trim))}")
    return Trim(trim, trim, trim, trim)


def _products(products: Iterable[Product]) -> tuple[Product, ...]:
    return tuple(products)


def _defects(defects: Iterable[Defect]) -> tuple[Defect, ...]:
    return tuple(defects)


@frozen
class Plate:
    """A plate is one cutting problem. It is checked, limits included, when it is made.

    Attributes:
        length: The side along x, in the grid's unit.
        width: The side along y.
        products: What may be cut.
        defects: Where no piece may lie.
        kerf: The width that a cut takes.
        trim: A number trims all four edges alike.
        rotate: Whether products may be turned, unless they say otherwise.
        grid: The unit, and the cell on which cuts lie.
    """

    length: Fraction = field(converter=exact, validator=positive, metadata=key(rounds="down"))
    width: Fraction = field(converter=exact, validator=positive, metadata=key(rounds="down"))
    products: tuple[Product, ...] = field(converter=_products, validator=not_empty)
    defects: tuple[Defect, ...] = field(default=(), converter=_defects)
    kerf: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    trim: Trim = field(default=Trim(), converter=_as_trim)
    rotate: bool = False
    grid: Grid = field(factory=Grid)

    def __attrs_post_init__(self) -> None:
        self._check_size()
        for what, count, limit in (
            ("products", len(self.products), MAX_PRODUCTS),
            ("defects", len(self.defects), MAX_DEFECTS),
        ):
            if count > limit:
                raise InputError(
                    f"{count:,} {what}, and the limit is {limit:,}; merge or drop some"
                )
        names = set()
        for product in self.products:
            if product.name in names:
                raise product.error(f"two products are named {show(product.name)}")
            names.add(product.name)
            if (copies := self.most_copies(product)) > MAX_PIECES:
                raise product.error(
                    f"{copies:,} pieces of {show(product.name)} would fit, and the limit is "
                    f"{MAX_PIECES:,}; check its size and unit, or solve a part of the plate"
                )
        for defect in self.defects:
            if defect.x >= self.length or defect.y >= self.width:
                raise defect.error(
                    f"the defect at x = {plain(defect.x)}, y = {plain(defect.y)} lies off "
                    f"the plate of {plain(self.length)} x {plain(self.width)} {self.grid.unit}"
                )

    def _check_size(self) -> None:
        longest = self.grid.down(max(self.length, self.width)) + self.grid.up(self.kerf)
        if longest > MAX_CELLS:
            needed = self.grid.resolution * math.ceil(Fraction(longest + 1, MAX_CELLS))
            raise TooFineError(
                f"the plate's longer side and one kerf make {longest:,} grid cells, and the limit "
                f"is {MAX_CELLS:,}; use a job file with a resolution of {plain(needed)} or more"
            )
        x0, y0, x1, y1 = self.usable()
        if x1 <= x0 or y1 <= y0:
            raise InputError(
                f"nothing is left of the plate of {plain(self.length)} x {plain(self.width)} "
                f"{self.grid.unit} after its trim, at a resolution of {self.grid.text(1)}"
            )

    @property
    def rounding(self) -> Rounding:
        """The sizes that are not exact on the grid, and what they become."""
        return Rounding.of(sizes_of(self), self.grid)

    @property
    def notices(self) -> list[str]:
        """What was left unread in its table of products."""
        return notices_of(self)

    def usable(self) -> tuple[int, int, int, int]:
        """Give the area inside the trim as x0, y0, x1, y1, in grid cells."""
        grid = self.grid
        trim = self.trim
        x1 = grid.down(self.length - trim.right)
        y1 = grid.down(self.width - trim.top)
        return grid.up(trim.left), grid.up(trim.bottom), x1, y1

    def may_rotate(self, product: Product) -> bool:
        """Say whether `product` may be turned."""
        return self.rotate if product.rotate is None else product.rotate

    def shapes(self, product: Product) -> list[tuple[int, int]]:
        """List the sizes, in grid cells, in which `product` fits inside the trim."""
        x0, y0, x1, y1 = self.usable()
        size = self.grid.up(product.length), self.grid.up(product.width)
        sizes = dict.fromkeys([size, size[::-1]] if self.may_rotate(product) else [size])
        return [
            (length, width) for length, width in sizes if length <= x1 - x0 and width <= y1 - y0
        ]

    def most_copies(self, product: Product) -> int:
        """Give a number of pieces of `product` that no pattern exceeds."""
        x0, y0, x1, y1 = self.usable()
        kerf = self.grid.up(self.kerf)
        shapes = self.shapes(product)
        if not shapes:
            return 0
        length = x1 - x0 + kerf
        width = y1 - y0 + kerf
        along = shapes[0][0] + kerf
        across = shapes[0][1] + kerf
        if len(shapes) == 1:
            return (length // along) * (width // across)
        return length * width // (along * across)
