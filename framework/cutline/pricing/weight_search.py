"""The search of thesis 4.5.3 for the weight between the two terms of any objective.

It knows nothing of cutting. Each cycle, the caller forecasts the long-run cost of the weight in
use and of a challenger one step away, and `judge` keeps the better.
"""

from collections.abc import Iterable
from typing import NamedTuple, Self


class Forecast(NamedTuple):
    """A cost that grows at one slope up to a critical point, and at another after it."""

    slope: float
    critical_point: float
    slope_after: float

    def total(self, horizon: float) -> float:
        """Equation 4.26: S x CP + S' x (TL - CP)."""
        before = min(self.critical_point, horizon)
        return self.slope * before + self.slope_after * (horizon - before)


def first_exhausted(stocks: Iterable[float], rates: Iterable[float]) -> tuple[int | None, float]:
    """Which of the quantities left runs out first at these rates, and when: the critical point."""
    pairs = enumerate(zip(stocks, rates, strict=True))
    times = [(left / rate, index) for index, (left, rate) in pairs if left > 0 and rate > 0]
    return min(times)[::-1] if times else (None, float("inf"))


class WeightSearch(NamedTuple):
    """Hill climbing on a weight of 0 or more. It is plain JSON data, as a list."""

    weight: float
    challenger: float
    direction: int = 1
    slope_after: float | None = None
    """The weight's slope after the critical point, logged when it was the challenger."""

    @classmethod
    def start(cls, weight: float) -> Self:
        """In the first cycle the weight challenges itself, which logs its S'."""
        return cls(weight, weight)

    def judge(self, incumbent: Forecast, challenger: Forecast, horizon: float, step: float) -> Self:
        """A winning challenger takes over and the search goes on; a losing one turns it round."""
        weight = self.weight
        direction = -self.direction
        slope_after = self.slope_after
        if self.challenger == weight or challenger.total(horizon) < incumbent.total(horizon):
            weight = self.challenger
            direction = self.direction
            slope_after = challenger.slope_after
        if weight == 0:
            direction = 1
        # Rounding lets steps up and down cancel exactly.
        following = max(0.0, round(weight + direction * step, 12))
        return type(self)(weight, following, direction, slope_after)
