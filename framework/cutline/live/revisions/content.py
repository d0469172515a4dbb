"""Turns a job into its content: its keys and the rows of its tables, as one piece of JSON data.

The content needs no other file. A line uses it to rebuild its job with other products, whatever the
adapter. An export uses it to rebuild the job of any earlier time.
"""

import json
import numbers
import textwrap
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import PurePath
from typing import Any

import attrs
from attrs import field, frozen

from cutline.files.text import normal
from cutline.jobs.job import Job
from cutline.model.schema import Record, key_of

Data = dict[str, Any]


def as_data(thing: Any) -> Any:
    """Convert `thing` to JSON data from which the job file's reader would build it again."""
    if attrs.has(type(thing)):
        return {key: as_data(value) for key, value, usual in _keyed(thing) if not usual}
    if isinstance(thing, Mapping):
        return {str(key): as_data(value) for key, value in thing.items()}
    if isinstance(thing, list | tuple):
        return [as_data(value) for value in thing]
    if isinstance(thing, PurePath):
        return thing.as_posix()
    if isinstance(thing, bool | None):
        return thing
    if isinstance(thing, numbers.Rational):
        exact = Fraction(int(thing.numerator), int(thing.denominator))
        if exact.denominator == 1:
            return int(exact)
        return float(exact) if Fraction(repr(float(exact))) == exact else str(exact)
    return float(thing) if isinstance(thing, numbers.Real) else str(thing)


def _keyed(section: Any) -> Iterator[tuple[str, Any, bool]]:
    """The keys of an attrs instance, each with its value and whether that is its default."""
    for each in attrs.fields(type(section)):
        if each.init and each.name != "origin":
            value = getattr(section, each.name)
            yield key_of(each), value, (value == each.default) is True


def content_of(job: Job) -> Data:
    """Return the job's content.

    It names the chosen planner and pricing rule, because their defaults depend on the products.
    """
    content: Data = _with_tables(job.file.data, job.adapter.spec)
    return content | {"run": as_data(job.settings)}


def _with_tables(given: Any, read: Any) -> Any:
    """Return the keys that the user wrote, with each table replaced by its rows."""
    if isinstance(read, tuple) and not isinstance(given, list | tuple):
        return as_data(read)
    if isinstance(read, tuple) and read and isinstance(read[0], Record):
        # An entry without a name was given one.
        pairs = zip(as_data(given), as_data(read), strict=True)
        return [
            entry | {"name": row["name"]} if "name" in row.keys() - entry.keys() else entry
            for entry, row in pairs
        ]
    if isinstance(given, Mapping) and attrs.has(type(read)):
        parts = {key: value for key, value, _ in _keyed(read)}
        return {str(key): _with_tables(value, parts.get(key)) for key, value in given.items()}
    return as_data(given)


@frozen
class Listing:
    """Where a job lists its products.

    Attributes:
        keys: The path of keys from the top of the job down to the list.
        name: The key of an entry that names its product. None where the list is a section
            with a key for each product.
    """

    keys: tuple[str, ...] = field(converter=tuple[str, ...])
    name: str | None

    def entries(self, content: Data) -> dict[str, Data]:
        """Return each product's entry as it is written, by the product's name."""
        listed: Any = content
        for key in self.keys:
            listed = listed.get(key, {})
        if self.name is None:
            return dict(listed)
        return {normal(str(entry[self.name])).strip(): entry for entry in listed}

    def replaced(self, content: Data, entries: Mapping[str, Data], depth: int = 0) -> Any:
        """Return a copy of `content` whose list of products is `entries`."""
        if depth == len(self.keys):
            return dict(entries) if self.name is None else list(entries.values())
        key = self.keys[depth]
        return content | {key: self.replaced(content.get(key, {}), entries, depth + 1)}


def listing_of(job: Job) -> tuple[Listing, type] | None:
    """Find the part of a job that lists exactly its products, and the class of its entries."""
    names = {product.name for product in job.problem.products}
    if job.adapter.spec is job.problem:  # built in Python, with no keys
        return None
    found = sorted(
        _listings(job.adapter.spec, (), names),
        key=lambda each: "target" not in attrs.fields_dict(each[1]),
    )
    return found[0] if found else None


def _listings(part: Any, keys: tuple[str, ...], names: set[str]) -> Iterator[tuple[Listing, type]]:
    if attrs.has(type(part)):
        for key, value, _ in _keyed(part):
            yield from _listings(value, (*keys, key), names)
    elif isinstance(part, dict) and part.keys() == names:
        if attrs.has(kind := type(next(iter(part.values())))):
            yield Listing(keys, None), kind
    elif isinstance(part, tuple) and len(part) == len(names) and attrs.has(type(part[0])):
        for each in attrs.fields(type(part[0])):
            if {str(getattr(entry, each.name)) for entry in part} == names:
                yield Listing(keys, key_of(each)), type(part[0])


def differences(before: Any, after: Any, where: str = "") -> Iterator[str]:
    """Yield a line of text for each key in which two contents differ."""
    before = _by_name(before)
    after = _by_name(after)
    if isinstance(before, dict) and isinstance(after, dict):
        for key in before | after:
            yield from differences(before.get(key), after.get(key), f"{where}.{key}".lstrip("."))
    elif before is None and isinstance(after, dict):
        yield f"{where}: added, with {_written(after)}"
    elif after is None and isinstance(before, dict):
        yield f"{where}: removed"
    elif before != after:
        yield f"{where}: from {_written(before)} to {_written(after)}"


def _by_name(part: Any) -> Any:
    if isinstance(part, list) and part and all(isinstance(e, dict) and "name" in e for e in part):
        return {str(entry["name"]): entry for entry in part}
    return part


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(
            f"{key} = {_written(each)}" for key, each in value.items() if key != "name"
        )
    return (
        "its default"
        if value is None
        else textwrap.shorten(json.dumps(value, ensure_ascii=False), 200)
    )
