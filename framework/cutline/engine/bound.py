"""The hindsight bound, by Lagrangian relaxation: what no plan can beat, knowing every defect.

Without targets it is the optimum. With them, each product p is made between a floor and a cap. For
any prices, this is a valid bound:

    best worth of the stock at those prices
        + sum over p of max((worth_p - price_p) cap_p, (worth_p - price_p) floor_p)

Kelley's cutting-plane method, which is column generation seen from the dual, finds the prices that
make it lowest. They are below worth for a product that would pass its cap, and above worth for one
that would miss its floor. Wentges's smoothing keeps them from swinging.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cutline.engine.catalogue import Catalogue
from cutline.engine.hindsight import KnownStock
from cutline.model import Floats, Problem, Stock

_GAP = 2e-6
"""Column generation stops this close, as a share of the bound, to the best possible bound."""
_WORK = 12_000_000_000
"""The limit on cells times families over all rounds. More rounds only tighten a valid bound."""
_MOST_ROUNDS = 300
"""The most rounds of cutting planes, however cheap a round is."""
_FEWEST_ROUNDS = 25
"""This many rounds are allowed, however costly a round is."""
_MOST_STOCKS = 600
"""With more stocks than this, the prices are found on an even sample of them."""
_GROUPS = 12
"""The stocks are divided into this many groups. Each adds its own plane in every round."""
_SMOOTHING = 0.7
"""The weight of the best prices so far in the next trial. The rest is the master's answer."""
_MOST_SUBSIDY = 50.0
"""The most that a floor may add to a price, as a multiple of the highest worth per area."""


def most_worth(
    problem: Problem,
    stocks: Sequence[Stock],
    worth: Floats,
    floors: Floats | None = None,
    dues: Floats | None = None,
    gap: float = _GAP,
) -> float:
    """An upper bound on the total `worth` of the pieces that any plan cuts from `stocks`.

    The plan makes at least `floors`, and no piece past its entry of `dues`, in cells of stock used.
    """
    known = known_stocks(problem, stocks, dues)
    allowed = np.array([each.active and each.target != 0 for each in problem.products])
    caps = np.array([each.target or 0 for each in problem.products]) * allowed
    floors = np.zeros(len(worth)) if floors is None else np.minimum(floors, caps)
    candidates = [worth := worth * allowed]
    if caps.any() and worth.any() and known:
        # Of very many stocks, an even sample shows the prices nearly as well.
        stride = -(-len(stocks) // _MOST_STOCKS)
        length = sum(stock.length for stock in stocks[::stride])
        share = length / max(1, sum(stock.length for stock in stocks))
        areas = np.array([each.area for each in problem.products])
        highest = worth + _MOST_SUBSIDY * (worth / areas).max() * areas * (floors > 0)
        master = Master(worth * (caps == 0), highest)
        master.credit(worth, caps * share, floors * share)
        found = master.lowest(known[::stride], worth, affordable_rounds(problem, length), gap)
        candidates = [found, worth * (caps == 0)]
        # The columns ignore a limit on cuts, so they may charge for a cap that no plan can meet.
        if problem.rules.max_cuts is not None:
            candidates.append(worth)
    return min(
        sum(stock.best_worth(prices) for stock in known) + _credit(worth - prices, caps, floors)
        for prices in candidates
    )


def known_stocks(
    problem: Problem, stocks: Sequence[Stock], dues: Floats | None = None
) -> list[KnownStock]:
    """Score each stock once. `dues` count from the start of the first."""
    catalogue = Catalogue.of(problem)
    starts = np.cumsum([0, *(stock.length for stock in stocks)]).tolist()
    return [
        KnownStock(catalogue, problem.rules, stock, None if dues is None else dues - start)
        for stock, start in zip(stocks, starts, strict=False)
    ]


def affordable_rounds(problem: Problem, length: int) -> int:
    """How many rounds of cutting planes the limit on work allows for stock of `length`."""
    work = length * (len({each.length for each in problem.configurations or ()}) + 1)
    return min(_MOST_ROUNDS, max(_FEWEST_ROUNDS, _WORK // max(1, work)))


def _credit(charges: Floats, caps: Floats, floors: Floats) -> float:
    return float(np.maximum(charges * caps, charges * floors).sum())


class Master:
    """The master problem: it minimises the best plan's worth over prices. Each plane is a plan."""

    def __init__(self, lowest: Floats, highest: Floats) -> None:
        from ortools.linear_solver import pywraplp

        self._lp = lp = pywraplp.Solver.CreateSolver("GLOP")
        self._scale = float(highest.max())
        self._range = (lowest, highest)
        bounds = zip((lowest / self._scale).tolist(), (highest / self._scale).tolist(), strict=True)
        self._prices = [lp.NumVar(low, high, "") for low, high in bounds]
        self._credited: tuple[Floats, Floats, Floats] | None = None

    def credit(self, worth: Floats, caps: Floats, floors: Floats) -> None:
        """Add the most that worth less price can come to, between `floors` and `caps`."""
        self._credited = worth, caps, floors
        for index in np.flatnonzero(caps).tolist():
            most = self._term(-self._lp.infinity())
            for count in (float(caps[index]), float(floors[index])):
                row = self._lp.Constraint(count * worth[index] / self._scale, self._lp.infinity())
                row.SetCoefficient(most, 1)
                row.SetCoefficient(self._prices[index], count)

    def fix_total(self, counts: Floats, total: float) -> None:
        """Allow only the prices at which `counts` come to `total`."""
        row = self._lp.Constraint(total / self._scale, total / self._scale)
        for price, count in zip(self._prices, counts.tolist(), strict=True):
            row.SetCoefficient(price, count)

    def _term(self, least: float) -> Any:
        term = self._lp.NumVar(least, self._lp.infinity(), "")
        self._lp.Objective().SetCoefficient(term, 1)
        return term

    def lowest(self, known: Sequence[KnownStock], start: Floats, rounds: int, gap: float) -> Floats:
        """Search from the prices `start`, and return those with the lowest bound."""
        lp = self._lp
        groups = [known[first::_GROUPS] for first in range(min(_GROUPS, len(known)))]
        yields = [self._term(0) for _ in groups]
        trial = best = start
        lowest = np.inf
        for _ in range(rounds):
            bound = 0.0
            if self._credited is not None:
                worth, caps, floors = self._credited
                bound = _credit(worth - trial, caps, floors)
            for group, group_yield in zip(groups, yields, strict=True):
                counts = np.sum([stock.best_counts(trial) for stock in group], axis=0)
                bound += float(counts @ trial)
                plane = lp.Constraint(0, lp.infinity())
                plane.SetCoefficient(group_yield, 1)
                for index in np.flatnonzero(counts).tolist():
                    plane.SetCoefficient(self._prices[index], -float(counts[index]))
            if bound < lowest:
                lowest = bound
                best = trial
            solved = lp.Solve() == lp.OPTIMAL
            if not solved or lp.Objective().Value() * self._scale >= lowest - gap * abs(lowest):
                break
            # Leaning toward the best point so far stops the master's answer from swinging.
            proposal = np.array([price.solution_value() for price in self._prices]) * self._scale
            trial = _SMOOTHING * best + (1 - _SMOOTHING) * np.clip(proposal, *self._range)
        return best
