"""Price and branch: the best choice of patterns in whole numbers, with a lower bound.

Column generation gives the bound, and a diving heuristic on its solutions gives a first choice. A
better choice can use only patterns whose reduced cost is within the gap between the two. Where all
those patterns can be listed, the integer programme over them proves the optimum. In offline mode a
local search for bin packing takes turns with these steps.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import attrs
import numpy as np

from cutline.bills.integer import best_of
from cutline.bills.listing import full_patterns
from cutline.bills.model import LAST, ROUNDING, Choice, Column, Limit, Programme, below
from cutline.bills.relaxation import Proof, Relaxation
from cutline.bills.repacking import Packer
from cutline.model import Floats
from cutline.stopping import Budget

_NODES = 1_000
"""The limit on the branch and bound for one pattern."""
_PROOF_NODES = 20_000
"""The same limit when a bound is computed, where an unfinished search weakens the bound."""
_FIRST_EFFORT = 40_000
"""The steps for listing patterns in the first round, and again for the integer programme."""
_GROWTH = 3
"""Each round gets this multiple of the steps of the round before."""
_PACKING = 1.0
"""The steps of each turn of the packer, as a share of those of the other work."""
_STEPS_PER_COLUMN = 200
"""Where not all patterns can be listed, the programme gets one column for this many steps."""
_LARGE_FIRST = 0.1
"""The greedy start multiplies each price by the piece's relative area to this power."""
_MOST_LISTING = 20_000_000
"""The most steps for listing patterns. Each step takes about 50 bytes of memory."""


class Found(NamedTuple):
    """The best choice that was found, or None, and a lower bound on the value of any choice."""

    choice: Choice | None
    bound: float


