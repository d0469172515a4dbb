"""The queue that takes the operator's messages from the web thread to the thread that cuts."""

import threading
from collections import deque
from collections.abc import Mapping
from concurrent.futures import Future
from typing import Any

Answer = Future[str | None]
"""Why a message was refused, or None once it is in force and in the journal."""


class Inbox:
    """A thread-safe queue. Any thread may `put`, but only the cutting thread may `take`.

    Attributes:
        filled: A future that is done while a message waits, so that it can be awaited with others.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._messages: deque[tuple[Mapping[str, Any], Answer]] = deque()
        self.filled: Future[None] = Future()

    def put(self, message: Mapping[str, Any]) -> Answer:
        answer: Answer = Future()
        answer.set_running_or_notify_cancel()  # it holds even if the browser gives up on it
        with self._lock:
            self._messages.append((message, answer))
            if not self.filled.done():
                self.filled.set_result(None)
        return answer

    def take(self) -> tuple[Mapping[str, Any], Answer] | None:
        """The oldest message, if there is one."""
        with self._lock:
            if not self._messages:
                return None
            if len(self._messages) == 1:
                self.filled = Future()
            return self._messages.popleft()
