"""A lower bound on the stock that given pieces need, by Lagrangian duality.

Take any prices. The stock that is used must be able to yield what the pieces are worth at those
prices, even with every defect known. The bound is tightest at the prices where the stock yields
least for a fixed total worth of the pieces. The cutting planes of `engine/bound.py` find those
prices.
"""

import math
from collections.abc import Sequence

import numpy as np

from cutline.engine.bound import Master, affordable_rounds, known_stocks
from cutline.engine.scoring import section
from cutline.model import Floats, Problem, Stock

_GAP = 1e-3
"""The search for prices stops within this share of the best possible."""
_PARTS = 12
"""A long stock is priced in this many parts, which takes fewer rounds."""
_SHORTEST_PART = 16
"""Each part is at least this many look-aheads long."""
_MOST_STOCKS = 240
"""With more stocks than this, the prices are found on an even sample of them."""
_ROUNDING = 1 - 1e-9
"""Totals are lowered by this factor, so that rounding cannot make the bound too high."""


def least_stock(problem: Problem, stocks: Sequence[Stock], counts: Floats, used: int) -> int:
    """A lower bound on the length, in cells, from which the pieces `counts` can be cut.

    `used` is the length that a known plan takes.

    Wholly visible stocks count whole, and any may be passed over. Others are used in order.
    """
    areas = np.array([product.area for product in problem.products], dtype=float) * (counts > 0)
    if not counts.any():
        return 0
    whole = not problem.rules.continuous
    sample = list(stocks[:: -(-len(stocks) // _MOST_STOCKS)]) if whole else _first(stocks, used)
    master = Master(areas * 0, areas * float(areas @ counts) / np.maximum(areas * counts, 1))
    master.fix_total(counts, float(areas @ counts))
    rounds = affordable_rounds(problem, 4 * sum(stock.length for stock in sample))
    prices = master.lowest(
        known_stocks(problem, _parts(problem, sample), None), areas, rounds, _GAP
    )
    if whole:
        return max(_fewest(problem, stocks, each, counts) for each in (prices, areas))
    return _shortest(problem, stocks, prices, float(prices @ counts) * _ROUNDING, used)


def _fewest(problem: Problem, stocks: Sequence[Stock], prices: Floats, counts: Floats) -> int:
    """The bound for whole stocks, in cells.

    The stocks that yield most show how many are needed. Those that yield most per length show how
    much length.
    """
    total = float(prices @ counts) * _ROUNDING
    lengths = np.array([stock.length for stock in stocks])
    yields = np.array([known.best_worth(prices) for known in known_stocks(problem, stocks)])
    number = int(np.searchsorted(np.cumsum(np.sort(yields)[::-1]), total)) + 1
    richest = np.argsort(-yields / np.maximum(lengths, 1), kind="stable")[
        : np.count_nonzero(yields)
    ]
    length = np.interp(total, np.cumsum([0, *yields[richest]]), np.cumsum([0, *lengths[richest]]))
    step = int(np.gcd.reduce(lengths))
    return max(int(np.sort(lengths)[:number].sum()), step * math.ceil(length / step * _ROUNDING))


def _shortest(
    problem: Problem, stocks: Sequence[Stock], prices: Floats, total: float, used: int
) -> int:
    """The bound for continuous stock: the shortest start of it that can yield `total`.

    Bisection finds it to within a small part of the answer.
    """
    short = 0
    enough = used
    while enough - short > max(1, used // 8192):
        middle = (short + enough) // 2
        first = _first(stocks, middle, problem.rules.trim)
        if sum(known.best_worth(prices) for known in known_stocks(problem, first)) < total:
            short = middle
        else:
            enough = middle
    return short + 1


def _first(stocks: Sequence[Stock], length: int, trim: int = 0) -> list[Stock]:
    """The first `length` of the stocks. One that is cut short keeps room for a tail `trim`."""
    first = []
    for stock in stocks:
        if length > 0:
            first.append(_part(stock, 0, min(stock.length, length + trim)))
        length -= stock.length
    return first


def _parts(problem: Problem, stocks: Sequence[Stock]) -> list[Stock]:
    if (look_ahead := problem.rules.look_ahead) is None:
        return list(stocks)
    size = max(_SHORTEST_PART * look_ahead, sum(stock.length for stock in stocks) // _PARTS + 1)
    return [
        _part(stock, start, min(stock.length, start + size))
        for stock in stocks
        for start in range(0, stock.length, size)
    ]


def _part(stock: Stock, start: int, end: int) -> Stock:
    return Stock(stock.name, end - start, section(stock.defects, start, end, stock.length))
