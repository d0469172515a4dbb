"""PackingSolver's CSV files, whose WIDTH is our length and whose HEIGHT is our width."""

import contextlib
import difflib
import itertools
import logging
from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

from cutline.errors import InputError, show
from cutline.files.columns import Column, TableFile
from cutline.files.rows import layouts
from cutline.files.table import Table, read_table

log = logging.getLogger(__name__)

_SIZE = (Column("ID"), Column("WIDTH", "length", True), Column("HEIGHT", "length", True))
_PLACE = (Column("BIN"), Column("X", "length", True), Column("Y", "length", True))
_TITLE_ROWS = 50
"""The header is looked for in this many rows from the top."""


@frozen
class PackingSolverInstance:
    """The tables under their own column names. A PROFIT or COST of -1, for the area, is None.

    Attributes:
        items: The pieces to cut.
        bins: The stock.
        defects: The defects, or None where no such file was given.
    """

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
    like_bins: bool = False,
    any_bins: bool = False,
) -> PackingSolverInstance:
    """Read ID, WIDTH and HEIGHT, and the further columns a solver honours. Others are errors.

    There must be exactly one row of bins, unless `like_bins` or `any_bins` allows more.

    Args:
        items: The path of the table of items.
        bins: The path of the table of bins.
        defects: The path of the table of defects, if there is one.
        item_columns: The further columns of the items.
        bin_columns: The further columns of the bins.
        defect_columns: The further columns of the defects.
        like_bins: Allow several rows of bins, all of one size.
        any_bins: Allow several rows of bins, of any sizes.

    Returns:
        The three tables.

    Raises:
        InputError: For a bad table, with its file and row.
    """
    instance = PackingSolverInstance(
        _sized(items, item_columns),
        read_bins(bins, bin_columns, any_sizes=any_bins),
        None if defects is None else _sized(defects, (*_PLACE, *defect_columns)),
    )
    if not len(instance.items):
        raise InputError(f"{items}: no items below the header")
    if len(instance.bins) > 1 and not (like_bins or any_bins):
        raise InputError(f"{bins}: exactly one bin is supported, not {len(instance.bins)}")
    return instance


def read_bins(
    path: Path | str, columns: Sequence[Column] = (), *, any_sizes: bool = False
) -> Table:
    """Read PackingSolver's bins, of which there is at least one.

    Args:
        path: The path of the table.
        columns: The columns to read besides ID, WIDTH and HEIGHT.
        any_sizes: Allow the bins to differ in size.

    Returns:
        The rows.

    Raises:
        InputError: For a bad table, another column, or sizes that may not differ and do.
    """
    bins = _sized(path, columns)
    sizes = list(zip(bins["WIDTH"], bins["HEIGHT"], strict=True))
    if not sizes:
        raise InputError(f"{path}: no bins below the header")
    for index, size in enumerate(sizes):
        if size != sizes[0] and not any_sizes:
            raise bins.error(
                index,
                f"exactly one bin size is supported, not {len(set(sizes))}; plan each size apart",
            )
    return bins


def packingsolver_header(path: Path | str) -> list[str]:
    """Return a table's header if it has a HEIGHT, as PackingSolver's do, and else an empty list.

    Args:
        path: The path of any table.

    Returns:
        The names of its columns.
    """
    for layout in layouts(TableFile(Path(path))):
        with contextlib.suppress(InputError):  # quotes that make no sense under this separator
            for _, cells in itertools.islice(layout.rows(), _TITLE_ROWS):
                header = [str(cell) for cell in cells]
                if len(header) > 1 and any(c.upper().startswith("HEIGHT") for c in header):
                    return header
    return []


def _misspelt_trims(path: Path | str, columns: Sequence[Column]) -> dict[str, str]:
    """Map each trim column to a header that misspells it slightly.

    The guess is safe, because a trim that was not meant never makes a plan invalid.
    """
    names = [column.name for column in columns]
    if not any(name.endswith("_TRIM") for name in names):
        return {}
    header = {cell.upper(): cell for cell in packingsolver_header(path)}
    meant = {}
    for spelling, cell in header.items():
        for name in difflib.get_close_matches(spelling, names, n=1, cutoff=0.85):
            if name.endswith("_TRIM") and name not in header:
                log.warning("%s: the column %s is read as %s", path, show(cell), show(name))
                meant[name] = cell
    return meant


def _sized(path: Path | str, further: Sequence[Column]) -> Table:
    file = TableFile(Path(path), columns=_misspelt_trims(path, further))
    table = read_table(file, (*_SIZE, *further), strict=True)
    for name in ("WIDTH", "HEIGHT"):
        for index, size in enumerate(table[name]):
            if size <= 0:
                raise table.error(index, f"{name} must be above 0, not {float(size):g}")
    for name in table.present & {"PROFIT", "COST"}:
        table[name][:] = [None if amount == -1 else amount for amount in table[name]]
    return table
