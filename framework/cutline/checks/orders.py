"""Recheck what a summary says of the orders, for a run under one job from start to end."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from cutline.errors import show
from cutline.files import Grid, exact
from cutline.model import Cut, Problem, Stock


def order_faults(
    problem: Problem,
    grid: Grid,
    horizon: Fraction | None,
    stocks: Sequence[Stock],
    cuts: Sequence[Cut],
    summary: Mapping[str, Any],
) -> Iterator[str]:
    """Report pieces of paused products, and a wrong `unmet` or `late` in the summary.

    Older summaries have no `late`.
    """
    ends = [0, *itertools.accumulate(stock.length for stock in stocks)]
    starts = {stock.name: start for stock, start in zip(stocks, ends, strict=False)}
    pieces: list[list[tuple[int, int]]] = [[] for _ in problem.products]
    for cut in cuts:
        for piece in cut.pieces:
            amount = problem.products[piece.product].amount(piece.length)
            pieces[piece.product].append((starts[cut.stock] + piece.x + piece.length, amount))

    def position(due: float | Fraction | None) -> float:
        if due is None:
            return math.inf
        if problem.rules.continuous:
            return grid.down(exact(due))
        return ends[int(due)] if due < len(ends) else math.inf

    found: dict[str, dict[str, float]] = {"unmet": {}, "late": {}}
    for product, own in zip(problem.products, pieces, strict=True):
        if own and not product.active:
            yield f"{show(product.name)} is paused, but pieces of it are made"
        points = {"unmet": math.inf}
        if product.active and (due := position(product.due or horizon)) <= ends[-1]:
            points["late"] = due
        for key, point in points.items():
            lack = (product.target or 0) - sum(amount for end, amount in own if end <= point)
            if lack > 0:
                found[key][product.name] = grid.length(lack) if product.any_length else lack
    for key, lacks in found.items():
        if (stated := summary.get(key, lacks)) != lacks:
            yield f"the summary gives {key} as {show(stated)}, the pieces as {show(lacks)}"
