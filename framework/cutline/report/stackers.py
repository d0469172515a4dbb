"""What was on each stacker along a run, and what their number cost."""

from typing import NamedTuple

from cutline.report.measures import Measures, counted
from cutline.report.words import stock_needed, stock_used, uses_all
from cutline.runs.result import Result

_MOST_ASSIGNMENTS = 2_000


class Assignment(NamedTuple):
    """One product on one stacker. Positions are shares of the run."""

    product: int
    start: float
    end: float
    title: str


def assignments(result: Result) -> list[list[Assignment]]:
    """By stacker. Racks of one product that follow each other are one spell."""
    assert result.problem.stackers is not None
    held: list[list[list[int]]] = [[] for _ in range(result.problem.stackers.count)]
    x = 0
    measures = Measures.of(result.job.grid)
    for cut in result.cuts:
        for piece in cut.pieces:
            if piece.stacker is not None and piece.stacker <= len(held):
                own = held[piece.stacker - 1]
                if not own or own[-1][0] != piece.product:
                    own.append([piece.product, x, x, 0])
                own[-1][2:] = x + cut.length, own[-1][3] + 1
        x += cut.length
    length = max((own[-1][2] for own in held if own), default=1)

    def assignment(product: int, start: int, end: int, pieces: int) -> Assignment:
        stretch = f"from {measures.length(start)} to {measures.length(end)}"
        title = f"{result.problem.products[product].name}: {counted(pieces, 'piece')} {stretch}"
        return Assignment(product, start / length, end / length, title)

    return [
        [assignment(*each) for each in own[: _MOST_ASSIGNMENTS // len(held) + 1]] for own in held
    ]


def cost_of_limit(result: Result) -> str:
    """The hindsight bound knows no stackers, so the gap to it holds all that they cost."""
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
