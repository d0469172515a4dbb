"""The stacks that the beam search builds its stripes from."""

import heapq
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..encoding.docks import Ints, State
from ..encoding.layout import Instance

MIXED_PER_SHAPE = 2
"""This many stacks of mixed shapes are listed for each shape. Each slows every step."""
MIXED_AT_LEAST = 1500
"""However few the shapes, up to this many mixed stacks are listed."""
MIXED_AT_MOST = 4000
"""However many the shapes, no more mixed stacks than this are listed."""
TRIES_PER_STACK = 10
"""The listing gives up after this many tries for each stack that it may list."""
SMALL_JOB = 12
"""A job of up to this many pieces gets every stack in every order, as a proof needs."""
SMALL_JOB_STACKS = 20_000
"""Such a job may have this many mixed stacks."""

# A stack is a sequence of blocks, each a shape and how often it repeats.
_Blocks = tuple[tuple[int, int], ...]

LENGTH, WIDTH, AREA, BEGIN, END, KIND, COUNT, GROUP = range(8)
_TRIM_COST = 50
"""Stacks are ranked by their number of pieces, plus this times the share that is trimmed."""


class Stacks(NamedTuple):
    """`table` has a row for each stack, shortest first, whose blocks are `blocks[BEGIN:END]`.

    KIND, COUNT and GROUP repeat the first block's, for a quick refusal. `complete` says that no
    stack is missing which an optimal plan could need.
    """

    table: Ints
    blocks: Ints
    complete: bool


def list_stacks(instance: Instance, state: State, fourth_cut: bool) -> Stacks:
    """Every stack of one shape, and as many mixed ones as the search can afford."""
    length = instance.length.tolist()
    width = instance.width.tolist()
    kind = instance.kind.tolist()
    left = state[: instance.rule.kinds].tolist()
    shapes = [shape for shape in range(len(kind)) if left[kind[shape]]]
    stacks: list[_Blocks] = [
        ((shape, count),)
        for shape in shapes
        for count in range(1, min(left[kind[shape]], instance.sheet_length // length[shape]) + 1)
    ]
    small = sum(left) <= SMALL_JOB
    usual = min(max(MIXED_PER_SHAPE * len(shapes), MIXED_AT_LEAST), MIXED_AT_MOST)
    allowed = SMALL_JOB_STACKS if small else usual
    ordered = small and instance.rule.docks > 0
    mixed = _mixed_stacks(instance, left, shapes, fourth_cut, ordered)
    tried = islice(mixed, TRIES_PER_STACK * allowed)
    stacks += islice(filter(None, tried), allowed)
    complete = next(mixed, None) is None and (ordered or not instance.rule.docks)

    rows = []
    begin = 0
    for blocks in stacks:
        first, repeats = blocks[0]
        rows.append(
            (
                sum(length[shape] * count for shape, count in blocks),
                max(width[shape] for shape, _ in blocks),
                sum(length[shape] * width[shape] * count for shape, count in blocks),
                begin,
                begin := begin + len(blocks),
                kind[first],
                repeats,
                instance.group[first],
            )
        )
    table = np.array(rows, np.int64)
    return Stacks(
        table[np.argsort(table[:, LENGTH], kind="stable")],
        np.array([block for blocks in stacks for block in blocks], np.int64),
        complete,
    )


def _mixed_stacks(
    instance: Instance, left: list[int], shapes: list[int], fourth_cut: bool, ordered: bool
) -> Iterator[_Blocks]:
    """Stacks of two or more shapes: those with few pieces and little to trim come first.

    Shapes are ranked widest first. A stack leads to two others: one with another piece, and one
    whose last piece is of the next rank. Unless `ordered`, ranks never fall within a stack.
    A try that gives nothing yields an empty stack, so that the caller can bound the effort.
    """
    length = instance.length.tolist()
    width = instance.width.tolist()
    kind = instance.kind.tolist()
    ranked = sorted(shapes, key=lambda shape: -width[shape])
    # Entries are (cost, the stack without its last piece, that piece's rank).
    queue: list[tuple[float, _Blocks, int]] = []

    def push(below: _Blocks, rank: int) -> None:
        if rank == len(ranked):
            return
        wide = width[below[0][0]]
        narrow = width[ranked[rank]]
        if fourth_cut or wide == narrow:
            # One more piece is reckoned as bad as trimming off 2% of the width.
            cost = sum(count for _, count in below) + _TRIM_COST * abs(wide - narrow) / wide
            heapq.heappush(queue, (cost, below, rank))

    widest: dict[int, int] = {}
    for rank, shape in enumerate(ranked):
        widest.setdefault(width[shape], 0 if fourth_cut else rank)
        push(((shape, 1),), widest[width[shape]] if ordered else rank)
    while queue:
        _, below, rank = heapq.heappop(queue)
        push(below, rank + 1)
        shape = ranked[rank]
        last, repeats = below[-1]
        blocks = (*below[:-1], (last, repeats + 1)) if last == shape else (*below, (shape, 1))
        used = sum(count for other, count in blocks if kind[other] == kind[shape])
        stacked = sum(length[other] * count for other, count in blocks)
        possible = used <= left[kind[shape]] and stacked <= instance.sheet_length
        if possible:
            push(blocks, widest[width[shape]] if ordered else rank)
        yield blocks if possible and len(blocks) > 1 else ()
