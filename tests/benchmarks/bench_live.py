"""The live line on a synthetic float ribbon, driven through its pipes as a plant would.

python -m tests.benchmarks.bench_live ribbon [--km 100] [--step MM] [--planner P] [--pricing P]
python -m tests.benchmarks.bench_live orders [--km 100] [--orders 500] [--every N]
python -m tests.benchmarks.bench_live kills [--kills 1000]

The journal is written in `--folder`, by default a temporary one: put it on a real disk.
"""

import argparse
import csv
import json
import logging
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

import cutline
from cutline import live
from tests.benchmarks.release import FIRST_RELEASE, environment, released_tree
from tests.framework.live.crashes import Plant, overrides, records
from tests.framework.live.lines import ROOT, Launcher, encoded, write_job


def long_job(folder, km):
    """The first float example, stretched and with new defects.

    Every release can read it, and it has no due points, which would not stretch with the targets.
    """
    example = released_tree(FIRST_RELEASE) / "examples" / "float-glass"
    job = cutline.load_job(example / "job.toml")
    (length,) = job.lengths()
    text = (example / "job.toml").read_text().replace('defects = "defects.csv"', "")
    text = text.replace(f"length = {length}", f"length = {km * 10**6}")
    (folder / "job.toml").write_text(f"{text}\n[generate]\ndensity = 0.8\n")
    products = list(csv.DictReader((example / "products.csv").read_text().splitlines()))
    for row in products:
        row["target"] = row["target"] and int(row["target"]) * km * 10**6 // length
    with (folder / "products.csv").open("w") as file:
        writer = csv.DictWriter(file, products[0])
        writer.writeheader()
        writer.writerows(products)
    return folder / "job.toml"


def start(command, tree=ROOT):
    """The process, its `ready`, and the seconds until then."""
    started = time.perf_counter()
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment(tree))
    return process, json.loads(process.stdout.readline()), time.perf_counter() - started


def resident_mb(process):
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def processor_ms(process):
    """Of all its threads so far. Unlike the clock, it does not count other programs' turns."""
    clock = (~process.pid << 3) | 2  # as Linux numbers the clocks of processes
    return 1000 * time.clock_gettime(clock)


KINDS = ("latencies", "processor_times")


class Driver:
    """Sends each scan to a service, and waits for the cuts that it makes due."""

    def __init__(self, process, job):
        self.process, self.look_ahead = process, job.problem.rules.look_ahead
        self.x, self.latencies, self.processor_times, self.made = 0, [], [], Counter()

    def send(self, message, before=()):
        """The clock also runs while the service deals with the messages `before`."""
        lines, spent = encoded([*before, message]), processor_ms(self.process)
        sent = time.perf_counter()
        self.process.stdin.write(lines)
        self.process.stdin.flush()
        while self.x + self.look_ahead <= message["to"]:
            cut = json.loads(self.process.stdout.readline())
            assert cut["type"] == "cut", cut
            self.latencies.append(1000 * (time.perf_counter() - sent))
            self.processor_times.append(processor_ms(self.process) - spent)
            self.x = cut["x"] + cut["length"]
            self.made.update(piece["product"] for piece in cut["pieces"])


def scans(job, step):
    return (message for message in live.simulate(job, step=step) if message["type"] == "scan")


def drive(process, job, step):
    """Yields latencies km by km."""
    driver, mark = Driver(process, job), 10**6
    for message in scans(job, step):
        driver.send(message)
        if message["to"] >= mark:
            yield driver.latencies
            driver.latencies, mark = [], mark + 10**6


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


class OrderDesk:
    """Places orders evenly along the ribbon, and retires each once it is complete."""

    def __init__(self, length, count):
        self.gap, self.count, self.placed, self.open = length / count, count, 0, {}
        self.chance = random.Random(1)

    def messages(self, x, made):
        for name in [name for name, target in self.open.items() if made[name] >= target]:
            del self.open[name]
            yield {"type": "product", "name": name, "retire": True}
        if self.placed < self.count and x >= self.placed * self.gap:
            self.placed, name = self.placed + 1, f"Order {self.placed + 1}"
            self.open[name] = target = self.chance.randrange(10, 40)
            length, width = (
                self.chance.randrange(10, 26) * 100,
                self.chance.choice([800, 1000, 1200]),
            )
            keys = {"length": length, "width": width, "class": "glazing", "target": target}
            yield {"type": "product", "name": name, **keys, "due": x + 2 * self.gap}


