"""The cuts of one sheet, in the order in which a saw or a cutting table makes them.

The order is depth first: a part is cut off, and finished, before the next one is cut off. So the
pieces come in production order, and only one panel of each stage waits beside the saw.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from attrs import define, field

from ..model import Job
from ..plan import Direction, Part, UsedSheet

_Span = tuple[int, int]
_Box = tuple[_Span, _Span]
"""A box is where a rectangle starts and ends along x and along y, in grid cells."""


class Step(NamedTuple):
    """A step is one straight cut through one panel. Lengths are in the job's unit."""

    stage: int
    """The stage is from 1 to 4, or 0 for a cut that takes off the trim."""
    x: float
    y: float
    length: float
    width: float
    """These four give the panel that is cut, as it lay in the sheet."""
    direction: Direction
    """A cut `across` runs at one x, and a cut `along` at one y."""
    distance: float
    """This runs from the panel's near edge to the kerf. It is negative if the blade overhangs."""
    near: str
    """What lies before the cut: `piece N`, `panel`, `waste`, `remnant`, or nothing."""
    far: str
    """What lies beyond it, in the same words."""


@define
class _Node:
    box: _Box
    label: str
    inner: list["_Node"] = field(factory=list)


def sheet_steps(job: Job, sheet: UsedSheet, parts: Sequence[Part], first_piece: int) -> list[Step]:
    """The steps that make `parts`, which are those of one sheet. Its first piece has that number.

    A remnant is cut off before the trims, so that it keeps the sheet's full size.
    """
    if not parts or parts[0].kind != "panel":
        return []
    root = _tree(job, parts, first_piece)
    stock = job.stock[sheet.row]
    panel = (0, job.grid.down(stock.length)), (0, job.grid.down(stock.width))
    axis = int(sheet.first == "along")
    steps: list[Step] = []
    if root.inner[-1].label == "remnant":
        root.inner.pop()
        end = root.inner[-1].box[axis][1]
        steps.append(_step(job, 1, panel, axis, end, "panel", "remnant"))
        panel = _with_span(panel, axis, panel[axis][0], end)
        root.box = _with_span(root.box, axis, root.box[axis][0], end)
    for trimmed in (1 - axis, axis):
        inside = _Node(_with_span(panel, trimmed, *root.box[trimmed]), "panel")
        steps += _divide(job, 0, _Node(panel, "panel", [inside]), trimmed)
        panel = inside.box
    return steps + list(_divide(job, 1, root, axis))


def _tree(job: Job, parts: Sequence[Part], first_piece: int) -> _Node:
    cell = float(job.resolution)
    above: list[_Node] = []
    number = first_piece
    for part in parts:
        along_x = round(part.x / cell), round((part.x + part.length) / cell)
        along_y = round(part.y / cell), round((part.y + part.width) / cell)
        node = _Node((along_x, along_y), f"piece {number}" if part.kind == "piece" else part.kind)
        number += part.kind == "piece"
        above[part.stage :] = [node]
        if part.stage:
            above[-2].inner.append(node)
    return above[0]


def _label(node: _Node) -> str:
    """What a part is when it is cut off. A panel that needs no further cut is its only part."""
    while len(node.inner) == 1 and node.inner[0].box == node.box:
        node = node.inner[0]
    return node.label


def _divide(job: Job, stage: int, node: _Node, axis: int) -> Iterator[Step]:
    """Cut the inner parts off `node` one by one, and divide each before the next."""
    kerf = job.grid.up(job.kerf)
    start, end = node.box[axis]
    for place, part in enumerate(node.inner):
        low, high = part.box[axis]
        if low > start:
            near = "waste" if low - kerf > start else ""
            far = _label(part) if high == end else "panel"
            panel = _with_span(node.box, axis, start, end)
            yield _step(job, stage, panel, axis, low - kerf, near, far)
        start = high + kerf
        if high < end:
            far = "waste" if start < end else ""
            if place + 1 < len(node.inner):
                following = node.inner[place + 1]
                far = _label(following) if following.box[axis] == (start, end) else "panel"
            panel = _with_span(node.box, axis, low, end)
            yield _step(job, stage, panel, axis, high, _label(part), far)
        yield from _divide(job, stage + 1, part, 1 - axis)


def _with_span(box: _Box, axis: int, start: int, end: int) -> _Box:
    return (box[0], (start, end)) if axis else ((start, end), box[1])


def _step(job: Job, stage: int, panel: _Box, axis: int, at: int, near: str, far: str) -> Step:
    (left, right), (bottom, top) = panel
    x, y, length, width = map(job.grid.length, (left, bottom, right - left, top - bottom))
    distance = job.grid.length(at - panel[axis][0])
    return Step(stage, x, y, length, width, "along" if axis else "across", distance, near, far)


def cut_line(step: Step, kerf: float) -> tuple[float, float, float, float]:
    """The x and y of both ends of a cut, along the middle of its kerf."""
    offset = step.distance + kerf / 2
    if step.direction == "across":
        return step.x + offset, step.y, step.x + offset, step.y + step.width
    return step.x, step.y + offset, step.x + step.length, step.y + offset
