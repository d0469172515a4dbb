"""Registers the `paper` adapter."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.paper.adapter import Paper

    return {"paper": Paper}
