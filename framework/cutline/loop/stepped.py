"""A line whose caller does the planning, in its own thread and with no deadline."""

import math
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import attrs

from cutline.engine.legality import plan_fault
from cutline.engine.plan import Plan
from cutline.engine.scene import Scene
from cutline.engine.window import Window
from cutline.errors import InputError
from cutline.jobs.job import Job
from cutline.loop.deadline import Guard
from cutline.loop.decider import Decider, Outcome, Progress
from cutline.loop.decision import Decision
from cutline.loop.horizon import Line
from cutline.model import Stock
from cutline.pricing.base import Quote

T = TypeVar("T")


class _NoGuard(Guard):
    """Runs each call in the caller's thread, with no deadline."""

    def __init__(self) -> None:
        self.stop = _nothing  # type: ignore[assignment]

    def call(self, function: Callable[[], T], deadline: float) -> T:
        return function()


def _nothing() -> None:
    """There is no thread to stop."""


class _WindowOnly(Decider):
    """It prices and scores a window, and leaves its plan empty."""

    _guard_type = _NoGuard

    def _plan(self, scene: Scene, quote: Quote, progress: Progress) -> tuple[Window, Plan]:
        return self._window(scene, quote, progress), Plan(())


class SteppedLine(Line):
    """Cuts `stocks` as a run does, but stops at each window until `cut` is given its plan.

    A failure of the adapter or the pricing rule is raised, as under `run.strict`.

    Attributes:
        taken: The decisions so far.
    """

    _decider_type = _WindowOnly

    def __init__(self, job: Job, stocks: Sequence[Stock]) -> None:
        announced = None not in job.lengths()
        self._stocks = stocks
        self._lengths = [stock.length if announced else None for stock in stocks]
        settings = attrs.evolve(job.settings, deadline=math.inf, strict=True)
        super().__init__(attrs.evolve(job, settings=settings), self._lengths, fixed=True)
        self.taken: list[Decision] = []
        self._waiting: tuple[Scene, Outcome, float] | None = None
        self._advance()

    @property
    def window(self) -> Window | None:
        """The window that waits for its plan, or None once all the stock is cut."""
        return self._waiting[1].window if self._waiting else None

    def cut(self, plan: Plan) -> None:
        """Commit `plan` for the waiting window, and go on to the next."""
        assert self._waiting
        scene, outcome, started = self._waiting
        if fault := plan_fault(outcome.window, plan):
            raise InputError(f"an illegal plan: {fault}")
        self.taken.append(self._carry_out(scene, attrs.evolve(outcome, plan=plan), started))
        self._advance()

    def _advance(self) -> None:
        """Run on until a window needs a plan, or the stock ends."""
        self._waiting = None
        while True:
            started = time.perf_counter()
            upcoming = self._next_scene(now=False)
            if isinstance(upcoming, Scene):
                outcome = self._decider.decide(upcoming, self._pricing_memory, self._stackers)
                if not outcome.plan.steps:
                    self._waiting = upcoming, outcome, started
                    return
                self.taken.append(self._carry_out(upcoming, outcome, started))
            elif upcoming is not None:
                self.taken.append(upcoming)
            elif self.track is not None and self.track.length is None:
                self.close()
            elif self.opened < len(self._stocks):
                stock = self._stocks[self.opened]
                self.open(stock.name, self._lengths[self.opened])
                self.scan(stock.length, stock.defects)
            else:
                return
