"""Turns one line of JSON into a message, or raises an `InputError` that names the faulty key."""

import contextlib
import json
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import Any

from attrs import evolve

from cutline.errors import InputError, show, suggest
from cutline.files import Column
from cutline.files.text import normal
from cutline.industry.adapter import Row
from cutline.live.protocol.messages import (
    MAX_DEFECTS,
    Arrival,
    Broken,
    Change,
    CutNow,
    End,
    Input,
    Message,
    Query,
    Resend,
    Retire,
    Scan,
    Stacker,
    Sync,
)
from cutline.live.protocol.values import (
    MAX_TEXT,
    read_count,
    read_defect_list,
    read_due,
    read_flag,
    read_integer,
    read_name,
    read_non_negative,
    read_number,
    read_positive,
    read_text,
    wrong_value,
)
from cutline.live.transport.streams import MAX_LINE_BYTES

_Reader = Callable[[object], Any]
_COLUMN_READERS: dict[str, _Reader] = {
    "text": lambda value: read_text(value).strip() or None,
    "length": read_number,
    "number": lambda value: float(read_number(value)),
    "count": read_count,
    "flag": read_flag,
}
_TERMS: dict[str, _Reader] = {
    "target": read_count,
    "value": lambda value: float(read_non_negative(value)),
    "active": read_flag,
    "priority": read_integer,
    "due": read_due,
    "pack": partial(read_positive, read_integer),
}
_RELATIVE_TERMS: dict[str, _Reader] = {
    "more": partial(read_positive, read_number),
    "due_in": partial(read_positive, _COLUMN_READERS["number"]),
}
_EXCLUDED_BY = {"more": ("target", "quantity", "target_length"), "due_in": ("due",)}
"""For each relative term, the keys that cannot be given with it."""
CHANGES = (*_TERMS, *_RELATIVE_TERMS)
"""The keys of a `product` message that every adapter takes."""
_KEYS: dict[str, tuple[dict[str, _Reader], tuple[str, ...]]] = {
    "scan": (
        {
            "from": read_non_negative,
            "to": read_non_negative,
            "defects": read_defect_list,
            "stock": read_name,
            "unscanned": read_flag,
        },
        ("from", "to"),
    ),
    "stock": (
        {"name": read_name, "length": read_non_negative, "defects": read_defect_list},
        ("name",),
    ),
    "end": ({"stock": read_name}, ()),
    "cut-now": ({"x": read_non_negative, "stock": read_name}, ()),
    "product": ({"name": read_name, **_TERMS, **_RELATIVE_TERMS, "retire": read_flag}, ("name",)),
    "broken": (
        {"product": read_name, "count": read_count, "length": read_non_negative},
        ("product",),
    ),
    "stacker": ({"number": read_count, "active": read_flag, "close": read_flag}, ("number",)),
    "resend": ({"after": read_count, "count": read_count}, ("after",)),
    "sync": ({}, ()),
    "status": ({}, ()),
}
"""For each type of message, the reader of each of its keys, and the keys that it must have."""
_PLACE_KEYS = {"scan": ("from", "to", "stock"), "stock": ("name", "length")}
"""The keys that say which stretch of stock a message is about."""
_ENVELOPE = ("type", "id", "meta")
"""The keys that any message may have."""


def _fields(
    data: Mapping[str, Any], readers: Mapping[str, _Reader], required: Collection[str]
) -> dict[str, Any]:
    """Read each key of `data` with its reader. A key that is absent or null gets None."""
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
    readers = {column.name: _COLUMN_READERS[column.kind] for column in columns}
    required = [column.name for column in columns if column.required]
    rows: list[Row] = []
    try:
        for defect in defects:
            if not isinstance(defect, dict):
                raise wrong_value("an object", defect)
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
        raise InputError(f"a message {wrong_value('a JSON object', data)}")
    return data


def _product(data: Mapping[str, Any]) -> Change | Retire:
    readers, required = _KEYS["product"]
    fields = _fields({key: data[key] for key in data if key in readers}, readers, required)
    changed = {key: fields[key] for key in _TERMS if key in data}
    keys = {key: value for key, value in data.items() if key not in readers}
    name = normal(fields["name"]).strip()
    relative = {key: fields[key] for key in _RELATIVE_TERMS if fields[key] is not None}
    for key in relative:
        if other := next((other for other in _EXCLUDED_BY[key] if other in data), None):
            raise InputError(f"give {key} or {other}, not both")
    if fields["retire"]:
        if other := next(iter(changed | relative | keys), None):
            raise InputError(f"retire goes with the name alone, not with {show(other)}")
        return Retire(name)
    if not (changed or relative or keys):
        raise InputError(f"give at least one of {', '.join(CHANGES)} and retire")
    if changed.get("active", True) is None:
        raise InputError(f"active {wrong_value('true or false', None)}")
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


def salvage(line: bytes, columns: Sequence[Column]) -> Input | None:
    """Read the place and the valid defects of a refused `scan` or `stock` message."""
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
    """Read the message on `line`. `columns` are the keys that a defect may have."""
    data = _decode(line)
    kind = data.get("type")
    message_id = data.get("id")
    if not isinstance(kind, str):
        raise InputError(f"type {wrong_value('one of ' + ', '.join(_KEYS), kind)}")
    if kind not in _KEYS:
        raise InputError(f"unknown type {show(kind)}; {suggest(kind, _KEYS)}")
    if message_id is not None and (
        type(message_id) not in (str, int) or len(str(message_id)) > MAX_TEXT
    ):
        what = f"a whole number or text of up to {MAX_TEXT:,} characters"
        raise InputError(f"id {wrong_value(what, message_id)}")
    own = {key: value for key, value in data.items() if key not in _ENVELOPE}
    try:
        message = _message(kind, own, columns)
    except InputError as error:
        raise InputError(f"{kind}: {error}") from None
    # A scan is known by its place, so that a reused id can never leave a gap unnoticed.
    named = message_id is not None and kind != "scan"
    data.pop("meta", None)
    return Input(message, json.dumps(message_id) if named else None, data)
