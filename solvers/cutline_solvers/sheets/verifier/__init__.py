"""Check a plan against its job, from coordinates alone. Nothing here is shared with a search."""

from .pieces import verify

__all__ = ["verify"]
