"""Which sheets a pass may take, and in what order, where the stock has several rows.

A beam ranks partial plans by their waste. It cannot see that the last sheet is paid for in full, or
that a free offcut is best used before a new sheet. So the passes differ in the stock that they are
offered, and the cheapest plan of any pass wins. A pass is offered one of three things:

- the whole stock, from which the beam chooses by waste and price;
- the whole stock, but with the bargains first: rows that are cheap and too few to do the job;
- a *mix*: the sheets of the best plan, with a few of them exchanged so that it costs less.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..encoding.docks import Ints
from .chains import Chains
from .guide import Floats
from .measures import piles_of, sheets_taken
from .nodes import Records

_WHOLE_STOCK = 0.2
"""This share of the passes may take all the stock in any order. Only these give proofs."""
_BARGAINS_FIRST = 0.25
"""This share of the passes uses up the bargains first. The remaining passes try a mix."""
_MIXES_DRAWN = 12
"""Of this many random mixes, a pass tries the one with the most area."""
_MOST_TAKEN_OUT = 4
"""A mix takes at most this many sheets out of the best plan, before it adds cheaper ones."""


class StockChoice(NamedTuple):
    """A stock choice is the stock that one pass may use."""

    frames: Records
    """The table of frames, with the quantities, ranks and premiums of this pass."""
    bonus: Floats | float = 0.0
    """A share of each piece's area that is added to its price, so that it is cut early."""
    unrestricted: bool = True
    """Whether the pass may take any sheet at any time."""


class StockChooser:
    """This draws the stock choices for the passes of one thread."""

    def __init__(self, chains: Chains, random: Generator) -> None:
        self.chains = chains
        self.random = random
        self.piles = piles_of(chains.frames)
        self.areas = self.piles["length"] * self.piles["width"].astype(float)
        self.rates = self.piles["cost"] / self.areas
        self.useful = np.bincount(chains.frames["pile"], chains.fits.any(axis=0)) > 0
        self.quantities = self.piles["quantity"] * self.useful

    def draw(self, best: Records | None, start: Records, waste: float) -> StockChoice:
        """Choose the stock for a pass that completes `start`. `best` is the best complete plan."""
        if len(self.piles) == 1:
            return StockChoice(self.chains.frames)
        chance = self.random.random()
        if chance < _WHOLE_STOCK:
            return self.whole_stock(waste, bargains_first=False)
        if best is None or chance < _WHOLE_STOCK + _BARGAINS_FIRST:
            return self.whole_stock(waste, bargains_first=True)
        kept = sheets_taken(self.chains, start)
        quantities = self._cheaper_mix(sheets_taken(self.chains, best), kept)
        orders = [np.zeros_like(self.areas), self.areas, self.areas, -self.areas]
        ranks = orders[self.random.integers(len(orders))]
        return self._stock_choice(quantities, ranks, np.zeros_like(self.areas))._replace(
            unrestricted=False
        )

    def whole_stock(self, waste: float, bargains_first: bool) -> StockChoice:
        """All of the stock. Area that is dearer than the marginal rate carries a premium.

        The marginal rate is the cost per area of the last row that is needed, if the pieces' area
        and its `waste` are covered from the cheapest rows first.
        """
        cheapest_first = np.argsort(self.rates, kind="stable")
        covered = (self.areas * self.quantities)[cheapest_first].cumsum()
        last = np.searchsorted(covered, self.chains.areas.sum() * (1 + waste))
        marginal = self.rates[cheapest_first[min(int(last), len(covered) - 1)]]
        premiums = (self.rates > marginal).astype(float)
        if marginal:
            premiums = np.clip(self.rates / marginal - 1, 0, 1)
        bargains = (self.rates < marginal) | (self.piles["prepaid"] > 0) | (self.rates == 0)
        # Small sheets are the hardest to fill, so they go while there is most choice of pieces.
        ranks = np.where(bargains & bargains_first, self.areas, np.inf)
        stock = self._stock_choice(self.quantities, ranks, premiums)
        return stock._replace(unrestricted=len(set(ranks)) == 1)

    def _cheaper_mix(self, taken: Ints, kept: Ints) -> Ints:
        """A mix near `taken` that costs less and includes `kept`, or `taken` if none is found."""
        costs = self.piles["cost"]
        floor = np.maximum(kept, np.minimum(self.piles["prepaid"], taken))
        best = taken
        most_area = self.chains.areas.sum() - 1.0
        for _ in range(self.random.integers(1, _MIXES_DRAWN + 1)):
            mix = taken.copy()
            for _ in range(self.random.integers(1, _MOST_TAKEN_OUT + 1)):
                if len(spare := np.flatnonzero((mix > floor) & (costs > 0))):
                    mix[self.random.choice(spare)] -= 1
            mix[costs == 0] = self.quantities[costs == 0]
            saving = (taken - mix) @ costs
            while len(affordable := np.flatnonzero((mix < self.quantities) & (costs < saving))):
                pile = self.random.choice(affordable)
                most = min((saving - 1) // costs[pile], self.quantities[pile] - mix[pile])
                added = self.random.integers(1, int(most) + 1)
                mix[pile] += added
                saving -= added * costs[pile]
            if saving > 0 and mix @ self.areas > most_area:
                best = mix
                most_area = mix @ self.areas
        return best

    def _stock_choice(self, quantities: Ints, ranks: Floats, premiums: Floats) -> StockChoice:
        frames = self.chains.frames.copy()
        piles = frames["pile"]
        frames["quantity"] = quantities[piles]
        frames["rank"] = np.unique(ranks, return_inverse=True)[1][piles]
        frames["by_rank"] = np.argsort(frames["rank"], kind="stable")
        frames["premium"] = premiums[piles]
        # A piece that fits few of the sheets should not wait until those are gone.
        offered = self.chains.fits[:, frames["quantity"] > 0]
        misfits = (~offered).sum(axis=1) / max(offered.shape[1], 1)
        return StockChoice(frames, misfits * self.random.uniform(0, 1) ** 2)
