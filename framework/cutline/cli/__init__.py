"""The `cutline` command."""

from cutline.cli.app import main

__all__ = ["main"]