def greedy(programme: Programme, prices: Floats, budget: Budget) -> Choice:
    """Cut each kind in turn to its best pattern at `prices`, while that pattern is wanted."""
    choice = Choice()
    wanted = programme.wanted.copy()
    # Large pieces go first, since small ones are easy to place later.
    areas = np.array([p.area for p in programme.kinds[0].cutter.window.problem.products])
    prices = prices * (areas / areas.max()) ** _LARGE_FIRST

    def merit(index: int) -> tuple[int, float]:
        kind = programme.kinds[index]
        return kind.stage, kind.cost / max(1, kind.cutter.window.length)

    for index in sorted(range(len(programme.kinds)), key=merit):
        left = int(programme.kinds[index].count)
        while left and wanted.any() and not budget.spent():
            pattern, _ = programme.kinds[index].cutter.best(prices, wanted, _NODES, budget)
            if not (counts := np.array(pattern)).any():
                break
            times = min(left, int((wanted[counts > 0] // counts[counts > 0]).min()))
            choice[Column(index, pattern)] += times
            left = left - times
            wanted = wanted - times * counts
    return choice


def dive(root: Relaxation, budget: Budget, random: np.random.Generator | None) -> Choice | None:
    """Round a solution of the linear programme to whole numbers by diving.

    Each round fixes the whole part of the solution, or one cut if it has none, and solves the rest
    again. With `random`, the rounding varies from call to call.
    """
    choice = Choice()
    relaxation = root
    while shares := relaxation.shares():
        columns = list(shares)
        parts = np.array(list(shares.values()))
        wholes = np.floor(parts + 1e-6).astype(int)
        if random is not None and not choice:
            wholes -= random.integers(0, 2, len(wholes))
        if wholes.max() <= 0:
            luck = 1.0 if random is None else random.uniform(0.5, 1, len(parts))
            wholes[(parts * luck).argmax()] = 1
        choice += Choice(dict(zip(columns, wholes.tolist(), strict=True)))
        rest = root.programme.after(choice)
        if not rest.wanted.any():
            break
        if budget.spent():
            prices = rest.prices(root.duals, 0) + ROUNDING
            return choice + greedy(rest, prices, Budget(step_limit=budget.step_limit))
        relaxation = Relaxation(rest, budget)
        relaxation.converge(_NODES)
    return choice


def granule(programme: Programme) -> float:
    """The greatest common divisor of all possible values, or 0 if it is too small to be of use."""
    terms = {*programme.penalty, *programme.worth, *(kind.cost for kind in programme.kinds)} - {0}
    fractions = [Fraction(float(term)).limit_denominator(10**6) for term in terms]
    if not terms or not np.allclose(list(terms), list(map(float, fractions)), 1e-13, 0):
        return 0.0
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    common = math.gcd(*(int(fraction * denominator) for fraction in fractions)) / denominator
    return common if common > 10 * ROUNDING * max(terms) else 0.0


def _cost_by_size(programme: Programme, budget: Budget) -> float:
    """A bound that needs no duals: the stock must hold the pieces that may not go short."""
    costs = np.array([kind.cost for kind in programme.kinds])
    firm = sum((weights for weights, most in programme.limits if not most), 0 * programme.penalty)
    firm = (firm > 0) & (programme.needs.stage == LAST)
    if programme.worth.any() or not costs.any() or not firm.any():
        return -math.inf
    problem = programme.kinds[0].cutter.window.problem
    products = programme.needs.product[firm]
    sizes = np.zeros(len(programme.wanted))
    sizes[products] = [
        problem.products[p].area + problem.rules.kerf * problem.width for p in products
    ]
    counts = np.array([kind.count for kind in programme.kinds])
    holds = np.array(
        [
            k.count and k.cutter.best(sizes, programme.wanted, 1, budget, 0.0)[1]
            for k in programme.kinds
        ]
    )
    order = np.argsort(costs / np.maximum(holds, 1e-9), kind="stable")
    order = order[holds[order] > 0]
    held, paid = (np.cumsum([0, *(counts * each)[order]]) for each in (holds, costs))
    return float(np.interp(sizes[products] @ programme.needs.amount[firm], held, paid))


class Search:
    """The search for a choice that is better than `start`, or whose value is at most `enough`.

    With `repack`, a `Packer` takes turns with the other steps wherever it can serve.
    """

    def __init__(
        self,
        programme: Programme,
        start: Choice | None,
        budget: Budget,
        enough: float | None = None,
        *,
        repack: bool = False,
    ) -> None:
        self._packer = Packer.of(programme) if repack else None
        self._programme = programme
        self._budget = budget
        self._enough = enough
        self._granule = granule(programme)
        self._choice = start
        self._value = programme.value(start)
        self._bound = -math.inf if programme.worth.any() else 0.0

    def run(self) -> Found:
        if not self._settled:
            self._raise_bound(_cost_by_size(self._programme, self._budget))
        self._repack(None, _FIRST_EFFORT)
        if not self._settled and (root := self._root()):
            proof = root.proof(_PROOF_NODES)
            self._raise_bound(proof.bound)
            for _ in self._attempts(root, proof):
                if self._settled or self._budget.spent():
                    break
        optimal = self._enough is None and self._settled
        return Found(self._choice, self._value if optimal else min(self._bound, self._value))

    def _root(self) -> Relaxation | None:
        """Solve the linear programme. None if the packer ends the search in the meantime."""
        root = Relaxation(self._programme, self._budget)
        if self._packer is None:
            root.converge(_NODES)
            return root
        effort = _FIRST_EFFORT
        while root.advance(_NODES, effort):
            self._repack(None, _PACKING * effort)
            if self._settled:
                return None
            effort *= 2
        return root

    def _repack(self, duals: Floats | None, steps: float) -> None:
        """Let the packer improve the choice, for about `steps` in all."""
        until = self._budget.steps + steps
        while self._packer and self._choice is not None and not self._settled:
            before = self._choice
            left = until - self._budget.steps
            self._offer(self._packer.improved(before, duals, left, self._budget))
            if self._choice is before or self._budget.steps >= until:
                return

    def _attempts(self, root: Relaxation, proof: Proof) -> Iterator[None]:
        """Run rounds of growing effort. It yields wherever the caller may end the search."""
        effort = _FIRST_EFFORT
        random = np.random.default_rng(0)
        duals = self._programme.prices(root.duals, 0)
        yield
        self._offer(dive(root, self._budget, None))
        while True:
            yield
            self._repack(duals, _PACKING * effort)
            self._repack(None, _PACKING * effort)
            yield
            columns = self._listed(proof, effort)
            complete = columns is not None
            if columns is None:
                until = self._budget.steps + effort
                while self._budget.steps < until:
                    yield
                    self._offer(dive(root, self._budget, random))
                    self._budget.steps += _STEPS_PER_COLUMN
                columns = self._likeliest(proof, effort // _STEPS_PER_COLUMN)
            yield
            # Halfway to the next value, so that the solver's rounding cuts off no choice.
            most = self._most if self._enough is not None else (self._most + self._value) / 2
            choice, sure = best_of(self._programme, columns, most, effort, self._budget)
            self._offer(choice)
            if sure and complete:
                # Any other choice got through only by the solver's own rounding.
                if choice is None or choice is self._choice:
                    self._bound = self._value
                return
            effort *= _GROWTH

    @property
    def _most(self) -> float:
        """The highest value that is still sought."""
        if self._enough is not None:
            return self._enough + ROUNDING * abs(self._enough)
        rounding = ROUNDING * max(1.0, abs(self._value))
        return self._value - (
            0.999 * self._granule if self._granule > 3 * rounding else 10 * rounding
        )

    @property
    def _settled(self) -> bool:
        """Whether the search is over: its goal is met, or is proven to be impossible."""
        return self._bound > self._most or self._value <= self._most

    def _offer(self, choice: Choice | None) -> None:
        """Keep `choice` if it is better than the best so far."""
        if below(value := self._programme.value(choice), self._value):
            self._choice = choice
            self._value = value

    def _raise_bound(self, bound: float) -> None:
        bound -= ROUNDING * max(1.0, abs(bound))
        if self._granule and math.isfinite(bound):
            bound = math.ceil(bound / self._granule) * self._granule
        self._bound = max(self._bound, bound)

    def _least(self, proof: Proof) -> Iterator[tuple[int, Floats, float]]:
        """Each kind, its prices, and the least that a pattern of a better choice is worth."""
        gap = self._most - proof.bound + ROUNDING * max(1.0, abs(proof.bound))
        for index, kind in enumerate(self._programme.kinds):
            if kind.count > 0:
                prices = self._programme.prices(proof.duals, kind.stage)
                yield index, prices, proof.enough[index] - gap

    def _listed(self, proof: Proof, effort: float) -> list[Column] | None:
        """Every column that a better choice could use, or None if `effort` cannot list them all."""
        columns = list[Column]()
        with self._budget.portion(1, min(effort, _MOST_LISTING)) as part:
            for index, prices, least in self._least(proof):
                cutter = self._programme.kinds[index].cutter
                for wanted in cutter.apart(self._programme.wanted):
                    patterns = full_patterns(cutter, prices, wanted, least, part)
                    if patterns is None:
                        return None
                    columns += (Column(index, pattern) for pattern in patterns if any(pattern))
        return columns

    def _likeliest(self, proof: Proof, count: int) -> list[Column]:
        """The `count` known columns with the lowest reduced cost, and those of the best choice."""
        margins = {}
        for index, prices, least in self._least(proof):
            for pattern in self._programme.kinds[index].cutter.within(self._programme.wanted):
                if (margin := prices @ pattern - least) >= 0 and any(pattern):
                    margins[Column(index, pattern)] = margin
        best = sorted(margins, key=margins.__getitem__, reverse=True)[:count]
        return list(dict.fromkeys([*best, *(self._choice or ())]))


class Ranked(NamedTuple):
    """A choice that is as little short as was found possible.

    `programme` has its shortfalls as limits, so that later searches keep them. `proven` says that
    no choice is less short. Every choice lacks at least `lacking` pieces.
    """

    choice: Choice
    programme: Programme
    proven: bool
    lacking: int


def least_short(
    programme: Programme,
    goals: Sequence[Floats],
    choice: Choice,
    budget: Budget,
    *,
    repack: bool = False,
) -> Ranked:
    """Minimise the shortfalls lexicographically: by the weights of each of `goals` in turn."""
    free = attrs.evolve(programme.charging([0.0] * len(programme.kinds)), worth=0 * programme.worth)
    limits = programme.limits
    proven = True
    lacking = 0
    for done, weights in enumerate(goals):
        own = attrs.evolve(free, penalty=weights, limits=limits)
        with budget.portion(2 / (len(goals) - done + 2)) as part:
            found = Search(own, choice, part, repack=repack).run()
        choice = choice if found.choice is None else found.choice
        proven &= not below(found.bound, own.value(choice))
        if not lacking and below(0, found.bound):
            # Giving up a piece of a higher rank might save any number of these.
            lacking = 1 if done else math.ceil(found.bound / weights.max() * (1 - ROUNDING))
        limits = (*limits, Limit(weights, float(weights @ own.short(choice))))
    return Ranked(choice, attrs.evolve(programme, limits=limits), proven, lacking)
