"""The rolling-horizon loop: a state machine that is fed scans and returns cuts.

Its cuts depend on what has been scanned, never on how the scans were chunked.
"""

import copy
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Self

import attrs
import numpy as np

from cutline.checks.structure import check_cells, check_defects, check_product
from cutline.engine.legality import divided, within_max_cut
from cutline.engine.window import Orders, Scene, Step, Window
from cutline.errors import InputError, show
from cutline.jobs.job import Job, with_due
from cutline.loop.calls import AdapterCalls
from cutline.loop.carry import on_terms, terms_of
from cutline.loop.decider import Decider, Outcome
from cutline.loop.decision import Decision
from cutline.loop.faults import Faults
from cutline.loop.offer import offer_of
from cutline.loop.orders import Forecast, OrderBook, Position
from cutline.loop.pace import RecentPace
from cutline.loop.sight import Sight
from cutline.loop.supply import Supply
from cutline.loop.track import Track
from cutline.model import UNLIMITED, Cut, Ints, Piece, Product, Stock, defect_array
from cutline.model.stock import X
from cutline.orders.stackers import Stacking

_HISTORY_WINDOWS = 64
"""How much is remembered: this many look-aheads, or this many wholly visible stocks."""
_PATIENCE = 0.9
"""The share of the deadline given to the methods; the rest is kept for the fall-back."""


