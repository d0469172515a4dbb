"""How little stock a bill takes. Times are processor time, except those of single decisions.

python -m tests.benchmarks.bench_bills known FOLDER     job files, and reference.csv: job, key, best
python -m tests.benchmarks.bench_bills small [COUNT]    seeded bills against an independent model
python -m tests.benchmarks.bench_bills bpplib FOLDER [SECONDS [NAME...]]  see `bpplib`
python -m tests.benchmarks.bench_bills release [SEEDS]  with synthetic defects, beside the release
python -m tests.benchmarks.bench_bills boards FOLDER    measured boards.csv and defects.csv, in mm
"""

import argparse
import csv
import tempfile
import time
from pathlib import Path
from statistics import mean

import cutline
from tests.benchmarks.release import released_tree, side_by_side
from tests.framework.bills.bill_cases import fewest_in_order, last_used, small_bill

WITH_DEFECTS = """
import csv, json, statistics, sys, time
import cutline

examples, seeds = sys.argv[1], range(int(sys.argv[2]))

def bill(share):
    rows = csv.DictReader(open(f"{examples}/lumber/cutting-bill.csv"))
    return {"cutting_bill": [
        {"name": row["part"], "length": int(row["length (mm)"]), "value": float(row["value"])}
        | {"quantity": round(share * int(row["quantity"]))}
        | {face: row[face] for face in ("top", "right", "bottom", "left")}
        for row in rows if row["quantity"]
    ]}

figures = {}
for title, name, changes in (
    ("60% of the lumber example's bill", "lumber", bill(0.6)),
    ("10% of it", "lumber", bill(0.1)),
    ("the paper example, 1.5 defects a roll", "paper", {"rolls.count": 90}),
    ("4 defects a roll", "paper", {"rolls.count": 90, "generate.density": 4}),
):
    used, times, short = [], [], 0
    for seed in seeds:
        overrides = {"generate.seed": seed, "run.deadline": 60} | changes
        job = cutline.load_job(f"{examples}/{name}/job.toml", overrides=overrides)
        stocks = job.stocks()
        with cutline.Line(job) as line:
            for number, stock in enumerate(stocks, start=1):
                line.open(stock.name, stock.length)
                line.scan(stock.length, stock.defects)
                started = time.process_time()
                list(line.decisions())
                times.append(1000 * (time.process_time() - started))
                if not (left := sum(p.target for p in job.problem.products) - line.made.sum()):
                    break
        used.append(number)
        short += int(left)
    figures[title] = used, short, statistics.median(times)
print(json.dumps(figures))
"""
MEASURED_PARTS = (410, 655, 930, 1370)


def run(path, mode):
    """The summary, and the processor seconds to load, plan, verify and write."""
    started = time.process_time()
    overrides = {"run.mode": mode, "run.deadline": 60}
    result = cutline.run(cutline.load_job(path, overrides=overrides))
    with tempfile.TemporaryDirectory() as folder:
        result.write(folder)
    return result.summary, time.process_time() - started


