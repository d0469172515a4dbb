"""Make a new plan for the order book."""

import math
import weakref
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from cutline.engine.catalogue import Catalogue
from cutline.engine.scene import Scene
from cutline.model import Floats
from cutline.orders import forecast
from cutline.orders.demand import Demand
from cutline.orders.plan import OrderPlan
from cutline.orders.sample import Sample
from cutline.orders.scenarios import scenarios_for
from cutline.orders.schedule import Rates, Schedule, completions
from cutline.orders.scheduling import Scheduled, scheduled
from cutline.orders.settings import OrderSettings
from cutline.orders.solving import Solved, solved
from cutline.orders.stages import by_due_points, by_schedule
from cutline.orders.yields import EstimatedYields, SampledYields, Yields

LEAST_PRICE = 0.01
"""An order whose dual is 0 still fills what would be scrap, at this share of a usual price.

A quote takes the share of the mean price, and the forecast that of the highest.
"""
_BLOCKS = 24
"""The size of a sample, in blocks."""
_FLAWED_STOCKS = 40
"""The size of a sample of boards or rolls with defects. Each holds only a few pieces."""
_SCHEDULE_BLOCKS = 12
"""The size of the sample on which schedules are compared, thousands of times."""
_SCHEDULE_SAMPLE_LIFE = 32
"""That sample is drawn anew after this many windows, or sooner once the history has tripled."""
_MOST_WORK = 3_000_000
"""The limit on cutting a sample of whole stocks exactly: its cells times `Catalogue.terms`."""
_LOOKS = 5
"""The next plan is due within the distance to the nearest deadline, divided by this number."""
_SHORTEST_INTERVAL = 0.3
"""The fewest windows between two plans, unless the book or a stacker changes."""
_RANDOM_STREAM = 2

_kept_rates: "weakref.WeakKeyDictionary[Catalogue, tuple[Any, Rates]]" = weakref.WeakKeyDictionary()
"""For each line, the rates found on its current sample. They only save time."""


def new_plan(scene: Scene, last: OrderPlan, settings: OrderSettings) -> OrderPlan:
    demand = Demand.of(scene, settings.shortage_cost)
    names = [product.name for product in scene.problem.products]
    yields = _yields(scene, demand)
    scenarios = scenarios_for(demand, yields, settings, stackers=bool(scene.problem.stackers))
    stages = by_due_points(demand, yields.alone(np.flatnonzero(demand.orders)))
    plan = OrderPlan(revision=scene.revision)
    columns: list[tuple[int, Floats]] = []
    stackers = None
    if scene.problem.stackers is not None:
        plan, rates = _with_schedule_sample(scene, plan, last, yields, settings)
        previous = _last_schedule(last, names)
        stackers = scheduled(scene, demand, scenarios, yields, rates, previous, settings)
        if stackers.phases:
            stages, columns = by_schedule(demand, stackers.workload, stackers.phases)
        else:
            holders = [product for product, _ in scene.racks if product is not None]
            first = list(dict.fromkeys([*holders, *stackers.schedule.queue]))[: len(scene.racks)]
            stages = stages.only(first)
        plan = attrs.evolve(
            plan,
            open=[names[index] for index in np.flatnonzero(stages.open[0] | (scene.wanted > 0))],
            queue=[names[index] for index in stackers.schedule.queue],
            hurried=[names[index] for index in sorted(stackers.schedule.hurried)],
            stalled=[names[index] for index in stackers.stalled],
            finishing=names[stages.needs[0].product] if _hands_over(stages.open) else None,
        )

    centre = np.array([last.centre.get(name, np.nan) for name in names])
    random = scene.random(_RANDOM_STREAM)
    found = solved(stages, columns, demand, yields, scenarios, centre, settings, random)
    orders = np.flatnonzero(demand.orders).tolist()
    hopeless = demand.firm & (yields.alone(np.array(orders, dtype=int)) == 0)
    ranges = _completions(found, stackers, demand, yields, settings)
    positions = scene.used + demand.window * ranges
    return attrs.evolve(
        plan,
        until=scene.used + demand.window * _interval(demand, found, yields, settings),
        end=scene.used + demand.window * found.length,
        prices=_named(names, np.where(hopeless, demand.penalty, found.prices), orders),
        centre=_named(names, found.centre, orders),
        shares=_named(names, found.shares, np.flatnonzero(found.shares).tolist()),
        completions={
            names[i]: positions[:, i].tolist() if np.isfinite(positions[:, i]).all() else None
            for i in orders
        },
        pressed=[names[index] for index in np.flatnonzero(found.pressed)],
    )


