"""From the stackers as they stand to their schedule, and the stages that it gives."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cutline.engine.scene import Scene
from cutline.model import Floats
from cutline.orders import annealing
from cutline.orders.demand import Demand, Mask
from cutline.orders.scenarios import Scenarios
from cutline.orders.schedule import Phase, Rates, Risk, Schedule, Workload, completions, play
from cutline.orders.settings import OrderSettings
from cutline.orders.stackers import plain_queue
from cutline.orders.stages import lateness_cost
from cutline.orders.stalling import stalled
from cutline.orders.yields import Yields

_MOST_ORDERS = 32
"""At most this many waiting orders are scheduled. The others follow by deadline and priority."""
_USUAL_WORK = 24 * 4**2
"""Orders times stackers squared. A larger schedule gets fewer moves, as each takes longer."""
_MANY_PRODUCTS = 100
"""From this many products on, the list of configurations slows each move down too."""
_RANDOM_STREAM = 3


class Scheduled(NamedTuple):
    """A schedule with what follows from it.

    Attributes:
        schedule: Its queue holds every product that is wanted.
        workload: The part of the book that is scheduled.
        phases: The phases of the fluid model.
        behind: For each order beyond `_MOST_ORDERS`, the stock from the end of the scheduled orders
            to its own completion.
        stalled: The orders that the stock cannot yield just now.
    """

    schedule: Schedule
    workload: Workload
    phases: list[Phase]
    behind: dict[int, float]
    stalled: list[int]


def scheduled(
    scene: Scene,
    demand: Demand,
    scenarios: Scenarios,
    yields: Yields,
    rates: Rates,
    last: Schedule | None,
    settings: OrderSettings,
) -> Scheduled:
    """Improve on the `last` schedule. `rates` come from an older sample than `yields`."""
    assert scene.problem.stackers is not None
    listed = scene.problem.stackers.opening == "listed"
    held = {product: room for product, room in scene.racks if product is not None}
    # Beside a filler, a cap is just another way to fill stock.
    ordered = demand.firm if demand.fillers.any() else demand.orders
    plain = plain_queue(scene)
    waiting = [product for product in plain if ordered[product] and product not in held]
    if not listed and len(waiting) > _MOST_ORDERS:
        waiting = _shortlisted(waiting, demand, last)
    candidates = np.array([*(p for p in held if ordered[p]), *waiting[:_MOST_ORDERS]], dtype=int)
    alone = np.minimum(yields.alone(candidates), rates.yields.alone(candidates))
    orders = [order for order in candidates.tolist() if alone[order] > 0]
    hopeless = [order for order in candidates.tolist() if not alone[order]]
    fillers = _best_fillers(scene, demand, yields, (demand.fillers | demand.orders) & ~ordered)

    later = np.array(waiting[_MOST_ORDERS:], dtype=int)
    usual_share = float(alone[orders].mean()) if orders else 1.0
    taken = demand.left[later].cumsum() / usual_share
    workload = _workload(scene, demand, scenarios, orders, fillers, demand.deadlines[later] - taken)
    members = {*orders, *fillers}
    if listed:
        queue = [product for product in plain if product in members]
    else:
        queue = list(dict.fromkeys([*(last.queue if last else fillers[:1]), *orders, *fillers]))
    hurried = last.hurried & members if last else frozenset()
    schedule = Schedule(tuple(product for product in queue if product in members), hurried)
    if not orders or workload.stackers < 1:
        queue = plain if listed else [*fillers, *(p for p in plain if p not in fillers)]
        return Scheduled(Schedule(tuple(queue)), workload, [], {}, [])

    work = len(orders) * workload.stackers**2 * max(1.0, len(plain) / _MANY_PRODUCTS)
    moves = settings.moves * settings.effort * len(orders) * min(1.0, _USUAL_WORK / work)
    random = scene.random(_RANDOM_STREAM)
    schedule = annealing.improved(workload, schedule, rates, int(moves), random, reorder=not listed)
    if not listed:
        schedule = _with_fillers_in_order(schedule, fillers, workload)
    rest = dict.fromkeys([*schedule.queue, *later.tolist(), *hopeless, *plain])
    phases = play(workload, schedule, rates)
    done = {} if listed else completions(workload, phases)
    return Scheduled(
        Schedule(tuple(plain if listed else rest), schedule.hurried),
        workload,
        phases,
        dict(zip(later.tolist(), taken.tolist(), strict=True)),
        stalled(demand, yields, rates.flawless, done, settings.least_yield) if done else [],
    )


def _shortlisted(waiting: list[int], demand: Demand, last: Schedule | None) -> list[int]:
    """First the highest priorities, then the nearest deadlines, and else as in the last queue."""
    place = {product: rank for rank, product in enumerate(last.queue if last else ())}
    by_deadline = sorted(waiting, key=lambda p: (demand.deadlines[p], place.get(p, len(place))))
    lowest = min(demand.penalty[waiting])
    important = [p for p in waiting[: _MOST_ORDERS // 4] if demand.penalty[p] > lowest]
    return list(dict.fromkeys([*important, *by_deadline]))


def _workload(
    scene: Scene,
    demand: Demand,
    scenarios: Scenarios,
    orders: Sequence[int],
    fillers: Sequence[int],
    latest_ends: Floats,
) -> Workload:
    assert scene.problem.stackers is not None
    racks = {}
    idle = 0
    for product, room in scene.racks:
        if product is None:
            continue
        if product in orders:
            racks[product] = min(room * float(demand.size[product]), float(demand.left[product]))
        elif product in fillers:
            endless = demand.fillers[product] and scene.problem.products[product].pack is None
            racks[product] = math.inf if endless else room * float(demand.size[product])
        else:
            idle += 1  # it is paused, or this stock yields none of it
    deadlines = {p: float(demand.deadlines[p]) for p in orders if demand.deadlines[p] < math.inf}
    expected = scenarios.expected.factors.tolist()
    bad = scenarios.bad.factors.tolist()
    return Workload(
        left={order: float(demand.left[order]) for order in orders},
        racks=racks,
        stackers=len(scene.racks) - idle,
        change=scene.problem.stackers.change / demand.window,
        deadlines=deadlines,
        risks={
            order: Risk(lateness_cost(demand, order), expected[order], bad[order])
            for order in deadlines
            if demand.promised[order]
        },
        latest_end=float(latest_ends.min(initial=math.inf)),
        bad_probability=scenarios.bad.probability,
        bad_delay=scenarios.bad.delay,
        has_filler=bool(fillers),
    )


def _best_fillers(scene: Scene, demand: Demand, yields: Yields, candidates: Mask) -> list[int]:
    """Enough fillers for all stackers, each the one that adds most worth to those before it."""
    held = [product for product, _ in scene.racks if product is not None and candidates[product]]
    others = sorted(np.flatnonzero(candidates).tolist(), key=lambda product: -demand.worth[product])
    others = others[:_MOST_ORDERS]
    chosen: list[int] = []
    while len(others) > 1 and len(chosen) < len(scene.racks):
        prices = np.zeros((len(others), len(demand.worth)))
        prices[:, chosen] = demand.worth[chosen]
        prices[np.arange(len(others)), others] = demand.worth[others]
        chosen.append(others.pop(int((yields.overall(prices) @ demand.worth).argmax())))
    return list(dict.fromkeys([*chosen, *others[:1], *held]))


def _with_fillers_in_order(schedule: Schedule, fillers: list[int], workload: Workload) -> Schedule:
    """The fluid model cannot tell fillers apart, so their places go to the best ones first.

    It lets a filler that is not hurried keep its stacker, so such a filler heads the queue.
    """
    staying = [p for p in fillers if p in workload.racks and p not in schedule.hurried]
    waiting = [product for product in fillers if product not in workload.racks]
    best_first = iter(waiting)
    rest = (next(best_first) if p in waiting else p for p in schedule.queue if p not in staying)
    return Schedule((*staying, *rest), schedule.hurried)
