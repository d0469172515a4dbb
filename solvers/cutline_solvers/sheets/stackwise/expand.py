"""The beam search's inner step: add one more stack to each partial plan."""

from typing import NamedTuple

import numpy as np

from cutline.jit import kernel

from ..encoding.docks import DockRule, Ints, State, copy_state, loadable_groups, take
from ..encoding.layout import Instance
from .pool import (
    DOCK_CHOICE,
    KEY,
    MOVE,
    NEVER,
    PACKED,
    PARENT,
    PRICE_OF_PIECES,
    SCORE,
    SIZE,
    STRIPE_LENGTH,
    Pools,
    X,
    Y,
    admit,
)
from .stacks import AREA, BEGIN, COUNT, END, GROUP, KIND, LENGTH, WIDTH

IN_STRIPE, STRIPE_DONE, SHEET_DONE, ALL_DONE = range(4)
"""These are the four pools. A child of a node in pool p opens `layout.STACK + p`.

Nodes compete only within their pool. Otherwise a node that has counted the waste at the end of its
stripe or sheet would lose to one that has not yet counted it.
"""
# Columns that a pass adds to the table of stacks.
PRICE, HASH, NUMBER = range(GROUP + 1, GROUP + 4)
NO_MOVE = -1


class Goal(NamedTuple):
    """A goal holds the area to cut, the most length to use, and whether to try every dock."""

    area: int
    limit: int
    every_dock: bool


@kernel
def drop_unusable(table: Ints, blocks: Ints, kind: Ints, most_left: State) -> int:
    """Move to the front the stacks that some node can still cut, and return their number."""
    kept = 0
    for stack in range(len(table)):
        wanted = True
        for block in range(table[stack, BEGIN], table[stack, END]):
            wanted &= blocks[block, 1] <= most_left[kind[blocks[block, 0]]]
        if wanted:
            for column in range(table.shape[1]):
                table[kept, column] = table[stack, column]
            kept += 1
    return kept


@kernel
def _mix(value: int) -> int:
    value = (value ^ (value >> 31)) * 0x2545F4914F6CDD1D
    return (value ^ (value >> 29)) * 0x5851F42D4C957F2D


@kernel
def _dock_key(state: State, rule: DockRule) -> int:
    """Hash the docks, whatever their order. A run's length is capped where more cannot matter."""
    first = len(state) - 2 * rule.docks
    key = 0
    enough = rule.least if 2 * rule.least <= rule.most + 1 else NEVER
    for dock in range(first, first + rule.docks):
        key += _mix((state[dock] + 2) * 65536 + min(state[dock + rule.docks], enough))
    return key


@kernel
def _is_new(seen: Ints, key: int, x: int) -> bool:
    """Look a node up in the transposition table `seen`, and enter it if it is new.

    It is not new if the same pieces, docks and open stripe were met at no greater x. An entry may
    be overwritten, which only costs time.
    """
    at = (key >> 20) & (len(seen) - 1)
    if seen[at, 0] == key and seen[at, 1] <= x:
        return False
    seen[at, 0] = key
    seen[at, 1] = x
    return True


