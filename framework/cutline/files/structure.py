"""Turn TOML or JSON data into attrs classes with cattrs, strictly and with located errors.

A field typed `Fraction` is a length. A tuple of `Record`s may be given as the path of a table.
"""

import contextlib
import typing
from collections.abc import Callable, Iterator, Mapping
from datetime import date, time
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeVar

import attrs
import cattrs

from cutline.errors import show, suggest
from cutline.files.columns import TableFile
from cutline.files.fields import DUE, fields_by_key, with_stand_ins
from cutline.files.numbers import parse_number
from cutline.files.records import (
    LocatedError,
    RecordReader,
    check_one_material,
    check_unique,
    with_default_names,
)
from cutline.files.scalars import (
    expect,
    read_choice,
    read_count,
    read_number,
    read_text,
    read_whole,
)
from cutline.model.quality import Count
from cutline.model.schema import Record
from cutline.model.times import Time

T = TypeVar("T")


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
    """Turn `data` from the file `path` into an instance of `schema`.

    For messages, `where` is the key that holds `data`, and `siblings` are the keys beside it that
    are read elsewhere.

    With `timed`, times in a table's column of due points are read, and not passed over.
    `JobFile.parse` explains `materials` and `offline`.
    """
    reader = _Reader(
        path, unit, siblings, job_format, timed=timed, materials=materials, offline=offline
    )
    with reader.under(where):
        return reader.converter.structure(data, schema)


def _has_origin(origin: Any, kind: Any) -> bool:
    return typing.get_origin(kind) is origin


def _scalar(read: Callable[[Any], Any], value: Any, _: Any) -> Any:
    return read(value)


class _Reader:
    """The cattrs hooks for one file. `keys` is the path to the value that is being read."""

    def __init__(
        self,
        path: Path,
        unit: str,
        siblings: tuple[str, ...],
        job_format: int,
        *,
        timed: bool,
        materials: bool,
        offline: bool,
    ) -> None:
        self.path = path
        self.unit = unit
        self.siblings = siblings
        self.keys: list[str] = []
        self.converter = converter = cattrs.BaseConverter(detailed_validation=False)
        self.records = RecordReader(
            converter.structure, unit, job_format, timed, materials, offline
        )
        scalars: dict[Any, Callable[[Any], Any]] = {
            int: read_whole,
            Count: read_count,
            float: lambda value: float(read_number(value)),
            bool: lambda value: expect(value, bool, "true or false"),
            str: read_text,
            Fraction: self.length,
            Path: self.file,
            Time: Time.read,
            DUE: self.due,
        }
        converter.register_structure_hook_func(attrs.has, self.section)
        for origin, hook in ((tuple, self.items), (dict, self.mapping), (Literal, read_choice)):
            converter.register_structure_hook_func(partial(_has_origin, origin), hook)
        for kind, read in scalars.items():
            converter.register_structure_hook(kind, partial(_scalar, read))

    @property
    def origin(self) -> str:
        key = "".join(self.keys).lstrip(".")
        return f"{self.path}: {key}" if key else str(self.path)

    @contextlib.contextmanager
    def under(self, key: str) -> Iterator[None]:
        """Read inside `key`, and add the file and the key to any error that lacks them."""
        self.keys.append(key)
        try:
            yield
        except LocatedError:
            raise
        except ValueError as error:
            located = str(error).startswith(f"{self.path}: ")
            raise LocatedError(error if located else f"{self.origin}: {error}") from None
        finally:
            self.keys.pop()

    def child(self, key: str, value: Any, kind: Any) -> Any:
        with self.under(key):
            return self.converter.structure(value, kind)

    def length(self, value: Any) -> Fraction:
        if isinstance(value, str):
            return Fraction(parse_number(value, ".", self.unit))
        return read_number(value)

    def due(self, value: Any) -> Fraction | Time | None:
        if isinstance(value, date | time) or (isinstance(value, str) and ":" in value):
            return Time.read(value)
        return None if value is None else self.length(value)

    def file(self, value: Any) -> Path:
        # Jobs written on Windows travel to other systems.
        return self.path.parent / str(expect(value, str | Path, "a path")).replace("\\", "/")

    def section(self, value: Any, schema: Any) -> Any:
        if isinstance(value, schema):
            return value
        if schema is TableFile and isinstance(value, str | Path):
            value = {"path": value}
        expect(value, Mapping, "a section of keys")
        fields = fields_by_key(schema)
        for name in value:
            if name not in fields:
                known = [*fields, *(self.siblings if len(self.keys) == 1 else ())]
                raise ValueError(f"unknown key {show(name)}; {suggest(str(name), known)}")
        arguments = {"origin": self.origin} if issubclass(schema, Record) else {}
        value = with_stand_ins(fields, value)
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
        expect(value, Mapping, "a section of keys")
        item = typing.get_args(kind)[1]
        return {
            read_text(name): self.child(f".{name}", entry, item) for name, entry in value.items()
        }

    def items(self, value: Any, kind: Any) -> tuple[Any, ...]:
        kinds = typing.get_args(kind)
        records = isinstance(kinds[0], type) and issubclass(kinds[0], Record)
        if records and isinstance(value, str | Path | Mapping):
            entries = self.records.read(self.section(value, TableFile), kinds[0])
        else:
            expect(value, list | tuple, "a list")
            if records:
                value = with_default_names(value, kinds[0])
            if kinds[-1] is Ellipsis:
                kinds = kinds[:1] * len(value)
            elif len(value) != len(kinds):
                raise ValueError(f"expected a list of {len(kinds)}, not {show(value)}")
            pairs = enumerate(zip(value, kinds, strict=True), start=1)
            entries = [self.child(f"[{number}]", *pair) for number, pair in pairs]
        if records and entries:
            check_unique(entries)
            if not self.records.materials and kinds[0].table_of == "parts":
                check_one_material(entries)
        return tuple(entries)
