"""Registers the `float-glass` adapter."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.float_glass.adapter import FloatGlass

    return {"float-glass": FloatGlass}
