"""The one table reader: CSV or xlsx as people save it, into typed columns."""

import contextlib
import itertools
import logging
import math
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from attrs import frozen

from cutline.errors import InputError, show, suggest
from cutline.files.columns import Column, Header, TableFile, header_fault, match_header
from cutline.files.folder import unguard
from cutline.files.grid import conversion, unit_symbol
from cutline.files.numbers import decimal_mark, parse_number
from cutline.files.rows import MAX_COLUMNS, Layout, layouts
from cutline.files.text import normal
from cutline.files.workbook import NO_VALUE, Cell

_TITLE_ROWS = 50
_NUMERAL = re.compile(r"[-+]?\d[\d.,]*")
_UNIT_NOTE = re.compile(r"\b(?:units?\W+(?:in\s+)?|in\s+)(\w+)", re.IGNORECASE)
_MEASURE = re.compile(r"\b(?:[cm]?m|ft|in)\^?[23\u00b2\u00b3]|\b(?:[cm]?m|ft|sqm|sqft|kg|t)\b")
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal")
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "x", "ja", "wahr", "oui", "vrai"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "nein", "falsch", "non", "faux"), False)

log = logging.getLogger(__name__)


@frozen
class Table:
    """Typed columns, with None for a blank cell or an absent column.

    A `length` is an exact int or Fraction in the unit asked for, a `number` a float, a `count` a
    whole number from zero up, and a `flag` a bool. Iterating gives one dict per row.
    """

    path: Path
    rows: list[int]
    """Each row's number in the file, as an editor or spreadsheet shows it."""
    columns: dict[str, list[Any]]
    present: frozenset[str]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> list[Any]:
        return self.columns[name]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for cells in zip(*self.columns.values(), strict=True):
            yield dict(zip(self.columns, cells, strict=True))

    def origin(self, index: int) -> str:
        return f"{self.path}, row {self.rows[index]}"

    def error(self, index: int, message: str) -> InputError:
        """An error that names the file and the row of entry `index`."""
        return InputError(f"{self.origin(index)}: {message}")


def read_table(
    source: TableFile | Path | str,
    columns: Sequence[Column],
    unit: str = "mm",
    *,
    strict: bool = False,
) -> Table:
    """Read `columns` from a file. Other columns get a warning, or with `strict` an error."""
    file = source if isinstance(source, TableFile) else TableFile(Path(source))
    names = [column.name for column in columns]
    for name in file.columns:
        if name not in names:
            raise InputError(f"{file.path}: `columns` maps {show(name)}; {suggest(name, names)}")
    layout, top, header = _find_header(file, columns)
    if header.unused and strict:
        raise InputError(
            f"{file.path}, row {top}: column {show(header.unused[0])} is not supported; remove it"
        )
    if header.unused:
        log.warning("%s: columns not used: %s", file.path, ", ".join(map(show, header.unused)))
    _check_titles(file, layout, top, unit)
    rows, cells = _body(file, layout, top, header)
    units = header.units | _take_units_row(columns, rows, cells)
    numeric = (cells[c.name] for c in columns if c.name in cells and c.kind not in ("text", "flag"))
    mark = (
        file.decimal
        or decimal_mark(cell for cell in itertools.chain(*numeric) if isinstance(cell, str))
        or _implied_mark(layout, cells)
    )
    table = Table(file.path, rows, {}, frozenset(cells))
    for column in columns:
        try:
            parse = _parser(column, mark, units.get(column.name), unit)
        except ValueError as error:
            raise InputError(f"{file.path}, row {top}: {column.name}: {error}") from None
        values: list[Any] = []
        try:
            for cell in cells.get(column.name, [""] * len(rows)):
                if cell == "" and column.required:
                    raise ValueError("the cell is empty")
                if cell == NO_VALUE:
                    raise ValueError("its formula failed or has no result; mend it and save again")
                values.append(None if cell == "" else parse(cell))
        except ValueError as error:
            raise table.error(len(values), f"{column.name}: {error}") from None
        table.columns[column.name] = values
    _refuse_total_row(table, columns)
    return table


def _check_titles(file: TableFile, layout: Layout, top: int, unit: str) -> None:
    """Warn of a row above the header that looks like more than a title."""
    for row, cells in itertools.takewhile(lambda entry: entry[0] < top, layout.rows()):
        texts = [_text(cell) for cell in cells]
        named = {unit_symbol(word) for word in _UNIT_NOTE.findall(" ".join(texts))}
        if named - {None, unit_symbol(unit)}:
            cause = "names a unit, which counts only in a header, as in `x (m)`"
        elif sum(bool(_NUMERAL.fullmatch(text)) for text in texts) > 1:
            cause = "holds numbers"
        else:
            continue
        log.warning("%s, row %d is above the header and not read, but %s", file.path, row, cause)
        return


