"""Jobs from job files, ROADEF 2018 batch files and PackingSolver's CSV files."""

import logging
from pathlib import Path

import attrs

from cutline.errors import InputError
from cutline.files import Column, JobFile, Table, read_packingsolver, read_table

from .model import Job, Order, Sheet

log = logging.getLogger(__name__)

_ROADEF_SHEET = Sheet(6000, 3210)
_ROADEF_COLUMNS = (
    *(Column(name, required=True) for name in ("ITEM_ID", "LENGTH_ITEM", "WIDTH_ITEM")),
    *(Column(name) for name in ("STACK", "SEQUENCE")),
)
_ITEM_COLUMNS = (
    Column("COPIES", "count"),
    Column("ORIENTED", "flag"),
    Column("GROUP_ID"),
    Column("STACK_ID"),
    Column("PROFIT", "number"),  # every piece is cut, so profits change nothing
)
_BIN_COLUMNS = (Column("COPIES", "count"), Column("COST", "number"))


def read_job(path: Path | str) -> Job:
    """Read a job file. Its order table may be a ROADEF 2018 batch file."""
    return _parse(JobFile.read(path))


def _parse(file: JobFile) -> Job:
    job, grid = file.parse(Job), file.grid
    if any(order.sequence is not None for order in job.orders):
        log.warning("%s: SEQUENCE is not enforced; a group's pieces come in any order", file.path)
    return attrs.evolve(job, unit=grid.unit, resolution=grid.resolution)


def read_items(items: Path | str, bins: Path | str | None = None) -> Job:
    """Read PackingSolver's items and bins, or a ROADEF 2018 batch file, as a job without wagons.

    A batch file with no `bins` is cut from the challenge's sheets of 6000 x 3210.
    """
    items = Path(items)
    try:
        read_table(items, _ROADEF_COLUMNS, strict=True)
    except InputError as error:
        if bins is None:
            raise InputError(
                f"{error}. (Read as a ROADEF batch file; PackingSolver's items need --bins.)"
            ) from None
        return _packingsolver(items, bins)
    sheet = _ROADEF_SHEET
    if bins is not None:
        size = (Column("WIDTH", "length", True), Column("HEIGHT", "length", True))
        sheet = _sheet(read_table(bins, (Column("ID"), *size, *_BIN_COLUMNS), strict=True))
    return _parse(JobFile(items, {"sheet": sheet, "orders": items.name}))


def _sheet(bins: Table) -> Sheet:
    if len(bins) != 1:
        raise InputError(f"{bins.path}: exactly one bin size is supported, not {len(bins)}")
    if bins["COPIES"][0] is not None:
        log.warning("%s: COPIES is not enforced; the plan takes the sheets it needs", bins.path)
    try:
        return Sheet(bins["WIDTH"][0], bins["HEIGHT"][0])
    except InputError as error:
        raise bins.error(0, str(error)) from None


def _packingsolver(items: Path, bins: Path | str) -> Job:
    files = read_packingsolver(items, bins, item_columns=_ITEM_COLUMNS, bin_columns=_BIN_COLUMNS)
    if "STACK_ID" in files.items.present:
        log.warning("%s: the order of the items within a STACK_ID is not enforced", items)
    if "COPIES" in files.items.present and None in files.items["COPIES"]:
        raise files.items.error(files.items["COPIES"].index(None), "COPIES: the cell is empty")
    orders = [
        Order(
            row["ID"] or str(index),
            row["WIDTH"],
            row["HEIGHT"],
            1 if row["COPIES"] is None else row["COPIES"],
            row["GROUP_ID"] or row["STACK_ID"] or "",
            not row["ORIENTED"],
            origin=files.items.origin(index),
        )
        for index, row in enumerate(files.items)
    ]
    return Job(_sheet(files.bins), orders, origin=str(items))
