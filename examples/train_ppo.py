"""Train MaskablePPO on synthetic float glass, and benchmark it.

pip install '.[gym]' sb3-contrib
python examples/train_ppo.py [ORDER]

ORDER is the job's `objective.order` in training: `value`, the default, or `scrap-first`.
The model and the tables go into `out/ppo`.
"""

import sys
import time

import gymnasium
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

from cutline.benchmark import Suite, benchmark
from cutline.gym import PolicyPlanner

STEPS = 180_000
SEEN = ["actions", "line"]
"""The parts of an observation that the network gets."""


def make_env(order):
    env = gymnasium.make("cutline/FloatGlass-v0", overrides={"objective.order": order})
    return gymnasium.wrappers.FilterObservation(env, SEEN)


def main(order="value"):
    torch.set_num_threads(1)
    envs = VecNormalize(DummyVecEnv([lambda: make_env(order)] * 8), norm_obs=False, gamma=0.9)
    model = MaskablePPO("MultiInputPolicy", envs, n_steps=256, batch_size=256, gamma=0.9, seed=0)
    started = time.process_time()
    model.learn(STEPS)
    print(f"{model.num_timesteps:,} steps in {time.process_time() - started:.0f} s", flush=True)
    model.save("out/ppo/model")

    def policy(observation, mask):
        seen = {name: observation[name] for name in SEEN}
        return model.predict(seen, action_masks=mask, deterministic=True)[0]

    suite = Suite(only=["float-glass"])
    print(benchmark(PolicyPlanner(policy), suite=suite, out="out/ppo", workers=0))


if __name__ == "__main__":
    main(*sys.argv[1:])
