"""Readers for the values in a message. Each checks one JSON value and converts it.

A reader's `InputError` goes on from the name of the key, as in "must be a number, not null".
"""

import json
import math
import re
import unicodedata
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from cutline.errors import InputError, show
from cutline.files.grid import Number
from cutline.files.numbers import MAX_NUMBER
from cutline.live.protocol.messages import MAX_DEFECTS
from cutline.model.times import EXAMPLES, Time

MAX_TEXT = 1_000
_SURROGATE = re.compile("[\ud800-\udfff]")


def wrong_value(what: str, value: object) -> InputError:
    """Make the error for a `value` that is not `what` it must be."""
    if isinstance(value, list | dict):
        return InputError(f"must be {what}, not {'a list' if type(value) is list else 'an object'}")
    written = json.dumps(value) if value is None or type(value) is bool else show(value)
    return InputError(f"must be {what}, not {written}")


def read_number(value: object) -> Number:
    """Read a finite number exactly, as an integer or a fraction."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise wrong_value("a number", value)
    if abs(value) > MAX_NUMBER or math.isnan(value):
        raise wrong_value(f"a finite number up to {MAX_NUMBER:.0e}", value)
    # The shortest decimal is what the sender meant: 0.3, not the binary number just below it.
    return int(value) if value == int(value) else Fraction(repr(value))


def read_non_negative(value: object) -> Number:
    if (number := read_number(value)) < 0:
        raise wrong_value("0 or more", value)
    return number


def read_count(value: object) -> int:
    read_non_negative(value)
    return read_integer(value)


def read_integer(value: object) -> int:
    if not isinstance(number := read_number(value), int):
        raise wrong_value("a whole number", value)
    return number


def read_positive(read: Callable[[object], Any], value: object) -> Any:
    """Read a number with `read`, and require it to be above 0."""
    if (number := read(value)) <= 0:
        raise wrong_value("above 0", value)
    return number


def read_text(value: object) -> str:
    if type(value) is int:
        value = str(value)
    if not isinstance(value, str) or _SURROGATE.search(value):
        raise wrong_value("text", value)
    if len(value) > MAX_TEXT:
        raise InputError(f"is longer than the limit of {MAX_TEXT:,} characters")
    return unicodedata.normalize("NFC", value)


def read_name(value: object) -> str:
    if not (name := read_text(value)).strip():
        raise InputError("must not be empty")
    return name


def read_flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise wrong_value("true or false", value)
    return value


def read_defect_list(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise wrong_value("a list", value)
    if len(value) > MAX_DEFECTS:
        raise InputError(f"are more than the limit of {MAX_DEFECTS:,}; send shorter scans")
    return value


def read_due(value: object) -> float | Time:
    """Read a due point, which is a position or a time."""
    if not isinstance(value, str):
        return float(read_positive(read_number, value))
    try:
        return Time.read(read_text(value))
    except ValueError:
        raise wrong_value(f"a number, or a time like {EXAMPLES}", value) from None
