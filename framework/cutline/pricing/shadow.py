"""`shadow` and `bill`: two names for the order planner in `cutline.orders`."""

from typing import Any

import attrs
from attrs import field, frozen
from attrs.validators import le

from cutline.engine.scene import Scene
from cutline.model.schema import positive
from cutline.orders import patterns, planner
from cutline.orders.settings import OrderSettings
from cutline.pricing.base import Pricing, Quote

_DEFAULTS = OrderSettings()


@frozen
class OrderPricing(OrderSettings, Pricing):
    """Prices from a linear programme that plans the whole order book over sampled stock."""

    def quote(self, scene: Scene, memory: Any) -> Quote:
        return planner.quote(scene, memory, self)

    def carried(self, memory: Any) -> Any:
        return planner.carried(memory)

    def warm_up(self, scene: Scene) -> None:
        planner.warm_up(scene)
        if self.patterns and patterns.can_serve(attrs.evolve(scene, wanted=scene.wanted * 0)):
            patterns.warm_up(scene)


@frozen
class Shadow(OrderPricing):
    """The order planner: shadow prices from a linear programme over the whole order book.

    Attributes:
        step: The share by which the last prices are varied, to find the first columns of a plan.
            `OrderSettings` describes the other settings.
    """

    step: float = field(default=_DEFAULTS.step, validator=positive)


@frozen
class Bill(OrderPricing):
    """The order planner, under the name that it has for boards and rolls.

    Attributes:
        effort: The work of each plan, as a multiple of the usual. `OrderSettings` describes the
            other settings.
    """

    effort: float = field(default=_DEFAULTS.effort, validator=[positive, le(100)])
