"""A lower bound for an interval of thresholds, by stabilised column generation.

With t in [low, high], a production costs `y * max(0, loss - low)`, less y for each unit of its
*relief*, `min(t, loss) - low`. A column of the master problem is a *cluster*: a large size with
some of its productions, each with all its relief or none. The rows say that each small size is made
once, that its relief is at most `t - low`, and that sizes and material stay within their limits.
GLOP solves the master problem.

The dual prices are smoothed towards the best so far. The bound is the Lagrangian bound at those
prices, so it holds however inexact they are.
"""

from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from cutline.jit import kernel
from cutline.stopping import Budget

from .patterns import Integers, Reals
from .productions import TOLERANCE, Goal, ProductionTable

_SMOOTHING = 0.7
"""The best prices so far have this weight against the newest, which swing widely."""
_PENALTY = 1e3
"""Leaving a small size unmade costs this many times the cutoff."""

Cluster = tuple[tuple[int, bool], ...]
"""A cluster lists productions of one large size. Each has its id, and whether it takes relief."""
_CLOSE_ENOUGH = 0.02
"""The bound is final once it could rise by only this share of the master's gap to the cutoff."""
_CLUSTERS_KEPT = 6
"""For each small size, this many of the best clusters are handed on to a node's children."""


class Relaxation(NamedTuple):
    """A relaxation holds a lower bound, and the solution of the master problem behind it."""

    bound: float
    production_bounds: Reals
    """For each production, this is a lower bound on the choices that use it."""
    shares: Reals
    """This says how much of each production the master problem uses."""
    threshold: float
    prices: Reals
    """These are the dual prices.

    First comes one for making each small size, then one for each size's relief, and last that of
    material.
    """
    clusters: list[Cluster]


@kernel
def _solve_pricing(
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
    """Solve the pricing problem, and return each small size's best large size, or -1.

    It fills the reduced costs of the productions k, and their sums for the large sizes j:

        reduced[k] = cost[k] - max(0, sheets[k] - u[i]) * relief[k] + lambda * extra[k] - mu[i]
        gains[j]   = the sum of min(0, reduced[k]) over the productions k of large size j

    Here mu, u and lambda are the prices of making small size i, of its relief, and of material.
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
    """This is the restricted master problem, scaled so that its numbers are near 1."""

    def __init__(
        self,
        table: ProductionTable,
        ids: Integers,
        goal: Goal,
        low: float,
        high: float,
        scale: float,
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
        """Give the dual prices of the last solve, unscaled and ordered as in `Relaxation`."""
        made = [row.dual_value() for row in self.made]
        relieved = [-row.dual_value() / self.span for row in self.relieved]
        material = -self.budget.dual_value() / self.material_unit
        return np.array([max(price, 0.0) * self.scale for price in (*made, *relieved, material)])


def relax(
    table: ProductionTable,
    ids: Integers,
    goal: Goal,
    interval: tuple[float, float],
    cutoff: float,
    parent: Relaxation | None,
    allowance: Budget,
) -> Relaxation:
    """Bound the choices from `table` over `interval`, and stop once the bound is at `cutoff`.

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
        best_sizes = _solve_pricing(*arrays, prices, reduced, gains)
        rise = min(0.0, defects - prices[smalls:-1].sum()) * (high - low)
        fixed = defects * low + rise + prices[:smalls].sum() - prices[-1] * master.slack
        return float(fixed + np.partition(gains, stocked - 1)[:stocked].sum()), best_sizes

    def cluster_of(size: int, prices: Reals) -> Cluster:
        rows = starts[size] + np.flatnonzero(reduced[starts[size] : ends[size]] < 0)
        pays = (table.sheets[rows] > prices[smalls + table.small[rows]]) & (master.relief[rows] > 0)
        return tuple(zip(rows.tolist(), pays.tolist(), strict=True))

    best_prices = parent.prices if parent else np.zeros(2 * smalls + 1)
    bound, _ = bound_at(best_prices)
    master.inherit(parent.clusters if parent else [])
    solved = False
    while bound < cutoff:
        # The work is counted from the sizes of the pricing problem and of the master problem.
        allowance.steps += 0.2 + len(large) / 2e5 + smalls * len(master.columns) / 1e4
        if not (solved := master.lp.Solve() == pywraplp.Solver.OPTIMAL):
            break
        value = master.objective.Value() * cutoff
        # A problem that will be branched on anyway does not need the last digits of its bound.
        if value - bound <= max(_CLOSE_ENOUGH * (cutoff - value), 0.1 * TOLERANCE * cutoff):
            break
        if allowance.spent():
            break
        newest = master.prices()
        added = 0
        for weight in (_SMOOTHING, 0.0):
            prices = weight * best_prices + (1 - weight) * newest
            trial_bound, best_sizes = bound_at(prices)
            if trial_bound > bound:
                bound = trial_bound
                best_prices = prices
            sizes = sorted(set(best_sizes.tolist()) - {-1})
            if added := sum(master.add(cluster_of(size, prices)) for size in sizes):
                break
        if not added:
            break

    bound_at(best_prices)
    last_stocked = np.partition(gains, stocked - 1)[stocked - 1]
    production_bounds = (
        bound + np.maximum(reduced, 0.0) + np.maximum(gains - last_stocked, 0.0)[large]
    )
    shares = np.zeros(len(large))
    clusters = []
    threshold = (low + high) / 2
    if solved and bound < cutoff:
        threshold = low + master.rise.solution_value() * (high - low)
        by_reduced_cost = sorted(master.columns.items(), key=lambda item: item[1].reduced_cost())
        for cluster, column in by_reduced_cost[: _CLUSTERS_KEPT * smalls]:
            shares[[row for row, _ in cluster]] += column.solution_value()
            clusters.append(tuple((int(ids[row]), relieved) for row, relieved in cluster))
    return Relaxation(bound, production_bounds, shares, threshold, best_prices, clusters)
