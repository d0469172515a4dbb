"""One job under test, with the runs that several checks share."""

import contextlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Self

from cutline.checks.structure import StructureError
from cutline.engine.scoring import section
from cutline.industry.adapter import Adapter
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.loop.decision import Decision
from cutline.loop.horizon import Line
from cutline.model import Stock
from cutline.plugins import hookimpl, registry
from cutline.runs.result import Result

Source = Path | str | Mapping[str, Any]

_STAND_IN = "adapter-under-test"
_SAMPLE_STOCKS = 6
"""The sample has this many stocks, where they are wholly visible."""
_SAMPLE_WINDOWS = 8
"""Of continuous stock, the sample has this many look-aheads."""
_DEADLINE = 120
"""The seconds per decision. It is long, so that a busy machine never causes a fall-back."""


def require(holds: object, advice: str) -> None:
    """Raise `AssertionError` unless `holds`. Unlike `assert`, it still works under `python -O`."""
    __tracebackhide__ = True
    if not holds:
        raise AssertionError(advice)


@contextlib.contextmanager
def as_failure() -> Iterator[None]:
    """Turn a `StructureError` into a failed check, since here the adapter is at fault."""
    try:
        yield
    except StructureError as error:
        raise AssertionError(str(error)) from None


class Trial:
    """A job under test. It loads lazily, so a faulty job fails tests and not their collection."""

    def __init__(self, source: Source, adapter: type[Adapter[Any]] | None) -> None:
        self._source = source
        self._adapter = adapter

    @classmethod
    def of_each(
        cls, sources: Source | Iterable[Source], adapter: type[Adapter[Any]] | None
    ) -> list[Self]:
        listed = [sources] if isinstance(sources, Path | str | Mapping) else list(sources)
        if not listed:
            raise ValueError("give at least one job to check")
        return [cls(source, adapter) for source in listed]

    def __repr__(self) -> str:
        if isinstance(self._source, Mapping):
            return str(self._source.get("adapter", "job"))
        return "/".join(Path(self._source).parts[-2:])

    def load(self, source: Source | None = None, **settings: Any) -> Job:
        """The job, or another for the same adapter, loaded afresh with `settings` for `[run]`."""
        changes = {f"run.{name}": value for name, value in settings.items()}
        with self._installed() as choice, as_failure():
            overrides = {"run.deadline": _DEADLINE, **changes, **choice}
            return load_job(self._source if source is None else source, overrides=overrides)

    @contextlib.contextmanager
    def _installed(self) -> Iterator[dict[str, str]]:
        if (adapter := self._adapter) is None:
            yield {}
            return
        hook = hookimpl(lambda: {_STAND_IN: adapter})
        registry().register(SimpleNamespace(cutline_adapters=hook), _STAND_IN)
        try:
            yield {"adapter": _STAND_IN}
        finally:
            registry().unregister(_STAND_IN)

    @cached_property
    def job(self) -> Job:
        return self.load()

    @cached_property
    def stocks(self) -> list[Stock]:
        with as_failure():
            return self.job.stocks()

    @cached_property
    def sample(self) -> list[Stock]:
        """The start of the job's stock, which keeps a check quick however long the job is."""
        look_ahead = self.job.problem.rules.look_ahead
        sample = []
        for stock in self.stocks[: 2 if look_ahead else _SAMPLE_STOCKS]:
            end = min(stock.length, _SAMPLE_WINDOWS * (look_ahead or stock.length))
            sample.append(Stock(stock.name, end, section(stock.defects, 0, end, stock.length)))
        return sample

    @cached_property
    def result(self) -> Result:
        """The result of cutting the sample."""
        return cut(self.load(), self.sample)


def cut(job: Job, stocks: Sequence[Stock], *, restart: tuple[int, Job] | None = None) -> Result:
    """Cut `stocks` without verifying, so that a check can name the cause of a faulty plan.

    With `restart`, the line is saved after that many decisions and goes on with that job.
    """
    lengths = [stock.length for stock in stocks]
    decisions: list[Decision] = []
    with contextlib.ExitStack() as lines:
        line = lines.enter_context(Line(job, lengths))
        for stock in stocks:
            line.open(stock.name, stock.length)
            line.scan(stock.length, stock.defects)
            while decision := line.decide():
                decisions.append(decision)
                if restart and restart[0] == len(decisions):
                    saved = through_json(line.save())
                    line = lines.enter_context(Line(restart[1], lengths))
                    line.restore(saved)
    return Result(job, tuple(stocks), tuple(decisions), line.problem, line.state)


def through_json(data: Any) -> Any:
    """`data` as it comes back from a file. Raises TypeError or ValueError if none can hold it."""
    return json.loads(json.dumps(data, allow_nan=False))


def require_json(data: Any, what: str) -> None:
    try:
        through_json(data)
    except (TypeError, ValueError) as error:
        raise AssertionError(
            f"{what} must be plain JSON data ({error}); use dicts, lists, text and Python numbers"
        ) from None
