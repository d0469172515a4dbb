"""From a guillotine layout to the cuts that make it, in the order a saw makes them."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeVar

from .model import Number

Box = tuple[Number, Number, Number, Number]
_Box = TypeVar("_Box", bound=tuple[Number, ...])  # starts with x0, y0, x1, y1


class Piece(NamedTuple):
    """A piece has the place and the size in which it is really cut.

    Attributes:
        x: Where it starts along the plate's length.
        y: Where it starts across the plate.
        length: Its size along x.
        width: Its size along y.
        product: The name of its product.
        rotated: Whether it is turned by 90 degrees.
    """

    x: Number
    y: Number
    length: Number
    width: Number
    product: str
    rotated: bool = False


class Cut(NamedTuple):
    """A cut is one pass of the saw, right across the panel at `x`, `y` of `length` by `width`.

    The blade takes `position` to `position + kerf` along `axis`. Beside a sliver of waste that is
    thinner than the kerf, part of the blade runs outside the panel.

    Attributes:
        stage: 0 for the trim; it rises by one whenever the panel is turned.
        axis: The coordinate that `position` gives.
        position: Where the blade's near side runs.
        x: Where the panel starts along the plate's length.
        y: Where the panel starts across the plate.
        length: The panel's size along x.
        width: The panel's size along y.
    """

    stage: int
    axis: Literal["x", "y"]
    position: Number
    x: Number
    y: Number
    length: Number
    width: Number


def _with_span(box: Box, axis: int, start: Number, stop: Number) -> Box:
    return (start, box[1], stop, box[3]) if axis == 0 else (box[0], start, box[2], stop)


def strips(boxes: list[_Box], axis: int, kerf: Number) -> list[tuple[Number, Number, list[_Box]]]:
    """Group boxes into strips, which are divided by gaps that a blade fits through.

    Returns the start, the stop and the boxes of each strip.
    """
    found: list[tuple[Number, Number, list[_Box]]] = []
    for box in sorted(boxes, key=lambda box: box[axis]):
        if found and box[axis] < found[-1][1] + kerf:
            start, stop, members = found[-1]
            members.append(box)
            found[-1] = start, max(stop, box[axis + 2]), members
        else:
            found.append((box[axis], box[axis + 2], [box]))
    return found


def cut_list(
    plate: Box, usable: Box, pieces: Sequence[Piece], kerf: Number
) -> tuple[list[Cut], list[Piece]]:
    """Trim the plate, cut it into all its strips, then finish each strip in turn the same way.

    Returns the cuts, and the pieces in the order of their strips.
    """
    cuts: list[Cut] = []
    finished: list[Piece] = []

    def cut_out(panel: Box, axis: int, start: Number, stop: Number, stage: int) -> Box:
        """Cut `start` to `stop` out of the near end of `panel`, and return what lies beyond."""
        for position, needed in (
            (start - kerf, start > panel[axis]),
            (stop, stop < panel[axis + 2]),
        ):
            if needed:
                x0, y0, x1, y1 = panel
                cuts.append(Cut(stage, "y" if axis else "x", position, x0, y0, x1 - x0, y1 - y0))
                panel = _with_span(panel, axis, position + kerf, panel[axis + 2])
        return panel

    by_box = {(p.x, p.y, p.x + p.length, p.y + p.width): p for p in pieces}
    if len(by_box) < len(pieces):
        raise RuntimeError("two pieces lie in the same place")
    boxes = list(by_box)
    if not boxes:
        return cuts, finished
    for axis in (0, 1):
        cut_out(plate, axis, usable[axis], usable[axis + 2], 0)
        plate = _with_span(plate, axis, usable[axis], usable[axis + 2])
    first = int(len(strips(boxes, 0, kerf)) == 1 and len(boxes) > 1)
    pending = [(usable, boxes, first, 1, False)]
    while pending:
        panel, boxes, axis, stage, other_axis_failed = pending.pop()
        if boxes == [panel]:
            finished.append(by_box[panel])
            continue
        found = strips(boxes, axis, kerf)
        before = len(cuts)
        rest = panel
        for start, stop, _ in found:
            rest = cut_out(rest, axis, start, stop, stage)
        made_a_cut = len(cuts) > before
        if other_axis_failed and not made_a_cut:
            raise RuntimeError(f"no guillotine cut separates the pieces in {panel}")
        pending += [
            (
                _with_span(panel, axis, start, stop),
                members,
                1 - axis,
                stage + made_a_cut,
                not made_a_cut,
            )
            for start, stop, members in reversed(found)
        ]
    return cuts, finished
