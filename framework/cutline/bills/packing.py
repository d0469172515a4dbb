"""Bin packing by guided local search: pieces that are hard to place grow dearer until they fit.

The pieces that are in no bin form the *pool*. In a move, one bin takes the dearest set that fits
from its own pieces and the pool, which is a small knapsack problem. After each sweep over the bins,
the prices in the pool rise a little, and all prices fade toward their base. So awkward pieces find
a bin and push out easy ones. The last two bins stay empty, which keeps the pool large enough to
choose from. The search ends when the pool fits into them.
"""

import numpy as np

from cutline.jit import inner, kernel
from cutline.model import Floats, Ints

POOL = -1
"""The bin of a piece that is in none."""
SPARE_BINS = 2
"""The bins at the end, which are filled last."""

RISE = 0.002
"""The largest share by which a price rises after a sweep. Large rises leave bins half full."""
FADE = 0.01
"""The share of its distance from the base price that a price loses after each sweep."""

_FROM_POOL = 12
"""The most pieces of the pool that one bin chooses from."""
_NODES = 400
"""The limit on the branch and bound for one bin."""
_NODES_PER_STEP = 100
"""This many nodes count as one step of the budget."""
_NODES_PER_PIECE = 4
"""Offering a piece to a bin counts as this many nodes."""
_STRICTLY_MORE = 1 + 1e-12
"""A set must be worth this multiple of the last, so that rounding never counts as progress."""


@inner
def _dearest_set(
    pieces: Ints, sizes: Ints, prices: Floats, room: int, most: int, to_beat: float, work: Ints
) -> tuple[int, int]:
    """Branch and bound over `pieces`, which fall in price per size.

    It looks for up to `most` of them that fit into `room` and are worth more than `to_beat`.
    Returns how many the best such set has, or 0, and the nodes taken. The set is in `work[0]`.
    """
    path = work[1]
    found = 0
    depth = 0
    place = 0
    worth = 0.0
    for node in range(_NODES + len(pieces)):
        while place < len(pieces) and sizes[pieces[place]] > room:
            place += 1
        promising = place < len(pieces) and depth < most
        if promising and worth + room * prices[pieces[place]] / sizes[pieces[place]] > to_beat:
            path[depth] = place
            depth += 1
            room -= sizes[pieces[place]]
            worth += prices[pieces[place]]
            if worth > to_beat:
                found = depth
                to_beat = worth * _STRICTLY_MORE
                for each in range(depth):
                    work[0, each] = pieces[path[each]]
        elif depth:
            depth -= 1
            place = path[depth]
            room += sizes[pieces[place]]
            worth -= prices[pieces[place]]
        else:
            return found, node
        place += 1
    return found, _NODES + len(pieces)


@inner
def _sort_by_rate(pieces: Ints, sizes: Ints, prices: Floats) -> None:
    """Insertion sort, by falling price per size."""
    for end in range(1, len(pieces)):
        piece = pieces[end]
        place = end
        rate = prices[piece] / sizes[piece]
        while place and prices[pieces[place - 1]] < rate * sizes[pieces[place - 1]]:
            pieces[place] = pieces[place - 1]
            place -= 1
        pieces[place] = piece


@inner
def _fill_spare_bins(
    pool: Ints, sizes: Ints, lengths: Floats, bins: Ints, rooms: Ints, most: int, work: Ints
) -> tuple[bool, int]:
    """Put the whole pool into the last two bins. Returns whether it fits, and the nodes taken."""
    size = 0
    for piece in pool:
        size += sizes[piece]
    if size > rooms[-1] + rooms[-2]:
        return False, 0
    rest = size - rooms[-1]
    taken, nodes = _dearest_set(pool, sizes, lengths, rooms[-2], most, max(0.0, rest - 0.5), work)
    if (rest > 0 and not taken) or len(pool) - taken > most:
        return False, nodes
    for piece in pool:
        bins[piece] = len(rooms) - 1
    for each in range(taken):
        bins[work[0, each]] = len(rooms) - 2
    return True, nodes


@kernel
def pack(
    sizes: Ints,
    base: Floats,
    prices: Floats,
    bins: Ints,
    rooms: Ints,
    most: int,
    steps: int,
    seed: int,
) -> int:
    """Move pieces until all are in bins or about `steps` are taken. Returns the steps taken.

    Args:
        sizes: The size of each piece.
        base: The price of each piece, before the search has raised it.
        prices: The current prices. They are updated, so that a later call can go on.
        bins: Each piece's bin, or `POOL`. They are updated too. The spare bins must be empty.
        rooms: The size of each bin. There must be more than the spare ones.
        most: The most pieces in one bin.
        steps: The work allowed.
        seed: The seed for the order of the bins and for the rises.
    """
    np.random.seed(seed)
    total = len(sizes)
    in_use = len(rooms) - SPARE_BINS
    # Each bin's pieces are a linked list.
    first = np.full(len(rooms), -1)
    following = np.full(total, -1)
    pool = np.full(total, -1)
    lengths = np.full(total, 0.0)
    pooled = 0
    for piece in range(total):
        lengths[piece] = sizes[piece]
        if bins[piece] == POOL:
            pool[pooled] = piece
            pooled += 1
        else:
            following[piece] = first[bins[piece]]
            first[bins[piece]] = piece
    offered = np.full(total, -1)
    work = np.full((2, total), 0)
    nodes = 0
    changed = True
    while nodes < steps * _NODES_PER_STEP:
        for _ in range(in_use):
            if changed:
                done, spent = _fill_spare_bins(
                    pool[:pooled], sizes, lengths, bins, rooms, most, work
                )
                nodes += spent + pooled
                if done:
                    return nodes // _NODES_PER_STEP
            chosen = int(np.random.random() * in_use)
            count = 0
            held = 0.0
            piece = first[chosen]
            while piece >= 0:
                offered[count] = piece
                count += 1
                held += prices[piece]
                piece = following[piece]
            for _ in range(min(pooled, _FROM_POOL)):
                drawn = int(np.random.random() * pooled)
                offered[count] = pool[drawn]
                count += 1
                pooled -= 1
                pool[drawn] = pool[pooled]
            own = offered[:count]
            _sort_by_rate(own, sizes, prices)
            taken, spent = _dearest_set(
                own, sizes, prices, rooms[chosen], most, held * _STRICTLY_MORE, work
            )
            nodes += spent + _NODES_PER_PIECE * count
            changed = taken > 0
            if changed:
                for piece in own:
                    bins[piece] = POOL
                for each in range(taken):
                    bins[work[0, each]] = chosen
            first[chosen] = -1
            for piece in own:
                if bins[piece] == POOL:
                    pool[pooled] = piece
                    pooled += 1
                else:
                    following[piece] = first[chosen]
                    first[chosen] = piece
        for piece in range(total):
            prices[piece] -= FADE * (prices[piece] - base[piece])
        for piece in pool[:pooled]:
            prices[piece] *= 1 + RISE * np.random.random()
    return nodes // _NODES_PER_STEP
