"""The order planner at one decision: follow the last plan or make a new one, and quote from it."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from cutline.engine.quote import Quote
from cutline.engine.scene import Scene
from cutline.model import Floats
from cutline.orders import patterns
from cutline.orders.demand import Demand
from cutline.orders.plan import OrderPlan
from cutline.orders.planning import LEAST_PRICE, new_plan
from cutline.orders.sample import Sample
from cutline.orders.settings import OrderSettings
from cutline.orders.stages import OVERDUE
from cutline.orders.yields import SampledYields

SAMPLED, ESTIMATED = "linear-programme", "estimated-yields"
"""The names of the pricing methods in a run's summary. The third is `patterns.METHOD`."""


def quote(scene: Scene, memory: Any, settings: OrderSettings) -> Quote:
    """Return the prices and the forecast for this decision.

    `memory` comes from the last quote. If an older version wrote it, planning begins afresh.
    """
    memory = memory if isinstance(memory, Mapping) else {}
    demand = Demand.of(scene, settings.shortage_cost)
    if not demand.orders.any() and scene.problem.stackers is None:
        return Quote(scene.worth)
    plan = OrderPlan.restore(memory.get("plan"))
    kept: dict[str, Any] = {}
    hurried = False
    if settings.patterns and patterns.can_serve(scene):
        stocks_left = (plan.end - scene.used) / demand.window
        followed = patterns.follow(scene, memory.get("patterns"), stocks_left, settings.effort)
        kept["patterns"] = followed.memory
        hurried = followed.time_limited
        if followed.quote is not None:
            kept["plan"] = attrs.evolve(plan, until=0.0).save()
            return attrs.evolve(followed.quote, memory=kept, time_limited=hurried)
    if _is_outdated(plan, scene):
        plan = new_plan(scene, plan, settings)
    found = _quote_from(plan, scene, demand, settings)
    return attrs.evolve(found, memory={**kept, "plan": plan.save()}, time_limited=hurried)


def carried(memory: Any) -> Any:
    """The memory for a line with other products. Its plan is due at once."""
    if not isinstance(memory, Mapping) or not memory.get("plan"):
        return None
    return {**memory, "plan": {**memory["plan"], "until": 0.0}}


def warm_up(scene: Scene) -> None:
    """Import the solver and compile the kernels, even if no product has a target yet."""
    import ortools.linear_solver.pywraplp  # noqa: F401

    if scene.catalogue is not None:
        yields = SampledYields(scene.problem, scene.catalogue, Sample.of(scene, 2), coarse=True)
        yields.alone(np.zeros(1, dtype=np.int64))


def _is_outdated(plan: OrderPlan, scene: Scene) -> bool:
    if scene.used >= plan.until or scene.revision != plan.revision:
        return True
    if scene.problem.stackers is None:
        return False
    was_open = np.array([product.name in plan.open for product in scene.problem.products])
    return bool(np.where(was_open, scene.orders.left == 0, scene.wanted > 0).any())


def _quote_from(plan: OrderPlan, scene: Scene, demand: Demand, settings: OrderSettings) -> Quote:
    names = [product.name for product in scene.problem.products]
    index = {name: place for place, name in enumerate(names)}
    shares = np.array([plan.shares.get(name, 0.0) for name in names])
    prices = np.array([plan.prices.get(name, 0.0) for name in names])
    prices = np.where(demand.orders, prices, demand.worth)
    earning = float(prices @ shares) or float(prices.max())
    prices = np.maximum(prices, np.minimum(LEAST_PRICE * earning, demand.penalty))
    if settings.last_chance:
        last_chance = _last_chance_prices(scene, demand)
        prices = np.where(demand.firm, prices + last_chance, np.maximum(prices, last_chance))
    urgent = {index[name] for name in plan.pressed}
    if settings.last_cut and plan.finishing is not None:
        finishing = index[plan.finishing]
        prices[finishing] = max(prices[finishing], earning * _last_cut_factor(scene, finishing))
        urgent.add(finishing)

    unknown = [np.inf] * 3
    completions = np.full((len(names), 3), np.nan)
    for name, positions in plan.completions.items():
        completions[index[name]] = positions or unknown
    completions -= scene.used
    queue = sorted(plan.queue, key=plan.stalled.__contains__)
    return Quote(
        _on_the_scale_of_worth(prices, demand) * demand.size * demand.top_worth,
        readings=_readings(scene, prices, demand),
        completions=completions[:, 1],
        urgent=tuple(sorted(urgent)),
        completion_ranges=completions[:, ::2],
        pace=shares / demand.size / demand.window if scene.catalogue and shares.any() else None,
        queue=tuple(index[name] for name in queue) if scene.problem.stackers else None,
        method=ESTIMATED if scene.catalogue is None else SAMPLED,
    )


def _last_chance_prices(scene: Scene, demand: Demand) -> Floats:
    """What it costs to pass over a piece of each order whose deadline is in sight, or past.

    No later stock can make up for such a piece. The programme, which deals in average rates, would
    put the last pieces off from one plan to the next.
    """
    in_sight = (scene.length + scene.problem.rules.trim) / demand.window
    overdue = demand.deadlines <= 0
    # An order that is only behind its pace needs a higher price only to beat a filler.
    late = overdue & (demand.promised | demand.fillers.any())
    ending = (~overdue & (demand.deadlines <= in_sight)) | (demand.supply <= in_sight)
    return demand.penalty * np.where(ending, 1.0, OVERDUE * late)


def _on_the_scale_of_worth(prices: Floats, demand: Demand) -> Floats:
    """Without a filler only the ratios count, so the dearest order is given the top worth."""
    return prices if demand.fillers.any() else prices / (prices.max() or 1.0)


def _last_cut_factor(scene: Scene, product: int) -> float:
    """The area of a cut over that of the last pieces of a rack, if one cut holds them; else 0.

    The programme deals in average rates. It does not see that a rack's last piece may need a cut
    to itself, so the rack would block its stacker until a gap happened to suit that piece.
    """
    if scene.catalogue is None or not (room := int(scene.wanted[product])):
        return 0.0
    own = scene.problem.products[product]
    catalogue = scene.catalogue
    if own.any_length:
        return 0.0
    pieces = [catalogue.pieces[i] for i in np.flatnonzero(catalogue.menu.product == product)]
    cut_area = min((piece.length for piece in pieces), default=0) * scene.problem.width
    return cut_area / (room * own.area) if room * own.area <= cut_area else 0.0


def _readings(scene: Scene, prices: Floats, demand: Demand) -> dict[str, float]:
    """For the report: the price per area of each order that is being cut."""
    scaled = _on_the_scale_of_worth(prices, demand)
    products = scene.problem.products
    running = np.flatnonzero(demand.orders & (scene.wanted > 0)).tolist()
    return {products[index].name: round(float(scaled[index]), 4) for index in running}
