"""The base class of planners."""

from abc import ABC, abstractmethod

from cutline.engine.plan import Plan
from cutline.engine.window import Window
from cutline.errors import show
from cutline.model import Problem


class Planner(ABC):
    """Turns a window into a plan, and keeps nothing from one window to the next.

    Make it a frozen attrs class: its fields are then its settings, `[planner.NAME]` in a job.
    """

    @abstractmethod
    def plan(self, window: Window) -> Plan:
        """Plan from the window's start. Draw random numbers from `window.random()`."""

    def refusal(self, problem: Problem) -> str | None:
        """Why this planner cannot serve `problem`, or None. Asked before the run."""
        return None

    def warm_up(self, window: Window) -> None:
        """Compile and import whatever planning needs. Called before the clock starts."""
        self.plan(window)


def only_fixed_lengths(problem: Problem) -> str | None:
    """Why a method for fixed lengths cannot serve `problem`, or None if it can."""
    name = next((product.name for product in problem.products if product.any_length), None)
    return name and f"it needs products of fixed length, and {show(name)} may have any in a range"
