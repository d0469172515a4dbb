"""The default method: best-first branch and bound over the adversary's threshold t.

By duality, the worst-case loss of a choice is

    min over t >= 0 of f * t + sum(y * max(0, loss - t))

The minimum lies at 0 or at one of the losses. For a fixed t, the best choice is a p-median problem
with a budget.

A node is an interval of t, with the productions that could still beat the best choice there.
`relaxation` gives its lower bound. Productions are dropped by their reduced costs, and values of t
go with them. A node that is small enough is solved by `dual_model`, and any other is branched on.
"""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from cutline.stopping import Budget

from .dominance import undominated_productions
from .dual_model import solve_dual_model
from .patterns import Integers
from .productions import TOLERANCE, Choice, Goal, Outcome, ProductionTable
from .relaxation import Relaxation, relax

_SMALL_MODEL = 120
"""Up to this many productions, the integer solver is faster than further branching."""
_DOMINANCE_CELLS = 20_000
"""Dominated sizes are dropped where large sizes times small sizes is at most this."""
_NODES_TO_SOLVE = 5000
"""The integer solver may take this many nodes to solve a small node."""
_NODES_TO_ROUND = 50
"""The integer solver may take this many nodes to round a relaxation."""
_ROUNDING_ON_USED_SIZES = 6
"""Rounding tries this many productions of each small size on the large sizes in use."""
_ROUNDING_ON_ANY_SIZE = 3
"""Rounding also tries this many of each small size's best productions on any large size."""
_USED = 1e-6
"""A production is in use in the relaxation if its share is above this."""
_INTERVAL_SHARE_OF_GAP = 0.2
"""The interval is split if its width causes at least this share of a node's gap to the cutoff."""
_LEAST_SPLIT = 0.2
"""Each part of a split interval gets at least this share of it."""


class _Node(NamedTuple):
    """A node is an interval of thresholds and some rows of the table. `serial` breaks ties."""

    bound: float
    serial: int
    interval: tuple[float, float]
    rows: Integers
    parent: Relaxation | None


def search(
    table: ProductionTable, goal: Goal, start: Choice, gap: float, allowance: Budget
) -> Outcome:
    """Improve on the feasible choice `start` until it is within `gap` of the optimum."""
    return _Search(table, goal, start, gap, allowance).run()


