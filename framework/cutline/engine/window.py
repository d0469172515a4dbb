"""The window: a scene that is priced and scored, with the helpers that planners build plans by."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import attrs
import numpy as np
from attrs import field, frozen

from cutline.engine.ending import EndRule, Solution
from cutline.engine.plan import Plan as Plan
from cutline.engine.plan import Step as Step
from cutline.engine.ranges import Tiers
from cutline.engine.scene import Scene as Scene
from cutline.engine.scoring import EMPTY, Fits
from cutline.model import UNLIMITED, Floats, Ints, Product

_SCENE_FIELDS = [attribute.name for attribute in attrs.fields(Scene)]


@frozen(eq=False, kw_only=True)
class Window(Scene):
    """A scene, priced and scored: all that a planner sees.

    A plan is worth the prices of its pieces plus `stop_values()` at the position where it ends.

    Attributes:
        fits: The configurations, and where their pieces are sound.
        prices: The price of each product. It is above zero if the product is still wanted.
        rate: The worth of one cell of length that is left for the next window.
        readings: What the pricing rule reported, such as its alpha.
    """

    fits: Fits
    prices: Floats
    _rate: float | None = None
    readings: Mapping[str, float] = field(factory=dict)

    @property
    def rate(self) -> float:
        """The rate that the window was made with, or else the one that the end rule finds."""
        return self._solution.rate if self._rate is None else self._rate

    @cached_property
    def _solution(self) -> Solution:
        rule = self._end_rule()
        if self._rate is not None:
            return rule.solve(self._rate)
        # Of a product that is nearly complete, the next window cannot yield what the last ones did.
        pace = np.minimum(self.pace, self.wanted / self.length)
        if self.closed:
            return rule.solve(float(pace @ self.prices))
        amounts = zip(self.wanted.tolist(), self.made.tolist(), strict=True)
        limited = any(0 < wanted < UNLIMITED - made for wanted, made in amounts)
        solution = rule.settle(pace, self.wanted if limited else None)
        most = _most_rate(self, self.fits, self.prices)
        return solution if solution.rate <= most else rule.solve(most)

    def _end_rule(self) -> EndRule:
        return EndRule(self.problem, self.fits, self.prices, self.length, self.first_stop)

    @property
    def strides(self) -> Ints:
        """For each family, its length plus the kerf: the distance to the next step."""
        return self.fits.catalogue.menu.family_length + self.problem.rules.kerf

    @property
    def first_stop(self) -> int:
        """The earliest end of a whole plan: the first x where the longest cut is out of sight."""
        return _first_stop(self, self.fits)

    def stop_values(self) -> Floats:
        """The worth of ending a plan at each position; minus infinity where it may not end."""
        if self.closed:
            return np.zeros(self.length + self.problem.rules.kerf + 1)
        if self._rate is None:
            return self._solution.stop.copy()
        return self._end_rule().stop_values(self._rate)

    def tiers(self, prices: Floats) -> Tiers | None:
        """What the configurations that can grow are worth at `prices`. None if there are none."""
        return self.fits.tiers(prices, self.length, self.problem.rules.kerf)

    def end(self, steps: Sequence[Step]) -> int:
        """Where the step after `steps` would start."""
        if not steps:
            return 0
        last = steps[-1]
        return last.x + last.length + (0 if last.configuration is None else self.problem.rules.kerf)

    def gain(self, steps: Iterable[Step]) -> float:
        """The prices of the pieces in `steps`."""
        return float(self.counts(steps) @ self.prices)

    def counts(self, steps: Iterable[Step]) -> Ints:
        """The pieces in `steps`, by product; for a product of any length, their length."""
        yields = self.fits.catalogue.yields
        counts = [0] * len(self.prices)
        for step in steps:
            growth = self.growth(step)
            for piece in step.pieces:
                if piece != EMPTY:
                    product, amount = yields[piece]
                    counts[product] += amount + growth
        return np.array(counts, dtype=np.int64)

    def growth(self, step: Step) -> int:
        """By how much `step` is longer than its configuration."""
        if step.configuration is None:
            return 0
        return step.length - self.fits.catalogue.configurations[step.configuration].length

    def allows(self, product: int, amount: int) -> bool:
        """Whether a plan may make `amount` of `product`.

        It may not make more than is wanted. While more stock is to come, it must also leave a rest
        of a target in length that can be met exactly.
        """
        if amount > self.wanted[product]:
            return False
        own = self.problem.products[product]
        if not own.any_length:
            return True
        left = int(self.orders.left[product])
        if _leaves_a_good_rest(own, left, left - int(amount)):
            return True
        rules = self.problem.rules
        return self.closed and self.supply is not None and self.supply <= self.length + rules.trim

    def cuts(self, steps: Iterable[Step]) -> int:
        """How many of `cuts_left` the steps take."""
        count = 0
        abuts = self.abuts
        for step in steps:
            placed = step.configuration is not None
            count += placed * (1 if abuts else 2)
            abuts = placed
        return count

    def place(
        self, configuration: int, x: int, before: Iterable[Step] = (), growth: int = 0
    ) -> Step:
        """Make the step that cuts `configuration` at x, lengthened by `growth`.

        Each slot gets its best sound piece that is still wanted after the steps `before`.
        """
        catalogue = self.fits.catalogue
        product = catalogue.menu.product
        amount = catalogue.menu.amount + growth
        made = self.counts(before)
        worth = self.prices[product] * amount
        pieces = []
        for options in catalogue.options[configuration]:
            sound = [
                p
                for p in options
                if self.fits.sound(p, x, growth)
                and self.allows(product[p], made[product[p]] + amount[p])
            ]
            pieces.append(max(sound, key=worth.__getitem__, default=EMPTY))
            if sound:
                made[product[pieces[-1]]] += amount[pieces[-1]]
        length = catalogue.configurations[configuration].length + growth
        return Step(x, length, configuration, tuple(pieces))

    def with_scrap(self, placements: Iterable[Step], end: int) -> list[Step]:
        """Fill the gaps between `placements` with scrap cuts, up to `end` or the stock's end."""
        steps: list[Step] = []
        last = self.length if self.closed else min(end, self.length)
        for step in (*placements, None):
            x = self.end(steps)
            upto = last if step is None else step.x
            if upto > x:
                steps.append(Step(x, upto - x))
            if step is not None:
                steps.append(step)
        return steps


