"""What a line knows between two decisions, and the methods that tell it more."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from cutline.checks.structure import check_cells, check_defects, check_product
from cutline.errors import InputError, show
from cutline.jobs.job import Job, with_due
from cutline.loop.carry import terms_of, with_terms
from cutline.loop.orders import Forecast, OrderTracker, Position
from cutline.loop.rates import ProductionRates
from cutline.loop.stackers import all_out_of_service, having_number, stackers_of
from cutline.loop.supply import Supply
from cutline.loop.track import Track
from cutline.loop.unscanned import merged
from cutline.model import UNLIMITED, Ints, Product, Stock, defect_array
from cutline.model.stock import X

_HISTORY_WINDOWS = 64
"""How much is remembered: this many look-aheads, or this many wholly visible stocks."""


class LineState:
    """The stock in hand, the products' terms, the stackers, and what has been made so far.

    It checks each input, answers questions, and can be saved and restored. `Line` adds the
    decisions, and describes the arguments and attributes.
    """

    def __init__(self, job: Job, lengths: Sequence[int | None] | None = None) -> None:
        problem = job.problem
        announced = job.lengths() if lengths is None else list(lengths)
        self.job = job
        self.problem = problem
        self.made: Ints = np.zeros(len(problem.products), dtype=np.int64)
        self.state: Any = job.adapter.initial_state()
        self.track: Track | None = None
        self.opened = 0
        self.used = 0
        self.decided = 0
        self._announced = Supply(announced, continuous=problem.rules.continuous)
        self._window_length = problem.rules.look_ahead or max(filter(None, announced), default=1)
        self._earlier_stocks: tuple[Stock, ...] = ()
        self._pricing_memory: Any = None
        self._production = ProductionRates(problem, self._window_length)
        self._orders = OrderTracker(job, announced, self._window_length)
        self._stackers = stackers_of(problem)
        self._revision = 0
        self._refresh()

    def open(self, name: str, length: int | None, start: int = 0) -> None:
        """Begin the stock `name`, of `length` if that is known, once the last is cut to its end.

        What lies before `start` has passed already. It is neither cut nor counted as used.
        """
        check_cells(f"stock {show(name)}", 0, length=length or 0, start=start)
        if start and (not self.problem.rules.continuous or start >= (length or UNLIMITED)):
            raise InputError(
                f"stock {show(name)}: only continuous stock has a start, before its end"
            )
        if self.track is not None:
            if not self.track.finished:
                raise ValueError(f"stock {self.track.name!r} is not cut to its end")
            last = self.track.recent(self.problem, self.track.x, self._history_length, 0)
            continuous = self.problem.rules.continuous
            stocks_kept = 1 if continuous else _HISTORY_WINDOWS
            if last.length and (continuous or not self.track.unscanned):
                self._earlier_stocks = (*self._earlier_stocks, last)[-stocks_kept:]
        self.opened += 1
        if self._announced.is_unlisted(self.opened):
            self._orders.forget_end()
        self.track = Track(name, length, self.problem.rules.max_cuts, start, start, start=start)

    def scan(self, to: int, defects: Ints) -> None:
        """The stock is now scanned up to `to`; `defects` start in the part that is new."""
        track = self._track
        defects = defect_array(defects)
        check_cells("a scan", 0, to=to)
        if len(defects):
            check_defects(self.problem, defects, f"stock {show(track.name)}", track.length)
            if fault := self.reaches_back(defects):
                raise InputError(fault)
        track.scan(to, defects, self._history_length + self.problem.margin[0])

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
            track.unscanned = merged([*track.unscanned, (start, end)])

    def reaches_back(self, defects: Ints) -> str | None:
        """Return an error message if a defect starts where pieces are already cut."""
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
        track = self._track
        end = max(self._track.scanned, self._track.x)
        if self.problem.rules.continuous and end != track.length:
            track.cut_short = True
            self._orders.forget_end()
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
        having_number(self._stackers, number).set_active(number - 1, active, self.used)
        self._revision += 1

    def close_rack(self, number: int) -> None:
        """The rack of the stacker `number` is exchanged now, however little it holds."""
        having_number(self._stackers, number).close(number - 1, self.used)
        self._revision += 1

    def forecast(self) -> list[Forecast]:
        """For each order that is not complete: where it should be, and whether it is at risk."""
        return self._orders.forecast(self.problem, self.made, self._position(self.track))

    def stackers(self) -> tuple[list[tuple[str | None, int]], list[str]]:
        """Return each stacker's product and rack count, and the waiting orders in turn."""
        racks = [(rack.product, rack.count) for rack in self._stackers.racks]
        return racks, self._stackers.waiting()

    def stackers_out(self) -> list[int]:
        """The numbers of the stackers that are out of service."""
        racks = self._stackers.racks
        return [number for number, rack in enumerate(racks, start=1) if not rack.active]

    def blockers(self) -> list[Product]:
        """Return the products that block all stackers, or an empty list if one will come free.

        A product blocks its stacker if it is paused, or has neither a target nor a pack.
        """
        return self._stackers.blockers(self.made)

    @property
    def can_cut(self) -> bool:
        """Whether any product is wanted that has a stacker, or will get one."""
        if all_out_of_service(self._stackers):
            return False
        blockers = self.blockers()
        return any(each.active for each in blockers) if blockers else bool(self._left.any())

    def save(self) -> dict[str, Any]:
        """The whole state as plain JSON data, for `restore` on a new line of the same job."""
        return {
            "book": self._orders.save(),
            "stacking": self._stackers.save(),
            "products": list(map(terms_of, self.problem.products)),
            "made": self.made.tolist(),
            "state": self.state,
            "track": self.track and self.track.save(),
            "counts": [self.opened, self.used, self.decided],
            "earlier": [[s.name, s.length, s.defects.tolist()] for s in self._earlier_stocks],
            "memory": self._pricing_memory,
            "pace": self._production.save(),
            "revision": self._revision,
        }

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Go on from `saved`, which is what `save` returned."""
        pairs = zip(self.job.problem.products, saved["products"], strict=True)
        products = tuple(with_terms(product, terms) for product, terms in pairs)
        self._orders.restore(saved.get("book", {}))
        self.problem = attrs.evolve(self.problem, products=products)
        self.made = np.array(saved["made"], dtype=np.int64)
        self.state = saved["state"]
        self._pricing_memory = saved["memory"]
        self.track = saved["track"] and Track.restore(saved["track"])
        self.opened, self.used, self.decided = saved["counts"]
        if saved.get("stacking"):
            self._stackers.restore(saved["stacking"], self.used)
        self._revision = saved.get("revision", 0)
        self._earlier_stocks = tuple(
            Stock(n, size, defect_array(d)) for n, size, d in saved["earlier"]
        )
        self._production.restore(saved["pace"])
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
    def _history_length(self) -> int:
        return _HISTORY_WINDOWS * self._window_length

    def _refresh(self) -> None:
        """Recompute all that depends on the products' terms."""
        products = self.problem.products
        self._worth = self.job.worth(self.problem, self._window_length)
        caps = [min(UNLIMITED, UNLIMITED if p.target is None else p.target) for p in products]
        self._caps = np.array(caps) * [product.active for product in products]
        self._least_amounts = np.array([product.min_length or 1 for product in products])
        self._orders.refresh(self.problem)
        self._stackers.refresh(self.problem)

    @property
    def _left(self) -> Ints:
        """By product, the amount still wanted. A rest too short for one more piece counts as 0."""
        left = self._caps - self.made
        return np.asarray(left * (left >= self._least_amounts))

    def _position(self, track: Track | None) -> Position:
        """Return the position at which the next window starts."""
        if track is None:
            return Position(self.used, 0, 0)
        x = max(track.x, self.problem.rules.trim)
        return Position(self.used + x - track.x, self.opened, max(0, (track.length or 0) - x))

    def _supply(self, track: Track) -> int | None:
        """Return the length of stock still to come, or None if it is unknown."""
        later = self._announced.after(self.opened)
        return None if track.length is None or later is None else self._position(track).rest + later
