"""The columns of a table that no field takes: each is honoured, refused or named as unused."""

import contextlib
import logging
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from cutline.errors import InputError, show, suggest
from cutline.files import notes, unread, words
from cutline.files.columns import Column, Header, TableFile, label
from cutline.files.grid import Number, conversion, unit_symbol
from cutline.files.materials import MEASURED, SEPARATOR
from cutline.files.numbers import parse_number
from cutline.files.rows import Body
from cutline.files.unread import settings_line
from cutline.files.words import Role
from cutline.files.workbook import FAILED, NO_VALUE, Cell, text_of
from cutline.model.schema import TableOf

MAPPABLE: tuple[Role, ...] = ("enabled", "grain", "material", "thickness")
"""What a table's `columns` may name besides its own columns."""

log = logging.getLogger(__name__)


def ticked(cells: Iterable[Cell]) -> bool:
    """Whether a column says yes by a tick, and so no by a blank."""
    filled = {text_of(cell).casefold() for cell in set(cells)} - {""}
    return bool(filled) and filled <= set(words.TICKS)


class Extras:
    """Takes a table through its steps, in the order of the methods.

    Without a `job_format` it only chooses rows by `only`, and names the unused columns.

    Attributes:
        notices: What was left unread, for the user to see beside the result.
    """

    def __init__(
        self,
        file: TableFile,
        header: Header,
        top: int,
        columns: Sequence[Column],
        table_of: TableOf | None,
        job_format: int | None,
        unit: str,
    ) -> None:
        self._file = file
        self._header = header
        self._table_of = table_of
        self._unit = unit
        self._where = f"{file.path}, row {top}"
        self._careful = (job_format or 1) > 1
        self._format = job_format or 1
        self.is_list = job_format is not None and table_of in ("parts", "stocks")
        self.notices: list[str] = []
        self._unused = dict(header.unused)
        self._passed_over: list[str] = []
        amounts = (c.name for c in columns if c.kind == "count" and c.name in words.AMOUNTS)
        self._quantity = next(amounts, None)
        self._roles: dict[int, Role] = {}
        absent = {column.name for column in columns} - header.places.keys()
        for place, cell in header.unused.items() if job_format else ():
            if role := words.role_of(label(cell)[0], cell, table_of, absent):
                self._roles[place] = role
        for role in MAPPABLE:
            if role in file.columns and role not in header.places:
                self._roles |= dict.fromkeys(self._find(file.columns[role]), role)
        self._only = [
            (
                [header.places[name]]
                if name in header.places
                else self._of(name) or self._find(name),
                n,
            )
            for name, n in file.only.items()
        ]

    @property
    def places(self) -> set[int]:
        """Of the columns whose cells are needed."""
        chosen_by = (place for places, _ in self._only for place in places)
        return {*self._roles, *chosen_by, *(self._unused if self.is_list else ())}

    def select(self, body: Body) -> None:
        """Leave out the rows that are disabled, and those that `only` does not choose."""
        for place in self._of("enabled", "disabled"):
            if (flags := self._read(body, place, words.flag, "is neither yes nor no")) is None:
                continue
            wanted = self._roles[place] == "enabled"
            blank = False if ticked(body.cells[place]) else wanted
            kept = [(blank if flag is None else flag) == wanted for flag in flags]
            if not all(kept):
                left = self._name(place), kept.count(False), len(kept)
                log.warning("%s: %s leaves out %d of %d rows", self._file.path, *left)
            body.keep(kept)
            self._settle(place)
        for places, chosen in self._only:
            self._choose(body, places, chosen)

    def _choose(self, body: Body, places: list[int], chosen: str) -> None:
        rows = list(zip(*(self._texts(body, place) for place in places), strict=True))
        name = self._name(places[0])
        wanted = self._value(chosen)
        if blank := [row for row, texts in zip(body.rows, rows, strict=True) if not any(texts)]:
            raise InputError(
                f"{self._file.path}, row {blank[0]}: {name} is blank, and `only` needs it"
            )
        matches = {texts: wanted in map(self._value, texts) for texts in dict.fromkeys(rows)}
        if not any(matches.values()):
            hint = suggest(chosen, (text for texts in matches for text in texts))
            none = f"{self._file.path}: `only` finds no row whose {name} is {show(chosen)}; {hint}"
            if self._table_of != "defects":
                raise InputError(none)
            log.warning("%s", none)
        if self._table_of != "defects" and not all(matches.values()):
            others = ", ".join([show(" ".join(t)) for t, kept in matches.items() if not kept][:12])
            log.warning("%s: `only` leaves out the rows of %s", self._file.path, others)
        body.keep([matches[texts] for texts in rows])
        for place in places:
            self._unused.pop(place, None)

    def passes_over(
        self, column: Column, cells: list[Cell], parser: Callable[[], Callable[[Cell], Any]]
    ) -> bool:
        """Whether a column that is `added` holds something other than its name now means."""
        filled = [cell for cell in dict.fromkeys(cells) if cell != ""]
        undated = [cell for cell in filled if not words.is_date(text_of(cell))]
        for cell in undated:
            with contextlib.suppress(ValueError):
                parser()(cell)
                return False
        dated = len(undated) < len(filled)
        if not filled or not (dated or (not self._careful and column.kind != "flag")):
            return False
        what = "dates" if dated else f"such values as {show(text_of(filled[0]))}"
        name = self._name(self._header.places[column.name])
        log.warning("%s: column %s is not used, as it holds %s", self._file.path, name, what)
        self._passed_over.append(name)
        return True

    def row_materials(self, body: Body) -> list[str]:
        """Each row's material, put together from all the columns that tell materials apart."""
        places = [*self._of("material"), *self._of("profile"), *self._thickness()]
        columns = {place: self._terms(body, place) for place in places + self._of("diameter")}
        plain = all(len(set(terms) - {""}) < 2 for terms in columns.values())
        for place, terms in columns.items():
            # A list of one material may name it only once. A blank coating is no coating.
            if plain and self._table_of == "parts" and self._roles[place] != "profile":
                terms[:] = [max(terms, default="")] * len(terms)
        for place in self._of(*words.OF_MATERIAL):
            self._settle(place)
        rows = zip(*columns.values(), strict=True) if columns else [()] * len(body.rows)
        return [SEPARATOR.join(dict.fromkeys(filter(None, terms))) for terms in rows]

    def _terms(self, body: Body, place: int) -> list[str]:
        """A column's cells, each in the first spelling of its value. A size gets its unit."""
        is_size = self._roles[place] in ("thickness", "diameter") and self._folded(place) != "gauge"
        written = unit_symbol(label(self._header.cells[place])[1] or "") or self._unit
        spellings: dict[str | Number, str] = {}
        terms = {}
        for text in dict.fromkeys(texts := self._texts(body, place)):
            value = self._value(text, written)
            if is_size and not isinstance(value, str):
                terms[text] = f"{float(value * conversion(written, self._unit)):g} {self._unit}"
            else:
                terms[text] = spellings.setdefault(value, " ".join(text.split()))
        return [terms[text] for text in texts]

    def _thickness(self) -> list[int]:
        """The raw thickness goes before the finished one."""
        raw = [at for at in self._of("thickness") if self._folded(at) in words.RAW_THICKNESS]
        return raw or self._of("thickness")

    def materials(self, body: Body) -> frozenset[str]:
        """Those that the rows name. Refuses parts that differ in material or thickness."""
        places = self._of("material") + self._thickness()
        named = (text for place in self._of("material") for text in self._texts(body, place))
        found = frozenset(text.casefold() for text in named if text)
        mixed = [place for place in places if self._varies(body, place)]
        if mixed and self._table_of == "parts":
            raise self._mixture(body, mixed)
        for place in self._of("material", "thickness"):
            if place not in mixed:
                self._settle(place)
        return found

    def _mixture(self, body: Body, places: list[int]) -> InputError:
        texts = self._texts(body, places[0])
        firsts = {self._value(text): at for at, text in reversed([*enumerate(texts)]) if text}
        names = body.cells.get(self._header.places.get("name", -1), [""] * len(texts))
        one, other, *_ = sorted(firsts.values())
        told = [
            f"{show(texts[index])} in row {body.rows[index]}"
            + (f" ({show(text_of(names[index]))})" if names[index] != "" else "")
            for index in (one, other)
        ]
        pairs = ((self._header.cells[at], text_of(body.cells[at][one])) for at in places)
        only = {name: text for name, text in pairs if text}
        return InputError(
            f"{self._file.path}: {self._name(places[0])} is {told[0]} but {told[1]}, and parts of "
            "different material or thickness cannot share stock; plan each apart, as in "
            + settings_line(self._file, only=only)
        )

    def keep_grain(self, body: Body, values: dict[str, list[Any]]) -> None:
        """Stop each part with a grain from turning, and lay its grain along x."""
        turns = values.get("rotate", values.get("may_rotate"))
        swaps = turns is not None and {"length", "width"} <= values.keys()
        swapped = set[int]()
        for place in self._of("grain"):
            cause = "names no direction; write length, width or none"
            if (grains := self._read(body, place, words.grain, cause, turns is None)) is None:
                continue
            texts = {text.casefold() for text in self._texts(body, place)}
            if {"x", "y"} <= texts:
                raise InputError(f"{self._where}: in {self._name(place)}, 'x' or 'y' {cause}")
            for index, grain in enumerate(grains):
                if turns is not None and grain in ("along", "across"):
                    turns[index] = False
                if grain == "across" and swaps:
                    swapped.add(index)
            if swaps or "across" not in grains:
                self._settle(place)
        for index in swapped:
            length = values["length"]
            width = values["width"]
            length[index], width[index] = width[index], length[index]
        if swapped:
            log.warning(
                "%s, row %d: a part whose grain runs along its width lies turned (%d such in all)",
                *(self._file.path, body.rows[min(swapped)], len(swapped)),
            )

    def check_rest(self, body: Body, offline: bool) -> None:
        """Name the columns that are left, or refuse those that could change the answer.

        Format 2 refuses those that look like a quantity or a restriction. Format 3 also refuses
        any of a list whose meaning is not known.
        """
        doubtful = [place for place in self._roles if self._matters(body, place)]
        if self.is_list:
            self._check_list(body, doubtful, offline)
        for place in doubtful:
            header = self._unused.pop(place)
            doubt = (
                f"{self._where}: column {show(header)} looks like a quantity or a restriction, and "
                "is not honoured. Map it with the table's `columns`, choose rows with `only`, or "
                f"if it does not matter write {settings_line(self._file, ignore=[header])}"
            )
            if self._careful:
                raise InputError(doubt)
            log.warning("%s", doubt)
        if unused := ", ".join(map(show, self._unused.values())):
            log.warning("%s: columns not used: %s", self._file.path, unused)

    def _check_list(self, body: Body, doubtful: list[int], offline: bool) -> None:
        headers = self._header.cells
        counted = self._quantity is None or self._quantity in self._header.places
        cells = {place: [*map(text_of, body.cells[place])] for place in self._unused}
        left = {place: texts for place, texts in cells.items() if any(texts)}
        for place in left if self._careful and self._table_of == "parts" and not counted else ():
            certain = self._format > 2 or offline or notes.is_ordered(headers[place])
            if certain and notes.is_weight(headers[place]):
                raise unread.weight_error(self._where, self._file, headers[place])
        self._check_strays(body, counted)
        if self._format > 2:
            left = {
                place: texts
                for place, texts in left.items()
                if not notes.holds_notes(headers[place], texts, counted)
                or (place in doubtful and self._roles[place] != "rule")
            }
            doubtful[:] = [place for place in doubtful if place in left]
            if unknown := {
                headers[place]: texts
                for place, texts in left.items()
                if place in doubtful or not unread.holds_one_value(texts)
            }:
                lacking = None if counted else self._quantity
                raise unread.unknown_error(self._where, self._file, unknown, lacking)
        if names := [*(show(headers[place]) for place in left), *self._passed_over]:
            columns = "the columns {} are" if names[1:] else "the column {} is"
            self.notices.append(f"{columns.format(', '.join(names))} not read")

    def _check_strays(self, body: Body, counted: bool) -> None:
        """Cells under no header are scribbles, unless most rows have one in the same place."""
        width = max(place + 1 for place, cell in enumerate(self._header.cells) if cell)
        strays = []
        for place, cells in body.strays.items():
            texts = [text_of(cell) for _, cell in cells]
            beside_rows = len({row for row, _ in cells}.intersection(body.rows))
            is_column = beside_rows > max(1, len(body.rows) / 2)
            if is_column and place == 0 and notes.holds_notes("", texts, counted):
                continue
            if is_column and (self._format > 2 or place >= width):
                raise InputError(
                    f"{self._file.path}, row {cells[0][0]}: {show(texts[0])} stands under no "
                    "header, like a cell in most other rows; give the column a header"
                )
            strays += [(row, text) for (row, _), text in zip(cells, texts, strict=True)]
        if strays:
            row, text = min(strays)
            more = f" ({len(strays):,} such cells in all)" * (len(strays) > 1)
            notice = f"{show(text)} in row {row} stands under no header, and is not read{more}"
            log.warning("%s: %s", self._file.path, notice)
            self.notices.append(notice)

    def _matters(self, body: Body, place: int) -> bool:
        role = self._roles[place]
        texts = {text_of(cell) for cell in body.cells[place]} - {""}
        if place not in self._unused or all(map(words.is_date, texts)):
            return False
        if role == "status":
            return any(words.fold(text) in words.STOPPED for text in texts)
        return role not in ("kind", "size", *words.OF_MATERIAL) or self._varies(body, place)

    def _varies(self, body: Body, place: int) -> bool:
        values = {self._value(text_of(cell)) for cell in set(body.cells[place])} - {""}
        numbers = [value for value in values if not isinstance(value, str)]
        is_size = self._roles[place] in ("size", "thickness", "diameter")
        measured = self._table_of != "parts" and is_size
        if measured and numbers and len(numbers) == len(values):
            return max(numbers) > MEASURED * min(numbers)
        return len(values) > 1

    def _read(
        self, body: Body, place: int, read: Callable[[str], Any], cause: str, lenient: bool = False
    ) -> list[Any] | None:
        """A column's cells, with None for a blank. None if it seems to hold something else."""
        texts = self._texts(body, place)
        known = {text: read(text) for text in set(texts) if text}
        if None not in known.values():
            return [known.get(text) for text in texts]
        certain = self._folded(place).startswith(("grain", "enabled", "disabled"))
        mapped = self._roles[place] in self._file.columns
        if lenient or not (certain or mapped or set(known.values()) - {None}):
            return None
        index = next(index for index, text in enumerate(texts) if text and known[text] is None)
        where = f"{self._file.path}, row {body.rows[index]}"
        raise InputError(f"{where}: {self._header.cells[place]}: {show(texts[index])} {cause}")

    def _texts(self, body: Body, place: int) -> list[str]:
        texts = [text_of(cell) for cell in body.cells[place]]
        if NO_VALUE in texts:
            row = body.rows[texts.index(NO_VALUE)]
            raise InputError(f"{self._file.path}, row {row}: {self._name(place)}: {FAILED}")
        return texts

    def _value(self, text: str, unit: str | None = None) -> str | Number:
        """What a cell is compared by: `18 mm` is `18,0`, and `MDF` is `mdf`."""
        for mark in ".,":
            with contextlib.suppress(ValueError):
                return parse_number(text, mark, unit or self._unit)
        return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".")

    def _of(self, *roles: str) -> list[int]:
        return [place for place, role in self._roles.items() if role in roles]

    def _find(self, name: str) -> list[int]:
        if not (places := self._header.find(name)):
            hint = suggest(name, filter(None, self._header.cells))
            raise InputError(f"{self._where}: no column {show(name)}; {hint}")
        return places

    def _settle(self, place: int) -> None:
        del self._roles[place]
        self._unused.pop(place, None)

    def _name(self, place: int) -> str:
        return show(self._header.cells[place])

    def _folded(self, place: int) -> str:
        return label(self._header.cells[place])[0]
