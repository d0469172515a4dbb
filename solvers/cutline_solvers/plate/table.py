"""The best value of every sound rectangle, by Gilmore and Gomory's recursion.

    T(x, y) = max(the best item that fits, T(p, y) + T(x - p, y), T(x, q) + T(x, y - q))

The maximum is over all cuts p and q. Only the normal points, which are the sums of item sizes, need
a row or a column.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel
from cutline.stopping import Budget

from .problem import Ints, Placement, Problem, Rectangle

INCREASING = 1
"""A strip is *increasing* along an axis if it is worth more than every shorter strip."""
PRIME = 2
"""An increasing strip is *prime* if it is also worth more than any two that it can be cut into."""

BYTES_PER_CELL = 12
"""One cell takes this much memory while the table is filled."""
_SUMS_PER_CALL = 20_000_000
"""The kernel returns after this many sums, so that the clock and Ctrl-C are noticed."""
_SUMS_PER_STEP = 64
"""This many sums cost about as much as one cut that the search tries, and count as one step."""


class ValueTable(NamedTuple):
    """The table holds T by size. A size that is no normal point rounds down to one."""

    points: Ints
    """`points[axis, i]` is the i-th size along an axis, padded with a size beyond the plate."""
    floor: Ints
    """`floor[axis, size]` is the last point not above `size`."""
    value: Ints
    strips: NDArray[np.uint8]
    """`strips[axis, i, j]` is 0, INCREASING or PRIME."""


@kernel
def _fill_rows(
    table: ValueTable, primes: NDArray[np.uint16], prime_count: Ints, row: int, sums: int
) -> tuple[int, int]:
    """Fill rows from `row` on, until about `sums` sums are made; return the next row and the count.

    `T(x, y) = max(T(x-, y), T(x, y-), T(p, y) + T(x - p, y), T(x, q) + T(x, y - q))`, where x- is
    the point before x. The thinnest strip of a pattern is prime and at most half of the whole, so
    no other p or q is tried. `primes[p]` lists the columns in which row p is prime along x.
    """
    points, floor, value, strips = table
    rows, columns = value.shape
    split = np.zeros(columns, np.int64)
    across = np.zeros(columns, np.int64)
    made = 0
    while row < rows and made < sums:
        here = value[row]
        for j in range(columns):
            split[j] = value[row - 1, j]
        for p in range(1, floor[0, points[0, row] // 2] + 1):
            rest = floor[0, points[0, row] - points[0, p]]
            for k in range(prime_count[p]):
                j = primes[p, k]
                split[j] = max(split[j], value[p, j] + value[rest, j])
            made += prime_count[p] + 1
        found = 0
        for j in range(1, columns):
            y = points[1, j]
            best = here[j - 1]
            for k in range(found):
                q = across[k]
                if 2 * points[1, q] > y:
                    break
                best = max(best, here[q] + here[floor[1, y - points[1, q]]])
                made += 1
            here[j] = max(here[j], best, split[j])
            strips[0, row, j] = int(here[j] > value[row - 1, j]) + int(here[j] > split[j])
            strips[1, row, j] = int(here[j] > here[j - 1]) + int(here[j] > best)
            if here[j] > split[j]:
                primes[row, prime_count[row]] = j
                prime_count[row] += 1
            if here[j] > best:
                across[found] = j
                found += 1
        made += columns
        row += 1
    return row, made


def _blank(problem: Problem, xs: Ints, ys: Ints) -> ValueTable:
    """Make a table of zeros over the points `xs` and `ys`."""
    sizes = np.arange(max(problem.length, problem.width) + 1)
    points = np.full((2, max(len(xs), len(ys)) + 1), len(sizes))
    points[0, : len(xs)] = xs
    points[1, : len(ys)] = ys
    floor = np.stack([np.searchsorted(row, sizes, side="right") - 1 for row in (xs, ys)])
    shape = (len(xs), len(ys))
    return ValueTable(points, floor, np.zeros(shape, np.int64), np.zeros((2, *shape), np.uint8))


def _fill(table: ValueTable, budget: Budget | None) -> bool:
    """Fill the whole table. Return False if `budget` is spent first."""
    rows = len(table.value)
    primes = np.empty(table.value.shape, np.uint16)
    prime_count = np.zeros(rows, np.int64)
    row = 1
    while row < rows:
        if budget and budget.spent():
            return False
        row, sums = _fill_rows(table, primes, prime_count, row, _SUMS_PER_CALL)
        if budget:
            budget.steps += sums // _SUMS_PER_STEP
    return True


def exact_table(problem: Problem, xs: Ints, ys: Ints, budget: Budget | None) -> ValueTable | None:
    """Build the table over all normal points, or give up when `budget` is spent."""
    table = _blank(problem, xs, ys)
    cells = table.floor[0, problem.sizes[:, 0]], table.floor[1, problem.sizes[:, 1]]
    np.maximum.at(table.value, cells, problem.values)
    return table if _fill(table, budget) else None


def coarse_table(problem: Problem, xs: Ints, ys: Ints, count: int) -> ValueTable:
    """Build a table over about `count` points a side.

    Each of its values belongs to a real pattern. A better one may exist, so they are no upper
    bounds.
    """

    def thin(points: Ints, sizes: Ints) -> Ints:
        def spread(among: Ints) -> Ints:
            return among[np.linspace(0, len(among) - 1, count // 2).astype(np.int64)]

        return np.union1d(spread(points), spread(np.unique(sizes)))

    xs = thin(xs, problem.sizes[:, 0])
    ys = thin(ys, problem.sizes[:, 1])
    table = _blank(problem, xs, ys)
    # Rounding at every cut would waste much of a plate of small items, so start from whole blocks.
    for (length, width), worth in zip(problem.sizes, problem.values, strict=True):
        np.maximum(table.value, np.outer(xs // length * worth, ys // width), out=table.value)
    _fill(table, None)
    return table


def lay_out(problem: Problem, table: ValueTable, rectangle: Rectangle) -> Iterator[Placement]:
    """Recover a pattern that is worth the table's value for a sound `rectangle`."""
    points, floor, value, _ = table
    pending = [rectangle]
    while pending:
        x0, y0, x1, y1 = pending.pop()
        i = floor[0, x1 - x0]
        j = floor[1, y1 - y0]
        worth = value[i, j]
        if worth == 0:
            continue
        # Shrink to the smallest rectangle of that value, which keeps the waste in one piece.
        i = np.searchsorted(value[: i + 1, j], worth)
        j = np.searchsorted(value[i, : j + 1], worth)
        length = int(points[0, i])
        width = int(points[1, j])
        x1 = x0 + length
        y1 = y0 + width
        if problem.best_block(length, width)[1] >= worth:
            yield from problem.block((x0, y0, x1, y1))
            continue
        along = value[1:i, j] + value[floor[0, length - points[0, 1:i]], j]
        if along.max(initial=0) >= worth:
            x = x0 + int(points[0, 1 + along.argmax()])
            pending += [(x0, y0, x, y1), (x, y0, x1, y1)]
        else:
            across = value[i, 1:j] + value[i, floor[1, width - points[1, 1:j]]]
            y = y0 + int(points[1, 1 + across.argmax()])
            pending += [(x0, y0, x1, y), (x0, y, x1, y1)]
