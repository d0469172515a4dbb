"""The protocol's inputs: one line of JSON in, a typed message or an `InputError` out."""

import contextlib
import json
import math
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from attrs import evolve, frozen

from cutline.errors import InputError, show, suggest
from cutline.files import Column
from cutline.files.grid import Number
from cutline.files.numbers import MAX_NUMBER
from cutline.files.text import normal
from cutline.industry.adapter import Row
from cutline.live.transport.streams import MAX_LINE_BYTES
from cutline.model.times import EXAMPLES, Time

MAX_DEFECTS = 50_000
MAX_TEXT = 1_000
_SURROGATE = re.compile("[\ud800-\udfff]")


class RefusedError(Exception):
    """A well-formed message that cannot be taken. Unlike a fault of the journal, it is no end."""


@frozen
class Scan:
    start: Number
    to: Number
    defects: tuple[Row, ...]
    stock: str | None
    unscanned: bool = False
    """The scanner did not see this stretch, so `defects` may lack any."""


@frozen
class Arrival:
    """A new stock. With `defects` it is wholly scanned."""

    name: str
    length: Number | None
    defects: tuple[Row, ...] | None


@frozen
class End:
    stock: str | None


@frozen
class CutNow:
    x: Number | None
    stock: str | None


@frozen
class Change:
    product: str
    fields: Mapping[str, Any]
    """The terms that are given, such as `target`."""
    keys: Mapping[str, Any]
    """All else that is given, which only the adapter can read."""
    more: Number | None = None
    """By how much the target rises."""
    due_in: float | None = None
    """The due point, counted from where the line is."""


@frozen
class Retire:
    product: str


@frozen
class Broken:
    product: str
    count: int
    length: Number | None
    """Of each piece, where the product has any length."""


@frozen
class Stacker:
    number: int
    active: bool | None
    """False takes it out of service, and true puts it back."""
    close: bool
    """Its rack is taken away."""


@frozen
class Resend:
    after: int
    count: int | None = None
    """The most cuts to repeat."""


@frozen
class Sync:
    pass


@frozen
class Query:
    """The `status` message, which asks for the state of the line."""


Message = Scan | Arrival | End | CutNow | Change | Retire | Broken | Stacker | Resend | Sync | Query


@frozen
class Input:
    message: Message
    id: str | None
    """As JSON, so that 7 and "7" stay apart."""
    data: Mapping[str, Any]
    """As it was sent."""


def _expected(what: str, value: object) -> InputError:
    if isinstance(value, list | dict):
        return InputError(f"must be {what}, not {'a list' if type(value) is list else 'an object'}")
    written = json.dumps(value) if value is None or type(value) is bool else show(value)
    return InputError(f"must be {what}, not {written}")


def _exact(value: object) -> Number:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise _expected("a number", value)
    if abs(value) > MAX_NUMBER or math.isnan(value):
        raise _expected(f"a finite number up to {MAX_NUMBER:.0e}", value)
    # The shortest decimal is what the sender meant: 0.3, not the binary number just below it.
    return int(value) if value == int(value) else Fraction(repr(value))


def _non_negative(value: object) -> Number:
    if (number := _exact(value)) < 0:
        raise _expected("0 or more", value)
    return number


def _count(value: object) -> int:
    _non_negative(value)
    return _whole(value)


def _whole(value: object) -> int:
    if not isinstance(number := _exact(value), int):
        raise _expected("a whole number", value)
    return number


def _above_zero(read: Callable[[object], Any], value: object) -> Any:
    if (number := read(value)) <= 0:
        raise _expected("above 0", value)
    return number


def _text(value: object) -> str:
    if type(value) is int:
        value = str(value)
    if not isinstance(value, str) or _SURROGATE.search(value):
        raise _expected("text", value)
    if len(value) > MAX_TEXT:
        raise InputError(f"is longer than the limit of {MAX_TEXT:,} characters")
    return unicodedata.normalize("NFC", value)


def _name(value: object) -> str:
    if not (name := _text(value)).strip():
        raise InputError("must not be empty")
    return name


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise _expected("true or false", value)
    return value


