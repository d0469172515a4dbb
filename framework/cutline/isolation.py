"""Run a third party's planner in a process of its own, where it can be killed.

A thread cannot be abandoned while it holds the interpreter lock, as compiled code does by default,
and a crash in compiled code would take the line down with it.
"""

import contextlib
import pickle
import sys
import threading
import time
import weakref
from typing import Any

from cutline import children
from cutline.planners.base import Planner
from cutline.window import Window


def is_ours(method: object) -> bool:
    return type(method).__module__.partition(".")[0] == "cutline"


def needs_isolation(planner: Planner) -> bool:
    """True for a planner that is not ours and that another process could import."""
    if is_ours(planner) or type(planner).__module__ == "__main__":
        return False
    try:
        pickle.dumps(planner)
    except Exception:
        return False
    return True


class _Child:
    """One process. It is ready once it has loaded the planner and warmed it up."""

    def __init__(self, planner: Planner, rehearsal: Window) -> None:
        self.started = time.monotonic()
        self.ready = threading.Event()
        self.loaded = False
        self.process = children.start(__name__)
        self.kill = weakref.finalize(self, children.end, self.process)
        threading.Thread(target=self._prepare, args=(planner, rehearsal), daemon=True).start()

    def _prepare(self, planner: Planner, rehearsal: Window) -> None:
        with contextlib.suppress(Exception):  # a planner that fails here will fail when it counts
            self._send(sys.path)
            self.loaded = self.ask(planner)
            self.ask(rehearsal)
        self.ready.set()

    def _send(self, message: object) -> None:
        assert self.process.stdin
        self.process.stdin.write(pickle.dumps(message))
        self.process.stdin.flush()

    def ask(self, message: object) -> Any:
        assert self.process.stdout
        try:
            self._send(message)
            answer, error = pickle.load(self.process.stdout)
        except (OSError, EOFError, ValueError):
            self.kill()
            raise RuntimeError("its process ended") from None
        if error:
            raise RuntimeError(error)
        return answer


class Isolated:
    """A planner in a child process, started again after it hangs or dies."""

    def __init__(self, planner: Planner, rehearsal: Window, patience: float) -> None:
        self._planner, self._rehearsal, self._patience = planner, rehearsal, patience
        self._child = _Child(planner, rehearsal)
        self._asked = False
        finished = self._child.ready.wait(patience)
        self.usable = self._child.loaded or not finished
        """False if the child could not import the planner."""

    def plan(self, window: Window) -> Any:
        child = self._child
        child.ready.wait()
        self._asked = True
        return child.ask(window)

    def recover(self, overran: bool) -> None:
        """After a failed call, replace the process, unless it lives and is idle or warming up."""
        child = self._child
        stuck = (
            self._asked
            if child.ready.is_set()
            else time.monotonic() - child.started > self._patience
        )
        if (overran and stuck) or child.process.poll() is not None:
            child.kill()
            self._child, self._asked = _Child(self._planner, self._rehearsal), False

    def stop(self) -> None:
        self._child.kill()


def serve() -> None:
    """The child's side: a planner, a window to warm up on, then windows until the pipe closes."""
    answers = children.answer_stream()
    planner, warm = None, False
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            message = pickle.load(sys.stdin.buffer)
            if planner is None:
                planner, answer = message, True
            elif warm:
                answer = planner.plan(message)
            else:
                warm = True
                answer = planner.warm_up(message)
            reply = pickle.dumps((answer, None))
        except (Exception, SystemExit) as error:
            reply = pickle.dumps((None, f"{type(error).__name__}: {error}"))
        answers.write(reply)
        answers.flush()
