"""F of the sheets solver's methods on ROADEF 2018 order books, with and without wagons.

    python -m tests.benchmarks.bench_sheets DATA_FOLDER [--seconds S] [--runs NAME ...]

DATA_FOLDER holds `reference.csv` and a `NAME_batch.csv` for each of its rows, or a folder `sheets`
that does. The run `free` is the beam without wagons; the others are methods, with wagons. The beam
has both cores, and the single-threaded methods run two at a time.
"""

import argparse
import csv
import logging
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

import attrs

from cutline_solvers.sheets import Sheet, Wagons, read_items, solve
from cutline_solvers.sheets.settings import EVOLUTIONARY, METHODS


def objective(run, seconds, batch):
    logging.disable(logging.WARNING)
    job = read_items(batch)
    if run != "free":
        job = attrs.evolve(job, sheet=Sheet(6000, 3210, 4), wagons=Wagons(40, 120, docks=3))
    return solve(job, "beam" if run == "free" else run, time_limit=seconds).objective


def compare_free(books, found):
    pairs = list(zip(books, found, strict=True))
    rival = [
        (f, float(book["packingsolver_60s"])) for book, f in pairs if book["packingsolver_60s"]
    ]
    ours, theirs = map(fmean, zip(*rival, strict=True))
    print(f"  {ours:.3f} against PackingSolver's {theirs:.3f}: {ours / theirs - 1:+.2%}")
    for book, f in pairs:
        if not book["packingsolver_60s"]:
            gap = f / float(book["continuous_lower_bound"]) - 1
            print(f"  {book['instance']} against its lower bound: {gap:+.2%}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--runs", nargs="+", choices=["free", *METHODS], default=["free", *METHODS])
    options = parser.parse_args()
    folder = options.folder / "sheets" if (options.folder / "sheets").is_dir() else options.folder
    with (folder / "reference.csv").open(newline="") as file:
        books = list(csv.DictReader(file))
    batches = [folder / f"{book['instance']}_batch.csv" for book in books]

    print(" " * 6, *(f"{book['instance']:>7}" for book in books), "   mean")
    means = {}
    for run in options.runs:
        with ProcessPoolExecutor(1 if run in ("free", "beam") else 2) as executor:
            found = list(executor.map(partial(objective, run, options.seconds), batches))
        means[run] = fmean(found)
        print(f"{run:<6}", *(f"{f:7.3f}" for f in (*found, means[run])), flush=True)
        if run == "free":
            compare_free(books, found)
    for rival in ("fffws", *EVOLUTIONARY):
        if "beam" in means and rival in means:
            print(f"beam against {rival}: {means['beam'] / means[rival] - 1:+.2%}")


if __name__ == "__main__":
    main()
