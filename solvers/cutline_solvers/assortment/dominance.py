"""Find the large sizes that another can replace at no cost."""

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel

from .patterns import Integers, Reals
from .productions import Table


def undominated(costs: Reals) -> Integers:
    """The rows that no other row matches or beats in every column. Of equals, the first."""
    # In this order a row can only be dominated by one before it.
    order = np.lexsort(costs.T[::-1])
    return np.sort(order[_survivors(costs[order])])


@kernel
def _survivors(costs: Reals) -> NDArray[np.bool_]:
    """keep[j] = no k < j has keep[k] and costs[k] <= costs[j] throughout."""
    rows, columns = costs.shape
    keep = np.ones(rows, np.bool_)
    kept = np.empty(rows, np.int64)
    count = 0
    for row in range(rows):
        for position in range(count - 1, -1, -1):
            other = kept[position]
            column = 0
            while column < columns and costs[other, column] <= costs[row, column]:
                column += 1
            if column == columns:
                keep[row] = False
                break
        if keep[row]:
            kept[count] = row
            count += 1
    return keep


def irreplaceable(table: Table, smalls: int, low: float, high: float) -> NDArray[np.bool_]:
    """Mark the productions still needed when only thresholds from `low` to `high` matter.

    A large size goes if another offers each of its productions for no more material and no more
    excess at either end of the interval, with a loss that ends no later inside it.
    """
    sizes, row = np.unique(table.large, return_inverse=True)
    offers = np.full((len(sizes), smalls, 4), np.inf)
    offers[row, table.small] = np.column_stack(
        [table.material, table.excess(low), table.excess(high), table.loss.clip(low, high)]
    )
    keep = np.zeros(len(sizes), np.bool_)
    keep[undominated(offers.reshape(len(sizes), -1))] = True
    return keep[row]
