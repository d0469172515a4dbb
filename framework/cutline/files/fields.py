"""The fields of a schema, seen as the keys of a job file and as the columns of a table."""

import typing
from collections.abc import Mapping
from fractions import Fraction
from types import NoneType, UnionType
from typing import Any

import attrs

from cutline.files.columns import Column, Kind
from cutline.model.schema import key_of
from cutline.model.times import Time

DUE = Fraction | Time | None
"""The type of a due point, which is a length or a time."""
_KINDS: dict[Any, Kind] = {
    Fraction: "length",
    DUE: "due",
    float: "number",
    int: "count",
    bool: "flag",
}
"""The kind of column that a field of each type is read from. Any other is read from text."""


def fields_by_key(schema: Any) -> dict[str, Any]:
    """Return the fields that a job may give, by the name of their key."""
    fields = attrs.fields(attrs.resolve_types(schema))
    return {key_of(field): field for field in fields if field.init and field.name != "origin"}


def _without_none(kind: Any) -> Any:
    """Return the type that an optional field has where it is given."""
    if typing.get_origin(kind) in (UnionType, typing.Union):
        options = [option for option in typing.get_args(kind) if option is not NoneType]
        return options[0] if len(options) == 1 else kind
    return kind


def stand_in_keys(fields: Mapping[str, Any]) -> dict[str, str]:
    """Map each required key that has a stand-in to it, as `length` to `min_length`."""
    pairs = ((field.metadata.get("stands_for"), name) for name, field in fields.items())
    return {
        own: other for own, other in pairs if own in fields and fields[own].default is attrs.NOTHING
    }


def with_stand_ins(fields: Mapping[str, Any], given: Mapping[str, Any]) -> Mapping[str, Any]:
    """Return `given`, with each missing key filled from its stand-in."""
    pairs = stand_in_keys(fields).items()
    taken = {own: given[other] for own, other in pairs if other in given and given.get(own) is None}
    return {**given, **taken} if taken else given


def column_for(name: str, field: Any, stand_in: str | None) -> Column:
    """Return the column of a table that `field` is read from."""
    kind = _KINDS.get(_without_none(field.type), "text")
    added = field.metadata.get("added", False)
    signed = kind == "count" and name == "priority"
    required = field.default is attrs.NOTHING
    synonyms = field.metadata.get("synonyms", ())
    return Column(name, "number" if signed else kind, required, synonyms, added, stand_in)
