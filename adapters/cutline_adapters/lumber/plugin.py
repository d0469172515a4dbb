"""Registers the `lumber` adapter."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.lumber.adapter import Lumber

    return {"lumber": Lumber}
