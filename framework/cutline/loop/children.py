"""A Python child process that answers one message at a time, as pickles over its standard streams.

`multiprocessing` would run the caller's script again in each child. `loky` does not, but a trial of
version 3.7 showed three other problems:

- Its worker lives on after the parent is killed with SIGKILL, so each crash of a live line would
  leave a process behind. Our child exits as soon as its standard input closes.

- When one worker dies, every call under way in its pool fails. A study must lose only that run.

- Its worker prints to the parent's standard output, which may carry the live protocol.

One pool for each worker, with a watchdog and a redirection in each, would mend these. That would
save little of this file, and add two dependencies.
"""

import contextlib
import faulthandler
import os
import pickle
import pkgutil
import queue
import signal
import subprocess
import sys
import threading
import traceback
import weakref
from collections.abc import Mapping
from typing import Any

from cutline.terminal import debugging

_BOOT = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve(sys.argv[1])"
)


class DiedError(RuntimeError):
    """The child ended without an answer."""

    def __init__(self, exit_code: int) -> None:
        super().__init__("its process ended")
        self.exit_code = exit_code


class Child:
    """A process that passes each message to the function `answerer`, given as `module:name`."""

    def __init__(self, answerer: str, environment: Mapping[str, str] | None = None) -> None:
        # -P, or a file in the working folder could stand in for `pickle`.
        command = [sys.executable, "-P", "-c", _BOOT, answerer]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)
        self._unsent = pickle.dumps(sys.path)
        self.end = weakref.finalize(self, _end, self._process)
        """Kill the process if it still runs, and release its pipes."""

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, message: object) -> Any:
        """Send a message and wait for its answer.

        Raise `RuntimeError` if the child raised an exception, and `DiedError` if it ended.
        """
        process = self._process
        assert process.stdin and process.stdout
        # Wrapped in bytes, a message that the child cannot load does not garble the next one.
        data = self._unsent + pickle.dumps(pickle.dumps(message))
        self._unsent = b""
        try:
            process.stdin.write(data)
            process.stdin.flush()
            answer, error = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.end()
            raise DiedError(process.wait()) from None
        if error:
            failure = RuntimeError(error)
            failure.add_note(f"In the child process:\n{answer}")
            raise failure
        return answer


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()


def serve(answerer: str) -> None:
    """The child's side: answer until standard input closes. Ctrl-C is left to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if debugging():
        faulthandler.enable()  # a crash in compiled code leaves no exception to send
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a method prints must not mix with the answers
    messages: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # even in the middle of an answer: nobody is waiting for it

    threading.Thread(target=listen, daemon=True).start()
    answer = pkgutil.resolve_name(answerer)
    while True:
        try:
            reply = pickle.dumps((answer(pickle.loads(messages.get())), None))
        except (Exception, SystemExit) as error:
            reply = pickle.dumps((traceback.format_exc(), f"{type(error).__name__}: {error}"))
        answers.write(reply)
        answers.flush()
