"""When a planner's own search must stop, for its plan to arrive before the deadline."""

import time

from cutline.engine.window import Window

_SHARE = 0.8
"""The share of the time left that a search may use. The rest is for building its plan."""


def stop_time(window: Window, time_limit: float | None = None) -> float:
    """When to stop, by `time.monotonic`: after `time_limit`, or most of the time left."""
    allowed = _SHARE * window.time_left()
    return time.monotonic() + (allowed if time_limit is None else min(allowed, time_limit))
