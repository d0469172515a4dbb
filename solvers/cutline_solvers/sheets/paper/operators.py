"""Recombination and mutation of orders of genes (section 6 of the paper).

They draw from Numba's generator, of which each thread has its own.
"""

import numpy as np

from cutline.jit import kernel

from ..encoding.docks import Ints


@kernel
def seed_thread(seed: int) -> None:
    np.random.seed(seed)


@kernel
def random_below(count: int) -> int:
    """A random whole number from 0 to `count` - 1."""
    return int(np.random.random() * count)


@kernel
def _crossover_point(order: Ints, shape: Ints, grouped: bool) -> int:
    while True:
        point = random_below(len(order) + 1)
        inside = 0 < point < len(order)
        if not (grouped and inside and shape[order[point - 1]] == shape[order[point]]):
            return point


@kernel
def order_crossover(first: Ints, second: Ints, shape: Ints, grouped: bool, child: Ints) -> None:
    """OX3: keep a region of `first` in place, and fill up in the order of `second`.

    With `grouped` it is GOX, whose region never splits a sequence of one shape.
    """
    one = _crossover_point(first, shape, grouped)
    other = _crossover_point(first, shape, grouped)
    begin = min(one, other)
    end = max(one, other)
    kept = np.zeros(len(first), np.int64)
    for at in range(begin, end):
        child[at] = first[at]
        kept[first[at]] = 1
    at = 0
    for gene in second:
        if not kept[gene]:
            if at == begin:
                at = end
            child[at] = gene
            at += 1


@kernel
def reciprocal_exchange(order: Ints) -> None:
    """RX: swap two genes."""
    one = random_below(len(order))
    other = random_below(len(order))
    order[one], order[other] = order[other], order[one]


@kernel
def block_exchange(order: Ints) -> None:
    """BX: swap two blocks of ceil(2^R) genes, with R uniform in (0, floor(log2(n / 2))]."""
    if len(order) < 2:
        return
    exponent = (1.0 - np.random.random()) * np.floor(np.log2(len(order) / 2))
    size = int(np.ceil(2.0**exponent))
    one = random_below(len(order) - 2 * size + 1)
    other = random_below(len(order) - 2 * size + 1)
    one, other = min(one, other), max(one, other) + size
    for step in range(size):
        order[one + step], order[other + step] = order[other + step], order[one + step]


@kernel
def grouping_mutation(order: Ints, shape: Ints) -> None:
    """GM: draw genes of one shape together around a random position."""
    centre = random_below(len(order))
    chance = np.random.random()
    for step in range(-1, 2, 2):
        beside = centre + step
        for at in range(beside, len(order) if step > 0 else -1, step):
            if shape[order[at]] == shape[order[centre]] and np.random.random() < chance:
                order[at], order[beside] = order[beside], order[at]
                beside += step
