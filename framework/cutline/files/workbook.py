"""The cells of an xlsx workbook, sheet by sheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

from cutline.errors import InputError, show, suggest
from cutline.files.columns import TableFile
from cutline.files.text import normal

Cell = str | float
"""A cell is text or, in a workbook, a number, which needs no decimal mark."""

NO_VALUE = "#FORMULA!"
"""The stand-in for a formula that failed or was never calculated. Calamine reads it as blank."""
FAILED = (
    "its formula failed or was never calculated; open the workbook, mend or recalculate it, and "
    "save it again"
)

_MAX_BYTES = 100_000_000
"""A workbook that unpacks to more than this is refused."""
_MAX_CELLS = 5_000_000
"""A workbook whose sheets span more cells than this is refused."""
_ADVICE = "delete stray cells and unused sheets, or save the table as CSV"

_REFERENCE = re.compile(r"\$?([A-Z]{1,3})\$?(\d{1,8})")

Place = tuple[int, int]
"""A row and a column, from 0."""


class Continued:
    """Marks a cell in the lower rows of a merged one, whose value it repeats."""


class _ContinuedText(Continued, str):
    __slots__ = ()


class _ContinuedNumber(Continued, float):
    __slots__ = ()


class Covered(str):
    """A blank under a merged cell that begins in a column to its left."""

    __slots__ = ()


class _SheetScan:
    """What Calamine does not tell of a sheet: its extent, failed formulas and merged cells."""

    def __init__(self, xml: IO[bytes], uncalculated: bool) -> None:
        self._uncalculated = uncalculated
        self.rows = self.columns = 0
        self.valueless: list[Place] = []
        self.merged: list[tuple[Place, Place]] = []
        self._row = self._column = -1
        self._kind: str | None = None
        self._seen: set[str] = set()
        self._inside = ""
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.ParseFile(xml)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._inside = tag = tag.rpartition(" ")[2]
        # A row or a cell without a reference follows the one before.
        if tag == "c":
            following = self._row, self._column + 1
            self._row, self._column = _place(attributes["r"]) if "r" in attributes else following
            self._kind = attributes.get("t")
            self._seen = set()
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 2)) - 1
            self._column = -1
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.merged.append((_place(first), _place(last or first)))
        else:
            self._seen.add(tag)

    def _text(self, text: str) -> None:
        if self._inside == "v" and text.strip():
            self._seen.add("zero" if self._uncalculated and text.strip() == "0" else "value")

    def _end(self, tag: str) -> None:
        self._inside = ""
        if tag.rpartition(" ")[2] != "c" or not (self._seen or self._kind == "e"):
            return
        self.rows = max(self.rows, self._row + 1)
        self.columns = max(self.columns, self._column + 1)
        # The result of a formula may be an empty text.
        is_text = self._kind == "str" and not self._uncalculated
        results = {"value", "is", "v"} if is_text else {"value", "is"}
        if self._kind == "e" or ("f" in self._seen and not results & self._seen):
            self.valueless.append((self._row, self._column))

    def mend(self, rows: list[list[Cell]]) -> list[list[Cell]]:
        """The reader's `rows`, with failed formulas marked and merged cells filled."""
        rows += ([] for _ in range(self.rows - len(rows)))
        for cells in rows:
            cells += [""] * (self.columns - len(cells))
        for row, column in self.valueless:
            rows[row][column] = NO_VALUE
        for (top, left), (bottom, right) in self.merged:
            if top >= self.rows or left >= self.columns or (value := rows[top][left]) == "":
                continue
            lower = _ContinuedText(value) if isinstance(value, str) else _ContinuedNumber(value)
            beside = [Covered()] * (min(right + 1, self.columns) - left - 1)
            for row in range(top, min(bottom + 1, self.rows)):
                rows[row][left : left + 1 + len(beside)] = [lower if row > top else value, *beside]
        return rows

    @property
    def cells(self) -> int:
        """The cells out to the farthest one, or more where merged cells overlap."""
        merged = sum(
            max(0, min(bottom + 1, self.rows) - top) * max(0, min(right + 1, self.columns) - left)
            for (top, left), (bottom, right) in self.merged
        )
        return max(merged, self.rows * self.columns)


def read_sheets(data: bytes, file: TableFile) -> dict[str, list[list[Cell]]]:
    """The rows of the sheet that `file` names, or else of every sheet."""
    from python_calamine import CalamineWorkbook

    try:
        scans = _inspect(data, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in scans}
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(f"{file.path}: not a readable xlsx workbook ({error})") from None
    return {n: scans[n].mend([[*map(_cell, row)] for row in grid]) for n, grid in grids.items()}


def text_of(cell: Cell) -> str:
    """A cell as a spreadsheet shows it, to 15 digits: binary noise would round a piece up."""
    return normal(str(cell)) if isinstance(cell, str) else f"{cell:.15g}"


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()


def _place(reference: str) -> Place:
    if not (match := _REFERENCE.fullmatch(reference.upper())) or not int(match[2]):
        raise ValueError(f"{show(reference)} names no cell")
    column = sum((ord(letter) - 64) * 26**place for place, letter in enumerate(match[1][::-1]))
    return int(match[2]) - 1, column - 1


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Each worksheet's name, and its file in the archive."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
        if "worksheets/" in target:
            yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _is_uncalculated(archive: zipfile.ZipFile) -> bool:
    """Whether the workbook says that its formulas are yet to be calculated.

    A program that writes formulas without calculating them stores 0 as the result of each.
    """
    settings = ElementTree.fromstring(archive.read("xl/workbook.xml")).find("{*}calcPr")
    if settings is None:
        return False
    pending = settings.get("fullCalcOnLoad") in ("1", "true")
    return pending or any(
        settings.get(n) in ("0", "false") for n in ("calcOnSave", "calcCompleted")
    )


def _inspect(data: bytes, file: TableFile) -> dict[str, _SheetScan]:
    """Scan the sheets that are to be read, and refuse a workbook that is too large.

    This comes first, because Calamine allocates a dense grid out to the farthest cell.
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
        scans = {}
        for name in parts if file.sheet is None else [file.sheet]:
            with archive.open(parts[name]) as xml:
                scans[name] = _SheetScan(xml, _is_uncalculated(archive))
            if sum(scan.cells for scan in scans.values()) > _MAX_CELLS:
                raise InputError(
                    f"{file.path}: spans more than the limit of {_MAX_CELLS:,} cells; {_ADVICE}"
                )
        return scans
