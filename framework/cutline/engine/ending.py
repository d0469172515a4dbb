"""The end rule: what the stock that a plan leaves at the open end of a window is worth.

That stock is credited at a rate, a worth per cell. The line's recent yield alone is a poor rate,
because it depends on the plans that it steers. After a bad stretch it is low, so plans fill the
window with cheap pieces, and those keep it low. The rate is therefore raised until no plan for the
window yields more per cell. This is Dinkelbach's iteration for the largest ratio: solve at a rate,
take the worth per cell of the best plan as the next rate, and repeat.
"""

from typing import NamedTuple

import numpy as np

from cutline.engine import recursion
from cutline.engine.filling import fill
from cutline.engine.ranges import Tiers
from cutline.engine.scoring import EMPTY, Fits, Gains
from cutline.jit import kernel
from cutline.model import Floats, Ints, Problem

_MOST_ROUNDS = 6
"""The iteration nearly always ends after one or two rounds. This limit bounds a decision's time."""
_JUST_ABOVE = 1 + 1e-6
"""A raised rate is this multiple of the plan's own, so that rounding cannot raise it again."""


class Solution(NamedTuple):
    """The recursion over one window, with no regard for quantities or a limit on cuts."""

    rate: float
    stop: Floats
    """The worth of ending a plan at each position."""
    gains: Gains
    clean_gains: Gains
    """The gains if all unseen stock were clean. Where none is scored, they are `gains`."""
    value: Floats
    """V at each position."""
    placed: Ints
    """The best plan, in rows as the recursion places them."""
    end: int
    """Where that plan stops."""


class EndRule:
    """The end rule for one window at given prices.

    Args:
        problem: It gives the kerf and the minimum cut.
        fits: The window's configurations, and where their pieces are sound.
        prices: The price of each product.
        length: The length of the window.
        first_stop: A plan may stop from here on. It is 0 where the stock ends with the window.
    """

    def __init__(
        self, problem: Problem, fits: Fits, prices: Floats, length: int, first_stop: int
    ) -> None:
        self._problem = problem
        self._fits = fits
        self._prices = prices
        self._length = length
        self._first_stop = first_stop
        self._lengths = fits.catalogue.menu.family_length
        self._strides = self._lengths + problem.rules.kerf
        self._tiers = fits.tiers(prices, length, problem.rules.kerf)
        # A searching adapter scores nothing that extends out of sight.
        self._sees_beyond = first_stop > 0 and not problem.searched
        if self._sees_beyond:
            self._clean_gains = fits.gains(prices, length + fits.catalogue.longest)
            self._gains = Gains(
                self._clean_gains.starts, self._clean_gains.ends.copy(), self._clean_gains.values
            )
            keep_in_sight(self._gains, self._lengths, length)
        else:
            self._clean_gains = self._gains = fits.gains(prices, length)

    def stop_values(self, rate: float) -> Floats:
        """The worth of ending a plan at each position; minus infinity where it may not end."""
        first = self._first_stop
        end = self._length
        kerf = self._problem.rules.kerf
        stop = np.zeros(end + kerf + 1)
        if self._sees_beyond:
            credit_open_end(self._clean_gains, self._lengths, kerf, rate, first, end, stop)
            if self._tiers is not None:
                credit_growth(self._tiers, rate, first, stop)
        elif first:
            stop[:first] = -np.inf
            stop[first:end] = rate * np.arange(end - first, 0, -1)
        return stop

    def solve(self, rate: float) -> Solution:
        """The best plan if the stock that it leaves is credited at `rate`."""
        kerf = self._problem.rules.kerf
        min_cut = self._problem.rules.min_cut
        strides = self._strides
        stop = self.stop_values(rate)
        value = stop.copy()
        recursion.solve(self._gains, self._tiers, strides, min_cut, 0, len(value), value)
        placed, end = recursion.trace(
            self._gains, self._tiers, strides, kerf, min_cut, 0, 0, len(value), value, stop
        )
        return Solution(rate, stop, self._gains, self._clean_gains, value, placed, end)

    def settle(self, pace: Floats, wanted: Ints | None) -> Solution:
        """The solution at the lowest rate that its plan does not exceed, from the recent yield up.

        A product that the plan uses up adds nothing to the rate, because the stock beyond the
        window cannot yield it.

        Args:
            pace: By product, the amount made per cell lately.
            wanted: By product, the most that may be made. None where nothing can run out.
        """
        first = trial = self.solve(float(pace @ self._prices))
        rule = self
        for _ in range(_MOST_ROUNDS):
            if wanted is not None:
                lasting = rule._prices * (rule._amounts(trial.placed) < wanted)
                if not lasting.any():
                    break
                if (lasting < rule._prices).any():
                    rule = self._at(lasting)
                    trial = rule.solve(float(pace @ lasting))
                    continue
            own = float(trial.value[0] - trial.stop[trial.end]) / max(1, trial.end)
            if own <= trial.rate:
                break
            trial = rule.solve(own * _JUST_ABOVE)
        if rule is self:
            return trial
        return first if trial.rate == first.rate else self.solve(trial.rate)

    def _at(self, prices: Floats) -> "EndRule":
        return EndRule(self._problem, self._fits, prices, self._length, self._first_stop)

    def _amounts(self, placed: Ints) -> Ints:
        """What the rows of `placed` make, by product."""
        fits = self._fits
        menu = fits.catalogue.menu
        _, slots = fill(menu, fits.edges, fits.reaches, self._prices, placed)
        growth = placed[:, recursion.CUT] - menu.family_length[placed[:, recursion.FAMILY]]
        growth = np.repeat(growth, np.diff(slots.starts))
        pieces = slots.items[: len(growth)]
        made = pieces != EMPTY
        return fits.catalogue.amounts(pieces[made], growth[made], len(self._prices))


