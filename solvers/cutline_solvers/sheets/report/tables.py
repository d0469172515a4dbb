"""The CSV files of a result."""

from collections.abc import Iterator, Sequence

from cutline.files import csv_text

from ..reading.solution import solution_text
from ..result import Result
from .sheet_plans import SheetPlan, Stripe
from .steps import Step

_PIECES = ("stock", "x", "y", "length", "width", "product", "group", "dock", "wagon", "material")
_SHEETS = ("stock", "name", "material", "length", "width", "cost", "first", "pieces")
_WAGONS = ("wagon", "dock", "group", "pieces", "fill", "first_piece", "last_piece")

_Rows = Iterator[Sequence[object]]


def tables(result: Result, plans: list[SheetPlan]) -> dict[str, str]:
    """The text of each table, by its file's name."""
    place = ("y", "width") if result.job.cuts.first == "along" else ("x", "length")
    files = {
        "pieces.csv": csv_text(_PIECES, _pieces(plans)),
        "sheets.csv": csv_text(_SHEETS, _sheets(result, plans)),
        "cuts.csv": csv_text(("stock", *place, "configuration"), _stripes(result, plans)),
    }
    if result.parts:
        files["steps.csv"] = csv_text(("stock", "step", *Step._fields), _steps(plans))
    if result.wagons:
        files["wagons.csv"] = csv_text(_WAGONS, _wagons(result))
    if result.parts and result.job.needs_parts:
        files["solution.csv"] = solution_text(result.job, result.pieces, result.parts)
    return files


def _pieces(plans: list[SheetPlan]) -> _Rows:
    for plan in plans:
        for piece in plan.pieces.values():
            place = piece.sheet, piece.x, piece.y, piece.length, piece.width
            yield *place, piece.order, piece.group, piece.dock, piece.wagon, plan.sheet.material


def _sheets(result: Result, plans: list[SheetPlan]) -> _Rows:
    for plan in plans:
        sheet = plan.sheet
        stock = result.job.stock[sheet.row]
        size = plan.length, plan.width
        cost = f"{stock.price:.15g}"
        yield sheet.number, stock.name, sheet.material, *size, cost, sheet.first, len(plan.pieces)


def _steps(plans: list[SheetPlan]) -> _Rows:
    for plan in plans:
        for number, step in enumerate(plan.steps, start=1):
            yield plan.sheet.number, number, *step


def _wagons(result: Result) -> _Rows:
    for wagon in result.wagons:
        load = len(wagon.pieces), wagon.fill, wagon.pieces[0], wagon.pieces[-1]
        yield wagon.number, wagon.dock, wagon.group, *load


def _stripes(result: Result, plans: list[SheetPlan]) -> _Rows:
    """The first-stage cuts, tiling each sheet. Trim, kerf and the rest have no configuration."""
    grid = result.job.grid
    for plan in plans:
        number = plan.sheet.number
        stock = result.job.stock[plan.sheet.row]
        side = grid.down(stock.width if plan.sheet.first == "along" else stock.length)
        front = 0
        for start, end, held in (*plan.stripes, Stripe(side, side, [])):
            if start > front:
                yield number, grid.length(front), grid.length(start - front), None
            if end > start:
                names = " ".join(piece.order for piece in held)
                yield number, grid.length(start), grid.length(end - start), names or None
            front = end
