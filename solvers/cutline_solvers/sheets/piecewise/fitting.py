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
    first_cut_from,
    meet,
    run_up,
    second_cut_from,
)
from .nodes import NONE, Record


@kernel
def next_try(node: Record, column: Record, x: int, boxes: Boxes, rules: Rules) -> int:
    """`x` if no defect is in the way of a column there, and otherwise where to try next."""
    right = x + column.length
    top = node.stack_start + column.width
    cut_top = max(top, node.stack_least) if rules.avoid else node.stack_start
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
def flush_try(node: Record, column: Record, x: int, boxes: Boxes, rules: Rules) -> int:
    """Where to try a column that would leave a sliver at `x`, so that it ends with the stripe.

    That takes waste before it. FAR if there is none, or no sliver.
    """
    if x == node.x:
        return FAR
    flush = first_cut_from(max(x + column.length, node.stripe_least), boxes, rules) - column.length
    return int(flush) if x < flush < x + rules.min_waste else FAR


@kernel
def wary_try(node: Record, column: Record, x: int, boxes: Boxes, rules: Rules) -> int:
    """The next place beyond `x` at which a column's cuts clear a defect that they might meet."""
    beyond = FAR
    for row in range(len(boxes) * rules.avoid):
        for cut in (x, x + column.length):
            if boxes[row, LEFT] < cut < boxes[row, RIGHT] and boxes[row, TOP] > node.stack_start:
                beyond = min(beyond, x + boxes[row, RIGHT] - cut)
    return int(max(beyond, node.x + rules.min_waste))


@kernel
def may_trim(column: Record, rules: Rules) -> bool:
    """Whether a fourth cut may part the column into a piece and waste."""
    return bool(rules.fourth_cut and column.upper == NONE and column.length >= rules.min_waste)


@kernel
def rest_on_floor(child: Record, column: Record, rules: Rules) -> None:
    """Let the stack clear a column that has any waste above it."""
    top = child.stack_start + column.width
    if may_trim(column, rules):
        child.stack_least, child.stack_free = meet(
            child.stack_least, child.stack_free, top, rules.min_waste
        )
    elif top == child.stack_least or top >= child.stack_free:
        child.stack_least = child.stack_free = top
        child.stack_most = min(child.stack_most, top)
    else:
        child.stack_least = child.stack_free = FAR


@kernel
def lift(child: Record, column: Record, x: int, boxes: Boxes, rules: Rules) -> None:
    """Let the stack clear a piece that has waste below it, and so moves up as the stack grows."""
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
def settle(child: Record, x: int, right: int, boxes: Boxes, rules: Rules) -> bool:
    """Find the ends of the stripe and the stack after a column from `x` to `right`, if any."""
    for cut in (x, right):
        child.stack_most = min(child.stack_most, run_up(cut, child.stack_start, boxes, rules))
    child.x = right
    least, free = meet(child.stripe_least, child.stripe_free, right, rules.min_waste)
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
