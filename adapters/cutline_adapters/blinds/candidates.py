"""The blinds that could lie in a shelf, and the 0-1 knapsack table that bounds their worth.

The knapsack's capacity is the fabric's width. It ignores flaws, so it gives an upper bound.
"""

from typing import NamedTuple

import numpy as np

from cutline import Floats, Ints
from cutline.jit import kernel


class Candidates(NamedTuple):
    """One entry for each blind that could lie in a shelf, in each orientation, shortest first.

    An order has as many entries as could lie side by side.
    """

    order: Ints
    """The index of each entry's order."""
    length: Ints
    """Each entry's size along the roll."""
    width: Ints
    repeated: Ints
    """This is 1 where the next entry is a copy of this one, and else 0."""
    steps: Ints
    """The width in coarse steps, rounded down so that no shelf is ruled out by rounding."""
    fabric_steps: int
    """The fabric's width in those steps."""
    fabric_width: int
    most_blinds: int


def candidates_of(
    orientations: Ints, wanted: Ints, fabric_width: int, most_blinds: int, steps: int
) -> Candidates:
    """List the candidates for the orders that are `wanted`.

    `orientations` has a row (order, length, width) for each way in which a blind can lie.
    """
    orientations = orientations[np.lexsort((orientations[:, 2], orientations[:, 1]))]
    copies = np.minimum(
        wanted[orientations[:, 0]], np.minimum(fabric_width // orientations[:, 2], most_blinds)
    )
    orientation = np.repeat(np.arange(len(orientations)), copies)
    order, length, width = (orientations[orientation, column] for column in range(3))
    repeated = (orientation == np.append(orientation[1:], -1)).astype(np.int64)
    steps = min(steps, fabric_width)
    coarse = width * steps // fabric_width
    return Candidates(order, length, width, repeated, coarse, steps, fabric_width, most_blinds)


def knapsack_table(candidates: Candidates, prices: Floats) -> Floats:
    """Return F, where F[n, s] is the most that the first n entries are worth within s steps."""
    table = np.zeros((len(candidates.order) + 1, candidates.fabric_steps + 1))
    fill_table(candidates.steps, prices[candidates.order], table)
    return table


@kernel
def fill_table(steps: Ints, prices: Floats, table: Floats) -> None:
    """F(n + 1, s) = max(F(n, s), price_n + F(n, s - steps_n)), from the zeros in row 0."""
    for entry in range(len(steps)):
        before = table[entry]
        after = table[entry + 1]
        price = prices[entry]
        # Unsigned indices need no wrap-around check, so the loops vectorise.
        own = np.uint64(steps[entry])
        for room in range(own):
            after[room] = before[room]
        for rest in range(np.uint64(len(after)) - own):
            without = before[own + rest]
            with_it = price + before[rest]
            after[own + rest] = with_it if with_it > without else without
