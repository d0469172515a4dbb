"""A given pattern in its best order: the problem of Aboudi and Barcia (1998), with any defects.

Every reel of the pattern is slit, side by side, and one that holds too many defects is lost. That
is no free choice of configurations, so each roll gets just one: the pattern in its best order.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cutline import (
    UNLIMITED,
    Catalogue,
    Configuration,
    Fits,
    Floats,
    InputError,
    Ints,
    Piece,
    Problem,
    Scene,
    Stock,
)
from cutline.errors import TooFineError, show, suggest
from cutline.files import Grid
from cutline_adapters.paper.ordering import Flags, Kinds, best_order
from cutline_adapters.paper.schema import PaperJob
from cutline_adapters.paper.setting import setting_name

_MAX_REELS = 1_000
"""The most reels in a pattern."""
_MAX_STATES = 2**22
"""The most subsets of the pattern's reels that the search may hold."""
_MAX_WORK = 2**24
"""The limit on those subsets times the positions to which the pattern may shift."""


class _Layout(NamedTuple):
    worth: float
    offset: int
    orders: list[int]


class GivenPattern:
    """A job's `[pattern]`, with the search for its best order on each roll."""

    def __init__(
        self, spec: PaperJob, grid: Grid, reels: Sequence[Piece], usable: Sequence[int]
    ) -> None:
        """`reels` has one piece for each order, and `usable` the trimmed width of each roll."""
        assert spec.pattern is not None
        numbers = {order.name: index for index, order in enumerate(spec.orders)}
        for name in spec.pattern.reels:
            if name not in numbers:
                raise InputError(
                    f"pattern.reels: unknown order {show(name)}; {suggest(name, numbers)}"
                )
        self._spec = spec
        self._grid = grid
        self._reels = reels
        self._usable = usable
        self._given = [numbers[n] for n in spec.pattern.reels]
        self._shift = spec.pattern.shift
        self._copies = Counter(self._given)
        self.width = sum(reels[order].length for order in self._given)

    def check_size(self) -> None:
        """Refuse a pattern that the slitter cannot cut, or whose orders are too many to search."""
        text = self._grid.text
        knives = self._spec.slitter.knives
        count = len(self._given)
        if self.width > min(self._usable):
            raise InputError(
                f"pattern.reels: they add up to {text(self.width)}, but the narrowest roll has "
                f"{text(min(self._usable))} between its edge trims"
            )
        if knives is not None and count >= knives:
            raise InputError(
                f"pattern.reels: {count} reels take {count + 1} knives; the slitter has {knives}"
            )
        # The reels of an order that runs out are two kinds, at worst of equal number.
        states = math.prod(
            n + 1 if self._spec.orders[order].target is None else (n // 2 + 1) * (n - n // 2 + 1)
            for order, n in self._copies.items()
        )
        if states > _MAX_STATES or count > _MAX_REELS:
            raise InputError(
                f"pattern.reels: more than the limit of {_MAX_REELS:,} reels or {_MAX_STATES:,} "
                "subsets of them; use fewer different orders"
            )
        positions = max(self._usable) - self.width + 1 if self._shift else 1
        if states * positions > _MAX_WORK:
            raise TooFineError(
                f"pattern.shift: {states:,} subsets of the reels at {positions:,} positions are "
                f"more than the limit of {_MAX_WORK:,}; set a coarser `resolution` or turn it off"
            )

    def fits(self, scene: Scene, prices: Floats, *, search: bool) -> Fits:
        """Offer one configuration that spans the roll.

        It has the reels in their best order or, without `search`, in the given one.
        """
        if scene.length < self.width:
            return Fits.from_starts([Configuration("too narrow", scene.length, ())], {})
        sound = self._sound(scene.problem, scene.defects, 0, scene.length)
        layout = _Layout(0.0, 0, self._given)
        if search:
            layout = self._best(sound, scene.length, prices, scene.wanted)
        pieces = []
        starts = {}
        left = scene.wanted.copy()
        for order, x in self._places(layout.offset, layout.orders):
            pieces.append(attrs.evolve(self._reels[order], x=x, zones=()))
            if sound[order][x] and left[order] > 0:
                left[order] -= 1
                starts[pieces[-1]] = [(0, 1)]
        name = setting_name(self._grid, layout.offset, [piece.length for piece in pieces])
        slots = tuple((piece,) for piece in pieces)
        return Fits.from_starts([Configuration(name, scene.length, slots)], starts)

    def bound(self, problem: Problem, stocks: Sequence[Stock], worth: Floats) -> float:
        """Return the lesser of two worths: each roll at its best, and every order filled.

        Where no order has a quantity, this is the optimum.
        """
        trim = problem.rules.trim
        total = 0.0
        caps = np.array([UNLIMITED if p.target is None else p.target for p in problem.products])
        for stock in stocks:
            if (usable := stock.length - 2 * trim) >= self.width:
                sound = self._sound(problem, stock.defects, trim, usable)
                total += self._best(sound, usable, worth, caps).worth
        most = (worth[o] * min(caps[o], n * len(stocks)) for o, n in self._copies.items())
        return min(total, float(sum(most)))

    def _sound(self, problem: Problem, defects: Ints, origin: int, usable: int) -> dict[int, Flags]:
        """For each order in the pattern, whether its reel is sound at each x from `origin`."""
        x = origin + np.arange(usable)
        sound = {order: np.ones(usable, dtype=bool) for order in self._copies}
        near, _, length, _, grades = defects.T
        for grade in np.unique(grades).tolist():
            own = grades == grade
            passed = np.searchsorted(np.sort((near + length)[own]), x, side="right")
            for order, flags in sound.items():
                reel = self._reels[order]
                inside = np.searchsorted(np.sort(near[own]), x + reel.length) - passed
                flags &= inside <= dict(enumerate(reel.zones[0].limits)).get(grade, 0)
        if problem.quality_rules:
            reels = [self._reels[order] for order in sound]
            alone = [Configuration("reel", reel.length, (reel,)) for reel in reels]
            starts, edges = Fits.from_defects(Catalogue.of(problem, alone), defects).edges
            for piece, flags in enumerate(sound.values()):
                turns = np.searchsorted(edges[starts[piece] : starts[piece + 1]], x, side="right")
                flags &= turns % 2 == 1
        return sound

    def _places(self, x: int, orders: Sequence[int]) -> list[tuple[int, int]]:
        places = []
        for order in orders:
            places.append((order, x))
            x += self._reels[order].length
        return places

    def _best(self, sound: dict[int, Flags], usable: int, prices: Floats, wanted: Ints) -> _Layout:
        """Return the best layout. The given order wins a tie, since moving knives takes time."""
        # The reels of an order that are no longer wanted are a kind of their own, worth nothing.
        rows = [
            (order, copies, self._reels[order].length, price)
            for order, n in self._copies.items()
            for copies, price in ((min(n, wanted[order]), prices[order]), (n - wanted[order], 0.0))
            if copies > 0
        ]
        orders, *columns = (np.array(column) for column in zip(*rows, strict=True))
        kept = Counter(order for order, x in self._places(0, self._given) if sound[order][x])
        as_given = float(sum(prices[order] * min(n, wanted[order]) for order, n in kept.items()))
        table = np.column_stack([sound[order] for order in orders])
        spare = usable - self.width if self._shift else 0
        if better := best_order(Kinds(*columns), table, spare, as_given):
            worth, offset, sequence = better
            return _Layout(worth, offset, orders[sequence].tolist())
        return _Layout(as_given, 0, self._given)
