"""What a planner asks for: the same classes serve a job file and a Python caller."""

import operator
from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, Self, get_args

from attrs import Attribute, evolve, field, frozen
from attrs.converters import optional

from cutline.errors import InputError, TooFineError, show, suggest
from cutline.files import (
    Grid,
    JobFile,
    Record,
    Rounding,
    exact,
    key,
    non_negative,
    not_empty,
    notices_of,
    positive,
    sizes_of,
)

MAX_SMALL_SIZES = 200
"""A job may have this many small sizes."""
MAX_CURVE_POINTS = 50
"""A job's `curve` may list this many budgets."""
MAX_SIDE = 1_000_000
"""A side of a size may have this many grid cells."""
MAX_DEMANDED_CELLS = 10**15
"""The whole demand may cover this many square grid cells."""

Length = int | float | Fraction


def _ends(ends: Iterable[Length]) -> tuple[Fraction, Fraction]:
    least, most = ends
    return exact(least), exact(most)


def _ascending(_: Any, attribute: "Attribute[Any]", ends: tuple[Fraction, Fraction]) -> None:
    if ends[0] > ends[1]:
        raise InputError(f"{attribute.name} must be [least, most], but the first is the greater")


def _share(_: Any, attribute: "Attribute[Any]", value: float | tuple[float, ...] | None) -> None:
    for share in value if isinstance(value, tuple) else [value]:
        if share is not None and not 0 <= share <= 1:
            raise InputError(
                f"{attribute.name} must be a share from 0 to 1, such as 0.05 for 5%, not {share}"
            )


def _listed(_: Any, attribute: "Attribute[Any]", value: str) -> None:
    if value not in (options := get_args(attribute.type)):
        raise InputError(f"{attribute.name}: {show(value)} is not known; {suggest(value, options)}")


_HEIGHT = key(synonyms=("height", "h"))


@frozen
class SmallSize(Record):
    """A small size is a piece to be cut, `demand` times. Its `value` defaults to its area.

    Attributes:
        name: No other small size of the job has this name.
        length: One side, in the job's unit.
        width: The other side.
        demand: The number of pieces.
        value: What one piece is worth. Give it for all sizes or for none.
        rotate: Whether it may be turned. False needs a job whose `rotate` is false too.
    """

    table_of = "parts"
    name: str = field(validator=not_empty, metadata=key(unique=True))
    length: Fraction = field(converter=exact, validator=positive, metadata=_HEIGHT)
    width: Fraction = field(converter=exact, validator=positive)
    demand: int = field(converter=operator.index, validator=positive)
    value: float | None = field(default=None, validator=non_negative)
    rotate: bool | None = field(default=None, metadata=key(added=True))


@frozen
class LargeSize(Record):
    """A large size is a sheet that may be stocked.

    Attributes:
        length: One side, in the job's unit.
        width: The other side.
    """

    table_of = "stocks"
    length: Fraction = field(converter=exact, validator=positive, metadata=_HEIGHT)
    width: Fraction = field(converter=exact, validator=positive)


@frozen
class SizeRange:
    """A range stands for every large size whose length and width lie within two intervals.

    Attributes:
        length: The least and the greatest length.
        width: The least and the greatest width.
        step: The distance between two allowed sides, counted from the least.
    """

    length: tuple[Fraction, Fraction] = field(converter=_ends, validator=[positive, _ascending])
    width: tuple[Fraction, Fraction] = field(converter=_ends, validator=[positive, _ascending])
    step: Fraction | None = field(default=None, converter=optional(exact), validator=positive)


