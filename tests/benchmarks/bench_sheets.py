"""F of the sheets solver's methods on ROADEF 2018 order books, with and without wagons.

    python -m tests.benchmarks.bench_sheets DATA_FOLDER [--seconds S] [--runs NAME ...]

DATA_FOLDER holds `reference.csv` and a `NAME_batch.csv` for each of its rows, or a folder `sheets`
that does. The run `free` is the beam without wagons; the others are methods, with wagons. The beam
has both cores, and the single-threaded methods run two at a time.

Measured with one run of 20 s and seed 0, on 2 cores of an AMD EPYC with Python 3.11. PackingSolver
0.1.1233 had 60 s and both cores. Sheets are 6000 x 3210, and pieces may rotate.

                        A2      A5      A8     A13     A15      B1      B4     B13    mean
    pieces              72      97     129     272     392      68     261     656
    lower bound      4.008   2.937   7.167  11.080  12.390   4.004   7.695  25.134   9.302
    without wagons
    PackingSolver    4.253   3.050   7.400  11.295 no plan   4.148   7.932 no plan
    beam             4.182   3.043   7.353  11.263  12.542   4.142   7.816  25.392   9.467
    thickness 4, fill 40 to 120, 3 docks
    beam             4.182   3.047   7.376  11.289  12.629   4.142   7.859  25.519   9.505
    fffws            4.583   3.443   8.435  12.517  13.660   4.400   8.746  27.727  10.439
    bb-1             4.919   3.394   7.937  12.974  13.569   4.309   8.593  28.142  10.480
    bb-2             4.583   3.443   8.291  12.342  13.660   4.400   8.746  27.832  10.412
    eaet             4.268   3.280   8.425  12.053  14.831   4.298   9.246  30.598  10.875
    eae              4.477   3.332   8.554  13.568  17.424   4.342  10.325  34.926  12.118
    eaebb            4.454   3.468   8.678  13.722  16.916   4.405  10.384  34.375  12.050

In A2 and B1 each piece is its own group, so wagons cost nothing. These lists have more sizes than
most of the paper's, whose runs took up to minutes. The evolutionary methods start from random
orders, and on the larger lists 20 s is too short for them to overtake `fffws`.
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
