"""What was on each stacker along a run, and what their number cost."""

from typing import NamedTuple

from attrs import define

from cutline.report.measures import Measures, counted
from cutline.report.words import stock_needed, stock_used, uses_all
from cutline.runs.result import Result

_MOST_ASSIGNMENTS = 2_000
"""About this many assignments are drawn at most, over all stackers."""


class Assignment(NamedTuple):
    """One product on one stacker. Positions are shares of the run."""

    product: int
    start: float
    end: float
    title: str


@define
class _Stretch:
    """An assignment while it is being counted. Positions are in cells."""

    product: int
    start: int
    end: int
    pieces: int = 0


def assignments(result: Result) -> list[list[Assignment]]:
    """List each stacker's assignments. Consecutive racks of one product make one assignment."""
    assert result.problem.stackers is not None
    held: list[list[_Stretch]] = [[] for _ in range(result.problem.stackers.count)]
    x = 0
    for cut in result.cuts:
        for piece in cut.pieces:
            if piece.stacker is not None and piece.stacker <= len(held):
                own = held[piece.stacker - 1]
                if not own or own[-1].product != piece.product:
                    own.append(_Stretch(piece.product, start=x, end=x))
                own[-1].end = x + cut.length
                own[-1].pieces += 1
        x += cut.length
    length = max((own[-1].end for own in held if own), default=1)
    measures = Measures.of(result.job.grid)

    def assignment(stretch: _Stretch) -> Assignment:
        name = result.problem.products[stretch.product].name
        where = f"from {measures.length(stretch.start)} to {measures.length(stretch.end)}"
        title = f"{name}: {counted(stretch.pieces, 'piece')} {where}"
        return Assignment(stretch.product, stretch.start / length, stretch.end / length, title)

    shown = _MOST_ASSIGNMENTS // len(held) + 1
    return [[assignment(each) for each in own[:shown]] for own in held]


def cost_of_limit(result: Result) -> str:
    """Say what the limit on stackers cost at most: the gap to the bound, which ignores them."""
    summary = result.summary
    grid = result.job.grid
    if uses_all(result):
        actual = summary["scrap_area"]
        bound = summary["scrap_bound"]
    else:
        actual = summary["used_area"]
        bound = summary["used_bound"]
    if bound is None:
        return "This job has no bound that could show what the limit on stackers cost."
    cost = Measures.of(grid).area((actual - bound) / grid.area(1))
    sentence = (
        f"The limit on stackers cost at most {cost} of scrap, which is the gap to the hindsight "
        "bound without that limit"
    )
    if uses_all(result):
        return f"{sentence}."
    return f"{sentence}: {stock_used(result)} used against {stock_needed(result)}."