def known(folder):
    folder = Path(folder)
    with (folder / "reference.csv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table))
    for row in rows:
        path, key = folder / f"{row['job']}.toml", row["key"]
        for mode in ("offline",) if key == "stock_cost" else ("offline", "online"):
            summary, seconds = run(path, mode)
            notes = ["proven"] * summary.get("proven_optimal", False)
            notes += [f"short of {summary['unmet']}"] * bool(summary["unmet"])
            if "knife_settings" in summary:
                notes.append(f"{summary['knife_settings']} knife settings")
            if mode == "online":
                notes.append(
                    "decisions of {median:.1f} ms, at most {max:.0f}".format(
                        **summary["decision_ms"]
                    )
                )
            print(
                f"{row['job']:20} {mode:8} {key} {summary[key]:,.0f} (best known "
                f"{int(row['best']):,}) in {seconds:.1f} s: {', '.join(notes)}",
                flush=True,
            )


def bpplib(folder, seconds=10, *names):
    """Tables of length and quantity, and reference.csv: instance, stock_length, optimum.

    With 0 seconds the work is counted, as in a job without a time limit.
    """
    folder = Path(folder).resolve()
    with (folder / "reference.csv").open(encoding="utf-8") as table:
        rows = [row for row in csv.DictReader(table) if not names or row["instance"] in names]

    def cut(row, limit):
        boards = [{"name": "Bar", "length": int(row["stock_length"]), "quantity": 9999, "cost": 1}]
        job = {
            "format": 2,
            "adapter": "lumber",
            "cutting_bill": str(folder / f"{row['instance']}.csv"),
            "timber": {"width": 10, "thickness": 10, "boards": boards},
            "run": {"mode": "offline"} | ({"time_limit": limit} if limit else {}),
        }
        return cutline.run(cutline.load_job(job))

    cut(rows[0], 0.01)  # loads the kernels
    over = []
    for row in rows:
        started = time.process_time()
        result = cut(row, float(seconds))
        over.append(len(result.stocks) - int(row["optimum"]))
        print(
            f"{row['instance']:22} {len(result.stocks):4} bars, {over[-1]} over, "
            f"{'proven' if result.verdict.proven else 'open':6} "
            f"{time.process_time() - started:5.1f} s",
            flush=True,
        )
    print(f"{over.count(0)} of {len(over)} are optimal, and the worst is {max(over)} over")


def small(count=200):
    reached = 0
    for seed in range(int(count)):
        problem, stocks = small_bill(seed)
        result = cutline.solve(problem, stocks, settings=cutline.Settings(deadline=60))
        filled = all(result.made[product.name] == product.target for product in problem.products)
        reached += filled and last_used(result) == fewest_in_order(problem, stocks)
    print(f"{reached} of {count} bills are filled from the fewest boards")


def release(seeds=10):
    (before,), (now,) = side_by_side(WITH_DEFECTS, released_tree() / "examples", seeds)
    for title, (used, short, median) in now.items():
        old, old_short, old_median = before[title]
        fewer, more = (
            sum(sign * (a - b) > 0 for a, b in zip(old, used, strict=True)) for sign in (1, -1)
        )
        print(
            f"{title}: {mean(old):.2f} -> {mean(used):.2f} stocks (fewer on {fewer} seeds, more on "
            f"{more}), {old_short} -> {short} pieces short, {old_median:.1f} -> {median:.1f} ms"
        )


def boards(folder):
    folder = Path(folder).resolve()
    with (folder / "defects.csv").open(encoding="utf-8") as table:
        types = sorted({row["type"] for row in csv.DictReader(table)})

    def cut(allowed, quantity=None, mode="online"):
        wanted = {} if quantity is None else {"quantity": quantity}
        tables = {name: str(folder / f"{name}.csv") for name in ("boards", "defects")}
        job = {
            "format": 2,
            "adapter": "lumber",
            "resolution": 1,
            "defect_types": types,
            "classes": {"any": {"allow": allowed}},
            "cutting_bill": [
                {"name": str(length), "length": length, "class": "any", **wanted}
                for length in MEASURED_PARTS
            ],
            "timber": {"thickness": 25, **tables},
            "saw": {"kerf": 4},
            "run": {"mode": mode, "deadline": 60},
        }
        return cutline.run(cutline.load_job(job))

    for title, allowed in (("no defect", []), ("wane", ["wane"]), ("every defect", types)):
        result = cut(allowed)
        parts = sum(piece.length for each in result.cuts for piece in each.pieces)
        share = parts / sum(stock.length for stock in result.stocks)
        print(
            f"parts may show {title}: {parts:,} mm, {share:.1%} of the length; "
            f"{len({each.stock for each in result.cuts if each.pieces})} of "
            f"{len(result.stocks)} boards give a part"
        )
    for mode in ("online", "offline"):
        summary = cut([], 30, mode).summary
        print(
            f"30 clear parts of each length, {mode}: {summary['boards_cut']} boards cut, "
            f"{summary['stock_cost']:,.0f} mm (at least {summary['stock_cost_bound']:,.0f}), "
            f"filled at board {summary['filled_at']}"
        )


if __name__ == "__main__":
    parts = {each.__name__: each for each in (known, bpplib, small, release, boards)}
    parser = argparse.ArgumentParser()
    parser.add_argument("part", choices=parts)
    parser.add_argument("argument", nargs="*")
    chosen = parser.parse_args()
    parts[chosen.part](*chosen.argument)
