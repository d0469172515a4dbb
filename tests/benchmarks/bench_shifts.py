"""The order planner on the shifts of `shifts.py`, beside a plain dispatcher.

python -m tests.benchmarks.bench_shifts [FIRST_SEED [SEEDS]]
"""

import sys
from statistics import mean, median

from tests.benchmarks import shifts


def figures(played):
    """What a list of `shifts.Played` adds up to."""
    late = [name for each in played for name in each.late]
    ranges = [forecast for each in played for forecast in each.ranges] or [(False, 0.0)]
    return {
        "rush orders late": sum(name.startswith("Rush") for name in late),
        "others late": sum(not name.startswith("Rush") for name in late),
        "false warnings": sum(name not in each.late for each in played for name in each.warnings),
        "late unannounced": sum(len(each.late.difference(each.warnings)) for each in played),
        "within the range": f"{mean(inside for inside, _ in ranges):.0%}",
        "median width": f"{median(width for _, width in ranges):.0%}",
    }


def main(first=1000, count=10):
    for industry in (shifts.glass, shifts.lumber):
        seeds = range(first, first + count)
        drawn = [shifts.with_due_points(industry(seed), seed) for seed in seeds]
        played = [shifts.play(shift) for shift, _ in drawn]
        ratios = [own.scrap / plain for own, (_, plain) in zip(played, drawn, strict=True)]
        orders = sum(len(each.completed) for each in played)
        print(f"{industry.__name__}: {count} shifts with {orders} orders")
        print(f"  scrap, to the dispatcher's: {mean(ratios):.3f}, at worst {max(ratios):.3f}")
        for title, figure in figures(played).items():
            print(f"  {title}: {figure}")
        print(f"  seconds a shift: {mean(each.seconds for each in played):.1f}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
