"""`balance`: a fixed weight alpha on keeping production in the targets' proportions (4.5.2)."""

from typing import Any

from attrs import field, frozen

from cutline.engine.imbalance import balanced_prices
from cutline.engine.scene import Scene
from cutline.model import Problem
from cutline.model.schema import non_negative
from cutline.planners.base import only_fixed_lengths
from cutline.pricing.base import Pricing, Quote, cannot_pace


@frozen
class Balance(Pricing):
    """A fixed weight on keeping production in the proportions of the targets (thesis 4.5.2)."""

    alpha: float = field(default=0.088, validator=non_negative)
    """The weight on balance, in mean worths of a piece, so it is the same in any currency."""

    def refusal(self, problem: Problem) -> str | None:
        return cannot_pace(problem) or only_fixed_lengths(problem)

    def quote(self, scene: Scene, memory: Any) -> Quote:
        return Quote(balanced_prices(scene, self.alpha), readings={"alpha": self.alpha})
