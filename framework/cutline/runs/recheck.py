"""Read a result folder back and hand it to the verifier."""

import bisect
import json
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import attrs

from cutline.checks.orders import order_faults
from cutline.checks.verify import plan_faults
from cutline.errors import InputError, show
from cutline.files import Column, Grid, Table, TableFile, read_table
from cutline.files.folder import FORMAT, SUMMARY
from cutline.files.jobfile import check_format
from cutline.files.text import decode, read_bytes
from cutline.jobs.clock import check_placed, started_at
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.model import Cut, Piece, Stock
from cutline.model.times import Time
from cutline.runs.costs import cost_faults, stock_cost
from cutline.runs.delivery import Delivery
from cutline.runs.materials import mixing_faults
from cutline.runs.tables import setting_names

_STOCK = Column("stock", required=True)


def verify_folder(job: Job | Path | str, folder: Path | str) -> list[str]:
    """Check written results against their job, with code that the search does not share.

    Args:
        job: A job, or the path of its file.
        folder: The folder with the result files.

    Returns:
        A sentence for each rule that is broken and each total that is wrong; empty if all is well.

    Raises:
        InputError: If the job or a result file cannot be read.
    """
    job = job if isinstance(job, Job) else load_job(job)
    folder = Path(folder)
    summary = read_summary(folder / SUMMARY)
    if job.recipe is not None and type(seed := summary.get("seed")) is int and seed >= 0:
        job = attrs.evolve(job, settings=attrs.evolve(job.settings, seed=seed))
    if "live" not in summary:
        job = _as_started(job, summary)
    faults: list[str] = []
    settings = setting_names(job.problem.configurations or ())
    cuts = read_cuts(job, folder, settings, faults)
    stocks = _stocks(job, {cut.stock for cut in cuts})
    faults += plan_faults(job.adapter, job.problem, stocks, cuts, summary)
    faults += mixing_faults(job, stocks, cuts)
    if not faults:
        used = Delivery(job, job.problem, stocks, cuts).used
        faults += cost_faults(stock_cost(job, stocks, cuts, used), summary)
    if not faults and "live" not in summary:  # on a live line the orders may have changed
        faults += order_faults(job.problem, job.grid, job.settings.horizon, stocks, cuts, summary)
    if faults and "live" in summary:
        faults.insert(0, "these are the results of a live line; check them with --journal")
    return faults


def _as_started(job: Job, summary: Mapping[str, Any]) -> Job:
    """Turn the job's due times into positions from the run's start, unless it has its own."""
    settings = summary.get("settings")
    if job.settings.start is None and isinstance(settings, dict) and settings.get("start"):
        try:
            job = started_at(job, Time.read(settings["start"]))
        except ValueError as error:
            raise InputError(f"{SUMMARY}: settings.start: {error}") from None
    check_placed(job)
    return job


def _stocks(job: Job, cut: set[str]) -> list[Stock]:
    """Return the stocks that the cuts must account for. From a store, any may be left."""
    if not job.from_store:
        return job.stocks()
    return [stock for stock in job.stocks(among=cut) if stock.name in cut]


def read_summary(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path), path)
    try:
        summary = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(summary, dict):
        raise InputError(f"{path}: expected a JSON object")
    check_format(summary.get("format"), FORMAT, path)
    return summary


def _read(path: Path, grid: Grid, lengths: str, others: list[Column], faults: list[str]) -> Table:
    """Read a result table, and convert the columns in `lengths` to cells."""
    columns = [Column(name, "length", required=True) for name in lengths.split()]
    table = read_table(TableFile(path), [_STOCK, *columns, *others], grid.unit)
    for column in columns:
        values = table[column.name]
        for index, length in enumerate(values):
            cells = length if grid.resolution == 1 else length / grid.resolution
            values[index] = round(cells)
            if cells != values[index] and abs(cells - values[index]) > Fraction(1, 10_000):
                faults.append(f"{table.origin(index)}: {column.name} is off the grid")
    return table


def read_cuts(job: Job, folder: Path, settings: list[str], faults: list[str]) -> list[Cut]:
    """Read the cuts and their pieces from a result folder.

    `settings` names the columns of machine settings, which are read as text. A row that cannot be a
    cut or a piece adds a sentence to `faults`.
    """
    texts = [Column(name) for name in ("configuration", *settings)]
    rows = _read(folder / "cuts.csv", job.grid, "x length", texts, faults)
    labels = [Column("product", required=True), Column("stacker", "count"), Column("material")]
    pieces = _read(folder / "pieces.csv", job.grid, "x y length width", labels, faults)
    numbers = {product.name: index for index, product in enumerate(job.problem.products)}
    starts: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for index, row in enumerate(rows):
        bisect.insort(starts[row["stock"]], (row["x"], index))
    held: dict[int, list[Piece]] = defaultdict(list)
    for index, row in enumerate(pieces):
        own = starts[row["stock"]]
        place = bisect.bisect(own, (row["x"], len(rows))) - 1
        if row["product"] not in numbers:
            faults.append(f"{pieces.origin(index)}: the job has no product {show(row['product'])}")
        elif row["material"] not in (None, job.product_materials[numbers[row["product"]]]):
            faults.append(f"{pieces.origin(index)}: the product is not of {show(row['material'])}")
        elif place < 0:
            faults.append(f"{pieces.origin(index)}: the piece lies in no cut")
        else:
            size = row["x"], row["y"], row["length"], row["width"]
            piece = Piece(numbers[row["product"]], *size, stacker=row["stacker"])
            held[own[place][1]].append(piece)
    recorded = bool(rows.present.intersection(settings))  # results of format 1 may have none
    return [
        Cut(
            row["stock"],
            row["x"],
            row["length"],
            row["configuration"],
            pieces=tuple(held[index]),
            settings=tuple((name, row[name] or "") for name in settings) if recorded else None,
        )
        for index, row in enumerate(rows)
    ]
