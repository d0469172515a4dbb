"""The proven optimum of a small run with targets, by branch and bound.

The Lagrangian hindsight bound may leave a duality gap. On a small run this search closes it.
"""

from collections.abc import Sequence

import attrs
import numpy as np

from cutline.engine.catalogue import Catalogue
from cutline.engine.dues import until
from cutline.engine.scene import Scene
from cutline.engine.scoring import score, section
from cutline.engine.window import open_window
from cutline.model import UNLIMITED, Defect, Floats, Problem, Stock, defect_array
from cutline.model.stock import X
from cutline.planners.exact import Exact

_MOST_CELLS = 100_000
"""No proof is tried for a run that is longer than this."""
_MOST_PLACEMENTS = 40
"""No proof is tried for a run that holds more of its longest configuration than this."""
_SEARCH = Exact(node_budget=30_000)
"""The planner that searches for the proof. It gives up after this many nodes."""


def proven_worth(
    problem: Problem, stocks: Sequence[Stock], worth: Floats, met: Floats, dues: Floats | None
) -> float | None:
    """Return the most `worth` of any plan that meets each target where `met` is above 0.

    The answer is None if the search does not prove it.

    The stocks are searched as one window, with a ruined stretch between each two.
    """
    catalogue = Catalogue.of(problem)
    rules = problem.rules
    total = sum(stock.length for stock in stocks)
    if total > min(_MOST_CELLS, _MOST_PLACEMENTS * catalogue.longest) or not worth.any():
        return None
    gap = rules.kerf + rules.min_cut + catalogue.longest
    parts = []
    length = -gap
    used = 0
    shifted = None if dues is None else np.zeros_like(dues)
    for stock in stocks:
        if length >= 0:
            parts.append(defect_array([Defect(length, 0, gap, problem.width)]))
        start = length + gap
        usable = max(0, stock.length - 2 * rules.trim)
        parts.append(section(stock.defects, rules.trim, rules.trim + usable, stock.length))
        parts[-1][:, X] += start
        if dues is not None and shifted is not None:
            shifted = np.where(dues > used, dues - used - rules.trim + start, shifted)
        length = start + usable
        used = used + stock.length
    if length < 1:
        return 0.0
    caps = [UNLIMITED if p.target is None else min(p.target, UNLIMITED) for p in problem.products]
    areas = np.array([product.area for product in problem.products])
    # One piece of a target that must be met outweighs all that the stock could be worth.
    bonus = 2 * float((worth / areas).max()) * problem.width * total * (met > 0)
    wanted = np.array(caps) * [product.active for product in problem.products] * (worth + bonus > 0)
    scene = Scene(
        problem=attrs.evolve(problem, rules=attrs.evolve(rules, look_ahead=None)),
        catalogue=catalogue,
        x=0,
        length=length,
        defects=defect_array(np.concatenate(parts)),
        beyond=0,
        supply=length,
        used=0,
        made=wanted * 0,
        wanted=wanted,
        worth=worth,
        pace=worth * 0,
        history=(),
        cuts_left=rules.max_cuts if len(stocks) == 1 else None,
    )
    fits = score(catalogue, scene.defects)
    fits = fits if shifted is None else until(fits, shifted)
    window = open_window(scene, fits, (worth + bonus) * (wanted > 0))
    plan = _SEARCH.plan(window)
    return float(window.counts(plan.steps) @ worth) if plan.status == "optimal" else None