def orders(options, folder):
    """Today's line with orders passing through, scan by scan beside the release without them."""
    path = long_job(folder, options.km)
    job, desk, drivers = cutline.load_job(path), OrderDesk(options.km * 10**6, options.orders), []
    for number, tree in enumerate((released_tree(), ROOT)):
        command = [sys.executable, "-m", "cutline", "serve", path, "--journal"]
        drivers.append(Driver(start([*command, folder / f"{number}.db"], tree)[0], job))
    (released, today), tenth, marks = drivers, options.km * 10**5, [(0, 0)]
    messages = list(scans(job, options.step))
    print("km, open orders, MB; p99 in ms of today and the release; the same in processor time")
    for number, message in enumerate(messages):
        if not number % options.every:
            released.send(messages[number // options.every])
        today.send(message, list(desk.messages(today.x, today.made)))
        if message["to"] >= len(marks) * tenth:
            pairs = list(zip(drivers, marks[-1], strict=True))[::-1]
            p99s = [np.percentile(getattr(d, kind)[n:], 99) for kind in KINDS for d, n in pairs]
            row = f"{message['to'] / 1e6:4.0f} {len(desk.open):3} {resident_mb(today.process):7.1f}"
            print(row, *(f"{p99:6.1f}" for p99 in p99s), flush=True)
            marks.append([len(driver.latencies) for driver in drivers])
    print(f"{desk.placed} orders, {len(desk.open)} still open")
    for kind in KINDS:
        old, new = (np.percentile(getattr(d, kind), [50, 99, 100]).round(1) for d in drivers)
        print(f"{kind} in ms (median, p99, longest): today {new}, release {old}")
        print(f"  today's p99 is {new[1] / old[1]:.2f} times the release's")
    for driver in drivers:
        driver.process.communicate()


KILLS_PER_LINE = 100
"""Each start checks the whole journal, so many short lines cost far less than one long one."""


def kills(options, folder):
    """SIGKILL at seeded moments, against the same inputs without a break."""
    logging.disable(logging.WARNING)  # the unbroken runs would report each failed scan
    path, events = write_job(folder, length=6_000 * KILLS_PER_LINE), Counter()
    with Launcher(path) as launcher:
        for seed in range(math.ceil(options.kills / KILLS_PER_LINE)):
            own = folder / str(seed)
            own.mkdir()
            plant = Plant(launcher, path, own, KILLS_PER_LINE, seed)
            if plant.received != plant.unbroken:
                sys.exit(f"line {seed}: the cuts DIFFER from those of the unbroken run")
            if records(plant.journal) != records(plant.unbroken_journal):
                sys.exit(f"line {seed}: the messages had OTHER effects than in the unbroken run")
            cuts = len(live.export(path, plant.journal, overrides=overrides(0)).cuts)
            print(
                f"line {seed}: {KILLS_PER_LINE} kills, resumed at {len(set(plant.resumed_at))} "
                f"different seqs; all {cuts:,} cuts equal those of the unbroken run, and verify",
                flush=True,
            )
            events += plant.events + Counter(cuts=cuts)
    for kind, count in sorted(events.items()):
        print(f"{count:7,} {kind}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=["ribbon", "orders", "kills"])
    parser.add_argument("--orders", type=int, default=500)
    parser.add_argument("--every", type=int, default=1, help="today's scans to one of the release")
    parser.add_argument("--km", type=int, default=100)
    parser.add_argument("--step", type=float)
    parser.add_argument("--kills", type=int, default=1000, help="rounded up to whole hundreds")
    parser.add_argument("--planner")
    parser.add_argument("--pricing")
    parser.add_argument("--folder")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as folder:
        benchmarks = {"ribbon": ribbon, "orders": orders, "kills": kills}
        benchmarks[options.benchmark](options, Path(folder))


if __name__ == "__main__":
    main()
