"""Registers the `paper` adapter and its benchmark jobs."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.paper.adapter import Paper

    return {"paper": Paper}


@hookimpl
def cutline_benchmarks() -> Mapping[str, object]:
    from cutline_adapters.paper.benchmark import FAMILIES

    return FAMILIES
