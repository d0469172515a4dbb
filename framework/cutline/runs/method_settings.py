"""A method's settings as JSON data, so that a result says exactly what cut it."""

import dataclasses
import hashlib
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import attrs
import numpy as np

_LARGEST_WHOLE = 100
"""An array with more entries is recorded by its checksum."""
_DEEPEST = 20
"""Objects may refer to each other in a circle, so what lies deeper is only named."""


def fields_of(settings: Any, depth: int = 0) -> dict[str, Any]:
    """Return the fields of an attrs class or dataclass as JSON data, whatever their types."""
    names = []
    if attrs.has(type(settings)):
        names = [field.name for field in attrs.fields(type(settings))]
    elif dataclasses.is_dataclass(type(settings)):
        names = [field.name for field in dataclasses.fields(settings)]
    return {name: _recorded(getattr(settings, name), depth + 1) for name in names}


def _recorded(value: Any, depth: int) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if depth > _DEEPEST:
        return type(value).__name__
    if isinstance(value, np.ndarray):
        if value.size <= _LARGEST_WHOLE or value.dtype.hasobject:
            return _recorded(value.tolist(), depth + 1)
        checksum = hashlib.sha256(value.tobytes()).hexdigest()
        return {"shape": list(value.shape), "dtype": value.dtype.str, "sha256": checksum}
    if isinstance(value, Mapping):
        return {str(name): _recorded(each, depth + 1) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_recorded(each, depth + 1) for each in value]
    if attrs.has(type(value)) or dataclasses.is_dataclass(type(value)):
        return fields_of(value, depth)
    return value.as_posix() if isinstance(value, PurePath) else str(value)
