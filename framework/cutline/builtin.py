"""The planners, pricing rules and commands that ship with the framework."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any

from cutline.plugins import hookimpl

_PLANNERS = ("exact", "sampled", "greedy", "cbf", "enumerate", "genetic", "mip")
_PRICING = ("value", "shadow", "balance", "adaptive")


def _methods(package: str, names: tuple[str, ...]) -> dict[str, Any]:
    """Each method is the class `Name` in the module `name`."""
    modules = {name: importlib.import_module(f"cutline.{package}.{name}") for name in names}
    return {name: getattr(module, name.capitalize()) for name, module in modules.items()}


@hookimpl
def cutline_planners() -> Mapping[str, Any]:
    return _methods("planners", _PLANNERS)


@hookimpl
def cutline_pricing() -> Mapping[str, Any]:
    return _methods("pricing", _PRICING)


@hookimpl
def cutline_commands() -> Mapping[str, Callable[..., None]]:
    from cutline.cli import commands

    return {
        "run": commands.run,
        "verify": commands.verify,
        "generate": commands.generate,
        "plugins": commands.plugins,
    }
