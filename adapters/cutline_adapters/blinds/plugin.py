"""Registers the `blinds` adapter and its benchmark jobs."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.blinds.adapter import Blinds

    return {"blinds": Blinds}


@hookimpl
def cutline_benchmarks() -> Mapping[str, object]:
    from cutline_adapters.blinds.benchmark import FAMILIES

    return FAMILIES
