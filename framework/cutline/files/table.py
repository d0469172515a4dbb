"""The one table reader: CSV or xlsx as people save it, into typed columns."""

import contextlib
import itertools
import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from attrs import evolve, field, frozen

from cutline.errors import InputError, show, suggest
from cutline.files import words
from cutline.files.columns import Column, Header, TableFile
from cutline.files.extras import MAPPABLE, ExtraColumns
from cutline.files.folder import unguard
from cutline.files.grain import keep_grain
from cutline.files.grid import conversion, unit_symbol
from cutline.files.locate import find_header, read_body, takes_labels
from cutline.files.material_columns import named_materials, row_materials
from cutline.files.numbers import decimal_mark, parse_number, split_currency
from cutline.files.rows import Body, Layout
from cutline.files.selection import select_rows, ticked
from cutline.files.totals import skip_totals
from cutline.files.unread import check_unread, passes_over
from cutline.files.words import is_note
from cutline.files.workbook import FAILED, NO_VALUE, Cell, Continued, Covered, text_of
from cutline.model.schema import TableOf
from cutline.model.times import EXAMPLES, Time

_NUMERAL = re.compile(r"[-+]?\d[\d.,]*")
_COMPACT_DATE = re.compile(r"20[2-9]\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])")
_SERIAL_TIME = re.compile(r"(?:4[5-9]|5\d)\d{3}[.,]\d*[1-9]\d*|0[.,]\d{5,}")
"""A spreadsheet's count of days, for the years 2023 to 2064 or for an hour alone."""
_UNIT_NOTE = re.compile(r"\b(?:units?\W+(?:in\s+)?|in\s+)(\w+)", re.IGNORECASE)
_MEASURE = re.compile(r"\b(?:[cm]?m|ft|in)\^?[23\u00b2\u00b3]|\b(?:[cm]?m|ft|sqm|sqft|kg|t)\b")
_MONEY = ("cost", "value")

log = logging.getLogger(__name__)


@frozen
class Table:
    """Typed columns, with None for a blank cell or an absent column.

    A `length` is an exact int or Fraction in the unit asked for, a `number` a float, a `count` a
    whole number from zero up, and a `flag` a bool. Iterating gives one dict per row.

    Attributes:
        path: The path of its file.
        rows: Each row's number in the file, as an editor or spreadsheet shows it.
        columns: The cells, by Cutline's name for their column.
        present: The names of the columns that the file has.
        materials: The materials that its rows name, in lower case.
        row_materials: Each row's material, if these were asked for.
        notices: What was left unread, for the user to see beside the result.
    """

    path: Path
    rows: list[int]
    columns: dict[str, list[Any]]
    present: frozenset[str]
    materials: frozenset[str] = frozenset()
    row_materials: list[str] = field(factory=list)
    notices: list[str] = field(factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> list[Any]:
        return self.columns[name]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for cells in zip(*self.columns.values(), strict=True):
            yield dict(zip(self.columns, cells, strict=True))

    def origin(self, index: int) -> str:
        """The file and row of entry `index`, for a message."""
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
    table_of: TableOf | None = None,
    job_format: int | None = None,
    materials: bool = False,
    offline: bool = False,
) -> Table:
    """Read `columns` from a CSV file or a workbook.

    Args:
        source: The file.
        columns: The columns to read. Any other gets a warning.
        unit: The unit in which lengths are returned.
        strict: Any other column is an error, but for notes and dates.
        table_of: What the rows are, if that is known. It decides how headers are understood.
        job_format: The format of the job that the table belongs to. With it, the other columns are
            examined too: disabled rows are left out, a grain is kept and mixed materials are
            refused. From format 2 on, a column that looks like a quantity or a restriction is
            refused. From format 3 on, so is any column of parts or stock whose meaning is not
            known.
        materials: Mixed materials are not refused, and each row's is returned.
        offline: Parts need quantities here, so weights in their place are refused.

    Returns:
        The table.

    Raises:
        InputError: For anything that cannot be read or honoured, naming the file and the row.
    """
    file = source if isinstance(source, TableFile) else TableFile(Path(source))
    names = [column.name for column in columns] + [*MAPPABLE] * (job_format is not None)
    for name in file.columns:
        if name not in names:
            raise InputError(f"{file.path}: `columns` maps {show(name)}; {suggest(name, names)}")
    # From format 2 on, a header that is close to a newer column's name is taken for a slip too.
    sought = [evolve(c, added=False) for c in columns] if (job_format or 1) > 1 else columns
    # First find the header, and the rows that count.
    layout, top, header = find_header(file, sought, table_of)
    if strict and (unknown := [name for name in header.unused.values() if not is_note(name)]):
        raise InputError(
            f"{file.path}, row {top}: column {show(unknown[0])} is not "
            "supported here, and a plan without it could be wrong"
        )
    columns = [evolve(c, required=False) if c.stand_in in header.places else c for c in columns]
    _check_titles(file, layout, top, unit)
    extras = ExtraColumns(file, header, top, columns, table_of, job_format, unit)
    body = read_body(file, layout, top, header, extras.places, is_list=extras.is_list)
    units = header.units | _take_units_row(columns, header, body)
    totals = skip_totals(file.path, columns, header, body, is_list=extras.is_list)
    select_rows(extras, body)

    # Then turn the cells of the known columns into values.
    cells = {name: body.cells[place] for name, place in header.places.items()}
    for column in columns:
        if column.added and column.name in cells and column.name not in file.columns:
            parse = partial(_parser, column, file.decimal, units.get(column.name), unit)
            if passes_over(extras, column, cells[column.name], parse):
                del cells[column.name]
    for column in columns:
        if column.name in _MONEY and column.kind == "number" and column.name in cells:
            cells[column.name] = _without_currency(file, body.rows, column, cells[column.name])
    numeric = (cells[c.name] for c in columns if c.name in cells and c.kind not in ("text", "flag"))
    mark = (
        file.decimal
        or decimal_mark(cell for cell in itertools.chain(*numeric) if isinstance(cell, str))
        or _implied_mark(layout, cells)
    )
    by_row = row_materials(extras, body) if materials else []
    table = Table(file.path, body.rows, {}, frozenset(cells), named_materials(extras, body), by_row)
    for column in columns:
        try:
            parse_cell = _parser(column, mark, units.get(column.name), unit)
        except ValueError as error:
            raise InputError(f"{file.path}, row {top}: {column.name}: {error}") from None
        written = cells.get(column.name, [""] * len(table))
        table.columns[column.name] = _values(table, column, written, parse_cell, table_of)

    # Last, act on the extra columns, and say what was left unread.
    keep_grain(extras, body, table.columns)
    check_unread(extras, body, offline)
    table.notices.extend(f"In {file.path.name}, {each}." for each in (*extras.notices, *totals))
    for note in (*header.notes, *totals):
        log.warning("%s: %s", file.path, note)
    if takes_labels(columns, table_of):
        _label_rows(table, header, table_of)
    return table


