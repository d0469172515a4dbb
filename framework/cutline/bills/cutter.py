"""The subproblem of column generation: the best pattern of one stock at given prices.

It is a bounded knapsack problem around defects. The stock is scored once. The recursion of
`engine/recursion.py` solves it without limits, and branch and bound takes over where that solution
has more pieces than are wanted or too many cuts.
"""

import itertools
import math
from collections.abc import Iterable, Sequence
from functools import cached_property, partial

import attrs
import numpy as np
from numpy.typing import NDArray

from cutline.engine.plan import Step
from cutline.engine.scene import Scene
from cutline.engine.scoring import EMPTY, score, section
from cutline.engine.window import Window, open_window
from cutline.model import Floats, Ints, defect_array
from cutline.planners.capped import best_within_limits
from cutline.planners.uncapped import follow, values_to_go
from cutline.stopping import Budget

Pattern = tuple[int, ...]
"""The pieces of each product that one stock yields. Any smaller numbers can be cut too."""

Layout = tuple[Step, ...]
"""A plan's placements, without its scrap cuts."""

_MOST_REPAIRS = 8
"""How often a plan with surplus pieces is repaired before branch and bound takes over."""
_ROUNDING = 1e-10
"""Worths that differ by less than this share are equal."""
_STEPS_PER_CALL = 60
"""The steps of the budget that every recursion takes. A step is about a microsecond."""
_CELLS_PER_STEP = 2_000
"""A recursion takes one more step for this many cells times families."""
_RECURSIONS_PER_SEARCH = 8
"""Setting up a branch and bound counts as this many recursions."""
_NODES_PER_STEP = 4
"""A branch and bound takes one step for this many nodes."""


def layout_of(steps: Iterable[Step]) -> Layout:
    """The placements among `steps`."""
    return tuple(step for step in steps if step.configuration is not None)


def _worth(window: Window, steps: Sequence[Step]) -> float:
    """The worth of the pieces in `steps`, counting only those that are wanted."""
    return float(np.minimum(window.counts(steps), window.wanted) @ window.prices)


def scene_of(scene: Scene, length: int, defects: Ints | None = None) -> Scene:
    """`scene` at the start of another stock, of `length` before its trim."""
    rules = scene.problem.rules
    usable = max(0, length - 2 * rules.trim)
    defects = defect_array() if defects is None else defects
    return attrs.evolve(
        scene,
        x=rules.trim,
        length=usable,
        defects=section(defects, rules.trim, rules.trim + usable, length),
        beyond=0,
        cuts_left=rules.max_cuts,
        abuts=False,
    )


