"""The processor time of a step in each environment, beside that of a decision of `exact`.

python -m tests.benchmarks.bench_gym [EPISODES]

The steps are those that make the cuts of `exact`, so both sides meet the same windows. Neither
counts the setting up of a run.
"""

import sys
import time

import attrs
import gymnasium

import cutline
import cutline.gym
from cutline.planners import Exact


def time_exact(job):
    stocks = job.stocks()
    with cutline.Line(attrs.evolve(job, planner=Exact()), fixed=True) as line:
        started = time.process_time()
        for stock in stocks:
            line.open(stock.name, stock.length)
            line.scan(stock.length, stock.defects)
            list(line.decisions())
        return time.process_time() - started, line.decided


def time_steps(env, seed):
    env.reset(seed=seed)
    actions, over = [], False
    while not over:
        for action in env.actions_of(Exact()):
            actions.append(action)
            over = env.step(action)[2]
    env.reset(seed=seed)
    started = time.process_time()
    for action in actions:
        env.step(action)
    return time.process_time() - started, len(actions)


def main(episodes=5):
    print(
        "| environment | actions | step, ms | decision of `exact`, ms | ratio | steps a decision |"
    )
    print("| --- " * 6 + "|")
    for name in (name for name in gymnasium.registry if name.startswith("cutline/")):
        env = gymnasium.make(name).unwrapped
        # The first episode only warms up.
        times = [(*time_steps(env, seed), *time_exact(env.job)) for seed in range(episodes + 1)]
        stepping, steps, deciding, decisions = map(sum, zip(*times[1:], strict=True))
        step, decision = 1000 * stepping / steps, 1000 * deciding / decisions
        figures = (f"{x:.2f}" for x in (step, decision, step / decision, steps / decisions))
        print(f"| {name} | {env.action_space.n} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
