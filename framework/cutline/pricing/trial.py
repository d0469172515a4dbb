"""A trial run: the history cut again at some alpha, one step at a time, with nothing committed."""

from typing import Any, Self

import attrs
import numpy as np
from attrs import define, field

from cutline.engine.imbalance import balanced_prices
from cutline.engine.scene import Scene
from cutline.engine.scoring import score, section
from cutline.engine.window import Window, open_window, usable_prices
from cutline.model import Ints
from cutline.planners.exact import Exact

TRIAL_PLANNER = Exact(node_budget=1_000)
"""The planner of trial runs. Its small budget bounds a step's time where quantities bind."""


@define
class Leg:
    """What some steps of a trial used and made."""

    made: list[int]
    length: int = 0
    steps: int = 0

    def slope(self, scene: Scene) -> float:
        """Worth forgone per cell. Where worth is area, this is scrap per cell less a constant."""
        return -float(scene.worth @ self.made) / (self.length or 1)


@define
class Trial:
    """A run that set out from the line's own position and quantities."""

    at: int
    """The trial's position, counted like `Scene.used`."""
    made: list[int]
    legs: list[Leg] = field(factory=list)
    finished_product: int | None = None
    """The product whose target counts as zero, as it would after the critical point."""

    @classmethod
    def beside(cls, scene: Scene) -> Self:
        """Start a trial at the line's position, with what the line has made."""
        trial = cls(scene.used, scene.made.tolist())
        trial.next_leg(None)
        return trial

    def next_leg(self, finished_product: int | None) -> None:
        self.finished_product = finished_product
        self.legs.append(Leg([0] * len(self.made)))

    def step(self, scene: Scene, alpha: float) -> bool:
        """Plan one window and count its first cut, or all cuts of a wholly visible stock.

        False if that window is not in the history yet.
        """
        replayed = self._scene(scene)
        if replayed is None:
            return False
        window = trial_window(replayed, alpha)
        steps = TRIAL_PLANNER.plan(window).steps
        steps = steps if window.closed else steps[:1]
        counts = window.counts(steps)
        leg = self.legs[-1]
        length = scene.history[-1].length if window.closed else window.end(steps)
        self.made = (counts + self.made).tolist()
        leg.made = (counts + leg.made).tolist()
        leg.length += length
        leg.steps += 1
        self.at += length
        return True

    def _scene(self, scene: Scene) -> Scene | None:
        """The scene at the trial's position, or None if the history does not hold it yet."""
        rules = scene.problem.rules
        history = scene.history[-1]
        window_start = history.length - scene.length - rules.trim * scene.closed
        if rules.look_ahead is None:
            if self.at > scene.used or window_start > rules.trim:
                return None
            self.at = scene.used
            start = window_start
            length = scene.length
        else:
            # A trial whose place is forgotten, or on an earlier stock, goes on where it can.
            self.at = max(self.at, scene.used - window_start)
            start = window_start + self.at - scene.used
            length = rules.look_ahead
            if start + length > window_start + scene.length:
                return None
        problem = scene.problem
        made = np.array(self.made)
        wanted: Ints = np.maximum(scene.wanted + scene.made - made, 0)
        wanted *= [product.active for product in problem.products]
        if (index := self.finished_product) is not None:
            products = list(problem.products)
            products[index] = attrs.evolve(products[index], target=0)
            wanted[index] = 0
            problem = attrs.evolve(problem, products=tuple(products))
        return attrs.evolve(
            scene,
            problem=problem,
            length=length,
            defects=section(history.defects, start, start + length, history.length),
            beyond=None if rules.continuous else 0,
            made=made,
            wanted=wanted,
        )

    def save(self) -> dict[str, Any]:
        return attrs.asdict(self)

    @classmethod
    def restore(cls, saved: dict[str, Any]) -> Self:
        return cls(**{**saved, "legs": [Leg(**leg) for leg in saved["legs"]]})


def trial_window(scene: Scene, alpha: float) -> Window:
    """Score `scene` and price it as `balance` would at `alpha`."""
    assert scene.catalogue is not None
    prices = usable_prices(scene, balanced_prices(scene, alpha))
    return open_window(scene, score(scene.catalogue, scene.defects), prices)
