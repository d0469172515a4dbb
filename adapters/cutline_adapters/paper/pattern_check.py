"""Recheck the cuts of a given pattern, sharing no code with its search."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from cutline import Cut, Defect, Stock
from cutline.errors import show
from cutline.files import Grid
from cutline_adapters.paper.schema import PaperJob
from cutline_adapters.paper.setting import read_setting


def pattern_faults(
    spec: PaperJob, grid: Grid, stocks: Sequence[Stock], cuts: Sequence[Cut]
) -> Iterator[str]:
    rolls = {stock.name: stock for stock in stocks}
    seen = set()
    for cut in cuts:
        if cut.configuration is not None and cut.stock in rolls:
            faults = [*_faults(spec, grid, rolls[cut.stock], cut)]
            faults += ["the pattern is slit twice"] * (cut.stock in seen)
            seen.add(cut.stock)
            yield from (f"roll {show(cut.stock)}: {fault}" for fault in faults)


def _allowed(spec: PaperJob, quality: str | None) -> Mapping[str, int]:
    """The limits of a class, whose name may be written in another letter case."""
    if quality is None:
        return {}
    alike = {name.casefold(): limits for name, limits in spec.classes.items()}
    return spec.classes.get(quality, alike[quality.casefold()])


def _faults(spec: PaperJob, grid: Grid, roll: Stock, cut: Cut) -> Iterator[str]:
    assert spec.pattern is not None
    try:
        offset, widths = read_setting(grid, cut.configuration or "")
    except ValueError:
        yield f"{show(cut.configuration)} is not a list of widths"
        return
    ordered = {order.name: grid.up(order.width) for order in spec.orders}
    if sorted(widths) != sorted(ordered[name] for name in spec.pattern.reels):
        yield f"the widths {show(cut.configuration)} are not those of the pattern"
    knives = list(itertools.accumulate(widths, initial=cut.x + offset))
    if offset < 0 or knives[-1] > cut.x + cut.length:
        yield "the pattern reaches out of its cut"
    if knives[0] != grid.up(spec.slitter.edge_trim) and not spec.pattern.shift:
        yield "the pattern is shifted, which the job does not allow"
    made = Counter(spec.orders[piece.product].name for piece in cut.pieces)
    for name in made - Counter(spec.pattern.reels):
        yield f"there are more reels of {show(name)} than the pattern has"
    defects = [Defect(*row) for row in roll.defects.tolist()]
    for piece in cut.pieces:
        order = spec.orders[piece.product]
        end = piece.x + piece.length
        where = f"the reel of {show(order.name)} at {grid.text(piece.x)}"
        if piece.length != ordered[order.name] or (piece.x, end) not in itertools.pairwise(knives):
            yield f"{where} does not lie between two knives of the pattern"
        inside = Counter(d.grade for d in defects if d.x < end and piece.x < d.x + d.length)
        allowed = _allowed(spec, order.quality)
        if any(g < 0 or count > allowed.get(spec.grades[g], 0) for g, count in inside.items()):
            yield f"{where} holds more defects than its class allows"
