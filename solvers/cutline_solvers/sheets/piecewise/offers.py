"""Try each column in one open stack, and offer the nodes that result to the pools."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel

from ..encoding.docks import Ints
from .fitting import (
    fix_ends,
    may_trim,
    place_on_far_edge,
    place_on_near_edge,
    try_clear_of_cuts,
    try_flush,
    try_past_defect,
)
from .guide import Floats, Gaps, scores
from .lines import Boxes, Rules, may_be_waste
from .nodes import NONE, NOTHING, POOLS, SHEET, STACK, STRIPE, Record, Records
from .openings import close
from .stock import AREA_LEFT, AREA_USED, COST, OpenSheet

BEST, WITH_STRIPE, WITH_STACK, CHILD = range(4)
"""These are the rows of the drafts, which are scratch nodes.

They hold the last node of the best plan, a parent with its stripe opened, the same with its stack
opened, and the child that is being made.
"""
DRAFTS = 4
WORK, DROPPED = range(2)
"""These index the counts: the work done, and whether any node was dropped untried."""

_MOST_UNIT_SHIFTS = 32
"""A thorough pass shifts a column by one cell at most this often, where waste lies before it."""


class LevelSettings(NamedTuple):
    """These values stay the same while one level is expanded."""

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
    """This is the guide's surcharge after one more piece, and after two."""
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
def _keep_if_best(drafts: Records, incumbent: Floats, sheet: OpenSheet) -> None:
    """Make the child the best plan if its `Outcome` is better than the one in `incumbent`."""
    child = drafts[CHILD]
    used = sheet.area_before + float(child.stripe_end + sheet.margin) * sheet.breadth
    if child.area_left != incumbent[AREA_LEFT]:
        better = child.area_left < incumbent[AREA_LEFT]
    elif sheet.cost != incumbent[COST]:
        better = sheet.cost < incumbent[COST]
    else:
        better = used < incumbent[AREA_USED]
    if better:
        drafts[BEST] = child
        incumbent[AREA_LEFT] = child.area_left
        incumbent[COST] = sheet.cost
        incumbent[AREA_USED] = used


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
    incumbent: Floats,
    sheet: OpenSheet,
    rules: Rules,
    settings: LevelSettings,
) -> bool:
    """Add each column to `drafts[WITH_STACK]`. False if there is room for none.

    The pools come as their arrays, since this is called too often to unpack a tuple of them.
    """
    node = drafts[WITH_STACK]
    child = drafts[CHILD]
    behind = sheet.frames_before + float(node.stripe_start) * rules.width
    so_far = behind - node.price_of_pieces
    last_sheet = (
        node.area_left * (1 + settings.waste) <= (rules.length - node.stripe_start) * rules.width
    )
    has_room = False
    counts[WORK] += 20 + count
    for at in range(count):
        column = columns[at]
        x = node.x + column.length
        top = node.stack_start + column.width
        if x > node.stripe_most or top > node.stack_most:
            continue
        paired = int(column.upper != NONE)
        level = settings.level + 1 + paired
        area_left = node.area_left - column.length * column.width
        price = column.price - sheet.premium * column.length * column.width
        before = so_far - price + settings.surcharge[paired] * area_left
        first = level % 2 * POOLS
        # Most columns lose in every pool even where no defect or sliver is in their way.
        edges = x, max(x, node.stripe_least), max(top, node.stack_least)
        score = scores(node, before, edges, last_sheet, losses, settings.gaps, rules)
        if area_left > incumbent[AREA_LEFT] and (
            (score[NOTHING] >= tally[first + NOTHING].cutoff)
            & (score[STACK] >= tally[first + STACK].cutoff)
            & (score[STRIPE] >= tally[first + STRIPE].cutoff)
            & (score[SHEET] >= tally[first + SHEET].cutoff)
        ):
            has_room = True
            continue

        x = node.x
        unit_shifts = min(rules.min_waste - 1, _MOST_UNIT_SHIFTS)
        while x + column.length <= node.stripe_most:
            counts[WORK] += 8 + len(boxes)
            start = x
            x = try_past_defect(node, column, start, boxes, rules)
            blocked = x != start
            if blocked and not may_trim(column, rules):
                continue
            drafts[CHILD] = node
            if blocked:
                place_on_far_edge(child, column, start, boxes, rules)
            else:
                place_on_near_edge(child, column, rules)
                x = try_flush(node, column, start, boxes, rules)
            if settings.thorough:
                x = min(x, try_clear_of_cuts(node, column, start, boxes, rules))
                # Waste that is there anyway may grow by less than new waste could add later.
                if unit_shifts and start > node.x and not blocked:
                    x = start + 1
                    unit_shifts -= 1
            if not fix_ends(child, start, start + column.length, boxes, rules):
                continue
            has_room = True
            child.lower = column.lower
            child.upper = column.upper
            child.choice = column.choice
            child.lifted = blocked
            child.area_left = area_left
            child.price_of_pieces = node.price_of_pieces + price
            child.key = node.key ^ column.key
            if area_left <= incumbent[AREA_LEFT]:
                _keep_if_best(drafts, incumbent, sheet)
            if level == settings.pieces:
                continue

            edges = child.x, child.stripe_end, child.stack_end
            score = scores(node, before, edges, last_sheet, losses, settings.gaps, rules)
            spare = settings.capacity - behind - max(area_left - settings.may_leave, 0)
            for opens in range(POOLS):
                pool = tally[first + opens]
                if score[opens] >= pool.cutoff or _area_used(child, opens, rules) > spare:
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
    return has_room
