"""The raw rows of a CSV file or a workbook, in each way the file might be laid out."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial

from attrs import frozen

from cutline.errors import InputError, show, suggest
from cutline.files.columns import TableFile
from cutline.files.text import decode, read_bytes

MAX_ROWS = 1_000_000
MAX_COLUMNS = 500
_MAX_WORKBOOK_BYTES = 100_000_000
_MAX_WORKBOOK_CELLS = 5_000_000

Cell = str | float
"""A workbook stores numbers as numbers, so they need no decimal mark."""
Rows = Iterator[tuple[int, list[Cell]]]


@frozen
class Layout:
    """One way to read a file: with one separator, or one sheet of a workbook."""

    rows: Callable[[], Rows]
    separator: str | None = None
    sheet: str | None = None


def layouts(file: TableFile) -> list[Layout]:
    data = read_bytes(file.path)
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, file)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.path}: an old or password-protected workbook; save it as xlsx")
    text = decode(data, file.path, file.encoding)
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS + 100:
        raise InputError(f"{file.path}: more than the limit of {MAX_ROWS:,} rows; split the file")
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


def _sheets(data: bytes, file: TableFile) -> list[Layout]:
    from python_calamine import CalamineWorkbook

    try:
        _check_size(data, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if file.sheet is not None and file.sheet not in book.sheet_names:
            hint = suggest(file.sheet, book.sheet_names)
            raise InputError(f"{file.path}: no sheet {show(file.sheet)}; {hint}")
        names = book.sheet_names if file.sheet is None else [file.sheet]
        grids = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(f"{file.path}: not a readable xlsx workbook ({error})") from None

    def rows(name: str) -> Rows:
        for number, cells in enumerate(grids[name], start=1):
            yield number, [_cell(cell) for cell in cells]

    return [Layout(partial(rows, name), sheet=name) for name in names]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()


def _check_size(data: bytes, file: TableFile) -> None:
    """Refuse before the reader allocates a dense grid out to the farthest cell."""
    advice = "delete stray cells and unused sheets, or save the table as CSV"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{file.path}: not an xlsx workbook; save it as xlsx or CSV")
        if sum(part.file_size for part in archive.infolist()) > _MAX_WORKBOOK_BYTES:
            raise InputError(f"{file.path}: unpacks to more than the limit of 100 MB; {advice}")
        cells = 0
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                xml = archive.read(name)
                # A self-closing cell is only formatted, and the reader skips it.
                filled = re.findall(rb' r="([A-Z]{1,3})(\d{1,8})"[^>]*(?<!/)>', xml)
                if error := re.search(rb' r="([A-Z]+\d+)"[^>]* t="e"', xml):
                    raise InputError(
                        f"{file.path}: cell {error[1].decode()} holds a formula error, "
                        "which would be read as blank; mend or clear it"
                    )
                if filled:
                    last = max({letters for letters, _ in filled}, key=lambda s: (len(s), s))
                    width = sum((c - 64) * 26**i for i, c in enumerate(reversed(last)))
                    cells += width * int(filled[-1][1])
        if cells > _MAX_WORKBOOK_CELLS:
            raise InputError(
                f"{file.path}: spans more than the limit of {_MAX_WORKBOOK_CELLS:,} cells; {advice}"
            )
