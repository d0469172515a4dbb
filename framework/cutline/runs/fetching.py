"""Which stocks to fetch from a store, material by material, and how to cut them.

Each material is first planned as if it had all the stock that serves it. Those plans are the best
together unless they take more of a shared lot than there is. Only then are all planned as one.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cutline.bills.cutter import Cutter, scene_of
from cutline.bills.model import Kind, below
from cutline.bills.rows import Rows, equal_rows
from cutline.bills.setups import Batch
from cutline.bills.store import Fetch, cheapest, is_easy_to_fill
from cutline.engine.margin import with_margin
from cutline.engine.scene import Scene
from cutline.industry.adapter import declared, overrides
from cutline.jobs.job import Job
from cutline.jobs.lots import Lot
from cutline.model import UNLIMITED
from cutline.model.quality import CustomRule
from cutline.stopping import Budget

_NODES = 200_000
"""The most nodes of branch and bound for one stock, in a job without a bill."""
_SEPARATE_SHARE = 0.7
"""The share of the budget for planning each material alone, if shared stock may run out."""


class MaterialPlan(NamedTuple):
    """The plan for some of the materials. `lots` gives the index of the lot of each of `kinds`."""

    rows: Rows
    lots: list[int]
    kinds: list[Kind]
    fetch: Fetch


def plan_store(job: Job, scene: Scene, lots: Sequence[Lot], budget: Budget) -> list[MaterialPlan]:
    """Return plans that together serve all materials, and take no more of a lot than there is."""
    store = _Store(job, scene, lots)
    everything = range(len(job.materials))
    if len(everything) == 1 or not store.has_bill:
        return [store.plan(everything, budget)]
    pieces = [store.pieces(material) for material in everything]
    scarce = any(len(lot.serves) > 1 and lot.count < sum(pieces) for lot in lots)
    apart: dict[int, MaterialPlan] = {}
    with budget.portion(_SEPARATE_SHARE if scarce else 1) as first:
        # Small materials go first, so that the large ones get the time that they leave.
        for material in sorted(everything, key=pieces.__getitem__):
            to_do = sum(pieces[each] for each in everything if each not in apart)
            with first.portion(pieces[material] / max(1, to_do)) as part:
                apart[material] = store.plan([material], part)
    plans = [apart[material] for material in everything]
    taken = Counter[int]()
    for plan in plans:
        for batch in plan.fetch.batches:
            taken[plan.lots[batch.kind]] += batch.times
    if all(times <= lots[lot].count for lot, times in taken.items()):
        return plans
    return [_with_bounds_of(plans, store.plan(everything, budget))]


def _with_bounds_of(apart: Sequence[MaterialPlan], joint: MaterialPlan) -> MaterialPlan:
    """Tighten the bound of `joint` by the sum of the bounds of the separate plans.

    That holds because a joint plan that fills the bill costs no less than they do.
    """
    if not joint.fetch.filled:
        return joint
    cost = sum(batch.times * joint.kinds[batch.kind].cost for batch in joint.fetch.batches)
    bound = max(joint.fetch.bound, sum(plan.fetch.bound for plan in apart))
    proven = not below(bound, cost)
    return joint._replace(fetch=joint.fetch._replace(bound=min(bound, cost), proven=proven))


class _Store:
    def __init__(self, job: Job, scene: Scene, lots: Sequence[Lot]) -> None:
        self._job = job
        self._scene = scene
        self._lots = lots
        self.has_bill = any(product.target is not None for product in job.problem.products)

    def pieces(self, material: int) -> int:
        """Return the number of pieces that are ordered of one material."""
        wanted = self._scene.wanted[list(self._job.materials[material].products)]
        return int(wanted[wanted < UNLIMITED].sum())

    def plan(self, materials: Sequence[int], budget: Budget) -> MaterialPlan:
        """Plan these materials, from all the stock that serves them."""
        lots = [n for n, lot in enumerate(self._lots) if not set(materials).isdisjoint(lot.serves)]
        rows = self._rows(materials, by_rank=False)
        kinds = self._kinds(rows, materials, lots)
        if not kinds:
            ordered = sum(map(self.pieces, materials))
            return MaterialPlan(rows, lots, kinds, Fetch([], 0.0, True, ordered, True, not ordered))
        if not self.has_bill:
            return MaterialPlan(rows, lots, kinds, _all_cut(rows.scene, kinds))
        # Priority and worth set rows apart only where some must go short.
        ranked = self._rows(materials, by_rank=True)
        if ranked.classes != rows.classes and not is_easy_to_fill(rows.scene, kinds):
            rows = ranked
            kinds = self._kinds(rows, materials, lots)
        with budget.portion(1) as part:
            fetch = cheapest(rows.scene, kinds, part, settings=declared(self._job.adapter, "slits"))
        return MaterialPlan(rows, lots, kinds, fetch)

    def _rows(self, materials: Sequence[int], *, by_rank: bool) -> Rows:
        job = self._job
        scene = self._scene
        products = [job.materials[material].products for material in materials]
        own_rules = any(isinstance(rule, CustomRule) for rule in job.problem.quality_rules)
        if own_rules or overrides(job.adapter, "place"):
            # The adapter's own code knows products by their numbers, so all keep them.
            numbers = np.arange(len(scene.wanted))
            wanted = scene.wanted * np.isin(numbers, np.concatenate(products))
            return Rows(attrs.evolve(scene, wanted=wanted), numbers[:, None].tolist())
        return Rows(scene, [c for own in products for c in equal_rows(scene, own, by_rank=by_rank)])

    def _kinds(self, rows: Rows, materials: Sequence[int], lots: Sequence[int]) -> list[Kind]:
        firsts = [own[0] for own in rows.classes]
        masks = {each: np.isin(firsts, self._job.materials[each].products) for each in materials}
        kinds = []
        for lot in map(self._lots.__getitem__, lots):
            stock = with_margin(self._job.problem, lot.listed[0])
            served = [masks[each] for each in lot.serves] if len(materials) > 1 else None
            cutter = Cutter(scene_of(rows.scene, stock.length, stock.defects), materials=served)
            kinds.append(Kind(cutter, lot.count, lot.cost))
        return kinds


def _all_cut(scene: Scene, kinds: Sequence[Kind]) -> Fetch:
    """Cut every stock for its highest worth, as a job without a bill asks."""
    best = [kind.cutter.best_layout(scene.worth, scene.wanted, _NODES) for kind in kinds]
    batches = [Batch(n, layout, int(kinds[n].count)) for n, (layout, _) in enumerate(best)]
    return Fetch(batches, 0.0, False, 0, all(proven for _, proven in best), True)
