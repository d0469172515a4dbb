"""Check a plan against its job, from coordinates alone. Nothing here is shared with a search."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from cutline.errors import show

from .model import Job, Piece


class _Box(NamedTuple):
    """A piece's production number, and its extent in grid cells along x and y."""

    number: int
    start: tuple[int, int]
    end: tuple[int, int]


def verify(job: Job, pieces: Sequence[Piece]) -> list[str]:
    """Every fault of `pieces`, which stand in production order. A sound plan has none."""
    step = float(job.resolution)
    boxes, faults = [], []
    for number, piece in enumerate(pieces, start=1):
        cells = [value / step for value in (piece.x, piece.y, piece.length, piece.width)]
        if not all(math.isfinite(value) and abs(value - round(value)) < 1e-6 for value in cells):
            faults.append(f"piece {number} is off the grid")
            continue
        x, y, length, width = map(round, cells)
        boxes.append(_Box(number, (x, y), (x + length, y + width)))
    return faults or [
        *_order_faults(job, pieces, boxes),
        *_cut_faults(job, pieces, boxes),
        *_loading_faults(job, pieces),
    ]


def _order_faults(job: Job, pieces: Sequence[Piece], boxes: list[_Box]) -> Iterator[str]:
    orders, grid = {order.name: order for order in job.orders}, job.grid
    for piece, (number, start, end) in zip(pieces, boxes, strict=True):
        if (order := orders.get(piece.order)) is None:
            yield f"piece {number}: {show(piece.order)} was not ordered"
            continue
        size = end[0] - start[0], end[1] - start[1]
        wanted = grid.up(order.length), grid.up(order.width)
        if size != wanted and not (order.may_rotate and size[::-1] == wanted):
            yield f"piece {number} has not the size or orientation of {show(order.name)}"
        if piece.group != order.group:
            yield f"piece {number} is not in the group of {show(order.name)}"
    made = Counter(piece.order for piece in pieces)
    for name, order in orders.items():
        if made[name] != order.quantity:
            yield f"{show(name)}: {made[name]} cut, {order.quantity} ordered"


def _cut_faults(job: Job, pieces: Sequence[Piece], boxes: list[_Box]) -> Iterator[str]:
    kerf, trim = job.grid.up(job.kerf), job.grid.up(job.trim)
    length, width = job.grid.down(job.sheet.length), job.grid.down(job.sheet.width)
    for number, start, end in boxes:
        if min(start) < trim or end[0] > length - trim or end[1] > width - trim:
            yield f"piece {number} lies outside the trimmed sheet"
    sheets = groupby(boxes, key=lambda box: pieces[box.number - 1].sheet)
    for expected, (sheet, on_sheet) in enumerate(sheets, start=1):
        if sheet != expected:
            yield f"sheet {sheet} is cut where sheet {expected} is due"
        for stripe in _parts(list(on_sheet), 0, kerf):
            for stack in _parts(stripe, 1, kerf):
                for one, other in pairwise(stack):
                    pair = f"pieces {one.number} and {other.number}"
                    if one.end[0] + kerf > other.start[0] or one.start[1] != other.start[1]:
                        yield f"three stages of cuts do not yield {pair} in this order"
                    elif one.end[1] != other.end[1] and not job.fourth_cut:
                        yield f"{pair} share a stack but differ in width, which needs a fourth cut"


def _parts(boxes: list[_Box], axis: int, kerf: int) -> list[list[_Box]]:
    """Split wherever one straight cut has all earlier pieces on one side and the later beyond."""
    ends = list(accumulate((box.end[axis] for box in boxes), max))
    starts = list(accumulate((box.start[axis] for box in reversed(boxes)), min))[::-1]
    cuts = [at for at in range(1, len(boxes)) if ends[at - 1] + kerf <= starts[at]]
    return [boxes[begin:end] for begin, end in pairwise([0, *cuts, len(boxes)])]


def _loading_faults(job: Job, pieces: Sequence[Piece]) -> Iterator[str]:
    """Replay the loading under the three wagon rules."""
    wagons, thickness = job.wagons, job.sheet.thickness
    if wagons is None or thickness is None:
        return
    to_come = Counter(piece.group for piece in pieces)
    standing: dict[int, int] = {}
    group_of: dict[int, str] = {}
    loaded: Counter[int] = Counter()

    def closed(wagon: int) -> bool:
        return (loaded[wagon] + 1) * thickness > wagons.max_fill or not to_come[group_of[wagon]]

    def may_leave(wagon: int) -> bool:
        return closed(wagon) or loaded[wagon] * thickness >= wagons.min_fill

    for number, piece in enumerate(pieces, start=1):
        dock, wagon = piece.dock, piece.wagon
        if dock is None or wagon is None or not 1 <= dock <= wagons.docks:
            yield f"piece {number} has no wagon at one of the {wagons.docks} docks"
            continue
        before = standing.get(dock)
        if wagon != before:
            if wagon in group_of:
                yield f"piece {number}: wagon {wagon} has left, or stands at another dock"
            if before is not None and not may_leave(before):
                yield f"piece {number}: wagon {before} leaves below the minimum fill"
        elif closed(wagon):
            yield f"piece {number}: wagon {wagon} is full or its group is complete"
        if group_of.setdefault(wagon, piece.group) != piece.group:
            yield f"piece {number}: wagon {wagon} carries another group"
        standing[dock] = wagon
        loaded[wagon] += 1
        to_come[piece.group] -= 1
