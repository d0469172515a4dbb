"""A bill on flawless stock as bin packing, where the length of each piece is all that counts.

This search knows no grid, so it is as quick with fine lengths as with coarse ones. It proves
nothing: it only offers choices to the search that does.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from cutline.bills.model import LAST, Choice, Column, Programme, below
from cutline.bills.packing import POOL, SPARE_BINS, pack
from cutline.engine.plan import Step
from cutline.model import Floats, Ints
from cutline.stopping import Budget

_MOST_PIECES = 5_000
"""Larger bills repeat their patterns so often that rounding the linear programme serves well."""
_SLICE = 20_000
"""The clock is read after this many steps."""
_STEPS_PER_PIECE = 20
"""The steps of the budget that each piece takes when a trial is set up and read."""
_SHARE_BY_SIZE = 0.05
"""Beside the duals, this share of a piece's base price comes from its size."""


class _Trial(NamedTuple):
    """An attempt to cut `products`, one entry for each piece, from one stock of each of `kinds`."""

    fixed: Choice
    products: Ints
    kinds: Ints
    bins: Ints
    prices: Floats


class Packer:
    """A search that moves pieces between flawless stocks, so that a cheaper set holds them."""

    def __init__(self, programme: Programme, steps: dict[int, Step], rooms: dict[int, int]) -> None:
        window = programme.kinds[0].cutter.window
        self._programme = programme
        self._steps = steps
        self._rooms = rooms
        self._kerf = window.problem.rules.kerf
        self._most = _MOST_PIECES if window.cuts_left is None else window.cuts_left - 1
        self._sizes = np.ones(len(programme.wanted), dtype=np.int64)
        self._sizes[list(steps)] = [step.length + self._kerf for step in steps.values()]
        self._start: Choice | None = None
        self._trial: _Trial | None = None
        self._calls = 0

    @classmethod
    def of(cls, programme: Programme) -> Self | None:
        """A packer for `programme`, or None if it is not a problem of bin packing.

        Some stock must be flawless, and each piece must be a configuration of its own.
        """
        cutters = [kind.cutter for kind in programme.kinds]
        plain = not programme.worth.any() and (programme.needs.stage == LAST).all()
        if not plain or programme.wanted.sum() > _MOST_PIECES:
            return None
        window = cutters[0].window
        catalogue = window.fits.catalogue
        steps: dict[int, Step] = {}
        for index, options in enumerate(catalogue.options):
            if [len(slot) for slot in options] != [1]:
                return None
            piece = options[0][0]
            step = Step(0, catalogue.configurations[index].length, index, (piece,))
            product = int(catalogue.menu.product[piece])
            if product not in steps or step.length < steps[product].length:
                steps[product] = step
        rooms = {
            index: cutter.window.length + window.problem.rules.kerf
            for index, cutter in enumerate(cutters)
            if not len(cutter.window.defects) and cutter.materials is None
        }
        known = steps.keys() >= set(np.flatnonzero(programme.wanted).tolist())
        cuts = window.cuts_left is None or window.cuts_left > 1
        return cls(programme, steps, rooms) if rooms and known and cuts else None

    def completed(self, choice: Choice) -> Choice:
        """Add what `choice` lacks by first fit decreasing, as far as the stock goes."""
        rest = self._programme.after(choice)
        products = self._pieces(rest.wanted)
        by_rate = sorted(self._rooms, key=lambda k: rest.kinds[k].cost / max(1, self._rooms[k]))
        counts = [min(int(rest.kinds[kind].count), len(products)) for kind in by_rate]
        kinds = np.repeat(by_rate, counts)
        return choice + self._choice(products, kinds, self._first_fit(products, kinds))

    def improved(
        self, choice: Choice, duals: Floats | None, steps: float, budget: Budget
    ) -> Choice | None:
        """Look for a better choice than `choice`, and return it or None.

        A further call with the same choice continues the search.

        `duals` say by product what a piece is worth in the linear programme.
        """
        if choice is not self._start:
            self._start = choice
            self._trial = self._next_trial(choice)
            budget.steps += _STEPS_PER_PIECE * int(self._programme.wanted.sum())
        if (trial := self._trial) is None:
            return None
        sizes = self._sizes[trial.products]
        base = sizes / sizes.sum()
        if duals is not None and (worth := duals[trial.products]).any():
            base = _SHARE_BY_SIZE * base + (1 - _SHARE_BY_SIZE) * worth / worth.sum()
        trial.prices[:] = base
        rooms = np.array([self._rooms[kind] for kind in trial.kinds.tolist()])
        until = budget.steps + steps
        while budget.steps < until and not budget.spent():
            self._calls += 1
            state = sizes, base, trial.prices, trial.bins, rooms
            budget.steps += 1 + pack(*state, self._most, _SLICE, self._calls)
            if (trial.bins != POOL).all():
                self._start = None
                return trial.fixed + self._choice(trial.products, trial.kinds, trial.bins)
        return None

    def _next_trial(self, choice: Choice) -> _Trial | None:
        """The next packing to attempt, or None if there is none.

        While a shortage counts, it is all pieces from all stocks. After that it is the same pieces
        from cheaper stocks.
        """
        programme = self._programme
        fixed = Choice({c: times for c, times in choice.items() if c.kind not in self._rooms})
        wanted = programme.after(fixed).wanted
        if programme.penalty.any():
            counts = {k: min(int(programme.kinds[k].count), wanted.sum()) for k in self._rooms}
            stocks = Counter(counts)
        else:
            wanted = wanted - programme.after(choice).wanted
            stocks = max(self._cheaper(choice), key=self._room, default=Counter())
        products = self._pieces(wanted)
        sizes = self._sizes[products]
        if stocks.total() <= SPARE_BINS or not 0 < sizes.sum() <= self._room(stocks):
            return None
        kinds = np.array(sorted(stocks.elements(), key=self._rooms.__getitem__))
        if sizes[0] > self._rooms[kinds[-1]] or len(kinds) > _MOST_PIECES:
            return None
        bins = self._first_fit(products, kinds[:-SPARE_BINS])
        return _Trial(fixed, products, kinds, bins, np.zeros(len(products)))

    def _cheaper(self, choice: Choice) -> Iterator[Counter[int]]:
        """The flawless stocks of `choice`, with one left out or exchanged for a cheaper one."""
        kinds = self._programme.kinds
        used = Counter[int]()
        for column, times in choice.items():
            used[column.kind] += times * (column.kind in self._rooms)
        spare = [kind for kind in self._rooms if used[kind] < kinds[kind].count]
        for kind in +used:
            fewer = used - Counter([kind])
            if below(0, kinds[kind].cost):
                yield fewer
            cheaper = [other for other in spare if below(kinds[other].cost, kinds[kind].cost)]
            if cheaper:
                yield fewer + Counter([max(cheaper, key=self._rooms.__getitem__)])

    def _room(self, stocks: Counter[int]) -> int:
        return sum(self._rooms[kind] * count for kind, count in stocks.items())

    def _pieces(self, wanted: Ints) -> Ints:
        """The product of each piece, the longest first."""
        order = np.argsort(-self._sizes, kind="stable")
        return np.repeat(order, wanted[order])

    def _first_fit(self, products: Ints, kinds: Ints) -> Ints:
        """For each piece the first stock that has room for it, or `POOL`."""
        free = np.array([self._rooms[kind] for kind in kinds.tolist()], dtype=np.int64)
        held = np.zeros_like(free)
        bins = np.full(len(products), POOL)
        for piece, size in enumerate(self._sizes[products].tolist()):
            if (fits := (free >= size) & (held < self._most)).any():
                bins[piece] = place = fits.argmax()
                free[place] -= size
                held[place] += 1
        return bins

    def _choice(self, products: Ints, kinds: Ints, bins: Ints) -> Choice:
        """The columns of a packing. Their cutters learn how to cut them."""
        choice = Choice()
        for place in np.unique(bins[bins != POOL]).tolist():
            own = products[bins == place]
            cutter = self._programme.kinds[kinds[place]].cutter
            layout = cutter.tidy(tuple(self._steps[product] for product in own.tolist()))
            if cutter.takes(layout):
                pattern = tuple(np.bincount(own, minlength=len(self._sizes)).tolist())
                cutter.found.setdefault(pattern, layout)
                choice[Column(int(kinds[place]), pattern)] += 1
        return choice
