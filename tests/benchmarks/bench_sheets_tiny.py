"""How often the sheets solver equals brute force on tiny synthetic jobs with defects.

    python -m tests.benchmarks.bench_sheets_tiny [--seeds FIRST END]

Brute force tries every whole place for every cut, which takes about a second a job.

The jobs have four or five pieces, a sequence, and a random mix of the other rules, wagons, kerf and
trim. With `--seeds 0 600`, the solver equals brute force on 399 of the 400 jobs that guided its
design, and on all of 200 others. The miss has a least waste and cuts that avoid defects, and is not
called optimal.
"""

import argparse
import math

from cutline.errors import InputError
from cutline_solvers.sheets import solve
from tests.solvers.sheets.every_cut import least_objective
from tests.solvers.sheets.jobs import tiny_flawed_job


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 400))
    seeds = range(*parser.parse_args().seeds)
    equal = proven = impossible = 0
    for seed in seeds:
        job = tiny_flawed_job(seed, 4 + seed % 2)
        least = least_objective(job) or math.inf
        try:
            result = solve(job)
            found, claim = result.objective, result.proven_optimal
        except InputError:
            found, claim = math.inf, False
        if math.isclose(found, least):
            equal, proven, impossible = equal + 1, proven + claim, impossible + (found == math.inf)
        else:
            print(f"seed {seed}: F {found:.3f} for {least:.3f}{', FALSELY PROVEN' * claim}")
    print(f"{equal} of {len(seeds)} equal; {proven} proven, {impossible} rightly refused")


if __name__ == "__main__":
    main()
