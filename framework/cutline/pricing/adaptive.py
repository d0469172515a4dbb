"""`adaptive`: `balance`, with alpha adjusted by trial runs on the history (thesis 4.5.3).

An iteration is one cut, or one stock where stocks are wholly visible. A cycle has 4k of them:

    1. 2k at the current alpha give its scrap slope S and its critical point CP, where the first
       product would meet its target. Its slope S' after that point was logged earlier.
    2. k at a challenger, one step away in the current direction, give the challenger's S and CP.
    3. k more, with the critical product's target set to zero, give its S'.

The lower S x CP + S' x (TL - CP) wins (4.26), where TL is the stock that is left. If the challenger
loses, the direction turns.

The thesis measures the current alpha on the line, and the challenger on a second computer. We
replay both with `exact`, a few iterations per decision, so that runs repeat and the line's planner
favours neither. We compare worth forgone in place of scrap, which ranks alike where worth is area.
"""

from typing import Any

import numpy as np
from attrs import field, frozen

from cutline.engine.imbalance import balanced_prices, target_shares
from cutline.engine.scene import Scene
from cutline.model import Floats, Problem
from cutline.model.schema import non_negative, positive
from cutline.planners.base import only_fixed_lengths
from cutline.pricing.base import Pricing, Quote, cannot_pace
from cutline.pricing.trial import TRIAL_PLANNER, Leg, Trial, trial_window
from cutline.pricing.weight_search import Forecast, WeightSearch, first_exhausted

_MOST_STEPS = 100
"""The highest `trial_steps` that is accepted, which bounds the time of a decision."""


@frozen
class Adaptive(Pricing):
    """`balance`, with its weight adjusted by trial runs on the history (thesis 4.5.3).

    Attributes:
        alpha: The weight at the start. Like `step`, it is in mean worths of a piece.
        step: The distance from the weight to its challenger.
        k: A cycle has 4k iterations.
        trial_steps: The most iterations that each of the two runs makes per decision.
    """

    alpha: float = field(default=0.09, validator=non_negative)
    step: float = field(default=0.008, validator=positive)
    k: int = field(default=33, validator=positive)
    trial_steps: int = field(default=2, validator=positive)

    def refusal(self, problem: Problem) -> str | None:
        if problem.searched:
            return (
                "it must cut the history again, and this adapter scores only its own windows; "
                "use `balance` or `shadow`"
            )
        if self.trial_steps > _MOST_STEPS:
            return f"set `trial_steps` to {_MOST_STEPS} or less"
        return cannot_pace(problem) or only_fixed_lengths(problem)

    def quote(self, scene: Scene, memory: Any) -> Quote:
        search = WeightSearch(*memory["search"]) if memory else WeightSearch.start(self.alpha)
        cycle = memory and memory["cycle"]
        if _left(scene).any():
            search, cycle = self._continue_cycle(scene, search, cycle or _new_cycle(scene))
        return Quote(
            balanced_prices(scene, search.weight),
            {"search": list(search), "cycle": cycle},
            {"alpha": search.weight},
        )

    def carried(self, memory: Any) -> Any:
        return {"search": memory["search"], "cycle": None}

    def warm_up(self, scene: Scene) -> None:
        TRIAL_PLANNER.warm_up(trial_window(scene, self.alpha))

    def _continue_cycle(
        self, scene: Scene, search: WeightSearch, cycle: dict[str, Any]
    ) -> tuple[WeightSearch, dict[str, Any] | None]:
        """Run this decision's share of the cycle, and judge the challenger if that completes it."""
        incumbent, challenger = (Trial.restore(saved) for saved in cycle["trials"])
        left = cycle["left"]
        k = self.k
        done = [
            self._run(scene, incumbent, search.weight, (2 * k,), left),
            self._run(scene, challenger, search.challenger, (k, k), left),
        ]
        if not all(done):
            return search, {**cycle, "trials": [incumbent.save(), challenger.save()]}
        forecasts = (
            _forecast(scene, trial, left, search.slope_after) for trial in (incumbent, challenger)
        )
        return search.judge(next(forecasts), next(forecasts), cycle["horizon"], self.step), None

    def _run(
        self, scene: Scene, trial: Trial, alpha: float, legs: tuple[int, ...], left: list[int]
    ) -> bool:
        """Take the trial's steps for this decision. True once all its legs are run."""
        for _ in range(self.trial_steps):
            if trial.legs[-1].steps >= legs[len(trial.legs) - 1]:
                if len(trial.legs) == len(legs):
                    break
                trial.next_leg(_critical(trial.legs[0], left)[0])
            if not trial.step(scene, alpha):
                break
        return sum(leg.steps for leg in trial.legs) >= sum(legs)


def _left(scene: Scene) -> Floats:
    """What is still wanted of each product that has a target."""
    return np.where(target_shares(scene.problem) > 0, scene.wanted, 0)


def _new_cycle(scene: Scene) -> dict[str, Any]:
    """The state of a cycle that starts at this decision, as JSON data."""
    left = _left(scene)
    horizon = scene.supply
    if horizon is None:  # then TL is the length that the targets would take at the present yield
        areas = np.array([product.area for product in scene.problem.products], dtype=float)
        per_cell = float(scene.pace @ (areas * (left > 0))) or scene.problem.width
        horizon = round(float(left @ areas) / max(per_cell, 1e-3 * scene.problem.width))
    trials = [Trial.beside(scene).save() for _ in range(2)]
    return {"left": left.tolist(), "horizon": horizon, "trials": trials}


def _critical(leg: Leg, left: list[int]) -> tuple[int | None, float]:
    """The product that would meet its target first at the pace of `leg`, and after what length."""
    return first_exhausted(left, (count / leg.length for count in leg.made))


def _forecast(scene: Scene, trial: Trial, left: list[int], logged: float | None) -> Forecast:
    """A trial's forecast: S and CP from its first leg, and S' from its second or from the log."""
    first, *second = trial.legs
    after = second[0].slope(scene) if second else logged
    slope = first.slope(scene)
    return Forecast(slope, _critical(first, left)[1], slope if after is None else after)
