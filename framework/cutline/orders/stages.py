"""The future as a row of stages, in each of which the same products may be cut."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cutline.model import Floats
from cutline.orders.demand import Demand, Mask
from cutline.orders.schedule import STALLED, Phase, Workload

_MOST_DUE_POINTS = 8
"""Without stackers, this many nearest due points get a stage each. Later ones share stages."""
OVERDUE = 0.25
"""An order that is late already weighs this share of one that can still be on time."""


class Need(NamedTuple):
    """An `amount` of a product, to be made in the stages `first` to `last`.

    What is missing costs `penalty`. `completes` says that the need is all, or the end, of an order.
    """

    product: int
    first: int
    last: int
    amount: float
    penalty: float
    completes: bool = True


class Limit(NamedTuple):
    """The stages up to `last` are at most `length` long, or each window more costs `penalty`."""

    last: int
    length: float
    penalty: float = math.inf


class Stages(NamedTuple):
    """What the linear programme is to plan. `open` has a row of products for each stage."""

    open: Mask
    needs: list[Need]
    limits: list[Limit]

    def only(self, products: Sequence[int]) -> "Stages":
        """The same stages with no other products open."""
        return self._replace(open=self.open & np.isin(np.arange(self.open.shape[1]), products))


def by_due_points(demand: Demand, alone: Floats) -> Stages:
    """Without stackers: every product is open, and each due point ends a stage.

    `alone` is the share of the stock that each order would yield if it ran alone.
    """
    overdue = demand.orders & (demand.deadlines <= 0)
    soonest = np.maximum(demand.left / np.maximum(alone, 1e-9), 1.0)
    deadlines = np.where(overdue, soonest, demand.deadlines)
    dated = demand.orders & (deadlines < demand.supply)
    points = np.unique(deadlines[dated])
    near = points[:_MOST_DUE_POINTS]
    far = points[_MOST_DUE_POINTS:]
    # A far due point counts as the last one of its group, until it comes near.
    groups = np.array_split(far, min(len(far), _MOST_DUE_POINTS // 2)) if len(far) else []
    ends = [*near.tolist(), *(float(group[-1]) for group in groups), demand.supply]
    needs = []
    for order in np.flatnonzero(demand.orders).tolist():
        amount = float(demand.left[order])
        penalty = float(demand.penalty[order])
        needs.append(Need(order, 0, len(ends) - 1, amount, penalty, completes=not dated[order]))
        if dated[order]:
            stage = int(np.searchsorted(ends, deadlines[order]))
            needs.append(Need(order, 0, stage, amount, penalty * OVERDUE ** overdue[order]))
    limits = [Limit(stage, end) for stage, end in enumerate(ends) if end < math.inf]
    return Stages(np.tile(demand.orders | demand.fillers, (len(ends), 1)), needs, limits)


def by_schedule(
    demand: Demand, workload: Workload, phases: Sequence[Phase]
) -> tuple[Stages, list[tuple[int, Floats]]]:
    """With stackers: a stage ends where a stacker changes hands.

    Returns:
        The stages, and for each phase its stage and the rates of the fluid model, as a column.
    """
    stages: list[tuple[int, ...]] = []
    needs: list[Need] = []
    limits: list[Limit] = []
    columns: list[tuple[int, Floats]] = []
    first_stage: dict[int, int] = {}
    amounts: dict[int, float] = {}
    for phase, following in zip(phases, [*phases[1:], None], strict=True):
        shares = np.zeros(len(demand.left))
        shares[list(phase.rates)] = list(phase.rates.values())
        # `STALLED` stands for a rate of 0. So tiny a number would spoil the programme's scaling.
        columns.append((len(stages), shares * (shares > STALLED)))
        for product in phase.open:
            first_stage.setdefault(product, len(stages))
        product = phase.finished
        amounts[product] = amounts.get(product, 0.0) + phase.amount
        if following is not None and product in following.open:
            continue  # it goes on with another rack
        first = first_stage.pop(product)
        last = len(stages)
        stages.append(phase.open)
        # The stacker cannot change hands before the rack is full, so nothing may be missing.
        needs.append(Need(product, first, last, amounts.pop(product), math.inf, phase.completes))
        if phase.completes and product in workload.deadlines:
            length = workload.deadlines[product] - workload.change * (first > 0)
            limits.append(Limit(last, length, lateness_cost(demand, product)))
    last = len(stages) - 1
    for cap in (product for product in first_stage if demand.orders[product]):
        needs.append(Need(cap, first_stage[cap], last, demand.left[cap], demand.penalty[cap]))
    if workload.latest_end < math.inf:
        limits.append(Limit(last, workload.latest_end, float(demand.penalty[demand.orders].min())))
    is_open = np.zeros((len(stages), len(demand.left)), dtype=bool)
    for stage, products in enumerate(stages):
        is_open[stage, list(products)] = True
    return Stages(is_open, needs, limits), columns


def lateness_cost(demand: Demand, order: int) -> float:
    """The cost of each window by which `order` is late."""
    return float(demand.penalty[order] * OVERDUE ** (demand.deadlines[order] <= 0))
