"""A plan for the order book, as it is remembered from one decision to the next."""

from collections.abc import Mapping
from typing import Any, Self

import attrs
from attrs import field, frozen


@frozen
class OrderPlan:
    """Plain data that goes by product name, so that it outlives a change to the list of products.

    Positions are in cells of stock used.

    Attributes:
        until: Where the next plan is due.
        revision: The `Scene.revision` for which this plan was made.
        end: Where the book should be filled.
        prices: The price of each order, per area.
        centre: The price of each order in the expected future, from which the next plan starts.
        shares: The share of the stock that each product should get now.
        completions: The earliest, the expected and the latest completion of each order. It is
            None for an order that this stock cannot yield.
        pressed: The orders that would be late in a bad future.
        open: With stackers, the products that the plan assumes to hold one now.
        queue: The priority list for the stackers.
        hurried: The products that the schedule cuts first.
        stalled: The orders that get a stacker only after all others, as the stock is too bad.
        finishing: The product that is next to give its stacker up to another.
        sample: The sample on which schedules are compared. It changes seldom, so that the rates
            found for one plan serve the next.
        sampled_at: Where that sample was drawn.
    """

    until: float = 0.0
    revision: int = -1
    end: float = 0.0
    prices: Mapping[str, float] = field(factory=dict)
    centre: Mapping[str, float] = field(factory=dict)
    shares: Mapping[str, float] = field(factory=dict)
    completions: Mapping[str, list[float] | None] = field(factory=dict)
    pressed: list[str] = field(factory=list)
    open: list[str] = field(factory=list)
    queue: list[str] = field(factory=list)
    hurried: list[str] = field(factory=list)
    stalled: list[str] = field(factory=list)
    finishing: str | None = None
    sample: list[Any] | None = None
    sampled_at: int = 0

    def save(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)

    @classmethod
    def restore(cls, saved: Mapping[str, Any] | None) -> Self:
        return cls(**(saved or {}))
