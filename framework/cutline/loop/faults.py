"""Tells the user when a planner, a pricing rule or an adapter fails."""

import logging
import traceback
from collections import Counter

from cutline.errors import show
from cutline.jobs.job import Job
from cutline.loop.deadline import OverrunError
from cutline.terminal import debugging

_FIRST_WARNINGS = 5
"""So many failures of one method each give a warning."""
_THEN_EVERY = 100
"""After those, one failure in so many gives a warning."""

log = logging.getLogger(__name__)


class MethodError(RuntimeError):
    """Under `run.strict`, a planner, a pricing rule or an adapter failed."""


class BadAnswerError(Exception):
    """A method returned something unusable.

    The message must read well after the word "returned".
    """


class Faults:
    """Warns of failures, and keeps those of the current decision."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._counts = Counter[str]()
        self._current: list[str] = []
        self.adapter = f"adapter {show(job.file.data.get('adapter'))}"
        """The job's adapter, as messages name it."""

    def report(self, stock: int, x: int, who: str, error: BaseException, remedy: str) -> None:
        """Warn that `who` failed at `x` of the stock with that number, or end a strict run."""
        job = self._job
        place = job.grid.text(x)
        if stock > 1:
            place += f" of {job.adapter.stock_word} number {stock}"
        late = isinstance(error, OverrunError)
        if job.settings.strict and not late:
            raise MethodError(f"at {place}, {who} {_describe(error)}") from error
        fault = f"{who} {_describe(error)}; {remedy}"
        if fault not in self._current:
            self._current.append(fault)
        self._counts[who] += 1
        count = self._counts[who]
        if count > _FIRST_WARNINGS and count % _THEN_EVERY:
            return
        if count == _FIRST_WARNINGS:
            fault += f" (from here on, every {_THEN_EVERY}th is shown)"
        if debugging() and not late:
            fault += "\n" + "".join(traceback.format_exception(error)).rstrip()
        log.warning("at %s, %s", place, fault)

    def take(self) -> str | None:
        """Return and forget all that went wrong since the last call, or None if nothing did."""
        text = ". Also, ".join(self._current)
        self._current.clear()
        return text or None


def _describe(error: BaseException) -> str:
    if isinstance(error, OverrunError):
        return "overran the deadline"
    if isinstance(error, BadAnswerError):
        return f"returned {error}"
    return f"raised {type(error).__name__}: {error}"
