"""Branch and bound over plans that must respect quantities and a limit on cuts.

A node is a partial plan. Its last run of abutting configurations may still slide, so it ends
anywhere from LOW to HIGH; a scrap cut therefore never has to be tried at every length.

The search goes depth first. It drops a node if an earlier one made the same quantities and is no
worse. Quantities are compared by 64-bit sums of random keys (Zobrist hashing), so a proof could err
only if two such sums collide.
"""

from typing import NamedTuple

import numpy as np

from cutline.jit import inner, kernel
from cutline.model import Floats, Ints
from cutline.planners.moves import Moves

PARENT, MOVE, LOW, HIGH, CUTS, JOINED, KEY, CHAIN = range(8)
"""The columns of a node. JOINED says that it abuts its parent; CHAIN links its hash bucket."""
_CHAIN_DEPTH = 24
"""The most earlier nodes of a hash bucket with which a new node is compared."""
_MOVES_PER_NODE = 64
"""Trying this many moves counts against the budget like keeping one node."""


class Task(NamedTuple):
    """The data of one window's search.

    Bound b of a node is its worth + charges[b] . (quantities left) + ahead[b] at its end.
    """

    product: Ints
    amount: Ints
    strides: Ints
    """The length of each configuration, with the kerf."""
    prices: Floats
    wanted: Ints
    keys: Ints
    """A random number for each product that may run out, else 0; their sum names a state."""
    stop: Floats
    stop_later: Floats
    """The best of `stop` from each position on."""
    charges: Floats
    ahead: Floats
    """V by bound, cuts left and position. Without a limit on cuts there is one layer."""
    ahead_later: Floats
    min_cut: int
    cuts: int
    """Cuts left once the first edge is made, or 0 without a limit."""
    first_gap: int
    """The cuts that a configuration takes after an opening scrap cut."""
    slack: float


@inner
def _best_stop(task: Task, low: int, high: int) -> tuple[float, int, bool]:
    """The best way to end a plan: its worth, where it ends, and whether by sliding alone."""
    stop = task.stop
    best = -np.inf
    end = low
    for x in range(low, min(high + 1, low + task.min_cut)):
        if stop[x] > best:
            best = stop[x]
            end = x
    x = low + task.min_cut
    if x < len(stop) and task.stop_later[x] > best:
        best = task.stop_later[x]
        end = x
        while stop[end] < best:
            end += 1
    return best, end, end < low + task.min_cut


@inner
def _dominated(nodes: Ints, worths: Floats, heads: Ints, new: int, slides: bool) -> bool:
    """Whether an earlier node is in the same state, no worse; if not, remember this one."""
    state = nodes[new, KEY] + 7919 * nodes[new, CUTS] + (0 if slides else 104729 * nodes[new, LOW])
    bucket = (state ^ (state >> 29)) & (len(heads) - 1)
    other = heads[bucket]
    depth = 0
    while other and depth < _CHAIN_DEPTH:
        same = nodes[other, KEY] == nodes[new, KEY] and nodes[other, CUTS] == nodes[new, CUTS]
        covers = nodes[other, LOW] <= nodes[new, LOW] and (
            slides or nodes[other, HIGH] >= nodes[new, HIGH]
        )
        if same and covers and worths[other] >= worths[new]:
            return True
        other = nodes[other, CHAIN]
        depth = depth + 1
    nodes[new, CHAIN] = heads[bucket]
    heads[bucket] = new
    return False


@inner
def _take(moves: Moves, move: int, product: Ints, amount: Ints, left: Ints, taken: Ints) -> int:
    """Take the move's pieces that are still wanted out of `left`, and list them."""
    starts, pieces = moves.pieces
    count = 0
    for at in range(starts[move], starts[move + 1]):
        if pieces[at] >= 0 and left[product[pieces[at]]] >= amount[pieces[at]]:
            taken[count] = pieces[at]
            left[product[pieces[at]]] -= amount[pieces[at]]
            count += 1
    return count


@inner
def _order(stack: Ints, low: int, high: int, ranks: Floats) -> None:
    """Shell-sort `stack[low:high]` by rising rank, so that the best is taken next."""
    gap = (high - low) // 2
    while gap:
        for index in range(low + gap, high):
            node = stack[index]
            place = index
            while place >= low + gap and ranks[stack[place - gap]] > ranks[node]:
                stack[place] = stack[place - gap]
                place -= gap
            stack[place] = node
        gap = 1 if gap == 2 else gap * 5 // 11


