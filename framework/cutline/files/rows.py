"""The raw rows of a CSV file or a workbook, in each way the file might be laid out."""

import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from attrs import define, field, frozen

from cutline.errors import InputError
from cutline.files.columns import TableFile
from cutline.files.text import decode, read_bytes
from cutline.files.workbook import Cell, read_sheets

MAX_ROWS = 1_000_000
"""The most rows that a table may have."""
MAX_COLUMNS = 500
"""The most cells that a header may have."""
_MAX_LINE = 100_000
"""The most characters in one line of a CSV file."""

Rows = Iterator[tuple[int, list[Cell]]]


@frozen
class Layout:
    """One way to read a file: with one separator, or one sheet of a workbook."""

    rows: Callable[[], Rows]
    separator: str | None = None
    sheet: str | None = None


@define
class Body:
    """The rows under a header, as they are written."""

    rows: list[int]
    """The number of each row in the file."""
    cells: dict[int, list[Cell]]
    """The cells of the columns that are needed, by place."""
    strays: dict[int, list[tuple[int, Cell]]] = field(factory=dict)
    """By place, the cells that stand under no header, each with its row."""

    def keep(self, wanted: Sequence[bool]) -> None:
        """Drop each row that is not `wanted`."""
        self.rows[:] = itertools.compress(self.rows, wanted)
        for column in self.cells.values():
            column[:] = itertools.compress(column, wanted)


def layouts(file: TableFile) -> list[Layout]:
    """Return each way to read the file: one per sheet of a workbook, or one per separator."""
    data = read_bytes(file.path)
    if data.startswith(b"PK\x03\x04"):
        sheets = read_sheets(data, file)
        return [Layout(partial(enumerate, rows, 1), sheet=name) for name, rows in sheets.items()]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.path}: an old or password-protected workbook; save it as xlsx")
    text = decode(data, file.path, file.encoding)
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + 100:
        raise InputError(f"{file.path}: more than the limit of {MAX_ROWS:,} rows; split the file")
    if max(map(len, text.splitlines()), default=0) > _MAX_LINE:
        raise InputError(
            f"{file.path}: a line is longer than the limit of {_MAX_LINE:,} characters; "
            "give each entry a line of its own"
        )
    separators = file.separator or ",;\t|"
    return [Layout(partial(_csv_rows, text, mark, file), mark) for mark in separators]


def _csv_rows(text: str, separator: str, file: TableFile) -> Rows:
    # Spaces between a closing quote and the separator are harmless, but strict mode refuses them.
    text = re.sub(rf'(?<=[^"]") +(?=[{re.escape(separator)}\r\n]|$)', "", text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    row = 1
    try:
        for cells in reader:
            yield row, [cell.strip() for cell in cells]
            row = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{file.path}, row {row}: a quote is misplaced or never closed, "
            f"or a cell is far too long ({error})"
        ) from None
