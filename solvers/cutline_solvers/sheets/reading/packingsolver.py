"""Jobs from PackingSolver's CSV files, and from the batch files of the ROADEF 2018 challenge."""

import logging
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import attrs

from cutline.errors import InputError, show
from cutline.files import Column, JobFile, Table, read_bins, read_packingsolver, read_table

from ..model import Job, Order, Sheet
from .defects import Bin, read_defects
from .job_file import on_own_grid, parse_job, settle_sequence
from .rules import ROADEF_SHEET, with_parameters, with_rules

log = logging.getLogger(__name__)

_UNLIMITED = -1
_EDGES = ("LEFT", "BOTTOM", "RIGHT", "TOP")
_SOFT = {"h": False, "hard": False, "0": False, "s": True, "soft": True, "1": True}

_ROADEF_COLUMNS = (
    *(Column(name, required=True) for name in ("ITEM_ID", "LENGTH_ITEM", "WIDTH_ITEM")),
    *(Column(name) for name in ("STACK", "SEQUENCE")),
)
_ITEM_COLUMNS = (
    Column("COPIES", "count"),
    Column("COPIES_MIN", "number"),
    Column("ORIENTED", "flag"),
    Column("GROUP_ID"),
    Column("STACK_ID"),
    Column("PROFIT", "number"),  # it changes nothing: a partial plan cuts the most area
)
_BIN_COLUMNS = (
    Column("COPIES", "number"),
    Column("COPIES_MIN", "count"),
    Column("COST", "number"),
    *(Column(f"{edge}_TRIM", "length") for edge in _EDGES),
    *(Column(f"{edge}_TRIM_TYPE") for edge in _EDGES),
)


def read_items(
    items: Path | str,
    bins: Path | str | None = None,
    defects: Path | str | None = None,
    parameters: Path | str | None = None,
    *,
    rules: str | None = None,
    sequence: bool = False,
) -> Job:
    """Read PackingSolver's files, or a batch of the ROADEF 2018 challenge, as a job.

    With no more than `items` and `bins`, neither the sequence nor the COPIES of a lone bin is
    enforced, and a warning says so. With any other argument, both are.

    Args:
        items: PackingSolver's items, or a batch file.
        bins: PackingSolver's bins, of any sizes and costs. A batch file without them has sheets
            of 6000 x 3210.
        defects: the sheets' defects. No cut passes through one, unless `parameters` allow it.
        parameters: PackingSolver's `parameters.csv`, or the challenge's `global_param.csv`.
        rules: `"roadef2018"` for the challenge's rules, which `parameters` may amend.
        sequence: whether to keep the order of the pieces within each stack.

    Returns:
        A job without wagons.

    Raises:
        InputError: for a file that cannot be read, or a setting that cannot be honoured.
    """
    enforce_all = sequence or any(given is not None for given in (defects, parameters, rules))
    job, stock = _orders(Path(items), bins, enforce_all)
    sheets_of = None
    if stock is not None:
        job, sheets_of = _with_bins(job, stock, enforce_all, defects is not None)
    if defects is not None:
        job = attrs.evolve(job, cuts=attrs.evolve(job.cuts, through_defects=False))
    if rules is not None:
        job = with_rules(job, rules)
    if parameters is not None:
        job = with_parameters(job, parameters, own_sheet=stock is not None)
    if defects is not None:
        job = attrs.evolve(job, defects=read_defects(Path(defects), job.unit, sheets_of))
    if stock is not None:
        job = _widen_soft_trims(job, stock)
    return settle_sequence(on_own_grid(job), items, enforce_all)


def _orders(items: Path, bins: Path | str | None, enforce_all: bool) -> tuple[Job, Table | None]:
    """The items as a job for the challenge's sheets, and the table of bins."""
    try:
        read_table(items, _ROADEF_COLUMNS, strict=True)
    except InputError as error:
        if bins is None:
            raise InputError(
                f"{error}. (Read as a ROADEF batch file; PackingSolver's items need --bins.)"
            ) from None
    else:
        job = parse_job(JobFile(items, {"sheet": ROADEF_SHEET, "orders": items.name}))
        return job, None if bins is None else read_bins(bins, _BIN_COLUMNS, any_sizes=True)
    files = read_packingsolver(
        items, bins, item_columns=_ITEM_COLUMNS, bin_columns=_BIN_COLUMNS, any_bins=True
    )
    if "STACK_ID" in files.items.present and not enforce_all:
        log.warning(
            "%s: the order of the items within a STACK_ID is not enforced; --sequence does so",
            items,
        )
    return Job(ROADEF_SHEET, _items(files.items, enforce_all), origin=str(items)), files.bins


