"""Registers the `lumber` adapter and its benchmark jobs."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.lumber.adapter import Lumber

    return {"lumber": Lumber}


@hookimpl
def cutline_benchmarks() -> Mapping[str, object]:
    from cutline_adapters.lumber.benchmark import FAMILIES

    return FAMILIES
