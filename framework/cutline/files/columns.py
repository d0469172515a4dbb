"""What a table should hold, and how its header row is recognised."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from attrs import field, frozen

from cutline.errors import show, suggest
from cutline.files.grid import unit_symbol

Kind = Literal["text", "length", "number", "count", "flag"]

_AMOUNT = ("quantity", "target", "demand", "qty", "count", "copies", "pcs", "pieces", "amount")
_SYNONYMS = {
    "name": ("product", "item", "order", "product name", "id", "item id", "order id", "label"),
    "x": ("x pos", "pos x", "x position", "position x", "x coordinate"),
    "y": ("y pos", "pos y", "y position", "position y", "y coordinate"),
    "length": ("len", "l", "length item"),
    "width": ("w", "width item"),
    "value": ("price", "profit"),
    "grade": ("defect grade", "type", "defect type", "severity"),
    "class": ("quality", "quality class"),
    "size": ("diameter", "defect size"),
    "quantity": _AMOUNT,
    "target": _AMOUNT,
    "demand": _AMOUNT,
}
_BRACKETED = re.compile(r"(.+?)[(\[]\s*(?:in\s+)?([^()\[\]]+?)\s*[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|[\s_/,-]+)(\S+)")


@frozen
class TableFile:
    """A table on disk, with the settings that settle what its content leaves open."""

    path: Path
    encoding: str | None = None
    separator: Literal[",", ";", "\t", "|"] | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    columns: dict[str, str] = field(factory=dict)
    """Our column names mapped to the file's own."""
    ignore: tuple[str, ...] = ()
    """The file's columns to pass over without a word."""


@frozen
class Column:
    """One column to read. A `required` one must be present and filled in every row."""

    name: str
    kind: Kind = "text"
    required: bool = False
    synonyms: tuple[str, ...] = ()


@frozen
class Header:
    """A row read as a header: where each column stands, and the unit it names, if any."""

    cells: Sequence[str]
    places: dict[str, int]
    units: dict[str, str | None]
    repeated: list[str]
    unused: list[str]


def _fold(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _label(cell: str) -> tuple[str, str | None]:
    """A header cell's folded name and its unit."""
    cell = " ".join(cell[:200].split())
    if match := _BRACKETED.fullmatch(cell):
        return _fold(match[1]), match[2]
    if (match := _SUFFIXED.fullmatch(cell)) and unit_symbol(match[2]):
        return _fold(match[1]), match[2]
    return _fold(cell), None


def match_header(cells: Sequence[str], columns: Sequence[Column], file: TableFile) -> Header:
    """Assign cells to columns: first as the job maps them, then by name, then by synonym."""
    labels, mapped = [_label(cell) for cell in cells], file.columns
    skipped = {_fold(name) for name in file.ignore}
    ignored = {at for at, cell in enumerate(cells) if skipped & {labels[at][0], _fold(cell)}}
    places: dict[str, int] = {}
    repeated: list[str] = []

    def assign(name: str, spellings: Sequence[str]) -> None:
        for spelling in spellings:
            # `Length (mm)` names one cell exactly; `Length` matches it whatever its unit.
            hits = [
                place
                for place, cell in enumerate(cells)
                if cell and _fold(spelling) in (labels[place][0], _fold(cell))
                if place not in places.values() and place not in ignored
            ]
            if hits and name in places and name != "name":
                repeated.append(name)
            elif hits and name not in places:
                places[name] = hits[0]
                repeated.extend([name] * (len(hits) - 1))

    for name, theirs in mapped.items():
        assign(name, [theirs])
    for column in columns:
        if column.name not in mapped:
            assign(column.name, [column.name])
    for column in columns:
        if column.name not in mapped and column.name not in places:
            assign(column.name, [*dict.fromkeys(column.synonyms + _SYNONYMS.get(column.name, ()))])
    taken = ignored | set(places.values())
    unused = [cell for place, cell in enumerate(cells) if cell and place not in taken]
    units = {name: labels[place][1] for name, place in places.items()}
    return Header(cells, places, units, repeated, unused)


def header_fault(
    header: Header, columns: Sequence[Column], mapped: Mapping[str, str]
) -> str | None:
    """Why this header cannot be used, or None."""
    if header.repeated:
        name = header.repeated[0]
        return f"more than one column could be {show(name)}; remove one, or choose with `columns`"
    spare = {_label(cell)[0]: cell for cell in header.unused}
    for column in columns:
        if column.name in header.places:
            continue
        wanted = mapped.get(column.name, column.name)
        if close := difflib.get_close_matches(_fold(wanted), spare, n=1, cutoff=0.81):
            return (
                f"unknown column {show(spare[close[0]])}; {suggest(wanted, [wanted])} "
                "Rename it, or list it under the table's `columns` or `ignore`"
            )
        if column.required or column.name in mapped:
            return (
                f"no column {show(wanted)} among {show([cell for cell in header.cells if cell])}; "
                "add it, or map yours as in "
                f'{{ path = "...", columns = {{ {column.name} = "..." }} }}'
            )
    return None