def _list(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise _expected("a list", value)
    if len(value) > MAX_DEFECTS:
        raise InputError(f"are more than the limit of {MAX_DEFECTS:,}; send shorter scans")
    return value


def _due(value: object) -> float | Time:
    if not isinstance(value, str):
        return float(_above_zero(_exact, value))
    try:
        return Time.read(_text(value))
    except ValueError:
        raise _expected(f"a number, or a time like {EXAMPLES}", value) from None


_Reader = Callable[[object], Any]
_CELLS: dict[str, _Reader] = {
    "text": lambda value: _text(value).strip() or None,
    "length": _exact,
    "number": lambda value: float(_exact(value)),
    "count": _count,
    "flag": _flag,
}
_TERMS: dict[str, _Reader] = {
    "target": _count,
    "value": lambda value: float(_non_negative(value)),
    "active": _flag,
    "priority": _whole,
    "due": _due,
    "pack": partial(_above_zero, _whole),
}
_FROM_NOW: dict[str, _Reader] = {
    "more": partial(_above_zero, _exact),
    "due_in": partial(_above_zero, _CELLS["number"]),
}
_INSTEAD_OF = {"more": ("target", "quantity", "target_length"), "due_in": ("due",)}
CHANGES = (*_TERMS, *_FROM_NOW)
"""The keys of a `product` message that every adapter takes."""
_KEYS: dict[str, tuple[dict[str, _Reader], tuple[str, ...]]] = {
    "scan": (
        {
            "from": _non_negative,
            "to": _non_negative,
            "defects": _list,
            "stock": _name,
            "unscanned": _flag,
        },
        ("from", "to"),
    ),
    "stock": ({"name": _name, "length": _non_negative, "defects": _list}, ("name",)),
    "end": ({"stock": _name}, ()),
    "cut-now": ({"x": _non_negative, "stock": _name}, ()),
    "product": ({"name": _name, **_TERMS, **_FROM_NOW, "retire": _flag}, ("name",)),
    "broken": ({"product": _name, "count": _count, "length": _non_negative}, ("product",)),
    "stacker": ({"number": _count, "active": _flag, "close": _flag}, ("number",)),
    "resend": ({"after": _count, "count": _count}, ("after",)),
    "sync": ({}, ()),
    "status": ({}, ()),
}
"""For each type of message, how its keys are read, and those that it must have."""
_PLACE_KEYS = {"scan": ("from", "to", "stock"), "stock": ("name", "length")}
_ENVELOPE = ("type", "id", "meta")


def _fields(
    data: Mapping[str, Any], readers: Mapping[str, _Reader], required: Collection[str]
) -> dict[str, Any]:
    """Every key of `readers`, with None for one that is absent or null."""
    fields = dict.fromkeys(readers)
    for key, value in data.items():
        if key not in readers:
            raise InputError(f"unknown key {show(key)}; {suggest(key, readers)}")
        try:
            fields[key] = None if value is None else readers[key](value)
        except InputError as error:
            raise InputError(f"{key} {error}") from None
    for key in required:
        if fields[key] is None:
            raise InputError(f"{key} is missing")
    return fields


def _rows(defects: Sequence[Any], columns: Sequence[Column]) -> tuple[Row, ...]:
    readers = {column.name: _CELLS[column.kind] for column in columns}
    required = [column.name for column in columns if column.required]
    rows: list[Row] = []
    try:
        for defect in defects:
            if not isinstance(defect, dict):
                raise _expected("an object", defect)
            rows.append(_fields(defect, readers, required))
    except InputError as error:
        raise InputError(f"defect {len(rows) + 1}: {error}") from None
    return tuple(rows)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"the key {show(key)} is given twice")
        data[key] = value
    return data


def _decode(line: bytes) -> dict[str, Any]:
    if len(line) > MAX_LINE_BYTES:
        raise InputError(
            f"the line is longer than the limit of {MAX_LINE_BYTES:,} bytes; send shorter scans"
        )
    if b"\0" in line:
        raise InputError("the line holds zero bytes, as UTF-16 does; send UTF-8")
    try:
        data = json.loads(line.decode("utf-8-sig"), object_pairs_hook=_object)
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start + 1} is not UTF-8; send UTF-8") from None
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON at character {error.pos + 1}: {error.msg}") from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError("the JSON is nested too deeply, or a number is too long") from None
    if not isinstance(data, dict):
        raise InputError(f"a message {_expected('a JSON object', data)}")
    return data


