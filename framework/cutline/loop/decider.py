"""Takes one decision: it prices the products, scores the window and plans, within the deadline.

If a step fails or is late, the greedy planner cuts instead. That is called the fall-back.
"""

import contextlib
import json
import time
from functools import partial
from typing import Any, ClassVar

import attrs
import numpy as np
from attrs import define, frozen

from cutline.engine.custom import CustomRuleError
from cutline.engine.dues import without_delay
from cutline.engine.legality import plan_fault
from cutline.engine.plan import Plan, Step
from cutline.engine.scene import Scene
from cutline.engine.scoring import Fits
from cutline.engine.window import Window, open_window, usable_prices
from cutline.errors import InputError
from cutline.industry.adapter import overrides
from cutline.jobs.job import Job
from cutline.loop.calls import FAILURES, AdapterCalls
from cutline.loop.deadline import Guard, OverrunError
from cutline.loop.faults import BadAnswerError, Faults
from cutline.loop.isolation import IsolatedPlanner, is_built_in, needs_isolation
from cutline.loop.offer import Offer
from cutline.loop.stackers import LineStackers, all_out_of_service
from cutline.model import UNLIMITED, Defect, defect_array
from cutline.planners.greedy import Greedy
from cutline.pricing.base import Quote
from cutline.pricing.value import Value


@frozen(eq=False)
class Outcome:
    """The window of a decision, its plan and its prices, and whether a deadline cut work short."""

    window: Window
    plan: Plan
    quote: Quote
    overran: bool


@define(eq=False)
class Progress:
    """How far the worker thread got, so that the fall-back can go on from there."""

    repricing: bool = False
    reprice_error: BaseException | None = None
    window: Window | None = None


