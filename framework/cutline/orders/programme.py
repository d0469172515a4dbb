"""The linear programme of the order planner, solved by column generation (Dantzig and Wolfe).

A column c is what the sample yields at some prices: a share a_ci of the stock for each product i.
x_sc is the length of stage s that is cut like column c, and D_s is the length of the stage.

    minimise    idle_worth sum_s D_s  -  sum_sc x_sc (fillers' worth in c)  +  penalties
    subject to  sum_c x_sc <= D_s                                     for each stage s
                sum over its stages of a_ci x_sc + missing >= amount   for each need of a product i
                sum over its stages of D_s - overrun <= length        for each limit

The duals of the needs are the prices, and the recursion finds the best column at those prices. The
first stage sets the prices that the line will use, so it has a row for each block of the sample.
One run of the recursion then gives a column for every block, and the duals settle in few rounds.
"""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from cutline.model import Floats, Ints
from cutline.orders.demand import Demand
from cutline.orders.scenarios import Scenario
from cutline.orders.stages import Stages
from cutline.orders.yields import Yields

_BLOCK_ROWS = 16
"""The most rows for the first stage. A longer sample has several blocks to a row."""
_SPREADS = (0.005, 0.025, 0.1)
"""In `stabilise`, an order is bought this share above its last price, or sold this share below."""
_MOST_TRADED = 0.15
"""The largest share of a need that is traded at each spread. The rest must really be made."""
_TOLERANCE = 1e-6
"""A column must improve the objective by more than this for each window of stock."""
_FROM_SCRATCH = "change_status_to_imprecise: false"
"""GLOP's parameters. Its check of precision is absolute, and so fails where penalties are large."""
_FROM_THE_LAST_BASIS = f"{_FROM_SCRATCH} use_preprocessing: false"


class Solution(NamedTuple):
    """The plan for one scenario.

    Attributes:
        prices: For each stage, the price of each product.
        lengths: The length of each stage.
    """

    prices: Floats
    lengths: Floats


class SolverError(RuntimeError):
    """The solver found no optimum, which only numerical trouble can cause."""


