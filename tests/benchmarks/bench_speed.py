"""The release and today's code side by side: a run with targets, and the first run.

python -m tests.benchmarks.bench_speed [targets] [first] [--data FOLDER]

The two run at the same moment and are timed in processor time, so load slows both alike.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

import cutline
from tests.benchmarks.release import REFERENCE, ROOT, environment, readable_by_both, released_tree

SCRIPT = """
import json, sys, time, cutline
path, table, length, out = sys.argv[1:]
keys = {"run.deadline": 60, "stock.length": int(length)}
job = cutline.load_job(path, defects=table, overrides=keys)
if int(length) > 60_000:
    with cutline.Line(job):  # loads the kernels
        pass
started = time.process_time()
result = cutline.run(job)
cutting = time.process_time() - started
result.write(out)
print(json.dumps([cutting, time.process_time(), result.summary["scrap_area"]]))
"""


def both(job, table, length, compiled=True):
    """For each tree, the seconds of cutting and of the whole process, and the scrap."""

    def one(tree):
        with tempfile.TemporaryDirectory() as out:
            cache = {} if compiled else {"NUMBA_CACHE_DIR": f"{out}/kernels"}
            command = [sys.executable, "-c", SCRIPT, job, table, str(length), f"{out}/out"]
            return json.loads(subprocess.check_output(command, env=environment(tree) | cache))

    with ThreadPoolExecutor(2) as threads:
        return np.array(list(threads.map(one, (released_tree(), ROOT))))


def show(label, pair):
    (old, new), ratio = pair, pair[0] / pair[1]
    cutting, whole = (f"{old[i]:.1f} s to {new[i]:.1f} s ({ratio[i]:.2f} times)" for i in (0, 1))
    print(f"{label:15} cutting {cutting}, all {whole}, scrap {1 / ratio[2] - 1:+.1%}", flush=True)


def targets(folder, short):
    both(folder / "medium-targets.toml", short, 60_000)
    pairs = []
    for table in sorted(folder.glob("*-[0-9].csv")):
        job = folder / f"{table.stem.partition('-')[0]}-targets.toml"
        pairs.append(both(job, table, 1_200_000))
        show(table.stem, pairs[-1])
    show("mean", np.mean(pairs, axis=0))


def first(folder, short):
    for name in ("medium", "medium-targets"):
        show(name, both(folder / f"{name}.toml", short, 60_000, compiled=False))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="+", choices=["targets", "first"])
    parser.add_argument("--data", type=Path, default=REFERENCE)
    given = parser.parse_args()
    ribbons = readable_by_both(given.data / "ribbon")
    line = cutline.load_job(ribbons / "medium.toml", overrides={"stock.length": 60_000})
    with tempfile.TemporaryDirectory() as scratch:
        drawn = cutline.write_defects(line, Path(scratch, "short.csv"), cutline.Recipe(seed=1))
        for section in given.sections:
            {"targets": targets, "first": first}[section](ribbons, drawn)