class Decider:
    """Asks a job's pricing rule, adapter and planner. Their failures stop only a strict run."""

    _guard_type: ClassVar[type[Guard]] = Guard

    def __init__(
        self,
        job: Job,
        offer: Offer,
        calls: AdapterCalls,
        faults: Faults,
        warm_up_scene: Scene,
        fixed: bool = False,
    ) -> None:
        plain = is_built_in(job.planner) and type(job.pricing) is Value and not job.problem.stackers
        if not (fixed and plain):  # a limit may come, so the methods must get ready for one
            warm_up_scene = attrs.evolve(
                warm_up_scene, wanted=np.minimum(warm_up_scene.wanted, UNLIMITED - 1)
            )
        self._job = job
        self._offer = offer
        self._calls = calls
        self._faults = faults
        self._guard = self._guard_type()
        self._isolated: IsolatedPlanner | None = None
        window = self._warm_up_window(warm_up_scene)
        Greedy().plan(window)
        # Whatever a decision may need is compiled now, when it costs no deadline.
        for scene in (_with_one_defect(warm_up_scene), _with_nothing_wanted(warm_up_scene)):
            for quick in (False, True):
                plan_fault(window, Greedy().plan(self._warm_up_window(scene, quick=quick)))
        timeout = max(10.0, 20 * job.settings.deadline)
        if job.settings.isolate and needs_isolation(job.planner):
            self._isolated = IsolatedPlanner(job.planner, window, timeout)
            if not self._isolated.usable:
                self._isolated.stop()
                self._isolated = None
        self._warm_up(job.pricing, warm_up_scene, timeout)
        if self._isolated is None:
            self._warm_up(job.planner, window, timeout)

    def _warm_up_window(self, scene: Scene, *, quick: bool = False) -> Window:
        """Score a made-up scene.

        A failure of the adapter is ignored here, and reported in a real decision.
        """
        quote = Quote(scene.worth)
        try:
            if quick:
                return self._quick_window(scene, quote)
            return self._window(scene, quote, Progress())
        except FAILURES as error:
            if isinstance(error, InputError) or not overrides(self._job.adapter, "score"):
                raise  # the job cannot be cut at all
            return _empty_window(scene, quote)

    def _warm_up(self, method: Any, scene: Scene, timeout: float) -> None:
        """Let a planner or pricing rule compile its kernels.

        A third party's gets `timeout` seconds.
        """
        if is_built_in(method):
            method.warm_up(scene)
            return
        with contextlib.suppress(Exception):  # it will fail again when it counts, and be reported
            self._guard.call(partial(method.warm_up, scene), time.monotonic() + timeout)

    def stop(self) -> None:
        self._guard.stop()
        if self._isolated:
            self._isolated.stop()

    def decide(self, scene: Scene, memory: Any, stackers: LineStackers) -> Outcome:
        """Plan for `scene`. `memory` is what the pricing rule kept from the last decision."""
        job = self._job
        try:
            if all_out_of_service(stackers):  # no order can be planned, or completed
                never = np.full(len(scene.worth), np.inf)
                quote = Quote(scene.worth, memory, completions=never)
            elif type(job.pricing) is Value:  # it can neither overrun nor give a bad answer
                quote = job.pricing.quote(scene, memory)
            else:
                # Half the time at most, so that a hung rule leaves the planner the rest.
                due = scene.decide_by - scene.time_left() / 2
                quote = self._guard.call(partial(self._quote, scene, memory), due)
            overran = bool(quote.time_limited)
        except Exception as error:
            quote = Quote(scene.worth, memory)
            overran = isinstance(error, OverrunError)
            who = f"pricing rule {job.settings.pricing!r}"
            self._faults.report(scene.number, scene.x, who, error, "plain values were used")
        if quote.queue is not None:
            scene = stackers.arrange(scene, quote.queue)
        if quote.pace is not None:
            scene = attrs.evolve(scene, pace=quote.pace)
        if quote.most is not None:
            scene = attrs.evolve(scene, wanted=np.minimum(scene.wanted, quote.most))
        permitted = self._calls.permitted(scene)
        all_banned = permitted is not scene and scene.wanted.any() and not permitted.wanted.any()
        if all_banned and scene.problem.rules.continuous:
            # The ban may end with the next cut, so as little as possible is given up.
            window = _empty_window(permitted, quote)
            plan = Plan([Step(0, min(scene.length, scene.problem.rules.min_cut))])
            return Outcome(window, plan, quote, overran)
        scene = permitted
        progress = Progress()
        try:
            window, plan = self._guard.call(
                partial(self._plan, scene, quote, progress), scene.decide_by
            )
        except Exception as error:
            window = self._fall_back_window(scene, quote, progress, error)
            plan = attrs.evolve(Greedy().plan(window), status="fall-back")
            late = isinstance(error, OverrunError)
            overran = overran or late
            if self._isolated:
                self._isolated.recover(late)
        if progress.reprice_error is not None:
            remedy = "the pricing rule's prices were used"
            self._calls.report(scene, "reprice", progress.reprice_error, remedy)
        return Outcome(window, plan, quote, overran)

    def _fall_back_window(
        self, scene: Scene, quote: Quote, progress: Progress, error: Exception
    ) -> Window:
        """Report `error`, and find the best window that the fall-back can still cut from."""
        remedy = "the fall-back cut instead"
        scored = progress.window
        if progress.repricing and overrides(self._job.adapter, "reprice"):
            self._calls.report(scene, "reprice", error, remedy)
        elif isinstance(error, CustomRuleError):
            self._faults.report(scene.number, scene.x, self._faults.adapter, error, remedy)
        elif scored is not None or not scene.problem.searched:
            who = f"planner {self._job.settings.planner!r}"
            self._faults.report(scene.number, scene.x, who, error, remedy)
        elif isinstance(error, OverrunError):
            remedy += f", from `quick_score` of the {self._faults.adapter}"
            self._faults.report(scene.number, scene.x, "the adapter's search", error, remedy)
        else:
            self._calls.report(scene, "score", error, remedy)
        try:
            return scored or self._quick_window(scene, quote)
        except FAILURES as second:
            self._calls.report(scene, "quick_score", second, "scrap was cut instead")
            return _empty_window(scene, quote)

    def _quote(self, scene: Scene, memory: Any) -> Quote:
        """Ask the pricing rule, and raise `ValueError` if any part of its answer is unusable."""
        quote = self._job.pricing.quote(scene, memory)
        prices = np.asarray(quote.prices, dtype=float)
        if prices.shape != scene.worth.shape or not np.isfinite(prices).all():
            raise ValueError("it must give one finite price per product")
        if not is_built_in(self._job.pricing):
            json.dumps([quote.memory, dict(quote.readings)], allow_nan=False)
        most = None if quote.most is None else np.asarray(quote.most, dtype=np.int64)
        if most is not None and (most.shape != prices.shape or (most < 0).any()):
            raise ValueError("its `most` must give a count of 0 or more per product")
        if quote.completions is not None and np.shape(quote.completions) != prices.shape:
            raise ValueError("its `completions` must give a length or NaN per product")
        ranges = quote.completion_ranges
        if ranges is not None and np.shape(ranges) != (len(prices), 2):
            raise ValueError("its `completion_ranges` must give two lengths per product")
        pace = None if quote.pace is None else np.asarray(quote.pace, dtype=float)
        if pace is not None and (pace.shape != prices.shape or not np.isfinite(pace).all()):
            raise ValueError("its `pace` must give one finite number per product")
        if quote.queue is not None and not set(quote.queue) <= set(range(len(prices))):
            raise ValueError("its `queue` must hold indices of products")
        if not isinstance(quote.method, str | None):
            raise ValueError("its `method` must be text")
        return attrs.evolve(quote, prices=prices, most=most, pace=pace)

    def _plan(self, scene: Scene, quote: Quote, progress: Progress) -> tuple[Window, Plan]:
        window = progress.window = self._window(scene, quote, progress)
        plan: Plan = (self._isolated or self._job.planner).plan(window)
        if fault := plan_fault(window, plan):
            raise BadAnswerError(f"an illegal plan: {fault}")
        return window, plan

    def _window(self, scene: Scene, quote: Quote, progress: Progress) -> Window:
        progress.repricing = True
        try:
            prices = self._calls.prices(scene, quote.prices)
        except FAILURES as error:
            progress.reprice_error = error
            prices = quote.prices
        progress.repricing = False
        prices = usable_prices(scene, prices)
        fits = without_delay(scene, self._offer.fits(scene, prices), quote.urgent)
        return open_window(scene, fits, prices, quote.readings)

    def _quick_window(self, scene: Scene, quote: Quote) -> Window:
        prices = usable_prices(scene, quote.prices)
        return open_window(scene, self._offer.quick_fits(scene, prices), prices, quote.readings)


def _empty_window(scene: Scene, quote: Quote) -> Window:
    """A window from which only scrap can be cut."""
    prices = usable_prices(scene, quote.prices)
    return open_window(scene, Fits.from_plan([]), prices, quote.readings)


def _with_one_defect(scene: Scene) -> Scene:
    """Add one defect to the scene, since without any an adapter's search may skip its kernels."""
    flaw = Defect(scene.length // 2, scene.problem.width // 2)
    return attrs.evolve(scene, defects=defect_array([flaw]))


def _with_nothing_wanted(scene: Scene) -> Scene:
    """Return the scene with nothing wanted, to compile the fall-back's path for pure scrap."""
    return attrs.evolve(scene, wanted=np.zeros_like(scene.wanted))
