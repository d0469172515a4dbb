"""Read a plate from a job file or from PackingSolver's CSV files."""

import contextlib
import logging
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal

from attrs import asdict, evolve, field, frozen

from cutline.errors import InputError, show
from cutline.files import (
    Column,
    Grid,
    JobFile,
    Table,
    exact,
    key,
    non_negative,
    not_empty,
    on_exact_grid,
    positive,
    read_packingsolver,
    sizes_of,
)

from .model import Defect, Plate, Product, Trim
from .result import Result
from .settings import DEFAULT_MEGABYTES, PaperMethod, Settings

_SIDES = ("left", "bottom", "right", "top")

log = logging.getLogger(__name__)


@frozen
class Job:
    """A job holds a plate, and says how it is to be solved.

    Attributes:
        plate: The plate, with its products and defects.
        settings: The method and its limits.
        open_grid: Whether the job names no resolution, so that its sizes decide the grid.
    """

    plate: Plate
    settings: Settings = field(factory=Settings)
    open_grid: bool = False

    def with_saw(self, kerf: float | None, trim: float | None, rotate: bool) -> "Job":
        """Give the job with this kerf, trim and rotation, on a grid that suits the new sizes.

        A kerf or a trim of None keeps the job's own.
        """
        sizes = {name: exact(n) for name, n in (("kerf", kerf), ("trim", trim)) if n is not None}
        parts = asdict(self.plate, recurse=False)
        parts.update(sizes, rotate=rotate or self.plate.rotate)
        refit = self.open_grid and sizes
        return evolve(self, plate=_exact_plate(**parts) if refit else Plate(**parts))

    def solve(self) -> Result:
        """Call `solve` with the job's settings."""
        from .solver import solve

        settings = self.settings
        return solve(
            self.plate,
            settings.method,
            time_limit=settings.time_limit,
            memory_limit=settings.memory_limit,
            step_limit=settings.step_limit,
        )


def _exact_plate(grid: Grid, **parts: Any) -> Plate:
    """Make a plate in the unit of `grid`, on the coarsest grid that makes its sizes exact."""
    return on_exact_grid(grid.unit, sizes_of(parts), lambda grid: Plate(**parts, grid=grid))


@frozen
class _ProductRow(Product):
    quantity: int | None = None
    """This is read only to be refused, so that a cut list is not taken for a price list."""


@frozen
class _DefectRow(Defect):
    stock: str | None = field(
        default=None, metadata=key(synonyms=("plate", "plate id", "sheet", "sheet id"))
    )


@frozen
class _Stock:
    length: Fraction = field(validator=positive)
    width: Fraction = field(validator=positive)
    defects: tuple[_DefectRow, ...] = ()


@frozen
class _Saw:
    kerf: Fraction = field(default=Fraction(0), validator=non_negative)
    trim: Fraction = field(default=Fraction(0), validator=non_negative)
    trim_left: Fraction | None = field(default=None, validator=non_negative)
    trim_bottom: Fraction | None = field(default=None, validator=non_negative)
    trim_right: Fraction | None = field(default=None, validator=non_negative)
    trim_top: Fraction | None = field(default=None, validator=non_negative)
    rotate: bool = False


@frozen
class _Search:
    method: Literal["exact", "paper"] = "exact"
    time_limit: float | None = None
    memory_limit: float = DEFAULT_MEGABYTES
    step_limit: int | None = None
    alpha: float | None = None
    beta: float | None = None
    depth: int | None = None


@frozen
class _JobFile:
    stock: _Stock
    products: tuple[_ProductRow, ...] = field(validator=not_empty)
    saw: _Saw = field(factory=_Saw)
    search: _Search = field(factory=_Search)


