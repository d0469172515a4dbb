"""Lagrangian relaxation: the length of roll that a blind costs, given what could lie beside it.

The costs are the multipliers of the demands, on clean fabric. The *leader* of a shelf is its
longest blind. At costs c, a leader's *excess* is the cost of the blinds in its best shelf less the
shelf's length, or 0 if that is negative. So for any c >= 0 and any blinds that can be cut,

    length of roll >= their cost - the excess of all leaders.

The subgradient method, with momentum, moves c to tighten that bound. The costs that are returned
are averaged over the last quarter of its rounds. A blind's *area cost*, where they start, is its
area over the fabric's width.
"""

from typing import NamedTuple

import numpy as np

from cutline import Floats, Ints
from cutline.jit import kernel
from cutline_adapters.blinds.candidates import Candidates, fill_table

_FIRST_STEP = 0.03
"""The size of the first subgradient step, as a share of a blind's area cost."""
_LAST_STEP = 0.001
"""The size of the last step. The sizes in between fall geometrically."""
_MOMENTUM = 0.85
"""The share of the previous direction that each step keeps."""
_LEAST_COST = 0.1
"""The lowest cost that a blind is given, as a share of its area cost."""
_STEEPEST = 6.0
"""The subgradient of an order, per blind that is wanted, is clipped at minus this."""
_WEIGHT_OF_VALUE = 0.2
"""The exponent in `precedence`. At 0 a blind's value has no say, and at 1 its partners have none.

`bench_wide` loses value on blinds at either end.
"""


class Costs(NamedTuple):
    lengths: Floats
    """For each order, the length of roll that one blind costs."""
    least_length: float
    """A lower bound on the length of roll that all the orders need."""
    most_worth: float
    """An upper bound on the worth that can be cut from the supply."""


def fabric_costs(
    candidates: Candidates, wanted: Ints, worth: Floats, supply: float, rounds: int
) -> Costs:
    """Find the costs of cutting all that is `wanted`.

    If `supply` is too short for that, they are the costs of cutting the most `worth`.
    """
    area_costs = np.zeros(len(wanted))
    quantity = np.zeros(len(wanted))
    area_costs[candidates.order] = candidates.length * candidates.width / candidates.fabric_width
    quantity[candidates.order] = wanted[candidates.order]
    costs = area_costs.copy()
    direction = np.zeros(len(wanted))
    per_blind = 1 / np.maximum(quantity, 1)
    table = np.zeros((len(candidates.order) + 1, candidates.fabric_steps + 1))
    least = float(area_costs @ quantity)
    most = float(_affordable(area_costs, quantity, worth, supply) @ worth)
    averaged = area_costs.copy()
    rounds_averaged = 0
    for done, step in enumerate(np.geomspace(_FIRST_STEP, _LAST_STEP, rounds).tolist()):
        excess = np.zeros(len(wanted))
        covered = np.zeros(len(wanted))
        fill_table(candidates.steps, costs[candidates.order], table)
        total = _leader_excess(candidates, quantity, costs, table, excess, covered)
        demand = _affordable(costs, quantity, worth, supply + total)
        least = max(least, float(costs @ quantity) - total)
        most = min(most, float(demand @ worth))
        if 4 * done >= 3 * rounds:
            rounds_averaged += 1
            averaged += (costs - excess - averaged) / rounds_averaged
        direction += (1 - _MOMENTUM) * (
            np.maximum((demand - covered) * per_blind, -_STEEPEST) - direction
        )
        costs = np.maximum(costs + step * area_costs * direction, 0)
    return Costs(np.maximum(averaged, _LEAST_COST * area_costs), least, most)


def precedence(costs: Costs, wanted: Ints, worth: Floats, supply: float) -> Floats:
    """Return a factor on each order's price, which puts dear blinds first if fabric is short.

    At their costs alone, all orders that the supply can hold are equally good to cut next. But the
    supply is an estimate, and the blinds left for last are lost if it falls short. So a price grows
    with the order's worth per length, relative to that of the last order that the supply covers.
    """
    factors = np.ones(len(wanted))
    orders = np.flatnonzero((wanted > 0) & (costs.lengths > 0) & (worth > 0))
    if costs.least_length <= supply or not len(orders):
        return factors
    lengths = costs.lengths[orders]
    yields = worth[orders] / lengths
    affordable = _affordable(lengths, wanted[orders].astype(float), worth[orders], supply) > 0
    factors[orders] = (yields / yields[affordable].min(initial=yields.max())) ** _WEIGHT_OF_VALUE
    return factors


def _affordable(costs: Floats, quantity: Floats, worth: Floats, budget: float) -> Floats:
    """Solve the fractional knapsack: the amounts of blinds that are worth most within `budget`."""
    if costs @ quantity <= budget:
        return quantity
    per_blind = np.maximum(costs, 1e-12)  # never 0, as it divides
    ranked = np.argsort(-worth / per_blind, kind="stable")
    spent = (per_blind * quantity)[ranked]
    before = np.empty(len(costs))
    before[ranked] = np.cumsum(spent) - spent
    return np.asarray(np.minimum(np.maximum((budget - before) / per_blind, 0), quantity))


@kernel
def _leader_excess(
    candidates: Candidates,
    quantity: Floats,
    costs: Floats,
    table: Floats,
    excess: Floats,
    covered: Floats,
) -> float:
    """excess_a = max(0, cost_a + F(a, width - width_a) - length_a), for each leader a.

    Counts the blinds in the shelves that have an excess, and returns the excess of them all.
    """
    order = candidates.order
    steps = candidates.steps
    total = 0.0
    for leader in range(len(order)):
        own = order[leader]
        room = candidates.fabric_steps - steps[leader]
        over = costs[own] + table[leader, room] - candidates.length[leader]
        if candidates.repeated[leader] or over <= 0:
            continue
        total += over * quantity[own]
        excess[own] = max(excess[own], over)
        covered[own] += quantity[own]
        entry = leader
        while table[entry, room] > 0:
            # F rises with its first index, so bisect for the entry that brought it to this value.
            low = 0
            value = table[entry, room]
            while entry - low > 1:
                middle = (low + entry) // 2
                if table[middle, room] < value:
                    low = middle
                else:
                    entry = middle
            entry = low
            room = room - steps[low]
            covered[order[entry]] += quantity[own]
    return total
