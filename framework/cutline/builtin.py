"""The planners, pricing rules and commands that ship with the framework."""

from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

from cutline import planners, pricing
from cutline.plugins import hookimpl


def _methods(package: ModuleType) -> dict[str, Any]:
    """Each class that `package` exports, under its name in lower case."""
    return {name.lower(): getattr(package, name) for name in package.__all__}


@hookimpl
def cutline_planners() -> Mapping[str, Any]:
    return _methods(planners)


@hookimpl
def cutline_pricing() -> Mapping[str, Any]:
    from cutline.pricing.shadow import Bill

    return {**_methods(pricing), "bill": Bill}


@hookimpl
def cutline_commands() -> Mapping[str, Callable[..., None]]:
    from cutline.cli import commands

    return {
        "run": commands.run,
        "verify": commands.verify,
        "generate": commands.generate,
        "plugins": commands.plugins,
    }
