"""What is still ordered at one decision, by when, and what it costs to miss it."""

from typing import Self

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from cutline.engine.scene import Scene
from cutline.model import UNLIMITED, Floats, Ints, Problem

Mask = NDArray[np.bool_]

_PRIORITY_RATIO = 100.0
"""A priority costs this many times as much to miss as the one below it."""
_ALL_RATIOS = 1e6
"""The limit on all those ratios multiplied together. The solver cannot resolve a wider range."""


@frozen(eq=False)
class Demand:
    """The order book in the units of this package. Arrays follow the problem's products.

    Attributes:
        window: The unit of length, in cells.
        size: The amount of one piece. For a product of any length, the amount of one cell of it.
        least: The least that one cut makes of each product: one piece, or its shortest length.
        top_worth: The worth, in the job's own terms, of an amount of 1 at a price of 1.
        worth: The price that the job's objective gives each product.
        orders: The products with a target that is not met yet.
        fillers: The products that are wanted in any number.
        firm: The orders whose target must be met. The other targets are only caps.
        left: The amount that each order still needs.
        penalty: The cost of each unit that an order is short. For a cap, this equals `worth`.
        deadlines: By when each order is to be complete. It is infinite without a deadline.
        promised: The orders whose deadline is a due point or the end of the stock. The other
            deadlines only set a pace.
        supply: The stock that is left. It is infinite where that is unknown.
    """

    window: int
    size: Floats
    least: Ints
    top_worth: float
    worth: Floats
    orders: Mask
    fillers: Mask
    firm: Mask
    left: Floats
    penalty: Floats
    deadlines: Floats
    promised: Mask
    supply: float

    @classmethod
    def of(cls, scene: Scene, shortage_cost: float) -> Self:
        problem = scene.problem
        book = scene.orders
        window = window_length(scene)
        size = np.array([product.area for product in problem.products]) / (problem.width * window)
        fillers = book.left > UNLIMITED // 2
        orders = (book.left > 0) & ~fillers
        worth = scene.worth / size * (book.left > 0)
        top_worth = float(worth.max()) or 1.0
        worth = worth / top_worth
        # On endless stock even a cap will be met in the end, so only its cost in stock matters.
        firm = orders & (book.firm | (scene.supply is None))
        priorities = np.array([product.priority for product in problem.products])
        penalty = np.where(firm, shortage_cost * _weights(priorities, worth, firm), worth)
        return cls(
            window=window,
            size=size,
            least=np.array([product.min_length or 1 for product in problem.products]),
            top_worth=top_worth,
            worth=worth,
            orders=orders,
            fillers=fillers,
            firm=firm,
            left=book.left * size * orders,
            penalty=penalty * orders,
            deadlines=book.deadlines / window,
            promised=firm & (np.isfinite(book.dues) | (scene.supply is not None)),
            supply=np.inf if scene.supply is None else scene.supply / window,
        )


def window_length(scene: Scene) -> int:
    """The look-ahead in cells or, where each stock is wholly visible, their recent mean length."""
    if scene.problem.rules.look_ahead is not None:
        return scene.problem.rules.look_ahead
    return max(1, sum(stock.length for stock in scene.history) // len(scene.history))


def shortest_cuts(problem: Problem) -> Floats:
    """By product, the length of the shortest configuration that holds it."""
    shortest: dict[int, int] = {}
    for each in sorted(problem.configurations or (), key=lambda each: -each.length):
        shortest |= {piece.product: each.length for slot in each.slots for piece in slot}
    return np.array([shortest.get(index, np.inf) for index in range(len(problem.products))])


def _weights(priorities: Floats, worth: Floats, firm: Mask) -> Floats:
    """The factor on each order's shortage cost, from 1 up.

    It rises with priority, and within a priority with worth. So the cheapest order goes short.
    """
    levels = np.unique(priorities[firm]).tolist()
    ratio = min(_PRIORITY_RATIO, _ALL_RATIOS ** (1 / max(1, len(levels))))
    weights = np.ones(len(worth))
    for rank, level in enumerate(levels):
        members = firm & (priorities == level)
        relative = worth[members] / (worth[members].max() or 1.0)
        relative = np.maximum(relative, ratio**-0.5)
        weights[members] = ratio**rank * relative / relative.min()
    return weights
