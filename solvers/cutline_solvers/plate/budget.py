"""How much time, work and memory a search may still use."""

import math
import time


class Budget:
    """Counts a search's steps, and remembers which limit ended it."""

    def __init__(self, seconds: float | None, steps: int | None, megabytes: float) -> None:
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._step_limit = math.inf if steps is None else steps
        self.bytes = int(megabytes * 2**20)
        self.steps = 0
        self.stopped_by: str | None = None

    def stop(self, limit: str) -> None:
        """End the search, unless another limit already has."""
        self.stopped_by = self.stopped_by or limit

    def spent(self) -> bool:
        """Say whether the search must end now. Ask only while there is work left to do."""
        if self.steps >= self._step_limit:
            self.stop("step_limit")
        elif time.monotonic() >= self._deadline:
            self.stop("time_limit")
        return self.stopped_by is not None
