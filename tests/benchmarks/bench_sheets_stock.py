"""How well the sheets solver chooses among several sizes of sheet, on synthetic jobs.

    python -m tests.benchmarks.bench_sheets_stock tiny [--seeds FIRST END]
    python -m tests.benchmarks.bench_sheets_stock workshop [--seeds FIRST END] [--effort SHARE]

`tiny` compares it with brute force. `workshop` plans 40 or 160 cabinet parts, and compares the cost
with that of the best single size, and with a lower bound that allows no waste at all.

With `tiny --seeds 100 160`, all 60 plans are as good as brute force's, and are proven optimal.
Those jobs have four pieces, two or three sizes of sheet, and a random mix of the other keys.
"""

import argparse
import math
from statistics import fmean

import attrs

from cutline.errors import InputError
from cutline_solvers.sheets import solve
from tests.benchmarks.bench_sheets_beams import scale_effort
from tests.solvers.sheets import every_cut
from tests.solvers.sheets.jobs import tiny_stock_job, workshop_job


def tiny(seeds):
    equal = 0
    proven = 0
    for seed in seeds:
        job = tiny_stock_job(seed)
        best = every_cut.best_outcome(job)
        try:
            result = solve(job)
        except InputError as error:
            print(f"seed {seed}: refused, where brute force gives {best}: {error}")
            continue
        if (found := every_cut.outcome_of(result)) == best:
            equal += 1
            proven += result.proven_optimal
        else:
            print(f"seed {seed}: {found} for {best}{', FALSELY PROVEN' * result.proven_optimal}")
    print(f"{equal} of {len(seeds)} equal; {proven} proven")


def cost_without_waste(job):
    """The cost of the pieces' area, taken from the sheets that are cheapest for their area."""
    area = sum(order.length * order.width * order.quantity for order in job.orders)
    cost = 0
    for sheet in sorted(job.stock, key=lambda sheet: sheet.price / (sheet.length * sheet.width)):
        count = min(area / (sheet.length * sheet.width), sheet.quantity or math.inf)
        cost += count * sheet.price
        area -= count * sheet.length * sheet.width
    return cost


def workshop(seeds):
    ratios = []
    for seed in seeds:
        job = workshop_job(seed, 160 if seed % 2 else 40)
        cost = solve(job).stock_cost
        boards = [sheet for sheet in job.stock if sheet.quantity is None]
        alone = (attrs.evolve(job, sheet=sheet, other_sheets=()) for sheet in boards)
        single = min(solve(each).stock_cost for each in alone)
        ratios.append((cost / single, cost / cost_without_waste(job)))
        print(f"seed {seed}:", describe(*ratios[-1]), flush=True)
    print("mean:", describe(*map(fmean, zip(*ratios, strict=True))))
    print("worst:", describe(*map(max, zip(*ratios, strict=True))))


def describe(to_single, to_bound):
    return f"{to_single:.3f} x the best single size, {to_bound:.3f} x the bound"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", choices=["tiny", "workshop"])
    parser.add_argument("--seeds", type=int, nargs=2, default=(0, 20))
    parser.add_argument("--effort", type=float, default=1)
    options = parser.parse_args()
    scale_effort(options.effort)
    if options.family == "tiny":
        tiny(range(*options.seeds))
    else:
        workshop(range(*options.seeds))


if __name__ == "__main__":
    main()
