"""Mean waste of both methods on the same seeded sample of the paper's 18 classes.

python -m tests.benchmarks.bench_plate_classes [--per-class N] [--steps N]

Measured on 162 synthetic instances, one of each class and defect type, with 3,000,000 steps for
`exact`. The published column is for the authors' own 4,860 instances.

    products         published  paper  exact  exact proven  exact better than paper
    small                1.26%  0.58%  0.24%      11 of 54  53
    small and large      4.93%  2.11%  1.34%      10 of 54  53
    large                8.91%  6.07%  4.42%      49 of 54  51
"""

import argparse
from statistics import mean

from cutline_solvers.plate import PaperMethod, generate, solve

SIZES = ("small", "mixed", "large")
PUBLISHED = {"small": 1.26, "mixed": 4.93, "large": 8.91, "all": 5.03}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--per-class", type=int, default=9)
    parser.add_argument("--steps", type=int, default=3_000_000, help="limit of the exact method")
    options = parser.parse_args()
    runs = {size: [] for size in PUBLISHED}
    for number in range(1, 19):
        for seed in range(options.per_class):
            plate = generate(number, 1 + seed % 9, seed)
            pair = solve(plate, step_limit=options.steps), solve(plate, PaperMethod())
            runs[SIZES[(number - 1) % 3]].append(pair)
            runs["all"].append(pair)
    for size, pairs in runs.items():
        ours, theirs = zip(*pairs, strict=True)
        print(
            f"{size:6} {len(pairs):4} instances | published {PUBLISHED[size]:.2f}%"
            f" | paper's method {mean(r.waste_percent for r in theirs):.2f}%"
            f" in {mean(r.seconds for r in theirs):.2f} s"
            f" | exact {mean(r.waste_percent for r in ours):.2f}%"
            f" in {mean(r.seconds for r in ours):.2f} s,"
            f" {sum(r.proven_optimal for r in ours)} proven,"
            f" {sum(a.value > b.value for a, b in pairs)} better,"
            f" {sum(a.value < b.value for a, b in pairs)} worse"
        )


if __name__ == "__main__":
    main()
