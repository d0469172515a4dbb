"""The cells of an xlsx workbook, sheet by sheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from cutline.errors import InputError, show, suggest
from cutline.files.columns import TableFile

Cell = str | float
"""A workbook stores numbers as numbers, so they need no decimal mark."""

NO_VALUE = "#FORMULA!"
"""Stands for a formula that failed or was never worked out. The reader would call it blank."""

_MAX_BYTES = 100_000_000
_MAX_CELLS = 5_000_000
_ADVICE = "delete stray cells and unused sheets, or save the table as CSV"

_REFERENCE = rb' r="([A-Z]{1,3})(\d{1,8})"'
# A self-closing cell is only formatted, and the reader skips it.
_FILLED = re.compile(_REFERENCE + rb"[^>]*(?<!/)>")
_FAILED = re.compile(_REFERENCE + rb'[^>]* t="e"')
_UNCALCULATED = re.compile(
    _REFERENCE + rb'(?![^>]* t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def read_sheets(data: bytes, file: TableFile) -> dict[str, list[list[Cell]]]:
    """The rows of the sheet that `file` names, or else of every sheet."""
    from python_calamine import CalamineWorkbook

    try:
        valueless = _inspect(data, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in valueless}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(f"{file.path}: not a readable xlsx workbook ({error})") from None
    sheets = {name: [[_cell(c) for c in row] for row in grid] for name, grid in grids.items()}
    for name, rows in sheets.items():
        for row, column in valueless[name]:
            rows += ([] for _ in range(row - len(rows)))
            rows[row - 1] += [""] * (column - len(rows[row - 1]))
            rows[row - 1][column - 1] = NO_VALUE
    return sheets


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each worksheet's name, and its file in the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
        if "worksheets/" in target:
            yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _inspect(data: bytes, file: TableFile) -> dict[str, list[tuple[int, int]]]:
    """The sheets to read, each with the rows and columns of its formulas that have no value.

    Refuses before the reader allocates a dense grid out to the farthest cell.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{file.path}: not an xlsx workbook; save it as xlsx or CSV")
        if sum(part.file_size for part in archive.infolist()) > _MAX_BYTES:
            raise InputError(f"{file.path}: unpacks to more than the limit of 100 MB; {_ADVICE}")
        parts = dict(_sheet_parts(archive))
        if file.sheet is not None and file.sheet not in parts:
            hint = suggest(file.sheet, parts)
            raise InputError(f"{file.path}: no sheet {show(file.sheet)}; {hint}")
        cells, valueless = 0, {}
        for name in parts if file.sheet is None else [file.sheet]:
            xml = archive.read(parts[name])
            if filled := _FILLED.findall(xml):
                cells += max(map(_column, {letters for letters, _ in filled})) * int(filled[-1][1])
            if cells > _MAX_CELLS:
                raise InputError(
                    f"{file.path}: spans more than the limit of {_MAX_CELLS:,} cells; {_ADVICE}"
                )
            found = _FAILED.findall(xml) + _UNCALCULATED.findall(xml)
            valueless[name] = [(int(row), _column(letters)) for letters, row in found]
        return valueless
