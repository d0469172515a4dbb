"""`balance`: a fixed weight alpha on keeping production in the targets' proportions (4.5.2).

With f_p the share of product p in the N pieces made and f0_p its share of the targets, the
imbalance is the sum of |f_p - f0_p|. Only products that have a target take part.
"""

from typing import Any

import numpy as np
from attrs import field, frozen

from cutline.model import Floats, Problem
from cutline.pricing.base import Pricing, Quote
from cutline.schema import non_negative
from cutline.window import Scene


@frozen
class Balance(Pricing):
    """A fixed weight on keeping production in the proportions of the targets (thesis 4.5.2)."""

    alpha: float = field(default=0.088, validator=non_negative)
    """In mean worths of a piece, so that it is the same in any unit or currency."""

    def quote(self, scene: Scene, memory: Any) -> Quote:
        return Quote(balanced_prices(scene, self.alpha), readings={"alpha": self.alpha})


def target_shares(problem: Problem) -> Floats:
    """f0_p; zero for a product that is inactive or has no target."""
    targets = np.array([(p.target or 0) * p.active for p in problem.products], dtype=float)
    return np.asarray(targets / (targets.sum() or 1.0))


def imbalance_cost(scene: Scene, alpha: float, shares: Floats) -> float:
    """What an imbalance of 1 costs: alpha x the mean worth of a piece x N.

    One piece moves the shares by about 1 / N, so without N alpha would fade along the run.
    """
    return alpha * float(scene.worth @ shares) * float(scene.made[shares > 0].sum())


def balanced_prices(scene: Scene, alpha: float) -> Floats:
    """Equation 4.21: worth + delta_p, the cost of the imbalance that one more p would remove."""
    shares = target_shares(scene.problem)
    made = scene.made * (shares > 0)
    total = made.sum()
    if total <= 0:
        return scene.worth
    now = np.abs(made / total - shares).sum()
    diluted = np.abs(made / (total + 1) - shares)
    then = diluted.sum() - diluted + np.abs((made + 1) / (total + 1) - shares)
    delta = imbalance_cost(scene, alpha, shares) * (now - then) * (shares > 0)
    return np.asarray(scene.worth + delta)
