"""Defects grown by the scanner's margin."""

import numpy as np

from cutline.model import Ints, Problem, Stock
from cutline.model.stock import LENGTH, WIDTH, X, Y, far_edges


def grown(problem: Problem, defects: Ints, length: int | None = None) -> Ints:
    """`defects` with the margin on every side, but not past a seam or the stock of `length`."""
    along, across = problem.margin
    if not along and not across:
        return defects
    low = defects[:, Y]
    high = defects[:, Y] + defects[:, WIDTH]
    seams = np.array([0, *problem.seams, max(problem.width, int(high.max(initial=0)))])
    floor = seams[np.searchsorted(seams, low, side="right") - 1]
    ceiling = np.maximum(seams[np.searchsorted(seams, high)].clip(max=problem.width), high)
    larger = defects.copy()
    larger[:, X] = np.maximum(defects[:, X] - along, 0)
    larger[:, LENGTH] = (far_edges(defects) + along).clip(None, length or 2**62) - larger[:, X]
    larger[:, Y] = np.maximum(low - across, floor)
    larger[:, WIDTH] = np.minimum(high + across, ceiling) - larger[:, Y]
    return larger


def with_margin(problem: Problem, stock: Stock) -> Stock:
    """A copy of `stock` whose defects are grown by the scanner's margin."""
    return Stock(stock.name, stock.length, grown(problem, stock.defects, stock.length))
