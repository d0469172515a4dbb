"""Pareto dominance: find the large sizes that another size can replace at no cost."""

import numpy as np
from numpy.typing import NDArray

from cutline.jit import kernel

from .patterns import Integers, Reals
from .productions import ProductionTable


def undominated(costs: Reals) -> Integers:
    """List the rows that no other row matches or beats in every column.

    Of rows that are equal, the first is listed.
    """
    # In this order a row can only be dominated by one before it.
    order = np.lexsort(costs.T[::-1])
    return np.sort(order[_survivors(costs[order])])


@kernel
def _survivors(costs: Reals) -> NDArray[np.bool_]:
    """Mark the rows that no earlier row dominates.

    keep[j] = no k < j has keep[k] and costs[k] <= costs[j] in every column
    """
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


def undominated_productions(
    table: ProductionTable, smalls: int, low: float, high: float
) -> NDArray[np.bool_]:
    """Mark the productions still needed when only thresholds from `low` to `high` matter.

    A large size is dropped if another one can replace each of its productions. The replacement must
    need no more material, have no more excess at either end of the interval, and have no greater
    loss once both losses are clipped to the interval.
    """
    sizes, row = np.unique(table.large, return_inverse=True)
    offers = np.full((len(sizes), smalls, 4), np.inf)
    offers[row, table.small] = np.column_stack(
        [table.material, table.excess(low), table.excess(high), table.loss.clip(low, high)]
    )
    keep = np.zeros(len(sizes), np.bool_)
    keep[undominated(offers.reshape(len(sizes), -1))] = True
    return keep[row]