@kernel
def expand(
    instance: Instance,
    table: Ints,
    blocks: Ints,
    goal: Goal,
    parents: Ints,
    states: State,
    first_id: int,
    pools: Pools,
    seen: Ints,
) -> int:
    """Offer every child of `parents` to the pool of its sort. Returns the work done.

    A node's score is the material behind its front less the price of the pieces cut:

        score = x * sheet_width + stripe_length * y - price_of_pieces

    plus the end of the sheet, as soon as no stack fits there. A price estimates the material that
    a piece will use, so the score differs by a constant from an estimate for the whole plan.

    Cutting a stack and storing a child are written out in place: as kernels of their own, which
    have to be handed the arrays, they slow the search markedly.
    """
    sheet_length, sheet_width, rule, _, _, kind, group = instance
    heap, tally, nodes, pool_states = pools
    cutoff = np.empty(len(tally), np.int64)
    for pool in range(len(tally)):
        cutoff[pool] = heap[pool, 0, SCORE] if tally[pool, SIZE] == heap.shape[1] else NEVER
    shortest = table[0, LENGTH]
    narrowest = sheet_width
    for stack in range(len(table)):
        narrowest = min(narrowest, table[stack, WIDTH])
    state = np.empty(states.shape[1], np.int16)
    work = len(table)

    for parent in range(len(parents)):
        x = parents[parent, X]
        length = parents[parent, STRIPE_LENGTH]
        y = parents[parent, Y]
        price_of_pieces = parents[parent, PRICE_OF_PIECES]
        to_cut = goal.area - parents[parent, PACKED]
        room = sheet_length - x % sheet_length
        base = x * sheet_width - price_of_pieces
        # The most that may yet be wasted, counted from the start of the open stripe.
        slack = (goal.limit - x) * sheet_width - to_cut
        last_sheet = x + room >= goal.limit
        longest = min(room, goal.limit - x)
        if length > longest:
            continue  # a plan found since this node was made has lowered the limit
        if y and not rule.docks:
            # With no docks to mind, a stripe may as well start with its longest stack.
            longest = length
        for index in range(len(state)):
            state[index] = states[parent, index]
        loadable = loadable_groups(state, rule)

        # Between stripes, the sheet may end as it is.
        score = base + room * sheet_width
        if (
            not y
            and room < sheet_length
            and room * sheet_width <= slack
            and score < cutoff[SHEET_DONE]
            and _is_new(seen, _mix(parents[parent, KEY] + _dock_key(state, rule) - 1), x + room)
        ):
            slot, cutoff[SHEET_DONE] = admit(heap, tally, SHEET_DONE, score)
            for column in range(parents.shape[1]):
                nodes[SHEET_DONE, slot, column] = parents[parent, column]
            nodes[SHEET_DONE, slot, X] = x + room
            nodes[SHEET_DONE, slot, PARENT] = first_id + parent
            nodes[SHEET_DONE, slot, MOVE] = NO_MOVE
            copy_state(state, pool_states[SHEET_DONE, slot])

        for stack in range(len(table)):
            work += 1
            if table[stack, LENGTH] > longest:
                break
            across = y + table[stack, WIDTH]
            along = max(length, table[stack, LENGTH])
            spare = slack + table[stack, AREA] - along * across
            if (
                (across > sheet_width)
                | (spare < 0)
                | (state[table[stack, KIND]] < table[stack, COUNT])
                | (loadable >> (table[stack, GROUP] & 63) & 1 == 0)
            ):
                continue
            # The stack gives two children: one whose stripe goes on, and one where it closes.
            ends_sheet = room - along < shortest
            tail = (room - along) * sheet_width if ends_sheet and not last_sheet else 0
            open_score = base + along * across + tail - table[stack, PRICE]
            edge = along * (sheet_width - across)
            closed = SHEET_DONE if ends_sheet else STRIPE_DONE
            closed_score = open_score + edge
            goes_on = sheet_width - across >= narrowest and open_score < cutoff[IN_STRIPE]
            closes = edge + tail <= spare and not (ends_sheet and last_sheet)
            if table[stack, AREA] == to_cut:
                closed = ALL_DONE
                closed_score = x + along
                goes_on = False
                closes = True
            if not (goes_on or (closes and closed_score < cutoff[closed])):
                continue

            # Each choice of docks is a number whose digits are the choices for single pieces.
            choice = 0
            choices = 1
            while choice < choices:
                work += max(25, 3 * table[stack, COUNT])
                ways = 1
                possible = True
                for block in range(table[stack, BEGIN], table[stack, END]):
                    shape = blocks[block, 0]
                    for _ in range(blocks[block, 1]):
                        digit = choice // ways if choice else 0
                        options = take(state, kind[shape], group[shape], digit, rule)[1]
                        possible &= options > 0 and state[kind[shape]] >= 0
                        ways *= options if goal.every_dock and options else 1
                pieces = parents[parent, KEY] + table[stack, HASH]
                key = pieces + _dock_key(state, rule)
                for side in range(2 if possible else 0):
                    if side:
                        pool = closed
                        score = closed_score
                        mark = -1 if ends_sheet else 0
                        front = x + room if ends_sheet and closed != ALL_DONE else x + along
                    else:
                        pool = IN_STRIPE
                        score = open_score
                        front = x
                        # Only on one sheet is an open stripe sure to have as much room to grow.
                        mark = _mix(_mix(along * (sheet_width + 1) + across) + x + room)
                    if not (closes if side else goes_on) or score >= cutoff[pool]:
                        continue
                    if pool != ALL_DONE and not _is_new(seen, _mix(key + mark), front):
                        continue
                    work += 60 + len(state) // 16
                    slot, cutoff[pool] = admit(heap, tally, pool, score)
                    nodes[pool, slot, X] = front
                    nodes[pool, slot, STRIPE_LENGTH] = 0 if side else along
                    nodes[pool, slot, Y] = 0 if side else across
                    nodes[pool, slot, PACKED] = goal.area - to_cut + table[stack, AREA]
                    nodes[pool, slot, PRICE_OF_PIECES] = price_of_pieces + table[stack, PRICE]
                    nodes[pool, slot, KEY] = pieces
                    nodes[pool, slot, PARENT] = first_id + parent
                    nodes[pool, slot, MOVE] = table[stack, NUMBER]
                    nodes[pool, slot, DOCK_CHOICE] = choice
                    copy_state(state, pool_states[pool, slot])
                # Putting the pieces back is cheaper than copying the parent's state again.
                for block in range(table[stack, BEGIN], table[stack, END]):
                    shape = blocks[block, 0]
                    state[kind[shape]] += blocks[block, 1]
                    if rule.docks:
                        state[rule.kinds + group[shape]] += blocks[block, 1]
                for index in range(len(state) - 2 * rule.docks, len(state)):
                    state[index] = states[parent, index]
                choice += 1
                choices = max(choices, ways)
    return work
