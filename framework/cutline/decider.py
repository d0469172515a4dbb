"""One decision: price, score and plan within the deadline, or cut with the fall-back."""

import contextlib
import json
import logging
import time
from functools import partial
from typing import Any

import attrs
import numpy as np
from attrs import frozen

from cutline.deadline import Guard, OverrunError
from cutline.isolation import Isolated, is_ours, needs_isolation
from cutline.job import Job
from cutline.legality import plan_fault
from cutline.planners.greedy import Greedy
from cutline.pricing.base import Quote
from cutline.pricing.value import Value
from cutline.scoring import score
from cutline.window import Plan, Scene, Window, open_window, usable_prices

_WARNINGS = 5

log = logging.getLogger(__name__)


@frozen(eq=False)
class Outcome:
    window: Window
    plan: Plan
    memory: Any
    fault: str | None
    """What went wrong with the pricing rule or the planner."""
    overran: bool


class Decider:
    """Asks a job's pricing rule and planner, and never lets either stop the line."""

    def __init__(self, job: Job, rehearsal: Scene) -> None:
        self._job, self._guard, self._faults = job, Guard(), 0
        self._isolated: Isolated | None = None
        window = self._window(rehearsal, Quote(rehearsal.worth))
        Greedy().plan(window)
        plan_fault(window, Greedy().plan(self._window(_ruined(rehearsal), Quote(rehearsal.worth))))
        patience = max(10.0, 20 * job.settings.deadline)
        if needs_isolation(job.planner):
            self._isolated = Isolated(job.planner, window, patience)
            if not self._isolated.usable:
                self._isolated.stop()
                self._isolated = None
        self._warm_up(job.pricing, rehearsal, patience)
        if self._isolated is None:
            self._warm_up(job.planner, window, patience)

    def _warm_up(self, method: Any, scene: Scene, patience: float) -> None:
        if is_ours(method):
            method.warm_up(scene)
            return
        with contextlib.suppress(Exception):  # it will fail again when it counts, and be reported
            self._guard.call(partial(method.warm_up, scene), time.monotonic() + patience)

    def stop(self) -> None:
        self._guard.stop()
        if self._isolated:
            self._isolated.stop()

    def decide(self, scene: Scene, memory: Any) -> Outcome:
        job, fault, overran = self._job, None, False
        try:
            # Half the time at most, so that a hung rule leaves the planner the rest.
            due = scene.due - scene.time_left() / 2
            # `value` does no work that could overrun, and the guard's thread costs time.
            plain = type(job.pricing) is Value
            ask = partial(self._quote, scene, memory)
            quote = ask() if plain else self._guard.call(ask, due)
        except Exception as error:
            quote, overran = Quote(scene.worth, memory), isinstance(error, OverrunError)
            fault = (
                f"pricing rule {job.settings.pricing!r} {_describe(error)}; plain values were used"
            )
        window = self._window(scene, quote)
        try:
            plan = self._guard.call(partial(self._plan, window), scene.due)
        except Exception as error:
            late = isinstance(error, OverrunError)
            plan, overran = attrs.evolve(Greedy().plan(window), status="fall-back"), overran or late
            fault = (
                f"planner {job.settings.planner!r} {_describe(error)}; the fall-back cut instead"
            )
            if self._isolated:
                self._isolated.recover(late)
        if fault:
            self._warn(scene, fault)
        return Outcome(window, plan, quote.memory, fault, overran)

    def _quote(self, scene: Scene, memory: Any) -> Quote:
        quote = self._job.pricing.quote(scene, memory)
        prices = np.asarray(quote.prices, dtype=float)
        if prices.shape != scene.worth.shape or not np.isfinite(prices).all():
            raise ValueError("it must give one finite price per product")
        if not is_ours(self._job.pricing):
            json.dumps([quote.memory, dict(quote.readings)], allow_nan=False)
        return Quote(prices, quote.memory, quote.readings)

    def _plan(self, window: Window) -> Plan:
        plan: Plan = (self._isolated or self._job.planner).plan(window)
        if fault := plan_fault(window, plan):
            raise _IllegalPlanError(fault)
        return plan

    def _window(self, scene: Scene, quote: Quote) -> Window:
        adapter = self._job.adapter
        prices = usable_prices(scene, adapter.reprice(scene, quote.prices))
        fits = (
            score(scene.catalogue, scene.defects)
            if scene.catalogue
            else adapter.score(scene, prices)
        )
        return open_window(scene, fits, prices, quote.readings)

    def _warn(self, scene: Scene, fault: str) -> None:
        self._faults += 1
        if self._faults <= _WARNINGS or self._faults % 100 == 0:
            more = " (from here on, every 100th is shown)" if self._faults == _WARNINGS else ""
            log.warning("at %s, %s%s", self._job.grid.text(scene.x), fault, more)


class _IllegalPlanError(Exception):
    pass


def _ruined(scene: Scene) -> Scene:
    """The scene with nothing wanted, which takes the fall-back down its other path."""
    return attrs.evolve(scene, wanted=np.zeros_like(scene.wanted))


def _describe(error: Exception) -> str:
    if isinstance(error, OverrunError):
        return "overran the deadline"
    if isinstance(error, _IllegalPlanError):
        return f"returned an illegal plan: {error}"
    return f"raised {type(error).__name__}: {error}"
