"""The order in which products get the stackers, and what such a schedule costs.

A schedule is a priority list: a stacker that comes free goes to the first product on the list that
has none. A *fluid model* simulates it, with steady rates in place of single pieces. The open orders
are made at the rates that the recursion finds for them on a sample, and no filler is cut. So the
model shows how soon each order *could* be complete, and how much stock the whole book takes. The
linear programme then sets the real pace.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import frozen

from cutline.orders.yields import Yields

_HURRY = 1e3
"""A hurried product is priced this many times higher, so the others get only what it leaves."""
_MOST_SETS = 100_000
"""The rates of this many sets of products are kept, which limits the memory."""
STALLED = 1e-6
"""Used in place of a rate of 0, so that a schedule that never ends has a huge but finite cost."""


class Schedule(NamedTuple):
    """`queue` is the priority list. A `hurried` product is cut first whenever it is open."""

    queue: tuple[int, ...]
    hurried: frozenset[int] = frozenset()


class Risk(NamedTuple):
    """What lateness costs an order.

    Attributes:
        cost: The cost of each window by which it is late.
        expected: What its completion is multiplied by in the expected future.
        bad: The same in the bad future.
    """

    cost: float
    expected: float
    bad: float


@frozen
class Workload:
    """The order book and the stackers as the fluid model sees them, by index of product.

    Attributes:
        left: The amount that each order still needs. Fillers are not listed here.
        racks: For each product that holds a stacker, the amount that fills its rack.
        stackers: How many stackers these products share.
        change: The stock that passes while a rack is exchanged.
        deadlines: By when each order that has a deadline is to be complete.
        risks: The cost of lateness, for each order in `Demand.promised`.
        latest_end: By when all of `left` must be done, for the orders behind it to be on time.
        bad_probability: The probability of the bad future.
        bad_delay: The windows by which deadlines come sooner in that future.
        has_filler: Whether a filler would run on the stock that the orders leave.
    """

    left: Mapping[int, float]
    racks: Mapping[int, float]
    stackers: int
    change: float
    deadlines: Mapping[int, float]
    risks: Mapping[int, Risk]
    latest_end: float
    bad_probability: float
    bad_delay: float
    has_filler: bool


class Phase(NamedTuple):
    """A stretch in which the products `open` hold the stackers, until one frees its stacker.

    Attributes:
        length: The length of the stretch.
        open: The products on the stackers.
        finished: The one that frees its stacker at the end.
        amount: What that product has made since it got the stacker.
        completes: Whether that is the end of its order, and not only of a rack.
        beside_filler: Whether a filler could run during the stretch.
        rates: The share of the stock that each running product gets.
    """

    length: float
    open: tuple[int, ...]
    finished: int
    amount: float
    completes: bool
    beside_filler: bool
    rates: Mapping[int, float]


class Rates:
    """The share of the stock that each product gets, when a set of them has the line to itself.

    An order that wastes much alone should run while others can fill the gaps beside it. So each is
    priced at the share that it yields alone, to the power of minus `awkwardness`.
    """

    def __init__(self, yields: Yields, products: int, awkwardness: float) -> None:
        self.yields = yields
        self._awkwardness = awkwardness
        self._prices = np.zeros(products)
        self._known: dict[tuple[frozenset[int], int | None], dict[int, float]] = {}

    @cached_property
    def flawless(self) -> Yields:
        return self.yields.flawless()

    def of(self, products: frozenset[int], hurried: int | None) -> Mapping[int, float]:
        if (rates := self._known.get((products, hurried))) is None:
            if len(self._known) >= _MOST_SETS:
                self._known.clear()
            rates = self._known[products, hurried] = self._cut(sorted(products), hurried)
        return rates

    def _cut(self, products: list[int], hurried: int | None) -> dict[int, float]:
        if new := [product for product in products if not self._prices[product]]:
            alone = self.yields.alone(np.array(new))[new]
            self._prices[new] = np.maximum(alone, STALLED) ** -self._awkwardness
        prices = np.zeros((1, len(self._prices)))
        prices[0, products] = self._prices[products]
        if hurried is not None:
            prices[0, hurried] *= _HURRY
        shares = self.yields.overall(prices)[0, products].tolist()
        return {p: max(share, STALLED) for p, share in zip(products, shares, strict=True)}


def play(workload: Workload, schedule: Schedule, rates: Rates) -> list[Phase]:
    """The phases of `schedule`. They stop short of the book if fillers come to hold every stacker.

    Only the racks that are on the line now are followed. An order that gets a stacker later keeps
    it to its end, and so does a filler. A filler gives its stacker up only if it is hurried.
    """
    left = workload.left
    hurried = schedule.hurried
    running = {p: room for p, room in workload.racks.items() if p in left or p in hurried}
    fillers = [product for product in workload.racks if product not in running]
    lots = dict(running)
    later = {p: left[p] - running.get(p, 0.0) for p in left}
    waiting = [p for p in schedule.queue if later.get(p, math.inf) > 0 and p not in fillers]
    in_a_hurry = [product for product in schedule.queue if product in hurried]
    phases: list[Phase] = []
    while True:
        place = 0
        while len(running) + len(fillers) < workload.stackers and place < len(waiting):
            if waiting[place] in running:
                place += 1
            elif (product := waiting.pop(place)) in left:
                running[product] = lots[product] = later[product]
                later[product] = 0.0
            else:
                fillers.append(product)
        if not running:
            return phases
        first = next((product for product in in_a_hurry if product in running), None)
        shares = rates.of(frozenset(running), first)
        length, finished = min([(amount / shares[p], p) for p, amount in running.items()])
        length = max(0.0, length)
        completes = later.get(finished) == 0
        is_open = (*running, *fillers)
        phases.append(
            Phase(length, is_open, finished, lots[finished], completes, bool(fillers), shares)
        )
        for product, share in shares.items():
            running[product] -= length * share
        del running[finished]


def completions(workload: Workload, phases: Sequence[Phase]) -> dict[int, float]:
    """How soon each order could be complete. One that never gets a stacker is left out."""
    done = {}
    now = 0.0
    for phase in phases:
        now += phase.length
        if phase.completes:
            done[phase.finished] = now + workload.change * (phase.finished not in phases[0].open)
    return done


def lateness(workload: Workload, done: Mapping[int, float]) -> dict[int, float]:
    """The expected cost of lateness, for each order that is late in the bad future or sooner."""
    costs = {}
    for order, risk in workload.risks.items():
        end = done.get(order, 1 / STALLED)
        deadline = workload.deadlines[order]
        if (late_if_bad := end * risk.bad + workload.bad_delay - deadline) > 0:
            late = end * risk.expected - deadline
            # To be late at all costs one window more, so that few orders are late and not many.
            expected = late + 1 if late > 0 else 0.0
            costs[order] = risk.cost * (expected + workload.bad_probability * late_if_bad)
    return costs


def cost(workload: Workload, phases: Sequence[Phase]) -> float:
    """The stock that the book takes, plus the cost of lateness and of crowding the filler out."""
    done = completions(workload, phases)
    if len(done) < len(workload.left):
        return math.inf
    length = sum(phase.length for phase in phases)
    total = length + sum(lateness(workload, done).values())
    if workload.has_filler and length:
        scrap_share = max(0.0, 1 - sum(workload.left.values()) / length)
        total += scrap_share * _crowding(workload, phases)
    return total


def _crowding(workload: Workload, phases: Sequence[Phase]) -> float:
    """The orders' length, with each part weighted by the share of the line that they take there.

    Orders that run slowly beside a filler get only the spots that suit them, and so waste less.
    The slowest pace that keeps every deadline is the concave hull of the work that is due by each
    point, as in the speed scaling of Yao, Demers and Shenker.
    """
    without_filler = work = 0.0
    points = []
    for phase in phases:
        if phase.beside_filler:
            work += phase.length
        else:
            without_filler += phase.length
        if phase.completes and phase.finished in workload.risks:
            points.append((max(work, workload.deadlines[phase.finished] - without_filler), work))
    hull = [(0.0, 0.0)]
    for time, due in points:
        while len(hull) > 1:
            (time_0, due_0), (time_1, due_1) = hull[-2:]
            if (due_1 - due_0) * (time - time_0) > (due - due_0) * (time_1 - time_0):
                break
            hull.pop()
        hull.append((time, due))
    parts = itertools.pairwise(hull)
    return without_filler + sum((b[1] - a[1]) ** 2 / (b[0] - a[0]) for a, b in parts if b[0] > a[0])
