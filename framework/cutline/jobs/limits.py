"""The largest jobs that Cutline takes on, checked before any work is done."""

import operator
from collections.abc import Sequence

from cutline.errors import InputError, TooFineError, show
from cutline.files import Grid
from cutline.model import Problem

PRODUCTS = 10_000
"""The most products in a job."""
STOCKS = 100_000
"""The most stocks that blanks with a quantity may stand for, where each is cut in turn."""
CONFIGURATIONS = 20_000
"""The most configurations that an adapter may list."""
WINDOW_CELLS = 2_000_000
"""The most cells along a window, and along any one cut."""
WINDOW_WORK = 200_000_000
"""The limit on the cells per window times the number of distinct configuration lengths."""
LAYERED_CELLS = 5_000_000
"""The limit on the cells per window times the number of cuts that are allowed."""
SLIDING_CELLS = 40_000_000
"""The limit on the cells per window times the number of distinct pieces of any length."""
WIDTH_CELLS = 500_000_000
"""The most cells across the stock."""
STOCK_CELLS = 10_000_000_000
"""The most cells along all the stocks of a run together."""
HINDSIGHT_CELLS = 20_000_000
"""The most cells of continuous stock for an offline plan with targets."""

_COARSER = "set a coarser `resolution`"


def check_problem(problem: Problem, grid: Grid) -> None:
    """Refuse a problem that is too large, or that no plan could serve."""
    rules = problem.rules
    configurations = problem.configurations
    if not problem.products:
        raise InputError("the job has no products")
    _within(len(problem.products), PRODUCTS, "products", "split the job")
    _within(len(configurations or ()), CONFIGURATIONS, "configurations", "use fewer products")
    _within(problem.width, WIDTH_CELLS, "cells across the stock", _COARSER)
    if problem.width < 1:
        raise InputError("the stock is narrower than one cell; set a finer `resolution`")
    if configurations == ():
        raise InputError("no product fits the stock")
    for extent in (rules.min_cut, rules.kerf, rules.trim):
        _within(extent, WINDOW_CELLS, "cells in the minimum cut, kerf or trim", _COARSER)
    if rules.look_ahead is not None:
        check_window(problem, rules.look_ahead)
        if rules.max_cuts is not None:
            raise InputError("a limit on cuts needs stock that is wholly visible")
        if rules.look_ahead < rules.min_cut:
            raise InputError(
                f"the look-ahead of {grid.text(rules.look_ahead)} is shorter than the minimum "
                f"cut of {grid.text(rules.min_cut)}"
            )
    _check_longest_cut(problem, grid)
    for each in configurations or ():
        size = f"{show(each.name)} is {grid.text(each.length)} long"
        _within(each.max_length, WINDOW_CELLS, f"cells in {show(each.name)}", _COARSER)
        for most, what in ((rules.look_ahead, "look-ahead"), (rules.max_cut, "longest cut")):
            if most is not None and each.max_length > most:
                longest = f"{show(each.name)} is {grid.text(each.max_length)} long"
                raise InputError(f"{longest}, more than the {what} of {grid.text(most)}")
        if each.length < rules.min_cut:
            raise InputError(f"{size}, less than the minimum cut of {grid.text(rules.min_cut)}")


def _check_longest_cut(problem: Problem, grid: Grid) -> None:
    rules = problem.rules
    if rules.max_cut is None:
        return
    if rules.max_cut < 2 * rules.min_cut:
        raise InputError(
            f"the longest cut of {grid.text(rules.max_cut)} must be at least twice the minimum cut "
            f"of {grid.text(rules.min_cut)}, or some runs of scrap could not be divided"
        )
    if rules.max_cuts is not None:
        raise InputError("a longest cut cannot be combined with a limit on the number of cuts")
    if max(rules.kerf, rules.trim) > rules.max_cut:
        raise InputError(
            f"the kerf and trim must fit in the longest cut, {grid.text(rules.max_cut)}"
        )


def check_window(problem: Problem, cells: int) -> None:
    """Refuse a window of `cells` that would take too much memory or time to plan."""
    advice = _COARSER + (" or a shorter look-ahead" if problem.rules.continuous else "")
    lengths = {each.length for each in problem.configurations or ()}
    _within(cells, WINDOW_CELLS, "grid cells per window", advice)
    _within(cells * len(lengths), WINDOW_WORK, "cells per window times distinct lengths", advice)
    if problem.any_lengths:
        growing = (each for each in problem.configurations or () if each.max_length > each.length)
        pieces = {piece for each in growing for slot in each.slots for piece in slot}
        _within(
            cells * len(pieces), SLIDING_CELLS, "cells per window times pieces that grow", advice
        )
    cuts = min(problem.rules.max_cuts or 0, 2 * cells // min(lengths, default=1) + 2)
    _within(cells * cuts, LAYERED_CELLS, "cells per window times the limit on cuts", advice)


def check_hindsight(cells: int) -> None:
    what = "cells of stock for an offline plan with targets"
    _within(cells, HINDSIGHT_CELLS, what, f"{_COARSER} or split the run")


def check_stock_count(count: int) -> None:
    _within(count, STOCKS, "stocks", "lower the quantities, or split the job")


def check_lengths(problem: Problem, lengths: Sequence[int], quantities: Sequence[int] = ()) -> None:
    """Refuse stocks that are too long. `lengths` are in cells, and a quantity is 1 by default."""
    total = sum(map(operator.mul, lengths, quantities) if quantities else lengths)
    _within(total, STOCK_CELLS, "cells of stock", f"{_COARSER} or split the run")
    if not problem.rules.continuous:
        check_window(problem, max(lengths, default=0))


def _within(count: int, limit: int, what: str, advice: str) -> None:
    if count > limit:
        error = TooFineError if _COARSER in advice else InputError
        raise error(f"{count:,} {what} are more than the limit of {limit:,}; {advice}")
