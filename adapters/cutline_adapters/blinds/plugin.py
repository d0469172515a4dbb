"""Registers the `blinds` adapter."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.blinds.adapter import Blinds

    return {"blinds": Blinds}
