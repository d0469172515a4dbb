"""The cutting-stock problem: a bill and the stock on offer, as an integer programme over patterns.

    minimise    sum_j (cost_j - worth . pattern_j) x_j  +  penalty . short
    subject to  sum_j pattern_j[product_i] x_j + short_i >= amount_i    for each need i
                sum_j x_j <= count_k                                    for each kind k
                weights . short <= most                                 for each limit

x_j is how often pattern j is cut. A *kind* is a set of identical stocks, and its row counts only
its own patterns. A *stage* numbers the stretches between due points. A *need* is a quantity of one
product, and counts only the patterns of kinds that come no later than its stage.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, Self

import attrs
import numpy as np
from attrs import frozen

from cutline.bills.cutter import Cutter, Pattern
from cutline.model import Floats, Ints

LAST = 2**62
"""The stage of a need that any stock may serve."""
ROUNDING = 1e-7
"""Values that differ by less, as a share of their size or of 1, are equal."""


def below(value: float, other: float) -> bool:
    """Whether `value` is less than `other` by more than rounding."""
    return value + ROUNDING * max(1.0, abs(value)) < other


@frozen(eq=False)
class Kind:
    """A set of identical stocks.

    Attributes:
        cutter: The search for their patterns.
        count: How many there are.
        cost: The cost of each one that is used.
        stage: When they come. They serve the needs of this stage and of later ones.
    """

    cutter: Cutter
    count: float
    cost: float = 0.0
    stage: int = 0


class Column(NamedTuple):
    """A pattern on a kind of stock, which is given by its index."""

    kind: int
    pattern: Pattern


Choice = Counter[Column]
"""How often each column is cut."""


class Limit(NamedTuple):
    """A cap on shortfalls: those of the needs, times `weights`, add up to at most `most`."""

    weights: Floats
    most: float


class Needs(NamedTuple):
    """Need i is for `amount[i]` of `product[i]` from the stocks up to `stage[i]`."""

    product: Ints
    amount: Ints
    stage: Ints


@frozen(eq=False)
class Programme:
    """What is needed, from which stock, and what a choice costs.

    Attributes:
        kinds: The stock on offer.
        needs: What is to be made by when.
        wanted: By product, the most pieces that are of any use.
        penalty: By need, the cost of each piece that is missing.
        worth: By product, what a piece gains beside the needs.
        limits: The caps on the shortfalls.
    """

    kinds: Sequence[Kind]
    needs: Needs
    wanted: Ints
    penalty: Floats
    worth: Floats
    limits: tuple[Limit, ...] = ()

    def served(self, column: Column) -> Ints:
        """What one cut of `column` gives to each need."""
        in_time = self.needs.stage >= self.kinds[column.kind].stage
        return np.asarray(np.array(column.pattern)[self.needs.product] * in_time)

    def price(self, column: Column) -> float:
        """What one cut of `column` adds to the objective."""
        return self.kinds[column.kind].cost - float(self.worth @ column.pattern)

    def prices(self, duals: Floats, stage: int) -> Floats:
        """What each product fetches on a stock of `stage`, given what each need pays."""
        paid = duals * (self.needs.stage >= stage)
        return self.worth + np.bincount(self.needs.product, paid, len(self.worth))

    def short(self, choice: Choice) -> Ints:
        """The pieces that each need still lacks once `choice` is cut."""
        served = sum(times * self.served(column) for column, times in choice.items())
        return np.asarray(np.maximum(self.needs.amount - served, 0))

    def value(self, choice: Choice | None) -> float:
        """The objective, which is infinite without a choice or beyond a limit."""
        if choice is None:
            return math.inf
        short = self.short(choice)
        if any(below(limit.most, float(limit.weights @ short)) for limit in self.limits):
            return math.inf
        prices = sum(times * self.price(column) for column, times in choice.items())
        return float(prices + self.penalty @ short)

    def after(self, choice: Choice) -> Self:
        """What is left to do once `choice` is cut."""
        used = Counter[int]()
        made = np.zeros_like(self.wanted)
        for column, times in choice.items():
            used[column.kind] += times
            made += times * np.array(column.pattern)
        kinds = list(self.kinds)
        for index, times in used.items():
            kinds[index] = attrs.evolve(kinds[index], count=kinds[index].count - times)
        return attrs.evolve(
            self,
            kinds=kinds,
            needs=self.needs._replace(amount=self.short(choice)),
            wanted=np.maximum(self.wanted - made, 0),
        )

    def charging(self, costs: Sequence[float]) -> Self:
        """A copy of this programme in which the kinds have these `costs`."""
        pairs = zip(self.kinds, costs, strict=True)
        return attrs.evolve(self, kinds=[attrs.evolve(kind, cost=cost) for kind, cost in pairs])
