"""When a search gives up: after a count of work, or at a time limit if there is one."""

import math
import time

from attrs import define


@define
class Effort:
    """Work is counted from the sizes of the models solved, so it repeats on any machine."""

    work: float
    deadline: float = math.inf
    timed_out: bool = False

    def seconds(self) -> float | None:
        """The time left for a solver, or None without a limit."""
        if self.deadline == math.inf:
            return None
        return max(self.deadline - time.monotonic(), 0.01)

    def check_clock(self, margin: float = 0.0) -> None:
        """Note whether time has run out. A solver may stop `margin` seconds early."""
        self.timed_out = self.timed_out or time.monotonic() + margin >= self.deadline

    def spent(self) -> bool:
        self.check_clock()
        return self.timed_out or self.work <= 0
