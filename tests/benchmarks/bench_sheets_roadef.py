"""Waste on the instances of the ROADEF/EURO 2018 challenge, against its winner and the best known.

    python -m tests.benchmarks.bench_sheets_roadef DATA_FOLDER [--seconds S] [--only NAME ...]

DATA_FOLDER, or its folder `roadef`, holds `NAME_batch.csv` and `NAME_defects.csv` for each row of
`reference.csv`, whose columns are `instance`, `best_known` and `challenge_winner`. Each plan is
written as `solution.csv`, read again and verified.

The search's constants were fitted on 15 of the 35 instances of sets A and B, and which ones was not
recorded. So a full run also prints the means of the worst 20 figures. They are upper bounds on the
means of the 20 instances that were not used for fitting.

With `--published`, nothing is searched. Each `NAME_solution.csv` must pass the verifier with the
waste under `stored_solution`, and must fail it once any one rule is broken. At least 13 of the
15 breakages apply to each published plan.

PackingSolver's repository has the data. It also has three cases from its users, each with the plan
that it found. At the default effort, ours compare like this:

    case                             PackingSolver's plan             ours
    2024-11-24: trims, kerf          2 sheets, remnant 15,640 long    the same
    2024-11-26: 279 defects, stacks  20 sheets, remnant 517 long      19 sheets, remnant 517 long
    2025-01-29: first cuts along     1 sheet, remnant 6,938 wide      the same
"""

import argparse
import csv
import tempfile
import time
from pathlib import Path
from statistics import fmean

from cutline_solvers.sheets import read_items, read_solution, solve, verify
from tests.solvers.sheets.breakages import BREAKAGES

INSTANCES = 35
NOT_FITTED = 20


def checked_waste(job, solution):
    pieces, parts = read_solution(solution, job)
    if faults := verify(job, pieces, parts):
        raise SystemExit(f"{solution}: {faults[0]}")
    return sum(part.length * part.width for part in parts if part.kind == "waste")


def check_published(job, solution, stated):
    if (waste := checked_waste(job, solution)) != stated:
        raise SystemExit(f"{solution}: the waste is {waste}, not {stated}")
    pieces, parts = read_solution(solution, job)
    tried = 0
    for fault, breakage in BREAKAGES.items():
        if broken := breakage(job, pieces, parts):
            tried += 1
            if not any(fault in found for found in verify(*broken)):
                raise SystemExit(f"{solution}: the verifier missed {fault!r}")
    print(f"{solution.name}: valid, waste {waste:,}; {tried} of {tried} breakages found")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+")
    parser.add_argument("--published", action="store_true")
    options = parser.parse_args()
    folder = options.folder / "roadef" if (options.folder / "roadef").is_dir() else options.folder
    with (folder / "reference.csv").open(newline="") as file:
        rows = [r for r in csv.DictReader(file) if r["instance"] in (options.only or r.values())]

    figures = []
    for row in rows:
        name = row["instance"]
        batch, defects = (folder / f"{name}_{kind}.csv" for kind in ("batch", "defects"))
        job = read_items(batch, defects=defects, rules="roadef2018")
        if options.published:
            if row["stored_solution"]:
                check_published(job, folder / f"{name}_solution.csv", int(row["stored_solution"]))
            continue
        began = time.process_time()
        result = solve(job, time_limit=options.seconds, seed=options.seed)
        cpu = time.process_time() - began
        with tempfile.TemporaryDirectory() as out:
            waste = checked_waste(job, result.write(Path(out, name)) / "solution.csv")
        winner, best = int(row["challenge_winner"]), int(row["best_known"])
        figures.append((waste / winner, waste / best, result.seconds, cpu))
        print(f"{name:<4} {waste:>11,}", describe(*figures[-1]), flush=True)
    if figures:
        print(f"{'mean':<16}", describe(*map(fmean, zip(*figures, strict=True))))
    if len(figures) == INSTANCES:
        to_winner = fmean(sorted(figure[0] for figure in figures)[-NOT_FITTED:])
        to_best = fmean(sorted(figure[1] for figure in figures)[-NOT_FITTED:])
        print(f"worst {NOT_FITTED:<10} {to_winner:.3f} x winner, {to_best:.3f} x best known")


def describe(to_winner, to_best, seconds, cpu):
    return f"{to_winner:.3f} x winner, {to_best:.3f} x best known, {seconds:.1f} s, CPU {cpu:.1f} s"


if __name__ == "__main__":
    main()
