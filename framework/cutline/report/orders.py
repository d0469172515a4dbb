"""Each order's progress along the run, against its due point."""

from typing import NamedTuple

from cutline.report.words import missing, position
from cutline.runs.result import Result

_SHOWN = 300
"""The most orders that are listed."""
_POINTS = 40
"""A curve of progress is thinned to about this many points."""
_WIDTH = 240
"""The width of a curve's box, in pixels."""
_HEIGHT = 24
"""The height of that box."""


class Progress(NamedTuple):
    product: int
    name: str
    priority: int
    due: str
    complete: str
    verdict: str
    failed: bool
    line: str
    """The points of its curve, in a box of `_WIDTH` by `_HEIGHT`."""
    due_x: float | None


def progress(result: Result) -> list[Progress]:
    """Return a row for each order. Those that were short or late come first."""
    products = result.problem.products
    rows = [_row(result, index) for index, product in enumerate(products) if product.target]
    return sorted(rows, key=lambda row: not row.failed)[:_SHOWN]


def _row(result: Result, index: int) -> Progress:
    delivery = result.delivery
    summary = result.summary
    product = result.problem.products[index]
    length = sum(stock.length for stock in result.stocks) or 1
    target = product.target or 1
    steps = delivery.steps[index]
    due = delivery.due(index)
    complete = delivery.complete(index)
    points = [(0, 0)]
    level = 0
    for end, made in [*steps[:: len(steps) // _POINTS + 1], *steps[-1:]]:
        points += [(end, level), (end, made)] if len(steps) <= _POINTS else [(end, made)]
        level = made
    line = " ".join(
        f"{_WIDTH * x / length:.1f},{_HEIGHT * (1 - min(1, made / target)):.1f}"
        for x, made in [*points, (length, level)]
    )
    faults = [
        f"{missing(result, product.name, summary[key][product.name])} {word}"
        for key, word in (("unmet", "short"), ("late", "late"))
        if product.name in summary[key]
    ]
    verdict = ", ".join(faults) or ("met" if due is None else "on time")
    if not product.active:
        verdict = "paused"
    elif faults and summary["missed"] is not None:
        missed = product.name in summary["missed"]
        verdict += ": missed by this run" if missed else ": the stock could not meet it"
    due_x = _WIDTH * delivery.dues[index] / length
    return Progress(
        index,
        product.name,
        product.priority,
        "" if due is None else position(result, due),
        "" if complete is None else position(result, delivery.measure(complete)),
        verdict,
        bool(faults) and product.active,
        line,
        round(due_x, 1) if due_x <= _WIDTH else None,
    )