@frozen(kw_only=True)
class Job(Record):
    """A job is an assortment problem and how to solve it. Its fields are the keys of a job file.

    Attributes:
        small: The pieces to cut.
        large: The sheets that may be stocked. Give these or `large_range`.
        large_range: The range of the sheets that may be stocked.
        max_sizes: The most sizes to stock.
        defect_rate: Defects per square metre. Give this or `defects`.
        defects: The number of defects.
        extra_material: The budget, as a share above the least material.
        material_budget: The budget as an area, in place of that share.
        curve: Further shares to solve for.
        loss_model: Whether a defect spoils a piece with the chance kappa, or phi times kappa.
        rotate: Whether pieces may be turned.
        split: Whether a small size may be cut from several large ones.
        candidates: Which sizes of the range are considered.
        method: Our search, or the paper's model.
        solver: The PuLP solver for `bilevel`.
        gap: `threshold` stops within this share of its bound.
        effort: Scales the work that `threshold` may spend on each budget.
        time_limit: Seconds for all searches together.
        unit: The unit of every length.
        resolution: The side of a grid cell.
    """

    small: tuple[SmallSize, ...] = field(converter=tuple[SmallSize, ...], validator=not_empty)
    large: tuple[LargeSize, ...] = field(default=(), converter=tuple[LargeSize, ...])
    large_range: SizeRange | None = None
    max_sizes: int = field(converter=operator.index, validator=positive)
    defect_rate: float | None = field(default=None, validator=non_negative)
    defects: int | None = field(default=None, validator=non_negative)
    extra_material: float | None = field(default=None, validator=_share)
    material_budget: float | None = field(default=None, validator=positive)
    curve: tuple[float, ...] = field(
        default=(0.025, 0.05, 0.075, 0.1), converter=tuple[float, ...], validator=_share
    )
    loss_model: Literal["kappa", "phi_kappa"] = field(default="kappa", validator=_listed)
    rotate: bool = True
    split: bool = False
    candidates: Literal["auto", "all", "tight"] = field(default="auto", validator=_listed)
    method: Literal["threshold", "bilevel"] = field(default="threshold", validator=_listed)
    solver: str = "cbc"
    gap: float = field(default=0.0, validator=_share)
    effort: float = field(default=1.0, validator=positive)
    time_limit: float | None = field(default=None, validator=positive)
    unit: str = "mm"
    resolution: Fraction = field(default=Fraction(1), converter=exact, validator=positive)

    @classmethod
    def read(cls, path: Path | str) -> Self:
        """Read a job file and the tables it names."""
        file = JobFile.read(path)
        job = file.parse(cls)

        def build(grid: Grid) -> Any:
            placed = evolve(job, unit=grid.unit, resolution=grid.resolution)
            placed.check_cells()
            return placed

        placed: Self = file.on_grid(sizes_of(job), build)
        return placed

    @property
    def grid(self) -> Grid:
        """Converts between the job's unit and cells."""
        return Grid(self.unit, self.resolution)

    @property
    def rounding(self) -> Rounding:
        """The sizes that are not exact on the grid, and what they become."""
        return Rounding.of(sizes_of(self), self.grid)

    @property
    def notices(self) -> list[str]:
        """What was left unread in its tables."""
        return notices_of(self)

    def check_cells(self) -> None:
        """Raise `TooFineError` if a side or the demand has too many grid cells."""
        up = self.grid.up
        down = self.grid.down
        sides = {show(size.name): up(max(size.length, size.width)) for size in self.small}
        for row, sheet in enumerate(self.large, start=1):
            sides[f"large[{row}]"] = down(max(sheet.length, sheet.width))
        if self.large_range:
            sides["large_range"] = down(max(*self.large_range.length, *self.large_range.width))
        for where, cells in sides.items():
            if cells > MAX_SIDE:
                raise self.error(
                    f"{where}: a side of {cells:,} grid cells exceeds the limit of {MAX_SIDE:,}; "
                    "check `unit`, or use a coarser `resolution`",
                    TooFineError,
                )
        demanded = sum(up(size.length) * up(size.width) * size.demand for size in self.small)
        if demanded > MAX_DEMANDED_CELLS:
            raise self.error(
                f"the demand covers {demanded:.3g} grid cells, over the limit of "
                f"{MAX_DEMANDED_CELLS:.0e}; check the demands, or use a coarser `resolution`",
                TooFineError,
            )

    def __attrs_post_init__(self) -> None:
        if bool(self.large) == (self.large_range is not None):
            raise self.error("give either `large`, a list of sheets, or `large_range`")
        if (self.defect_rate is None) == (self.defects is None):
            raise self.error("give either `defect_rate`, per square metre, or `defects`, a count")
        if self.extra_material is not None and self.material_budget is not None:
            raise self.error("give `extra_material` or `material_budget`, not both")
        if len(self.small) > MAX_SMALL_SIZES:
            raise self.error(
                f"small: {len(self.small)} sizes exceed the limit of {MAX_SMALL_SIZES}; "
                "plan each glass type or product family as a job of its own"
            )
        if len(self.curve) > MAX_CURVE_POINTS:
            raise self.error(f"curve: list at most {MAX_CURVE_POINTS} shares")
        valued = any(size.value is not None for size in self.small)
        names: set[str] = set()
        for size in self.small:
            if size.name in names:
                raise size.error(f"name {show(size.name)} is used twice")
            names.add(size.name)
            if self.rotate and size.rotate is False:
                raise size.error(
                    f"{show(size.name)} may not be turned, and here all sizes turn or none; "
                    "set `rotate = false` in the job"
                )
            if valued and size.value is None:
                raise size.error(
                    f"{show(size.name)} has no value though others do; give one to all or to none"
                )
        sheets: dict[LargeSize, LargeSize] = {}
        for sheet in self.large:
            if sheet in sheets:
                first = sheets[sheet].origin
                raise sheet.error(
                    f"this large size is listed twice{first and f', first at {first}'}"
                )
            sheets[sheet] = sheet
