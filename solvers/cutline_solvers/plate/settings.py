"""The choice of a method, and the limits on its time, memory and work."""

from attrs import frozen

from cutline.errors import InputError

DEFAULT_MEGABYTES = 1024
"""The search's tables may take this much memory by default."""
DEFAULT_STEPS = 250_000_000
"""This limit applies when no other is given. It is about a minute of work."""
MAX_DEPTH = 50
"""The paper's method may look at most this many cuts ahead."""


@frozen
class PaperMethod:
    """These are the settings of the paper's heuristic. The defaults are from its experiments."""

    alpha: float = 0.1
    """A cut is searched only if its upper bounds beat the best value by this share."""
    beta: float = 0.1
    """A cut is searched only if its lower bounds are less than this share below the node's."""
    depth: int = 3
    """The search looks this many successive cuts ahead before it keeps the best."""

    def __attrs_post_init__(self) -> None:
        for name, low, high in (("alpha", 0, 1), ("beta", 0, 1), ("depth", 1, MAX_DEPTH)):
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name} must be from {low} to {high}, not {getattr(self, name)}")


@frozen
class Settings:
    """The settings hold the arguments of `solve` that follow the plate."""

    method: PaperMethod | None = None
    time_limit: float | None = None
    memory_limit: float = DEFAULT_MEGABYTES
    step_limit: int | None = None

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.method, PaperMethod | None):
            raise InputError(f"method must be None or a PaperMethod, not {self.method!r}")
        for name in ("time_limit", "memory_limit", "step_limit"):
            limit = getattr(self, name)
            if limit is not None and not 0 < limit < 1e15:
                raise InputError(f"{name} must be above 0 and below 1e15, not {limit}")

    @property
    def steps(self) -> int | None:
        """The step limit in force. A count ends a run by default, so that it can be repeated."""
        return self.step_limit or (None if self.time_limit else DEFAULT_STEPS)
