"""Whether some circle overlaps too many defects, by branch and bound on its centre.

The method is known as "big square, small square". It searches boxes of possible centres. A defect
is *near* a point if it is within one radius of it. A box is dropped if the defects that are near
any part of it are within the limit. Otherwise its middle is tried, and then it is halved. The
halves look only at the *undecided* defects, which are near some of the box but not all of it.
"""

from cutline.jit import inner
from cutline.model import Floats, Ints
from cutline.model.stock import LENGTH, WIDTH, X, Y

FINEST = 2.0**-11
"""The side, in cells, at which a box is no longer halved.

So a circle is found unless a defect overlaps it by less than this. The verifier lets that pass.
"""
MOST_BOXES = 256
"""Room for the boxes that wait: one for each halving of two sides of up to 2**60 cells."""

BOX_COLUMNS = 6
_LEFT, _RIGHT, _BOTTOM, _TOP, _UNDECIDED, _CERTAIN = range(BOX_COLUMNS)
"""The columns of a box: its sides, its undecided defects, and the points near all of it.

The sides of one axis are neighbours.
"""


@inner
def squared_gap(
    defects: Ints, row: int, left: float, right: float, bottom: float, top: float, girth: int
) -> float:
    """The square of the distance from a defect to a box. With a `girth`, y goes around."""
    near = defects[row, X]
    low = defects[row, Y]
    far = near + defects[row, LENGTH]
    high = low + defects[row, WIDTH]
    along = max(0.0, near - right, left - far)
    across = max(0.0, low - top, bottom - high)
    if girth:
        across = min(across, max(0.0, girth - (max(high, top) - min(low, bottom))))
    return float(along * along + across * across)


@inner
def _squared_span(
    defects: Ints, row: int, left: float, right: float, bottom: float, top: float
) -> float:
    """The square of a distance from a defect that no part of a box exceeds."""
    near = defects[row, X]
    low = defects[row, Y]
    along = max(0.0, near - left, right - near - defects[row, LENGTH])
    across = max(0.0, low - bottom, top - low - defects[row, WIDTH])
    return float(along * along + across * across)


@inner
def crowding(
    defects: Ints,
    rows: Ints,
    points: Ints,
    limit: int,
    radius: float,
    girth: int,
    boxes: Floats,
    order: Ints,
) -> int:
    """Find a circle that overlaps the first of `rows` and holds more `points` than `limit`.

    `points` has an entry for each of `rows`. `boxes` and `order` are room to work in. A box's
    undecided defects stand first in `order`, and its halves only rearrange those.

    Returns:
        How many of `rows`, from the first on, take that circle past the limit. 0 if there is none.
    """
    anchor = rows[0]
    padding = int(radius) + 1
    squared_radius = radius * radius
    boxes[0, _LEFT] = defects[anchor, X] - padding
    boxes[0, _RIGHT] = defects[anchor, X] + defects[anchor, LENGTH] + padding
    boxes[0, _BOTTOM] = 0 if girth else defects[anchor, Y] - padding
    boxes[0, _TOP] = girth if girth else defects[anchor, Y] + defects[anchor, WIDTH] + padding
    boxes[0, _UNDECIDED] = len(rows)
    boxes[0, _CERTAIN] = 0
    for index in range(len(rows)):
        order[index] = index
    waiting = 1
    while waiting:
        waiting -= 1
        left = boxes[waiting, _LEFT]
        right = boxes[waiting, _RIGHT]
        bottom = boxes[waiting, _BOTTOM]
        top = boxes[waiting, _TOP]
        if squared_gap(defects, anchor, left, right, bottom, top, girth) >= squared_radius:
            continue
        x = (left + right) / 2
        y = (bottom + top) / 2
        certain = possible = at_middle = int(boxes[waiting, _CERTAIN])
        undecided = 0
        for place in range(int(boxes[waiting, _UNDECIDED])):
            index = order[place]
            if squared_gap(defects, rows[index], left, right, bottom, top, girth) >= squared_radius:
                continue
            possible += points[index]
            if squared_gap(defects, rows[index], x, x, y, y, girth) < squared_radius:
                at_middle += points[index]
            if _squared_span(defects, rows[index], left, right, bottom, top) < squared_radius:
                certain += points[index]
            else:
                order[place] = order[undecided]
                order[undecided] = index
                undecided += 1
        if at_middle > limit:
            total = 0
            for index in range(len(rows)):
                if squared_gap(defects, rows[index], x, x, y, y, girth) < squared_radius:
                    total += points[index]
                    if total > limit:
                        return index + 1
        side = max(right - left, top - bottom)
        if possible <= limit or side <= FINEST:
            continue
        boxes[waiting, _UNDECIDED] = undecided
        boxes[waiting, _CERTAIN] = certain
        axis = _LEFT if side == right - left else _BOTTOM
        # Parting at whole cells lets two defects that are exactly a diameter apart be told soon.
        parting = boxes[waiting, axis] + (side // 2 if side > 1 else side / 2)
        for column in range(BOX_COLUMNS):
            boxes[waiting + 1, column] = boxes[waiting, column]
        boxes[waiting, axis + 1] = boxes[waiting + 1, axis] = parting
        waiting += 2
    return 0