class Programme:
    """The programme over the columns that have been found so far.

    Args:
        stages: What is to be planned.
        demand: The order book.
        yields: The source of the columns.
        idle_worth: What a window of stock is worth if the orders do not need it.
    """

    def __init__(self, stages: Stages, demand: Demand, yields: Yields, idle_worth: float) -> None:
        from ortools.linear_solver import pywraplp

        self.stages = stages
        self._yields = yields
        self._filler_worth = demand.worth * demand.fillers
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString(_FROM_THE_LAST_BASIS)
        self._objective = solver.Objective()
        self._infinity = solver.infinity()

        count = len(stages.open)
        self._need_rows = [solver.Constraint(0, self._infinity) for _ in stages.needs]
        self._limit_rows = [solver.Constraint(-self._infinity, 0) for _ in stages.limits]
        self._stage_rows = [solver.Constraint(-self._infinity, 0) for _ in range(count)]
        self._served: list[dict[int, list[Any]]] = [{} for _ in range(count)]
        """For each stage and product, the rows of the needs that a piece counts toward."""
        self._covers = np.zeros((count, len(stages.needs)))
        self._of_product = np.zeros((len(stages.needs), len(demand.left)))
        for index, (need, row) in enumerate(zip(stages.needs, self._need_rows, strict=True)):
            if need.penalty < math.inf:
                self._variable(need.penalty, [(row, 1.0)])
            self._covers[need.first : need.last + 1, index] = 1.0
            self._of_product[index, need.product] = 1.0
            for stage in range(need.first, need.last + 1):
                self._served[stage].setdefault(need.product, []).append(row)
        limits = list(zip(stages.limits, self._limit_rows, strict=True))
        for limit, row in limits:
            if limit.penalty < math.inf:
                self._variable(limit.penalty, [(row, -1.0)])
        self._lengths = []
        for stage, own in enumerate(self._stage_rows):
            within = [(row, 1.0) for limit, row in limits if stage <= limit.last]
            self._lengths.append(self._variable(idle_worth, [(own, -1.0), *within]))

        blocks = len(yields.weights)
        rows = min(blocks, _BLOCK_ROWS)
        self._merge = np.zeros((rows, blocks))
        self._merge[np.arange(blocks) % rows, np.arange(blocks)] = yields.weights
        self._block_rows = [solver.Constraint(-self._infinity, 0) for _ in range(rows)]
        self._variable(0.0, [(self._stage_rows[0], 1.0), *((r, -1.0) for r in self._block_rows)])
        self._trades: list[Any] = []
        self._known: set[tuple[int, int, bytes]] = set()
        self._columns: list[tuple[int, Floats, Any]] = []
        # A rent is the dual of a window of stock. A new column must earn more than the rent.
        self._stage_rents = np.full(count, -np.inf)
        self._block_rents = np.full(rows, -np.inf)

    def _variable(self, cost: float, entries: list[tuple[Any, float]]) -> Any:
        variable = self._solver.NumVar(0, self._infinity, "")
        if cost:
            self._objective.SetCoefficient(variable, cost)
        for row, entry in entries:
            row.SetCoefficient(variable, entry)
        return variable

    def stabilise(self, centre: Floats, shares: Floats, *, ratios_only: bool) -> None:
        """Draw the duals toward the prices `centre`, as du Merle and others (1999) do.

        The programme may buy or sell a little of each order at nearly those prices. So a dual
        moves far only if the shortage or surplus is more than the random error of the sample.

        Args:
            centre: The price of each product.
            shares: By product, the share of a need that may be traded at each of the `_SPREADS`.
            ratios_only: Whether `centre` may be off by a common factor. What is bought must then
                be paid for with what is sold.
        """
        account = self._solver.Constraint(0 if ratios_only else -self._infinity, self._infinity)
        for need, row in zip(self.stages.needs, self._need_rows, strict=True):
            price = float(centre[need.product])
            most = min(float(shares[need.product]), _MOST_TRADED) * need.amount
            if not (need.completes and most):
                continue
            for spread, bought in itertools.product(_SPREADS, (1.0, -1.0)):
                cost = price * (spread if ratios_only else spread + bought)
                trade = self._variable(cost, [(row, bought), (account, -bought * price)])
                trade.SetUb(most)
                self._trades.append(trade)

    def unstabilise(self) -> None:
        """Forbid the buying and selling that `stabilise` allowed."""
        for trade in self._trades:
            trade.SetUb(0.0)

    def add(self, stage: int, shares: Floats, block: int = -1) -> bool:
        """Add a column for the whole sample, or for one block. False if it is not new."""
        key = stage, block, shares.tobytes()
        if key in self._known:
            return False
        self._known.add(key)
        served = self._served[stage]
        entries = [(self._stage_rows[stage] if block < 0 else self._block_rows[block], 1.0)]
        for product in shares.nonzero()[0].tolist():
            entries += [(row, float(shares[product])) for row in served.get(product, ())]
        variable = self._variable(-float(shares @ self._filler_worth), entries)
        self._columns.append((stage, shares, variable))
        return True

    def generate(self, stages: Ints, prices: Floats, duals: Floats | None = None) -> bool:
        """Cut the sample at each row of `prices`, and add it as a column of that row's stage.

        With the `duals` of the last solution, only the columns that improve on it are added.
        The result says whether any column was added.
        """
        added = False
        found = self._yields.by_block(prices * self.stages.open[stages])
        overall = self._yields.weights @ found
        for stage, by_block, shares in zip(stages.tolist(), found, overall, strict=True):
            if stage > 0:
                if duals is None or shares @ duals[stage] > self._stage_rents[stage] + _TOLERANCE:
                    added |= self.add(stage, shares)
                continue
            merged = self._merge @ by_block
            worths = merged.sum(axis=1) if duals is None else merged @ duals[0] - self._block_rents
            for block in np.flatnonzero(worths > _TOLERANCE).tolist():
                added |= self.add(0, merged[block], block)
        return added

    def assume(self, scenario: Scenario) -> None:
        """Plan for `scenario` from now on. The columns stay."""
        for need, row in zip(self.stages.needs, self._need_rows, strict=True):
            row.SetLb(need.amount * float(scenario.factors[need.product]))
        for limit, row in zip(self.stages.limits, self._limit_rows, strict=True):
            row.SetUb(max(0.0, limit.length - scenario.delay))

    def solve(self) -> Solution:
        solver = self._solver
        if solver.Solve() != solver.OPTIMAL:
            solver.SetSolverSpecificParametersAsString(_FROM_SCRATCH)
            if solver.Solve() != solver.OPTIMAL:
                raise SolverError("the linear programme of the orders could not be solved")
        duals = np.maximum([row.dual_value() for row in self._need_rows], 0.0)
        self._stage_rents = -np.array([row.dual_value() for row in self._stage_rows])
        self._block_rents = -np.array([row.dual_value() for row in self._block_rows])
        prices = (self._covers * duals) @ self._of_product + self._filler_worth
        return Solution(
            prices * self.stages.open,
            np.array([variable.solution_value() for variable in self._lengths]),
        )

    def made(self) -> Floats:
        """For each stage, the amount of each product in the solution that was found last."""
        made = np.zeros(self.stages.open.shape)
        for stage, shares, variable in self._columns:
            if length := variable.solution_value():
                made[stage] += length * shares
        return made
