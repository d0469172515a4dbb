"""A job as a Gymnasium environment."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import gymnasium
import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from cutline.benchmark.family import FIRST_TEST_SEED
from cutline.engine.window import Window
from cutline.errors import InputError, show
from cutline.gym.actions import Actions, Draft, Mask
from cutline.gym.frame import frame
from cutline.gym.observation import Observation, observe, space_of
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.loop.stepped import SteppedLine
from cutline.planners.base import Planner
from cutline.planners.greedy import Greedy
from cutline.plugins import registry
from cutline.runs.merit import linear_objective, merit
from cutline.runs.result import Result


@frozen
class Agent(Greedy):
    """The stand-in for the agent as the planner of an episode's job. It never plans a cut."""


class CuttingEnv(gymnasium.Env[Observation, np.int64]):
    """An episode cuts all of a job's stock, under the rules and accounts of a real run.

    Rewards add up to the job's objective, less a charge for each missing or late piece of an order.
    An illegal action cuts the shortest scrap, and sets `info["illegal"]`.

    An observation has four arrays, with values from 0 to 1. Lengths are shares of the look-ahead.

    - `actions` has a row for each action, which is 0 if it is illegal: whether it makes a cut; its
      length; its yield at the window's prices; its yield by area; and the best yield at those
      prices of any configuration that could follow it.
    - `defects` counts them by grade, with the ungraded first, in 8 lanes and 32 bins from the
      cutter on. Four defects make 1.
    - `line` holds the length in sight; whether the stock ends there; what `lengthen` has added; the
      share of all stock that is still to come; and the share of the allowed cuts that is left.
    - `products` has a row for each: its price per area; the share of its target that is left;
      whether that target comes first; and the share of the stock before its deadline that it needs.

    Args:
        job: A job, the path of its file, or its keys. With `[generate]`, each episode has new
            defects. They are those of `run` with the seed given to `reset`, or else with a random
            one.
        render_mode: `rgb_array` or None.

    Attributes:
        job: The job of the episode, with its seed.
        actions: What each action number means.

    Raises:
        InputError: For a fault in the job, or a job in offline mode.
    """

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self, job: Job | Path | str | Mapping[str, Any], render_mode: str | None = None
    ) -> None:
        job = job if isinstance(job, Job) else load_job(job, planner=Agent())
        if job.settings.mode != "online":
            raise InputError(f"{job.file.path}: offline mode takes no decisions; remove run.mode")
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f"render_mode must be 'rgb_array' or None, not {show(render_mode)}")
        self.job = attrs.evolve(job, planner=Agent())
        self.render_mode = render_mode
        self._objective = linear_objective(job)
        self._earned = 0.0
        self._stocks = tuple(job.stocks())
        window = self._begin()
        self.actions = Actions.of(window)
        self._draft = Draft(window, self.actions)
        self._observation = observe(self._draft)
        self.action_space = gymnasium.spaces.Discrete(len(self.actions))
        self.observation_space = space_of(self._observation)  # type: ignore[assignment]

    @property
    def window(self) -> Window:
        """All that a planner would see now, for features of your own."""
        return self._draft.window

    def action_masks(self) -> Mask:
        """By action, whether it is legal now. `info["action_mask"]` holds the same."""
        return self._draft.mask.copy()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode. A seed that is drawn is never one that a benchmark tests on."""
        super().reset(seed=seed)
        seed = int(self.np_random.integers(FIRST_TEST_SEED)) if seed is None else seed
        self.job = attrs.evolve(self.job, settings=attrs.evolve(self.job.settings, seed=seed))
        if self.job.recipe is not None:
            self._stocks = tuple(self.job.stocks())
        self._draft = Draft(self._begin(), self.actions)
        return observe(self._draft), {"action_mask": self.action_masks()}

    def step(self, action: np.int64 | int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Take one of `actions`. The last observation of an episode is all 0."""
        if self._line.window is None:
            raise gymnasium.error.ResetNeeded("the episode is over; call reset()")
        number = int(action)
        if number not in range(len(self.actions)):
            raise InputError(f"actions run from 0 to {len(self.actions) - 1}, not {number}")
        illegal = not self._draft.mask[number]
        self._draft.take(self.actions.scrap if illegal else number)
        if self._draft.complete:
            self._line.cut(self._draft.plan)
            if (window := self._line.window) is not None:
                self._draft = Draft(window, self.actions)
        over = self._line.window is None
        earned = merit(self._result()) if over else self._earned_so_far()
        reward = earned - self._earned
        self._earned = earned
        if over:
            observation = {name: np.zeros_like(part) for name, part in self._observation.items()}
        else:
            observation = observe(self._draft)
        info = {"action_mask": self.action_masks(), "illegal": illegal}
        return observation, reward, over, False, info

    def actions_of(self, planner: Planner) -> list[int]:
        """The actions that make the next decision of `planner`, to imitate it or to replay it.

        Args:
            planner: A planner, such as `Exact()`. For a wholly visible stock it must plan to the
                stock's end.

        Returns:
            The actions, which are not taken yet.

        Raises:
            InputError: If some actions of this decision are taken already.
        """
        draft = Draft(self.window, self.actions)
        if self._draft.steps or not np.array_equal(draft.mask, self._draft.mask):
            raise InputError("a planner plans from the window's start, and this one is begun")
        taken = []
        for step in planner.plan(self.window).steps:
            if not draft.complete:
                taken += draft.spell(step)
        return taken

    def result(self) -> Result:
        """The finished episode, verified and with its bound, as `run` would return it."""
        if self._line.window is not None:
            raise InputError("the episode is not over, so it has no result yet")
        result = self._result()
        if faults := result.verify():
            raise RuntimeError(f"the episode failed verification: {faults[0]}")
        return result

    def render(self) -> NDArray[np.uint8] | None:
        """The last cuts and the stock in sight, as an RGB image."""
        if self.render_mode is None:
            return None
        name = self._stocks[self.window.number - 1].name
        cuts = (cut for decision in self._line.taken for cut in decision.cuts if cut.stock == name)
        return frame(self._draft, cuts)

    def _begin(self) -> Window:
        self._line = SteppedLine(self.job, self._stocks)
        self._earned = 0.0
        if (window := self._line.window) is None:
            raise InputError(f"{self.job.file.path}: nothing is wanted, so there is no decision")
        return window

    def _earned_so_far(self) -> float:
        """Return the reward so far. The draft counts too, so each cut of a board pays at once."""
        made = self._line.made + self._draft.made
        used = self._line.used + self._draft.x
        return float(self._objective.worth @ made - self._objective.stock_cost * used)

    def _result(self) -> Result:
        line = self._line
        return Result(self.job, self._stocks, tuple(line.taken), line.problem, line.state)


def from_family(family: str, render_mode: str | None = None, **options: Any) -> CuttingEnv:
    """The environment of a benchmark's family. `options` are those of `load_job`."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, family.rpartition("/")[2])
        path = registry().find("benchmarks", family).draw(0).write(folder)
        return CuttingEnv(load_job(path, planner=Agent(), **options), render_mode)


from_family.metadata = CuttingEnv.metadata  # type: ignore[attr-defined]
