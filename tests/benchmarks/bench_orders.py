"""Orders beside a filler: scrap against the bound, and how reliably targets and due points are met.

python -m tests.benchmarks.bench_orders SECTION ... [--data FOLDER] [--seeds A B]

`plant` reads `plant/*-orders.toml` from the data folder, by default `examples/reference`, and
`like` cuts those jobs from seeded ribbons. `fill` and `due` draw their own jobs. `targets` reads
`ribbon/*-targets.toml`. The settings of the order planner were chosen on seeds below 2000.
"""

import argparse
import statistics
import tomllib
from pathlib import Path

import numpy as np

import cutline
from cutline.engine.bound import known_stocks
from cutline.engine.scoring import section
from tests.benchmarks.release import REFERENCE, readable_by_both, released_tree, under

LENGTH = 400_000
SIZES = {
    "A": (1500, 1070, "mirror"),
    "B": (1500, 2140, "mirror"),
    "C": (2000, 1605, "glazing"),
    "D": (1200, 1605, "mirror"),
    "E": (2250, 1070, "glazing"),
    "Filler": (2400, 3210, "stock"),
}
MIX = {"seed": 55, "bubble": 33, "tin": 6, "stone": 4, "crack": 2}
PATIENT = {"run.deadline": 60}
SCRAP = """
import json, sys, cutline
job = cutline.load_job(sys.argv[1], defects=sys.argv[2], overrides={"run.deadline": 60})
print(cutline.run(job).summary["scrap_area"])
"""


def line(seed, terms):
    return {
        "format": 2,
        "adapter": "float-glass",
        "resolution": 1,
        "grades": ["seed", "bubble", "tin", "stone", "crack"],
        "stock": {"width": 3210, "length": LENGTH},
        "line": {
            "look_ahead": 9000,
            "min_cut": 500,
            "bridges": [[0, 1070, 2140, 3210], [0, 1605, 3210]],
        },
        "classes": {
            "mirror": {"seed": 1, "bubble": 1},
            "glazing": {"seed": 2, "bubble": 1},
            "stock": {"seed": 6, "bubble": 4, "tin": 1},
        },
        "products": [
            {
                "name": name,
                "length": length,
                "width": width,
                "class": quality,
                **terms.get(name, {}),
            }
            for name, (length, width, quality) in SIZES.items()
        ],
        "generate": {
            "density": (0.55, 0.83, 1.1)[seed % 3],
            "patterns": ["clusters", "streaks", "drift"],
            "seed": seed,
        },
    }


def drawn(seed, dues, load=None):
    """A job whose targets a hindsight plan meets, by their due points, in 90% of the stock.

    That plan has no filler. Every fifth job asks for all of it, the others for down to 60%.
    """
    job, random = cutline.load_job(line(seed, {})), np.random.default_rng(seed)
    [stock], areas = job.stocks(), np.array([product.area for product in job.problem.products])
    prices = areas * random.uniform(0.9, 1.15, len(areas)) * (np.arange(len(areas)) < 5)
    early = random.choice(5, 2, replace=False) if dues else []
    points = [*sorted(random.uniform(0.25, 0.8, len(early)) * LENGTH), LENGTH]
    counts, start, terms = np.zeros(len(areas)), 0, {}
    for point, done in zip(points, [*early, None], strict=True):
        end = int(0.9 * point)
        part = cutline.Stock("", end - start, section(stock.defects, start, end, LENGTH))
        counts, start = counts + known_stocks(job.problem, [part])[0].best_counts(prices), end
        if done is not None:
            prices[done], terms[list(SIZES)[done]] = 0, {"due": int(point)}
    load = load or 1 - seed % 5 / 10
    for name, count in zip(list(SIZES)[:5], counts, strict=False):
        terms[name] = {**terms.get(name, {}), "target": int(count * load)}
    return line(seed, terms)


def reliability(seeds, dues, planner):
    met, excess = 0, []
    for seed in seeds:
        job = cutline.load_job(drawn(seed, dues), planner=planner, overrides=PATIENT)
        result = cutline.run(job)
        faults = {key: result.summary[key] for key in ("unmet", "late") if result.summary[key]}
        met += not faults
        excess.append(result.scrap_area / result.scrap_bound - 1)
        if faults:
            print(f"  seed {seed}: {faults}")
    what = "targets and due points" if dues else "targets"
    print(f"{met} of {len(seeds)} meet all {what}; scrap {statistics.mean(excess):.1%} over bound")


def plant(data, planner):
    excess = []
    for path in sorted(data.glob("plant/*-orders.toml")):
        result = cutline.run(cutline.load_job(path, planner=planner, overrides=PATIENT))
        scrap, bound = result.scrap_area / 1e6, result.scrap_bound / 1e6
        excess.append(scrap / bound - 1)
        print(f"{path.stem}: {scrap:.1f} m2, bound {bound:.1f}, {excess[-1]:.1%}, {result.unmet}")
    print(f"mean {statistics.mean(excess):.1%} over the bound")


def like(data, seeds, planner):
    excess, met = [], 0
    for seed in seeds:
        name, density = (("low", 0.55), ("medium", 0.83), ("high", 1.1))[seed % 3]
        keys = tomllib.loads((data / "plant" / f"{name}-orders.toml").read_text("utf-8"))
        del keys["stock"]["defects"]
        keys["generate"] = {"density": density, "seed": seed, "mix": MIX}
        result = cutline.run(cutline.load_job(keys, planner=planner, overrides=PATIENT))
        excess.append(result.scrap_area / result.scrap_bound - 1)
        met += not result.unmet
    mean, margin = statistics.mean(excess), 2 * statistics.stdev(excess) / len(excess) ** 0.5
    print(f"{met} of {len(seeds)} meet all targets; {mean:.1%} ± {margin:.1%} over the bound")


def targets(data):
    """Where the targets ask for more than the ribbon holds: both rules against the release."""
    ratios = {"caps": [], "first": []}
    for path in sorted(data.glob("ribbon/*-targets.toml")):
        for table in sorted(data.glob(f"ribbon/{path.stem.partition('-')[0]}-[0-9].csv")):
            released = under(released_tree(), SCRAP, readable_by_both(path), table)
            for rule, own in ratios.items():
                keys = {**PATIENT, "objective.targets": rule}
                result = cutline.run(cutline.load_job(path, defects=table, overrides=keys))
                own.append(result.scrap_area / released)
    for rule, own in ratios.items():
        print(f"{rule}: {statistics.mean(own):.3f} times the release's scrap on {len(own)} ribbons")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="+", choices=["plant", "like", "fill", "due", "targets"])
    parser.add_argument("--data", type=Path, default=REFERENCE)
    parser.add_argument("--seeds", type=int, nargs=2, default=(2000, 2050))
    parser.add_argument("--planner")
    given = parser.parse_args()
    for name in given.sections:
        if name in ("fill", "due"):
            reliability(range(*given.seeds), name == "due", given.planner)
        elif name == "like":
            like(given.data, range(*given.seeds), given.planner)
        else:
            plant(given.data, given.planner) if name == "plant" else targets(given.data)