def _take_units_row(
    columns: Sequence[Column], rows: list[int], cells: dict[str, list[Cell]]
) -> dict[str, str | None]:
    """Remove a row of units that stands under the header, and return them."""
    if not rows:
        return {}
    first = {name: _text(column[0]) for name, column in cells.items()}
    lengths = [c.name for c in columns if c.kind == "length" and c.name in cells]
    units = {name: text.strip("()[]-") for name, text in first.items()}
    numeric = any(_NUMERAL.match(text) for text in first.values())
    if numeric or not any(unit_symbol(units[name]) for name in lengths):
        return {}
    del rows[0]
    for column in cells.values():
        del column[0]
    return {name: unit for name, unit in units.items() if unit}


def _refuse_total_row(table: Table, columns: Sequence[Column]) -> None:
    """A spreadsheet's closing total would otherwise be read as one more order."""
    if len(table) < 3:
        return
    texts = [table[c.name][-1] or "" for c in columns if c.kind == "text"]
    if any(text.casefold().rstrip(":") in _TOTALS for text in texts):
        for column in columns:
            *above, last = table[column.name]
            numeric = column.kind not in ("text", "flag") and last
            if numeric and math.isclose(last, sum(filter(None, above))):
                raise table.error(-1, "this is a total of the rows above; delete it")


def _implied_mark(layout: Layout, cells: dict[str, list[Cell]]) -> str | None:
    """Comma-separated files have decimal points, unless someone quoted a number with a comma."""
    texts = (cell for column in cells.values() for cell in column if isinstance(cell, str))
    quoted = any("," in text and text.lstrip("+-")[:1].isdigit() for text in texts)
    return "." if layout.separator == "," and not quoted else None


def _find_header(file: TableFile, columns: Sequence[Column]) -> tuple[Layout, int, Header]:
    """The layout and row that name the most columns; titles may stand above it."""
    found: list[tuple[Layout, int, Header]] = []
    required = {column.name for column in columns if column.required}
    for layout in layouts(file):
        headers = []
        with contextlib.suppress(InputError):  # quotes that make no sense under this separator
            for row, cells in itertools.islice(layout.rows(), _TITLE_ROWS):
                if len(cells) <= MAX_COLUMNS and any(cell != "" for cell in cells):
                    texts = [_text(cell) for cell in cells]
                    header = match_header(texts, columns, file)
                    headers.append((layout, row, header))
                    if len(header.places) > 1 and required <= header.places.keys():
                        break
        if headers:
            found.append(max(headers, key=lambda entry: len(entry[2].places)))
    if not found:
        raise InputError(f"{file.path}: no header row, or one of over {MAX_COLUMNS} columns")
    usable = [entry for entry in found if not header_fault(entry[2], columns, file.columns)]
    if len(sheets := [layout.sheet for layout, _, _ in usable if layout.sheet]) > 1:
        raise InputError(
            f"{file.path}: sheets {show(sheets)} each hold such a table; "
            f'choose one, as in {{ path = "...", sheet = "{sheets[0]}" }}'
        )
    best = max(usable or found, key=lambda entry: (len(entry[2].places), len(entry[2].cells)))
    if fault := header_fault(best[2], columns, file.columns):
        raise InputError(f"{file.path}, row {best[1]}: {fault}")
    return best


def _body(
    file: TableFile, layout: Layout, top: int, header: Header
) -> tuple[list[int], dict[str, list[Cell]]]:
    width = max((place + 1 for place, cell in enumerate(header.cells) if cell), default=0)
    rows: list[int] = []
    columns: dict[str, list[Cell]] = {name: [] for name in header.places}
    for row, cells in layout.rows():
        if row <= top or cells.count("") == len(cells) or cells == header.cells:
            continue
        if extra := [cell for cell in cells[width:] if cell != ""]:
            raise InputError(
                f"{file.path}, row {row}: {show(extra[0])} stands under no header; "
                "if a cell contains the separator or a decimal comma, put it in quotes"
            )
        rows.append(row)
        for name, place in header.places.items():
            columns[name].append(cells[place] if place < len(cells) else "")
    return rows, columns


def _text(cell: Cell) -> str:
    # Spreadsheets show 15 digits; the rest is binary noise that would round a piece up a cell.
    return normal(cell) if isinstance(cell, str) else f"{cell:.15g}"


def _parser(
    column: Column, mark: str | None, named: str | None, unit: str
) -> Callable[[Cell], Any]:
    if column.kind == "text":
        return lambda cell: unguard(_text(cell))
    if column.kind == "flag":
        return _flag
    if column.kind != "length" and named and _MEASURE.search(named.casefold()):
        raise ValueError(f"it is given in {show(named)}, but must be in pieces or per piece")
    written = (named or unit) if column.kind == "length" else None
    factor = conversion(written, unit) if written else 1

    def parse(cell: Cell) -> Any:
        if isinstance(cell, str):
            number = parse_number(cell.removeprefix("'"), mark, written)
        else:
            number = parse_number(_text(cell), ".", written)
        if column.kind == "count" and (number < 0 or number.denominator != 1):
            raise ValueError(f"{show(_text(cell))} is not a whole number from 0 up")
        return float(number) if column.kind == "number" else number * factor

    return parse


def _flag(cell: Cell) -> bool:
    try:
        return _FLAGS[_text(cell).casefold()]
    except KeyError:
        raise ValueError(f"{show(_text(cell))} is neither yes nor no") from None
