"""Turn TOML or JSON data into attrs classes with cattrs, strictly and with located errors.

A field typed `Fraction` is a length. A tuple of `Record`s may be given as the path of a table.
"""

import contextlib
import itertools
import logging
import math
import numbers
import typing
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, time
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar

import attrs
import cattrs

from cutline.errors import InputError, show, suggest
from cutline.files import words
from cutline.files.columns import Column, Kind, TableFile
from cutline.files.materials import SEPARATOR, by_material
from cutline.files.numbers import parse_number, within_limit
from cutline.files.table import Table, read_table
from cutline.files.text import normal
from cutline.model import UNLIMITED
from cutline.model.quality import Count
from cutline.model.schema import OfMaterial, Origin, Record, key_of
from cutline.model.times import Time

T = TypeVar("T")

_DUE = Fraction | Time | None
_KINDS: dict[Any, Kind] = {
    Fraction: "length",
    _DUE: "due",
    float: "number",
    int: "count",
    bool: "flag",
}


log = logging.getLogger(__name__)


class _LocatedError(InputError):
    """Already names its file and key."""


def structure(
    data: Any,
    schema: type[T],
    path: Path,
    unit: str,
    *,
    where: str = "",
    siblings: tuple[str, ...] = (),
    job_format: int = 1,
    timed: bool = False,
    materials: bool = False,
    offline: bool = False,
) -> T:
    """`data` from the file `path`, under the key `where` and beside `siblings`, as `schema`.

    With `timed`, times in a table's column of due points are read, and not passed over.
    `JobFile.parse` explains `materials` and `offline`.
    """
    reader = _Reader(path, unit, siblings, job_format)
    reader.timed = timed
    reader.materials = materials
    reader.offline = offline
    with reader.under(where):
        return reader.converter.structure(data, schema)


def _has_origin(origin: Any, kind: Any) -> bool:
    return typing.get_origin(kind) is origin


def _scalar(read: Callable[[Any], Any], value: Any, _: Any) -> Any:
    return read(value)


def _fields(schema: Any) -> dict[str, Any]:
    fields = attrs.fields(attrs.resolve_types(schema))
    return {key_of(field): field for field in fields if field.init and field.name != "origin"}


def _given(kind: Any) -> Any:
    """The type of an optional field where it is given."""
    if typing.get_origin(kind) in (UnionType, typing.Union):
        options = [option for option in typing.get_args(kind) if option is not NoneType]
        return options[0] if len(options) == 1 else kind
    return kind


def _expect(value: Any, kinds: type | UnionType, wording: str) -> Any:
    if not isinstance(value, kinds) or (isinstance(value, bool) and kinds is not bool):
        raise ValueError(f"expected {wording}, not {show(value)}")
    return value


def _number(value: Any) -> Fraction:
    _expect(value, numbers.Real, "a number")
    if not isinstance(value, numbers.Rational) and not math.isfinite(value):
        raise ValueError(f"expected a finite number, not {value}")
    # The shortest text of a float is what the user wrote, so 0.1 stays one tenth.
    return Fraction(within_limit(Fraction(str(value)), value))


def _whole(value: Any) -> int:
    if (number := _number(value)).denominator != 1:
        raise ValueError(f"expected a whole number, not {show(value)}")
    return int(number)


def _count(value: Any) -> int:
    if not isinstance(value, str):
        return _whole(value)
    if value.strip().casefold() != "any":
        raise ValueError(f'expected a whole number or "any", not {show(value)}')
    return UNLIMITED


def _text(value: Any) -> str:
    text = str(_expect(value, str | int, "text in quotes"))
    text.encode()  # JSON can smuggle in half a surrogate pair, which no file could hold
    return normal(text).strip()


