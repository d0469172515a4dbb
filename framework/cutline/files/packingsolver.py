"""PackingSolver's CSV files, whose WIDTH is our length and whose HEIGHT is our width."""

from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

from cutline.errors import InputError
from cutline.files.columns import Column
from cutline.files.table import Table, read_table

_SIZE = (Column("ID"), Column("WIDTH", "length", True), Column("HEIGHT", "length", True))
_PLACE = (Column("BIN"), Column("X", "length", True), Column("Y", "length", True))


@frozen
class PackingSolverInstance:
    """The tables under their own column names. `bins` has exactly one row."""

    items: Table
    bins: Table
    defects: Table | None


def read_packingsolver(
    items: Path | str,
    bins: Path | str,
    defects: Path | str | None = None,
    *,
    item_columns: Sequence[Column] = (),
    bin_columns: Sequence[Column] = (),
    defect_columns: Sequence[Column] = (),
) -> PackingSolverInstance:
    """Read ID, WIDTH and HEIGHT, and the further columns a solver honours. Others are errors."""
    instance = PackingSolverInstance(
        _sized(items, item_columns),
        _sized(bins, bin_columns),
        None if defects is None else _sized(defects, (*_PLACE, *defect_columns)),
    )
    if not len(instance.items):
        raise InputError(f"{items}: no items below the header")
    if len(instance.bins) != 1:
        raise InputError(f"{bins}: exactly one bin size is supported, not {len(instance.bins)}")
    return instance


def _sized(path: Path | str, further: Sequence[Column]) -> Table:
    table = read_table(path, (*_SIZE, *further), strict=True)
    for name in ("WIDTH", "HEIGHT"):
        for index, size in enumerate(table[name]):
            if size <= 0:
                raise table.error(index, f"{name} must be above 0, not {float(size):g}")
    return table
