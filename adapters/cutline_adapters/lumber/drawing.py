"""The boards as a scanner's screen shows them: four faces, their defects, and the parts below."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from cutline import UNGRADED, Cut, FinishedRun
from cutline.report import render_page
from cutline_adapters.lumber.schema import FACES

_BOARDS_SHOWN = 200
"""The most boards that are drawn."""
_DEFECTS_SHOWN = 100
"""The most defects that are drawn on one board."""
_LENGTH = 1030
"""The length of the longest board, in pixels."""
_HEIGHT = 64
"""The height of a board's four faces together, in pixels."""
_INKS = ("#1c1410", "#a8500f", "#c2181b", "#6b2fa0", "#0b6b45", "#14467d", "#a3125f", "#5b6876")
_UNTYPED_INK = "#ff2d95"


class _Mark(NamedTuple):
    x: float
    y: float
    length: float
    width: float
    ink: str
    label: str


def draw_boards(
    result: FinishedRun, edges: Sequence[int], types: Sequence[str], kinds: Sequence[int]
) -> str:
    """Return the HTML. `edges` bound the faces, and `kinds` gives each grade's index in `types`."""
    stocks = result.stocks[:_BOARDS_SHOWN]
    grid = result.grid
    along = _LENGTH / max([1, *(s.length for s in stocks)])
    across = _HEIGHT / edges[-1]
    inks = list(itertools.islice(itertools.cycle(_INKS), len(types)))
    legend = dict(zip(types, inks, strict=True))
    cuts: dict[str, list[Cut]] = {stock.name: [] for stock in stocks}
    for cut in result.cuts:
        if cut.stock in cuts:
            cuts[cut.stock].append(cut)
    marks: dict[str, list[_Mark]] = {stock.name: [] for stock in stocks}
    for stock in stocks:
        for x, y, length, width, grade in stock.defects[:_DEFECTS_SHOWN].tolist():
            if grade == UNGRADED:
                name = "no type"
                ink = legend.setdefault("no type", _UNTYPED_INK)
            else:
                name = result.problem.grades[grade]
                ink = inks[kinds[grade]]
            size = max(2.5, length * along), max(1.5, width * across)
            label = f"{name}: {grid.text(length)} long, at {grid.text(x)}"
            marks[stock.name].append(_Mark(x * along, y * across, *size, ink, label))
    return render_page(
        __package__,
        "boards.html",
        result=result,
        grid=grid,
        stocks=stocks,
        cuts=cuts,
        marks=marks,
        legend=legend,
        along=along,
        height=_HEIGHT,
        faces=[
            (name, low * across, (high - low) * across)
            for name, (low, high) in zip(FACES, itertools.pairwise(edges), strict=True)
        ],
    )
