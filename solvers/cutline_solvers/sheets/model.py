"""A job as its user states it.

Lengths, thickness and fill levels are all in the job's `unit`.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, Literal, NamedTuple, get_args

from attrs import Attribute, evolve, field, frozen

from cutline.errors import InputError, TooFineError, show, suggest
from cutline.files import (
    Grid,
    OfMaterial,
    Record,
    Rounding,
    by_material,
    exact,
    key,
    non_negative,
    not_empty,
    positive,
    sizes_of,
)

from .plan import Direction
from .plan import Part as Part
from .plan import Piece as Piece
from .plan import Wagon as Wagon
from .settings import Evolution

MAX_CELLS = 1_000_000


def _exact_or_none(length: float | Fraction | None) -> Fraction | None:
    return None if length is None else exact(length)


def _whole(_: object, attribute: "Attribute[Any]", value: object) -> None:
    if value is not None and not isinstance(value, Integral):
        raise InputError(f"{attribute.name} must be a whole number, not {show(value)}")


def _finite(_: object, attribute: "Attribute[Any]", value: float | None) -> None:
    if value is not None and not math.isfinite(value):
        raise InputError(f"{attribute.name} must be a finite number, not {value}")


@frozen
class Sheet(OfMaterial):
    """One row of the stock: sheets of one size, whose length lies along x.

    Attributes:
        length: In the job's unit.
        width: Along y.
        thickness: It fills the wagons, and tells materials apart.
        quantity: How many there are. None stands for as many as it takes.
        min_quantity: A plan that needs fewer sheets is refused.
        cost: Of one sheet. By default it is the area, in the job's unit squared.
        name: What the results and the defects call this row.
        material: The only material that it serves. Without one, it serves each.
    """

    table_of = "stocks"
    length: Fraction = field(converter=exact, validator=positive)
    width: Fraction = field(converter=exact, validator=positive, metadata=key(synonyms=("height",)))
    thickness: Fraction | None = field(
        default=None, converter=_exact_or_none, validator=positive, metadata=key(rounds="never")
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


@frozen
class Defect(Record):
    """A rectangle that no piece may overlap, by its corner nearest the origin.

    The sheets of one row count from 1, in the order in which they are cut. A side of 0 is one
    grid cell.

    Attributes:
        sheet: The one that it is on.
        x: Along the sheet's length.
        y: Across it.
        length: Along x.
        width: Along y.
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
    """What the cutting table can do. Distances are the sizes of the parts, without the kerf."""

    first: FirstCut = "across"
    """First-stage cuts run `across` the sheet's width, `along` its length, or `either` way."""
    min_first: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    """The least distance between first-stage cuts. Waste is exempt."""
    max_first: Fraction | None = field(
        default=None, converter=_exact_or_none, validator=positive, metadata=key(rounds="down")
    )
    """The most distance between first-stage cuts. The remnant is exempt."""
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
        """Whether a plan's pieces alone cannot show that it keeps these rules."""
        return self != Cuts(self.first)


@frozen
class Order(OfMaterial):
    """Pieces of one size for one group. A wagon carries a single group.

    Attributes:
        name: Unique in the job.
        length: In the job's unit.
        width: Likewise.
        quantity: The number of pieces.
        group: Such as a customer or a stack.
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
    """The loading constraint. A wagon's fill is the total thickness of its pieces.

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


class Material(NamedTuple):
    """The orders of one material, and the places in `Job.stock` of the rows that serve them."""

    orders: tuple[Order, ...]
    rows: tuple[int, ...]


def _orders(orders: Iterable[Order]) -> tuple[Order, ...]:
    return tuple(orders)


def _sheets(sheets: Iterable[Sheet]) -> tuple[Sheet, ...]:
    return tuple(sheets)


def _defects(defects: Iterable[Defect]) -> tuple[Defect, ...]:
    return tuple(defects)