@contextlib.contextmanager
def _errors_at(place: object, *already_named: str) -> Iterator[None]:
    """Put `place` before a message from the model, unless it names a row of its own."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(already_named):
            raise
        raise InputError(f"{place}: {error}") from None


def choose_method(
    name: str, base: PaperMethod | None, alpha: float | None, beta: float | None, depth: int | None
) -> PaperMethod | None:
    """Give the method called `name`, with the settings that were given laid over `base`."""
    if name == "exact":
        if (alpha, beta, depth) != (None, None, None):
            raise InputError("alpha, beta and depth belong to the method 'paper'; choose it too")
        return None
    base = base or PaperMethod()
    return PaperMethod(
        base.alpha if alpha is None else alpha,
        base.beta if beta is None else beta,
        base.depth if depth is None else depth,
    )


def read_job(path: Path | str) -> Job:
    """Read a job file.

    Args:
        path: The path of a TOML file.

    Returns:
        The job, whose `solve` finds its pattern.

    Raises:
        InputError: For any fault in it or its tables.
    """
    file = JobFile.read(path)
    job = file.parse(_JobFile)
    stock = job.stock
    saw = job.saw
    search = job.search
    for product in job.products:
        if product.quantity is not None:
            raise product.error(
                f"a quantity ({product.quantity}) is not supported, as a plate takes any number of "
                "each product; use `cutline sheets` for an order book"
            )
    for defect in stock.defects:
        if defect.stock != stock.defects[0].stock:
            raise defect.error(
                f"stock {show(defect.stock)} follows {show(stock.defects[0].stock)}; "
                "one plate is cut, so choose it, as in "
                f'defects = {{ path = "...", only = {{ stock = "{defect.stock}" }} }}'
            )
    sides = (saw.trim_left, saw.trim_bottom, saw.trim_right, saw.trim_top)
    trim = Trim(*(saw.trim if side is None else side for side in sides))
    products = [
        Product(p.name, p.length, p.width, p.value, p.rotate, origin=p.origin) for p in job.products
    ]
    defects = [Defect(d.x, d.y, d.length, d.width, origin=d.origin) for d in stock.defects]
    with _errors_at(path, *(row.origin for row in (*products, *defects))):
        plate = (_exact_plate if file.leaves_grid_open else Plate)(
            length=stock.length,
            width=stock.width,
            products=products,
            defects=defects,
            kerf=saw.kerf,
            trim=trim,
            rotate=saw.rotate,
            grid=file.grid,
        )
    with _errors_at(f"{path}: search"):
        method = choose_method(search.method, None, search.alpha, search.beta, search.depth)
        settings = Settings(method, search.time_limit, search.memory_limit, search.step_limit)
    return Job(plate, settings, file.leaves_grid_open)


def _csv_products(table: Table) -> Iterator[Product]:
    for index, row in enumerate(table):
        origin = table.origin(index)
        value = None if row["PROFIT"] is None else float(row["PROFIT"])
        rotate = None if row["ORIENTED"] is None else not row["ORIENTED"]
        with _errors_at(origin):
            name = row["ID"] or str(index)
            product = Product(name, row["WIDTH"], row["HEIGHT"], value, rotate, origin=origin)
        yield product


def _csv_defects(table: Table, bin_id: str | None) -> Iterator[Defect]:
    for index, row in enumerate(table):
        if row["BIN"] not in (None, bin_id) and row["BIN"].strip("0.,"):
            raise table.error(index, f"BIN is {show(row['BIN'])}, but the only bin is 0")
        origin = table.origin(index)
        with _errors_at(origin):
            defect = Defect(row["X"], row["Y"], row["WIDTH"], row["HEIGHT"], origin=origin)
        yield defect


def read_csv(
    items: Path | str, bins: Path | str, defects: Path | str | None = None, *, rotate: bool = False
) -> Plate:
    """Read PackingSolver's files. Any column or value that would not be honoured is an error.

    Args:
        items: The path of the products.
        bins: The path of the plate.
        defects: The path of its defects, if it has any.
        rotate: Whether products may be turned.

    Returns:
        The problem.

    Raises:
        InputError: For a bad table, with its file and row.
    """
    trims = [f"{side.upper()}_TRIM" for side in _SIDES]
    tables = read_packingsolver(
        items,
        bins,
        defects,
        item_columns=(
            Column("PROFIT", "number"),
            Column("COPIES", "number"),
            Column("COPIES_MIN", "number"),
            Column("ORIENTED", "flag"),
        ),
        bin_columns=(
            *(Column(name, "number") for name in ("COPIES", "COPIES_MIN", "COST")),
            *(Column(name, "length") for name in trims),
            # Where waste has no least size, a hard trim and a soft one come to the same.
            *(Column(f"{name}_TYPE") for name in trims),
        ),
    )
    (stock,) = tables.bins
    if stock["COPIES"] not in (None, 1):
        raise tables.bins.error(
            0, f"COPIES must be 1, not {float(stock['COPIES']):g}: one plate is cut"
        )
    for table, most in ((tables.bins, 1), (tables.items, 0)):
        for index, least in enumerate(table["COPIES_MIN"]):
            if (least or 0) > most:
                raise table.error(
                    index, f"COPIES_MIN is {least:g}, but one plate is cut into whatever pays best"
                )
    products = list(_csv_products(tables.items))
    defect_list = [] if tables.defects is None else list(_csv_defects(tables.defects, stock["ID"]))
    with _errors_at(bins, *(row.origin for row in (*products, *defect_list))):
        trim = Trim(*(stock[name] or 0 for name in trims))
        size = {"length": exact(stock["WIDTH"]), "width": exact(stock["HEIGHT"])}
        plate = _exact_plate(
            Grid(), **size, products=products, defects=defect_list, trim=trim, rotate=rotate
        )
    if None in tables.items["COPIES"]:
        log.warning(
            "%s gives no COPIES, so any number of the item may be cut here, while PackingSolver "
            "reads that as one copy. Write -1 for no limit; `cutline sheets` cuts a given number",
            tables.items.origin(tables.items["COPIES"].index(None)),
        )
    for product, copies in zip(products, tables.items["COPIES"], strict=True):
        if copies not in (None, -1) and copies < (most := plate.most_copies(product)):
            raise product.error(
                f"COPIES is {float(copies):g}, but limited copies are not supported and up to "
                f"{most} could fit; use `cutline sheets` to cut a given number of each item"
            )
    return plate
