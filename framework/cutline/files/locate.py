"""Find a table in a file: its header among titles and sheets, and the rows below."""

import contextlib
import itertools
from collections.abc import Sequence

from attrs import evolve

from cutline.errors import InputError, show
from cutline.files.columns import Column, Header, TableFile, header_fault, label, match_header
from cutline.files.rows import MAX_COLUMNS, Body, Layout, layouts
from cutline.files.words import OF_MATERIAL, role_of
from cutline.files.workbook import Cell, Continued, text_of
from cutline.model.schema import TableOf

_TITLE_ROWS = 50
"""The header is looked for in this many rows from the top."""


def takes_labels(columns: Sequence[Column], table_of: TableOf | None) -> bool:
    """Whether the rows need a name, and can be given one."""
    needed = any(column.name == "name" and column.required for column in columns)
    return needed and table_of in ("parts", "stocks")


def find_header(
    file: TableFile, columns: Sequence[Column], table_of: TableOf | None
) -> tuple[Layout, int, Header]:
    """Return the layout of the file, the number of its header row, and that header.

    The header has all the required columns or, failing that, lacks only the names.
    """
    ways = layouts(file)
    try:
        return _best_header(ways, file, columns, table_of)
    except InputError:
        if not takes_labels(columns, table_of):
            raise
        optional = [evolve(c, required=False) if c.name == "name" else c for c in columns]
        layout, top, header = _best_header(ways, file, optional, table_of)
        # Numbers must not stand in for names that a table of defects refers to.
        if table_of == "stocks" and not all(map(_names_a_material, header.unused.values())):
            raise
        return layout, top, header


def _names_a_material(header: str) -> bool:
    return role_of(label(header)[0], header, "stocks", set()) in OF_MATERIAL


def _best_header(
    ways: Sequence[Layout], file: TableFile, columns: Sequence[Column], table_of: TableOf | None
) -> tuple[Layout, int, Header]:
    """Return the layout and row that name the most columns. Titles may stand above the row."""
    found: list[tuple[Layout, int, Header]] = []
    required = {column.name for column in columns if column.required}
    for layout in ways:
        headers = []
        with contextlib.suppress(InputError):  # quotes that make no sense under this separator
            for row, cells in itertools.islice(layout.rows(), _TITLE_ROWS):
                if len(cells) <= MAX_COLUMNS and any(cell != "" for cell in cells):
                    texts = [text_of(cell) for cell in cells]
                    header = match_header(texts, columns, file, table_of)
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


def read_body(
    file: TableFile, layout: Layout, top: int, header: Header, more: set[int], *, is_list: bool
) -> Body:
    """Read the cells under the header's columns, and at the places `more`.

    People scribble beside a list of parts or stock, so its stray cells are set apart.
    """
    width = max((place + 1 for place, cell in enumerate(header.cells) if cell), default=0)
    gaps = [place for place in range(width) if not header.cells[place]] if is_list else []
    body = Body([], {place: [] for place in {*header.places.values(), *more}})
    for row, cells in layout.rows():
        if row <= top or cells.count("") == len(cells) or cells == header.cells:
            continue
        beyond = [place for place in range(width, len(cells)) if cells[place] != ""]
        # A separator too many pushes the last cell to just beyond the table.
        may_be_pushed = layout.sheet is None and width in beyond and len(cells) != len(header.cells)
        if beyond and (may_be_pushed or not is_list):
            raise InputError(
                f"{file.path}, row {row}: {show(cells[beyond[0]])} stands under no header; "
                "if a cell contains the separator or a decimal comma, put it in quotes"
            )
        strays = [place for place in gaps if place < len(cells) and cells[place] != ""] + beyond
        for place in strays:
            body.strays.setdefault(place, []).append((row, cells[place]))
        if len(strays) == len(cells) - cells.count(""):
            continue
        if layout.sheet is not None and _continues(cells, header):
            continue
        body.rows.append(row)
        for place, column in body.cells.items():
            column.append(cells[place] if place < len(cells) else "")
    return body


def _continues(cells: Sequence[Cell], header: Header) -> bool:
    """Whether a row is only the lower part of an entry whose cells are merged."""
    filled = [cells[place] for place in header.places.values() if cells[place] != ""]
    return bool(filled) and all(isinstance(cell, Continued) for cell in filled)
