"""The least stock from which given pieces could be cut, with every defect known in advance.

At any prices, the stock that is used must yield at least what the pieces come to. The prices that
show most are those at which the stock yields least for a fixed total of the pieces.
"""

import math
from collections.abc import Sequence

import numpy as np

from cutline.engine.bound import Master, affordable_rounds, known_stocks
from cutline.engine.scoring import section
from cutline.model import Floats, Problem, Stock

_GAP = 1e-3
_PARTS, _SHORTEST_PART = 12, 16
"""A long stock is priced in so many parts, of at least so many look-aheads: that is quicker."""
_MOST_STOCKS = 240
_ROUNDING = 1 - 1e-9


def least_stock(problem: Problem, stocks: Sequence[Stock], counts: Floats, used: int) -> int:
    """No plan cuts `counts` from less, in cells. A plan is known that takes `used`.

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
    """The stocks that yield most show how many are needed, and the richest how much length."""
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
    """By bisection, to within a small part of the answer."""
    short, enough = 0, used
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
