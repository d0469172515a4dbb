"""One step of the beam: every place where a node's next column may go."""

from typing import NamedTuple

from cutline.jit import kernel

from ..encoding.docks import Ints, State
from .columns import ColumnTables, keep_loadable, list_columns
from .guide import Floats
from .lines import FAR, Boxes, Rules
from .nodes import NONE, NOTHING, SHEET, STACK, STRIPE, Pools, Record, Records, prune
from .offers import DROPPED, WITH_STACK, WITH_STRIPE, WORK, LevelSettings, offer_columns
from .openings import open_stack, open_stripe, stack_start_at, stripe_start_at
from .stock import AREA_LEFT, COST, open_sheet, rules_in

_WORK_PER_CALL = 5_000_000
"""The kernel returns after this much work, so that the clock and Ctrl-C are noticed."""
_WORK_PER_NODE = 40_000
"""Among very many defects, a node gives up on further places after this much work."""


class Workspace(NamedTuple):
    """The workspace holds the arrays of one pass. The boxes are those of `Chains`."""

    frames: Records
    """The table of frames, with the quantities and ranks of this pass."""
    boxes: Boxes
    first_box: Ints
    losses: Floats
    states: State
    cutoffs: Floats
    """The score that it took to get into each pool of the level that is being expanded."""
    drafts: Records
    """These are scratch nodes. `offers` names their rows, and the entries of `counts`."""
    counts: Ints
    incumbent: Floats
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
    settings: LevelSettings,
) -> int:
    """Offer the children of `parents`, whose states are those from `first_row` on.

    Returns how many it got through before a call's share of work was done.

    A node that needs a new sheet tries each frame of the lowest rank in which a piece has room.
    A stripe or a stack opens where the last one ends, or behind a defect. The latter is tried if
    the waste would not have kept the parent out of its own pool, or if nothing else has room.

    The places to try are numbered as in `openings`. A thorough pass also tries the places where
    one of the first `aligned` columns would end exactly at a defect or at the sheet's edge.
    """
    frames, all_boxes, first_box, losses, states, cutoffs, drafts, counts, incumbent = workspace
    nodes, slots, tally, _ = pools
    columns = tables.columns
    first_count = len(tables.ends)
    stripe = drafts[WITH_STRIPE]
    stack = drafts[WITH_STACK]
    for number in range(len(parents)):
        parent = parents[number]
        state = states[first_row + number]
        opens = parent.opens
        slack = cutoffs[opens] - parent.score
        rank_with_room = FAR
        for place in range(len(frames) if opens == SHEET else 1):
            index = frames[place].by_rank if opens == SHEET else parent.frame
            frame = frames[index]
            taken = state[first_count + frame.pile]
            if frame.rank > rank_with_room:
                break
            if opens == SHEET and taken >= frame.quantity:
                continue
            rules = rules_in(frame, settings.rules)
            length, width = _room(parent, rules)
            count, listed_all = list_columns(
                tables, state, length, width, frame.turned, rules.pairs
            )
            counts[WORK] += 20 + count + (len(state) - 1) // 4
            if tables.docks.docks:
                counts[WORK] += 8 * count
                count = keep_loadable(tables, state, count, settings.thorough)
            counts[DROPPED] |= not listed_all or count == len(columns)
            # A cut that has to keep off a defect or an edge may call for a column to end there.
            aligned = (
                count if settings.thorough and (rules.avoid_defects or rules.min_waste > 1) else 0
            )

            added = 0
            while count:
                added += opens == SHEET
                sheet = open_sheet(frames, index, state, first_count, added)
                too_costly = not incumbent[AREA_LEFT] and sheet.cost > incumbent[COST]
                if too_costly or (opens == SHEET and taken + added > frame.quantity):
                    break
                slot = frame.first_slot + min(taken + added - 1, frame.flawed)
                boxes = all_boxes[first_box[slot] : first_box[slot + 1]]
                began = counts[WORK]
                place_count = (len(boxes) + (aligned > 0)) * (aligned + 1)
                has_room = False
                for stripe_place in range(NONE, place_count if opens >= STRIPE else 0):
                    must_go_on = settings.thorough or (opens == SHEET and not has_room)
                    if counts[WORK] - began > (_WORK_PER_CALL if must_go_on else _WORK_PER_NODE):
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
                    stripe_start = stripe.stripe_end
                    lost = 0.0
                    if stripe_place != NONE:
                        stripe_start = stripe_start_at(stripe_place, aligned, boxes, columns, rules)
                        lost = float(stripe_start - stripe.stripe_end) * rules.width
                        if lost <= 0 or (has_room and lost > slack):
                            continue
                    if opens >= STRIPE and not open_stripe(stripe, stripe_start, boxes, rules):
                        continue
                    span = max(stripe.stripe_end - stripe.stripe_start, settings.gaps.typical_short)
                    for stack_place in range(NONE, place_count if opens >= STACK else 0):
                        stack_start = stripe.stack_end
                        if stack_place != NONE:
                            stack_start = stack_start_at(
                                stripe, stack_place, aligned, boxes, columns, rules
                            )
                            waste = lost + float(stack_start - stripe.stack_end) * span
                            if stack_start <= stripe.stack_end or (has_room and waste > slack):
                                continue
                        counts[WORK] += len(boxes)
                        drafts[WITH_STACK] = stripe
                        if opens >= STACK and not open_stack(stack, stack_start, boxes, rules):
                            continue
                        has_room |= offer_columns(
                            drafts,
                            columns,
                            count,
                            boxes,
                            losses,
                            nodes,
                            slots,
                            tally,
                            counts,
                            incumbent,
                            sheet,
                            rules,
                            settings,
                        )
                        for pool in range(len(tally)):
                            if tally[pool].held > 2 * tally[pool].width:
                                prune(pools, pool, settings.thorough)
                if has_room:
                    rank_with_room = frame.rank
                # A sheet is passed over if its defects leave room for nothing.
                sound = taken + added > frame.flawed
                if opens != SHEET or sound or (has_room and not (settings.thorough and len(boxes))):
                    break
        if counts[WORK] > _WORK_PER_CALL:
            return number + 1
    return len(parents)