_LEAST_PRICE = 1e-9
"""The least price of a wanted piece, as a share of the highest worth."""
_CLEARLY_LESS = 0.99
"""The rate stays below this share of what the adapter's own plan yields, so that plan wins."""
LAST_PIECES = 12
"""With this many pieces of a target in length to go, plans begin to steer toward its end."""


def _leaves_a_good_rest(product: Product, left: int, rest: int) -> bool:
    """Whether a target in length may go from `left` to `rest`.

    Whole pieces must add up to the rest. Near the end, the last piece must also not become longer
    than it had to be. Otherwise it could be nearly twice the shortest, and may never be sound.
    """
    shortest = product.min_length or 1
    harder = left < LAST_PIECES * shortest and rest % shortest > left % shortest
    return not product.adds_up(left) or (product.adds_up(rest) and not harder)


def usable_prices(scene: Scene, prices: Floats) -> Floats:
    """Give every wanted product a price above zero, and all others zero.

    So a sound piece that is wanted always beats scrap, however low a rule has priced it.
    """
    floor = _LEAST_PRICE * (scene.worth.max() or 1.0)
    return np.where(scene.wanted > 0, np.maximum(prices, floor), 0.0)


def open_window(
    scene: Scene, fits: Fits, prices: Floats, readings: Mapping[str, float] | None = None
) -> Window:
    """The window of `scene`, at `prices` as `usable_prices` gives them."""
    rate = None if fits.rate is None else min(float(fits.rate), _most_rate(scene, fits, prices))
    return Window(
        **{name: getattr(scene, name) for name in _SCENE_FIELDS},
        fits=fits,
        prices=prices,
        rate=rate,
        readings=readings or {},
    )


def _first_stop(scene: Scene, fits: Fits) -> int:
    if scene.closed:
        return 0
    longest = max(fits.catalogue.longest, fits.longest, scene.problem.rules.min_cut)
    return max(1, scene.length - longest + 1)


def _most_rate(scene: Scene, fits: Fits, prices: Floats) -> float:
    """The highest rate that is allowed where a searching adapter has proposed a plan.

    If the adapter's best plan is poor, so is the stock, and a plan must not gain by waiting.
    """
    if fits.proposal and not scene.closed:
        x, last = fits.proposal[-1]
        if (taken := x + last.length - _first_stop(scene, fits)) > 0:
            worth = sum(prices[slot[0].product] for _, each in fits.proposal for slot in each.slots)
            return _CLEARLY_LESS * float(worth) / taken
    return np.inf


def solution_of(window: Window) -> Solution:
    """The recursion over `window` at its prices and rate. It is shared, so do not change it."""
    return window._solution
