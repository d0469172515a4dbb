"""Close stripes and stacks, and find the places where the next ones may open."""

from cutline.jit import kernel

from .lines import (
    LEFT,
    RIGHT,
    TOP,
    Boxes,
    Rules,
    clear_piece,
    first_cut_from,
    may_be_waste,
    run_right,
    second_cut_from,
)
from .nodes import NONE, NOTHING, STRIPE, Record, Records


@kernel
def close(node: Record, boxes: Boxes, rules: Rules) -> None:
    """Move the stripe's far edge clear of the stack that the node has closed."""
    if node.opens != NOTHING:
        node.stripe_least, node.stripe_free = clear_piece(
            node.stripe_least, node.stripe_free, node.x, rules.min_waste
        )
    if node.opens == STRIPE:
        node.stripe_most = min(
            node.stripe_most, run_right(node.stripe_start, node.stack_end, boxes, rules)
        )


@kernel
def _read_place(place: int, aligned: int) -> tuple[int, int]:
    """Turn the number of a place into the row of its defect and the number of its column.

    The numbers run through the defects and then the sheet's edge. For each of these they run
    through NONE, which starts right behind it, and then through the first `aligned` columns.
    """
    return place // (aligned + 1), place % (aligned + 1) + NONE


@kernel
def stripe_start_at(place: int, aligned: int, boxes: Boxes, columns: Records, rules: Rules) -> int:
    """Give the x of a numbered place: behind its defect, or so that its column ends there."""
    row, at = _read_place(place, aligned)
    edge = boxes[row, RIGHT] if row < len(boxes) else rules.length
    return int(edge if at == NONE else edge - columns[at].length)


@kernel
def stack_start_at(
    node: Record, place: int, aligned: int, boxes: Boxes, columns: Records, rules: Rules
) -> int:
    """Give the y of a numbered place, or NONE if the node's stripe cannot meet its defect."""
    row, at = _read_place(place, aligned)
    if row == len(boxes):
        edge = rules.width
    elif boxes[row, RIGHT] > node.stripe_start and boxes[row, LEFT] < node.stripe_most:
        edge = boxes[row, TOP]
    else:
        return NONE
    return int(edge if at == NONE else edge - columns[at].width)


@kernel
def open_stripe(node: Record, wanted_start: int, boxes: Boxes, rules: Rules) -> bool:
    """Close the node's stripe, and open one at `wanted_start` or beyond.

    The old stripe grows up to the new one if it can. Otherwise waste lies between them. Returns
    False if no stripe can begin.
    """
    start = end = node.stripe_end
    if wanted_start > end:
        start = first_cut_from(max(wanted_start, node.stripe_free), boxes, rules)
        if start <= node.stripe_most:
            end = start
        else:
            start = first_cut_from(max(wanted_start, end + rules.min_waste), boxes, rules)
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
def open_stack(node: Record, wanted_start: int, boxes: Boxes, rules: Rules) -> bool:
    """Close the node's stack, and open one at `wanted_start` or higher, as for a stripe."""
    left = node.stripe_start
    right = node.stripe_end
    start = end = node.stack_end
    if wanted_start > end:
        start = second_cut_from(max(wanted_start, node.stack_free), left, right, boxes, rules)
        if start <= node.stack_most:
            end = start
        else:
            start = second_cut_from(
                max(wanted_start, end + rules.min_waste), left, right, boxes, rules
            )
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
