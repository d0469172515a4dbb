"""The best plan for a stock that is wholly known, in memory that does not grow with its length.

The recursion runs backwards over the stock in chunks, and keeps only the values at each chunk's
edge. To trace the plan, it solves each chunk a second time. This is known as checkpointing.
"""

import functools
from collections.abc import Iterator

import numpy as np

from cutline.engine import recursion
from cutline.engine.catalogue import Catalogue
from cutline.engine.dues import until
from cutline.engine.filling import fill
from cutline.engine.ranges import Tiers
from cutline.engine.scoring import EMPTY, Gains, score, section
from cutline.model import Floats, Ints, Rules, Stock

_CHUNK = 1 << 20
"""The length of a chunk, in cells."""
_Terms = tuple[Gains, Tiers | None]


@functools.cache
def _zeros(bits: int) -> Floats:
    """An array of 2**bits zeros, which callers share and must not change.

    Allocating a new one each time would take longer than the recursion does.
    """
    return np.zeros(1 << bits)


class KnownStock:
    """A stock scored once, to be solved at any prices. Quantities are not limited.

    With `dues`, each product's pieces must end by its entry, counted from the stock's start.
    """

    def __init__(
        self, catalogue: Catalogue, rules: Rules, stock: Stock, dues: Floats | None = None
    ) -> None:
        self._rules = rules
        self._length = max(0, stock.length - 2 * rules.trim)
        defects = section(stock.defects, rules.trim, rules.trim + self._length, stock.length)
        self._fits = score(catalogue, defects)
        if dues is not None:
            self._fits = until(self._fits, dues - rules.trim)
        self._strides = catalogue.menu.family_length + rules.kerf
        # All that a chunk needs to know of the stock after it.
        longest = min(catalogue.longest, self._length)
        self._overlap = max(longest + rules.kerf, 2 * rules.min_cut) + 1
        self._origins = range(0, self._length + 1, max(_CHUNK, self._overlap))

    def best_worth(self, prices: Floats) -> float:
        """The most that the stock can yield at `prices`."""
        terms = self._terms(prices)
        rules = self._rules
        if rules.max_cuts is None or rules.max_cuts > 2 * self._length // self._strides.min() + 2:
            return float(self._backward(terms)[1][0])
        size = self._length + rules.kerf + 1
        ahead = recursion.solve_limited(
            *terms, self._strides, rules.min_cut, max(0, rules.max_cuts - 1), size
        )[-1]
        # One cut makes the first edge, wherever it lies.
        return float(max(ahead[0], ahead[rules.min_cut :].max(initial=0)))

    def best_counts(self, prices: Floats) -> Ints:
        """The amount of each product in the best plan at `prices`, with no limit on cuts."""
        fits = self._fits
        menu = self._fits.catalogue.menu
        counts = np.zeros(len(prices), dtype=np.int64)
        for placed in self._placements(prices):
            starts, pieces = fill(menu, fits.edges, fits.reaches, prices, placed)[1]
            growth = placed[:, recursion.CUT] - menu.family_length[placed[:, recursion.FAMILY]]
            growth = np.repeat(growth, np.diff(starts))
            made = pieces != EMPTY
            counts += fits.catalogue.amounts(pieces[made], growth[made], len(prices))
        return counts

    def best_starts(self, prices: Floats) -> Ints:
        """Where the configurations of that plan start, counted from the trim."""
        return np.concatenate([placed[:, recursion.START] for placed in self._placements(prices)])

    def _placements(self, prices: Floats) -> Iterator[Ints]:
        """The placements of the best plan, chunk by chunk."""
        terms = self._terms(prices)
        x = 0
        given = *terms, self._strides, self._rules.kerf, self._rules.min_cut
        tails, value = self._backward(terms)
        for origin, tail in zip(self._origins, tails, strict=True):
            value = self._chunk(terms, origin, tail) if origin else value
            upto = len(value) - self._overlap
            stop = _zeros(len(value).bit_length())
            placed, end = recursion.trace(*given, origin, x - origin, upto, value, stop)
            yield placed
            if end < upto:
                break
            x = origin + end

    def _terms(self, prices: Floats) -> _Terms:
        fits = self._fits
        length = self._length
        return fits.gains(prices, length), fits.tiers(prices, length, self._rules.kerf)

    def _backward(self, terms: _Terms) -> tuple[list[Floats], Floats]:
        """V just after each chunk, and V on the first chunk."""
        tails = []
        value = np.zeros(self._overlap)
        for origin in reversed(self._origins):
            tails.append(value[: self._overlap].copy())
            value = self._chunk(terms, origin, tails[-1])
        return tails[::-1], value

    def _chunk(self, terms: _Terms, origin: int, tail: Floats) -> Floats:
        size = min(self._origins.step, self._length + 1 - origin)
        value = np.zeros(size + len(tail))
        value[size:] = tail
        recursion.solve(*terms, self._strides, self._rules.min_cut, origin, size, value)
        return value
