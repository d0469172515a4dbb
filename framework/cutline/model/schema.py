"""The pieces from which a job file's schema is declared, as attrs classes."""

from collections.abc import Callable, Iterator, Sequence, Sized
from fractions import Fraction
from typing import Any, ClassVar, Literal

import attrs

from cutline.errors import InputError

TableOf = Literal["parts", "stocks", "defects"]


class Origin(str):
    """The file and row of a table's entry.

    Attributes:
        notices: What the user should know about how that table was read.
    """

    notices: Sequence[str] = ()


@attrs.frozen
class Record:
    """An entry that users write in a job file or as a table row, and that knows where.

    Attributes:
        table_of: What its rows are. This decides how their sizes round, and what is made of the
            columns that are none of its fields, such as a material.
        origin: Its file, and its row or key.
    """

    table_of: ClassVar[TableOf | None] = None
    origin: str = attrs.field(default="", eq=False, repr=False, kw_only=True)

    def error(self, message: str, kind: type[InputError] = InputError) -> InputError:
        """An error that names the file and the row or key this entry came from."""
        return kind(f"{self.origin}: {message}" if self.origin else message)


@attrs.frozen
class OfMaterial(Record):
    """A part or a stock that may name its material.

    Attributes:
        material: Such as `MDF / 18 mm`. In a table it is put together from all the columns that
            tell materials apart. Parts of different materials never share a stock.
    """

    material: str = attrs.field(default="", repr=False, kw_only=True, metadata={"material": True})

    @classmethod
    def has_material(cls) -> bool:
        """False if a subclass defines `material` anew, for a purpose of its own."""
        return "material" in attrs.fields(cls).material.metadata


def records_of(keys: Any, table_of: TableOf) -> Iterator[Record]:
    """The parts, stocks or defects anywhere in `keys`, which is a job's schema or a part of it."""
    if isinstance(keys, Record) and keys.table_of is not None:
        if keys.table_of == table_of:
            yield keys
    elif isinstance(keys, tuple | list):
        for item in keys:
            yield from records_of(item, table_of)
    elif attrs.has(type(keys)):
        for each in attrs.fields(type(keys)):
            yield from records_of(getattr(keys, each.name), table_of)


def notices_of(keys: object) -> list[str]:
    """What should stand beside the headline of a result, about how its tables were read.

    Args:
        keys: A job's schema, as it was read.

    Returns:
        A sentence for each thing that was left unread or taken for granted.
    """
    records = (*records_of(keys, "parts"), *records_of(keys, "stocks"))
    origins = (record.origin for record in records if isinstance(record.origin, Origin))
    return list(dict.fromkeys(notice for origin in origins for notice in origin.notices))


def key(
    name: str | None = None,
    *,
    synonyms: tuple[str, ...] = (),
    unique: bool = False,
    rounds: Literal["up", "down", "never"] | None = None,
    added: bool = False,
) -> dict[str, Any]:
    """Metadata for `attrs.field`.

    Args:
        name: Its name in files, if not that of the field.
        synonyms: Other headers for it.
        unique: No two rows are alike in it.
        rounds: How the lengths in it are put on the grid, for the notice that says so. `never`
            marks those that are no size of a piece, a stock or the machine: the default grid
            need not make them exact.
        added: Tables were in use before it was a column, and may hold other things under its
            name. A column of dates is passed over, and in job format 1 any that cannot be read.

    Returns:
        The metadata.
    """
    return {"key": name, "synonyms": synonyms, "unique": unique, "rounds": rounds, "added": added}


def key_of(attribute: "attrs.Attribute[Any]") -> str:
    """The name that a field has in files."""
    return attribute.metadata.get("key") or attribute.name


def _bounded(
    allowed: Callable[[Any], bool], wording: str
) -> Callable[[Any, "attrs.Attribute[Any]", Any], None]:
    """Make a validator that accepts None and what is `allowed`. `wording` names the bound."""

    def validate(_: Any, attribute: "attrs.Attribute[Any]", value: Any) -> None:
        if isinstance(value, tuple | dict):
            for item in value.values() if isinstance(value, dict) else value:
                validate(_, attribute, item)
        elif value is not None and not allowed(value):
            shown = f"{float(value):.15g}" if isinstance(value, Fraction) else value
            raise InputError(f"{key_of(attribute)} must be {wording}, not {shown}")

    return validate


positive = _bounded(lambda value: value > 0, "above 0")
"""Validator: above zero or None; in a tuple or dict, every item."""

non_negative = _bounded(lambda value: value >= 0, "0 or more")
"""Validator: zero or more, or None; in a tuple or dict, every item."""


def not_empty(_: Any, attribute: "attrs.Attribute[Any]", value: Sized) -> None:
    """Validator: at least one entry or character."""
    if not len(value):
        raise InputError(f"{key_of(attribute)} must not be empty")
