"""A trained policy as a planner."""

from collections.abc import Callable

from attrs import frozen

from cutline.engine.plan import Plan
from cutline.engine.window import Window
from cutline.gym.actions import Actions, Draft, Mask
from cutline.gym.observation import Observation, observe
from cutline.planners.base import Planner


@frozen(eq=False)
class PolicyPlanner(Planner):
    """Plans by asking a policy, which sees just what it saw in `CuttingEnv`.

    It runs in the line's own process. An illegal action counts as a failure of the planner.

    Attributes:
        policy: Given an observation and the mask of legal actions, it returns an action.
    """

    policy: Callable[[Observation, Mask], int]

    def plan(self, window: Window) -> Plan:
        draft = Draft(window, Actions.of(window))
        while not draft.complete:
            action = int(self.policy(observe(draft), draft.mask.copy()))
            if action not in range(len(draft.mask)) or not draft.mask[action]:
                raise ValueError(f"the policy chose action {action}, which is not legal here")
            draft.take(action)
        return draft.plan