class Cutter:
    """The search for the best patterns of the stock in `scene`. It keeps those that it finds.

    Args:
        scene: Its window is the whole stock.
        stop: The worth of ending a plan at each position, where that is not free everywhere.
        materials: By product, a mask for each material that the stock may be cut into. A pattern
            keeps to one of them. None lets all products share the stock.

    Attributes:
        window: The stock, scored.
        found: Each pattern so far, with steps that yield at least its pieces.
    """

    def __init__(
        self,
        scene: Scene,
        stop: Floats | None = None,
        materials: Sequence[NDArray[np.bool_]] | None = None,
    ) -> None:
        self.materials = materials
        assert scene.catalogue is not None
        fits = score(scene.catalogue, scene.defects)
        # Without a deadline, counts alone bound each search.
        self.window = attrs.evolve(open_window(scene, fits, scene.worth), due=math.inf)
        self.stop = self.window.stop_values() if stop is None else stop
        self.found: dict[Pattern, Sequence[Step]] = {}
        self._work = _STEPS_PER_CALL + scene.length * len(self.window.strides) // _CELLS_PER_STEP

    def best(
        self, prices: Floats, wanted: Ints, nodes: int, budget: Budget, to_beat: float | None = None
    ) -> tuple[Pattern, float]:
        """A pattern within `wanted`, and a worth at `prices` that no such pattern exceeds.

        Where the plain recursion passes `wanted` or the limit on cuts, up to `nodes` are spent on
        the best pattern that does not. With `to_beat`, any pattern that is worth more will do.
        """
        found = [self._best(prices, own, nodes, budget, to_beat) for own in self.apart(wanted)]
        pattern = max((pattern for pattern, _ in found), key=lambda each: float(prices @ each))
        return pattern, max(most for _, most in found)

    def apart(self, wanted: Ints) -> list[Ints]:
        """`wanted`, split by the materials that the stock may be cut into."""
        if self.materials is None:
            return [wanted]
        return [own for mask in self.materials if (own := wanted * mask).any()] or [0 * wanted]

    def _best(
        self, prices: Floats, wanted: Ints, nodes: int, budget: Budget, to_beat: float | None
    ) -> tuple[Pattern, float]:
        prices = np.where(wanted > 0, prices, 0.0)
        window = attrs.evolve(self.window, prices=prices, wanted=wanted)
        gains, value = values_to_go(window, prices, self.stop)
        steps: Sequence[Step] = follow(window, prices, gains, value, self.stop)
        most = float(value[0])
        enough = most * (1 - _ROUNDING)
        if to_beat is not None:
            enough = min(enough, to_beat + _ROUNDING * most) if to_beat < most else 0.0
        budget.steps += self._work
        if _worth(window, steps) < enough:
            steps = self._repaired(window, steps, budget)
        few_cuts = window.cuts_left is None or window.cuts(steps) <= window.cuts_left
        if not few_cuts or _worth(window, steps) < enough:
            plan = best_within_limits(window, self.stop, steps, nodes)
            steps = plan.steps
            proven = plan.status == "optimal"
            most = _worth(window, steps) if proven else most
            layers = _RECURSIONS_PER_SEARCH + min(window.cuts_left or 0, 2 * len(steps))
            budget.steps += layers * self._work + nodes // _NODES_PER_STEP * (not proven)
        pattern = tuple(np.minimum(window.counts(steps), wanted).tolist())
        self.found.setdefault(pattern, steps)
        return pattern, most

    def _repaired(self, window: Window, steps: Sequence[Step], budget: Budget) -> Sequence[Step]:
        """Keep `steps` up to the first piece too many, plan on with what is left, and repeat."""
        best = steps
        settled = 0
        for _ in range(_MOST_REPAIRS):
            layout = layout_of(steps)
            left = window.wanted
            kept = 0
            while kept < len(layout) and (after := left - window.counts([layout[kept]])).min() >= 0:
                left = after
                kept = kept + 1
            if kept in (len(layout), settled):
                break
            prices = np.where(left > 0, window.prices, 0.0)
            settled = kept
            gains, value = values_to_go(window, prices, self.stop)
            steps = follow(window, prices, gains, value, self.stop, layout[:kept])
            best = max(best, steps, key=partial(_worth, window))
            budget.steps += 2 * self._work
        return best

    @cached_property
    def holds(self) -> NDArray[np.bool_]:
        """By product, whether a piece is sound anywhere on the stock."""
        window = self.window
        starts, edges = window.fits.edges
        catalogue = window.fits.catalogue
        earliest = np.append(edges, 0)[starts[:-1]]
        ends = earliest + catalogue.shapes.x + catalogue.shapes.length
        products = catalogue.menu.product[(np.diff(starts) > 0) & (ends <= window.length)]
        return np.bincount(products, minlength=len(window.wanted)) > 0

    def within(self, wanted: Ints) -> list[Pattern]:
        """The patterns found so far, each cut down to `wanted`."""
        if not self.found:
            return []
        cut_down = map(tuple, np.minimum(list(self.found), wanted).tolist())
        return list(dict.fromkeys(cut_down))

    def best_layout(self, prices: Floats, wanted: Ints, nodes: int) -> tuple[Layout, bool]:
        """The layout of the best pattern found, and whether that pattern is proven optimal."""
        pattern, most = self.best(prices, wanted, nodes, Budget())
        return layout_of(self.found[pattern]), math.isclose(
            prices @ pattern, most, rel_tol=_ROUNDING
        )

    def tidy(self, layout: Layout) -> Layout:
        """Close the gaps of `layout` and put the longest cut first, if the stock is flawless."""
        if len(self.window.defects):
            return layout
        ordered = sorted(layout, key=lambda step: (-step.length, step.configuration, step.pieces))
        strides = (step.length + self.window.problem.rules.kerf for step in ordered)
        starts = itertools.accumulate(strides, initial=0)
        return tuple(attrs.evolve(step, x=x) for step, x in zip(ordered, starts, strict=False))

    def takes(self, layout: Layout) -> bool:
        """Whether a layout that is legal on another stock fits this one, with every piece sound."""
        window = self.window
        if self.materials is not None:
            counts = window.counts(layout)
            if not any((own == counts).all() for own in self.apart(counts)):
                return False
        return all(
            step.x + step.length <= window.length
            and all(piece == EMPTY or window.fits.sound(piece, step.x) for piece in step.pieces)
            for step in layout
        )

    def steps_of(self, pattern: Pattern) -> Sequence[Step]:
        """Steps that yield at least `pattern`, which is one that was found or has fewer pieces."""
        covers = (s for p, s in self.found.items() if all(map(int.__ge__, p, pattern)))
        return self.found.get(pattern) or next(covers, ())

    def improved(self, steps: Sequence[Step], prices: Floats, wanted: Ints, nodes: int) -> Layout:
        """The best placements at `prices` within `wanted`, and no worse than those of `steps`."""
        if self.materials is not None:
            counts = self.window.counts(steps)
            wanted = max(self.apart(wanted), key=lambda own: int(np.minimum(own, counts).sum()))
        window = attrs.evolve(self.window, prices=np.where(wanted > 0, prices, 0.0), wanted=wanted)
        whole = window.with_scrap(layout_of(steps), window.length)
        return layout_of(best_within_limits(window, self.stop, whole, nodes).steps)
