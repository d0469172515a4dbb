"""Put one column into an open stack, clear of the defects and with edges that can be cut."""

from cutline.jit import kernel

from .lines import (
    BOTTOM,
    FAR,
    LEFT,
    RIGHT,
    TOP,
    Boxes,
    Rules,
    clear_piece,
    first_cut_from,
    run_up,
    second_cut_from,
)
from .nodes import NONE, Record


@kernel
def try_past_defect(node: Record, column: Record, x: int, boxes: Boxes, rules: Rules) -> int:
    """Give `x` if no defect is in the way of a column there, or else the next place to try."""
    right = x + column.length
    top = node.stack_start + column.width
    cut_top = max(top, node.stack_least) if rules.avoid_defects else node.stack_start
    beyond = x
    for row in range(len(boxes)):
        if boxes[row, RIGHT] <= x or boxes[row, LEFT] >= right:
            continue
        if boxes[row, TOP] <= node.stack_start:
            continue
        if boxes[row, BOTTOM] < top or (boxes[row, BOTTOM] < cut_top and boxes[row, LEFT] < x):
            beyond = max(beyond, boxes[row, RIGHT])
        elif boxes[row, BOTTOM] < cut_top and boxes[row, RIGHT] > right:
            beyond = max(beyond, boxes[row, RIGHT] - column.length)
    return x if beyond == x else max(beyond, node.x + rules.min_waste)


@kernel
def try_flush(node: Record, column: Record, x: int, boxes: Boxes, rules: Rules) -> int:
    """Give the place at which a column ends with its stripe, if at `x` it would leave a sliver.

    The column can move only if there is waste before it. Returns FAR if it cannot, or need not.
    """
    if x == node.x:
        return FAR
    flush = first_cut_from(max(x + column.length, node.stripe_least), boxes, rules) - column.length
    return int(flush) if x < flush < x + rules.min_waste else FAR


@kernel
def try_clear_of_cuts(node: Record, column: Record, x: int, boxes: Boxes, rules: Rules) -> int:
    """The next place beyond `x` at which a column's cuts clear a defect that they might meet."""
    beyond = FAR
    for row in range(len(boxes) * rules.avoid_defects):
        for cut in (x, x + column.length):
            if boxes[row, LEFT] < cut < boxes[row, RIGHT] and boxes[row, TOP] > node.stack_start:
                beyond = min(beyond, x + boxes[row, RIGHT] - cut)
    return int(max(beyond, node.x + rules.min_waste))


@kernel
def may_trim(column: Record, rules: Rules) -> bool:
    """Whether a fourth cut may part the column into a piece and waste."""
    return bool(rules.fourth_cut and column.upper == NONE and column.length >= rules.min_waste)


@kernel
def place_on_near_edge(child: Record, column: Record, rules: Rules) -> None:
    """Put a column on the stack's near edge, and move the far edge clear of it."""
    top = child.stack_start + column.width
    if may_trim(column, rules):
        child.stack_least, child.stack_free = clear_piece(
            child.stack_least, child.stack_free, top, rules.min_waste
        )
    elif top == child.stack_least or top >= child.stack_free:
        child.stack_least = child.stack_free = top
        child.stack_most = min(child.stack_most, top)
    else:
        child.stack_least = child.stack_free = FAR


@kernel
def place_on_far_edge(child: Record, column: Record, x: int, boxes: Boxes, rules: Rules) -> None:
    """Put a piece on the stack's far edge, with waste below it to cover a defect.

    The piece then moves up as the stack grows, so the next defect above it limits the stack.
    """
    y = max(child.stack_start + rules.min_waste, child.stack_least - column.width)
    ceiling = FAR
    row = 0
    while row < len(boxes):
        if boxes[row, RIGHT] > x and boxes[row, LEFT] < x + column.length and boxes[row, TOP] > y:
            ceiling = min(ceiling, boxes[row, BOTTOM])
            if ceiling < y + column.width:
                y = boxes[row, TOP]
                ceiling = FAR
                row = -1
        row += 1
    child.stack_free = max(child.stack_free, y + column.width)
    if child.stack_least < y + column.width:
        child.stack_least = child.stack_free
    child.stack_most = min(child.stack_most, ceiling)


@kernel
def fix_ends(child: Record, x: int, right: int, boxes: Boxes, rules: Rules) -> bool:
    """Find where the stripe and the stack would end after a column from `x` to `right`.

    Returns False if the rules for the cuts leave no such ends.
    """
    for cut in (x, right):
        child.stack_most = min(child.stack_most, run_up(cut, child.stack_start, boxes, rules))
    child.x = right
    least, free = clear_piece(child.stripe_least, child.stripe_free, right, rules.min_waste)
    end = first_cut_from(least, boxes, rules)
    if end != least:
        end = first_cut_from(free, boxes, rules)
    if end > child.stripe_most:
        return False
    top = second_cut_from(child.stack_least, child.stripe_start, end, boxes, rules)
    if top != child.stack_least:
        top = second_cut_from(child.stack_free, child.stripe_start, end, boxes, rules)
    child.stripe_end = end
    child.stack_end = top
    return bool(top <= child.stack_most)
