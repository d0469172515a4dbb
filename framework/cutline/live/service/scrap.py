"""Detects a drop in the line's yield, for the `high-scrap` alert.

The mean yield of the last few windows is compared with an exponential moving average of the yield
before them. Two thresholds give hysteresis, so that the alert does not flicker.

Lengths are counted in windows: look-aheads, or pairs of stocks where each is seen whole.
"""

from attrs import define, field

STOCKS_PER_WINDOW = 2
RECENT_WINDOWS = 5
"""The stretch that counts as recent. A shorter one raises false alerts on uneven stock."""
_LEAST_WINDOWS = 2
"""A yield is trusted only once it covers this many windows."""
_USUAL_WINDOWS = 100
"""The usual yield is a mean over about so much stock before the recent stretch."""
_ADAPTING_WINDOWS = 500
"""While the yield is low, the average spans this many windows, so a fault stays unusual."""
_LOW = 0.7
"""The yield counts as low once it falls below this share of the usual yield."""
_RECOVERED = 0.85
"""A low yield has recovered once it rises above this share of the usual yield."""
_MOST_DECISIONS = 200
"""The recent stretch holds at most this many decisions, which limits the size of the saved state.
"""


@define
class ScrapGauge:
    """Compares the recent yield with the usual one. The journal stores all of its fields.

    Attributes:
        recent: For each recent decision, its length and its yield.
        usual: The average yield before the recent decisions.
        weight: The number of windows that `usual` covers.
        high: Whether recent scrap is well above the usual.
    """

    recent: list[list[float]] = field(factory=list)
    usual: float = 0.0
    weight: float = 0.0
    high: bool = False

    @property
    def _length(self) -> float:
        return sum(length for length, _ in self.recent)

    @property
    def recent_scrap(self) -> float | None:
        """The share of scrap in the recent stretch, or None until enough is cut."""
        if self._length < _LEAST_WINDOWS and len(self.recent) < _MOST_DECISIONS:
            return None
        return 1 - sum(length * share for length, share in self.recent) / self._length

    def add(self, length: float, share: float) -> None:
        """Count a decision that cut `length` windows, of which `share` became pieces."""
        self.recent.append([round(length, 9), round(share, 4)])
        while (
            self._length - self.recent[0][0] >= RECENT_WINDOWS or len(self.recent) > _MOST_DECISIONS
        ):
            self._learn(*self.recent.pop(0))
        if self.weight >= _LEAST_WINDOWS and (scrap := self.recent_scrap) is not None:
            self.high = 1 - scrap < self.usual * (_RECOVERED if self.high else _LOW)

    def _learn(self, length: float, share: float) -> None:
        if self.high:
            gain = length / _ADAPTING_WINDOWS
        else:
            self.weight = min(self.weight + length, _USUAL_WINDOWS)
            gain = length / self.weight
        self.usual += min(1.0, gain) * (share - self.usual)
