"""The linear relaxation of a bill, solved by Gilmore and Gomory's column generation.

The master problem is the programme of `bills/model.py` over the patterns found so far. Its duals
price the products, and a `Cutter` finds the best pattern of each kind of stock at those prices.
That pattern joins the master if it is worth more than its stock costs. Any duals also give a
Lagrangian lower bound, so the search may stop early and still prove something.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from cutline.bills.model import Column, Programme, below
from cutline.model import Floats
from cutline.stopping import Budget

_BEYOND_A_LIMIT = 1e4
"""The cost of passing a limit by its smallest weight, as a multiple of the highest other cost."""
_LEAST_PRICE = 1e-9
"""The least price of a wanted piece, as a share of the highest, so that patterns are full."""
_MOST_SCALES = 20
"""The most factors by which the duals are scaled down in search of a better bound."""
_STEPS_PER_COLUMN = 20
"""The steps of the budget that adding one variable takes."""
_STEPS_PER_ENTRY = 2
"""The steps of the budget that setting one coefficient takes."""
_STEPS_PER_SOLVE = 150
"""The steps of the budget that every solve takes, whatever its size."""
_ENTRIES_PER_STEP = 8
"""A solve also takes one step for this many coefficients, for every four needs."""


class Proof(NamedTuple):
    """A Lagrangian lower bound: no choice has a value below `bound`.

    A choice that uses a pattern of kind k has a value of at least `bound + enough[k]`, less the
    pattern's worth at the prices that `duals` give. That rules out most patterns.
    """

    bound: float
    duals: Floats
    enough: Floats


class Relaxation:
    """The linear programme over the columns found so far.

    Attributes:
        columns: Each with its variable.
        duals: What each need pays for a piece, as last solved.
    """

    def __init__(self, programme: Programme, budget: Budget) -> None:
        from ortools.linear_solver import pywraplp

        self.programme = programme
        self._budget = budget
        self._entries = 0
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        # Without presolve, each solve goes on from the last.
        solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._objective = solver.Objective()
        endless = solver.infinity()
        self._needs = [solver.Constraint(n, endless) for n in programme.needs.amount.tolist()]
        self._kinds = {
            index: solver.Constraint(-endless, kind.count)
            for index, kind in enumerate(programme.kinds)
            if kind.count > 0
        }
        self._limits = [solver.Constraint(-endless, limit.most) for limit in programme.limits]
        pairs = list(zip(self._limits, programme.limits, strict=True))
        for need, row in enumerate(self._needs):
            weights = [(limit, each.weights[need]) for limit, each in pairs]
            self._variable(programme.penalty[need], [(row, 1), *weights])
        costs = [kind.cost for kind in programme.kinds]
        highest = max(1.0, *costs, *programme.penalty, *programme.worth)
        for row, limit in pairs:
            lightest = limit.weights[limit.weights > 0].min(initial=1.0)
            self._variable(_BEYOND_A_LIMIT * highest / lightest, [(row, -1)])
        self.columns: dict[Column, Any] = {}
        self.duals = np.zeros(len(self._needs))
        self._rents = dict.fromkeys(self._kinds, 0.0)
        self._charges = np.zeros(len(pairs))
        self._shares: list[float] = []
        for index in self._kinds:
            for pattern in programme.kinds[index].cutter.within(programme.wanted):
                self._add(Column(index, pattern))

    def _variable(self, cost: float, entries: Iterable[tuple[Any, float]]) -> Any:
        variable = self._solver.NumVar(0, self._solver.infinity(), "")
        self._objective.SetCoefficient(variable, float(cost))
        self._budget.steps += _STEPS_PER_COLUMN
        for row, entry in entries:
            if entry:
                row.SetCoefficient(variable, float(entry))
                self._entries += 1
                self._budget.steps += _STEPS_PER_ENTRY
        return variable

    def _add(self, column: Column) -> bool:
        if column in self.columns or not any(column.pattern):
            return False
        served = self.programme.served(column)
        entries = [(self._needs[need], served[need]) for need in np.flatnonzero(served).tolist()]
        price = self.programme.price(column)
        self.columns[column] = self._variable(price, [*entries, (self._kinds[column.kind], 1)])
        return True

    def allow(self, pieces: Floats, surplus: Floats, shortfall: Floats) -> None:
        """Let each need be passed, or missed, by so many more `pieces`, at these prices."""
        for row, most, gain, loss in zip(self._needs, pieces, surplus, shortfall, strict=True):
            self._variable(-max(0.0, gain), [(row, -1)]).SetUb(float(most))
            self._variable(loss, [(row, 1)]).SetUb(float(most))

    def solve(self) -> bool:
        """Solve over the columns so far. False if the solver failed, which changes nothing."""
        self._budget.steps += (
            _STEPS_PER_SOLVE + self._entries * len(self._needs) // _ENTRIES_PER_STEP // 4
        )
        if self._solver.Solve() != self._solver.OPTIMAL:
            return False
        self.duals = np.maximum([row.dual_value() for row in self._needs], 0.0)
        self._rents = {index: -row.dual_value() for index, row in self._kinds.items()}
        self._charges = np.maximum([-row.dual_value() for row in self._limits], 0.0)
        self._shares = [variable.solution_value() for variable in self.columns.values()]
        return True

    def shares(self) -> dict[Column, float]:
        """How often the last solution cuts each column. The numbers may be fractions."""
        pairs = zip(self.columns, self._shares, strict=False)
        return {column: share for column, share in pairs if below(0, share)}

    def _extend(self, nodes: int) -> bool:
        """Add each kind's best pattern if it would improve the solution. True if any was added."""
        programme = self.programme
        added = False
        for index, rent in self._rents.items():
            if self._budget.spent():
                break
            kind = programme.kinds[index]
            prices = programme.prices(self.duals, kind.stage)
            prices = np.maximum(prices, _LEAST_PRICE * prices.max())
            to_beat = (kind.cost + rent) * (1 + 1e-6) + 1e-7
            pattern, _ = kind.cutter.best(prices, programme.wanted, nodes, self._budget, to_beat)
            if prices @ pattern > to_beat:
                added |= self._add(Column(index, pattern))
        return added

    def advance(self, nodes: int, steps: float) -> bool:
        """Generate columns for about `steps`. True if more might help."""
        until = self._budget.steps + steps
        going = self.solve()
        while going and self._budget.steps < until:
            going = self._extend(nodes) and self.solve()
        return going

    def converge(self, nodes: int) -> bool:
        """Generate columns until none helps or the budget is spent. False if nothing was solved."""
        solved = self.solve()
        while solved and self._extend(nodes) and self.solve():
            pass
        return solved

    def proof(self, nodes: int) -> Proof:
        """The Lagrangian bound at the present duals. It is valid even if they are not optimal."""
        programme = self.programme
        costs = np.array([kind.cost for kind in programme.kinds])
        counts = np.array([kind.count for kind in programme.kinds], dtype=float)
        most = np.zeros(len(costs))
        for index in self._kinds:
            kind = programme.kinds[index]
            effort = 1 if self._budget.spent() else nodes
            prices = programme.prices(self.duals, kind.stage)
            most[index] = kind.cutter.best(prices, programme.wanted, effort, self._budget)[1]

        def scaled(scale: float) -> Proof:
            penalty = programme.penalty
            bound = 0.0
            for limit, charge in zip(programme.limits, scale * self._charges, strict=True):
                penalty = penalty + charge * limit.weights
                bound = bound - charge * limit.most
            duals = scale * self.duals
            enough = np.maximum(costs, scale * most)
            bound += np.minimum(duals, penalty) @ programme.needs.amount - counts @ (enough - costs)
            return Proof(float(bound), duals, enough)

        # Where a plentiful stock earns more than it costs, lower duals give a better bound.
        earning = (most > costs) & ~programme.worth.any()
        scales = np.unique(costs[earning] / most[earning])[:_MOST_SCALES]
        return max(map(scaled, (1.0, *scales)), key=lambda proof: proof.bound)
