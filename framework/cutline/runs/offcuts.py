"""What is left of the stocks that were cut, as a stock table for the next job."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from cutline.engine.margin import with_margin
from cutline.files import csv_text, plain
from cutline.files.materials import material_of
from cutline.jobs.job import Job
from cutline.jobs.lots import blanks_of, costs_of
from cutline.model import Cut, Problem, Stock
from cutline.model.schema import records_of

FILE = "offcuts.csv"


class Offcut(NamedTuple):
    """A flawless remnant of a stock.

    Attributes:
        length: Its size along x, in cells.
        sizes: Its sizes by the columns of the adapter's stock table, in the job's unit.
        material: The material of its stock, or else of the pieces that were cut from it.
        cost: Its share of its stock's cost.
    """

    length: int
    sizes: tuple[tuple[str, Fraction], ...]
    material: str
    cost: float


def offcuts_of(job: Job, stocks: Sequence[Stock], cuts: Sequence[Sequence[Cut]]) -> Counter[Offcut]:
    """Count the offcuts of at least `run.min_offcut`, the longest first.

    `cuts` has the cuts of each stock.
    """
    adapter = job.adapter
    grid = job.grid
    if job.settings.min_offcut is None:
        return Counter()
    shortest = grid.up(job.settings.min_offcut)
    named = {getattr(r, "name", ""): material_of(r) for r in records_of(adapter.spec, "stocks")}
    found = []
    rows = zip(stocks, cuts, blanks_of(adapter, stocks), costs_of(adapter, stocks), strict=True)
    for stock, own, row, cost in rows:
        placed = [cut for cut in own if cut.pieces]
        cut_for = job.product_materials[placed[0].pieces[0].product] if placed else ""
        # Of `MDF` and `MDF / 18 mm`, the longer name says more.
        material = max(named.get(row and row.name, ""), cut_for, key=len)
        for length in _clear_rests(job.problem, with_margin(job.problem, stock), placed):
            if length >= shortest:
                sizes = tuple(adapter.stock_sizes(row, length * grid.resolution).items())
                share = float(f"{cost * length / stock.length:.6g}")
                found.append(Offcut(length, sizes, material, share))
    return Counter(sorted(found, key=lambda offcut: (offcut.material, -offcut.length)))


def _clear_rests(problem: Problem, stock: Stock, placed: Sequence[Cut]) -> Iterator[int]:
    """The length of each stretch between the trims that is a kerf away from pieces and defects."""
    kerf = problem.rules.kerf
    trim = problem.rules.trim
    taken = [(cut.x, cut.length) for cut in placed]
    taken += [(x, length) for x, _, length, *_ in stock.defects.tolist()]
    start = trim
    for x, length in sorted(taken):
        yield min(x - kerf, stock.length - trim) - start
        start = max(start, x + length + kerf)
    yield stock.length - trim - start


def offcuts_table(job: Job, offcuts: Counter[Offcut]) -> str:
    """The text of `offcuts.csv`. Its names start with the job's, so that tables can be joined."""
    sizes = (
        dict(next(iter(offcuts)).sizes) if offcuts else job.adapter.stock_sizes(None, Fraction())
    )
    has_material = any(offcut.material for offcut in offcuts)
    header = ["name", *(f"{size} ({job.grid.unit})" for size in sizes), "quantity", "cost"]
    rows = (
        [
            f"{job.name} offcut {number}",
            *(plain(size) for _, size in offcut.sizes),
            count,
            offcut.cost,
            *[offcut.material] * has_material,
        ]
        for number, (offcut, count) in enumerate(offcuts.items(), start=1)
    )
    return csv_text(header + ["material"] * has_material, rows)
