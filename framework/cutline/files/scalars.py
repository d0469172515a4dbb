"""Read single values of TOML or JSON data strictly. Each reader raises `ValueError`."""

import math
import numbers
import typing
from fractions import Fraction
from types import UnionType
from typing import Any

from cutline.errors import show, suggest
from cutline.files.numbers import within_limit
from cutline.files.text import normal
from cutline.model import UNLIMITED


def expect(value: Any, kinds: type | UnionType, wording: str) -> Any:
    """Return `value` if it is one of `kinds`. A bool does not pass for a number."""
    if not isinstance(value, kinds) or (isinstance(value, bool) and kinds is not bool):
        raise ValueError(f"expected {wording}, not {show(value)}")
    return value


def read_number(value: Any) -> Fraction:
    expect(value, numbers.Real, "a number")
    if not isinstance(value, numbers.Rational) and not math.isfinite(value):
        raise ValueError(f"expected a finite number, not {value}")
    # The shortest text of a float is what the user wrote, so 0.1 stays one tenth.
    return Fraction(within_limit(Fraction(str(value)), value))


def read_whole(value: Any) -> int:
    if (number := read_number(value)).denominator != 1:
        raise ValueError(f"expected a whole number, not {show(value)}")
    return int(number)


def read_count(value: Any) -> int:
    """Read a whole number, or `"any"` for no limit."""
    if not isinstance(value, str):
        return read_whole(value)
    if value.strip().casefold() != "any":
        raise ValueError(f'expected a whole number or "any", not {show(value)}')
    return UNLIMITED


def read_text(value: Any) -> str:
    text = str(expect(value, str | int, "text in quotes"))
    text.encode()  # JSON can smuggle in half a surrogate pair, which no file could hold
    return normal(text).strip()


def read_choice(value: Any, kind: Any) -> Any:
    """Read one of the options of the `Literal` type `kind`."""
    options = typing.get_args(kind)
    if value not in options:
        raise ValueError(f"{show(value)} is not known; {suggest(str(value), map(str, options))}")
    return value