def _named(names: list[str], values: Floats, indices: Iterable[int]) -> Mapping[str, float]:
    return {names[index]: float(values[index]) for index in indices}


def _yields(scene: Scene, demand: Demand) -> Yields:
    problem = scene.problem
    catalogue = scene.catalogue
    if catalogue is None:
        return EstimatedYields(scene, demand.window)
    if _flawed_stocks(scene):
        return SampledYields(problem, catalogue, Sample.of(scene, _FLAWED_STOCKS), coarse=True)
    if problem.rules.continuous or problem.stackers is not None:
        return SampledYields(problem, catalogue, Sample.of(scene, _BLOCKS), coarse=True)
    # On flawless boards the last millimetre decides what fits, so they are cut exactly if possible.
    affordable = _MOST_WORK // (demand.window * catalogue.terms)
    coarse = affordable < _SCHEDULE_BLOCKS or problem.any_lengths
    sample = Sample.of(scene, _BLOCKS if coarse else min(_BLOCKS, affordable))
    return SampledYields(problem, catalogue, sample, coarse=coarse)


def _flawed_stocks(scene: Scene) -> bool:
    """Whether the line cuts boards or rolls, and has seen a defect in them."""
    whole = not scene.problem.rules.continuous
    return whole and any(len(stock.defects) for stock in scene.history)


def _with_schedule_sample(
    scene: Scene, plan: OrderPlan, last: OrderPlan, yields: Yields, settings: OrderSettings
) -> tuple[OrderPlan, Rates]:
    """`plan` with the sample on which to compare schedules, and the rates on that sample."""
    products = len(scene.problem.products)
    if scene.catalogue is None:
        return plan, Rates(yields, products, settings.awkwardness)
    sample = last.sample
    sampled_at = last.sampled_at
    seen = scene.used + scene.length
    life = _SCHEDULE_SAMPLE_LIFE * (scene.problem.rules.look_ahead or scene.length)
    if sample is None or seen >= min(3 * sampled_at, sampled_at + life):
        blocks = _FLAWED_STOCKS if _flawed_stocks(scene) else _SCHEDULE_BLOCKS
        sample = Sample.of(scene, blocks).save()
        sampled_at = seen
    key, rates = _kept_rates.get(scene.catalogue, (None, None))
    if rates is None or key != (sample, settings.awkwardness):
        own = SampledYields(scene.problem, scene.catalogue, Sample.restore(sample), coarse=True)
        rates = Rates(own, products, settings.awkwardness)
        _kept_rates[scene.catalogue] = (sample, settings.awkwardness), rates
    return attrs.evolve(plan, sample=sample, sampled_at=sampled_at), rates


def _last_schedule(last: OrderPlan, names: list[str]) -> Schedule | None:
    index = {name: place for place, name in enumerate(names)}
    queue = tuple(index[name] for name in last.queue if name in index)
    hurried = frozenset(index[name] for name in last.hurried if name in index)
    return Schedule(queue, hurried) if queue else None


def _hands_over(is_open: Any) -> bool:
    """Whether another product gets a stacker after the first stage."""
    return len(is_open) > 1 and bool((is_open[1] & ~is_open[0]).any())


def _completions(
    found: Solved,
    stackers: Scheduled | None,
    demand: Demand,
    yields: Yields,
    settings: OrderSettings,
) -> Floats:
    """Rows of the earliest, the expected and the latest completion of each order."""
    ranges = found.completions
    if stackers is None:
        # Even an order whose dual is 0 fills what would be scrap.
        prices = np.maximum(found.prices, LEAST_PRICE * found.prices.max() * demand.orders)
        [shares] = yields.overall(prices[np.newaxis])
        ranges = forecast.with_todays_prices(ranges, demand.left, shares, settings.forecast_margin)
    elif stackers.phases:
        scheduled_length = sum(phase.length for phase in stackers.phases) or 1.0
        behind = {order: 1 + taken / scheduled_length for order, taken in stackers.behind.items()}
        soonest = completions(stackers.workload, stackers.phases)
        ranges = forecast.with_stackers(ranges, soonest, behind, demand.deadlines)
    return forecast.with_benefit_of_doubt(ranges, demand.deadlines, yields.seen / demand.window)


def _interval(demand: Demand, found: Solved, yields: Yields, settings: OrderSettings) -> float:
    """The windows until the next plan: few while little stock is seen, or a deadline is near."""
    ahead = demand.deadlines[demand.orders & (demand.deadlines > 0)]
    nearest = min(found.length, ahead.min(initial=math.inf)) / _LOOKS
    seen = yields.seen / demand.window
    return max(_SHORTEST_INTERVAL, min(settings.interval, nearest, seen / 2))
