"""The base class of pricing rules."""

from abc import ABC, abstractmethod
from typing import Any

from cutline.engine.quote import Quote as Quote
from cutline.engine.scene import Scene
from cutline.model import Problem


def cannot_pace(problem: Problem) -> str | None:
    """Why a rule that ignores due points and priorities cannot serve `problem`, or None."""
    orders = [product for product in problem.products if product.target is not None]
    if (
        any(order.due or order.due_time for order in orders)
        or len({o.priority for o in orders}) > 1
    ):
        return "it cannot honour `due` or `priority`; use `shadow`"
    return None


class Pricing(ABC):
    """Turns production so far into prices. What it must remember goes into the quote.

    Make it a frozen attrs class: its fields are then its settings, `[pricing.NAME]` in a job.
    """

    @abstractmethod
    def quote(self, scene: Scene, memory: Any) -> Quote:
        """Prices for the next window. `memory` is None at first, and must not be changed."""

    def refusal(self, problem: Problem) -> str | None:
        """Why this rule cannot serve `problem`, or None. Asked before the run."""
        return None

    def carried(self, memory: Any) -> Any:
        """What is left of `memory` when a live line adds or retires a product: by default none."""
        return None

    def warm_up(self, scene: Scene) -> None:
        """Compile and import whatever pricing needs. Called before the clock starts."""
        self.quote(scene, None)
