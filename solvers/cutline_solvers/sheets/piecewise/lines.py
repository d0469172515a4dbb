"""Where a cut may run, given the defects of a sheet and the least size of waste.

The far edge of an open stripe or stack is not fixed until it is closed. It may lie at its *least*,
where it runs along a piece, or anywhere from its *free* position on, where all the waste before it
is large enough. Between the two it would leave a sliver.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel

Boxes = NDArray[np.int64]
"""Rows of a defect's edges: a piece that overlaps one holds the defect."""
LEFT, BOTTOM, RIGHT, TOP = range(4)

FAR = 2**30
"""A position beyond every sheet. It stands for none."""


class Rules(NamedTuple):
    """These are a frame's size and the job's `Cuts`. No least distance is below `min_waste`."""

    length: int
    width: int
    min_first: int
    max_first: int
    min_second: int
    min_waste: int
    avoid_defects: bool
    """Whether cuts must keep out of defects."""
    fourth_cut: bool
    pairs: bool


@kernel
def clear_piece(least: int, free: int, end: int, min_waste: int) -> tuple[int, int]:
    """Give the least and the free position of an edge that must also clear a piece up to `end`."""
    now_free = max(free, end + min_waste)
    if least == end or least >= end + min_waste:
        return least, now_free
    return (end if end >= free else now_free), now_free


@kernel
def first_cut_from(x: int, boxes: Boxes, rules: Rules) -> int:
    """The first place from `x` on for a first-stage cut. The sheet's end counts as one."""
    row = 0
    while rules.avoid_defects and row < len(boxes):
        if boxes[row, LEFT] < x < boxes[row, RIGHT]:
            x = boxes[row, RIGHT]
            row = -1
        row += 1
    if x > rules.length:
        return FAR
    return rules.length if x > rules.length - rules.min_waste else x


@kernel
def second_cut_from(y: int, left: int, right: int, boxes: Boxes, rules: Rules) -> int:
    """The first place from `y` on for a cut from `left` to `right`, or the sheet's top edge."""
    row = 0
    while rules.avoid_defects and row < len(boxes):
        beside = boxes[row, RIGHT] <= left or boxes[row, LEFT] >= right
        if boxes[row, BOTTOM] < y < boxes[row, TOP] and not beside:
            y = boxes[row, TOP]
            row = -1
        row += 1
    if y > rules.width:
        return FAR
    return rules.width if y > rules.width - rules.min_waste else y


@kernel
def run_right(left: int, y: int, boxes: Boxes, rules: Rules) -> int:
    """How far a cut at `y` can run from `left`."""
    end = FAR
    for row in range(len(boxes) * rules.avoid_defects):
        if boxes[row, BOTTOM] < y < boxes[row, TOP] and boxes[row, RIGHT] > left:
            end = min(end, boxes[row, LEFT])
    return end


@kernel
def run_up(x: int, bottom: int, boxes: Boxes, rules: Rules) -> int:
    """How far a cut at `x` can run from `bottom`."""
    end = FAR
    for row in range(len(boxes) * rules.avoid_defects):
        if boxes[row, LEFT] < x < boxes[row, RIGHT] and boxes[row, TOP] > bottom:
            end = min(end, boxes[row, BOTTOM])
    return end


@kernel
def waste_cut(start: int, end: int, boxes: Boxes, rules: Rules) -> int:
    """Where the first stripe of the waste from `start` to `end` ends, or FAR if none can."""
    if end - start <= rules.max_first:
        return end
    x = min(start + rules.max_first, end - rules.min_waste)
    row = 0
    while rules.avoid_defects and row < len(boxes):
        if boxes[row, LEFT] < x < boxes[row, RIGHT]:
            x = boxes[row, LEFT]
            row = -1
        row += 1
    return x if x >= start + rules.min_waste else FAR


@kernel
def may_be_waste(start: int, end: int, boxes: Boxes, rules: Rules) -> bool:
    """Whether first-stage cuts can divide the sheet from `start` to `end` into waste."""
    while start < end:
        start = waste_cut(start, end, boxes, rules)
    return start == end