def _product(data: Mapping[str, Any]) -> Change | Retire:
    readers, required = _KEYS["product"]
    fields = _fields({key: data[key] for key in data if key in readers}, readers, required)
    changed = {key: fields[key] for key in _TERMS if key in data}
    keys = {key: value for key, value in data.items() if key not in readers}
    name = normal(fields["name"]).strip()
    relative = {key: fields[key] for key in _FROM_NOW if fields[key] is not None}
    for key in relative:
        if other := next((other for other in _INSTEAD_OF[key] if other in data), None):
            raise InputError(f"give {key} or {other}, not both")
    if fields["retire"]:
        if other := next(iter(changed | relative | keys), None):
            raise InputError(f"retire goes with the name alone, not with {show(other)}")
        return Retire(name)
    if not (changed or relative or keys):
        raise InputError(f"give at least one of {', '.join(CHANGES)} and retire")
    if changed.get("active", True) is None:
        raise InputError(f"active {_expected('true or false', None)}")
    if changed.get("priority", 0) is None:
        changed["priority"] = 0
    return Change(name, changed, keys, **relative)


def _message(kind: str, data: Mapping[str, Any], columns: Sequence[Column]) -> Message:
    if kind == "product":
        return _product(data)
    fields = _fields(data, *_KEYS[kind])
    match kind:
        case "scan":
            if fields["defects"] is None and not fields["unscanned"]:
                raise InputError("defects is missing")
            if fields["to"] < fields["from"]:
                raise InputError(f"to = {data['to']} lies before from = {data['from']}")
            rows = _rows(fields["defects"] or (), columns)
            unscanned = bool(fields["unscanned"])
            return Scan(fields["from"], fields["to"], rows, fields["stock"], unscanned)
        case "stock":
            given = fields["defects"]
            found = None if given is None else _rows(given, columns)
            return Arrival(fields["name"].strip(), fields["length"], found)
        case "end":
            return End(fields["stock"])
        case "cut-now":
            return CutNow(fields["x"], fields["stock"])
        case "stacker":
            if fields["active"] is None and not fields["close"]:
                raise InputError('give "active": true or false, or "close": true')
            return Stacker(fields["number"], fields["active"], bool(fields["close"]))
        case "resend":
            return Resend(fields["after"], fields["count"])
        case "sync":
            return Sync()
        case "status":
            return Query()
    if fields["count"] == 0:
        raise InputError("count must be 1 or more, not 0")
    return Broken(fields["product"], fields["count"] or 1, fields["length"])


def remains(line: bytes, columns: Sequence[Column]) -> Input | None:
    """What can be read of a refused `scan` or `stock`: its place, and its well-formed defects."""
    with contextlib.suppress(InputError):
        data = _decode(line)
        if (kind := data.get("type")) == "scan" or (kind == "stock" and "defects" in data):
            place = {key: data[key] for key in _PLACE_KEYS[kind] if key in data}
            if data.get("unscanned") is True and kind == "scan":
                place["unscanned"] = True
            message = _message(kind, place | {"defects": []}, columns)
            assert isinstance(message, Scan | Arrival)
            given = data.get("defects")
            rows = list[Row]()
            for defect in given[:MAX_DEFECTS] if isinstance(given, list) else ():
                with contextlib.suppress(InputError):
                    rows += _rows([defect], columns)
            return Input(evolve(message, defects=tuple(rows)), None, {"type": kind, **place})
    return None


def parse(line: bytes, columns: Sequence[Column]) -> Input:
    """The message on `line`. `columns` are the keys of a defect."""
    data = _decode(line)
    kind = data.get("type")
    identity = data.get("id")
    if not isinstance(kind, str):
        raise InputError(f"type {_expected('one of ' + ', '.join(_KEYS), kind)}")
    if kind not in _KEYS:
        raise InputError(f"unknown type {show(kind)}; {suggest(kind, _KEYS)}")
    if identity is not None and (type(identity) not in (str, int) or len(str(identity)) > MAX_TEXT):
        what = f"a whole number or text of up to {MAX_TEXT:,} characters"
        raise InputError(f"id {_expected(what, identity)}")
    own = {key: value for key, value in data.items() if key not in _ENVELOPE}
    try:
        message = _message(kind, own, columns)
    except InputError as error:
        raise InputError(f"{kind}: {error}") from None
    # A scan is known by its place, so that a reused id can never leave a gap unnoticed.
    named = identity is not None and kind != "scan"
    data.pop("meta", None)
    return Input(message, json.dumps(identity) if named else None, data)
