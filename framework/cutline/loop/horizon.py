"""The rolling-horizon loop: a state machine that is fed scans and returns cuts.

Its cuts depend on what has been scanned, never on how the scans were chunked. This file takes
the decisions and carries them out; `state.py` holds what the line knows between them.

A decision is *due* once the scan covers the next window. The words scene and window are explained
in `docs/architecture.md`.
"""

import copy
import math
import time
from collections.abc import Iterator, Sequence
from typing import ClassVar, Self

from cutline.engine.legality import divided, within_max_cut
from cutline.engine.plan import Step
from cutline.engine.scene import Orders, Scene
from cutline.engine.window import Window
from cutline.jobs.job import Job
from cutline.loop.calls import AdapterCalls
from cutline.loop.decider import Decider, Outcome
from cutline.loop.decision import Decision
from cutline.loop.faults import Faults
from cutline.loop.offer import offer_of
from cutline.loop.sight import WindowSizer
from cutline.loop.state import LineState
from cutline.loop.track import Track
from cutline.model import UNLIMITED, Cut, Piece

_METHODS_SHARE = 0.9
"""The share of the deadline given to the methods; the rest is kept for the fall-back."""


class Line(LineState):
    """Open a stock, scan it, and take the decisions that are due; then close it.

    Creating a line compiles its kernels; use it in a `with` block to release its thread. Lengths
    are in cells of the job's grid. A call with an impossible argument raises `InputError` and
    changes nothing.

    Args:
        job: What to cut, and how.
        lengths: The lengths of the stocks to come, with None for an unknown one. By default they
            are the job's.
        resuming: It has no effect, and is accepted for older programs.
        fixed: True if no product will be given a target while the line runs. The code for that
            case is then not compiled.
        journalled: Whether the line is saved after each decision. An adapter's state that is not
            JSON then counts as a failure of its `after`.

    Attributes:
        problem: The job's problem, with the products' current targets and values.
        made: By product, the pieces cut and not reported broken. For a product of any length, it is
            their total length.
        state: What the adapter keeps between cuts.
        track: The stock being cut, or the last one.
        opened: The number of stocks so far.
        used: The length cut so far, over all stocks.
        decided: The number of decisions so far.
    """

    _decider_type: ClassVar[type[Decider]] = Decider

    def __init__(
        self,
        job: Job,
        lengths: Sequence[int | None] | None = None,
        *,
        resuming: bool = False,
        fixed: bool = False,
        journalled: bool = False,
    ) -> None:
        super().__init__(job, lengths)
        rules = job.problem.rules
        self._offer = offer_of(job.adapter, job.problem)
        self._sizer = WindowSizer(job.adapter, job.problem)
        self._planned: tuple[Window, Sequence[Step]] | None = None
        """The window of the last plan, and its steps that are not cut yet."""
        # The decider compiles its kernels on a made-up stock, so that no real decision waits.
        warm_up_track = Track(
            "", None if rules.continuous else self._window_length + 2 * rules.trim, rules.max_cuts
        )
        scene = self._scene(
            warm_up_track,
            self._window_length,
            math.inf,
            self._orders_at(warm_up_track, warming_up=True),
        )
        self._faults = Faults(job)
        self._calls = AdapterCalls(job, self._faults, journalled)
        self._decider = self._decider_type(
            job, self._offer, self._calls, self._faults, scene, fixed
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._decider.stop()

    def decisions(self) -> Iterator[Decision]:
        """Every decision that the scans so far make due."""
        while decision := self.decide():
            yield decision

    def decide(self, *, now: bool = False) -> Decision | None:
        """The next decision, if it is due.

        With `now` it is taken on what has been scanned, if that is at least one minimum cut.
        """
        started = time.perf_counter()
        scene = self._next_scene(now=now)
        if not isinstance(scene, Scene):
            return scene
        outcome = self._decider.decide(scene, self._pricing_memory, self._stackers)
        return self._carry_out(scene, outcome, started)

    def _next_scene(self, *, now: bool) -> Scene | Decision | None:
        """Return the scene to plan on, or a decision that needed no plan, or else None."""
        track = self.track
        rules = self.problem.rules
        if track is None or track.finished:
            return None
        start = max(track.x, rules.trim)
        end = math.inf if track.length is None else track.length - rules.trim
        standing_still = rules.halts and not self.can_cut
        if start >= end or standing_still:
            # There is nothing to plan. The rest is scrap, once the stock is scanned to its end.
            if track.length is None or track.scanned < track.length:
                return None
            return self._unplanned(self._scrap_to(track.length))
        if (length := self._sizer.window(track, start, now=now)) is None:
            return None
        deadline = time.monotonic() + _METHODS_SHARE * self.job.settings.deadline
        scene = self._scene(track, length, deadline, self._orders_at(track))
        scene = self._stackers.arrange(scene)
        if (pause := self._stackers.pause(self.used)) and not scene.wanted.any():
            # Nothing can be stacked until a rack is exchanged, so that much stock is scrap.
            self._planned = None
            scrap = min(length, max(pause, rules.min_cut))
            return self._unplanned(self._scrap_to(start) + self._scrap_to(start + scrap))
        return scene

    def _carry_out(self, scene: Scene, outcome: Outcome, started: float) -> Decision:
        """Commit the first steps of the plan, and keep the rest for `upcoming`."""
        track = self._track
        rules = self.problem.rules
        window = outcome.window
        plan = outcome.plan
        self._pricing_memory = outcome.quote.memory
        # Update the forecast, unless the stock ended early, as when a ribbon breaks. The forecast
        # would mistake that end for the end of all stock.
        if not track.cut_short:
            self._orders.expect(scene, outcome.quote)
        steps = within_max_cut(plan.steps, rules)
        count = plan.commit or (self.job.settings.commit if rules.continuous else len(steps))
        count = self._stackers.until_a_rack_is_full(window, steps[:count])
        cuts = self._scrap_to(scene.x) + self._commit(window, steps[:count])
        if track.length is not None and track.x >= track.length - rules.trim:
            cuts += self._scrap_to(track.length)
        self._planned = window, steps[count:]
        self.decided += 1
        return Decision(
            tuple(cuts),
            1000 * (time.perf_counter() - started),
            plan.status,
            plan.time_limited or outcome.overran,
            window.readings,
            self._faults.take(),
            outcome.quote.method,
        )

    def _unplanned(self, cuts: Sequence[Cut]) -> Decision:
        return Decision(tuple(cuts), fault=self._faults.take())

    def upcoming(self) -> list[Cut]:
        """The rest of the last plan. The next decision may change it."""
        if self._planned is None:
            return []
        window, steps = self._planned
        return [self._cut(window, step, preview=True) for step in steps]

    def _orders_at(self, track: Track, warming_up: bool = False) -> Orders:
        """The state of the orders at the position of `track`."""
        if warming_up:  # No stock is open yet. Ask a copy, so that the real tracker is unchanged.
            tracker = copy.copy(self._orders)
            return tracker.orders(self._left, self._position(None), self._announced.after(0))
        return self._orders.orders(self._left, self._position(track), self._supply(track))

    def _scene(self, track: Track, length: int, deadline: float, orders: Orders) -> Scene:
        """Collect what the methods may know about the next `length` cells of `track`."""
        trim = self.problem.rules.trim
        x = max(track.x, trim)
        beyond = None if track.length is None else track.length - trim - x - length
        end_trim = trim if beyond == 0 else 0  # The history includes it once the end is in sight.
        recent = track.recent(self.problem, x + length, self._history_length, end_trim)
        # Copies, so that no method can change the line's own record by mistake.
        return Scene(
            problem=self.problem,
            catalogue=self._offer.catalogue,
            x=x,
            length=length,
            defects=track.section(self.problem, x, x + length),
            beyond=beyond,
            supply=self._supply(track),
            used=self.used,
            made=self.made.copy(),
            wanted=self._left,
            worth=self._worth.copy(),
            pace=self._production.rates.copy(),
            history=(*self._earlier_stocks, recent),
            orders=orders,
            decision=self.decided,
            seed=self.job.settings.seed,
            cuts_left=track.cuts_left,
            abuts=track.abuts,
            state=self.state,
            due=deadline,
            number=max(1, self.opened),
            coming=self._announced.coming(self.opened),
            revision=self._revision,
        )

    def _cut(self, window: Window, step: Step, *, preview: bool = False) -> Cut:
        """Turn a step, whose x counts from the window's start, into a cut on the stock."""
        name = self._track.name
        x = window.x + int(step.x)
        length = int(step.length)
        if step.configuration is None:
            return Cut(name, x, length)
        wanted = window.wanted - (self.made - window.made)
        placed = self._calls.pieces(window, step, wanted, preview=preview)
        growth = int(window.growth(step))
        pieces = tuple(Piece(p.product, x + p.x, p.y, p.length + growth, p.width) for p in placed)
        configuration = window.fits.catalogue.configurations[step.configuration]
        return Cut(name, x, length, configuration.name, pieces, configuration.settings)

    def _commit(self, window: Window, steps: Sequence[Step]) -> list[Cut]:
        """Cut `steps`, stack their pieces, and return the cuts."""
        track = self._track
        cuts = []
        if track.cuts_left is not None:
            track.cuts_left -= window.cuts(steps)
        for step in steps:
            cut = self._cut(window, step)
            cuts.append(self._record(self._stackers.stack(cut)))
            track.abuts = step.configuration is not None
            cuts += self._scrap_to(min(window.x + window.end([step]), track.length or UNLIMITED))
        return cuts

    def _scrap_to(self, x: int) -> list[Cut]:
        """Cut the stock up to `x` as scrap, in cuts of a length that the machine allows."""
        track = self._track
        if x <= track.x:
            return []
        lengths = divided(int(x) - track.x, self.problem.rules)
        return [self._record(Cut(track.name, track.x, length)) for length in lengths]

    def _record(self, cut: Cut) -> Cut:
        """Count a cut in all of the line's totals."""
        self._track.x += cut.length
        self.used += cut.length
        self._production.add(cut)
        for piece in cut.pieces:
            self.made[piece.product] += self.problem.products[piece.product].amount(piece.length)
        if cut.pieces:
            self._track.made_to = self._track.x
            self._stackers.clear(self.made, self.used)
        self.state = self._calls.after(self.state, cut, self.opened)
        return cut
