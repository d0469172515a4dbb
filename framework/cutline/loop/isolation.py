"""Run a third party's planner in a process of its own, where it can be killed.

A thread cannot be abandoned while it holds the interpreter lock, as compiled code does by default,
and a crash in compiled code would take the line down with it.
"""

import contextlib
import pickle
import threading
import time
from typing import Any

from cutline.engine.window import Window
from cutline.loop.children import Child
from cutline.planners.base import Planner


def is_built_in(method: object) -> bool:
    """Whether a planner or pricing rule ships with the framework."""
    return type(method).__module__.partition(".")[0] == "cutline"


def needs_isolation(planner: Planner) -> bool:
    """Whether the planner is a third party's, and another process could import it."""
    if is_built_in(planner) or type(planner).__module__ == "__main__":
        return False
    try:
        pickle.dumps(planner)
    except Exception:
        return False
    return True


class _PlannerProcess(Child):
    """A child process that is ready once it has loaded the planner and warmed it up."""

    def __init__(self, planner: Planner, warm_up_window: Window) -> None:
        super().__init__(f"{__name__}:_answer")
        self.started = time.monotonic()
        self.ready = threading.Event()
        self.loaded = False
        threading.Thread(target=self._prepare, args=(planner, warm_up_window), daemon=True).start()

    def _prepare(self, planner: Planner, warm_up_window: Window) -> None:
        with contextlib.suppress(Exception):  # a planner that fails here will fail when it counts
            self.ask(("load", planner))
            self.loaded = True
            self.ask(("warm_up", warm_up_window))
        self.ready.set()


class IsolatedPlanner:
    """A planner in a child process, started again after it hangs or dies."""

    def __init__(self, planner: Planner, warm_up_window: Window, timeout: float) -> None:
        self._planner = planner
        self._warm_up_window = warm_up_window
        self._timeout = timeout
        self._child = _PlannerProcess(planner, warm_up_window)
        self._asked = False
        finished = self._child.ready.wait(timeout)
        self.usable = self._child.loaded or not finished
        """False if the child could not import the planner."""

    def plan(self, window: Window) -> Any:
        child = self._child
        child.ready.wait()
        self._asked = True
        plan = child.ask(("plan", window))
        self._asked = False
        return plan

    def recover(self, overran: bool) -> None:
        """After a failed call, replace the process if it has died or is stuck."""
        child = self._child
        stuck = (
            self._asked
            if child.ready.is_set()
            else time.monotonic() - child.started > self._timeout
        )
        if (overran and stuck) or not child.alive:
            child.end()
            self._child = _PlannerProcess(self._planner, self._warm_up_window)
            self._asked = False

    def stop(self) -> None:
        self._child.end()


_hosted: list[Planner] = []
"""The one planner of a child process. It stays empty in the parent."""


def _answer(message: tuple[str, Any]) -> Any:
    """The child's side: load a planner, or call one of its methods."""
    request, argument = message
    return _hosted.append(argument) if request == "load" else getattr(_hosted[0], request)(argument)
