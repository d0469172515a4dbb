"""A study on one worker, on two, and as a plain loop: python -m tests.benchmarks.bench_study

Each is timed as a whole command, with start-up, checks and the report. One worker is held to one
core, so Linux is needed: left free, its threads wake each other across cores, which slows it down
and would flatter the ratio.
"""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

JOB = Path(__file__).parents[2] / "examples" / "studies" / "float.toml"
RUNS, LENGTH = 120, 900_000

STUDY = """format = 1
seeds = {seeds}
planners = ["exact"]
set = {{ "stock.length" = {length} }}
jobs = [{{ name = "float", path = '{job}' }}]
"""
LOOP = """import cutline
for seed in range(1, {seeds} + 1):
    job = cutline.load_job({job!r}, planner="exact", seed=seed, overrides={overrides})
    print(cutline.run(job).summary["scrap_area"])
"""


def timed(cores, *arguments):
    allowed, started = sorted(os.sched_getaffinity(0))[:cores], time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments],
        check=True,
        capture_output=True,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, allowed),
    )
    return time.perf_counter() - started, done.stdout.split()


def study(folder, seeds, length, workers):
    """Seconds taken, and the rows."""
    path, out = folder / "study.toml", folder / f"out-{seeds}-{length}-{workers}"
    path.write_text(STUDY.format(seeds=seeds, length=length, job=JOB))
    seconds, _ = timed(
        workers, "-m", "cutline", "compare", path, "--out", out, "--jobs", str(workers)
    )
    with (out / "runs.csv").open() as file:
        return seconds, list(csv.DictReader(file))


def scrap(rows):
    return [row["scrap_area"] for row in rows]


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        study(folder, 1, 30_000, 1)  # compiles the kernels
        one, rows = study(folder, RUNS, LENGTH, 1)
        two, same = study(folder, RUNS, LENGTH, 2)
        assert scrap(rows) == scrap(same)
        print(f"{RUNS} runs of {LENGTH // 1000} m: one worker {one:.1f} s, two {two:.1f} s")
        print(f"  {one / two:.2f} times as fast (target: at least 1.7)")
        outside = (one - sum(float(row["seconds"]) for row in rows)) / RUNS
        print(f"  {1000 * outside:.1f} ms per run outside the runs, on one worker (target: 20)")

        # Short runs, so that the difference is not lost in their noise.
        short, rows = study(folder, RUNS, 30_000, 1)
        overrides = {"stock.length": 30_000}
        loop, printed = timed(1, "-c", LOOP.format(seeds=RUNS, job=str(JOB), overrides=overrides))
        assert scrap(rows) == printed
        print(f"{RUNS} runs of 30 m: study {short:.2f} s, plain loop {loop:.2f} s")
        print(f"  {1000 * (short - loop) / RUNS:.1f} ms of overhead per run (target: at most 20)")


if __name__ == "__main__":
    main()
