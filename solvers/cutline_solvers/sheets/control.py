"""How a running search is watched and stopped, and what it hands back."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

from attrs import define, field

from .docks import Ints


class Found(NamedTuple):
    layout: Ints
    proven_optimal: bool = False


@define
class Control:
    """Shared by the threads of one search. Its clock starts when it is made."""

    seed: int = 0
    time_limit: float | None = None
    share_done: float = 0.0
    interrupted: bool = False
    time_limit_hit: bool = False
    _start: float = field(factory=time.monotonic, init=False)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def stopped(self) -> bool:
        """Searches ask this only with work still to do, so `time_limit_hit` means really hit."""
        if self.time_limit is not None and self.seconds >= self.time_limit:
            self.time_limit_hit = True
        return self.interrupted or self.time_limit_hit


def supervise(
    search: Callable[[], Found], control: Control, progress: Callable[[float, float], None] | None
) -> Found:
    """Run `search` in a thread, so that Ctrl-C lands here and the search can finish in order."""
    with ThreadPoolExecutor(1) as executor:
        running = executor.submit(search)
        try:
            while not wait([running], timeout=0.1).done:
                if progress:
                    limit = control.time_limit
                    progress(min(control.seconds / limit if limit else control.share_done, 1), 1)
        except BaseException as error:
            control.interrupted = True
            if not isinstance(error, KeyboardInterrupt):
                raise
        return running.result()
