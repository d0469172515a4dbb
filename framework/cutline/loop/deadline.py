"""Call a function and stop waiting for it at a deadline."""

import ctypes
import queue
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")

_MOST_ABANDONED = 4
"""While this many abandoned threads still run, each further call counts as overrun at once."""


class OverrunError(Exception):
    """A call did not return before its deadline."""


class _Abandoned(BaseException):
    """Raised inside a call that is no longer awaited. No `except Exception` catches it."""


class _Worker:
    def __init__(self) -> None:
        self.calls: queue.SimpleQueue[Callable[[], Any] | None] = queue.SimpleQueue()
        self.answers: queue.SimpleQueue[tuple[Any, BaseException | None]] = queue.SimpleQueue()
        self.thread = threading.Thread(target=self._serve, name="cutline-decision", daemon=True)
        self.thread.start()

    def _serve(self) -> None:
        try:
            while call := self.calls.get():
                try:
                    self.answers.put((call(), None))
                except (Exception, SystemExit) as error:
                    self.answers.put((None, error))
                del call
        except _Abandoned:
            pass

    def abandon(self) -> None:
        """Interrupt the call.

        Python code stops at its next instruction, and compiled code when it returns.
        """
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(self.thread.ident or 0), ctypes.py_object(_Abandoned)
        )
        self.calls.put(None)


class Guard:
    """Runs calls on a worker thread, and replaces that thread when a call overruns its deadline."""

    def __init__(self) -> None:
        self._abandoned: list[threading.Thread] = []
        self._start()

    def _start(self) -> None:
        self._worker = _Worker()
        self.stop = weakref.finalize(self, self._worker.calls.put, None)

    def call(self, function: Callable[[], T], deadline: float) -> T:
        """Return what `function` returns, or raise what it raises.

        Raise `OverrunError` if `time.monotonic` reaches `deadline` first.
        """
        if len(self._abandoned) >= _MOST_ABANDONED:
            self._abandoned = [thread for thread in self._abandoned if thread.is_alive()]
            if len(self._abandoned) >= _MOST_ABANDONED:
                raise OverrunError
        if (timeout := deadline - time.monotonic()) <= 0:
            raise OverrunError
        self._worker.calls.put(function)
        try:
            result, error = self._worker.answers.get(timeout=min(timeout, threading.TIMEOUT_MAX))
        except (queue.Empty, KeyboardInterrupt) as cause:
            self._worker.abandon()
            self._abandoned.append(self._worker.thread)
            self.stop.detach()
            self._start()
            raise (OverrunError() if isinstance(cause, queue.Empty) else cause) from None
        if isinstance(error, SystemExit):
            raise RuntimeError("it tried to exit the program")
        if error is not None:
            raise error
        return result  # type: ignore[no-any-return]
