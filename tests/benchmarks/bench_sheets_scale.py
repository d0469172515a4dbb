"""Time and memory of the sheets solver's default effort on large synthetic jobs with wagons.

    python -m tests.benchmarks.bench_sheets_scale

Each job gets a new process, and its time runs from that process's start to the written report.
The last line starts from an empty Numba cache, as the first run after installing does.

Measured on 2 cores of an AMD EPYC with Python 3.11:

    pieces   sizes    time  memory  F above its bound
     5,000     500   5.6 s  181 MB  1.3%
     5,000   5,000   5.2 s  186 MB  2.5%
    20,000  20,000  20.1 s  286 MB  2.3%
     5,000     500  14.9 s  235 MB  1.3%
"""

import multiprocessing
import os
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor

from cutline_solvers import sheets
from tests.solvers.sheets.jobs import glass_job


def plan(pieces, copies):
    result = sheets.solve(glass_job(pieces, copies, groups=pieces // 100))
    with tempfile.TemporaryDirectory() as folder:
        result.write(folder)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return result.objective / result.continuous_lower_bound - 1, megabytes


def measure(pieces, copies, note=""):
    start = time.perf_counter()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        gap, megabytes = executor.submit(plan, pieces, copies).result()
    print(
        f"{pieces:6} pieces of {pieces // copies:5} sizes: {time.perf_counter() - start:4.1f} s, "
        f"{megabytes:3.0f} MB, F {gap:.1%} above the lower bound{note}",
        flush=True,
    )


def main():
    sheets.solve(glass_job(10, 5, 2))
    for pieces, copies in ((5000, 10), (5000, 1), (20_000, 1)):
        measure(pieces, copies)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        measure(5000, 10, " (compiling)")


if __name__ == "__main__":
    main()