class _Reader:
    def __init__(self, path: Path, unit: str, siblings: tuple[str, ...], job_format: int) -> None:
        self.path = path
        self.unit = unit
        self.siblings = siblings
        self.job_format = job_format
        self.timed = False
        self.materials = False
        self.offline = False
        self.tables: dict[str | None, Table] = {}
        self.keys: list[str] = []
        self.converter = converter = cattrs.BaseConverter(detailed_validation=False)
        scalars: dict[Any, Callable[[Any], Any]] = {
            int: _whole,
            Count: _count,
            float: lambda value: float(_number(value)),
            bool: lambda value: _expect(value, bool, "true or false"),
            str: _text,
            Fraction: self.length,
            Path: self.file,
            Time: Time.read,
            _DUE: self.due,
        }
        converter.register_structure_hook_func(attrs.has, self.section)
        for origin, hook in ((tuple, self.items), (dict, self.mapping), (Literal, _choice)):
            converter.register_structure_hook_func(partial(_has_origin, origin), hook)
        for kind, read in scalars.items():
            converter.register_structure_hook(kind, partial(_scalar, read))

    @property
    def origin(self) -> str:
        key = "".join(self.keys).lstrip(".")
        return f"{self.path}: {key}" if key else str(self.path)

    @contextlib.contextmanager
    def under(self, key: str) -> Iterator[None]:
        self.keys.append(key)
        try:
            yield
        except _LocatedError:
            raise
        except ValueError as error:
            located = str(error).startswith(f"{self.path}: ")
            raise _LocatedError(error if located else f"{self.origin}: {error}") from None
        finally:
            self.keys.pop()

    def child(self, key: str, value: Any, kind: Any) -> Any:
        with self.under(key):
            return self.converter.structure(value, kind)

    def length(self, value: Any) -> Fraction:
        if isinstance(value, str):
            return Fraction(parse_number(value, ".", self.unit))
        return _number(value)

    def due(self, value: Any) -> Fraction | Time | None:
        if isinstance(value, date | time) or (isinstance(value, str) and ":" in value):
            return Time.read(value)
        return None if value is None else self.length(value)

    def file(self, value: Any) -> Path:
        # Jobs written on Windows travel to other systems.
        return self.path.parent / str(_expect(value, str | Path, "a path")).replace("\\", "/")

    def section(self, value: Any, schema: Any) -> Any:
        if isinstance(value, schema):
            return value
        if schema is TableFile and isinstance(value, str | Path):
            value = {"path": value}
        _expect(value, Mapping, "a section of keys")
        fields = _fields(schema)
        for name in value:
            if name not in fields:
                known = [*fields, *(self.siblings if len(self.keys) == 1 else ())]
                raise ValueError(f"unknown key {show(name)}; {suggest(str(name), known)}")
        arguments = {"origin": self.origin} if issubclass(schema, Record) else {}
        value = _stood_in(fields, value)
        for name, field in fields.items():
            if name in value:
                arguments[field.alias] = self.child(f".{name}", value[name], field.type)
            elif field.default is attrs.NOTHING:
                raise ValueError(f"the key {show(name)} is missing")
        section = schema(**arguments)
        if schema is TableFile:
            object.__setattr__(section, "written", str(value["path"]))
        return section

    def mapping(self, value: Any, kind: Any) -> dict[str, Any]:
        _expect(value, Mapping, "a section of keys")
        item = typing.get_args(kind)[1]
        return {_text(name): self.child(f".{name}", entry, item) for name, entry in value.items()}

    def items(self, value: Any, kind: Any) -> tuple[Any, ...]:
        kinds = typing.get_args(kind)
        records = isinstance(kinds[0], type) and issubclass(kinds[0], Record)
        if records and isinstance(value, str | Path | Mapping):
            entries = self.table(self.section(value, TableFile), kinds[0])
        else:
            _expect(value, list | tuple, "a list")
            if records:
                value = _named(value, kinds[0])
            if kinds[-1] is Ellipsis:
                kinds = kinds[:1] * len(value)
            elif len(value) != len(kinds):
                raise ValueError(f"expected a list of {len(kinds)}, not {show(value)}")
            pairs = enumerate(zip(value, kinds, strict=True), start=1)
            entries = [self.child(f"[{number}]", *pair) for number, pair in pairs]
        if records and entries:
            _check_unique(entries)
            if not self.materials and kinds[0].table_of == "parts":
                _check_one_material(entries)
        return tuple(entries)

    def _due_column(self, column: Column) -> Column:
        if self.timed:
            return attrs.evolve(column, added=False)
        return attrs.evolve(column, kind="length")

    def table(self, file: TableFile, schema: Any) -> list[Any]:
        fields = _fields(schema)
        # The material is no one column: it is put together from several.
        has_material = issubclass(schema, OfMaterial) and schema.has_material()
        if has_material:
            del fields["material"]
        stand_ins = _stand_ins(fields)
        columns = [_column(name, field, stand_ins.get(name)) for name, field in fields.items()]
        columns = [self._due_column(each) if each.kind == "due" else each for each in columns]
        try:
            table = self.tables[schema.table_of] = read_table(
                file,
                columns,
                self.unit,
                table_of=schema.table_of,
                job_format=self.job_format,
                materials=self.materials and has_material,
                offline=self.offline,
            )
            if {"parts", "stocks"} <= self.tables.keys():
                _check_materials(self.tables["parts"], self.tables["stocks"], self.job_format)
        except InputError as error:
            raise _LocatedError(error) from None
        for name in table.present:
            if type(default := fields[name].default) is int and None in table[name]:
                where = table.origin(table[name].index(None))
                log.warning("%s: %s is blank, and each blank is read as %d", where, name, default)
        if self.offline and schema.table_of == "parts":
            _supply_quantities(table, fields, self.job_format)
        records = []
        for index, row in enumerate(table):
            arguments = {"material": table.row_materials[index]} if table.row_materials else {}
            origin = Origin(table.origin(index))
            origin.notices = table.notices
            for name, value in _stood_in(fields, row).items():
                try:
                    if value is None and name in stand_ins:
                        raise ValueError("the cell is empty")
                    if value is not None:
                        field = fields[name]
                        arguments[field.alias] = self.converter.structure(value, field.type)
                except ValueError as error:
                    raise _LocatedError(table.error(index, f"{name}: {error}")) from None
            try:
                records.append(schema(**arguments, origin=origin))
            except ValueError as error:
                cause = str(error).removeprefix(f"{table.origin(index)}: ")
                raise _LocatedError(table.error(index, cause)) from None
        return records


