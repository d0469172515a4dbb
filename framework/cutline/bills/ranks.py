"""What is still ordered, as needs, and which shortfall matters most."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from cutline.bills.model import LAST, Kind, Needs, Programme
from cutline.engine.scene import Scene
from cutline.model import UNLIMITED, Floats, Ints

_LEAST_WORTH = 1e-3
"""An order without a value still counts, at this share of the highest worth per area."""
_RATIO = 100.0
"""Where all ranks are added into one sum, each weighs this multiple of the next lower."""
_ALL_RATIOS = 1e7
"""The most that the highest rank may outweigh the lowest, which keeps the solver accurate."""
_CLEARLY_MORE = 10.0
"""Per area, the lightest need of a rank weighs this multiple of the heaviest of the next."""
_OVERDUE, _LATE, _SHORT = range(3)
"""Within one priority, these are the kinds of shortfall from the least to the most serious."""


class Ranks(NamedTuple):
    """What is left of a bill at one moment, with its needs ranked by priority and due point.

    Attributes:
        wanted: By product, the pieces that may still be made.
        needs: One for each order, and another for each due point.
        rank: By need. Higher ranks are met first, and rank 0 competes with the fillers by worth.
        fillers: By product, whether it is wanted in any number.
        worth: By product, with 1 for a `unit` of the product that is worth most per area.
        area: By product, the area of a piece in `unit`s.
        unit: The area of a usual stock, in square cells.
    """

    wanted: Ints
    needs: Needs
    rank: Ints
    fillers: NDArray[np.bool_]
    worth: Floats
    area: Floats
    unit: float

    @classmethod
    def of(cls, scene: Scene, dues: Mapping[int, int], unit: float) -> Self:
        """Rank the open orders of `scene`.

        `dues` gives, by product, the last stage that is in time. It is below 0 if that is past.
        """
        products = scene.problem.products
        wanted = scene.wanted
        fillers = wanted > UNLIMITED // 2
        rows: list[tuple[int, int, tuple[int, int] | None]] = []
        for index in np.flatnonzero((wanted > 0) & ~fillers).tolist():
            priority = products[index].priority
            rows.append((index, LAST, (priority, _SHORT) if scene.orders.firm[index] else None))
            if (due := dues.get(index)) is not None:
                rows.append((index, max(0, due), (priority, _LATE if due >= 0 else _OVERDUE)))
        ranks = {key: n for n, key in enumerate(sorted({row[2] for row in rows if row[2]}), 1)}
        product = np.array([row[0] for row in rows], dtype=np.int64)
        needs = Needs(product, wanted[product], np.array([row[1] for row in rows], dtype=np.int64))
        area = np.array([each.area for each in products]) / unit
        worth = scene.worth * (wanted > 0)
        worth = worth / ((worth / area).max() or 1.0)
        rank = np.array([ranks[row[2]] if row[2] else 0 for row in rows], dtype=np.int64)
        return cls(wanted, needs, rank, fillers, worth, area, unit)

    @property
    def weights(self) -> Floats:
        """By need, what a piece short weighs within its rank."""
        return np.maximum(self.worth, _LEAST_WORTH * self.area)[self.needs.product]

    @property
    def net(self) -> float:
        """The area of all that is ordered, in `unit`s."""
        needs = self.needs
        return float(self.area[needs.product] @ (needs.amount * (needs.stage == LAST)))

    def programme(self, kinds: Sequence[Kind]) -> Programme:
        """The programme that cuts this bill from `kinds`, with no penalty yet for going short."""
        free = np.zeros(len(self.rank))
        return Programme(kinds, self.needs, self.wanted, free, self.worth * self.fillers)

    def goals(self, lowest: int = 0) -> list[Floats]:
        """The weights of each rank down to `lowest`, the highest first."""
        ranks = [rank for rank in np.unique(self.rank)[::-1] if rank >= lowest]
        return [self.weights * (self.rank == rank) for rank in ranks]

    def penalties(self) -> Floats:
        """The penalty of each need in one weighted sum that stands for all the goals in turn."""
        penalty = self.weights
        area = self.area[self.needs.product]
        ratio = min(_RATIO, _ALL_RATIOS ** (1 / int(self.rank.max(initial=1))))
        # Every rank outweighs the fillers, and a due point the stock that it may cost.
        beside = self.fillers.any() or (self.needs.stage < LAST).any()
        lowest = 0 if beside else self.rank.min(initial=len(self.rank))
        for rank in np.unique(self.rank[self.rank > 0]).tolist():
            density = np.where(own := self.rank == rank, penalty / area, 0)
            density = np.maximum(density / density.max(), min(1.0, _CLEARLY_MORE / ratio))
            penalty[own] = (density * area)[own] * ratio ** (rank - lowest)
        return penalty

    def plain_prices(self) -> Floats:
        """By product, what a piece is worth where there is no later stock to count on."""
        ordered = np.bincount(self.needs.product, self.penalties(), len(self.worth))
        return np.asarray(ordered + self.worth * self.fillers)

    def ahead_of_fillers(self, room: float) -> Floats:
        """Prices at which one more ordered piece beats all the fillers that fit into `room`."""
        smallest = self.area[self.needs.product].min(initial=np.inf)
        fillers = np.maximum(self.worth, _LEAST_WORTH * self.area)
        return np.where(self.fillers, fillers, self.area / smallest * (1 + room / self.unit))
