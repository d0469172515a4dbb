"""The live line on a synthetic float ribbon, driven through its pipes as a plant would.

python -m tests.benchmarks.bench_live ribbon [--km 100] [--step MM] [--planner P] [--pricing P]
python -m tests.benchmarks.bench_live kills [--kills 200]

The journal is written in `--folder`, by default a temporary one: put it on a real disk.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import cutline
from cutline import live
from tests.framework.live.crashes import survive
from tests.framework.live.lines import ROOT, Launcher, encoded, write_job

EXAMPLE = ROOT / "examples" / "float-glass"


def long_job(folder, km):
    """The float example, with its ribbon and targets stretched and its defects generated."""
    job = cutline.load_job(EXAMPLE / "job.toml")
    (length,) = job.lengths()
    text = (EXAMPLE / "job.toml").read_text().replace('defects = "defects.csv"', "")
    text = text.replace(f"length = {length}", f"length = {km * 10**6}")
    (folder / "job.toml").write_text(f"{text}\n[generate]\ndensity = 0.8\n")
    products = list(csv.DictReader((EXAMPLE / "products.csv").read_text().splitlines()))
    for row in products:
        row["target"] = row["target"] and int(row["target"]) * km * 10**6 // length
    with (folder / "products.csv").open("w") as file:
        writer = csv.DictWriter(file, products[0])
        writer.writeheader()
        writer.writerows(products)
    return folder / "job.toml"


def start(command):
    """The process, its `ready`, and the seconds until then."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    return process, json.loads(process.stdout.readline()), time.perf_counter() - started


def resident_mb(process):
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def drive(process, job, step):
    """Send each scan and wait for the cuts that it makes due. Yields latencies km by km."""
    x, look_ahead, latencies, mark = 0, job.problem.rules.look_ahead, [], 10**6
    for message in live.simulate(job, step=step):
        if message["type"] != "scan":
            break
        line, sent = encoded([message]), time.perf_counter()
        process.stdin.write(line)
        process.stdin.flush()
        while x + look_ahead <= message["to"]:
            cut = json.loads(process.stdout.readline())
            latencies.append(1000 * (time.perf_counter() - sent))
            x = cut["x"] + cut["length"]
        if message["to"] >= mark:
            yield latencies
            latencies, mark = [], mark + 10**6


def ribbon(options, folder):
    """Scan-in to cut-out, memory along the run, and a restart after a kill at its end."""
    path, journal = long_job(folder, options.km), folder / "line.db"
    job = cutline.load_job(path, planner=options.planner, pricing=options.pricing)
    command = [sys.executable, "-m", "cutline", "serve", path, "--journal", journal]
    command += ["--planner", job.settings.planner, "--pricing", job.settings.pricing]
    process, _, first_start = start(command)
    latencies, memory = [], []
    for km, stretch in enumerate(drive(process, job, options.step), start=1):
        latencies += stretch
        memory.append(resident_mb(process))
        if km in (1, 2, 5) or km % 10 == 0:
            p99 = np.percentile(stretch, 99)
            print(f"{km:4} km  {memory[-1]:6.1f} MB  p99 of this km {p99:5.1f} ms", flush=True)
    process.kill()
    process.communicate()
    process, ready, restart = start(command)
    process.communicate()
    median, p99, most = np.percentile(latencies, [50, 99, 100])
    warm = memory[min(4, len(memory) - 1) :]
    print(f"{job.settings.planner} with {job.settings.pricing} pricing, {len(latencies):,} cuts")
    print(f"scan-in to cut-out: median {median:.1f} ms, p99 {p99:.1f} ms, longest {most:.1f} ms")
    print(f"resident memory from 5 km on: {min(warm):.1f} to {max(warm):.1f} MB")
    print(f"ready after {first_start:.1f} s at first, and {restart:.1f} s at seq {ready['seq']:,}")
    print(f"journal: {journal.stat().st_size / 1e6:.1f} MB")


def kills(options, folder):
    """SIGKILL at seeded moments, against the same inputs without a break."""
    path = write_job(folder, length=12_000 * options.kills)
    with Launcher(path) as launcher:
        received, unbroken, resumed_at = survive(launcher, path, folder, options.kills, seed=1)
    print(f"{options.kills} kills; it resumed at {len(set(resumed_at))} different seqs")
    if received != unbroken:
        sys.exit("the cuts DIFFER from those of the unbroken run")
    print(f"all {len(received):,} cuts equal those of the unbroken run")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=["ribbon", "kills"])
    parser.add_argument("--km", type=int, default=100)
    parser.add_argument("--step", type=float)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--planner")
    parser.add_argument("--pricing")
    parser.add_argument("--folder")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        {"ribbon": ribbon, "kills": kills}[options.benchmark](options, Path(folder))


if __name__ == "__main__":
    main()
