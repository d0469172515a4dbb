"""The records that a job is made of: sheets, defects, orders, and the rules for cuts and wagons."""

import math
from fractions import Fraction
from numbers import Integral
from typing import Any, Literal, get_args

from attrs import Attribute, evolve, field, frozen

from cutline.errors import InputError, show, suggest
from cutline.files import OfMaterial, Record, exact, key, non_negative, not_empty, positive

from ..plan import Direction


def exact_or_none(length: float | Fraction | None) -> Fraction | None:
    return None if length is None else exact(length)


def _whole(_: object, attribute: "Attribute[Any]", value: object) -> None:
    if value is not None and not isinstance(value, Integral):
        raise InputError(f"{attribute.name} must be a whole number, not {show(value)}")


def _finite(_: object, attribute: "Attribute[Any]", value: float | None) -> None:
    if value is not None and not math.isfinite(value):
        raise InputError(f"{attribute.name} must be a finite number, not {value}")


@frozen
class Sheet(OfMaterial):
    """A row of the stock holds sheets of one size.

    Attributes:
        length: The side along x, in the job's unit.
        width: The side along y.
        thickness: What one piece adds to a wagon's fill. It also tells materials apart.
        quantity: How many there are. None stands for as many as it takes.
        min_quantity: A plan that needs fewer sheets is refused.
        cost: The cost of one sheet. By default it is the area, in the job's unit squared.
        name: What the results and the defects call this row.
        material: The only material that it serves. Without one, it serves each.
    """

    table_of = "stocks"
    length: Fraction = field(converter=exact, validator=positive)
    width: Fraction = field(converter=exact, validator=positive, metadata=key(synonyms=("height",)))
    thickness: Fraction | None = field(
        default=None, converter=exact_or_none, validator=positive, metadata=key(rounds="never")
    )
    quantity: int | None = field(default=None, validator=[_whole, non_negative])
    min_quantity: int = field(default=0, validator=[_whole, non_negative])
    cost: float | None = field(
        default=None, validator=[_finite, non_negative], metadata=key(synonyms=("price",))
    )
    name: str | None = None

    @property
    def price(self) -> float:
        """The cost of one sheet, or its area if it has none."""
        return float(self.length * self.width if self.cost is None else self.cost)


def with_thickness(sheet: Sheet, unit: str) -> Sheet:
    """`sheet` with its thickness as a term of its material, as a list of parts gives it."""
    if sheet.thickness is None or unit not in ("mm", "cm", "m", "in", "ft"):
        return sheet
    thickness = f"{float(sheet.thickness):g} {unit}"
    if thickness in sheet.material:
        return sheet
    return evolve(sheet, material=" / ".join(filter(None, (sheet.material, thickness))))


@frozen
class Defect(Record):
    """A defect is a rectangle that no piece may overlap.

    The sheets of one row count from 1, in the order in which they are cut. A side of 0 is one
    grid cell.

    Attributes:
        sheet: The number of the sheet that it is on.
        x: Where it starts along the sheet's length.
        y: Where it starts across the sheet.
        length: Its size along x.
        width: Its size along y.
        of: The name of the sheet's row, if the stock has several.
    """

    table_of = "defects"
    sheet: int = field(validator=[_whole, positive], metadata=key(synonyms=("stock",)))
    x: Fraction = field(converter=exact, validator=non_negative)
    y: Fraction = field(converter=exact, validator=non_negative)
    length: Fraction = field(converter=exact, validator=non_negative)
    width: Fraction = field(converter=exact, validator=non_negative)
    of: str = ""


FirstCut = Literal["across", "along", "either"]


@frozen
class Cuts:
    """These rules say what the cutting table can do. A distance excludes the kerf."""

    first: FirstCut = "across"
    """First-stage cuts run `across` the sheet's width, `along` its length, or `either` way."""
    min_first: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    """The least distance between first-stage cuts. Waste is exempt."""
    max_first: Fraction | None = field(
        default=None, converter=exact_or_none, validator=positive, metadata=key(rounds="down")
    )
    """The greatest distance between first-stage cuts. The remnant is exempt."""
    min_second: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    """The least distance between second-stage cuts. Waste is exempt."""
    min_waste: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    """The least length and width of any waste, and of the remnant."""
    through_defects: bool = True
    """Whether a cut may pass through a defect."""
    pairs: bool = False
    """Whether a fourth cut may part two pieces. It needs the job's `fourth_cut`."""

    def __attrs_post_init__(self) -> None:
        if self.first not in (known := get_args(FirstCut)):
            raise InputError(
                f"first: {show(self.first)} is not known; {suggest(self.first, known)}"
            )
        for name, least in (("min_first", self.min_first), ("min_waste", self.min_waste)):
            if self.max_first is not None and least > self.max_first:
                raise InputError(
                    f"{name} {float(least):g} is above max_first {float(self.max_first):g}"
                )

    @property
    def directions(self) -> tuple[Direction, ...]:
        """The directions in which the first cuts of a sheet may run."""
        return ("across", "along") if self.first == "either" else (self.first,)

    @property
    def restrict_places(self) -> bool:
        """Whether any rule is set but `first`. To check such a rule takes a plan's parts."""
        return self != Cuts(self.first)


@frozen
class Order(OfMaterial):
    """An order asks for pieces of one size, for one group.

    Attributes:
        name: No other order of the job has this name.
        length: The side that lies along x unless the piece is turned, in the job's unit.
        width: The other side.
        quantity: The number of pieces.
        group: The customer or stack that the pieces go to. A wagon carries a single group.
        may_rotate: Whether its pieces may be turned.
        sequence: Its turn within the group, lowest first. It binds if the job's `sequence` is set.
        material: Pieces of different materials never share a sheet.
    """

    table_of = "parts"
    name: str = field(validator=not_empty, metadata=key(unique=True))
    length: Fraction = field(converter=exact, validator=positive)
    width: Fraction = field(converter=exact, validator=positive, metadata=key(synonyms=("height",)))
    quantity: int = field(default=1, validator=non_negative)
    group: str = field(default="", metadata=key(synonyms=("stack", "customer", "destination")))
    may_rotate: bool = field(default=True, metadata=key(synonyms=("rotation",)))
    sequence: int | None = None

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.quantity, Integral):
            raise self.error(f"quantity must be a whole number, not {show(self.quantity)}")


@frozen
class Wagons:
    """These rules say how wagons are loaded. A wagon's fill is the total thickness of its pieces.

    Attributes:
        min_fill: With less, a wagon leaves only when its group is complete.
        max_fill: The most that a wagon holds.
        docks: How many wagons are loaded at once.
    """

    min_fill: Fraction = field(converter=exact, validator=non_negative)
    max_fill: Fraction = field(converter=exact, validator=positive)
    docks: int = field(default=3, validator=positive)

    def __attrs_post_init__(self) -> None:
        if self.min_fill > self.max_fill:
            raise InputError(
                f"min_fill {float(self.min_fill):g} is above max_fill {float(self.max_fill):g}"
            )
