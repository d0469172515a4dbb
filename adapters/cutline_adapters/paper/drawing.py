"""The rolls as a web inspection map shows them: across the page, with the knives above."""

import itertools

from cutline import Cut, FinishedRun
from cutline.report import render_page
from cutline_adapters.paper.setting import read_setting

_ROLLS_SHOWN = 200
"""The most rolls that are drawn."""
_DEFECTS_SHOWN = 100
"""The most defects that are drawn on one roll."""
_WIDTH = 1080
"""The width of the widest roll, in pixels."""
_HEIGHT = 62
"""The height of a roll's picture, in pixels."""


def draw_rolls(result: FinishedRun, *, given: bool) -> str:
    """Return the HTML. `given` says that each roll is slit by the job's `[pattern]`."""
    rolls = result.stocks[:_ROLLS_SHOWN]
    grid = result.grid
    cuts: dict[str, list[Cut]] = {roll.name: [] for roll in rolls}
    for cut in result.cuts:
        if cut.configuration is not None and cut.stock in cuts:
            cuts[cut.stock].append(cut)
    # A lane is the x and width between two knives, and the order that it is a sound reel of.
    lanes: dict[str, list[tuple[int, int, int | None]]] = {name: [] for name in cuts}
    for cut in itertools.chain(*cuts.values()):
        offset, widths = read_setting(grid, str(cut.configuration)) if given else (0, [cut.length])
        orders = {piece.x: piece.product for piece in cut.pieces}
        starts = itertools.accumulate(widths, initial=cut.x + offset)
        lanes[cut.stock] += ((x, w, orders.get(x)) for x, w in zip(starts, widths, strict=False))
    return render_page(
        __package__,
        "rolls.html",
        result=result,
        grid=grid,
        rolls=rolls,
        lanes=lanes,
        knives={n: sorted({e for x, w, _ in own for e in (x, x + w)}) for n, own in lanes.items()},
        sound={name: sum(p.length for c in own for p in c.pieces) for name, own in cuts.items()},
        defects={roll.name: roll.defects[:_DEFECTS_SHOWN].tolist() for roll in rolls},
        across=_WIDTH / max([1, *(roll.length for roll in rolls)]),
        along=_HEIGHT / result.problem.width,
        height=_HEIGHT,
    )
