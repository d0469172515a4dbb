"""Registers the `buns` adapter and its benchmark jobs."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.buns.adapter import Buns

    return {"buns": Buns}


@hookimpl
def cutline_benchmarks() -> Mapping[str, object]:
    from cutline_adapters.buns.benchmark import FAMILIES

    return FAMILIES
