"""How a run met its orders: when each was complete, what was late, and what stock that took."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from cutline.files import exact
from cutline.jobs.job import Job
from cutline.model import Cut, Floats, Problem, Stock


class Delivery:
    """The progress of each order along a run.

    Positions are in cells of stock used, with all stocks end to end. A *filler* is a product
    without a target.
    """

    def __init__(
        self, job: Job, problem: Problem, stocks: Sequence[Stock], cuts: Sequence[Cut]
    ) -> None:
        self._job = job
        self._problem = problem
        self._stocks = stocks
        self._cuts = cuts
        self._ends = np.cumsum([0, *(stock.length for stock in stocks)]).tolist()
        self._whole = not problem.rules.continuous
        starts = dict(zip((stock.name for stock in stocks), self._ends, strict=False))
        self.steps: list[list[tuple[int, int]]] = [[] for _ in problem.products]
        """For each product, where each piece ends and the total amount made by then."""
        for cut in cuts:
            for piece in sorted(cut.pieces, key=lambda piece: piece.x + piece.length):
                own = self.steps[piece.product]
                made = own[-1][1] if own else 0
                made += problem.products[piece.product].amount(piece.length)
                own.append((starts[cut.stock] + piece.x + piece.length, made))
        self.made = np.array([own[-1][1] if own else 0 for own in self.steps], dtype=float)

    def due(self, index: int) -> float | None:
        """Return a product's due point as the job states it, or None if it has none.

        `run.horizon` is the default only for the orders that the job began with.
        """
        product = self._problem.products[index]
        listed = self._job.problem.products[index:]
        if product.target is None or product.due is not None:
            return None if product.target is None else product.due
        horizon = self._job.settings.horizon
        from_start = listed and (listed[0].name, listed[0].target) == (product.name, product.target)
        return float(horizon) if horizon is not None and from_start else None

    @cached_property
    def dues(self) -> Floats:
        """Each product's due point in cells. It is infinite if there is none within the run."""
        dues = np.full(len(self.steps), math.inf)
        for index in range(len(dues)):
            if (due := self.due(index)) is None:
                continue
            if self._whole:
                dues[index] = self._ends[int(due)] if due < len(self._ends) else math.inf
            elif (cells := self._job.grid.down(exact(due))) <= self._ends[-1]:
                dues[index] = cells
        return dues

    def complete(self, index: int) -> int | None:
        """Return the position at which the product's target was met, or None if it was not."""
        target = self._problem.products[index].target
        if not target:
            return target
        return next((end for end, made in self.steps[index] if made >= target), None)

    def made_by(self, index: int, position: float) -> int:
        """Return the amount of a product that was made up to `position`."""
        return max((made for end, made in self.steps[index] if end <= position), default=0)

    @cached_property
    def late(self) -> dict[str, Any]:
        """By name, the pieces or the length that were still missing at the due point."""
        late = {}
        for index, product in enumerate(self._problem.products):
            if (due := self.dues[index]) < math.inf and product.active:
                in_time = self.made_by(index, due)
                late[product.name] = self._job.stated(product, (product.target or 0) - in_time)
        return {name: missing for name, missing in late.items() if missing > 0}

    @cached_property
    def filled(self) -> int | None:
        """The position at which the last active target was met.

        It is None if there is no target, or if one was not met.
        """
        products = enumerate(self._problem.products)
        ends = [self.complete(i) for i, p in products if p.target is not None and p.active]
        return None if not ends or None in ends else max(end or 0 for end in ends)

    def measure(self, position: int) -> float:
        """Convert a position to the measure of due points: the job's unit, or a count of stocks."""
        if self._whole:
            return int(np.searchsorted(self._ends, position))
        return self._job.grid.length(position)

    @property
    def _has_filler(self) -> bool:
        return any(p.target is None and p.active for p in self._problem.products)

    @property
    def only_orders(self) -> bool:
        """Whether the run ended with its orders, and not with its stock.

        Such a run is judged by the stock that it used, and not by its scrap.
        """
        return not self._has_filler and (self.filled is not None or self.used < self._ends[-1])

    @cached_property
    def used(self) -> int:
        """The length of stock that was really cut into.

        Stock that cannot stand still is used for as long as anything is wanted.
        """
        done = self.filled is not None and not self._has_filler
        last = max((steps[-1][0] for steps in self.steps if steps), default=0)
        if not self._whole:
            return int(last if done else self._ends[-1])
        if not self._problem.rules.halts:
            return int(self._ends[int(self.measure(last)) if done else -1])
        cut_into = {cut.stock for cut in self._cuts if cut.pieces}
        return sum(stock.length for stock in self._stocks if stock.name in cut_into)
