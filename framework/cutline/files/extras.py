"""The extra columns of a table: those that no field of the schema takes.

Each gets a *role* from its header, such as `enabled`, `material` or `grain`. `read_table` then
hands them to `selection`, `material_columns` and `grain`, which honour the roles that they know.
Last, `unread` refuses or reports whatever is left.
"""

import contextlib
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

from cutline.errors import InputError, show, suggest
from cutline.files import words
from cutline.files.columns import Column, Header, TableFile, label
from cutline.files.grid import Number
from cutline.files.materials import MEASURED
from cutline.files.numbers import parse_number
from cutline.files.rows import Body
from cutline.files.words import Role
from cutline.files.workbook import FAILED, NO_VALUE, text_of
from cutline.model.schema import TableOf

MAPPABLE: tuple[Role, ...] = ("enabled", "grain", "material", "thickness")
"""The roles that a table's `columns` may map, besides the columns of its schema."""


class ExtraColumns:
    """The extra columns of one table, and which of them are still unused.

    A column is known by its *place*, which is its index in the header. Without a `job_format`, no
    column gets a role by its header, so the table is only filtered by `only`.

    Attributes:
        where: The file and the row of the header, for messages.
        is_list: The table holds the parts or the stock of a job.
        roles: By place, what a column seems to hold. It is removed once it is honoured.
        unused: By place, the header of each column that nothing has read so far.
        passed_over: The headers of known columns that turned out to hold something else.
        quantity_column: The name of the field that takes quantities, if there is one.
        only: For each key of the table's `only`, its places and the value that is wanted.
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
        self.file = file
        self.header = header
        self.table_of = table_of
        self.unit = unit
        self.where = f"{file.path}, row {top}"
        self.job_format = job_format or 1
        self.is_list = job_format is not None and table_of in ("parts", "stocks")
        self.notices: list[str] = []
        self.unused = dict(header.unused)
        self.passed_over: list[str] = []
        amounts = (c.name for c in columns if c.kind == "count" and c.name in words.AMOUNTS)
        self.quantity_column = next(amounts, None)
        self.roles: dict[int, Role] = {}
        absent = {column.name for column in columns} - header.places.keys()
        for place, cell in header.unused.items() if job_format else ():
            if role := words.role_of(label(cell)[0], cell, table_of, absent):
                self.roles[place] = role
        for role in MAPPABLE:
            if role in file.columns and role not in header.places:
                self.roles |= dict.fromkeys(self._find(file.columns[role]), role)
        self.only = [(self._columns_called(name), value) for name, value in file.only.items()]

    @property
    def places(self) -> set[int]:
        """The places of the extra columns whose cells must be read."""
        chosen_by = (place for places, _ in self.only for place in places)
        return {*self.roles, *chosen_by, *(self.unused if self.is_list else ())}

    def varies(self, body: Body, place: int) -> bool:
        """Whether a column holds several values. Measured sizes of stock may differ a little."""
        values = {self.comparable(text_of(cell)) for cell in set(body.cells[place])} - {""}
        numbers = [value for value in values if not isinstance(value, str)]
        is_size = self.roles[place] in ("size", "thickness", "diameter")
        measured = self.table_of != "parts" and is_size
        if measured and numbers and len(numbers) == len(values):
            return max(numbers) > MEASURED * min(numbers)
        return len(values) > 1

    def interpret(
        self, body: Body, place: int, read: Callable[[str], Any], cause: str, lenient: bool = False
    ) -> list[Any] | None:
        """Return what `read` makes of each cell of a column, with None for a blank.

        If `read` cannot interpret some cell, the column may hold something else, and the answer is
        None. But where its header or its other cells leave no doubt, and unless `lenient` is set,
        `InputError` is raised with `cause`.
        """
        texts = self.texts(body, place)
        known = {text: read(text) for text in set(texts) if text}
        if None not in known.values():
            return [known.get(text) for text in texts]
        certain = self.folded_header(place).startswith(("grain", "enabled", "disabled"))
        mapped = self.roles[place] in self.file.columns
        if lenient or not (certain or mapped or set(known.values()) - {None}):
            return None
        index = next(index for index, text in enumerate(texts) if text and known[text] is None)
        where = f"{self.file.path}, row {body.rows[index]}"
        raise InputError(f"{where}: {self.header.cells[place]}: {show(texts[index])} {cause}")

    def texts(self, body: Body, place: int) -> list[str]:
        """Return a column's cells as text. Raises `InputError` for a formula that failed."""
        texts = [text_of(cell) for cell in body.cells[place]]
        if NO_VALUE in texts:
            row = body.rows[texts.index(NO_VALUE)]
            raise InputError(f"{self.file.path}, row {row}: {self.shown_header(place)}: {FAILED}")
        return texts

    def comparable(self, text: str, unit: str | None = None) -> str | Number:
        """Return the form in which cells are compared: `18 mm` is `18,0`, and `MDF` is `mdf`."""
        for mark in ".,":
            with contextlib.suppress(ValueError):
                return parse_number(text, mark, unit or self.unit)
        return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".")

    def with_role(self, *roles: str) -> list[int]:
        """Return the places of the columns that have one of `roles`."""
        return [place for place, role in self.roles.items() if role in roles]

    def _columns_called(self, name: str) -> list[int]:
        """Return the places for a key of `only`: a column's name, a role, or a header."""
        if name in self.header.places:
            return [self.header.places[name]]
        return self.with_role(name) or self._find(name)

    def _find(self, name: str) -> list[int]:
        if not (places := self.header.find(name)):
            hint = suggest(name, filter(None, self.header.cells))
            raise InputError(f"{self.where}: no column {show(name)}; {hint}")
        return places

    def mark_honoured(self, place: int) -> None:
        """Note that a column has been acted on, so that it is not reported as unused."""
        del self.roles[place]
        self.unused.pop(place, None)

    def shown_header(self, place: int) -> str:
        return show(self.header.cells[place])

    def folded_header(self, place: int) -> str:
        return label(self.header.cells[place])[0]
