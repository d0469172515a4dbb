"""A study given as Python objects, turned into the keys that a study file would have."""

from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import Any

import attrs
import numpy as np

from cutline.errors import InputError, show
from cutline.jobs.direct import name_and_object
from cutline.planners.base import Planner
from cutline.pricing.base import Pricing

Objects = Mapping[tuple[str, str], Planner | Pricing | str]
"""Methods or their names, by their role, `planner` or `pricing`, and their label in the keys."""

_LONGEST_LABEL = 60
"""A method whose settings take more characters than this is numbered instead."""

_ROLES: tuple[tuple[str, str, type], ...] = (
    ("planner", "planners", Planner),
    ("pricing", "pricing", Pricing),
)


def as_keys(study: Mapping[str, Any]) -> tuple[dict[str, Any], Objects]:
    """The study as plain data, with a label in place of each planner and pricing rule."""
    keys = _plain(study)
    objects = {}
    listed = keys.get("methods")
    methods = [m for m in listed if isinstance(m, dict)] if isinstance(listed, list) else []
    for role, plural, kind in _ROLES:
        if isinstance(given := keys.get(plural), dict):
            for label, method in given.items():
                name_and_object(method, kind)
                objects[role, label] = method
            keys[plural] = list(given)
        own = keys[plural] if isinstance(keys.get(plural), list) else []
        places: list[tuple[Any, Any]] = [(own, index) for index in range(len(own))]
        places += [(method, role) for method in methods if role in method]
        labels = _labels([holder[place] for holder, place in places], kind)
        for (holder, place), label in zip(places, labels, strict=True):
            if not isinstance(holder[place], str):
                objects[role, label] = holder[place]
                holder[place] = label
    _refuse_objects(keys)
    return keys, objects


def _labels(methods: list[Any], kind: type) -> list[str]:
    """Label each method by its class, and by its settings or a number where that is not enough."""
    distinct = {each if isinstance(each, str) else id(each): each for each in methods}
    names = [str(name_and_object(each, kind)[0]) for each in distinct.values()]
    labels: dict[object, str] = {}
    for (key, method), name in zip(distinct.items(), names, strict=True):
        if not isinstance(method, str) and names.count(name) > 1:
            with_settings = repr(method)
            short = len(with_settings) <= _LONGEST_LABEL and "..." not in with_settings
            if attrs.has(type(method)) and short and with_settings.isprintable():
                name = with_settings
            if name in labels.values() or name in names:
                name = f"{name} {len(labels) + 1}"
        labels[key] = name
    return [labels[each if isinstance(each, str) else id(each)] for each in methods]


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items() if each is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, PurePath):
        return str(value)
    return [_plain(each) for each in value] if isinstance(value, list | tuple | range) else value


def _refuse_objects(value: Any, where: str = "") -> None:
    if isinstance(value, dict | list):
        parts: Iterable[tuple[Any, Any]] = (
            value.items() if isinstance(value, dict) else enumerate(value, start=1)
        )
        for name, each in parts:
            _refuse_objects(each, f"{where}.{name}".lstrip("."))
    elif not isinstance(value, str | int | float):
        raise InputError(f"study: {where}: expected text or a number, not {show(value)}")