def _without_currency(
    file: TableFile, rows: Sequence[int], column: Column, cells: Sequence[Cell]
) -> list[Cell]:
    """The amounts in a column of money, which must all be of one currency."""
    amounts: list[Cell] = []
    first = None
    for row, cell in zip(rows, cells, strict=True):
        amount, sign = split_currency(cell) if isinstance(cell, str) else (cell, None)
        first = first or sign
        if sign not in (None, first):
            raise InputError(
                f"{file.path}, row {row}: {column.name}: {show(cell)} is not in {first} like the "
                "rows above; give all in one currency"
            )
        amounts.append(amount if sign else cell)
    return amounts


def _values(
    table: Table,
    column: Column,
    cells: list[Cell],
    parse: Callable[[Cell], Any],
    table_of: TableOf | None,
) -> list[Any]:
    label = takes_labels([column], table_of) and (
        table_of == "parts" or "name" not in table.present
    )
    amount = column.name.casefold().split("_")[0] in words.AMOUNTS
    blank = False if column.kind == "flag" and ticked(cells) else None
    values: list[Any] = []
    try:
        for cell in cells:
            if isinstance(cell, Covered):
                raise ValueError("the cell is merged with the one to its left; split them")
            if amount and isinstance(cell, Continued):
                raise ValueError(
                    "the cell is merged with the one above, so it could be meant for each row or "
                    "for all together; give each row its own"
                )
            if cell == "" and column.required and not label:
                raise ValueError("the cell is empty")
            if cell == NO_VALUE:
                raise ValueError(FAILED)
            values.append(blank if cell == "" else parse(cell))
    except ValueError as error:
        raise table.error(len(values), f"{column.name}: {error}") from None
    return values


