"""The length of roll that each order really costs, given what could lie beside it.

These are the multipliers of a Lagrangian relaxation on clean fabric. Each shelf is led by its
longest blind. At costs c, a leader's `excess` is what its best shelf's blinds cost above the
shelf's length, or 0. So for any c >= 0 and any blinds that can be cut,

    length of roll >= their cost - the excess of all leaders,

and subgradient steps move c to tighten that.
"""

from typing import NamedTuple

import numpy as np

from cutline import Floats, Ints
from cutline.jit import kernel
from cutline_adapters.blinds.book import Book, fill_table

_FIRST_STEP, _LAST_STEP = 0.03, 0.001
"""As shares of a blind's plain cost: its area over the fabric's width."""
_MOMENTUM = 0.85
_STEEPEST = 6.0
_WEIGHT_OF_VALUE = 0.2
"""The exponent in `precedence`. At 0 a blind's value has no say, and at 1 its partners have none.

`bench_wide` loses value on blinds at either end.
"""


class Costs(NamedTuple):
    lengths: Floats
    """By order: the length of roll that one blind costs."""
    least_length: float
    """No plan cuts every order from less."""
    most_worth: float
    """No plan cuts more from the supply."""


def fabric_costs(book: Book, wanted: Ints, worth: Floats, supply: float, rounds: int) -> Costs:
    """Costs for cutting all that is `wanted` or, if `supply` is too short, the most `worth`."""
    plain = np.zeros(len(wanted))
    quantity = np.zeros(len(wanted))
    plain[book.order] = book.length * book.width / book.fabric_width
    quantity[book.order] = wanted[book.order]
    costs = plain.copy()
    heading = np.zeros(len(wanted))
    each = 1 / np.maximum(quantity, 1)
    table = np.zeros((len(book.order) + 1, book.fabric_steps + 1))
    least = float(plain @ quantity)
    most = float(_affordable(plain, quantity, worth, supply) @ worth)
    settled = plain.copy()
    weight = 0
    for done, step in enumerate(np.geomspace(_FIRST_STEP, _LAST_STEP, rounds).tolist()):
        excess = np.zeros(len(wanted))
        covered = np.zeros(len(wanted))
        fill_table(book.steps, costs[book.order], table)
        total = _lead(book, quantity, costs, table, excess, covered)
        demand = _affordable(costs, quantity, worth, supply + total)
        least = max(least, float(costs @ quantity) - total)
        most = min(most, float(demand @ worth))
        if 4 * done >= 3 * rounds:
            weight += 1
            settled += (costs - excess - settled) / weight
        heading += (1 - _MOMENTUM) * (np.maximum((demand - covered) * each, -_STEEPEST) - heading)
        costs = np.maximum(costs + step * plain * heading, 0)
    return Costs(np.maximum(settled, 0.1 * plain), least, most)


def precedence(costs: Costs, wanted: Ints, worth: Floats, supply: float) -> Floats:
    """By order, a factor on its price that puts dear blinds first where the fabric is too short.

    At their costs alone, all orders that the supply can hold are equally good to cut next. But the
    supply is an estimate, and the blinds left for last are lost if it falls short. So a price grows
    with the order's worth per length, relative to that of the last order which the supply reaches.
    """
    factors = np.ones(len(wanted))
    orders = np.flatnonzero((wanted > 0) & (costs.lengths > 0) & (worth > 0))
    if costs.least_length <= supply or not len(orders):
        return factors
    lengths = costs.lengths[orders]
    yields = worth[orders] / lengths
    reached = _affordable(lengths, wanted[orders].astype(float), worth[orders], supply) > 0
    factors[orders] = (yields / yields[reached].min(initial=yields.max())) ** _WEIGHT_OF_VALUE
    return factors


def _affordable(costs: Floats, quantity: Floats, worth: Floats, budget: float) -> Floats:
    """The blinds, in fractions, that are worth most within `budget`."""
    if costs @ quantity <= budget:
        return quantity
    each = np.maximum(costs, 1e-12)
    ranked = np.argsort(-worth / each, kind="stable")
    spent = (each * quantity)[ranked]
    before = np.empty(len(costs))
    before[ranked] = np.cumsum(spent) - spent
    return np.asarray(np.minimum(np.maximum((budget - before) / each, 0), quantity))


@kernel
def _lead(
    book: Book, quantity: Floats, costs: Floats, table: Floats, excess: Floats, covered: Floats
) -> float:
    """excess_a = max(0, cost_a + F(a, width - width_a) - length_a), for each leader a.

    Counts the blinds in the shelves that have an excess, and returns the excess of them all.
    """
    order = book.order
    steps = book.steps
    total = 0.0
    for leader in range(len(order)):
        own = order[leader]
        room = book.fabric_steps - steps[leader]
        over = costs[own] + table[leader, room] - book.length[leader]
        if book.repeated[leader] or over <= 0:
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
