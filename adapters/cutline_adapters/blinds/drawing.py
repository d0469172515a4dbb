"""The report's view of a run: each roll as a cutting plan, and the orders that are left."""

from collections import defaultdict
from typing import NamedTuple

from cutline import Cut, FinishedRun
from cutline.report import render_page
from cutline_adapters.blinds.schema import BlindsJob

_ROW_WIDTHS = 5
"""A roll is drawn in rows of this many times its width, and up to one shelf more."""
_MOST_ROWS = 40
"""The most rows that are drawn."""


class _Row(NamedTuple):
    """Whole cuts of one roll, from `start` to `end`."""

    roll: str
    start: int
    end: int
    shelves: list[Cut]
    flaws: list[list[int]]


def drawing(job: BlindsJob, result: FinishedRun) -> str:
    shelves: dict[str, list[Cut]] = defaultdict(list)
    for cut in result.cuts:
        if cut.pieces:
            shelves[cut.stock].append(cut)
    longest = max((cut.length for cut in result.cuts if cut.pieces), default=0)
    span = _ROW_WIDTHS * result.problem.width + longest
    rows: list[_Row] = []
    for stock in result.stocks:
        start = 0
        own = shelves[stock.name]
        flaws = stock.defects
        while own and start < stock.length and len(rows) <= _MOST_ROWS:
            end = min(start + span, stock.length)
            end = next((cut.x for cut in own if cut.x < end < cut.x + cut.length), end)
            near, _, along, _, _ = flaws.T
            inside = flaws[(near < end) & (near + along > start)].tolist()
            rows.append(
                _Row(stock.name, start, end, [c for c in own if start <= c.x < end], inside)
            )
            # The end of a roll is shown only as far as the row of its last shelf.
            start = end if own[-1].x >= end or stock.length - end < span // 2 else stock.length
    grid = result.grid
    return render_page(
        __package__,
        "rolls.html",
        job=job,
        summary=result.summary,
        grid=grid,
        rows=rows[:_MOST_ROWS],
        whole=len(rows) <= _MOST_ROWS,
        span=span,
        width=result.problem.width,
        selvedge=grid.up(job.fabric.selvedge),
        drops=[grid.up(order.cut_size(job.allowance)[0]) for order in job.orders],
    )