@frozen
class Job(Record):
    """What to cut from what. Without `wagons`, pieces may leave the table in any order.

    Attributes:
        sheet: The first row of the stock.
        orders: All of them are cut, unless the stock runs out.
        wagons: The loading constraint, if any.
        kerf: The width that a cut takes.
        trim: The unusable margin along each of the four edges, its own kerf included.
        fourth_cut: Whether a piece may be narrower than its stack, and be trimmed.
        evolution: Settings of the evolutionary methods.
        unit: Of every length, thickness and fill.
        resolution: The side of a grid cell.
        defects: On any of the sheets.
        sequence: Whether the orders of a group must leave the table by rising `Order.sequence`.
        cuts: What the cutting table can do.
        trim_left: In place of `trim` at x = 0.
        trim_bottom: At y = 0.
        trim_right: At the far end of x.
        trim_top: At the far end of y.
        other_sheets: Further rows of the stock, such as other sizes and offcuts.
    """

    sheet: Sheet = field(metadata=key(rounds="down"))
    orders: tuple[Order, ...] = field(converter=_orders, validator=not_empty)
    wagons: Wagons | None = field(default=None, metadata=key(rounds="never"))
    kerf: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    trim: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    fourth_cut: bool = False
    evolution: Evolution = field(factory=Evolution)
    unit: str = "mm"
    resolution: Fraction = field(default=Fraction(1), converter=exact, validator=positive)
    defects: tuple[Defect, ...] = field(default=(), converter=_defects)
    sequence: bool = False
    cuts: Cuts = field(metadata=key(rounds="up"), factory=Cuts)
    trim_left: Fraction | None = field(
        default=None, converter=_exact_or_none, validator=non_negative
    )
    trim_bottom: Fraction | None = field(
        default=None, converter=_exact_or_none, validator=non_negative
    )
    trim_right: Fraction | None = field(
        default=None, converter=_exact_or_none, validator=non_negative
    )
    trim_top: Fraction | None = field(
        default=None, converter=_exact_or_none, validator=non_negative
    )
    other_sheets: tuple[Sheet, ...] = field(default=(), converter=_sheets)

    def __attrs_post_init__(self) -> None:
        check_job(self)

    @property
    def stock(self) -> tuple[Sheet, ...]:
        """All rows of the stock."""
        return (self.sheet, *self.other_sheets)

    @cached_property
    def materials(self) -> dict[str, Material]:
        """Each material of which pieces are ordered, by its name as it is first written."""
        orders = [order for order in self.orders if order.quantity]
        stock = [evolve(sheet) for sheet in self.stock]
        if self.other_sheets or len(by_material(orders, ())) > 1:
            stock = [_with_thickness(sheet, self.unit) for sheet in stock]
        rows = {id(sheet): row for row, sheet in enumerate(stock)}
        return {
            group.name: Material(group.parts, tuple(rows[id(sheet)] for sheet in group.stock))
            for group in by_material(orders, stock)
        }

    def row_of(self, defect: Defect) -> int:
        """The place in `stock` of the row that has the defect."""
        if not self.other_sheets and not defect.of:
            return 0
        names = [sheet.name for sheet in self.stock]
        if not defect.of:
            raise defect.error("the stock has several rows; name the defect's row under `of`")
        if defect.of not in names:
            known = suggest(defect.of, filter(None, names))
            raise defect.error(f"no sheet is named {show(defect.of)}; {known}")
        if names.count(defect.of) > 1:
            raise defect.error(f"several rows of the stock are named {show(defect.of)}")
        return names.index(defect.of)

    @property
    def needs_parts(self) -> bool:
        """Whether it has defects, a sequence or rules for its cuts. Only `beam` can plan these."""
        return bool(self.defects) or self.sequence or self.cuts.restrict_places

    @property
    def trims(self) -> tuple[Fraction, ...]:
        """The margins at the left, the bottom, the right and the top."""
        edges = self.trim_left, self.trim_bottom, self.trim_right, self.trim_top
        return tuple(self.trim if edge is None else edge for edge in edges)

    @property
    def grid(self) -> Grid:
        """Converts between the job's unit and cells."""
        return Grid(self.unit, self.resolution)

    @property
    def rounding(self) -> Rounding:
        """The sizes that are not exact on the grid, and what they become."""
        return Rounding.of(sizes_of(self), self.grid)

    def check_cells(self) -> None:
        """Raise `TooFineError` if the sheet has too many grid cells."""
        longest = max(max(sheet.length, sheet.width) for sheet in self.stock)
        if (cells := self.grid.down(longest)) > MAX_CELLS:
            raise self.error(
                f"the sheet's longer side is {cells:,} grid cells and the limit is {MAX_CELLS:,}; "
                "choose a coarser resolution",
                TooFineError,
            )


def _with_thickness(sheet: Sheet, unit: str) -> Sheet:
    """`sheet` with its thickness as a term of its material, as a list of parts gives it."""
    if sheet.thickness is None or unit not in ("mm", "cm", "m", "in", "ft"):
        return sheet
    thickness = f"{float(sheet.thickness):g} {unit}"
    if thickness in sheet.material:
        return sheet
    return evolve(sheet, material=" / ".join(filter(None, (sheet.material, thickness))))


def check_job(job: Job) -> None:
    """Raise `InputError` if the keys of a job contradict each other."""
    if job.cuts.pairs and not job.fourth_cut:
        raise InputError("cuts.pairs parts two pieces by a fourth cut; set fourth_cut = true")
    if job.sequence and all(order.sequence is None for order in job.orders):
        raise InputError("sequence is set, but no order has a `sequence`; number them")
    names: set[str] = set()
    for order in job.orders:
        if order.name in names:
            raise order.error(f"two orders are named {show(order.name)}")
        names.add(order.name)
    unpriced = [sheet for sheet in job.stock if sheet.cost is None]
    if 0 < len(unpriced) < len(job.stock):
        raise unpriced[0].error("other sheets have a cost, so this one needs one too; 0 is free")
    for defect in job.defects:
        _check_defect(job, defect)
    for material in job.materials.values():
        _check_thickness(job, [job.stock[row] for row in material.rows])


def _check_defect(job: Job, defect: Defect) -> None:
    sheet = job.stock[job.row_of(defect)]
    if defect.x > sheet.length or defect.y > sheet.width:
        raise defect.error(
            f"the defect at x {float(defect.x):g}, y {float(defect.y):g} lies outside the "
            f"sheet of {float(sheet.length):g} x {float(sheet.width):g} {job.unit}"
        )
    if sheet.quantity is not None and defect.sheet > sheet.quantity:
        raise defect.error(
            f"the defect is on sheet {defect.sheet}, but the last is {sheet.quantity}"
        )


def _check_thickness(job: Job, sheets: list[Sheet]) -> None:
    """With wagons, all the sheets that serve one material need the same thickness."""
    if job.wagons is None:
        return
    for sheet in sheets:
        if sheet.thickness is None:
            raise InputError("wagons are filled by thickness; give sheet.thickness")
        if sheet.thickness != sheets[0].thickness:
            raise sheet.error("sheets for the same pieces differ in thickness; name their material")
        if sheet.thickness > job.wagons.max_fill:
            raise InputError(
                f"sheet.thickness {float(sheet.thickness):g} is above wagons.max_fill "
                f"{float(job.wagons.max_fill):g}, so a wagon holds no piece"
            )
