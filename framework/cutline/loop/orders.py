"""The order book along a run: by when each order must be met, and when it is expected to be."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from cutline.engine.quote import Quote
from cutline.engine.scene import Orders, Scene
from cutline.files import exact
from cutline.jobs.job import Job
from cutline.model import Ints, Problem
from cutline.orders.demand import shortest_cuts

DEFAULT_HORIZON = 3.0
"""On stock of unknown length, orders are spread over this many times the stock that they cover."""
_NEVER = 2**50
"""A completion beyond so many cells counts as none."""


def firm_orders(job: Job, problem: Problem) -> NDArray[np.bool_]:
    """By product, whether its target is to be met, and is no mere cap.

    A due point asks that, and so does a priority above 0 or above that of another order.
    """
    every = job.objective.targets == "first" or job.settings.horizon is not None
    lowest = min([0, *(p.priority for p in problem.products if p.target is not None)])
    return np.array(
        [
            p.target is not None and (every or p.due is not None or p.priority > lowest)
            for p in problem.products
        ],
        dtype=bool,
    )


@frozen
class Forecast:
    """What is expected of an open order. Positions are measured like `Product.due`.

    Attributes:
        name: The product's.
        left: What is still wanted.
        complete_at: Where its target should be met. None if none of it is being made.
        due: Its due point or, without one, the end of the stock. None if neither is known.
        at_risk: It will probably not be complete by then.
        earliest: With `latest`, the range in which it is completed at least four times in five.
            Both are None if the pricing rule gives no range.
        latest: The other end of that range.
        due_is_end: `due` is the end of the stock, and no due point of the order's own.
    """

    name: str
    left: int
    complete_at: float | None
    due: float | None
    at_risk: bool
    earliest: float | None = None
    latest: float | None = None
    due_is_end: bool = False


class Position(NamedTuple):
    """How far a run has come."""

    used: int
    opened: int
    rest: int
    """What is left of the open stock, if its length is known; else 0."""


class _Placing(NamedTuple):
    """When an order got its target, which is where a horizon counts from."""

    target: int
    used: int
    stocks: int
    horizon: int
    """The default one, in cells."""


class OrderBook:
    def __init__(self, job: Job, announced: Sequence[int | None], span: int) -> None:
        self._job, self._span = job, span
        self._continuous = job.problem.rules.continuous
        self._ends = np.cumsum([0, *(span if each is None else each for each in announced)])
        self._placed: dict[str, _Placing] = {}
        self._expected: dict[str, list[int]] = {}
        """By order: its expected completion, then any range. It is empty if there is none."""
        self._supply_end: int | None = None
        self._shortest_cuts = np.nan_to_num(shortest_cuts(job.problem), posinf=1).astype(int)

    def save(self) -> dict[str, Any]:
        placed = {name: list(placing) for name, placing in self._placed.items()}
        return {"placed": placed, "expected": self._expected, "end": self._supply_end}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self._placed = {name: _Placing(*row) for name, row in saved.get("placed", {}).items()}
        # Journals of format 2 hold one position for each order.
        expected = saved.get("expected", {}).items()
        self._expected = {name: np.ravel(own).astype(int).tolist() for name, own in expected}
        self._supply_end = saved.get("end")

    def refresh(self, problem: Problem) -> None:
        """Take in a change to the products."""
        self._problem = problem
        self._firm = firm_orders(self._job, problem)
        self._limited = np.array([product.target is not None for product in problem.products])
        self._has_targets = bool(self._limited.any())

    def orders(self, left: Ints, at: Position, supply: int | None) -> Orders:
        """The book as pricing rules and planners see it."""
        deadlines = np.full(len(left), math.inf)
        dues = deadlines.copy()
        if not self._has_targets:
            self._placed = {}
            return Orders(left, self._firm.copy(), deadlines, dues)
        problem, products, firm = self._problem, self._problem.products, self._firm & (left > 0)
        if supply is None and (~self._limited & (left > 0)).any():
            firm = self._limited & (left > 0)  # or nothing would say how long a cap may take
        indices = np.flatnonzero(firm).tolist()
        self._place(problem, left, indices, at)
        for index in indices:
            product, placing = products[index], self._placed[products[index].name]
            if (due := self._due(product.due, placing)) is not None:
                deadlines[index] = dues[index] = self._cells_until(due, at)
            elif supply is None:
                deadlines[index] = placing.used + placing.horizon - at.used
        if supply is not None:
            deadlines[firm] = np.minimum(deadlines[firm], supply)
        return Orders(left, firm, deadlines, dues)

    def _place(self, problem: Problem, left: Ints, indices: Sequence[int], at: Position) -> None:
        before, self._placed, horizon = self._placed, {}, 0
        for index in indices:
            name, target = problem.products[index].name, problem.products[index].target or 0
            placing = before.get(name)
            if placing is None or target > placing.target:
                if not horizon:
                    area = sum(int(left[i]) * problem.products[i].area for i in indices)
                    horizon = math.ceil(DEFAULT_HORIZON * area / problem.width)
                placing = _Placing(target, at.used, max(0, at.opened - 1), horizon)
            self._placed[name] = placing

    def _due(self, own: float | None, placing: _Placing | None) -> float | None:
        if own is not None or (horizon := self._job.settings.horizon) is None or placing is None:
            return own
        since = self._job.grid.length(placing.used) if self._continuous else placing.stocks
        return since + float(horizon)

    def _cells_until(self, due: float, at: Position) -> float:
        if self._continuous:
            return self._job.grid.down(exact(due)) - at.used
        if due < at.opened:
            return 0.0
        return at.rest + self._end_of(int(due)) - self._end_of(at.opened)

    def _end_of(self, stocks: int) -> float:
        """The length of so many stocks. Those past the announced ones are taken to be like them."""
        known = min(stocks, len(self._ends) - 1)
        usual = self._ends[-1] / (len(self._ends) - 1) if len(self._ends) > 1 else self._span
        return float(self._ends[known] + (stocks - known) * usual)

    def expect(self, scene: Scene, quote: Quote) -> None:
        """Note when each order should be complete: as the rule says, or else at its recent pace."""
        self._supply_end = None if scene.supply is None else scene.used + scene.supply
        self._expected = {}
        if not self._has_targets:
            return
        products, left = scene.problem.products, scene.orders.left
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            cells = left / scene.pace
        if quote.completions is not None:
            cells = np.where(np.isnan(quote.completions), cells, quote.completions)
        ranges = quote.completion_ranges
        for index in np.flatnonzero(self._limited & (left > 0)).tolist():
            own = [cells[index]] if ranges is None else [cells[index], *ranges[index]]
            positions = [scene.used + math.floor(each) for each in own if each < _NEVER]
            self._expected[products[index].name] = positions if own[0] < _NEVER else []

    def forget_end(self) -> None:
        """The stock does not end where it was expected to, so that end is no order's limit."""
        self._supply_end = None

    def forecast(self, problem: Problem, made: Ints, at: Position) -> list[Forecast]:
        found = []
        end = None if self._supply_end is None else self._measure(self._supply_end, at)
        soonest = (at.used + self._shortest_cuts).tolist()
        for product, count, first in zip(problem.products, made.tolist(), soonest, strict=True):
            if product.target is None or count >= product.target:
                continue
            own = self._due(product.due, self._placed.get(product.name))
            due = min((each for each in (own, end) if each is not None), default=None)
            # Before its first decision, nothing is known of an order.
            positions = self._expected.get(product.name) if product.active else []
            # It cannot be complete before one more cut is made.
            ahead = [self._measure(max(each, first), at) for each in positions or ()]
            complete_at = ahead[0] if ahead else None
            late = positions is not None and due is not None and (not ahead or ahead[0] > due)
            span = ahead[1:] if len(ahead) == 3 else (None, None)
            left = product.target - count
            earliest, latest = span
            found.append(
                Forecast(product.name, left, complete_at, due, late, earliest, latest, due != own)
            )
        return found

    def _measure(self, position: int, at: Position) -> float:
        """A position in cells of stock used, measured like a due point."""
        if self._continuous:
            return self._job.grid.length(position)
        length = self._end_of(at.opened) + position - at.used - at.rest
        if length <= self._ends[-1]:
            return max(at.opened, int(np.searchsorted(self._ends, length)))
        known = len(self._ends) - 1
        usual = self._end_of(known + 1) - self._end_of(known)
        return max(at.opened, known + math.ceil((length - self._ends[-1]) / usual))
