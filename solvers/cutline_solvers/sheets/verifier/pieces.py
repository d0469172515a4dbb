"""The verifier, with its checks of each piece: its size, its place and its sequence."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby, pairwise

from cutline.errors import show

from ..model import Job
from ..plan import Part, Piece, UsedSheet
from .loading import loading_faults
from .parts import Box, part_faults
from .stock import assumed_sheets, listing_faults, stock_faults


def verify(
    job: Job,
    pieces: Sequence[Piece],
    parts: Sequence[Part] = (),
    *,
    sheets: Sequence[UsedSheet] = (),
    short: Mapping[str, int] | None = None,
) -> list[str]:
    """Check a plan, which may be another program's.

    Args:
        job: what the plan is for.
        pieces: the plan's pieces, in production order.
        parts: all that its cuts make, depth first. They are needed if the job's `cuts` say more
            than the direction of the first cut.
        sheets: the sheets that it takes. They are needed if the job has several rows of stock or
            several materials.
        short: for each order that the plan does not complete, the number of pieces left uncut.

    Returns:
        Every fault, as a sentence. A sound plan has none.
    """
    if not sheets and (job.other_sheets or len(job.materials) > 1):
        return ["the job has several sizes or materials, so the plan must list its sheets"]
    sheets = sheets or assumed_sheets(job, pieces, parts)
    placed: list[Piece | Part] = [*pieces, *parts]
    if faults := list(listing_faults(job, sheets, {each.sheet for each in placed})):
        return faults
    boxes = _boxes(job, sheets, pieces, "piece", faults)
    cut = _boxes(job, sheets, parts, "part", faults)
    if faults:
        return faults
    defects = _defects(job, sheets)
    usable = {sheet.number: _trimmed(job, sheet) for sheet in sheets}
    faults += _order_faults(job, sheets, pieces, boxes, short or {})
    faults += _place_faults(pieces, boxes, usable, defects)
    faults += stock_faults(job, sheets, pieces)
    if parts:
        faults += part_faults(job, parts, cut, sheets, usable, defects)
        made = [(p.sheet, box[1:]) for p, box in zip(parts, cut, strict=True) if p.kind == "piece"]
        if made != [(p.sheet, box[1:]) for p, box in zip(pieces, boxes, strict=True)]:
            faults.append("the parts do not yield these pieces in this order")
    elif job.cuts.restrict_places:
        faults.append("the job has rules for its cuts, which only the plan's parts can show")
    else:
        faults += _cut_faults(job, pieces, boxes, set(defects))
    return [
        *faults,
        *_sequence_faults(job, pieces, short or {}),
        *loading_faults(job, pieces, sheets),
    ]


def _box(sheet: UsedSheet, number: int, x: int, y: int, length: int, width: int) -> Box:
    if sheet.first == "along":
        x, y, length, width = y, x, width, length
    return Box(number, (x, y), (x + length, y + width))


def _trimmed(job: Job, sheet: UsedSheet) -> Box:
    left, bottom, right, top = map(job.grid.up, job.trims)
    length = job.grid.down(job.stock[sheet.row].length) - left - right
    width = job.grid.down(job.stock[sheet.row].width) - bottom - top
    return _box(sheet, 0, left, bottom, length, width)


def _boxes(
    job: Job,
    sheets: Sequence[UsedSheet],
    things: Sequence[Piece | Part],
    noun: str,
    faults: list[str],
) -> list[Box]:
    step = float(job.resolution)
    boxes = []
    for number, thing in enumerate(things, start=1):
        cells = [value / step for value in (thing.x, thing.y, thing.length, thing.width)]
        if all(math.isfinite(value) and abs(value - round(value)) < 1e-6 for value in cells):
            boxes.append(_box(sheets[thing.sheet - 1], number, *map(round, cells)))
        else:
            faults.append(f"{noun} {number} is off the grid")
    return boxes


def _defects(job: Job, sheets: Sequence[UsedSheet]) -> dict[int, list[Box]]:
    """The defects of each sheet that has some, by the sheet's number in the plan."""
    used = {(sheet.row, sheet.copy): sheet for sheet in sheets}
    defects: dict[int, list[Box]] = {}
    for number, defect in enumerate(job.defects, start=1):
        if sheet := used.get((job.row_of(defect), defect.sheet)):
            x, length = job.grid.span(defect.x, defect.length)
            y, width = job.grid.span(defect.y, defect.width)
            defects.setdefault(sheet.number, []).append(_box(sheet, number, x, y, length, width))
    return defects


