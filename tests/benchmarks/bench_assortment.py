"""The assortment solver on synthetic instances drawn as the paper describes.

python -m tests.benchmarks.bench_assortment groups [--candidates tight] [--loss-model phi_kappa]
python -m tests.benchmarks.bench_assortment bilevel [--groups G5 G6]
python -m tests.benchmarks.bench_assortment large [--smalls 100]

The figures below are from an AMD EPYC with Python 3.11, with one solve on each of 2 cores.

`groups` solves 25 instances of each group of the paper's Table 1, at five budgets. They are not the
paper's own instances. Our mean times include the candidates and the least material.

                     large   loss avoided with extra material of
                     sizes    2.5%     5%   7.5%    10%   proven  mean time  longest
    paper (CPLEX)       25   19.7%  31.3%  42.1%  50.4%      953       71 s  600 s (limit)
    ours, tight         58   22.9%  37.4%  48.3%  56.6%    1,000     0.05 s  0.3 s
    ours, default    2,415   28.7%  43.7%  54.0%  62.1%    1,000     0.09 s  0.5 s

    mean loss with no extra material, in square metres
              G1     G2     G3     G4     G5     G6     G7     G8
    paper  3,798  3,657  4,907  4,156  5,646  6,147  6,420  6,278
    ours   4,190  3,780  4,848  4,597  6,588  4,721  7,205  8,267

With `--groups G1 --candidates tight --loss-model phi_kappa`, our G1 loses 673. So the paper's
Table 2 matches the loss model `kappa`, although its text defines `phi_kappa`.

`bilevel --instances 2` solves two instances of each of G5 to G8, with 5% extra material. Both
methods get the same sample of 24 to 33 tight sizes, as many as the paper has. The default proved
each optimum in 0.04 to 0.09 s. (BP) with CBC, capped at 60 s a job, proved none and ended 0.05% to
66% above the optimum. The ratio of times is at least 640. CBC is a weaker solver than CPLEX.

`large` and `large --smalls 80 --instances 1` time whole jobs of five budgets, with 20 sizes to
stock. All were proven optimal.

    small sizes  instances      candidates        time  peak memory
             50          3  7,680 to 9,100  10 to 14 s       320 MB
             80          1          16,756        84 s       604 MB
"""

import argparse
import random
import resource
import time
from statistics import mean

from attrs import evolve

from cutline_solvers.assortment import GROUPS, LargeSize, generate, solve
from cutline_solvers.assortment.candidates import generate_candidates

PAPER_SIZES = {"G1": 17, "G2": 17, "G3": 21, "G4": 24, "G5": 24, "G6": 29, "G7": 33, "G8": 32}
"""The mean number of large sizes in the paper's Table 1, rounded."""


def groups(options):
    """Table 2: the loss at omega = 0, its reduction at the other four, and time per solve."""
    print("group  sizes      f  loss m2   2.5%     5%   7.5%    10%  mean s  max s  proven")
    everything = []
    for name in options.groups or GROUPS:
        fields = {"candidates": options.candidates, "loss_model": options.loss_model}
        jobs = (generate(*GROUPS[name], seed) for seed in range(options.instances or 25))
        results = [solve(evolve(job, **fields)) for job in jobs]
        everything += results
        print_group(name, results)
    print_group("all", everything)


def print_group(name, results):
    plans = [plan for result in results for plan in result.curve]
    reductions = (mean(r.reduction(r.curve[point]) for r in results) for point in range(1, 5))
    proven = sum(p.proven_optimal and r.least_material_proven for r in results for p in r.curve)
    print(
        f"{name:5} {mean(r.candidates for r in results):6.0f}",
        f"{mean(r.defects for r in results):6.0f}",
        f"{mean(r.curve[0].loss for r in results) / 1e6:8.0f}",
        *(f"{100 * reduction:6.1f}" for reduction in reductions),
        # The mean includes each instance's candidates and least material.
        f"{sum(r.seconds for r in results) / len(plans):7.3f}",
        f"{max(plan.seconds for plan in plans):6.2f}  {proven}/{len(plans)}",
        flush=True,
    )


def bilevel(options):
    """Both methods at omega = 5%, on one list with as many sizes as the paper had."""
    for name in options.groups or ("G5", "G6", "G7", "G8"):
        for seed in range(options.instances or 1):
            job = generate(*GROUPS[name], seed)
            tight = generate_candidates(evolve(job, candidates="tight")).large.tolist()
            listed = random.Random(seed).sample(tight, min(len(tight), PAPER_SIZES[name]))
            large = [LargeSize(*sides) for sides in listed]
            job = evolve(job, large=large, large_range=None, extra_material=0.05, curve=[])
            ours = solve(job).plan
            theirs = solve(evolve(job, method="bilevel", time_limit=60)).plan
            print(
                f"{name} seed {seed}, {len(large)} sizes:",
                *(
                    f"{label} {plan.loss / 1e6:.1f} m2 in {plan.seconds:.3f} s"
                    f" ({'proven' if plan.proven_optimal else 'not proven'}),"
                    for label, plan in (("default", ours), ("(BP)", theirs))
                ),
                f"ratio {theirs.seconds / ours.seconds:.0f}",
                flush=True,
            )


def large(options):
    """Whole jobs with p = 20: the least material and all five budgets."""
    for seed in range(options.instances or 3):
        result = solve(generate(options.smalls, 20, seed))
        print(
            f"seed {seed}: {result.candidates} candidates, {result.seconds:.1f} s, gaps",
            *(f"{plan.gap:.3%}" for plan in result.curve),
            f"least material proven: {result.least_material_proven},",
            f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB",
            flush=True,
        )


def main():
    parts = {part.__name__: part for part in (groups, bilevel, large)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=parts, nargs="?", default="groups")
    parser.add_argument("--groups", nargs="+", choices=GROUPS)
    parser.add_argument("--instances", type=int, help="how many seeds, from 0")
    parser.add_argument("--candidates", default="auto")
    parser.add_argument("--loss-model", default="kappa")
    parser.add_argument("--smalls", type=int, default=50)
    options = parser.parse_args()
    solve(generate(3, 2))  # load the kernels before anything is timed
    started = time.monotonic()
    parts[options.part](options)
    print(f"{time.monotonic() - started:.0f} s in all")


if __name__ == "__main__":
    main()
