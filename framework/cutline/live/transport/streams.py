"""Carries the protocol over standard input and output, and stops the process cleanly."""

import contextlib
import ctypes
import errno
import io
import logging
import os
import select
import signal
import stat
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from types import TracebackType
from typing import IO, Any, Self, TypeVar, cast

T = TypeVar("T")

MAX_LINE_BYTES = 4 * 2**20
_GRACE_SECONDS = 2.0
STALL_SECONDS = 10.0
"""A controller that takes none of our output for this long has stopped reading."""

log = logging.getLogger(__name__)


class _Stop(KeyboardInterrupt):
    """Ends the block of a `Shutdown`. Code that tidies up after Ctrl-C does so for this too."""


class Shutdown:
    """A context manager whose block ends quietly on SIGTERM, Ctrl-C or a closed output.

    A signal ends the block at once, except inside `finishing`.
    """

    def __init__(self) -> None:
        self._asked = False
        self._finishing = False
        self._over = threading.Event()
        self._before: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGTERM, signal.SIGINT):
                self._before[number] = signal.signal(number, self._signalled)
        return self

    def __exit__(
        self, _: object, error: BaseException | None, traceback: TracebackType | None
    ) -> bool:
        self._over.set()
        for number, handler in self._before.items():
            signal.signal(number, handler or signal.SIG_DFL)
        # Compilers and drivers may wrap the interruption in an error of their own.
        wrapped = self._asked and not self._finishing and error is not None
        return isinstance(error, _Stop) or wrapped

    def _signalled(self, number: int, _: object) -> None:
        if self._over.is_set():
            return
        first = not self._asked
        self._asked = True
        if first:
            threading.Thread(target=self._repeat_signal, args=(number,), daemon=True).start()
        if not (first and self._finishing):
            raise _Stop

    def _repeat_signal(self, number: int) -> None:
        """Signal again, in case the work in hand is stuck, as on a pipe that nobody reads."""
        while not self._over.wait(_GRACE_SECONDS):
            if not hasattr(signal, "pthread_kill"):
                os._exit(0)  # Windows cannot interrupt it. All that was sent is stored.
            signal.pthread_kill(threading.main_thread().ident or 0, number)

    @contextlib.contextmanager
    def finishing(self) -> Iterator[None]:
        """Give the work in this block a few seconds to finish if a signal arrives."""
        self._finishing = True
        yield
        self._finishing = False
        if self._asked:
            raise _Stop


def in_background(work: Callable[[], T]) -> Future[T]:
    """Run `work` on a daemon thread. Unlike an executor's thread, it cannot delay the exit."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name="cutline-background", daemon=True).start()
    return future


def protocol_input() -> IO[bytes]:
    """Open standard input a second time.

    Python aborts at exit if a thread still waits on `sys.stdin` itself.
    """
    try:
        return os.fdopen(sys.stdin.fileno(), "rb", closefd=False)
    except OSError:  # replaced by a stream in memory
        return sys.stdin.buffer


def read_lines(source: IO[bytes]) -> Iterator[bytes]:
    """Yield each line as it arrives. A line over the limit is cut to the limit plus one byte."""
    with contextlib.suppress(ConnectionError):  # how a socket closes with replies unread
        while line := source.readline(MAX_LINE_BYTES + 1):
            rest = line
            while rest and not rest.endswith(b"\n"):
                rest = source.readline(2**20)
            yield line


def write_all(sink: IO[bytes], data: bytes) -> None:
    """Write and flush. If the reader has gone, end the block of the enclosing `Shutdown`."""
    try:
        while data:
            data = data[sink.write(data) or 0 :]
        sink.flush()
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        if isinstance(error, ConnectionError) or error.errno == errno.EINVAL:
            raise _Stop from None
        raise


def watched(sink: IO[bytes]) -> IO[bytes]:
    """Wrap a pipe or a socket so that a warning is logged when its reader stops reading."""
    try:
        mode = os.fstat(sink.fileno()).st_mode
    except (OSError, AttributeError):  # a stream in memory
        return sink
    if sys.platform == "win32" or not (stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode)):
        return sink
    return cast(IO[bytes], _Watched(sink, drops=stat.S_ISSOCK(mode)))


class _Watched(io.RawIOBase):
    """An output that notices a stalled reader.

    The reader of a socket is dropped, since it can connect again. The reader of a pipe cannot, so
    the line waits for it.
    """

    def __init__(self, sink: IO[bytes], drops: bool) -> None:
        self._sink = sink
        self._drops = drops
        self._room = select.poll()
        self._room.register(sink, select.POLLOUT)

    def write(self, data: Any) -> int:
        if not self._room.poll(1000 * STALL_SECONDS):
            fate = "it is dropped" if self._drops else "nothing is cut until it does"
            log.warning("the controller has read nothing for %g s; %s", STALL_SECONDS, fate)
            if self._drops:
                raise ConnectionAbortedError
            self._room.poll()
            log.info("The controller is reading again")
        written = self._sink.write(data[: select.PIPE_BUF])  # more than this could block
        self._sink.flush()
        return written


@contextlib.contextmanager
def protocol_output() -> Iterator[IO[bytes]]:
    """Reserve standard output for the protocol.

    Whatever Python or compiled code prints meanwhile goes to standard error.
    """
    with contextlib.ExitStack() as stack:
        stdout = sys.stdout
        try:
            public = stdout.fileno()
        except OSError:  # replaced by a stream in memory
            sink: IO[bytes] = stdout.buffer
        else:
            sink = stack.enter_context(os.fdopen(os.dup(public), "wb", buffering=0))
            os.dup2(2, public)
            stack.callback(os.dup2, sink.fileno(), public)
            stack.callback(_flush_buffers, stdout)
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        yield sink


def _flush_buffers(stdout: IO[str]) -> None:
    """Empty Python's and C's buffers while they still lead to standard error."""
    with contextlib.suppress(OSError, TypeError):
        stdout.flush()
        ctypes.CDLL(None).fflush(None)
