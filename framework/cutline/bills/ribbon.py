"""The hindsight plan: the best cuts for continuous stock whose defects are all known.

The stock is divided into parts. Each part begins where the best plan at some prices begins a cut,
so dividing loses nothing of that plan. Without targets, each part is then solved alone. With
targets, the parts become the stocks of a bill. Its linear programme gives better prices, the stock
is divided again at those, and the bill is solved in whole numbers.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cutline.bills.cutter import Cutter, Layout, scene_of
from cutline.bills.finish import finish
from cutline.bills.model import LAST, Kind
from cutline.bills.ranks import Ranks
from cutline.bills.relaxation import Relaxation
from cutline.bills.search import greedy
from cutline.bills.store import with_fillers
from cutline.engine.hindsight import KnownStock
from cutline.engine.scene import Scene
from cutline.engine.scoring import section
from cutline.engine.window import Window
from cutline.model import Floats, Stock
from cutline.stopping import Budget

_PARTS = 24
"""The stock that the orders need is divided into about this many parts."""
_LONGEST_PART = 500_000
"""The length in cells at which a part ends in any case. It bounds the memory of a search."""
_LEAST_PLACEMENTS = 12
"""A part has room for at least this many of the longest configuration."""
_NODES = 300
"""The limit on the branch and bound for one pattern."""
_ROOM = 1.3
"""Orders without a filler are expected to take this multiple of their net length."""


class Part(NamedTuple):
    """The stretch from `start` to `end` of the stock with the index `stock`.

    `used` is the length of all earlier stocks.
    """

    stock: int
    start: int
    end: int
    used: int


class Hindsight(NamedTuple):
    """A plan: for each part, the index of its stock, its window and its layout.

    `proven` says that no plan is better.
    """

    parts: Iterable[tuple[int, Window, Layout]]
    proven: bool


def hindsight(scene: Scene, stocks: Sequence[Stock], budget: Budget) -> Hindsight:
    """The best plan that `budget` allows for the orders of `scene` and their due points."""
    total = sum(stock.length for stock in stocks)
    ranks = Ranks.of(scene, {}, scene.problem.width * total / _PARTS)
    prices = scene.worth * (scene.wanted > 0)
    if not len(ranks.rank):
        parts = _divided(scene, stocks, prices, _LONGEST_PART, math.inf)
        # One part at a time, so that memory does not grow with the length.
        cutters = ((part.stock, _cutter(scene, stocks, part)) for part in parts)
        best = ((i, c.window, c.best_layout(prices, scene.wanted, 1)[0]) for i, c in cutters)
        return Hindsight(best, True)
    busy = total if ranks.fillers.any() else min(total, _ROOM * ranks.net * total / _PARTS)
    size = min(_LONGEST_PART, int(busy) // _PARTS)
    parts = _divided(scene, stocks, prices, size, busy)
    if len(parts) > len(stocks):
        ranks, kinds = _as_bill(scene, stocks, parts, ranks.unit)
        programme = attrs.evolve(ranks.programme(kinds), penalty=100 * ranks.penalties())
        if ranks.fillers.any():
            programme = attrs.evolve(programme, penalty=ranks.penalties())
        else:  # the later a part, the more it costs
            costs = [(p.end - p.start) * (1 + (p.used + p.start) / busy) for p in parts]
            programme = programme.charging([cost * _PARTS / total for cost in costs])
        with budget.portion(0.3) as part:
            relaxation = Relaxation(programme, part)
            relaxation.converge(_NODES)
        prices = programme.prices(relaxation.duals, 0) + 1e-6 * ranks.area * (scene.wanted > 0)
        parts = _divided(scene, stocks, prices, size, busy)
    ranks, kinds = _as_bill(scene, stocks, parts, ranks.unit)
    programme = ranks.programme(kinds)
    places = [np.array([place]) for place in range(len(parts))]
    start = greedy(programme, ranks.plain_prices(), Budget())
    found = finish(programme, ranks, places, start, 1, budget)
    layouts = _laid_out(ranks, kinds, dict(found.choice.keys()))
    exact = len(parts) == len(stocks) and ranks.fillers.any() and (ranks.needs.stage == LAST).all()
    rows = zip(parts, kinds, layouts, strict=True)
    return Hindsight(
        [(p.stock, k.cutter.window, own) for p, k, own in rows], found.proven and bool(exact)
    )


def _laid_out(
    ranks: Ranks, kinds: Sequence[Kind], patterns: dict[int, tuple[int, ...]]
) -> Iterator[Layout]:
    """Each part's pattern without what earlier parts have made, and fillers in the room left."""
    left = ranks.wanted.copy()
    for index, kind in enumerate(kinds):
        cutter = kind.cutter
        pattern = patterns.get(index, (0,) * len(left))
        counts = np.minimum(pattern, left)
        left -= counts * ~ranks.fillers
        yield with_fillers(cutter, cutter.steps_of(pattern) if any(pattern) else (), counts, ranks)


def _as_bill(
    scene: Scene, stocks: Sequence[Stock], parts: Sequence[Part], unit: float
) -> tuple[Ranks, list[Kind]]:
    """The orders as a bill, with each part as a kind of stock.

    A part is in time for a due point if it ends at or before that point.
    """
    ends = [part.used + part.end for part in parts]
    dues = {
        index: int(np.searchsorted(ends, scene.orders.dues[index], "right")) - 1
        for index in np.flatnonzero(scene.orders.dues < ends[-1]).tolist()
    }
    kinds = [Kind(_cutter(scene, stocks, part), 1, 0, place) for place, part in enumerate(parts)]
    return Ranks.of(scene, dues, unit), kinds


def _divided(
    scene: Scene, stocks: Sequence[Stock], prices: Floats, size: int, busy: float
) -> list[Part]:
    """Divide the stocks into parts of about `size`, which grow longer past the position `busy`.

    A part also ends just before each due point.
    """
    assert scene.catalogue is not None
    rules = scene.problem.rules
    parts = list[Part]()
    used = 0
    size = max(size, _LEAST_PLACEMENTS * scene.catalogue.longest)
    dues = np.unique(scene.orders.dues[np.isfinite(scene.orders.dues)])
    for index, stock in enumerate(stocks):
        starts = KnownStock(scene.catalogue, rules, stock).best_starts(prices) + rules.trim
        before = np.searchsorted(
            starts, dues[(used < dues) & (dues < used + stock.length)] - used, "right"
        )
        forced = set(starts[before[before > 0] - 1].tolist())
        start = rules.trim
        for x in starts.tolist():
            if x > start and (
                x in forced or x - start >= max(size, min(_LONGEST_PART, (used + start - busy) / 2))
            ):
                parts.append(Part(index, start, x, used))
                start = x
        parts.append(Part(index, start, max(start, stock.length - rules.trim), used))
        used += stock.length
    return parts


def _cutter(scene: Scene, stocks: Sequence[Stock], part: Part) -> Cutter:
    stock = stocks[part.stock]
    rules = scene.problem.rules
    length = part.end - part.start
    defects = section(stock.defects, part.start, part.end, stock.length)
    own = attrs.evolve(scene_of(scene, 0), x=part.start, length=length, defects=defects)
    if part.end >= stock.length - rules.trim:
        return Cutter(own)
    # The next part starts with a cut, so a plan must end exactly there.
    stop = np.full(length + rules.kerf + 1, -np.inf)
    stop[length] = 0.0
    return Cutter(own, stop)
