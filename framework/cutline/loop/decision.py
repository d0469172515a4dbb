"""The record of one decision, which is what a `Line` returns."""

from collections.abc import Mapping

import attrs
from attrs import frozen

from cutline.model import Cut


@frozen
class Decision:
    """The cuts committed at once, and how they came about.

    Attributes:
        cuts: The cuts, in order along the stock.
        milliseconds: The time taken. None where there was nothing to decide, as at a stock's end.
        status: The status of the plan.
        time_limited: Whether the clock stopped a search, so that another run may cut differently.
        readings: What the pricing rule reported.
        fault: What went wrong with the pricing rule, the adapter or the planner.
        pricing_method: The method by which the pricing rule found its prices, if it has several.
    """

    cuts: tuple[Cut, ...]
    milliseconds: float | None = None
    status: str | None = None
    time_limited: bool = False
    readings: Mapping[str, float] = attrs.field(factory=dict)
    fault: str | None = None
    pricing_method: str | None = None

    @property
    def fell_back(self) -> bool:
        """Whether the planner, the pricing rule or the adapter failed, or found nothing in time."""
        return bool(self.fault) or self.status == "fall-back"