class Line:
    """Open a stock, scan it, and take the decisions that are due; then close it.

    Creating a line compiles its kernels; use it in a `with` block to release its thread. Lengths
    are in cells. A call with an impossible argument raises `InputError` and changes nothing.

    Args:
        job: What to cut, and how.
        lengths: Those of the stocks to come, with None for one unknown. By default the job's.
        resuming: It has no effect, and is accepted for older programs.
        fixed: No product will be given a target, so nothing is compiled for that case.
        journalled: It is saved after each decision, so a state that is not JSON counts as a
            failure of the adapter's `after`.

    Attributes:
        problem: With the products' current targets and values.
        made: By product, the pieces cut and not reported broken; or their length, if any will do.
        state: The adapter's own.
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
        self.job, self.problem = job, job.problem
        problem, rules = job.problem, job.problem.rules
        announced = job.lengths() if lengths is None else list(lengths)
        self._announced = Supply(announced)
        self._offer = offer_of(job.adapter, problem)
        self._span = rules.look_ahead or max(filter(None, announced), default=1)
        self.made: Ints = np.zeros(len(problem.products), dtype=np.int64)
        self.state: Any = job.adapter.initial_state()
        self.track: Track | None = None
        self.opened = self.used = self.decided = 0
        self._earlier: tuple[Stock, ...] = ()
        self._memory: Any = None
        self._pace = RecentPace(problem, self._span)
        self._planned: tuple[Window, Sequence[Step]] | None = None
        self._book = OrderBook(job, announced, self._span)
        self._stacking = Stacking(problem) if problem.stackers else None
        self._revision = 0
        self._sight = Sight(job.adapter, problem)
        self._refresh()
        endless = rules.look_ahead is not None
        rehearsal = Track("", None if endless else self._span + 2 * rules.trim, rules.max_cuts)
        scene = self._scene(rehearsal, self._span, math.inf, self._book_at(rehearsal, True))
        self._faults = Faults(job)
        self._calls = AdapterCalls(job, self._faults, journalled)
        self._decider = self._decider_type(
            job, self._offer, self._calls, self._faults, scene, fixed
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._decider.stop()

    def open(self, name: str, length: int | None, start: int = 0) -> None:
        """Begin the stock `name`, of `length` if that is known, once the last is cut to its end.

        What lies before `start` has passed already. It is neither cut nor counted as used.
        """
        check_cells(f"stock {show(name)}", 0, length=length or 0, start=start)
        if start and (self.problem.rules.look_ahead is None or start >= (length or UNLIMITED)):
            raise InputError(
                f"stock {show(name)}: only continuous stock has a start, before its end"
            )
        if self.track is not None:
            if not self.track.finished:
                raise ValueError(f"stock {self.track.name!r} is not cut to its end")
            last = self.track.recent(self.problem, self.track.x, self._kept, 0)
            endless = self.problem.rules.look_ahead is not None
            if last.length and (endless or not self.track.unscanned):
                self._earlier = (*self._earlier, last)[-1 if endless else -_HISTORY_WINDOWS :]
        self.opened += 1
        if self._announced.after(self.opened) is None:
            self._book.forget_end()
        self.track = Track(name, length, self.problem.rules.max_cuts, start, start, start=start)

    def scan(self, to: int, defects: Ints) -> None:
        """The stock is now scanned up to `to`; `defects` start in the part that is new."""
        track, defects = self._track, defect_array(defects)
        check_cells("a scan", 0, to=to)
        if len(defects):
            check_defects(self.problem, defects, f"stock {show(track.name)}", track.length)
            if fault := self.reaches_back(defects):
                raise InputError(fault)
        track.scan(to, defects, self._kept + self.problem.margin[0])

    def mark_unscanned(self, start: int, end: int) -> None:
        """The scanner did not see [start, end) of the open stock, so no piece is cut from it.

        Call it before the `scan` that passes over that stretch.
        """
        track = self._track
        check_cells("an unscanned stretch", 0, start=start, end=end)
        if start < track.made_to:
            place = self.job.grid.text(track.made_to)
            raise InputError(f"pieces are cut up to {place}, so the stock before it was scanned")
        if start < end:
            track.unscanned = [*track.unscanned, (start, end)]

    def reaches_back(self, defects: Ints) -> str | None:
        """Why the open stock can no longer take `defects`, or None if it can."""
        first = int(defects[:, X].min(initial=UNLIMITED))
        if self.track is None or first >= self.track.made_to:
            return None
        text = self.job.grid.text
        return (
            f"a defect reaches back to {text(first)}, but pieces are cut up to "
            f"{text(self.track.made_to)}; check them by hand, and set a `scanner.margin`"
        )

    def close(self) -> None:
        """The stock ends where the scans stop. Take the decisions that are due first."""
        track, end = self._track, max(self._track.scanned, self._track.x)
        if self.problem.rules.look_ahead is not None and end != track.length:
            track.cut_short = True
            self._book.forget_end()
        track.length = track.scanned = end

    def change(self, index: int, product: Product) -> None:
        """From the next decision on, the product at `index` has the terms of `product`.

        Terms that the job's planner or pricing rule cannot honour are refused.
        """
        old = self._product(index)
        if product.area != old.area:
            raise InputError(f"the area of {show(product.name)} cannot change: its pieces are set")
        if (product.min_length, product.max_length) != (old.min_length, old.max_length):
            raise InputError(f"the lengths of {show(product.name)} cannot change")
        products = (*self.problem.products[:index], product, *self.problem.products[index + 1 :])
        problem = attrs.evolve(self.problem, products=products)
        check_product(problem, index)
        horizon = self.job.settings.horizon
        dated = problem if horizon is None else with_due(problem, float(horizon))
        if reason := self.job.planner.refusal(problem) or self.job.pricing.refusal(dated):
            raise InputError(f"the job's planner or pricing could not serve that: {reason}")
        self.problem = problem
        self._revision += 1
        self._refresh()

    def unmake(self, index: int, count: int = 1) -> None:
        """`count` pieces of the product at `index` broke downstream, and are wanted again.

        For a product of any length, `count` is their length.
        """
        name = show(self._product(index).name)
        if count not in range(self.made[index] + 1):
            raise InputError(f"{show(count)} of {name} cannot break: {self.made[index]} are made")
        self.made[index] -= count
        self._revision += 1

    def set_stacker(self, number: int, *, active: bool) -> None:
        """Take the stacker `number`, counted from 1, out of service, or put it back.

        A stacker that is taken out gives up its rack, so its product can go to another.
        """
        self._stacking_with(number).set_active(number - 1, active, self.used)
        self._revision += 1

    def close_rack(self, number: int) -> None:
        """The rack of the stacker `number` is exchanged now, however little it holds."""
        self._stacking_with(number).close(number - 1, self.used)
        self._revision += 1

    def _stacking_with(self, number: int) -> Stacking:
        if self._stacking is None:
            raise InputError("this job has no `[stackers]`")
        if number not in range(1, (count := len(self._stacking.racks)) + 1):
            raise InputError(f"there is no stacker {show(number)}; they run from 1 to {count}")
        return self._stacking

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
        outcome = self._decider.decide(scene, self._memory, self._stacking)
        return self._carry_out(scene, outcome, started)

    def _next_scene(self, *, now: bool) -> Scene | Decision | None:
        """What is to be planned; or a decision that needed no plan; or None if none is due."""
        track, rules = self.track, self.problem.rules
        if track is None or track.finished:
            return None
        start = max(track.x, rules.trim)
        end = math.inf if track.length is None else track.length - rules.trim
        idle = rules.halts and not self.can_cut
        if start >= end or idle:
            if track.length is None or track.scanned < track.length:
                return None
            return self._unplanned(self._scrap_to(track.length))
        if (length := self._sight.window(track, start, now=now)) is None:
            return None
        due = time.monotonic() + _PATIENCE * self.job.settings.deadline
        scene = self._scene(track, length, due, self._book_at(track))
        if self._stacking:
            scene = self._stacking.arrange(scene)
            if not scene.wanted.any() and (pause := self._stacking.pause(self.used)):
                self._planned, pause = None, min(length, max(pause, rules.min_cut))
                return self._unplanned(self._scrap_to(start) + self._scrap_to(start + pause))
        return scene

    def _carry_out(self, scene: Scene, outcome: Outcome, started: float) -> Decision:
        track, rules = self._track, self.problem.rules
        window, plan, self._memory = outcome.window, outcome.plan, outcome.quote.memory
        if not track.cut_short:  # or the plan would take a ribbon break for the end of all stock
            self._book.expect(scene, outcome.quote)
        steps = within_max_cut(plan.steps, rules)
        count = plan.commit or (self.job.settings.commit if rules.look_ahead else len(steps))
        if self._stacking:
            count = self._stacking.until_a_rack_is_full(window, steps[:count])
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

    def forecast(self) -> list[Forecast]:
        """For each order that is not complete: where it should be, and whether it is at risk."""
        return self._book.forecast(self.problem, self.made, self._position(self.track))

    def stackers(self) -> tuple[list[tuple[str | None, int]], list[str]]:
        """Each stacker's product and the pieces on its rack; and the waiting orders, next first."""
        if self._stacking is None:
            return [], []
        racks = [(rack.product, rack.count) for rack in self._stacking.racks]
        return racks, self._stacking.waiting()

    def stackers_out(self) -> list[int]:
        """The numbers of the stackers that are out of service."""
        racks = self._stacking.racks if self._stacking else []
        return [number for number, rack in enumerate(racks, start=1) if not rack.active]

    def blockers(self) -> list[Product]:
        """The products on the stackers if all are paused or keep theirs for good; else none."""
        return self._stacking.blockers(self.made) if self._stacking else []

    def save(self) -> dict[str, Any]:
        """The whole state as plain JSON data, for `restore` on a new line of the same job."""
        return {
            "book": self._book.save(),
            "stacking": self._stacking and self._stacking.save(),
            "products": list(map(terms_of, self.problem.products)),
            "made": self.made.tolist(),
            "state": self.state,
            "track": self.track and self.track.save(),
            "counts": [self.opened, self.used, self.decided],
            "earlier": [[s.name, s.length, s.defects.tolist()] for s in self._earlier],
            "memory": self._memory,
            "pace": self._pace.save(),
            "revision": self._revision,
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Go on from `saved`, which is what `save` returned."""
        pairs = zip(self.job.problem.products, saved["products"], strict=True)
        products = tuple(on_terms(product, terms) for product, terms in pairs)
        self._book.restore(saved.get("book", {}))
        self.problem = attrs.evolve(self.problem, products=products)
        self.made = np.array(saved["made"], dtype=np.int64)
        self.state, self._memory = saved["state"], saved["memory"]
        self.track = saved["track"] and Track.restore(saved["track"])
        self.opened, self.used, self.decided = saved["counts"]
        if self._stacking and saved.get("stacking"):
            self._stacking.restore(saved["stacking"], self.used)
        self._revision = saved.get("revision", 0)
        self._earlier = tuple(Stock(n, size, defect_array(d)) for n, size, d in saved["earlier"])
        self._pace.restore(saved["pace"])
        self._refresh()

    @property
    def _track(self) -> Track:
        if self.track is None:
            raise ValueError("no stock is open")
        return self.track

    def _product(self, index: int) -> Product:
        if index not in range(count := len(self.problem.products)):
            raise InputError(f"there is no product {show(index)}; they run from 0 to {count - 1}")
        return self.problem.products[index]

    @property
    def _kept(self) -> int:
        return _HISTORY_WINDOWS * self._span

    def _refresh(self) -> None:
        products = self.problem.products
        self._worth = self.job.worth(self.problem, self._span)
        caps = [min(UNLIMITED, UNLIMITED if p.target is None else p.target) for p in products]
        self._caps = np.array(caps) * [product.active for product in products]
        self._least = np.array([product.min_length or 1 for product in products])
        self._book.refresh(self.problem)
        if self._stacking:
            self._stacking.refresh(self.problem)

    @property
    def _left(self) -> Ints:
        left = self._caps - self.made
        return np.asarray(left * (left >= self._least))

    @property
    def can_cut(self) -> bool:
        """Whether any product is wanted that has a stacker, or will get one."""
        if self._stacking and not self._stacking.in_service:
            return False
        blockers = self.blockers()
        return any(each.active for each in blockers) if blockers else bool(self._left.any())

    def _position(self, track: Track | None) -> Position:
        """That of the next window."""
        if track is None:
            return Position(self.used, 0, 0)
        x = max(track.x, self.problem.rules.trim)
        return Position(self.used + x - track.x, self.opened, max(0, (track.length or 0) - x))

    def _supply(self, track: Track) -> int | None:
        later = self._announced.after(self.opened)
        return None if track.length is None or later is None else self._position(track).rest + later

    def _book_at(self, track: Track, rehearsing: bool = False) -> Orders:
        if rehearsing:  # before the first stock, and without a trace in the line's own book
            book = copy.copy(self._book)
            return book.orders(self._left, self._position(None), self._announced.after(0))
        return self._book.orders(self._left, self._position(track), self._supply(track))

    def _scene(self, track: Track, length: int, due: float, orders: Orders) -> Scene:
        trim = self.problem.rules.trim
        x = max(track.x, trim)
        beyond = None if track.length is None else track.length - trim - x - length
        recent = track.recent(self.problem, x + length, self._kept, trim * (beyond == 0))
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
            pace=self._pace.rates.copy(),
            history=(*self._earlier, recent),
            orders=orders,
            decision=self.decided,
            seed=self.job.settings.seed,
            cuts_left=track.cuts_left,
            abuts=track.abuts,
            state=self.state,
            due=due,
            number=max(1, self.opened),
            coming=self._announced.coming(self.opened),
            revision=self._revision,
        )

    def _cut(self, window: Window, step: Step, *, preview: bool = False) -> Cut:
        name, x, length = self._track.name, window.x + int(step.x), int(step.length)
        if step.configuration is None:
            return Cut(name, x, length)
        wanted = window.wanted - (self.made - window.made)
        placed = self._calls.pieces(window, step, wanted, preview=preview)
        growth = int(window.growth(step))
        pieces = tuple(Piece(p.product, x + p.x, p.y, p.length + growth, p.width) for p in placed)
        configuration = window.fits.catalogue.configurations[step.configuration]
        return Cut(name, x, length, configuration.name, pieces, configuration.settings)

    def _commit(self, window: Window, steps: Sequence[Step]) -> list[Cut]:
        track, cuts = self._track, []
        if track.cuts_left is not None:
            track.cuts_left -= window.cuts(steps)
        for step in steps:
            cut = self._cut(window, step)
            cuts.append(self._record(self._stacking.stack(cut) if self._stacking else cut))
            track.abuts = step.configuration is not None
            cuts += self._scrap_to(min(window.x + window.end([step]), track.length or UNLIMITED))
        return cuts

    def _scrap_to(self, x: int) -> list[Cut]:
        track = self._track
        lengths = divided(max(0, int(x) - track.x), self.problem.rules)
        return [self._record(Cut(track.name, track.x, length)) for length in lengths]

    def _record(self, cut: Cut) -> Cut:
        self._track.x += cut.length
        self.used += cut.length
        self._pace.add(cut)
        for piece in cut.pieces:
            self.made[piece.product] += self.problem.products[piece.product].amount(piece.length)
        if cut.pieces:
            self._track.made_to = self._track.x
            if self._stacking:
                self._stacking.clear(self.made, self.used)
        self.state = self._calls.after(self.state, cut, self.opened)
        return cut