def _named(entries: Sequence[Any], schema: Any) -> list[Any]:
    """The entries of a list of parts or stock, with those that have no name numbered."""
    name = _fields(schema).get("name")
    if schema.table_of not in ("parts", "stocks") or not name or name.default is not attrs.NOTHING:
        return list(entries)
    taken = {str(entry.get("name")) for entry in entries if isinstance(entry, Mapping)}
    style = "part ({})" if schema.table_of == "parts" else "{}"
    free = itertools.filterfalse(taken.__contains__, map(style.format, itertools.count(1)))
    return [
        {"name": next(free), **entry}
        if isinstance(entry, Mapping) and "name" not in entry
        else entry
        for entry in entries
    ]


def _supply_quantities(table: Table, fields: Mapping[str, Any], job_format: int) -> None:
    """From format 3 on, each row of a table without quantities is one piece."""
    name = next((name for name in fields if name in words.AMOUNTS), None)
    if job_format > 2 and name and name not in table.present and fields[name].default is None:
        table[name][:] = [1] * len(table)
        table.notices.append(f"{table.path.name} has no quantities, so each row is one piece.")


def _check_one_material(parts: Sequence[Record]) -> None:
    no_stock: list[Record] = []
    groups = [group for group in by_material(parts, no_stock) if group.name]
    if len(groups) > 1:
        raise _LocatedError(
            groups[1]
            .parts[0]
            .error(
                f"the part is of {show(groups[1].name)} and another of {show(groups[0].name)}; "
                "several materials can be planned only by `cutline sheets` and in offline mode"
            )
        )


def _stand_ins(fields: Mapping[str, Any]) -> dict[str, str]:
    """For a required key, the one whose value it takes where it is not given."""
    pairs = ((field.metadata.get("stands_for"), name) for name, field in fields.items())
    return {
        own: other for own, other in pairs if own in fields and fields[own].default is attrs.NOTHING
    }


def _stood_in(fields: Mapping[str, Any], given: Mapping[str, Any]) -> Mapping[str, Any]:
    pairs = _stand_ins(fields).items()
    taken = {own: given[other] for own, other in pairs if other in given and given.get(own) is None}
    return {**given, **taken} if taken else given


def _column(name: str, field: Any, stand_in: str | None) -> Column:
    kind = _KINDS.get(_given(field.type), "text")
    added = field.metadata.get("added", False)
    signed = kind == "count" and name == "priority"
    required = field.default is attrs.NOTHING
    synonyms = field.metadata.get("synonyms", ())
    return Column(name, "number" if signed else kind, required, synonyms, added, stand_in)


def _check_materials(parts: Table, stocks: Table, job_format: int) -> None:
    """Parts that name their material are not cut from stock of another."""
    if stocks.row_materials:  # `by_material` chooses among them
        return
    named = parts.materials or {each.split(SEPARATOR)[0].casefold() for each in parts.row_materials}
    named = named - {""}
    if len(named) > 1 and stocks.materials:
        raise InputError(
            f"{parts.path} holds several materials, but this kind of stock cannot be chosen by "
            "its material; choose the parts and the stock with their tables' `only`"
        )
    if not named or not (others := stocks.materials - named):
        return
    # Where the two tables share no name, they may just spell one material differently.
    if job_format > 1 or others != stocks.materials:
        raise InputError(
            f"{stocks.path} holds {show(min(others))}, but the parts in {parts.path} are of "
            f"{show(min(named))}; choose the stock with the table's `only`, or name "
            "the column under its `ignore`"
        )


def _choice(value: Any, kind: Any) -> Any:
    options = typing.get_args(kind)
    if value not in options:
        raise ValueError(f"{show(value)} is not known; {suggest(str(value), map(str, options))}")
    return value


def _check_unique(records: Sequence[Record]) -> None:
    for name, field in _fields(type(records[0])).items():
        if field.metadata.get("unique"):
            first: dict[Any, Record] = {}
            for record in records:
                value = getattr(record, field.name)
                if value is not None and first.setdefault(value, record) is not record:
                    twice = f"{name} {show(value)} is already used at {first[value].origin}"
                    raise _LocatedError(record.error(twice))
