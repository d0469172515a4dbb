"""Turns a journal into the usual result files, and checks such files against it."""

from cutline.live.exporting.commands import export, verify_export

__all__ = ["export", "verify_export"]
