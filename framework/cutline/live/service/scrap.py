"""The line's recent yield beside its usual one, which is what the `high-scrap` alert rests on.

Lengths are counted in windows: look-aheads, or pairs of stocks where each is seen whole.
"""

from attrs import define, field

STOCKS_PER_WINDOW = 2
RECENT_WINDOWS = 5
"""The stretch that counts as recent. A shorter one raises false alerts on uneven stock."""
_LEAST_WINDOWS = 2
"""Neither the recent yield nor the usual one is trusted on less."""
_USUAL_WINDOWS = 100
"""The usual yield is a mean over about so much stock before the recent stretch."""
_ADAPTING_WINDOWS = 500
"""While the yield is low, the usual one follows this slowly, so that an upset stays an upset."""
_LOW, _RECOVERED = 0.7, 0.85
"""The yield is low below the first share of the usual one, until it is above the second."""
_MOST_DECISIONS = 200
"""The recent stretch holds no more, which bounds what each step writes to the journal."""


@define
class ScrapGauge:
    """Give it each decision in turn. All of its fields are journalled.

    Attributes:
        recent: For each recent decision, its length and its yield.
        usual: The yield before those.
        weight: The length on which `usual` rests.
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
        """As a share. None until enough is cut."""
        if self._length < _LEAST_WINDOWS and len(self.recent) < _MOST_DECISIONS:
            return None
        return 1 - sum(length * share for length, share in self.recent) / self._length

    def add(self, length: float, share: float) -> None:
        """A decision cut so many windows, of which `share` became pieces."""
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
