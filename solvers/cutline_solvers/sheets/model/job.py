"""The job, and the checks that its keys agree with each other."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from attrs import evolve, field, frozen

from cutline.errors import InputError, TooFineError, show, suggest
from cutline.files import (
    Grid,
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

from ..settings import Evolution
from .records import Cuts, Defect, Order, Sheet, Wagons, exact_or_none, with_thickness

MAX_CELLS = 1_000_000
"""The most grid cells along a side of a sheet."""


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
    """A job says which pieces to cut, from which sheets, and under which rules.

    Attributes:
        sheet: The first row of the stock.
        orders: The pieces to cut. All of them are cut, unless the stock runs out.
        wagons: The rules for loading. Without them, pieces may leave the table in any order.
        kerf: The width that a cut takes.
        trim: The unusable margin along each of the four edges, its own kerf included.
        fourth_cut: Whether a piece may be narrower than its stack, and be trimmed.
        evolution: Settings of the evolutionary methods.
        unit: The unit of every length, thickness and fill.
        resolution: The side of a grid cell.
        defects: The defects of all sheets.
        sequence: Whether the orders of a group must leave the table by rising `Order.sequence`.
        cuts: What the cutting table can do.
        trim_left: The margin at x = 0, if it differs from `trim`.
        trim_bottom: The same for the edge at y = 0.
        trim_right: The same for the far end of x.
        trim_top: The same for the far end of y.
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
        default=None, converter=exact_or_none, validator=non_negative
    )
    trim_bottom: Fraction | None = field(
        default=None, converter=exact_or_none, validator=non_negative
    )
    trim_right: Fraction | None = field(
        default=None, converter=exact_or_none, validator=non_negative
    )
    trim_top: Fraction | None = field(default=None, converter=exact_or_none, validator=non_negative)
    other_sheets: tuple[Sheet, ...] = field(default=(), converter=_sheets)

    def __attrs_post_init__(self) -> None:
        _check_job(self)

    @property
    def stock(self) -> tuple[Sheet, ...]:
        """All rows of the stock."""
        return (self.sheet, *self.other_sheets)

    @cached_property
    def materials(self) -> dict[str, Material]:
        """Each material of which pieces are ordered, by its name as it is first written."""
        orders = [order for order in self.orders if order.quantity]
        # Each row is copied, so that equal rows can be told apart by their identity.
        stock = [evolve(sheet) for sheet in self.stock]
        if self.other_sheets or len(by_material(orders, ())) > 1:
            stock = [with_thickness(sheet, self.unit) for sheet in stock]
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


def _check_job(job: Job) -> None:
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
