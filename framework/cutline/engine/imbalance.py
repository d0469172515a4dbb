"""How far production is from the proportions of the targets (thesis 4.5.2).

With f_p the share of product p in the N pieces made and f0_p its share of the targets, the
imbalance is the sum of |f_p - f0_p|. Only products that have a target take part.

The thesis gives no formula for delta_p in equation 4.21, and no unit for alpha. Ours is

    delta_p = alpha x mean worth of a piece x N x (the fall in imbalance from one more p)

with the mean weighted by the targets. The defaults of alpha and of its step are the thesis's
88,000, 90,000 and 8,000, read as millionths of a piece's worth.
"""

import numpy as np

from cutline.engine.scene import Scene
from cutline.model import Floats, Problem


def target_shares(problem: Problem) -> Floats:
    """Each product's share f0_p of the targets. It is zero if inactive or without a target."""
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
