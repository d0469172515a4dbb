"""`exact`: the best plan on the grid, with scrap cuts of any length from `min_cut` up.

It solves the problem of the thesis's section 4.4 by the recursion of `engine/recursion.py`, without
a MIP. Of equal plans, the one that cuts earliest wins. Where that plan breaks a quantity or the
limit on cuts, the branch and bound of `planners/capped.py` takes over.
"""

from attrs import field, frozen

from cutline.engine.plan import Plan, Step
from cutline.engine.window import Window
from cutline.model.schema import positive
from cutline.planners.base import Planner
from cutline.planners.capped import best_within_limits, warm_up_search, within_limits
from cutline.planners.dearest import dearest_first
from cutline.planners.uncapped import best_steps


@frozen
class Exact(Planner):
    """The optimal plan for the window, remaining quantities included."""

    node_budget: int = field(default=200_000, validator=positive)
    """The most partial plans to look at where quantities or a limit on cuts bind."""

    def plan(self, window: Window) -> Plan:
        steps = best_steps(window)
        if within_limits(window, steps):
            return Plan(steps, "optimal")
        return self._within_limits(window, steps)

    def _within_limits(self, window: Window, uncapped: list[Step]) -> Plan:
        plan = best_within_limits(window, window.stop_values(), uncapped, self.node_budget)
        return dearest_first(window, plan)

    def warm_up(self, window: Window) -> None:
        self.plan(window)
        warm_up_search(window)