def _order_faults(
    job: Job,
    sheets: Sequence[UsedSheet],
    pieces: Sequence[Piece],
    boxes: list[Box],
    short: Mapping[str, int],
) -> Iterator[str]:
    orders = {order.name: order for order in job.orders}
    grid = job.grid
    for piece, (number, start, end) in zip(pieces, boxes, strict=True):
        if (order := orders.get(piece.order)) is None:
            yield f"piece {number}: {show(piece.order)} was not ordered"
            continue
        size = end[0] - start[0], end[1] - start[1]
        wanted = _box(
            sheets[piece.sheet - 1], 0, 0, 0, grid.up(order.length), grid.up(order.width)
        ).end
        if size != wanted and not (order.may_rotate and size[::-1] == wanted):
            yield f"piece {number} has not the size or orientation of {show(order.name)}"
        if piece.group != order.group:
            yield f"piece {number} is not in the group of {show(order.name)}"
    made = Counter(piece.order for piece in pieces)
    for name, order in orders.items():
        if made[name] + max(short.get(name, 0), 0) != order.quantity:
            yield f"{show(name)}: {made[name]} cut, {order.quantity} ordered"


def _place_faults(
    pieces: Sequence[Piece], boxes: list[Box], usable: dict[int, Box], defects: dict[int, list[Box]]
) -> Iterator[str]:
    for piece, box in zip(pieces, boxes, strict=True):
        sheet = usable[piece.sheet]
        if any(box.start[a] < sheet.start[a] or box.end[a] > sheet.end[a] for a in (0, 1)):
            yield f"piece {box.number} lies outside the trimmed sheet"
        for defect in filter(box.overlaps, defects.get(piece.sheet, ())):
            yield f"piece {box.number} holds defect {defect.number}"


def _sequence_faults(job: Job, pieces: Sequence[Piece], short: Mapping[str, int]) -> Iterator[str]:
    sequences = {order.name: order.sequence for order in job.orders if job.sequence}
    latest: dict[str, tuple[int, str]] = {}
    for number, piece in enumerate(pieces, start=1):
        if (sequence := sequences.get(piece.order)) is None:
            continue
        before, name = latest.get(piece.group, (sequence, ""))
        if sequence < before:
            yield f"piece {number}: {show(piece.order)} leaves after {show(name)}, out of sequence"
        latest[piece.group] = sequence, piece.order
    for order in job.orders:
        sequence = sequences.get(order.name)
        if short.get(order.name) and sequence is not None and order.group in latest:
            after, name = latest[order.group]
            if sequence < after:
                yield f"{show(name)} is cut, but {show(order.name)} before it is not complete"


def _cut_faults(
    job: Job, pieces: Sequence[Piece], boxes: list[Box], flawed: set[int]
) -> Iterator[str]:
    """Without parts, the places of the pieces must show that three stages of cuts yield them."""
    expected_sheet = 0
    for sheet, on_sheet in groupby(boxes, key=lambda box: pieces[box.number - 1].sheet):
        expected_sheet += 1
        while expected_sheet < sheet and expected_sheet in flawed:
            expected_sheet += 1
        if sheet != expected_sheet:
            yield f"sheet {sheet} is cut where sheet {expected_sheet} is due"
        listed = list(on_sheet)
        faults = list(_stage_faults(job, listed))
        may_turn = job.cuts.first == "either"
        if not may_turn or any(_stage_faults(job, [box.mirrored() for box in listed])):
            yield from faults


def _stage_faults(job: Job, boxes: list[Box]) -> Iterator[str]:
    kerf = job.grid.up(job.kerf)
    for stripe in _split(boxes, 0, kerf):
        for stack in _split(stripe, 1, kerf):
            for one, other in pairwise(stack):
                pair = f"pieces {one.number} and {other.number}"
                if one.end[0] + kerf > other.start[0] or not _flush(job, one, stack, other):
                    yield f"three stages of cuts do not yield {pair} in this order"
                elif one.size(1) != other.size(1) and not job.fourth_cut:
                    yield f"{pair} share a stack but differ in width, which needs a fourth cut"


def _flush(job: Job, one: Box, stack: list[Box], other: Box) -> bool:
    """Whether both lie along the stack's near edge or, to clear a defect, along its far edge."""
    if not (job.defects and job.fourth_cut):
        return one.start[1] == other.start[1]
    near = min(box.start[1] for box in stack)
    far = max(box.end[1] for box in stack)
    return all(box.start[1] == near or box.end[1] == far for box in (one, other))


def _split(boxes: list[Box], axis: int, kerf: int) -> list[list[Box]]:
    """Split wherever one straight cut has all earlier pieces on one side and the later beyond."""
    ends = list(accumulate((box.end[axis] for box in boxes), max))
    starts = list(accumulate((box.start[axis] for box in reversed(boxes)), min))[::-1]
    cuts = [at for at in range(1, len(boxes)) if ends[at - 1] + kerf <= starts[at]]
    return [boxes[begin:end] for begin, end in pairwise([0, *cuts, len(boxes)])]
