"""What every pricing rule is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from cutline.model import Floats, Problem
from cutline.window import Scene


@frozen(eq=False)
class Quote:
    """A price per product for one window."""

    prices: Floats
    memory: Any = None
    """Plain JSON data, handed back at the next decision and saved with the loop's state."""
    readings: Mapping[str, float] = field(factory=dict)
    """Named figures that the report plots along the run."""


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

    def warm_up(self, scene: Scene) -> None:
        """Compile and import whatever pricing needs. Called before the clock starts."""
        self.quote(scene, None)
