"""The one way to stop a search: at a time limit, after a count of work, or on Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

from attrs import define, field

TIME_LIMIT = "time_limit"
STEP_LIMIT = "step_limit"
MEMORY_LIMIT = "memory_limit"
INTERRUPT = "interrupt"

_Answer = TypeVar("_Answer")


@define
class Budget:
    """What a search may still use, and why it ended. The clock starts when the budget is made.

    A search counts its work in `steps`, in a unit that it chooses. A limit on steps gives the same
    result on every machine, which a limit on time does not.
    """

    time_limit: float | None = None
    step_limit: float | None = None
    bytes: int = 0
    """The memory that the search may use. The search itself must check this limit."""
    steps: float = field(default=0, init=False)
    share_done: float = field(default=0.0, init=False)
    """The search's own estimate of its progress, from 0 to 1. It is shown without a time limit."""
    stopped_by: str | None = field(default=None, init=False)
    hurried: bool = field(default=False, init=False)
    """True if a budget from `portion` ran out of time, so that the result may not repeat."""
    _start: float = field(factory=time.monotonic, init=False)
    _interrupt: threading.Event = field(factory=threading.Event, init=False)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def steps_left(self) -> float:
        return math.inf if self.step_limit is None else self.step_limit - self.steps

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    def seconds_left(self) -> float | None:
        """The time to give an outside solver, which is never 0. None stands for no limit."""
        if self.interrupted:
            return 0.01
        return None if self.time_limit is None else max(self.time_limit - self.seconds, 0.01)

    def part(self, time_limit: float | None, step_limit: float | None) -> "Budget":
        """Return a separate budget that the same Ctrl-C ends.

        Unlike with `portion`, its limits are given outright, and its steps do not count here.
        """
        part = Budget(time_limit, step_limit, self.bytes)
        part._interrupt = self._interrupt
        return part

    @contextmanager
    def portion(self, share: float, most_steps: float = math.inf) -> Iterator["Budget"]:
        """Yield a budget with a `share` of the time and steps left. Its steps count here too."""
        seconds = None if self.time_limit is None else share * (self.time_limit - self.seconds)
        steps = min(share * self.steps_left, most_steps)
        part = self.part(seconds, None if steps == math.inf else steps)
        try:
            yield part
        finally:
            self.steps += part.steps
            self.hurried |= part.hurried or part.stopped_by == TIME_LIMIT

    def stop(self, cause: str) -> None:
        """End the search, unless something else already has."""
        self.stopped_by = self.stopped_by or (INTERRUPT if self.interrupted else cause)

    def check_clock(self, margin: float = 0.0) -> None:
        """Note whether time has run out. An outside solver may stop `margin` seconds early."""
        if self.time_limit is not None and self.seconds + margin >= self.time_limit:
            self.stop(TIME_LIMIT)

    def spent(self) -> bool:
        """Whether the search must end now.

        Ask only while work is left, because a yes is recorded as the cause of the stop.
        """
        if self.interrupted:
            self.stop(INTERRUPT)
        elif self.steps_left <= 0:
            self.stop(STEP_LIMIT)
        self.check_clock()
        return self.stopped_by is not None

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Make `spent` true on Ctrl-C. A second Ctrl-C raises `KeyboardInterrupt` as usual.

        This does nothing outside the main thread, or if the program handles Ctrl-C itself.
        """
        usual = signal.default_int_handler
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not usual:
            yield
            return

        def interrupt(*_: object) -> None:
            signal.signal(signal.SIGINT, usual)
            self._interrupt.set()

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)

    def watch(
        self, search: Callable[[], _Answer], progress: Callable[[float, float], None] | None
    ) -> _Answer:
        """Run `search` in a thread, while this thread handles Ctrl-C and reports to `progress`."""
        with self.interruptible(), ThreadPoolExecutor(1) as executor:
            running = executor.submit(search)
            try:
                while not wait([running], timeout=0.1).done:
                    if progress:
                        limit = self.time_limit
                        progress(min(self.seconds / limit if limit else self.share_done, 1), 1)
            except BaseException as error:
                asked_before = self.interrupted
                self._interrupt.set()
                if asked_before or not isinstance(error, KeyboardInterrupt):
                    raise
            return running.result()
