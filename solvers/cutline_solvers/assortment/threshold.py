"""The default method: branch and bound over the adversary's threshold t.

By duality the worst-case loss of a choice is the least, over t, of
`f * t + sum(y * max(0, loss - t))`, and that least is reached at 0 or at one of the losses. A
node is an interval of t and the productions that could still beat the best choice there. Its
bound drops productions, and with them values of t; what stays is solved outright once it is
small, and is otherwise divided.
"""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from cutline.stopping import Budget

from .dominance import irreplaceable
from .dual_model import solve_dual_model
from .patterns import Integers
from .productions import TOLERANCE, Choice, Goal, Outcome, Table
from .relaxation import Relaxation, relax

_SMALL_MODEL = 120
"""Productions that the integer solver settles faster than further division would."""
_DOMINANCE_CELLS = 20_000
"""Large sizes times small sizes up to which a node is worth clearing of dominated sizes."""


class _Node(NamedTuple):
    bound: float
    serial: int
    interval: tuple[float, float]
    rows: Integers
    parent: Relaxation | None


def search(table: Table, goal: Goal, start: Choice, gap: float, effort: Budget) -> Outcome:
    """Improve on the feasible choice `start` until it is within `gap` of the optimum."""
    return _Search(table, goal, start, gap, effort).run()


class _Search:
    def __init__(self, table: Table, goal: Goal, start: Choice, gap: float, effort: Budget) -> None:
        self.source = table
        self.goal = goal
        self.effort = effort
        self.gap = max(gap, TOLERANCE / 2)
        # Material is the loss at t = 0 if each sheet loses its own area.
        by_area = goal.defects is None
        self.table = table._replace(loss=table.material / table.sheets) if by_area else table
        self.best = start
        self.value = goal.value(start)
        self.settled = self.value
        """The least bound of everything that has left the queue."""
        self.queue: list[_Node] = []
        self.serials = itertools.count()

    @property
    def cutoff(self) -> float:
        return self.value * (1 - self.gap)

    def run(self) -> Outcome:
        # At the best t, f * t is part of a loss no greater than the one in hand.
        high = self.value / self.goal.defects if self.goal.defects else 0.0
        self.push(0.0, (0.0, high), np.arange(len(self.table.small)), None)
        for visit in itertools.count(1):
            if not self.queue or self.queue[0].bound >= self.cutoff or self.effort.spent():
                break
            # Rounding pays less and less often, so its visits are spaced ever wider.
            self.visit(heapq.heappop(self.queue), rounds=round(visit**0.5) ** 2 == visit)
        bounds = [self.settled, self.cutoff, *(node.bound for node in self.queue)]
        return Outcome(self.best, max(min(bounds), 0.0))

    def push(
        self, bound: float, interval: tuple[float, float], rows: Integers, parent: Relaxation | None
    ) -> None:
        heapq.heappush(self.queue, _Node(bound, next(self.serials), interval, rows, parent))

    def visit(self, node: _Node, rounds: bool) -> None:
        if not (narrowed := self.narrow(node.rows, node.interval)):
            return
        rows, interval = narrowed
        table = self.table.take(rows)
        relaxed = relax(table, rows, self.goal, interval, self.cutoff, node.parent, self.effort)
        bound = max(node.bound, relaxed.bound)
        if bound < self.cutoff and rounds and len(rows) > _SMALL_MODEL:
            self.round(rows, table, relaxed)
        hopeful = rows[relaxed.floors < self.cutoff]
        if bound >= self.cutoff or not (narrowed := self.narrow(hopeful, interval)):
            return
        hopeful, interval = narrowed
        if len(hopeful) <= max(_SMALL_MODEL, self.goal.smalls):
            reached = self.solve(hopeful, interval, nodes=5000)
            self.settled = min(self.settled, max(bound, reached))
            return
        if not (children := self.divide(table, relaxed, hopeful, interval)):
            # The linear program is whole, and so worth rounding, or it was cut short.
            self.round(rows, table, relaxed)
            children = [(interval, half) for half in self.halves(hopeful)]
        # Children need only the prices and clusters; the rest would fill the memory.
        parent = relaxed._replace(floors=np.empty(0), shares=np.empty(0))
        for part, part_rows in children:
            self.push(bound, part, part_rows, parent)

    def narrow(
        self, rows: Integers, interval: tuple[float, float]
    ) -> tuple[Integers, tuple[float, float]] | None:
        """Drop what cannot be afforded or is dominated. None if no choice is left."""
        goal = self.goal
        table = self.table.take(rows)
        self.effort.steps += 0.5 + len(rows) / 1e4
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
            rows = rows[irreplaceable(table, goal.smalls, low, high)]
        return rows, (low, high)

    def round(self, rows: Integers, table: Table, relaxed: Relaxation) -> None:
        """Look for a better choice among the large sizes that the linear program favours."""
        sizes = [*table.large[relaxed.shares > 1e-6], *(each.large for each in self.best)]
        core = relaxed.shares > 1e-6
        on_sizes = np.isin(table.large, sizes)
        for small in range(self.goal.smalls):
            own = table.small == small
            for pool, count in ((np.flatnonzero(own & on_sizes), 6), (np.flatnonzero(own), 3)):
                core[pool[np.argsort(relaxed.floors[pool], kind="stable")[:count]]] = True
        for each in self.best:
            core |= (table.large == each.large) & (table.small == each.small)
        self.solve(rows[core], (relaxed.threshold, relaxed.threshold), nodes=50)

    def solve(self, rows: Integers, interval: tuple[float, float], nodes: int) -> float:
        """Solve a node outright, keep a better choice, and return the bound reached."""
        supplies = self.source.take(rows).supplies()
        choice, bound = solve_dual_model(
            supplies, self.goal, interval, self.cutoff, nodes, self.effort
        )
        if choice and (value := self.goal.value(choice)) < self.value:
            self.best = choice
            self.value = value
        return bound

    def halves(self, rows: Integers) -> list[Integers]:
        """Share out the productions of the small size that has the most."""
        small = self.table.small[rows]
        own = np.flatnonzero(small == np.bincount(small).argmax())
        return [np.delete(rows, half) for half in np.array_split(own, 2)]

    def divide(
        self, table: Table, relaxed: Relaxation, rows: Integers, interval: tuple[float, float]
    ) -> list[tuple[tuple[float, float], Integers]]:
        """Split the interval if its width is what weakens the bound, else a size's material."""
        low, high = interval
        shares = relaxed.shares
        threshold = relaxed.threshold
        at_threshold = (self.goal.defects or 0) * threshold + shares @ table.excess(threshold)
        if high == low or at_threshold - relaxed.bound < 0.2 * (self.cutoff - relaxed.bound):
            used = table.take(shares > 1e-6)
            weights = shares[shares > 1e-6]
            total = np.bincount(used.small, weights, self.goal.smalls).clip(1e-9)
            mean = np.bincount(used.small, weights * used.material, self.goal.smalls) / total
            spread = weights * np.abs(used.material - mean[used.small])
            small = int(np.bincount(used.small, spread, self.goal.smalls).argmax())
            own = self.table.small[rows] == small
            lean = self.table.material[rows] <= mean[small]
            if (own & lean).any() and (own & ~lean).any():
                return [(interval, rows[~own | lean]), (interval, rows[~own | ~lean])]
        if high == low:
            return []
        middle = min(max(threshold, low + 0.2 * (high - low)), high - 0.2 * (high - low))
        above = float(np.nextafter(middle, np.inf))
        return [((low, middle), rows), ((above, high), rows)] if above <= high else []
