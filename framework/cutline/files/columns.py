"""What a table should hold, and how its header row is recognised."""

import difflib
import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from attrs import field, frozen

from cutline.errors import show, suggest
from cutline.files import notes, words
from cutline.files.grid import unit_symbol
from cutline.files.words import fold
from cutline.model.schema import TableOf

Kind = Literal["text", "length", "number", "count", "flag", "due"]
"""The kinds of cell that a column may hold. `Table` explains them; `due` is a length or a time."""

_BRACKETED = re.compile(r"(.+?)[(\[]\s*(?:in\s+)?([^()\[\]]+?)\s*[)\]]")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|[\s_/,-]+)(\S+)")
_SIDE_LETTERS = frozenset("lwhbdxy")
"""In brackets, as in `Length (L)`, these name a side and not a unit."""
_NOT_THE_SIZE = notes.word_set(
    "total sum overall all min minimum max maximum edge band banding tolerance allowance extra "
    "waste offcut remaining used trim kerf per"
)
"""Beside one of these words, a length is not the size of the row's own part or stock."""
_NOT_OF_A_PART = notes.word_set("stock sheet raw source supplied available purchase")
"""In a table of parts, a length beside one of these words is not the part's either."""


@frozen
class TableFile:
    """A table on disk, with the settings that settle what its content leaves open.

    Attributes:
        path: The path of a CSV or xlsx file.
        encoding: A text encoding, such as `cp1250`. By default it is found from the content, as are
            the separator, the decimal mark and the sheet.
        separator: The character between the cells of a CSV file.
        decimal: The decimal mark.
        sheet: The name of a workbook's sheet.
        columns: Our column names mapped to the file's own.
        ignore: The file's columns that are skipped without a warning.
        only: Read just the rows that hold these values, by column.
        written: The path as the job gives it, for messages.
    """

    path: Path
    encoding: str | None = None
    separator: Literal[",", ";", "\t", "|"] | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    columns: dict[str, str] = field(factory=dict)
    ignore: tuple[str, ...] = ()
    only: dict[str, str] = field(factory=dict)
    written: str = field(default="", init=False, eq=False, repr=False)


@frozen
class Column:
    """One column to read.

    Attributes:
        name: Its usual header.
        kind: The kind of its cells, such as `text`, `length` or `count`.
        required: It must be present, and filled in every row.
        synonyms: Other headers for it.
        added: True for a column that Cutline learnt to read later. An older table may hold
            something else under its name; see `key`.
        stand_in: The name of a column that can replace this one. In a table that has it, this one
            is not required.
    """

    name: str
    kind: Kind = "text"
    required: bool = False
    synonyms: tuple[str, ...] = ()
    added: bool = False
    stand_in: str | None = None


@frozen
class Header:
    """A row read as a header. A column's *place* is its index in the row."""

    cells: Sequence[str]
    places: dict[str, int]
    """The place of each column that was found, by Cutline's name for it."""
    units: dict[str, str | None]
    """The unit that each column's header names, if any."""
    repeated: list[str]
    """The columns that more than one cell could stand for."""
    unused: dict[int, str]
    """The cells that match no column, by place."""
    notes: list[str]
    """The choices that were made, for the user to know."""

    def find(self, spelling: str) -> list[int]:
        """Return the places of the cells that are spelt like `spelling`."""
        return [at for at, cell in enumerate(self.cells) if fold(spelling) in _spellings(cell)]


@functools.lru_cache(maxsize=4096)
def label(cell: str) -> tuple[str, str | None]:
    """Split a header cell into its folded name and its unit."""
    cell = " ".join(cell[:200].split())
    if (match := _BRACKETED.fullmatch(cell)) and fold(match[2]) not in words.RAW + words.FINISHED:
        name = fold(match[1])
        inside = fold(match[2])
        if inside in _SIDE_LETTERS:
            return label(match[1])
        if name in _SIDE_LETTERS and inside in ("length", "width", "height"):
            return inside, None
        return label(match[1])[0] if unit_symbol(match[2]) else fold(match[1]), match[2]
    if (match := _SUFFIXED.fullmatch(cell)) and unit_symbol(match[2]):
        return fold(match[1]), match[2]
    return fold(cell), None


def _spellings(cell: str) -> tuple[str, ...]:
    """Return the spellings that match a cell: its name without a unit, and its whole text."""
    return (label(cell)[0], fold(cell)) if cell else ()