@kernel
def credit_open_end(
    clean_gains: Gains, lengths: Ints, kerf: int, rate: float, first: int, end: int, stop: Floats
) -> None:
    """Write stop(x) for a window that ends at `end`, where a plan may stop from `first` on.

    `clean_gains` take all unseen stock as clean. The rest of the window is credited at `rate`,
    but at no more than a family that starts at x and extends out of sight could yield.
    Stock that visible defects ruin thus earns nothing, and a plan scraps it before it stops.
    """
    for x in range(len(stop)):
        stop[x] = -np.inf if x < first else 0.0
    for family in range(len(lengths)):
        low = max(first, end - lengths[family] + 1)
        for step in range(clean_gains.starts[family], clean_gains.starts[family + 1]):
            credit = min(rate, clean_gains.values[step] / (lengths[family] + kerf))
            high = min(end, clean_gains.ends[step])
            for x in range(low, high):
                stop[np.uint64(x)] = max(stop[np.uint64(x)], credit * (end - x))
            low = max(low, high)


@kernel
def credit_growth(tiers: Tiers, rate: float, first: int, stop: Floats) -> None:
    """Raise stop(x) likewise where a piece of any length could grow out of sight."""
    for tier in range(len(tiers.family)):
        longest = tiers.longest[tier]
        low = max(first, tiers.end - longest + 1)
        for step in range(tiers.starts[tier], tiers.starts[tier + 1]):
            credit = min(rate, tiers.prices[step] * longest / (longest + tiers.kerf))
            high = min(tiers.end, tiers.ends[step])
            if tiers.reaches[step] > tiers.end:
                for x in range(low, min(high, tiers.reaches[step] - tiers.shortest[tier] + 1)):
                    stop[x] = max(stop[x], credit * (tiers.end - x))
            low = max(low, high)


@kernel
def keep_in_sight(clean_gains: Gains, lengths: Ints, end: int) -> None:
    """Turn `clean_gains` into the gains of a window that ends at `end`."""
    for family in range(len(lengths)):
        for step in range(clean_gains.starts[family], clean_gains.starts[family + 1]):
            clean_gains.ends[step] = max(0, min(clean_gains.ends[step], end - lengths[family] + 1))
