"""The orders that the stock cannot yield just now, and that should therefore wait for a stacker.

The schedule assumes that the stock is the same all along. A rack that is begun in a bad stretch,
however, holds its stacker until the stock recovers, while something else could have run there.
"""

from collections.abc import Mapping

import numpy as np

from cutline.orders.demand import Demand
from cutline.orders.yields import Yields

_PIECES_AT_THE_LIMIT = 2
"""An order is judged on enough recent stock to give this many pieces at the `least_yield`."""


def stalled(
    demand: Demand, yields: Yields, flawless: Yields, done: Mapping[int, float], least_yield: float
) -> list[int]:
    """The orders whose recent yield is under the share `least_yield` of that of flawless stock.

    An order with a due point is left out if it can be on time, but could not afford to wait.

    Args:
        demand: The order book.
        yields: The yields of the sample.
        flawless: The yields of one block without a defect.
        done: For each order to judge, how soon the schedule could complete it.
        least_yield: The setting of that name.
    """
    orders = np.array(list(done), dtype=int)
    block = yields.block_length / demand.window
    limits = least_yield * flawless.alone(orders)[orders]
    found = []
    for order, shares, limit in zip(done, yields.alone_by_block(orders), limits, strict=True):
        if not limit:
            continue
        piece = demand.size[order] * demand.least[order]
        latest = shares[-int(np.ceil(_PIECES_AT_THE_LIMIT * piece / (limit * block))) :]
        # It can afford to wait if its deadline allows for a second bad stretch as long as
        # `latest`, and then for twice the stock that the schedule expects.
        hard_pressed = (
            done[order] <= demand.deadlines[order] <= 2 * done[order] + block * len(latest)
        )
        if latest.mean() < limit and not (demand.promised[order] and hard_pressed):
            found.append(order)
    return found