class _Matching:
    """The state of matching one row's cells to columns. `free` holds the cells not yet taken."""

    def __init__(self, cells: Sequence[str], ignore: Sequence[str]) -> None:
        self.cells = cells
        skipped = {fold(name) for name in ignore}
        self.places: dict[str, int] = {}
        self.repeated: list[str] = []
        self.notes: list[str] = []
        known = {at: _spellings(cell) for at, cell in enumerate(cells) if cell}
        self.free = {at: names for at, names in known.items() if skipped.isdisjoint(names)}

    def hits(self, spellings: Iterable[str]) -> list[int]:
        folded = map(fold, spellings)
        found = (at for name in folded for at, names in self.free.items() if name in names)
        return list(dict.fromkeys(found))

    def assign(self, name: str, spellings: Sequence[str]) -> bool:
        """Give the column `name` the first cell with one of `spellings`, if it has none yet."""
        if name in self.places or not (hits := self.hits(spellings)):
            return False
        self.places[name] = hits[0]
        # A table may well have an id, a label and a description.
        if len(hits if name != "name" else self.hits([self.cells[hits[0]]])) > 1:
            self.repeated.append(name)
        del self.free[hits[0]]
        return True

    def shown(self, name: str) -> str:
        return show(self.cells[self.places[name]])

    def prefer_raw(self, column: Column, names: Sequence[str]) -> None:
        """Read a raw size, which is the size to cut, in preference to the finished one.

        If the schema has a column such as `cut_width`, that takes the raw size and both are read.
        """
        sides = (column.name, *column.synonyms)
        finished = words.qualified(sides, words.FINISHED)
        taker = f"cut_{column.name}" if f"cut_{column.name}" in names else column.name
        if self.assign(taker, words.qualified(sides, words.RAW)):
            if others := self.hits([*sides, *finished]):
                other = show(self.cells[others[0]])
                self.notes.append(f"the raw size {self.shown(taker)} is cut, not {other}")
            for place in others if taker == column.name else ():
                del self.free[place]
        if not self.hits(_synonyms(column, "parts")):
            self.assign(column.name, finished)

    def assign_lone(self, name: str, side: str, table_of: TableOf | None) -> bool:
        """Give the column `name` the only cell that calls itself a `side`, as `Bar length` does."""
        misleading = _NOT_THE_SIZE | (_NOT_OF_A_PART if table_of == "parts" else frozenset())
        worded = {at: set(notes.words_of(self.cells[at])) for at in self.free}
        hits = [at for at, own in worded.items() if side in own and not own & misleading]
        if name in self.places or len(hits) != 1:
            return False
        self.places[name] = hits[0]
        del self.free[hits[0]]
        self.notes.append(f"{self.shown(name)} is read as the {side}")
        return True

    def read_width_and_height(self, table_of: TableOf | None) -> None:
        """Read a width and a height as in a picture, where the width runs along x."""
        if "length" in self.places or "width" not in self.places:
            return
        sides = ("height", "h")
        spellings = [
            words.qualified(sides, words.RAW),
            sides,
            words.qualified(sides, words.FINISHED),
        ]
        found = any(self.assign("height", each) for each in spellings)
        if found or self.assign_lone("height", "height", table_of):
            self.places["length"] = self.places["width"]
            self.places["width"] = self.places.pop("height")
            along = self.shown("length")
            across = self.shown("width")
            self.notes.append(f"{along} is read as the length, and {across} as the width")

    def read_as_picture(self, names: Sequence[str], mapped: Mapping[str, str]) -> None:
        """In ROADEF's and PackingSolver's defects, `WIDTH` runs along x and `HEIGHT` along y."""
        if "width" in mapped or not {"length", "width"} <= set(names):
            return
        if not self.hits(["height", "h"]) or ("length" in self.places) == ("width" in self.places):
            return
        if "length" not in self.places:
            self.places["length"] = self.places.pop("width")
            if "stock" in names and self.assign("stock", words.PLATE_IDS):
                self.notes.append(f"{self.shown('stock')} names the stock")
        self.assign("width", ["height", "h"])
        along = self.shown("length")
        across = self.shown("width")
        self.notes.append(f"{along} is read as the extent along x, and {across} as that along y")


def _synonyms(column: Column, table_of: TableOf | None) -> list[str]:
    usual = words.SYNONYMS.get(column.name, ())
    if table_of == "stocks" and usual == words.AMOUNTS:
        usual = words.COUNTS
    return [column.name, *column.synonyms, *usual]


def match_header(
    cells: Sequence[str], columns: Sequence[Column], file: TableFile, table_of: TableOf | None
) -> Header:
    """Assign cells to columns: first as the job maps them, then by name, then by synonym."""
    found = _Matching(cells, file.ignore)
    names = [column.name for column in columns]
    for name, theirs in file.columns.items():
        if name in names:
            found.assign(name, [theirs])
    others = [column for column in columns if column.name not in file.columns]
    for column in others:
        is_side = column.required or column.name in ("length", "width")
        if table_of == "parts" and column.kind == "length" and is_side:
            found.prefer_raw(column, names)
    for column in others:
        found.assign(column.name, [column.name])
    for column in others:
        found.assign(column.name, _synonyms(column, table_of))
    if table_of in ("parts", "stocks"):
        needed = [c for c in others if c.required and c.stand_in not in found.places]
        sides = [column.name for column in needed if column.kind == "length"]
        for side in sides:
            found.assign_lone(side, side, table_of)
        if {"length", "width"} <= set(sides):
            found.read_width_and_height(table_of)
    if table_of == "defects":
        found.read_as_picture(names, file.columns)
    units = {name: label(cells[place])[1] for name, place in found.places.items()}
    unused = {place: cells[place] for place in found.free}
    return Header(cells, found.places, units, found.repeated, unused, found.notes)


def header_fault(
    header: Header, columns: Sequence[Column], mapped: Mapping[str, str]
) -> str | None:
    """Say why this header cannot be used, or return None if it can."""
    if header.repeated:
        name = header.repeated[0]
        return (
            f"more than one column could be {show(name)}; give each its own header, and choose "
            f'as in {{ path = "...", columns = {{ {name} = "..." }} }}'
        )
    spare = {label(cell)[0]: cell for cell in header.unused.values()}
    for column in columns:
        if column.name in header.places or (column.added and column.name not in mapped):
            continue
        if column.stand_in in header.places and column.name not in mapped:
            continue
        wanted = mapped.get(column.name, column.name)
        if close := difflib.get_close_matches(fold(wanted), spare, n=1, cutoff=0.81):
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
