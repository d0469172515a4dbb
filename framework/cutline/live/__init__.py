"""The live line: scans in and cuts out, with a journal that survives any crash."""

from typing import TYPE_CHECKING

from cutline.lazy import lazy_exports

if TYPE_CHECKING:
    from cutline.live.exporting import export
    from cutline.live.scanner import simulate
    from cutline.live.server import serve
else:
    __getattr__ = lazy_exports(
        __name__, {"exporting": ["export"], "scanner": ["simulate"], "server": ["serve"]}
    )

__all__ = ["export", "serve", "simulate"]
