"""Registers the `buns` adapter."""

from collections.abc import Mapping

from cutline import hookimpl


@hookimpl
def cutline_adapters() -> Mapping[str, type]:
    from cutline_adapters.buns.adapter import Buns

    return {"buns": Buns}
