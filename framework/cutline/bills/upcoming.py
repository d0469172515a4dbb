"""The stock in the window and the stocks announced after it, which are taken as flawless."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from cutline.bills.cutter import Cutter, scene_of
from cutline.bills.model import LAST
from cutline.engine.scene import Scene
from cutline.model import Ints

AS_SEEN = 0
"""This stands in place of a length for the stock in the window, if it is flawed or part cut."""
_ENDLESS = 100_000
"""The stocks assumed to follow where none are announced."""


class UpcomingStocks:
    """The stock in the window, at place 0, and the stocks after it in their order.

    Attributes:
        length: The length of the stock in the window, trim included.
        coming: The lengths of the others.
        plain: The window is all of a flawless stock.
        flawed: The share of the stocks in the history that have a defect.
    """

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        trim = scene.problem.rules.trim
        self.length = scene.x + scene.length + trim
        endless = np.broadcast_to(np.int64(self.length), _ENDLESS)
        self.coming = endless if scene.coming is None else scene.coming
        self.plain = scene.x == trim and not len(scene.defects)
        self.flawed = sum(len(each.defects) > 0 for each in scene.history) / len(scene.history)
        self._flawless: dict[int, Cutter] = {}

    @property
    def count(self) -> int:
        """The number of stocks, with the one in the window."""
        return 1 + len(self.coming)

    def lengths(self, stocks: int) -> Ints:
        """The lengths of the first `stocks` stocks."""
        return np.concatenate(([self.length], self.coming[: stocks - 1]))

    def enough_for(self, length: float) -> int:
        """The fewest stocks that add up to `length`, or all of them."""
        stocks = 16
        while stocks < self.count and self.lengths(stocks).sum() < length:
            stocks *= 4
        return min(self.count, 1 + int(np.searchsorted(self.lengths(stocks).cumsum(), length)))

    def stage_of(self, due: float) -> int:
        """The last place that is in time for a due point `due` cells ahead; -1 if it is past."""
        return self.enough_for(self._scene.x + due) - 1 if due > 0 else -1

    @cached_property
    def _seen(self) -> Cutter:
        return Cutter(self._scene)

    def cutter(self, length: int) -> Cutter:
        """The cutter for a flawless stock of `length`, or for the window's stock if `AS_SEEN`."""
        if length != AS_SEEN and length not in self._flawless:
            self._flawless[length] = Cutter(scene_of(self._scene, length))
        return self._flawless.get(length) or self._seen

    def places(self, dues: Ints, stocks: int) -> dict[tuple[int, int], Ints]:
        """For each stage and length among the first `stocks`, the places of such stocks."""
        lengths = self.lengths(stocks)
        places = {}
        lengths[0] = self.length if self.plain else AS_SEEN
        for start, end, stage in _stages(dues, 0, stocks):
            order = start + np.argsort(lengths[start:end], kind="stable")
            distinct, firsts = np.unique(lengths[order], return_index=True)
            for length, own in zip(distinct.tolist(), np.split(order, firsts[1:]), strict=True):
                places[stage, length] = own
        return places


def _stages(dues: Ints, start: int, stocks: int) -> Iterator[tuple[int, int, int]]:
    """The places from `start` to below `stocks`, split after each due: start, end and stage."""
    for stage in np.unique(np.append(dues, LAST)).tolist():
        if (end := min(stage + 1, stocks)) > start:
            yield start, end, stage
            start = end
