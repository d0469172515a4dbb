"""Simulated annealing on the schedule of the stackers, from the schedule of the last plan."""

import math
from collections.abc import Iterator

import numpy as np

from cutline.orders.schedule import Rates, Schedule, Workload, completions, cost, lateness, play

_TEMPERATURE = 0.002
"""At first, a schedule that takes this share more stock is accepted about one time in three."""
_RESCUES = 3
"""The most late orders for which one plan tries every way to free a stacker."""


def improved(
    workload: Workload,
    schedule: Schedule,
    rates: Rates,
    moves: int,
    random: np.random.Generator,
    *,
    reorder: bool = True,
) -> Schedule:
    """Try `moves` random changes to `schedule`, and return the best schedule found.

    Without `reorder` the queue stays as it is, and only the choice of hurried products changes.
    """

    def cost_of(trial: Schedule) -> float:
        allowed = reorder or trial.queue == schedule.queue
        return cost(workload, play(workload, trial, rates)) if allowed else math.inf

    best = min(_calmer(workload, schedule), key=cost_of)
    rescued: set[int] = set()
    for _ in range(_RESCUES):
        late = lateness(workload, completions(workload, play(workload, best, rates)))
        order = max(sorted(late.keys() - rescued), key=late.__getitem__, default=None)
        if order is None:
            break
        rescued.add(order)
        best = min(_rescues(workload, best, order), key=cost_of)
    if not reorder or len(best.queue) < 2:
        return best

    current = best
    lowest = present = cost_of(best)
    for move, (kind, one, other, luck) in enumerate(random.random((moves, 4)).tolist()):
        trial = _neighbour(current, kind < 0.5, one, other)
        temperature = _TEMPERATURE * sum(workload.left.values()) * (1 - move / moves)
        if (found := cost_of(trial)) <= present - temperature * math.log(1 - luck):
            current = trial
            present = found
            if found < lowest:
                best = trial
                lowest = found
    return best


def _calmer(workload: Workload, schedule: Schedule) -> Iterator[Schedule]:
    """Variants of `schedule`. Those with fewer hurried products come first, and so win a tie."""
    yield Schedule(schedule.queue)
    for product in sorted(schedule.hurried):
        yield Schedule(schedule.queue, schedule.hurried - {product})
    yield schedule
    # A filler without a pack never frees its stacker, so one variant puts all fillers last.
    orders_first = sorted(schedule.queue, key=lambda product: product not in workload.left)
    yield Schedule(tuple(orders_first), schedule.hurried)


def _rescues(workload: Workload, schedule: Schedule, order: int) -> Iterator[Schedule]:
    """The schedule, and the ways to bring a late order forward.

    The order may be hurried. It may go to the head of the queue, or just behind the hurried orders.
    Another product's rack may also be filled first, to free a stacker for it.
    """
    yield schedule
    others = [product for product in schedule.queue if product != order]
    pressing = [p for p in others if p in schedule.hurried and p in workload.left]
    behind = (*pressing, order, *(product for product in others if product not in pressing))
    queues = dict.fromkeys((schedule.queue, (order, *others), behind))
    racks = [p for p, room in workload.racks.items() if room < math.inf and p != order]
    # Racks that were hurried to free a stacker make way for the one that is chosen now.
    kept = schedule.hurried.difference(racks)
    for queue in queues:
        yield Schedule(queue, schedule.hurried)
        yield Schedule(queue, schedule.hurried | {order})
        for rack in racks if order not in workload.racks else ():
            for hurried in dict.fromkeys((kept, schedule.hurried)):
                yield Schedule(queue, hurried | {order, rack})


def _neighbour(schedule: Schedule, swap: bool, one: float, other: float) -> Schedule:
    """Two products swap, or one changes its place. `one` and `other` are uniform from 0 to 1."""
    queue = list(schedule.queue)
    source = int(one * len(queue))
    target = (source + 1 + int(other * (len(queue) - 1))) % len(queue)
    if swap:
        queue[source], queue[target] = queue[target], queue[source]
    else:
        queue.insert(target, queue.pop(source))
    return Schedule(tuple(queue), schedule.hurried)
