"""Gymnasium environments. Importing this module registers those that the plugins offer."""

try:
    import gymnasium
except ImportError as error:
    raise ImportError("cutline.gym needs Gymnasium: pip install 'cutline[gym]'") from error

from cutline.gym.actions import Actions
from cutline.gym.environment import CuttingEnv
from cutline.gym.policy import PolicyPlanner
from cutline.plugins import registry

__all__ = ["Actions", "CuttingEnv", "PolicyPlanner"]

for _name, (_, _family) in registry().offers("benchmarks").items():
    if _family.environment:
        gymnasium.register(
            f"cutline/{_family.environment}",
            entry_point="cutline.gym.environment:from_family",
            kwargs={"family": _name},
        )
