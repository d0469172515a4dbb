"""What quality rules cost in time, on the reference line.

python -m tests.benchmarks.bench_quality [rules] [release] [density] [clusters]

Times are processor times, and the jobs of a comparison run in turn.
"""

import itertools
import json
import random
import statistics
import sys
import time
import tomllib

import cutline
from cutline import Catalogue, Defect, Fits, Stock
from tests.benchmarks.release import REFERENCE, ROOT, readable_by_both, side_by_side, under

LINE = REFERENCE / "ribbon" / "medium.toml"
DENSITY = 0.83
"""The defects in a square metre of that line's ribbon."""
THREE_RULES = [
    {"most": 1, "most_per_m2": 0.6},
    {"apart": 400, "zone": "centre", "border": "10%"},
    {"most": 2, "within": 800},
]
PLANNERS = ("exact", "sampled")

DECISIONS = """
import json, statistics, sys, time, cutline

def median_decision(path, overrides):
    job, times = cutline.load_job(path, overrides=overrides), []
    [stock] = job.stocks()
    with cutline.Line(job) as line:
        line.open(stock.name, stock.length)
        line.scan(stock.length, stock.defects)
        for _ in range(200):
            started = time.process_time()
            line.decide()
            times.append(time.process_time() - started)
    return 1000 * statistics.median(times)

path, cases, rounds = sys.argv[1], json.loads(sys.argv[2]), int(sys.argv[3])
table = [[median_decision(path, each) for each in cases] for _ in range(rounds)]
print(json.dumps([min(column) for column in zip(*table)]))
"""


def rules():
    """A decision with three rules, against one without."""
    for planner in PLANNERS:
        plain = {"run.planner": planner}
        cases = json.dumps([plain, plain | {"quality": THREE_RULES}])
        without, ruled = under(ROOT, DECISIONS, LINE, cases, 5)
        print(f"{planner}: {without:.2f} ms, with rules {ruled:.2f} ms: {ruled / without:.2f}")


def release():
    """A decision without rules, against the release's."""
    cases = json.dumps([{"run.planner": planner} for planner in PLANNERS])
    line = readable_by_both(LINE)
    old, new = side_by_side(DECISIONS, line, cases, 3, rounds=2)
    for index, planner in enumerate(PLANNERS):
        before, now = (min(answer[index] for answer in side) for side in (old, new))
        print(f"{planner}: release {before:.2f} ms, today {now:.2f} ms: {now / before:.2f}")


def tolerant_job(quality, length, density=DENSITY):
    """The reference line with classes that allow anything, so that the rules alone decide."""
    data = tomllib.loads(LINE.read_text("utf-8"))
    data["classes"] = {name: dict.fromkeys(data["grades"], "any") for name in data["classes"]}
    data["stock"] = {"width": data["stock"]["width"], "length": length}
    data["run"] = {"deadline": 600}
    return cutline.load_job(data | {"quality": quality, "generate": {"density": density}})


def scoring_time(job):
    catalogue, [stock], times = Catalogue.of(job.problem), job.stocks(), []
    for _ in range(3):
        started = time.process_time()
        Fits.from_defects(catalogue, stock.defects)
        times.append(time.process_time() - started)
    return 1000 * min(times)


def decision_times(job, stock):
    """In milliseconds, for each decision of the default planner."""
    times = []
    with cutline.Line(job) as line:
        line.open(stock.name, stock.length)
        line.scan(stock.length, stock.defects)
        started = time.process_time()
        for _ in line.decisions():
            times.append(1000 * (time.process_time() - started))
            started = time.process_time()
    return times


def density():
    """Scoring 300 m, and the median decision. Raised limits keep more defects in play."""
    for factor in (1, 10, 100):
        raised = [
            {"most": factor, "most_per_m2": 0.6 * factor},
            THREE_RULES[1] | {"apart": 400 / factor},
            {"most": 2 * factor, "within": 800},
        ]
        for name, quality in (("the same", THREE_RULES), ("raised", raised)):
            scoring = scoring_time(tolerant_job(quality, 300_000, DENSITY * factor))
            job = tolerant_job(quality, 60_000, DENSITY * factor)
            decision = statistics.median(decision_times(job, *job.stocks()))
            print(f"density x {factor}, {name} limits: {scoring:.1f} ms, {decision:.1f} ms")


def clustered_stock(count, spread, length):
    """A cluster of `count` seeds in every metre, each normal with the deviation `spread`."""
    dice, defects = random.Random(0), []
    for x in range(500, length, 1000):
        y = dice.randrange(500, 2700)
        for _ in range(count):
            along, across = (max(-499, min(499, round(dice.gauss(0, spread)))) for _ in "xy")
            defects.append(Defect(x + along, y + across, grade=0))
    return Stock("1", length, defects)


def clusters():
    """The slowest decision of the default planner, whose deadline is 3 s."""
    length = 20_000
    for count, spread, most in itertools.product((100, 1000), (20, 100), (3, 30)):
        job = tolerant_job([{"most": most, "within": 100}], length)
        times = decision_times(job, clustered_stock(count, spread, length))
        print(
            f"clusters of {count}, spread {spread} mm, at most {most} within 100 mm: "
            f"median {statistics.median(times):.0f} ms, slowest {max(times):.0f} ms"
        )


if __name__ == "__main__":
    for section in (rules, release, density, clusters):
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(f"# {section.__doc__}", flush=True)
            section()
