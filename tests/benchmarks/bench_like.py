"""Scrap on stock that is drawn like a log, beside scrap on the log itself.

python -m tests.benchmarks.bench_like [DATA_FOLDER]

The ribbons are synthetic. With a data folder, `red-oak/boards.csv` and `red-oak/defects.csv` in it
are cut too. `uniform` is a ribbon of the same density without the log's clusters.
"""

import sys
import tempfile
from pathlib import Path

import cutline
from cutline.study.estimates import ratio

SEEDS = range(1, 9)
LINE = Path(__file__).parents[2] / "examples/reference/ribbon/medium.toml"


def scrap(job, seed=0, defects=None, **keys):
    keys |= {"run.deadline": 60, "resolution": 5}
    loaded = cutline.load_job(job, planner="exact", seed=seed, defects=defects, overrides=keys)
    result = cutline.run(loaded)
    pieces = sum(piece.length * piece.width for cut in result.cuts for piece in cut.pieces)
    return 1 - pieces / (result.problem.width * sum(stock.length for stock in result.stocks))


def mean_scrap(job, recipe, **keys):
    return ratio((seed, scrap(job, seed, generate=recipe, **keys), 1) for seed in SEEDS)


def show(name, job, log, **keys):
    like = mean_scrap(job, {"like": str(log)}, **keys)
    print(f"{name}: the log {scrap(job, defects=log, **keys):.1%}, drawn like it {like:.1%}")


def ribbons(folder):
    short = {"stock.length": 600_000}
    for seed, patterns in enumerate((["clusters"], ["clusters", "streaks", "drift"]), start=100):
        recipe = {"density": 0.83, "patterns": patterns, "seed": seed}
        job = cutline.load_job(LINE, overrides=short | {"generate": recipe})
        show(", ".join(patterns), LINE, cutline.write_defects(job, folder / f"{seed}.csv"), **short)
    print(f"uniform: {mean_scrap(LINE, {'density': 0.83}, **short):.1%}")


def red_oak(folder):
    log = folder / "defects.csv"
    job = {
        "format": 2,
        "adapter": "lumber",
        "defect_types": sorted({line.split(",")[-1] for line in log.read_text().split()[1:]}),
        "timber": {"width": 150, "thickness": 25, "boards": str(folder / "boards.csv")},
        "saw": {"kerf": 5},
        "cutting_bill": [{"name": f"P{n}", "length": n} for n in (410, 655, 930, 1370)],
    }
    show("red oak", job, log)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        ribbons(Path(scratch))
    if sys.argv[1:]:
        red_oak(Path(sys.argv[1], "red-oak").resolve())
