"""The second kind of adapter: one whose cross-patterns are too many to list."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from cutline.engine.plan import Step
from cutline.engine.scene import Scene
from cutline.engine.scoring import Fits
from cutline.engine.window import Window
from cutline.industry.adapter import Adapter
from cutline.model import Cut, Floats, Piece, Problem, Stock

Spec = TypeVar("Spec")


class SearchingAdapter(Adapter[Spec]):
    """An industry that searches each window for configurations, and lists none in its `Problem`.

    The search counts against the decision's deadline. If it overruns or raises, the line cuts from
    `quick_score`. Its products cannot have ranges of length.
    """

    @abstractmethod
    def score(self, scene: Scene, prices: Floats) -> Fits:
        """Search one window for configurations.

        Limit the work by counting steps and not by the clock, so that runs can be repeated.

        Args:
            scene: The window's defects, and what is wanted.
            prices: The price of each product. It is above zero if the product is wanted, else zero.

        Returns:
            What `Fits.from_starts` or `Fits.from_plan` makes of the configurations found.
        """

    def quick_score(self, scene: Scene, prices: Floats) -> Fits:
        """Return what can be cut without a search. The fall-back uses it, so it must be fast.

        Args:
            scene: The window's defects, and what is wanted.
            prices: The price of each product, before `reprice` adjusts it.

        Returns:
            The same kind of answer as `score`. By default it is empty, so the window is scrapped.
        """
        return super().quick_score(scene, prices)

    def place(self, window: Window, step: Step) -> Iterable[Piece]:
        """Settle where the pieces lie, once a step is committed.

        Args:
            window: The window that was planned.
            step: A step with a configuration.

        Returns:
            Its pieces, with x counted from the step's start. By default, as `score` gave them.
        """
        return super().place(window, step)

    @abstractmethod
    def verify(
        self, stocks: Sequence[Stock], cuts: Sequence[Cut], summary: Mapping[str, Any]
    ) -> Iterable[str]:
        """Check that each piece is sound and of the right size. Share no code with the search.

        Args:
            stocks: The stocks of the run.
            cuts: The cuts of the run, in order.
            summary: The run's totals, with the keys from `summary`.

        Returns:
            A sentence for each fault.
        """

    def bound(self, problem: Problem, stocks: Sequence[Stock], worth: Floats) -> float | None:
        """Return the hindsight bound. The framework needs listed configurations to find one.

        Args:
            problem: The problem, whose targets cap production.
            stocks: All the stocks that may be cut.
            worth: The worth of one piece of each product.

        Returns:
            No less than the total worth of any plan. By default None, for unknown.
        """
        return None
