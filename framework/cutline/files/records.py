"""Lists of records, such as parts or stock: read them from a table, and check them as a whole."""

import itertools
import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from cutline.errors import InputError, show
from cutline.files import words
from cutline.files.columns import Column, TableFile
from cutline.files.fields import column_for, fields_by_key, stand_in_keys, with_stand_ins
from cutline.files.materials import SEPARATOR, by_material
from cutline.files.table import Table, read_table
from cutline.model.schema import OfMaterial, Origin, Record

log = logging.getLogger(__name__)


class LocatedError(InputError):
    """An error whose message already names its file and its key or row."""


@attrs.define
class RecordReader:
    """Reads the tables of one job file, and checks its stock against its parts.

    Attributes:
        convert: Turns a cell's value into the type of its field.
        unit: The job's unit of length.
        job_format: The version of the job file's format.
        timed: A column of due points may hold times.
        materials: The rows may be of several materials, as for `JobFile.parse`.
        offline: The job is planned in offline mode, as for `JobFile.parse`.
    """

    convert: Callable[[Any, Any], Any]
    unit: str
    job_format: int
    timed: bool
    materials: bool
    offline: bool
    _tables: dict[str | None, Table] = attrs.field(factory=dict, init=False)

    def read(self, file: TableFile, schema: Any) -> list[Any]:
        """Return one instance of `schema` for each row of the table."""
        fields = fields_by_key(schema)
        # The material is no one column: it is put together from several.
        has_material = issubclass(schema, OfMaterial) and schema.has_material()
        if has_material:
            del fields["material"]
        stand_ins = stand_in_keys(fields)
        columns = [column_for(name, field, stand_ins.get(name)) for name, field in fields.items()]
        columns = [self._due_column(each) if each.kind == "due" else each for each in columns]
        try:
            table = self._tables[schema.table_of] = read_table(
                file,
                columns,
                self.unit,
                table_of=schema.table_of,
                job_format=self.job_format,
                materials=self.materials and has_material,
                offline=self.offline,
            )
            if {"parts", "stocks"} <= self._tables.keys():
                _check_materials(self._tables["parts"], self._tables["stocks"], self.job_format)
        except InputError as error:
            raise LocatedError(error) from None
        for name in table.present:
            if type(default := fields[name].default) is int and None in table[name]:
                where = table.origin(table[name].index(None))
                log.warning("%s: %s is blank, and each blank is read as %d", where, name, default)
        if self.offline and schema.table_of == "parts":
            _supply_quantities(table, fields, self.job_format)
        return self._records(table, schema, fields)

    def _records(self, table: Table, schema: Any, fields: Mapping[str, Any]) -> list[Any]:
        stand_ins = stand_in_keys(fields)
        records = []
        for index, row in enumerate(table):
            arguments = {"material": table.row_materials[index]} if table.row_materials else {}
            origin = Origin(table.origin(index))
            origin.notices = table.notices
            for name, value in with_stand_ins(fields, row).items():
                try:
                    if value is None and name in stand_ins:
                        raise ValueError("the cell is empty")
                    if value is not None:
                        field = fields[name]
                        arguments[field.alias] = self.convert(value, field.type)
                except ValueError as error:
                    raise LocatedError(table.error(index, f"{name}: {error}")) from None
            try:
                records.append(schema(**arguments, origin=origin))
            except ValueError as error:
                cause = str(error).removeprefix(f"{table.origin(index)}: ")
                raise LocatedError(table.error(index, cause)) from None
        return records

    def _due_column(self, column: Column) -> Column:
        if self.timed:
            return attrs.evolve(column, added=False)
        return attrs.evolve(column, kind="length")


def with_default_names(entries: Sequence[Any], schema: Any) -> list[Any]:
    """Return the entries of a list of parts or stock, with numbers for missing names."""
    name = fields_by_key(schema).get("name")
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


def check_unique(records: Sequence[Record]) -> None:
    """Refuse a list in which two records share the value of a key that must be unique."""
    for name, field in fields_by_key(type(records[0])).items():
        if field.metadata.get("unique"):
            first: dict[Any, Record] = {}
            for record in records:
                value = getattr(record, field.name)
                if value is not None and first.setdefault(value, record) is not record:
                    twice = f"{name} {show(value)} is already used at {first[value].origin}"
                    raise LocatedError(record.error(twice))


def check_one_material(parts: Sequence[Record]) -> None:
    """Refuse parts of several materials."""
    no_stock: list[Record] = []
    groups = [group for group in by_material(parts, no_stock) if group.name]
    if len(groups) > 1:
        odd_part = groups[1].parts[0]
        raise LocatedError(
            odd_part.error(
                f"the part is of {show(groups[1].name)} and another of {show(groups[0].name)}; "
                "several materials can be planned only by `cutline sheets` and in offline mode"
            )
        )


def _supply_quantities(table: Table, fields: Mapping[str, Any], job_format: int) -> None:
    """From format 3 on, each row of a table without quantities is one piece."""
    name = next((name for name in fields if name in words.AMOUNTS), None)
    if job_format > 2 and name and name not in table.present and fields[name].default is None:
        table[name][:] = [1] * len(table)
        table.notices.append(f"{table.path.name} has no quantities, so each row is one piece.")


def _check_materials(parts: Table, stocks: Table, job_format: int) -> None:
    """Refuse a table of stock whose material differs from the one that the parts name."""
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
