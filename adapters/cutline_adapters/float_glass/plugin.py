"""Registers the `float-glass` adapter and its benchmark jobs."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.float_glass.adapter import FloatGlass

    return {"float-glass": FloatGlass}


@hookimpl
def cutline_benchmarks() -> Mapping[str, object]:
    from cutline_adapters.float_glass.benchmark import FAMILIES

    return FAMILIES
