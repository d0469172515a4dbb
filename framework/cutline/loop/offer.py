"""Where a window's configurations come from: the problem's list, or the adapter's own search."""

from functools import partial
from typing import Any

from cutline.engine.catalogue import Catalogue
from cutline.engine.scene import Scene
from cutline.engine.scoring import Fits, score
from cutline.industry.adapter import Adapter
from cutline.loop.calls import checked_fits
from cutline.model import Floats, Problem


class Listed:
    """Offers the problem's own list of configurations in every window."""

    def __init__(self, problem: Problem) -> None:
        self.catalogue = Catalogue.of(problem)

    def fits(self, scene: Scene, prices: Floats) -> Fits:
        return score(self.catalogue, scene.defects)

    def quick_fits(self, scene: Scene, prices: Floats) -> Fits:
        """Score for the fall-back.

        This runs no code of the adapter, since that may be what failed.
        """
        return score(self.catalogue, scene.defects, ask_adapter=False)


class Searched:
    """Offers the configurations that a `SearchingAdapter` finds for each window."""

    catalogue = None

    def __init__(self, adapter: Adapter[Any]) -> None:
        self.fits = partial(checked_fits, adapter.score)
        self.quick_fits = partial(checked_fits, adapter.quick_score)


Offer = Listed | Searched


def offer_of(adapter: Adapter[Any], problem: Problem) -> Offer:
    return Searched(adapter) if problem.searched else Listed(problem)
