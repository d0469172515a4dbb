"""Cutline decides where to cut defective material while it moves past a scanner."""

from cutline.errors import InputError
from cutline.plugins import hookimpl

__version__ = "0.1.0"

__all__ = ["InputError", "hookimpl"]
