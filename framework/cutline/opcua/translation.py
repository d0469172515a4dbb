"""Translates between the information model and the line's protocol, in plain Python values."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from cutline.errors import InputError, show, suggest
from cutline.live.protocol.messages import MAX_DEFECTS
from cutline.opcua.model import DEFECT_ARRAYS

Arguments = Mapping[str, Any]
"""The inputs or outputs of a method, by their names in the model."""
Message = dict[str, Any]

_STACKER_ACTIONS = {"out": {"active": False}, "back": {"active": True}, "close": {"close": True}}
_CUT_KEYS = {"type", "seq", "stock", "x", "length", "configuration", "pieces", "fall_back"}
"""Every other key of a cut is a machine setting."""
_NONE = -1.0
"""Stands in an array of amounts or positions where there is none."""


def protocol_line(method: str, arguments: Arguments) -> str:
    """The line of the protocol that a call of an input method stands for.

    Raises:
        InputError: If there is none. All other checks are left to the line.
    """
    if method != "Send":
        return json.dumps(_MESSAGES[method](arguments), separators=(",", ":"))
    text: str = arguments["Message"].strip()
    if not text or "\n" in text:
        raise InputError("Message must be one JSON object on one line")
    return text


def _given(**values: Any) -> Message:
    """Drop the values that are 0 or empty.

    They mean "not given", since a call cannot omit an argument.
    """
    return {key: value for key, value in values.items() if value}


def _with_id(kind: str, arguments: Arguments) -> Message:
    """Begin a message that needs an id, so that a repeat of it counts only once."""
    if not arguments["Id"]:
        raise InputError("Id is empty; give each input its own, so that a repeat counts only once")
    return {"type": kind, "id": arguments["Id"]}


def _defects(arguments: Arguments) -> list[Message]:
    """Build defects from the first `Count` entries of the arrays.

    An empty array, NaN and empty text mean "not given".
    """
    count = arguments["Count"]
    arrays = {field.name: arguments[field.name] for field in DEFECT_ARRAYS}
    if max(count, *map(len, arrays.values())) > MAX_DEFECTS:
        raise InputError(
            f"the arrays are longer than the limit of {MAX_DEFECTS:,} defects; send shorter scans"
        )
    defects: list[Message] = [{} for _ in range(count)]
    for name, values in arrays.items():
        if 0 < len(values) < count:
            raise InputError(f"Count is {count}, but the array {name} holds only {len(values)}")
        key = name.lower()
        for defect, value in zip(defects, values, strict=False):
            is_given = bool(value) if isinstance(value, str) else not math.isnan(value)
            if is_given:
                defect[key] = value
    return defects


def _scan(arguments: Arguments) -> Message:
    message = {"type": "scan", "from": arguments["From"], "to": arguments["To"]}
    message |= _given(stock=arguments["Stock"], unscanned=arguments["Unscanned"])
    defects = _defects(arguments)
    if defects or not arguments["Unscanned"]:
        message["defects"] = defects
    return message


def _stock(arguments: Arguments) -> Message:
    message = {"type": "stock", "name": arguments["Name"]} | _given(length=arguments["StockLength"])
    defects = _defects(arguments)
    if arguments["Whole"]:
        message["defects"] = defects
    elif defects:
        raise InputError("the stock comes with defects, so Whole must be true")
    return message


def _end(arguments: Arguments) -> Message:
    return {"type": "end"} | _given(stock=arguments["Stock"])


def _order(arguments: Arguments) -> Message:
    terms = _given(target=arguments["Target"], more=arguments["More"], due_in=arguments["DueIn"])
    keys = _given(**{name.lower(): arguments[name] for name in ("Length", "Width", "Class")})
    return _with_id("product", arguments) | {"name": arguments["Product"]} | terms | keys


def _retire(arguments: Arguments) -> Message:
    return _with_id("product", arguments) | {"name": arguments["Product"], "retire": True}


def _broken(arguments: Arguments) -> Message:
    pieces = {"product": arguments["Product"], "count": arguments["Count"]}
    return _with_id("broken", arguments) | pieces | _given(length=arguments["Length"])


def _stacker(arguments: Arguments) -> Message:
    action = arguments["Action"]
    if action not in _STACKER_ACTIONS:
        raise InputError(f"unknown Action {show(action)}; {suggest(action, _STACKER_ACTIONS)}")
    return (
        _with_id("stacker", arguments) | {"number": arguments["Number"]} | _STACKER_ACTIONS[action]
    )


_MESSAGES: dict[str, Callable[[Arguments], Message]] = {
    "Scan": _scan,
    "Stock": _stock,
    "End": _end,
    "Order": _order,
    "Retire": _retire,
    "Broken": _broken,
    "Stacker": _stacker,
}


def cut_outputs(cut: Message | None) -> Arguments:
    """The outputs of `NextCut`. Without a cut, all are 0 or empty."""
    cut = cut or {"seq": 0, "x": 0, "length": 0, "configuration": None, "pieces": []}
    settings = list(_settings(cut))
    pieces = cut["pieces"]
    return {
        "Seq": cut["seq"],
        "Stock": cut.get("stock", ""),
        "X": cut["x"],
        "Length": cut["length"],
        "Configuration": cut["configuration"] or "",
        "FallBack": cut.get("fall_back", False),
        "SettingCount": len(settings),
        "SettingName": [name for name, _ in settings],
        "SettingNumber": [0 if isinstance(value, str) else value for _, value in settings],
        "SettingText": [value if isinstance(value, str) else "" for _, value in settings],
        "PieceCount": len(pieces),
        "PieceProduct": [piece["product"] for piece in pieces],
        "PieceX": [piece["x"] for piece in pieces],
        "PieceY": [piece["y"] for piece in pieces],
        "PieceLength": [piece["length"] for piece in pieces],
        "PieceWidth": [piece["width"] for piece in pieces],
        "PieceStacker": [piece.get("stacker", 0) for piece in pieces],
    }


def _settings(cut: Message) -> Iterator[tuple[str, str | float]]:
    """Yield each machine setting's name and value. A list gives one pair for each of its items."""
    for name, setting in cut.items():
        if name not in _CUT_KEYS:
            for value in setting if isinstance(setting, list) else [setting]:
                yield name, value


def state_values(status: Message) -> Arguments:
    """The variables of the line's state, from its `status` reply."""
    products = status["products"]
    stackers = status["stackers"]
    alerts = status["alerts"]

    def amounts(key: str) -> list[float]:
        return [_NONE if product[key] is None else product[key] for product in products]

    return {
        "Seq": status["seq"],
        "Health": status["status"],
        "Unit": status["unit"],
        "Scanned": status["scanned"],
        "Scrap": status["scrap"] or 0,
        "RecentScrap": status["recent_scrap"] or 0,
        "LastRefusal": status["last_refusal"] or "",
        "OrderProduct": [product["name"] for product in products],
        "OrderActive": [product["active"] for product in products],
        "OrderTarget": amounts("target"),
        "OrderMade": amounts("whole"),
        "OrderCompleteAt": amounts("complete_at"),
        "OrderDue": amounts("due"),
        "OrderAtRisk": [product["at_risk"] for product in products],
        "StackerProduct": [stacker["product"] or "" for stacker in stackers],
        "StackerPieces": [stacker["count"] for stacker in stackers],
        "StackerActive": [stacker["active"] for stacker in stackers],
        "AlertCount": len(alerts),
        "AlertKind": [alert["alert"] for alert in alerts],
        "AlertProduct": [alert.get("product", "") for alert in alerts],
        "AlertMessage": [alert["message"] for alert in alerts],
    }
