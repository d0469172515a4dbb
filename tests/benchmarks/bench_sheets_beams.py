"""The two beam searches of the sheets solver side by side, on jobs that both can plan.

    python -m tests.benchmarks.bench_sheets_beams DATA_FOLDER [--seconds S | --effort SHARE]

DATA_FOLDER is that of `bench_sheets`. Each order book is planned without wagons and with them, and
so are three synthetic jobs. Without `--seconds`, each search does a share of its usual work. The
objective is the number of sheets, the last one counted up to its last first-stage cut.

With `--effort 0.25`, that of `piecewise` is 0.2% higher on average. It is lower below 100 pieces,
0.3 to 0.9% higher from 392 to 1,000 pieces, and 2.7% higher at 5,000.
"""

import argparse
import logging
import time
from pathlib import Path
from statistics import fmean
from unittest import mock

import attrs

from cutline_solvers.sheets import Sheet, Wagons, methods, read_items, solve
from cutline_solvers.sheets.piecewise import search as piecewise_search
from cutline_solvers.sheets.stackwise import search as stackwise_search
from tests.solvers.sheets.jobs import glass_job


def scale_effort(share):
    """Let both beams do this share of their usual work."""
    for search in (piecewise_search, stackwise_search):
        search.MOST_WORK *= share
        search.WORK_PER_PIECE *= share


def jobs(folder):
    for batch in sorted(folder.glob("*_batch.csv")):
        name = batch.name.removesuffix("_batch.csv")
        job = read_items(batch)
        yield name, job
        yield (
            f"{name}+wagons",
            attrs.evolve(job, sheet=Sheet(6000, 3210, 4), wagons=Wagons(40, 120)),
        )
    for pieces in (40, 1000, 5000):
        yield f"synthetic-{pieces}", glass_job(pieces, 4, 10)


def measure(job, seconds, *, stackwise):
    """The objective that one beam reaches on its own, and the CPU time that it takes."""
    with (
        mock.patch.object(methods, "_is_simple", return_value=stackwise),
        mock.patch.object(methods, "_warm_starts", return_value=[]),
    ):
        began = time.process_time()
        objective = solve(job, time_limit=seconds).objective
        return objective, time.process_time() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--effort", type=float, default=1)
    options = parser.parse_args()
    scale_effort(options.effort)
    folder = options.folder / "sheets" if (options.folder / "sheets").is_dir() else options.folder
    logging.disable(logging.WARNING)
    for stackwise in (True, False):
        measure(glass_job(4, 1, 2), None, stackwise=stackwise)  # to load the kernels

    print(f"{'job':<16}{'pieces':>7}{'stackwise':>11}{'CPU s':>7}{'piecewise':>11}{'CPU s':>7}")
    losses = []
    for name, job in jobs(folder):
        own, own_cpu = measure(job, options.seconds, stackwise=True)
        general, general_cpu = measure(job, options.seconds, stackwise=False)
        losses.append(general / own - 1)
        pieces = sum(order.quantity for order in job.orders)
        figures = f"{own:>11.3f}{own_cpu:>7.1f}{general:>11.3f}{general_cpu:>7.1f}"
        print(f"{name:<16}{pieces:>7}{figures}{losses[-1]:>+8.2%}", flush=True)
    print(f"piecewise alone: {fmean(losses):+.2%} on average, and {max(losses):+.2%} at worst")


if __name__ == "__main__":
    main()
