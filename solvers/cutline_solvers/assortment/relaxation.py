"""A lower bound for an interval of thresholds, by column generation.

With t in [low, high], a production costs `y * max(0, loss - low)`, less y for each unit of
*relief* `min(t, loss) - low`. The linear program mixes *clusters*: a large size with some of its
productions, each with all its relief or none. Its rows say that each small size is made once,
that its relief is at most `t - low`, and that sizes and material stay within their limits. The
bound is recomputed from the prices of those rows, so it holds however inexact they are.
"""

from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from cutline.jit import kernel
from cutline.stopping import Budget

from .patterns import Integers, Reals
from .productions import TOLERANCE, Goal, Table

_SMOOTHING = 0.7
"""The weight of the best prices so far against the newest, which swing widely."""
_PENALTY = 1e3
"""The cost of leaving a small size unmade, in multiples of the value to beat."""

Cluster = tuple[tuple[int, bool], ...]
"""Productions of one large size, each named by its id and with whether it takes relief."""


class Relaxation(NamedTuple):
    bound: float
    floors: Reals
    """For each production, a bound on the choices that use it."""
    shares: Reals
    """How much of each production the linear program uses."""
    threshold: float
    prices: Reals
    """Of the rows: one a small size for making it, one for its relief, then that of material."""
    clusters: list[Cluster]


@kernel
def _price(
    small: Integers,
    large: Integers,
    sheets: Integers,
    cost: Reals,
    relief: Reals,
    extra: Reals,
    prices: Reals,
    reduced: Reals,
    gains: Reals,
) -> Integers:
    """Fill `reduced` and `gains`; return each small size's most gainful large size, or -1.

    reduced[k] = cost[k] - max(0, sheets[k] - u[i]) * relief[k] + lambda * extra[k] - mu[i]
    gains[j]   = the sum of min(0, reduced[k]) over the productions k of large size j
    """
    smalls = len(prices) // 2
    gains[:] = 0.0
    for k in range(len(small)):
        saved = max(0.0, sheets[k] - prices[smalls + small[k]]) * relief[k]
        reduced[k] = cost[k] - saved + prices[-1] * extra[k] - prices[small[k]]
        gains[large[k]] += min(0.0, reduced[k])
    best = np.full(smalls, -1)
    for k in range(len(small)):
        if reduced[k] < 0 and (best[small[k]] < 0 or gains[large[k]] < gains[best[small[k]]]):
            best[small[k]] = large[k]
    return best


class _Master:
    """The linear program over the clusters met so far, scaled so that its numbers are near 1."""

    def __init__(
        self, table: Table, ids: Integers, goal: Goal, low: float, high: float, scale: float
    ) -> None:
        self.table = table
        self.ids = ids
        self.scale = scale
        self.span = (high - low) or 1.0
        self.cost = table.excess(low)
        self.relief = table.loss.clip(low, high) - low
        least = table.least_material(goal.smalls)
        self.slack = 0 if goal.budget is None else goal.budget - int(least.sum())
        self.material_unit = max(self.slack, 1)
        self.extra = (table.material - least[table.small]) * float(goal.budget is not None)

        self.lp = lp = pywraplp.Solver.CreateSolver("GLOP")
        # Presolve would throw away the last basis.
        lp.SetSolverSpecificParametersAsString(
            "use_preprocessing:false use_scaling:false max_number_of_iterations:20000"
        )
        self.objective = lp.Objective()
        self.made = [lp.Constraint(1, lp.infinity()) for _ in range(goal.smalls)]
        self.relieved = [lp.Constraint(-lp.infinity(), 0) for _ in range(goal.smalls)]
        self.budget = lp.Constraint(-lp.infinity(), max(self.slack, 0) / self.material_unit)
        self.sizes = lp.Constraint(-lp.infinity(), goal.max_sizes)
        self.rise = lp.NumVar(0, float(high > low), "")
        self.objective.SetCoefficient(self.rise, (goal.defects or 0) * (high - low) / scale)
        self.objective.SetOffset((goal.defects or 0) * low / scale)
        for made, relieved in zip(self.made, self.relieved, strict=True):
            unmade = lp.NumVar(0, lp.infinity(), "")
            made.SetCoefficient(unmade, 1)
            self.objective.SetCoefficient(unmade, _PENALTY)
            relieved.SetCoefficient(self.rise, -1)
        self.columns: dict[Cluster, pywraplp.Variable] = {}

    def add(self, cluster: Cluster) -> bool:
        """Add a cluster of table rows; say whether it is new."""
        if not cluster or cluster in self.columns:
            return False
        self.columns[cluster] = column = self.lp.NumVar(0, self.lp.infinity(), "")
        cost = extra = 0.0
        for row, relieved in cluster:
            small = self.table.small[row]
            self.made[small].SetCoefficient(column, 1)
            cost += self.cost[row]
            extra += self.extra[row]
            if relieved:
                self.relieved[small].SetCoefficient(column, self.relief[row] / self.span)
                cost -= self.table.sheets[row] * self.relief[row]
        self.objective.SetCoefficient(column, cost / self.scale)
        self.budget.SetCoefficient(column, extra / self.material_unit)
        self.sizes.SetCoefficient(column, 1)
        return True

    def inherit(self, clusters: list[Cluster]) -> None:
        """Add what is left of the clusters of a wider problem."""
        for cluster in clusters:
            rows = np.searchsorted(self.ids, [key for key, _ in cluster]).tolist()
            self.add(
                tuple(
                    (row, relieved)
                    for row, (key, relieved) in zip(rows, cluster, strict=True)
                    if row < len(self.ids) and self.ids[row] == key
                )
            )

    def prices(self) -> Reals:
        made = [row.dual_value() for row in self.made]
        relieved = [-row.dual_value() / self.span for row in self.relieved]
        material = -self.budget.dual_value() / self.material_unit
        return np.array([max(price, 0.0) * self.scale for price in (*made, *relieved, material)])


