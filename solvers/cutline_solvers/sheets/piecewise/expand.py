"""One step of the beam: every place where a node's next column may go."""

from typing import NamedTuple

from cutline.jit import kernel

from ..encoding.docks import Ints, State
from .columns import ColumnTables, keep_loadable, list_columns
from .guide import Floats
from .lines import FAR, Boxes, Rules
from .nodes import NONE, NOTHING, SHEET, STACK, STRIPE, Pools, Record, Records, thin
from .offers import DROPPED, WITH_STACK, WITH_STRIPE, WORK, Step, offer_columns
from .openings import floor_of, open_stack, open_stripe, wall_of
from .stock import AREA_LEFT, COST, open_sheet, rules_in

_WORK_PER_CALL = 5_000_000
# Among very many defects, a node gives up on further places after this much work.
_WORK_PER_NODE = 40_000


class Workspace(NamedTuple):
    """What a pass works on. The boxes are those of `Chains`."""

    frames: Records
    """The table of frames, with the quantities and ranks of this pass."""
    boxes: Boxes
    first_box: Ints
    losses: Floats
    states: State
    bars: Floats
    """The score that it took to get into each pool of the level that is being expanded."""
    drafts: Records
    counts: Ints
    record: Floats
    """The `Outcome` of the best plan so far."""


@kernel
def _room(node: Record, rules: Rules) -> tuple[int, int]:
    """The greatest length and width that the node's next column could have."""
    if node.opens == NOTHING:
        return node.stripe_most - node.x, node.stack_most - node.stack_start
    if node.opens == STACK:
        return node.stripe_most - node.stripe_start, rules.width - node.stack_end
    if node.opens == STRIPE:
        return min(rules.max_first, rules.length - node.stripe_end), rules.width
    return rules.max_first, rules.width


@kernel
def expand(
    parents: Records,
    first_row: int,
    tables: ColumnTables,
    workspace: Workspace,
    pools: Pools,
    step: Step,
) -> int:
    """Offer the children of `parents`, whose states are those from `first_row` on.

    Returns how many it got through before a call's share of work was done.

    A node that needs a new sheet tries each frame of the lowest rank in which a piece has room.
    A stripe or a stack opens where the last one ends, or behind a defect. The latter is tried if
    the waste would not have kept the parent out of its own pool, or if nothing else has room.
    """
    frames, all_boxes, first_box, losses, states, bars, drafts, counts, record = workspace
    nodes, slots, tally, _ = pools
    columns = tables.columns
    first_count = len(tables.ends)
    stripe = drafts[WITH_STRIPE]
    stack = drafts[WITH_STACK]
    for number in range(len(parents)):
        parent = parents[number]
        state = states[first_row + number]
        opens = parent.opens
        slack = bars[opens] - parent.score
        served_rank = FAR
        for place in range(len(frames) if opens == SHEET else 1):
            index = frames[place].by_rank if opens == SHEET else parent.frame
            frame = frames[index]
            taken = state[first_count + frame.pile]
            if frame.rank > served_rank:
                break
            if opens == SHEET and taken >= frame.quantity:
                continue
            rules = rules_in(frame, step.rules)
            length, width = _room(parent, rules)
            count, listed_all = list_columns(
                tables, state, length, width, frame.turned, rules.pairs
            )
            counts[WORK] += 20 + count + (len(state) - 1) // 4
            if tables.docks.docks:
                counts[WORK] += 8 * count
                count = keep_loadable(tables, state, count, step.thorough)
            counts[DROPPED] |= not listed_all or count == len(columns)
            # A cut that has to keep off a defect or an edge may call for a column to end there.
            aims = count if step.thorough and (rules.avoid or rules.min_waste > 1) else 0

            added = 0
            while count:
                added += opens == SHEET
                sheet = open_sheet(frames, index, state, first_count, added)
                too_dear = not record[AREA_LEFT] and sheet.cost > record[COST]
                if too_dear or (opens == SHEET and taken + added > frame.quantity):
                    break
                slot = frame.first_slot + min(taken + added - 1, frame.flawed)
                boxes = all_boxes[first_box[slot] : first_box[slot + 1]]
                began = counts[WORK]
                marks = (len(boxes) + (aims > 0)) * (aims + 1)
                room = False
                for wall_mark in range(NONE, marks if opens >= STRIPE else 0):
                    keen = step.thorough or (opens == SHEET and not room)
                    if counts[WORK] - began > (_WORK_PER_CALL if keen else _WORK_PER_NODE):
                        counts[DROPPED] = 1
                        break
                    drafts[WITH_STRIPE] = parent
                    stripe.parent = first_row + number
                    stripe.sheet = parent.sheet + added
                    stripe.frame = index
                    if opens == SHEET:
                        stripe.stripe_end = 0
                        stripe.stripe_free = 0
                        stripe.stripe_most = NONE
                    wall = stripe.stripe_end
                    lost = 0.0
                    if wall_mark != NONE:
                        wall = wall_of(wall_mark, aims, boxes, columns, rules)
                        lost = float(wall - stripe.stripe_end) * rules.width
                        if lost <= 0 or (room and lost > slack):
                            continue
                    if opens >= STRIPE and not open_stripe(stripe, wall, boxes, rules):
                        continue
                    span = max(stripe.stripe_end - stripe.stripe_start, step.gaps.handy)
                    for floor_mark in range(NONE, marks if opens >= STACK else 0):
                        floor = stripe.stack_end
                        if floor_mark != NONE:
                            floor = floor_of(stripe, floor_mark, aims, boxes, columns, rules)
                            waste = lost + float(floor - stripe.stack_end) * span
                            if floor <= stripe.stack_end or (room and waste > slack):
                                continue
                        counts[WORK] += len(boxes)
                        drafts[WITH_STACK] = stripe
                        if opens >= STACK and not open_stack(stack, floor, boxes, rules):
                            continue
                        room |= offer_columns(
                            drafts,
                            columns,
                            count,
                            boxes,
                            losses,
                            nodes,
                            slots,
                            tally,
                            counts,
                            record,
                            sheet,
                            rules,
                            step,
                        )
                        for pool in range(len(tally)):
                            if tally[pool].held > 2 * tally[pool].width:
                                thin(pools, pool, step.thorough)
                if room:
                    served_rank = frame.rank
                # A sheet is passed over if its defects leave room for nothing.
                sound = taken + added > frame.flawed
                if opens != SHEET or sound or (room and not (step.thorough and len(boxes))):
                    break
        if counts[WORK] > _WORK_PER_CALL:
            return number + 1
    return len(parents)
