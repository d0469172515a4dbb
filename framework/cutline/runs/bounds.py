"""Hindsight bounds for a finished run: the best that any plan could do with all defects known.

A plan only compares with the run if it serves the orders as well. So it must keep the due points
that the run kept, and make as much of each order. `engine/bound.py` finds the bounds.
"""

import bisect
import logging
import math
from collections.abc import Sequence
from functools import cached_property
from numbers import Real
from typing import Any

import attrs
import numpy as np

from cutline.engine.bound import known_stocks, most_worth
from cutline.engine.margin import with_margin
from cutline.engine.need import least_stock
from cutline.errors import show
from cutline.industry.adapter import overrides
from cutline.jobs.job import Job
from cutline.loop.orders import firm_orders
from cutline.model import Floats, Problem, Product, Stock
from cutline.runs.delivery import Delivery
from cutline.runs.proof import proven_worth

_PIECES_GAP = 2e-4
"""The relative gap at which the search for the bound on missing pieces may stop."""
_MOST_TRIED_ALONE = 100
"""With more failed orders than this, none is tested for being impossible by itself."""

log = logging.getLogger(__name__)


def _most_within(product: Product, target: int) -> int:
    """Return the most that pieces of `product` can add up to without passing `target`."""
    return min(target, target // (product.min_length or 1) * (product.max_length or 1))


class Bounds:
    """The bounds for one run."""

    def __init__(
        self, job: Job, problem: Problem, stocks: Sequence[Stock], delivery: Delivery
    ) -> None:
        self._job = job
        self._problem = problem
        self._delivery = delivery
        self._stocks = [with_margin(problem, stock) for stock in stocks]
        products = problem.products
        self._targets = np.array([(p.target or 0) * p.active for p in products], dtype=float)
        self._priority = np.array([product.priority for product in products])
        firm = firm_orders(job, problem)
        others = (~firm & [p.active and p.target != 0 for p in products]).any()
        on_time = np.array([p.name not in delivery.late for p in products])
        self.dues: Floats | None = None
        """The due points that the run kept, by product.

        A plan must keep them to compare with it.
        """
        self.floors: Floats | None = None
        """The amount of each order that a plan must make, because the run made it.

        It is None where nothing else competes with the orders for stock.
        """
        if (on_time & (delivery.dues < math.inf)).any():
            self.dues = np.where(on_time, delivery.dues, math.inf)
        if firm.any() and (others or self.dues is not None or np.ptp(self._priority[firm])):
            self.floors = np.minimum(delivery.made, self._targets) * firm

    def most(self, worth: Floats) -> float | None:
        """Return the most `worth` of any plan that serves the orders as well. None if unknown."""
        return self._most(self._problem, worth, self.floors, self.dues)

    def _most(
        self,
        problem: Problem,
        worth: Floats,
        floors: Floats | None,
        dues: Floats | None,
        **precision: float,
    ) -> float | None:
        if problem.searched or (floors is None and dues is None and not precision):
            most = self._adapters_bound(problem, worth)
        else:
            most = most_worth(problem, self._stocks, worth, floors, dues, **precision)
        if problem.searched or most is None or not self._targets.any():
            return most
        if most <= float(worth @ self._delivery.made) * (1 + 1e-12):
            return most
        met = worth * 0 if floors is None else floors * (floors == self._targets)
        proven = proven_worth(problem, self._stocks, worth, met, dues)
        return most if proven is None else min(most, proven)

    def _adapters_bound(self, problem: Problem, worth: Floats) -> float | None:
        """Return the adapter's `bound`, or None if that is no number or the run beats it."""
        most = self._job.adapter.bound(problem, self._stocks, worth)
        if most is None or not overrides(self._job.adapter, "bound"):
            return most
        caps = [math.inf if each.target is None else each.target for each in problem.products]
        achieved = float(worth @ np.minimum(self._delivery.made, caps))
        if isinstance(most, Real) and float(most) >= achieved * (1 - 1e-9):
            return None if math.isinf(most) else float(most)
        log.warning(
            "`bound` of the adapter %s returned %s, but this run reached %g; no bound is shown",
            show(self._job.file.data.get("adapter")),
            show(most),
            achieved,
        )
        return None

    def least_used(self) -> int | None:
        """The least length of stock from which the run's pieces could be cut. None if unknown."""
        if self._problem.searched:
            return None
        made = self._delivery.made
        used = self._delivery.used
        return min(used, least_stock(self._problem, self._stocks, made, used))

    def _least_missing(self, targets: Floats, dues: Floats | None) -> int | None:
        """The fewest pieces by which any plan falls short of `targets`."""
        products = zip(self._problem.products, targets.tolist(), strict=True)
        kept = [
            attrs.evolve(each, target=_most_within(each, int(target))) for each, target in products
        ]
        problem = attrs.evolve(self._problem, products=tuple(kept))
        pieces = (targets > 0) / np.array([product.max_length or 1 for product in kept])
        most = self._most(problem, pieces, None, dues, gap=_PIECES_GAP)
        return None if most is None else max(0, math.ceil(targets @ pieces - most - 1e-6))

    def _impossible_alone(self, orders: Sequence[int], dues: Floats | None) -> list[int]:
        """Return the `orders` that no plan meets, even with all the stock to themselves."""
        if self._problem.searched or len(orders) > _MOST_TRIED_ALONE:
            return []
        known = known_stocks(self._problem, self._stocks, dues)
        products = self._problem.products

        def most(order: int) -> float:
            alone = (np.arange(len(products)) == order).astype(float)
            yielded = sum(stock.best_worth(alone) for stock in known)
            return min(yielded, _most_within(products[order], int(self._targets[order])))

        return [order for order in orders if most(order) < self._targets[order]]

    def _unavoidable(
        self, failed: Sequence[str], dues: Floats | None
    ) -> tuple[int | None, list[str]]:
        """Return the fewest pieces that any plan lacks, and which of `failed` were unavoidable.

        An order's failure was unavoidable if no plan meets all orders of its priority and above. An
        order that is impossible by itself counts here only with what the run made of it, since the
        rest of it takes no stock from the others.
        """
        targets = self._targets * (True if dues is None else dues < math.inf)
        if not failed or not (least := self._least_missing(targets, dues)):
            return (least if failed else 0), []
        places = {product.name: index for index, product in enumerate(self._problem.products)}
        impossible = self._impossible_alone([places[name] for name in failed], dues)
        asked = targets.copy()
        for order in impossible:
            asked[order] = self._delivery.made_by(order, math.inf if dues is None else dues[order])
        others = [places[name] for name in failed if places[name] not in impossible]
        levels = np.unique(self._priority[others]).tolist()

        def can_be_met(level: int) -> bool:
            above = asked * (self._priority >= level)
            return bool((above != targets).any()) and not self._least_missing(above, dues)

        short = levels[: bisect.bisect_left(levels, True, key=can_be_met)]
        unavoidable = {*impossible, *(order for order in others if self._priority[order] in short)}
        return least, [name for name in failed if places[name] in unavoidable]

    @cached_property
    def shortage(self) -> dict[str, Any]:
        """The summary's keys on what was short or late, and whether the stock is to blame."""
        products = self._problem.products
        delivery = self._delivery
        unmet = [products[i].name for i in np.flatnonzero(delivery.made < self._targets)]
        unmet_bound, short = self._unavoidable(unmet, None)
        late_bound, delayed = self._unavoidable(list(delivery.late), delivery.dues)
        missed = [name for name in unmet if name not in short]
        missed += [name for name in delivery.late if name not in delayed]
        return {
            "unmet_bound": unmet_bound,
            "late_bound": late_bound,
            "missed": None if None in (unmet_bound, late_bound) else list(dict.fromkeys(missed)),
        }
