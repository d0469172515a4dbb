"""Tracks the orders along a run: by when each must be complete, and when it is expected to be."""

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
    """Say for each product whether its target is firm: it must be met, and is not just a limit.

    All targets are firm under `objective.targets = "first"` or `run.horizon`. Otherwise a target is
    firm if it has a due point, or a priority above 0 or above that of another order.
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
        name: The product's name.
        left: What is still wanted.
        complete_at: Where its target should be met. None if none of it is being made.
        due: Its due point or, without one, the end of the stock. None if neither is known.
        at_risk: Whether it will probably not be complete by `due`.
        earliest: With `latest`, the range in which it should be completed four times in five.
            Both are None if the pricing rule gives no range.
        latest: The other end of that range.
        due_is_end: Whether `due` is just the end of the stock, and not the order's own due point.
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
    """How far a run has come: the cells used, the stocks opened, and the rest of the open stock."""

    used: int
    opened: int
    rest: int
    """What is left of the open stock, if its length is known; else 0."""


class _OrderStart(NamedTuple):
    """The point of the run at which an order got its target. Its horizon counts from there."""

    target: int
    used: int
    stocks: int
    horizon: int
    """The length in cells over which the order is spread if the job gives no horizon."""


class OrderTracker:
    """Turns due points and horizons into deadlines in cells, and keeps each order's forecast."""

    def __init__(self, job: Job, announced: Sequence[int | None], window_length: int) -> None:
        self._job = job
        self._window_length = window_length
        self._continuous = job.problem.rules.continuous
        self._ends = np.cumsum(
            [0, *(window_length if each is None else each for each in announced)]
        )
        self._starts: dict[str, _OrderStart] = {}
        self._expected: dict[str, list[int]] = {}
        """By order, the expected position of its completion, and then any earliest and latest one.

        The list is empty if the order is not being made.
        """
        self._supply_end: int | None = None
        self._shortest_cuts = np.nan_to_num(shortest_cuts(job.problem), posinf=1).astype(int)

    def save(self) -> dict[str, Any]:
        placed = {name: list(start) for name, start in self._starts.items()}
        return {"placed": placed, "expected": self._expected, "end": self._supply_end}

    def restore(self, saved: Mapping[str, Any]) -> None:
        self._starts = {name: _OrderStart(*row) for name, row in saved.get("placed", {}).items()}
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
        """Describe the open orders for the pricing rule and the planner.

        `supply` is the stock still to come, if that is known.
        """
        deadlines = np.full(len(left), math.inf)
        dues = deadlines.copy()
        if not self._has_targets:
            self._starts = {}
            return Orders(left, self._firm.copy(), deadlines, dues)
        problem = self._problem
        products = self._problem.products
        firm = self._firm & (left > 0)
        if supply is None and (~self._limited & (left > 0)).any():
            firm = self._limited & (left > 0)  # or nothing would say how long a cap may take
        indices = np.flatnonzero(firm).tolist()
        self._note_starts(problem, left, indices, at)
        for index in indices:
            product = products[index]
            start = self._starts[products[index].name]
            if (due := self._due(product.due, start)) is not None:
                deadlines[index] = dues[index] = self._cells_until(due, at)
            elif supply is None:
                deadlines[index] = start.used + start.horizon - at.used
        if supply is not None:
            deadlines[firm] = np.minimum(deadlines[firm], supply)
        return Orders(left, firm, deadlines, dues)

    def _note_starts(
        self, problem: Problem, left: Ints, indices: Sequence[int], at: Position
    ) -> None:
        """Start the horizon of each order that is new, or whose target was raised."""
        before = self._starts
        self._starts = {}
        horizon = 0
        for index in indices:
            name = problem.products[index].name
            target = problem.products[index].target or 0
            start = before.get(name)
            if start is None or target > start.target:
                if not horizon:
                    area = sum(int(left[i]) * problem.products[i].area for i in indices)
                    horizon = math.ceil(DEFAULT_HORIZON * area / problem.width)
                start = _OrderStart(target, at.used, max(0, at.opened - 1), horizon)
            self._starts[name] = start

    def _due(self, own: float | None, start: _OrderStart | None) -> float | None:
        """Return an order's `own` due point, or else the one that `run.horizon` gives it."""
        if own is not None or (horizon := self._job.settings.horizon) is None or start is None:
            return own
        since = self._job.grid.length(start.used) if self._continuous else start.stocks
        return since + float(horizon)

    def _cells_until(self, due: float, at: Position) -> float:
        if self._continuous:
            return self._job.grid.down(exact(due)) - at.used
        if due < at.opened:
            return 0.0
        return at.rest + self._end_of(int(due)) - self._end_of(at.opened)

    def _end_of(self, stocks: int) -> float:
        """Return the total length of the first `stocks`.

        Unannounced ones are given the mean length.
        """
        known = min(stocks, len(self._ends) - 1)
        usual = (
            self._ends[-1] / (len(self._ends) - 1) if len(self._ends) > 1 else self._window_length
        )
        return float(self._ends[known] + (stocks - known) * usual)

    def expect(self, scene: Scene, quote: Quote) -> None:
        """Forecast each order's completion, by the pricing rule or else by its recent rate."""
        self._supply_end = None if scene.supply is None else scene.used + scene.supply
        self._expected = {}
        if not self._has_targets:
            return
        products = scene.problem.products
        left = scene.orders.left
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
        """Stop using the expected end of the stock as a limit for orders, since it proved wrong."""
        self._supply_end = None

    def forecast(self, problem: Problem, made: Ints, at: Position) -> list[Forecast]:
        found = []
        end = None if self._supply_end is None else self._as_due_point(self._supply_end, at)
        soonest = (at.used + self._shortest_cuts).tolist()
        for product, count, first in zip(problem.products, made.tolist(), soonest, strict=True):
            if product.target is None or count >= product.target:
                continue
            own = self._due(product.due, self._starts.get(product.name))
            due = min((each for each in (own, end) if each is not None), default=None)
            # Before its first decision, nothing is known of an order.
            positions = self._expected.get(product.name) if product.active else []
            # It cannot be complete before one more cut is made.
            ahead = [self._as_due_point(max(each, first), at) for each in positions or ()]
            complete_at = ahead[0] if ahead else None
            late = positions is not None and due is not None and (not ahead or ahead[0] > due)
            span = ahead[1:] if len(ahead) == 3 else (None, None)
            left = product.target - count
            earliest, latest = span
            found.append(
                Forecast(product.name, left, complete_at, due, late, earliest, latest, due != own)
            )
        return found

    def _as_due_point(self, position: int, at: Position) -> float:
        """Convert cells used to the unit of a due point: a length, or a count of stocks."""
        if self._continuous:
            return self._job.grid.length(position)
        length = self._end_of(at.opened) + position - at.used - at.rest
        if length <= self._ends[-1]:
            return max(at.opened, int(np.searchsorted(self._ends, length)))
        known = len(self._ends) - 1
        usual = self._end_of(known + 1) - self._end_of(known)
        return max(at.opened, known + math.ceil((length - self._ends[-1]) / usual))