class _Search:
    """A search holds the best choice so far, and the queue of open nodes by lower bound."""

    def __init__(
        self, table: ProductionTable, goal: Goal, start: Choice, gap: float, allowance: Budget
    ) -> None:
        self.source = table
        self.goal = goal
        self.allowance = allowance
        self.gap = max(gap, TOLERANCE / 2)
        # Material is the loss at t = 0 if each sheet loses its own area.
        by_area = goal.defects is None
        self.table = table._replace(loss=table.material / table.sheets) if by_area else table
        self.best = start
        self.value = goal.value(start)
        self.closed_bound = self.value
        """This is the least bound of all the nodes that have left the queue."""
        self.queue: list[_Node] = []
        self.serials = itertools.count()

    @property
    def cutoff(self) -> float:
        """A node is of use only if its lower bound is below this value."""
        return self.value * (1 - self.gap)

    def run(self) -> Outcome:
        # At the best t, f * t is part of a loss no greater than the one in hand.
        high = self.value / self.goal.defects if self.goal.defects else 0.0
        self.push(0.0, (0.0, high), np.arange(len(self.table.small)), None)
        for visit in itertools.count(1):
            if not self.queue or self.queue[0].bound >= self.cutoff or self.allowance.spent():
                break
            # Rounding helps less as the search goes on, so only visits 1, 4, 9 and so on try it.
            self.visit(heapq.heappop(self.queue), try_rounding=round(visit**0.5) ** 2 == visit)
        bounds = [self.closed_bound, self.cutoff, *(node.bound for node in self.queue)]
        return Outcome(self.best, max(min(bounds), 0.0))

    def push(
        self, bound: float, interval: tuple[float, float], rows: Integers, parent: Relaxation | None
    ) -> None:
        heapq.heappush(self.queue, _Node(bound, next(self.serials), interval, rows, parent))

    def visit(self, node: _Node, try_rounding: bool) -> None:
        """Bound a node, and then drop it, solve it or put its children on the queue."""
        if not (reduced := self.reduce(node.rows, node.interval)):
            return
        rows, interval = reduced
        table = self.table.take(rows)
        relaxed = relax(table, rows, self.goal, interval, self.cutoff, node.parent, self.allowance)
        bound = max(node.bound, relaxed.bound)
        if bound < self.cutoff and try_rounding and len(rows) > _SMALL_MODEL:
            self.round_relaxation(rows, table, relaxed)
        surviving = rows[relaxed.production_bounds < self.cutoff]
        if bound >= self.cutoff or not (reduced := self.reduce(surviving, interval)):
            return
        surviving, interval = reduced
        if len(surviving) <= max(_SMALL_MODEL, self.goal.smalls):
            solved_bound = self.solve(surviving, interval, nodes=_NODES_TO_SOLVE)
            self.closed_bound = min(self.closed_bound, max(bound, solved_bound))
            return
        if not (children := self.branch(table, relaxed, surviving, interval)):
            # The linear program is integral, and so worth rounding, or it was cut short.
            self.round_relaxation(rows, table, relaxed)
            children = [(interval, half) for half in self.split_productions(surviving)]
        # Children need only the prices and clusters; the rest would fill the memory.
        parent = relaxed._replace(production_bounds=np.empty(0), shares=np.empty(0))
        for part, part_rows in children:
            self.push(bound, part, part_rows, parent)

    def reduce(
        self, rows: Integers, interval: tuple[float, float]
    ) -> tuple[Integers, tuple[float, float]] | None:
        """Drop the productions that are over the budget or dominated, and shrink the interval.

        Returns None if no choice is left.
        """
        goal = self.goal
        table = self.table.take(rows)
        self.allowance.steps += 0.5 + len(rows) / 1e4
        if not np.bincount(table.small, minlength=goal.smalls).all():
            return None
        thresholds = np.append(table.loss, 0.0)
        thresholds = thresholds[(thresholds >= interval[0]) & (thresholds <= interval[1])]
        if not len(thresholds):
            return None
        low = float(thresholds.min())
        high = float(thresholds.max())
        if goal.budget is not None:
            least = table.least_material(goal.smalls)
            if (slack := goal.budget - int(least.sum())) < 0:
                return None
            rows = rows[table.material - least[table.small] <= slack]
            table = self.table.take(rows)
        if (1 + np.count_nonzero(np.diff(table.large))) * goal.smalls <= _DOMINANCE_CELLS:
            rows = rows[undominated_productions(table, goal.smalls, low, high)]
        return rows, (low, high)

    def round_relaxation(self, rows: Integers, table: ProductionTable, relaxed: Relaxation) -> None:
        """Look for a better choice among the large sizes that the linear program favours."""
        sizes = [*table.large[relaxed.shares > _USED], *(each.large for each in self.best)]
        core = relaxed.shares > _USED
        on_sizes = np.isin(table.large, sizes)
        for small in range(self.goal.smalls):
            own = table.small == small
            for pool, count in (
                (np.flatnonzero(own & on_sizes), _ROUNDING_ON_USED_SIZES),
                (np.flatnonzero(own), _ROUNDING_ON_ANY_SIZE),
            ):
                core[pool[np.argsort(relaxed.production_bounds[pool], kind="stable")[:count]]] = (
                    True
                )
        for each in self.best:
            core |= (table.large == each.large) & (table.small == each.small)
        self.solve(rows[core], (relaxed.threshold, relaxed.threshold), nodes=_NODES_TO_ROUND)

    def solve(self, rows: Integers, interval: tuple[float, float], nodes: int) -> float:
        """Solve a node as an integer program, keep a better choice, and return the lower bound."""
        supplies = self.source.take(rows).supplies()
        choice, bound = solve_dual_model(
            supplies, self.goal, interval, self.cutoff, nodes, self.allowance
        )
        if choice and (value := self.goal.value(choice)) < self.value:
            self.best = choice
            self.value = value
        return bound

    def split_productions(self, rows: Integers) -> list[Integers]:
        """Make two children, each with half the productions of the small size that has the most."""
        small = self.table.small[rows]
        own = np.flatnonzero(small == np.bincount(small).argmax())
        return [np.delete(rows, half) for half in np.array_split(own, 2)]

    def branch(
        self,
        table: ProductionTable,
        relaxed: Relaxation,
        rows: Integers,
        interval: tuple[float, float],
    ) -> list[tuple[tuple[float, float], Integers]]:
        """Give the intervals and rows of a node's two children, or nothing if no rule applies.

        The interval is split if its width is what weakens the bound. Otherwise we take the small
        size whose productions in use differ most in material, and split them at their mean.
        """
        low, high = interval
        shares = relaxed.shares
        threshold = relaxed.threshold
        at_threshold = (self.goal.defects or 0) * threshold + shares @ table.excess(threshold)
        if high == low or at_threshold - relaxed.bound < _INTERVAL_SHARE_OF_GAP * (
            self.cutoff - relaxed.bound
        ):
            used = table.take(shares > _USED)
            weights = shares[shares > _USED]
            total = np.bincount(used.small, weights, self.goal.smalls).clip(1e-9)
            mean = np.bincount(used.small, weights * used.material, self.goal.smalls) / total
            spread = weights * np.abs(used.material - mean[used.small])
            small = int(np.bincount(used.small, spread, self.goal.smalls).argmax())
            own = self.table.small[rows] == small
            uses_less = self.table.material[rows] <= mean[small]
            if (own & uses_less).any() and (own & ~uses_less).any():
                return [(interval, rows[~own | uses_less]), (interval, rows[~own | ~uses_less])]
        if high == low:
            return []
        margin = _LEAST_SPLIT * (high - low)
        middle = min(max(threshold, low + margin), high - margin)
        above = float(np.nextafter(middle, np.inf))
        return [((low, middle), rows), ((above, high), rows)] if above <= high else []
