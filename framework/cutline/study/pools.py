"""Where runs happen: in local processes, on a Dask cluster or in this process."""

import contextlib
import io
import logging
import os
import pickle
import queue
import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from types import FunctionType
from typing import Any, Protocol

from cutline.errors import InputError, show
from cutline.loop.children import Child, DiedError
from cutline.study.worker import Outcome, Task, execute, failure

_CONNECT_SECONDS = 10
"""How long to wait for a Dask scheduler to answer."""

log = logging.getLogger(__name__)


class Pool(Protocol):
    def capacity(self) -> int:
        """How many runs to have under way."""

    def submit(self, task: Task) -> Future[Outcome]:
        """Start a run. A failed run is an outcome: the future raises only if the pool is lost."""

    def close(self) -> None:
        """Abandon whatever is under way."""


@contextlib.contextmanager
def open_pool(workers: int | None, scheduler: str | None) -> Iterator[Pool]:
    pool: Pool
    if scheduler is not None:
        pool = _Cluster(scheduler)
    else:
        pool = _Here() if workers == 0 else _Processes(workers or _cores())
    with contextlib.closing(pool):
        yield pool


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _settled(outcome: Outcome) -> Future[Outcome]:
    future: Future[Outcome] = Future()
    future.set_result(outcome)
    return future


class _Here:
    """A pool that cuts in this process."""

    def capacity(self) -> int:
        return 1

    def submit(self, task: Task) -> Future[Outcome]:
        return _settled(execute(task))

    def close(self) -> None:
        pass


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        if isinstance(value, type | FunctionType) and value.__module__ == "__main__":
            raise pickle.PicklingError("another process has another `__main__`")
        return (Path, (value.as_posix(),)) if isinstance(value, Path) else NotImplemented


def portable(task: object) -> bytes:
    """A pickle that loads on any system: Linux cannot make a `WindowsPath`, nor the reverse."""
    buffer = io.BytesIO()
    _Pickler(buffer).dump(task)
    return buffer.getvalue()


class _Remote:
    """A pool of other processes. A task is sent as bytes, so a bad pickle fails only its run."""

    def submit(self, task: Task) -> Future[Outcome]:
        try:
            message = portable(task)
        except Exception:  # a method of a notebook or script exists only here
            return _settled(execute(task))
        return self._send(message)

    def _send(self, message: bytes) -> Future[Outcome]:
        raise NotImplementedError


class _Processes(_Remote):
    """A pool of local child processes, with a thread that waits on each."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._threads = ThreadPoolExecutor(count)
        self._idle: queue.SimpleQueue[Child] = queue.SimpleQueue()
        self._started: list[Child] = []

    def capacity(self) -> int:
        return self._count

    def _send(self, message: bytes) -> Future[Outcome]:
        if self._idle.empty():
            environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
            self._started.append(Child("cutline.study.worker:execute", environment))
            self._idle.put(self._started[-1])
        return self._threads.submit(self._ask, self._idle.get(), message)

    def _ask(self, child: Child, message: bytes) -> Outcome:
        try:
            outcome: Outcome = child.ask(message)
        except DiedError as error:
            return {"error": f"the worker process died, with exit code {error.exit_code}"}
        except RuntimeError as error:
            outcome = {"error": str(error)}
        self._idle.put(child)
        return outcome

    def close(self) -> None:
        for child in self._started:
            child.end()
        self._threads.shutdown(cancel_futures=True)


class _Cluster(_Remote):
    """A pool on a Dask cluster. The scheduler gives a lost worker's runs to the others."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'cutline[dask]'") from None
        try:
            if not address.strip():
                raise ValueError("the address is empty")
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler at {show(address)}: {error}") from None
        self._address = address
        self._killed = distributed.KilledWorker
        if not self._client.nthreads():
            log.warning("the scheduler has no workers yet; waiting for one")

    def capacity(self) -> int:
        # Twice the threads, so that no worker waits for the network between runs.
        return 2 * max(1, int(sum(self._client.nthreads().values())))

    def _send(self, message: bytes) -> Future[Outcome]:
        future: Future[Outcome] = Future()

        def settle(remote: Any) -> None:
            try:
                future.set_result(remote.result())
            except self._killed:
                future.set_result({"error": "every worker that took this run died"})
            except BaseException as error:
                lost = f"lost the Dask cluster at {self._address} ({failure(error)['error']})"
                future.set_exception(ConnectionError(f"{lost}; finished runs are kept"))

        self._client.submit(execute, message, pure=False).add_done_callback(settle)
        return future

    def close(self) -> None:
        # A client that has lost its scheduler logs a traceback here; our error has said it all.
        noisy = logging.getLogger("distributed.client")
        was = noisy.disabled
        noisy.disabled = True
        try:
            self._client.close()
        finally:
            noisy.disabled = was
