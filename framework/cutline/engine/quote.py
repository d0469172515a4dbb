"""What a pricing rule says of one window."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from cutline.model import Floats, Ints


@frozen(eq=False)
class Quote:
    """A price per product for one window.

    Attributes:
        prices: The price of each product.
        memory: Plain JSON data, handed back at the next decision and saved with the loop's state.
        readings: Named figures that the report plots along the run.
        most: By product, the most pieces to cut from this window, if fewer than are wanted.
        time_limited: The clock stopped the rule's search, so another run may price differently.
        completions: By product, the cells after which the rule expects its target to be met, for
            the line's forecast. NaN where it cannot say.
        urgent: The products, by index, whose last pieces no plan may put off.
        completion_ranges: By product, a row of the fewest and the most cells that it may take.
        pace: By product, the pieces per cell that these prices should give. It takes the place of
            the recent pace when the stock beyond the window is valued.
        queue: The products, by index, in the order in which they are to get a free stacker.
        method: The name of the method that found the prices, where the rule has several.
    """

    prices: Floats
    memory: Any = None
    readings: Mapping[str, float] = field(factory=dict)
    most: Ints | None = None
    time_limited: bool = False
    completions: Floats | None = None
    urgent: tuple[int, ...] = ()
    completion_ranges: Floats | None = None
    pace: Floats | None = None
    queue: tuple[int, ...] | None = None
    method: str | None = None