def _items(items: Table, in_sequence: bool) -> Iterator[Order]:
    for index, row in enumerate(items):
        if "COPIES" in items.present and row["COPIES"] is None:
            raise items.error(index, "COPIES: the cell is empty")
        copies = 1 if row["COPIES"] is None else row["COPIES"]
        if (row["COPIES_MIN"] or 0) > copies:
            raise items.error(index, f"COPIES_MIN {row['COPIES_MIN']:g} is above COPIES {copies}")
        stacked = in_sequence and row["STACK_ID"] not in (None, "-1", "-1.0")
        yield Order(
            row["ID"] or str(index),
            row["WIDTH"],
            row["HEIGHT"],
            copies,
            row["STACK_ID"] if stacked else row["GROUP_ID"] or row["STACK_ID"] or "",
            not row["ORIENTED"],
            index + 1 if stacked else None,
            origin=items.origin(index),
        )


def _with_bins(job: Job, bins: Table, enforce_all: bool, flawed: bool) -> tuple[Job, list[Bin]]:
    """`job` on these sheets, and the sheets that each row stands for."""
    trims: dict[str, Any] = {}
    for edge in _EDGES:
        sizes = [size or 0 for size in bins[f"{edge}_TRIM"]]
        for index, size in enumerate(sizes):
            if size < 0:
                raise bins.error(index, f"{edge}_TRIM must be 0 or more, not {float(size):g}")
            if size != sizes[0]:
                raise bins.error(index, f"{edge}_TRIM differs; all sheets must be trimmed alike")
        trims[f"trim_{edge.lower()}"] = sizes[0] or None

    counts: list[int] = []
    needed = 0
    for index, row in enumerate(bins):
        copies = 1 if row["COPIES"] is None else row["COPIES"]
        if copies != _UNLIMITED and (copies < 1 or copies % 1):
            raise bins.error(index, f"COPIES must be a whole number above 0, or -1, not {copies:g}")
        if row["COPIES_MIN"]:
            needed = sum(counts) + row["COPIES_MIN"]
        counts.append(_pieces(job) if copies == _UNLIMITED else int(copies))
    if len({(row["WIDTH"], row["HEIGHT"], row["COST"]) for row in bins}) > 1:
        first, *others = rows = _stock_rows(bins)
        sheets_of = [
            Bin(range(1, n + 1), row.name or "") for n, row in zip(counts, rows, strict=True)
        ]
        return attrs.evolve(job, sheet=first, other_sheets=others, **trims), sheets_of
    # Bins that are all alike form one pile, which is cut in the order of its rows.
    quantity: int | None = sum(counts)
    if len(bins) == 1 and not flawed and (bins["COPIES"][0] is None or not enforce_all):
        quantity = None
        if bins["COPIES"][0] not in (None, _UNLIMITED):
            log.warning("%s: COPIES is not enforced; the plan takes the sheets it needs", bins.path)
    sheet = attrs.evolve(_stock_rows(bins)[0], quantity=quantity, min_quantity=needed, name=None)
    starts = pairwise(accumulate(counts, initial=1))
    sheets_of = [Bin(range(start, end)) for start, end in starts]
    return attrs.evolve(job, sheet=sheet, **trims), sheets_of


def _stock_rows(bins: Table) -> list[Sheet]:
    """A row of stock for each bin. Where only some have a COST, the others cost their area."""
    priced = any(cost is not None for cost in bins["COST"])
    named = None not in bins["ID"] and len(set(bins["ID"])) == len(bins)
    rows = []
    for index, row in enumerate(bins):
        cost = row["WIDTH"] * row["HEIGHT"] if row["COST"] is None else row["COST"]
        if cost < 0:
            raise bins.error(index, f"COST must be 0 or more, or -1, not {float(cost):g}")
        copies = 1 if row["COPIES"] is None else int(row["COPIES"])
        sheet = Sheet(
            row["WIDTH"],
            row["HEIGHT"],
            quantity=None if copies == _UNLIMITED else copies,
            min_quantity=row["COPIES_MIN"] or 0,
            cost=float(cost) if priced else None,
            name=row["ID"] if named else str(index),
            origin=bins.origin(index),
        )
        rows.append(sheet)
    return rows


def _pieces(job: Job) -> int:
    return max(sum(order.quantity for order in job.orders), 1)


def _widen_soft_trims(job: Job, bins: Table) -> Job:
    """A soft trim is waste like any other, so it has to hold the least waste and its kerf."""
    least = job.cuts.min_waste and job.cuts.min_waste + job.kerf
    wider: dict[str, Any] = {}
    for edge, trim in zip(_EDGES, job.trims, strict=True):
        soft = False
        for index, word in enumerate(bins[f"{edge}_TRIM_TYPE"]):
            if word is not None and word.casefold() not in _SOFT:
                raise bins.error(index, f"{edge}_TRIM_TYPE: {show(word)} is neither H nor S")
            soft |= edge in ("RIGHT", "TOP") if word is None else _SOFT[word.casefold()]
        if soft and 0 < trim < least:
            log.warning(
                "%s: the soft %s_TRIM is widened to %g, the least waste", bins.path, edge, least
            )
            wider[f"trim_{edge.lower()}"] = least
    return attrs.evolve(job, **wider)
