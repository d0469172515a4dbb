"""Scrap and the processor time of a decision, under the release and under today's code.

python -m tests.benchmarks.bench_ending [FIRST_SEED [SEEDS]]

The end rule solves a window more than once, so this shows what it costs where it has little to
mend: on the reference ribbons, the jumbo sheets, and the long pieces among `families.py`. Changes
in scrap are paired, with 95% intervals. The two versions take turns, and each time is the least of
its rounds.
"""

import sys

import numpy as np

from cutline.study.estimates import ratio
from tests.benchmarks.release import ROOT, released_tree, side_by_side

ROUNDS = 2
SCRIPT = """
import json, sys, time
import cutline

root, released, first, count = *sys.argv[1:3], *map(int, sys.argv[3:])
sys.path.append(root)
from tests.benchmarks.families import FAMILIES

reference = f"{released}/examples/reference"

def load(job, planner, defects=None):
    options = {"planner": planner, "defects": defects, "overrides": {"run.deadline": 60}}
    return cutline.load_job(f"{reference}/{job}", **options)

def draw(family, planner, seed):
    settings = cutline.Settings(seed=seed, deadline=60)
    return cutline.make_job(*family.draw(seed, 100), planner=planner, settings=settings)

def groups(planner):
    yield "reference ribbons", [
        load(f"ribbon/{density}.toml", planner, f"{reference}/ribbon/{density}-{number}.csv")
        for density in ("low", "medium", "high")
        for number in (1, 2)
    ]
    yield "jumbo sheets", [load("plant/jumbo.toml", planner)]
    yield "long pieces", [
        draw(family, planner, seed)
        for seed in range(first, first + count)
        for family in FAMILIES.values()
        if family.longest >= 0.75
    ]

def cut(job):
    whole = made = seconds = decisions = 0
    with cutline.Line(job) as line:
        for stock in job.stocks():
            line.open(stock.name, stock.length)
            line.scan(stock.length, stock.defects)
            started = time.process_time()
            found = list(line.decisions())
            seconds += time.process_time() - started
            assert not any(decision.fell_back for decision in found)
            decisions += len(found)
            whole += stock.length * job.problem.width
            made += sum(p.length * p.width for d in found for c in d.cuts for p in c.pieces)
    return 1 - made / whole, seconds, decisions

print(json.dumps({
    f"{name} | `{planner}`": [cut(job) for job in jobs]
    for planner in ("sampled", "exact")
    for name, jobs in groups(planner)
}))
"""


def figures(answers, row):
    """The share of scrap by job, and the mean milliseconds of a decision."""
    scrap, seconds, decisions = np.array([answer[row] for answer in answers]).T
    return scrap[:, 0], 1000 * seconds.min(axis=1).sum() / decisions[:, 0].sum()


def main(first=2000, count=4):
    released, today = side_by_side(SCRIPT, ROOT, released_tree(), first, count, rounds=ROUNDS)
    print("| jobs | planner | scrap: release | today | change | ms: release | today | ratio |")
    print("| --- " * 8 + "|")
    for row in today[0]:
        old_scrap, old_time = figures(released, row)
        new_scrap, new_time = figures(today, row)
        change = ratio(zip(range(len(old_scrap)), new_scrap - old_scrap, old_scrap, strict=True))
        scrap = f"{old_scrap.mean():.2%} | {new_scrap.mean():.2%} | {change:+.1%}"
        print(f"| {row} | {scrap} | {old_time:.2f} | {new_time:.2f} | {new_time / old_time:.2f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
