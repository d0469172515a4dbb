"""Try each column in one open stack, and offer the nodes that result to the pools."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel

from ..encoding.docks import Ints
from .fitting import flush_try, lift, may_trim, next_try, rest_on_floor, settle, wary_try
from .guide import Floats, Gaps, scores
from .lines import Boxes, Rules, may_be_waste
from .nodes import NONE, NOTHING, POOLS, SHEET, STACK, STRIPE, Record, Records
from .openings import close
from .stock import AREA_LEFT, AREA_USED, COST, OpenSheet

# The rows of the drafts: the last node of the best plan, a parent with its stripe opened, that with
# its stack opened, and the child in the making.
BEST, WITH_STRIPE, WITH_STACK, CHILD = range(4)
DRAFTS = 4
# The counts: the work done, and whether a node was never tried.
WORK, DROPPED = range(2)

_MOST_NUDGES = 32


class Step(NamedTuple):
    """The constants of one level's expansion."""

    rules: Rules
    """The job's rules. The sizes in them are replaced by those of each node's frame."""
    capacity: float
    """No better plan uses more area than this, in its frames and up to its last first-stage cut."""
    may_leave: int
    """No better plan leaves more area of pieces uncut than this."""
    gaps: Gaps
    waste: float
    level: int
    pieces: int
    surcharge: tuple[float, float]
    """After one more piece, and after two."""
    thorough: bool
    """Whether to try places that seldom pay and all docks, and drop only nodes that are equal."""


@kernel
def _area_used(child: Record, opens: int, rules: Rules) -> int:
    """The area from the start of the child's stripe on that no later piece can have."""
    length = child.stripe_end - child.stripe_start
    if opens == NOTHING:
        columns = (child.x - child.stripe_start) * (child.stack_least - child.stack_start)
        return int(length * child.stack_start + columns)
    if opens == SHEET:
        length = rules.length - child.stripe_start
    return int(length * (child.stack_end if opens == STACK else rules.width))


@kernel
def _keep_if_best(drafts: Records, record: Floats, sheet: OpenSheet) -> None:
    """Make the child the best plan if its `Outcome` is better than the one in `record`."""
    child = drafts[CHILD]
    used = sheet.area_before + float(child.stripe_end + sheet.margin) * sheet.breadth
    if child.area_left != record[AREA_LEFT]:
        better = child.area_left < record[AREA_LEFT]
    elif sheet.cost != record[COST]:
        better = sheet.cost < record[COST]
    else:
        better = used < record[AREA_USED]
    if better:
        drafts[BEST] = child
        record[AREA_LEFT] = child.area_left
        record[COST] = sheet.cost
        record[AREA_USED] = used


@kernel
def offer_columns(
    drafts: Records,
    columns: Records,
    count: int,
    boxes: Boxes,
    losses: Floats,
    nodes: Records,
    slots: NDArray[np.int32],
    tally: Records,
    counts: Ints,
    record: Floats,
    sheet: OpenSheet,
    rules: Rules,
    step: Step,
) -> bool:
    """Add each column to `drafts[WITH_STACK]`. False if there is room for none.

    The pools come as their arrays, since this is called too often to unpack a tuple of them.
    """
    node = drafts[WITH_STACK]
    child = drafts[CHILD]
    behind = sheet.frames_before + float(node.stripe_start) * rules.width
    so_far = behind - node.gain
    last_sheet = (
        node.area_left * (1 + step.waste) <= (rules.length - node.stripe_start) * rules.width
    )
    room = False
    counts[WORK] += 20 + count
    for at in range(count):
        column = columns[at]
        x = node.x + column.length
        top = node.stack_start + column.width
        if x > node.stripe_most or top > node.stack_most:
            continue
        paired = int(column.upper != NONE)
        level = step.level + 1 + paired
        area_left = node.area_left - column.length * column.width
        price = column.price - sheet.premium * column.length * column.width
        before = so_far - price + step.surcharge[paired] * area_left
        first = level % 2 * POOLS
        # Most columns lose in every pool even where no defect or sliver is in their way.
        edges = x, max(x, node.stripe_least), max(top, node.stack_least)
        score = scores(node, before, edges, last_sheet, losses, step.gaps, rules)
        if area_left > record[AREA_LEFT] and (
            (score[NOTHING] >= tally[first + NOTHING].bar)
            & (score[STACK] >= tally[first + STACK].bar)
            & (score[STRIPE] >= tally[first + STRIPE].bar)
            & (score[SHEET] >= tally[first + SHEET].bar)
        ):
            room = True
            continue

        x = node.x
        nudges = min(rules.min_waste - 1, _MOST_NUDGES)
        while x + column.length <= node.stripe_most:
            counts[WORK] += 8 + len(boxes)
            start = x
            x = next_try(node, column, start, boxes, rules)
            blocked = x != start
            if blocked and not may_trim(column, rules):
                continue
            drafts[CHILD] = node
            if blocked:
                lift(child, column, start, boxes, rules)
            else:
                rest_on_floor(child, column, rules)
                x = flush_try(node, column, start, boxes, rules)
            if step.thorough:
                x = min(x, wary_try(node, column, start, boxes, rules))
                # Waste that is there anyway may grow by less than new waste could add later.
                if nudges and start > node.x and not blocked:
                    x = start + 1
                    nudges -= 1
            if not settle(child, start, start + column.length, boxes, rules):
                continue
            room = True
            child.lower = column.lower
            child.upper = column.upper
            child.choice = column.choice
            child.lifted = blocked
            child.area_left = area_left
            child.gain = node.gain + price
            child.key = node.key ^ column.key
            if area_left <= record[AREA_LEFT]:
                _keep_if_best(drafts, record, sheet)
            if level == step.pieces:
                continue

            edges = child.x, child.stripe_end, child.stack_end
            score = scores(node, before, edges, last_sheet, losses, step.gaps, rules)
            spare = step.capacity - behind - max(area_left - step.may_leave, 0)
            for opens in range(POOLS):
                pool = tally[first + opens]
                if score[opens] >= pool.bar or _area_used(child, opens, rules) > spare:
                    continue
                if opens == SHEET and not may_be_waste(edges[1], rules.length, boxes, rules):
                    continue
                if pool.held == nodes.shape[1]:
                    counts[DROPPED] = 1
                    continue
                child.opens = opens
                child.score = score[opens]
                child.context_key = column.dock_key ^ sheet.stock_key
                if opens != SHEET:
                    child.context_key ^= node.frame
                close(child, boxes, rules)
                nodes[first + opens, slots[first + opens, pool.held]] = child
                pool.held += 1
                counts[WORK] += 8
    return room
