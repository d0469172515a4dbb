"""Recheck shelves against the orders and the flaws, with no code from the search."""

import bisect
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cutline import Cut, Piece, Stock
from cutline.errors import show
from cutline.files import Grid
from cutline_adapters.blinds.schema import BlindsJob


def faults(
    job: BlindsJob,
    grid: Grid,
    stocks: Sequence[Stock],
    cuts: Sequence[Cut],
    summary: Mapping[str, Any],
) -> list[str]:
    """Every fault in the shelves, and in what the summary says of the fabric and the orders."""
    shelves: dict[str, list[Cut]] = defaultdict(list)
    for cut in cuts:
        if cut.pieces:
            shelves[cut.stock].append(cut)
    found = list[str]()
    before = 0
    used = 0
    for stock in stocks:
        flaws = sorted(stock.defects.tolist())
        farthest_ends = list(itertools.accumulate((flaw[0] + flaw[2] for flaw in flaws), max))
        for shelf in shelves[stock.name]:
            end = shelf.x + shelf.length
            near = flaws[bisect.bisect(farthest_ends, shelf.x) : bisect.bisect(flaws, [end])]
            where = f"roll {show(stock.name)} at {grid.text(shelf.x)}"
            found += (f"{where}: {fault}" for fault in _shelf_faults(job, grid, shelf, near))
            used = max(used, before + end)
        before += stock.length
    area = sum(piece.length * piece.width for cut in cuts for piece in cut.pieces)
    for key, total in {
        "shelves": sum(map(len, shelves.values())),
        "length_used": grid.length(used),
        "length_left": grid.length(before - used),
        "waste_area": grid.area(used * grid.down(job.fabric.width) - area),
        "orders_left": _left(job, cuts, summary),
    }.items():
        if (stated := summary.get(key)) != total:
            found.append(f"the summary gives {key} as {show(stated)}, the cuts as {show(total)}")
    bound = summary.get("length_bound")
    if isinstance(bound, int | float) and bound > grid.length(used):
        found.append(f"the {grid.text(used)} used are less than the length_bound of {bound}")
    return found


def _shelf_faults(
    job: BlindsJob, grid: Grid, shelf: Cut, flaws: Sequence[Sequence[int]]
) -> Iterator[str]:
    fabric = job.fabric
    cell = grid.resolution
    if len(shelf.pieces) > job.cutter.max_blinds:
        yield f"the shelf holds more than {job.cutter.max_blinds} blinds"
    across = sorted((piece.y, piece.y + piece.width) for piece in shelf.pieces)
    if any(one[1] > other[0] for one, other in itertools.pairwise(across)):
        yield "the shelf cannot be slit between its blinds, so it takes more than two stages"
    for piece in shelf.pieces:
        order = job.orders[piece.product]
        blind = f"the blind of order {show(order.name)}"
        size = tuple(map(grid.up, order.cut_size(job.allowance)))
        if (piece.length, piece.width) != size:
            if (piece.width, piece.length) != size:
                yield f"{blind} has the wrong size"
            elif not order.rotate:
                yield f"{blind} is rotated, which the order does not allow"
        if min(piece.y * cell, fabric.width - (piece.y + piece.width) * cell) < fabric.selvedge:
            yield f"{blind} reaches into the selvedge"
        if any(_holds(piece, *flaw[:4]) for flaw in flaws):
            yield f"{blind} holds a flaw"


def _holds(piece: Piece, x: int, y: int, length: int, width: int) -> bool:
    along = piece.x < x + length and x < piece.x + piece.length
    return along and piece.y < y + width and y < piece.y + piece.width


def _left(job: BlindsJob, cuts: Sequence[Cut], summary: Mapping[str, Any]) -> dict[str, int]:
    """Return the blinds still owed, by the summary's targets, which a live run may have changed."""
    made = Counter(piece.product for cut in cuts for piece in cut.pieces)
    targets = summary.get("targets")
    if not isinstance(targets, Mapping) or any(type(t) is not int for t in targets.values()):
        targets = {order.name: order.quantity for order in job.orders}
    owed = {o.name: targets.get(o.name, 0) - made[index] for index, o in enumerate(job.orders)}
    return {name: count for name, count in owed.items() if count > 0}