def relax(
    table: Table,
    ids: Integers,
    goal: Goal,
    interval: tuple[float, float],
    cutoff: float,
    parent: Relaxation | None,
    effort: Budget,
) -> Relaxation:
    """Bound the choices from `table` over `interval`, stopping once `cutoff` is reached.

    `ids` names the table's rows in ascending order, so that clusters outlive a smaller table.
    """
    low, high = interval
    smalls = goal.smalls
    defects = goal.defects or 0
    master = _Master(table, ids, goal, low, high, cutoff)
    _, starts, large = np.unique(table.large, return_index=True, return_inverse=True)
    ends = np.append(starts[1:], len(large))
    reduced = np.empty(len(large))
    gains = np.empty(len(starts))
    stocked = min(goal.max_sizes, len(starts))
    arrays = (table.small, large, table.sheets, master.cost, master.relief, master.extra)

    def bound_at(prices: Reals) -> tuple[float, Integers]:
        favourites = _price(*arrays, prices, reduced, gains)
        rise = min(0.0, defects - prices[smalls:-1].sum()) * (high - low)
        fixed = defects * low + rise + prices[:smalls].sum() - prices[-1] * master.slack
        return float(fixed + np.partition(gains, stocked - 1)[:stocked].sum()), favourites

    def cluster_of(size: int, prices: Reals) -> Cluster:
        rows = starts[size] + np.flatnonzero(reduced[starts[size] : ends[size]] < 0)
        pays = (table.sheets[rows] > prices[smalls + table.small[rows]]) & (master.relief[rows] > 0)
        return tuple(zip(rows.tolist(), pays.tolist(), strict=True))

    best_prices = parent.prices if parent else np.zeros(2 * smalls + 1)
    bound, _ = bound_at(best_prices)
    master.inherit(parent.clusters if parent else [])
    solved = False
    while bound < cutoff:
        effort.steps += 0.2 + len(large) / 2e5 + smalls * len(master.columns) / 1e4
        if not (solved := master.lp.Solve() == pywraplp.Solver.OPTIMAL):
            break
        value = master.objective.Value() * cutoff
        # A problem that will be divided anyway does not need the last digits of its bound.
        if value - bound <= max(0.02 * (cutoff - value), 0.1 * TOLERANCE * cutoff):
            break
        if effort.spent():
            break
        newest = master.prices()
        added = 0
        for weight in (_SMOOTHING, 0.0):
            prices = weight * best_prices + (1 - weight) * newest
            reached, favourites = bound_at(prices)
            if reached > bound:
                bound = reached
                best_prices = prices
            sizes = sorted(set(favourites.tolist()) - {-1})
            if added := sum(master.add(cluster_of(size, prices)) for size in sizes):
                break
        if not added:
            break

    bound_at(best_prices)
    last_stocked = np.partition(gains, stocked - 1)[stocked - 1]
    floors = bound + np.maximum(reduced, 0.0) + np.maximum(gains - last_stocked, 0.0)[large]
    shares = np.zeros(len(large))
    clusters = []
    threshold = (low + high) / 2
    if solved and bound < cutoff:
        threshold = low + master.rise.solution_value() * (high - low)
        by_merit = sorted(master.columns.items(), key=lambda item: item[1].reduced_cost())
        for cluster, column in by_merit[: 6 * smalls]:
            shares[[row for row, _ in cluster]] += column.solution_value()
            clusters.append(tuple((int(ids[row]), relieved) for row, relieved in cluster))
    return Relaxation(bound, floors, shares, threshold, best_prices, clusters)
