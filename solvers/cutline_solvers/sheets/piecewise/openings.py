"""Close stripes and stacks, and find the places where the next ones may open."""

from cutline.jit import kernel

from .lines import (
    LEFT,
    RIGHT,
    TOP,
    Boxes,
    Rules,
    first_cut_from,
    may_be_waste,
    meet,
    run_right,
    second_cut_from,
)
from .nodes import NONE, NOTHING, STRIPE, Record, Records


@kernel
def close(node: Record, boxes: Boxes, rules: Rules) -> None:
    """Let the stripe clear what the node has closed."""
    if node.opens != NOTHING:
        node.stripe_least, node.stripe_free = meet(
            node.stripe_least, node.stripe_free, node.x, rules.min_waste
        )
    if node.opens == STRIPE:
        node.stripe_most = min(
            node.stripe_most, run_right(node.stripe_start, node.stack_end, boxes, rules)
        )


@kernel
def _read_mark(mark: int, aims: int) -> tuple[int, int]:
    """A mark counts through the defects and then the sheet's edge, and within each through NONE
    and the first `aims` columns. Returns the defect's row and the column."""
    return mark // (aims + 1), mark % (aims + 1) + NONE


@kernel
def wall_of(mark: int, aims: int, boxes: Boxes, columns: Records, rules: Rules) -> int:
    """Where a stripe starts: behind the mark's defect, or so that its column ends there."""
    row, at = _read_mark(mark, aims)
    edge = boxes[row, RIGHT] if row < len(boxes) else rules.length
    return int(edge if at == NONE else edge - columns[at].length)


@kernel
def floor_of(
    node: Record, mark: int, aims: int, boxes: Boxes, columns: Records, rules: Rules
) -> int:
    """The same for a stack, above a defect. NONE if the node's stripe cannot meet that."""
    row, at = _read_mark(mark, aims)
    if row == len(boxes):
        edge = rules.width
    elif boxes[row, RIGHT] > node.stripe_start and boxes[row, LEFT] < node.stripe_most:
        edge = boxes[row, TOP]
    else:
        return NONE
    return int(edge if at == NONE else edge - columns[at].width)


@kernel
def open_stripe(node: Record, wall: int, boxes: Boxes, rules: Rules) -> bool:
    """Close the node's stripe, and open one at `wall` or beyond. False if none can begin.

    The old stripe grows up to the new one if it can. Otherwise waste lies between them.
    """
    start = end = node.stripe_end
    if wall > end:
        start = first_cut_from(max(wall, node.stripe_free), boxes, rules)
        if start <= node.stripe_most:
            end = start
        else:
            start = first_cut_from(max(wall, end + rules.min_waste), boxes, rules)
    if start + rules.min_first > rules.length or not may_be_waste(end, start, boxes, rules):
        return False
    node.stripe_before = end
    node.stripe_start = start
    node.stripe_end = start + 1
    node.stripe_least = node.stripe_free = start + rules.min_first
    node.stripe_most = min(start + rules.max_first, rules.length)
    node.stack_end = 0
    node.stack_free = 0
    node.stack_most = NONE
    return True


@kernel
def open_stack(node: Record, floor: int, boxes: Boxes, rules: Rules) -> bool:
    """Close the node's stack, and open one at `floor` or higher, as for a stripe."""
    left = node.stripe_start
    right = node.stripe_end
    start = end = node.stack_end
    if floor > end:
        start = second_cut_from(max(floor, node.stack_free), left, right, boxes, rules)
        if start <= node.stack_most:
            end = start
        else:
            start = second_cut_from(max(floor, end + rules.min_waste), left, right, boxes, rules)
    if start + rules.min_second > rules.width:
        return False
    for cut in (end, start):
        node.stripe_most = min(node.stripe_most, run_right(left, cut, boxes, rules))
    node.stack_before = end
    node.stack_start = start
    node.x = left
    node.stack_least = node.stack_free = start + rules.min_second
    node.stack_most = rules.width
    return True