def _label_rows(table: Table, header: Header, table_of: TableOf | None) -> None:
    """Name the rows that have no label, and number the parts that share one."""
    names = table["name"]
    if table_of == "stocks":
        names[:] = [name or str(number) for number, name in enumerate(names, start=1)]
        return
    heading = words.fold(header.cells[header.places["name"]]) if "name" in table.present else ""
    # An id is meant to be unique, and so is the name by which a line's products are addressed.
    unique = heading in ("id", "itemid") or (heading == "name" and "target" in table.columns)
    counts = Counter(names)
    numbers = Counter[str]()
    first = None
    for index, name in enumerate(names):
        if name is not None and (counts[name] == 1 or unique):
            continue
        while names[index] is None or names[index] in counts:
            numbers[name or ""] += 1
            names[index] = f"{name or 'part'} ({numbers[name or '']})"
        counts[names[index]] = 1
        first = first or (table.origin(index), show(names[index]))
    if first and heading:
        log.warning("%s: labels that are blank or repeated are numbered, as in %s", *first)


def _check_titles(file: TableFile, layout: Layout, top: int, unit: str) -> None:
    """Warn of a row above the header that looks like more than a title."""
    for row, cells in itertools.takewhile(lambda entry: entry[0] < top, layout.rows()):
        texts = [text_of(cell) for cell in cells]
        named = {unit_symbol(word) for word in _UNIT_NOTE.findall(" ".join(texts))}
        if named - {None, unit_symbol(unit)}:
            cause = "names a unit, which counts only in a header, as in `x (m)`"
        elif sum(bool(_NUMERAL.fullmatch(text)) for text in texts) > 1:
            cause = "holds numbers"
        else:
            continue
        log.warning("%s, row %d is above the header and not read, but %s", file.path, row, cause)
        return


def _take_units_row(columns: Sequence[Column], header: Header, body: Body) -> dict[str, str | None]:
    """Remove a row of units that stands under the header, and return them."""
    if not body.rows:
        return {}
    first = {name: text_of(body.cells[place][0]) for name, place in header.places.items()}
    lengths = [c.name for c in columns if c.kind == "length" and c.name in first]
    units = {name: text.strip("()[]-") for name, text in first.items()}
    numeric = any(_NUMERAL.match(text) for text in first.values())
    if numeric or not any(unit_symbol(units[name]) for name in lengths):
        return {}
    body.keep([index > 0 for index in range(len(body.rows))])
    return {name: unit for name, unit in units.items() if unit}


def _implied_mark(layout: Layout, cells: dict[str, list[Cell]]) -> str | None:
    """Return the decimal point for a comma-separated file, unless a number in it has a comma."""
    texts = (cell for column in cells.values() for cell in column if isinstance(cell, str))
    quoted = any("," in text and text.lstrip("+-")[:1].isdigit() for text in texts)
    return "." if layout.separator == "," and not quoted else None


def _parser(
    column: Column, mark: str | None, named: str | None, unit: str
) -> Callable[[Cell], Any]:
    if column.kind == "text":
        return lambda cell: unguard(text_of(cell))
    if column.kind == "flag":
        return _flag
    if column.kind == "due":
        # The brackets of a header may describe the times, as in `due (hh:mm)`.
        own = named if unit_symbol(named or "") or ":" not in (named or "") else None
        return partial(_due, _parser(evolve(column, kind="length"), mark, own, unit), own)
    if column.kind != "length" and named and _MEASURE.search(named.casefold()):
        raise ValueError(f"it is given in {show(named)}, but must be in pieces or per piece")
    written = (named or unit) if column.kind == "length" else None
    factor = conversion(written, unit) if written else 1

    def parse(cell: Cell) -> Any:
        if isinstance(cell, str):
            number = parse_number(cell.removeprefix("'"), mark, written)
        else:
            number = parse_number(text_of(cell), ".", written)
        if column.kind == "count" and (number < 0 or number.denominator != 1):
            raise ValueError(f"{show(text_of(cell))} is not a whole number from 0 up")
        return float(number) if column.kind == "number" else number * factor

    return parse


def _due(length: Callable[[Cell], Any], header_unit: str | None, cell: Cell) -> Any:
    text = text_of(cell)
    if ":" in text:
        return Time.read(text)
    if not header_unit and _SERIAL_TIME.fullmatch(text):
        raise ValueError(
            f"{show(text)} may be a spreadsheet's number for a time; format the column as times, "
            "or give its unit in the header"
        )
    with contextlib.suppress(ValueError):
        if not _COMPACT_DATE.fullmatch(text):
            return length(cell)
    if words.is_date(text):
        raise ValueError(
            f"{show(text)} is a date without an hour; write a time like {EXAMPLES}, or list the "
            "column under the table's `ignore`"
        )
    return length(cell)


def _flag(cell: Cell) -> bool:
    if (yes := words.flag(text_of(cell))) is None:
        raise ValueError(f"{show(text_of(cell))} is neither yes nor no")
    return yes