@kernel
def search(task: Task, moves: Moves, best: float, budget: int) -> tuple[Ints, int, float, bool]:
    """Search depth first, with the best bound first, for a plan worth more than `best`.

    Returns the nodes, the last node of the best plan (-1 if none was better), its worth, and
    whether the search was finished within `budget`.
    """
    product = task.product
    prices = task.prices
    keys = task.keys
    charges = task.charges
    ahead = task.ahead
    ahead_later = task.ahead_later
    strides = task.strides
    amount = task.amount
    first = moves.first
    last = moves.last
    configuration = moves.configuration
    limited = ahead.shape[1] > 1
    slides = task.min_cut == 1 and not limited
    room = budget + 2 * len(configuration) + 2
    nodes = np.empty((room, 8), np.int64)
    stack = np.empty(room, np.int64)
    worths = np.empty(room)
    bounds = np.empty(room)
    ranks = np.empty(room)
    heads = np.zeros(1 << int(np.log2(room)), np.int64)
    left = task.wanted.copy()
    taken = np.empty(len(moves.pieces.items) + 1, np.int64)
    spare = np.empty(len(charges))
    for column in range(8):
        nodes[0, column] = 0
    nodes[0, CUTS] = task.cuts
    worths[0] = 0.0
    bounds[0] = np.inf
    stack[0] = 0
    count = 1
    top = 1
    tried = 0
    winner = -1
    while top:
        top -= 1
        node = stack[top]
        if bounds[node] <= best + task.slack:
            continue
        low = nodes[node, LOW]
        high = nodes[node, HIGH]
        worth = worths[node]
        if worth + task.stop_later[low] > best + task.slack:
            ended = worth + _best_stop(task, low, high)[0]
            if ended > best + task.slack:
                best = ended
                winner = node
        if count + tried // _MOVES_PER_NODE > budget:
            return nodes, winner, best, False
        _recount(task, moves, nodes, node, left, taken, spare)
        siblings = top
        tried = tried + len(configuration)
        for move in range(len(configuration)):
            if last[move] < low:
                continue
            pieces = _take(moves, move, product, amount, left, taken)
            gain = 0.0
            key = nodes[node, KEY]
            for index in range(pieces):
                own = product[taken[index]]
                much = amount[taken[index]]
                gain = gain + prices[own] * much
                key = key + keys[own] * much
                left[own] += much
            for joined in range(2 if pieces else 0):
                start = max(first[move], low if joined else low + task.min_cut)
                latest = min(last[move], high) if joined else last[move]
                cost = 1 if joined else 2 if node else task.first_gap
                cuts = nodes[node, CUTS] - cost if limited else 0
                if start > latest or cuts < 0:
                    continue
                end = start + strides[configuration[move]]
                bound = np.inf
                for b in range(len(charges)):
                    rest = ahead[b, cuts, end] if start == latest else ahead_later[b, cuts, end]
                    for index in range(pieces):
                        rest -= charges[b, product[taken[index]]] * amount[taken[index]]
                    bound = min(bound, worth + gain + spare[b] + rest)
                if bound <= best + task.slack:
                    continue
                nodes[count, PARENT] = node
                nodes[count, MOVE] = move
                nodes[count, KEY] = key
                nodes[count, LOW] = end
                nodes[count, HIGH] = end + latest - start
                nodes[count, CUTS] = cuts
                nodes[count, JOINED] = joined
                worths[count] = worth + gain
                bounds[count] = bound
                if not _dominated(nodes, worths, heads, count, slides):
                    # Of equal bounds, the earliest start goes first.
                    ranks[count] = bound - 16 * task.slack * start
                    stack[top] = count
                    count += 1
                    top = top + 1
        _order(stack, siblings, top, ranks)
    return nodes, winner, best, True


@inner
def _recount(
    task: Task, moves: Moves, nodes: Ints, node: int, left: Ints, taken: Ints, spare: Floats
) -> None:
    """The quantities left after `node`, and each bound's charge for them."""
    for index in range(len(left)):
        left[index] = task.wanted[index]
    while node:
        _take(moves, nodes[node, MOVE], task.product, task.amount, left, taken)
        node = nodes[node, PARENT]
    for b in range(len(spare)):
        spare[b] = 0.0
        for index in range(len(left)):
            spare[b] += task.charges[b, index] * left[index]


def unwind(task: Task, moves: Moves, nodes: Ints, node: int) -> tuple[list[tuple[int, int]], int]:
    """The (start, move) pairs of the plan whose last node is `node`, and where it ends."""
    _, end, slid = _best_stop(task, nodes[node, LOW], nodes[node, HIGH])
    x = end if slid else nodes[node, LOW]
    path = []
    while node:
        move = nodes[node, MOVE]
        parent = nodes[node, PARENT]
        x -= task.strides[moves.configuration[move]]
        path.append((int(x), int(move)))
        x = x if nodes[node, JOINED] else nodes[parent, LOW]
        node = parent
    return path[::-1], end
