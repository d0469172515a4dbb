"""The planners on the wide families of `wide.py`, each as a share of the hindsight bound.

python -m tests.benchmarks.bench_wide [FIRST_SEED [SEEDS [FAMILY ...]]]

It prints a table, and then the worst jobs. The end rule was developed on seeds below 1000.
"""

import sys
import tempfile
from pathlib import Path
from statistics import mean

import attrs

import cutline
from tests.benchmarks.wide import FAMILIES, draw

PLANNERS = {"default": None, "exact": "exact", "greedy": "greedy"}
BEHIND = 0.005
"""A planner is behind another if its share is lower by more than this."""


def share(case, folder, planner):
    """The value of a verified run, as a share of the most that any plan could have."""
    job = case.job(folder, planner)
    result = cutline.run(attrs.evolve(job, settings=attrs.evolve(job.settings, deadline=60)))
    assert not any(decision.fell_back for decision in result.decisions)
    assert result.verify() == []
    if "cost_bound" in result.summary:  # buns: the good buns, less what waste and assembly cost
        good = sum(s.length * result.problem.width - len(s.defects) for s in result.stocks)
        return (good - result.summary["cost"]) / (good - result.summary["cost_bound"])
    return result.value / result.value_bound if result.value_bound else 1.0


def shares(case, folder):
    return {name: share(case, folder, planner) for name, planner in PLANNERS.items()}


def main(first=1000, count=100, families=FAMILIES):
    worst = []
    print("| family | default: mean | worst | `exact`: mean | worst | `greedy`: mean | behind it |")
    print("| --- " * 7 + "|")
    for family in families:
        cases = {seed: draw(family, seed) for seed in range(first, first + count)}
        with tempfile.TemporaryDirectory() as folder:
            found = {seed: shares(case, Path(folder)) for seed, case in cases.items()}
        default, exact, greedy = ([each[name] for each in found.values()] for name in PLANNERS)
        behind = [s for s, each in found.items() if each["default"] < each["greedy"] - BEHIND]
        figures = mean(default), min(default), mean(exact), min(exact), mean(greedy)
        cells = " | ".join(f"{figure:.3f}" for figure in figures)
        print(f"| {family} | {cells} | {len(behind)} |", flush=True)
        lowest = sorted(found, key=lambda seed: found[seed]["default"])[:5]
        for seed in dict.fromkeys(lowest + behind):
            if found[seed]["default"] < 1 - BEHIND:
                each = ", ".join(f"{name} {figure:.3f}" for name, figure in found[seed].items())
                worst.append(f"{family} {seed}: {each} ({', '.join(cases[seed].traits)})")
    print("", *worst, sep="\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), families=sys.argv[3:] or FAMILIES)
