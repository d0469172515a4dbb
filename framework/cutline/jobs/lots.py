"""The stock on hand, grouped into lots of identical stocks.

A lot of a million flawless boards takes no more memory than a lot of two.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
from attrs import frozen

from cutline.industry.adapter import Adapter, Blank
from cutline.jobs.job import Job
from cutline.jobs.stocks import copy_name
from cutline.model import Stock


@frozen(eq=False)
class Lot:
    """Stocks of one length, cost and material, with the same defects.

    Attributes:
        listed: The stocks that exist as objects. The first stands for the whole lot.
        cost: The cost of one stock.
        rows: The blanks that have further flawless copies, each with the names of those that exist
            as objects already.
        serves: The materials that may be cut from the lot, by their index in `Job.materials`.
    """

    listed: list[Stock]
    cost: float
    rows: list[tuple[Blank, set[str]]]
    serves: tuple[int, ...]

    @property
    def count(self) -> int:
        return len(self.listed) + sum(row.quantity - len(taken) for row, taken in self.rows)

    def stocks(self) -> Iterator[Stock]:
        yield from self.listed
        for row, taken in self.rows:
            names = (str(copy_name(row, number)) for number in range(1, row.quantity + 1))
            for name in itertools.filterfalse(taken.__contains__, names):
                yield attrs.evolve(self.listed[0], name=name)


def blanks_of(adapter: Adapter[Any], stocks: Sequence[Stock]) -> list[Blank | None]:
    """Return for each stock the blank that describes it, or None if there is none."""
    blanks = adapter.blanks()
    by_name = {blank.name: blank for blank in blanks if blank.quantity}
    several = {blank.name: blank for blank in blanks if blank.quantity > 1}
    return [
        several.get(stock.name.rpartition("#")[0]) or by_name.get(stock.name) or by_name.get(None)
        for stock in stocks
    ]


def costs_of(adapter: Adapter[Any], stocks: Sequence[Stock]) -> list[float]:
    """Return each stock's own cost, or that of its blank, or else its length in the job's unit."""
    costs = []
    for stock, row in zip(stocks, blanks_of(adapter, stocks), strict=True):
        cost = row.cost if stock.cost is None and row else stock.cost
        costs.append(float(adapter.grid.length(stock.length) if cost is None else cost))
    return costs


def lots_of(job: Job, stocks: Sequence[Stock] | None = None) -> list[Lot]:
    """Group `stocks` into lots. By default they are the job's own."""
    own = stocks is None
    stocks = job.stocks(among=()) if stocks is None else stocks
    lots: dict[tuple[int, float, bytes, tuple[int, ...]], Lot] = {}
    taken: dict[Blank, set[str]] = defaultdict(set)
    flawless: dict[Blank, Lot] = {}
    costs = costs_of(job.adapter, stocks)
    rows = blanks_of(job.adapter, stocks)
    for stock, cost, row in zip(stocks, costs, rows, strict=True):
        name = row and row.name
        serves = tuple(n for n, each in enumerate(job.materials) if name not in each.barred)
        key = stock.length, cost, stock.defects.tobytes(), serves
        lot = lots.setdefault(key, Lot([], cost, [], serves))
        lot.listed.append(stock)
        if own and row and row.name and row.quantity > 1:
            taken[row].add(stock.name)
            if not len(stock.defects):
                flawless[row] = lot
    # A row with stocks that are not listed has a flawless one that is.
    for row, lot in flawless.items():
        lot.rows.append((row, taken[row]))
    return list(lots.values())
