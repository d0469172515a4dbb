"""Defects from a table: the ROADEF 2018 challenge's, PackingSolver's or our own."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from attrs import frozen

from cutline.errors import InputError
from cutline.files import Column, JobFile, Table, packingsolver_header, read_table

from ..model import Defect

_MOST_DEFECTS = 200_000
"""All copies of the bins together may have this many defects."""
_PLACE = ("X", "Y", "WIDTH", "HEIGHT")
_FOREIGN_COLUMNS = (
    Column("ID", synonyms=("DEFECT_ID",)),
    Column("BIN", "count", True, synonyms=("PLATE_ID", "BIN_ID")),
    *(Column(name, "length", True) for name in _PLACE),
)


@frozen
class _OwnDefects:
    defects: tuple[Defect, ...]


class Bin(NamedTuple):
    """The sheets that one row of PackingSolver's bins stands for, as a `Defect` names them."""

    sheets: Sequence[int]
    of: str = ""


def read_defects(
    path: Path, unit: str = "mm", bins: Sequence[Bin] | None = None
) -> tuple[Defect, ...]:
    """The defects in a file of any of the three kinds.

    Without `bins`, a BIN or PLATE_ID is a sheet counted from 0.
    """
    header = packingsolver_header(path)
    if not header or any(cell.upper().startswith("LENGTH") for cell in header):
        return JobFile(path, {"unit": unit, "defects": path.name}).parse(_OwnDefects).defects
    table = read_table(path, _FOREIGN_COLUMNS, unit)
    flawed = [_bin(table, index, bins) for index in range(len(table))]
    if (count := sum(len(each.sheets) for each in flawed)) > _MOST_DEFECTS:
        raise InputError(
            f"{path}: all copies of the bins have {count:,} defects, and the limit is "
            f"{_MOST_DEFECTS:,}; list fewer sheets"
        )
    return tuple(
        _defect(table, index, sheet, each.of)
        for index, each in enumerate(flawed)
        for sheet in each.sheets
    )


def _bin(table: Table, index: int, bins: Sequence[Bin] | None) -> Bin:
    number: int = table["BIN"][index]
    if bins is None:
        return Bin([number + 1])
    if number >= len(bins):
        raise table.error(index, f"BIN is {number}, but the bins are 0 to {len(bins) - 1}")
    return bins[number]


def _defect(table: Table, index: int, sheet: int, of: str) -> Defect:
    try:
        x, y, length, width = (table[name][index] for name in _PLACE)
        return Defect(sheet, x, y, length, width, of, origin=table.origin(index))
    except InputError as error:
        raise table.error(index, str(error)) from None
