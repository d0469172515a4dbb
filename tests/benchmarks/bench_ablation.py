"""What each part of the order planner earns: the same jobs, with that one setting switched off.

python -m tests.benchmarks.bench_ablation [FAMILY ...] [--seeds A B]
"""

import argparse
from pathlib import Path
from statistics import mean

import cutline
from tests.benchmarks import shifts
from tests.benchmarks.bench_orders import drawn
from tests.benchmarks.bench_plant import book
from tests.benchmarks.bench_shifts import figures
from tests.framework.bills.bill_cases import fewest_in_order, last_used, small_bill

PAPER = Path(__file__).parents[2] / "examples" / "paper" / "job.toml"


def shifts_with_stackers(seeds):
    return [shifts.with_due_points(shifts.glass(seed), seed)[0] for seed in seeds]


def long_bad_stretches(seeds):
    """The orders have no due points, and the glass is very bad for 400 m."""
    found = [shifts.glass(seed, bad_length=400_000)._replace(arrivals={}) for seed in seeds]
    for shift in found:
        shift.keys["products"] = [row for row in shift.keys["products"] if row.get("active", True)]
    return found


def due_points(seeds):
    """Four times as many jobs, as they are quick. An order without a due point has the end."""
    found = []
    for seed in range(4 * seeds.start, 4 * seeds.stop):
        keys = drawn(seed, dues=True)
        for row in keys["products"][:-1]:
            row.setdefault("due", keys["stock"]["length"])
        found.append(shifts.Shift(keys, "products", cutline.load_job(keys).stocks(), {}, 0.0))
    return found


SWITCHED_OFF = {
    shifts_with_stackers: {"stacker_reserve": 0, "forecast_margin": 0},
    long_bad_stretches: {"least_yield": 0},
    due_points: {"caution": 0, "reserve": 0, "premium": 0, "stability": 0, "last_chance": False},
}


def ablate(family, seeds):
    cases = family(seeds)
    print(f"{family.__name__}, {len(cases)} jobs")
    for settings in [{}, *({name: off} for name, off in SWITCHED_OFF[family].items())]:
        played = [shifts.play(case, **settings) for case in cases]
        row = {"scrap": f"{mean(each.scrap for each in played):.2%}"} | figures(played)
        text = ", ".join(f"{title} {figure}" for title, figure in row.items())
        print(f"  {settings or 'as it is'}: {text}", flush=True)


def books(seeds):
    """Twelve orders on three stackers and no filler, so the ribbon that they take counts."""
    print(f"books, {len(seeds)} jobs")
    cases = []
    for seed in seeds:
        keys = book(seed, orders=12, stackers=3, square_metres=100)
        keys["stock"]["length"] *= 2
        cases.append(shifts.Shift(keys, "products", cutline.load_job(keys).stocks(), {}, 0.0))
    for settings in ({}, {"moves": 0}, {"awkwardness": 0}, {"last_cut": False}):
        ends = [max(shifts.play(case, **settings).completed.values()) for case in cases]
        print(f"  {settings or 'as it is'}: filled at {mean(ends) / 1000:.0f} m", flush=True)


def small_bills(seeds):
    cases = [small_bill(seed) for seed in range(10 * seeds.start, 10 * seeds.stop)]
    fewest = [fewest_in_order(*case) for case in cases]
    print(f"small_bills, {len(cases)} jobs")
    for patterns in (True, False):
        rule = cutline.pricing.Bill(patterns=patterns)
        patient = cutline.Settings(deadline=60)
        results = [cutline.solve(*case, pricing=rule, settings=patient) for case in cases]
        pairs = zip(results, fewest, strict=True)
        best = sum(not result.unmet and last_used(result) == least for result, least in pairs)
        print(f"  patterns = {patterns}: {best} take the fewest boards", flush=True)


def flawed_rolls(seeds):
    print(f"flawed_rolls, {len(seeds)} jobs")
    for settings in ({}, {"pricing.bill.stability": 0}):
        used = []
        for seed in seeds:
            keys = {"generate.seed": seed, "generate.density": 4, "rolls.count": 90}
            job = cutline.load_job(PAPER, overrides=keys | settings | {"run.deadline": 60})
            used.append(cutline.run(job).summary["filled_at"])
        print(f"  {settings or 'as it is'}: {mean(used):.1f} rolls", flush=True)


if __name__ == "__main__":
    families = {
        family.__name__: family for family in (*SWITCHED_OFF, books, small_bills, flawed_rolls)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(families))
    parser.add_argument("--seeds", type=int, nargs=2, default=(1000, 1010))
    given = parser.parse_args()
    for family in (families[name] for name in given.families or families):
        seeds = range(*given.seeds)
        ablate(family, seeds) if family in SWITCHED_OFF else family(seeds)
