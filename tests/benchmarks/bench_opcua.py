"""The OPC UA bridge on loopback, with signing and encryption, before a real `cutline serve`.

    python -m tests.benchmarks.bench_opcua latency
    python -m tests.benchmarks.bench_opcua kills

The client is open62541, from the package `o6`, unless `--stack asyncua` is given. `--python` names
the interpreter that has it. Without a licence key, `o6` ends its process after ten minutes.
"""

import argparse
import contextlib
import json
import os
import socket
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

import cutline
from cutline import live
from tests.framework.live.lines import Launcher, cuts_of_run, write_job
from tests.framework.opcua.plant import BRIDGE, Plant, as_outputs, drive_through_kills

STEP = 900
"""The length of a scan, in millimetres."""


class Tap:
    """Stands between the bridge and the line, and times how long the line has each scan."""

    def __init__(self, line_port):
        self._server = socket.create_server(("127.0.0.1", 0))
        self._line_port = line_port
        self._is_scan = []
        """For each exchange, in order."""
        self._syncs = 0
        self._synceds = 0
        self.port = self._server.getsockname()[1]
        self.arrived = []
        self.answered = []
        self.bridge_pid = None
        self.bridge_seconds = []
        """The processor time that the bridge had used when each scan arrived."""
        threading.Thread(target=self._connect, daemon=True).start()

    def _connect(self):
        bridge, _ = self._server.accept()
        line = socket.create_connection(("127.0.0.1", self._line_port))
        for end in (bridge, line):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        threading.Thread(target=self._carry, args=(line, bridge), daemon=True).start()
        self._carry(bridge, line)

    def _carry(self, source, sink):
        with contextlib.suppress(OSError):
            for text in source.makefile("rb"):
                self._note(json.loads(text)["type"] if text.startswith(b"{") else "token")
                sink.sendall(text)

    def _note(self, kind):
        if kind in ("scan", "end"):
            self.bridge_seconds.append(processor_seconds(self.bridge_pid))
            self.arrived.append(time.monotonic())
            self._is_scan.append(True)
        elif kind == "sync" and len(self._is_scan) == self._syncs:
            self._is_scan.append(False)
        elif kind == "synced" and self._is_scan[self._synceds]:
            self.answered.append(time.monotonic())
        self._syncs += kind == "sync"
        self._synceds += kind == "synced"


def processor_seconds(pid):
    """Linux counts it in nanoseconds. The bridge does all of its work on its first thread."""
    return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9


def spread(seconds):
    median, most, longest = 1000 * np.percentile(seconds, [50, 99, 100])
    return f"median {median:.1f} ms, 99% {most:.1f} ms, longest {longest:.1f} ms"


def latency(plant, messages, options):
    """From the client's call of `Scan` until it holds a cut, less the time that the line took."""
    plant.start_line()
    plant.running["line"].address("Listening for the controller")
    tap = Tap(plant.line_port)
    plant.start_bridge(line_port=tap.port)
    plant.wait_for_bridge()
    tap.bridge_pid = plant.running["bridge"].pid
    plant.give_client(messages)
    plant.start_client(options.stack, options.python)
    memory = plant.finish_client()
    calls = [record for record in memory if "sent_at" in record]
    added = [
        held_at - call["sent_at"] - (answered - arrived)
        for call, arrived, answered in zip(calls, tap.arrived, tap.answered, strict=True)
        for held_at in call["cuts_at"]
    ]
    print(f"{len(calls):,} inputs, {len(added):,} cuts, at a load of {os.getloadavg()[0]:.1f}")
    print(f"added to a cut, by the clock: {spread(added)}")
    spent = np.diff(tap.bridge_seconds)
    print(f"the bridge's processor time for a scan and its cuts: {spread(spent)}")
    return [record["cut"] for record in memory if "cut" in record]


def kills(plant, messages, options):
    cuts, killed = drive_through_kills(
        plant, messages, options.kills, options.seed, options.stack, options.python
    )
    print("killed:", ", ".join(f"the {name} {times} times" for name, times in killed.items()))
    return cuts


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("measure", choices=["latency", "kills"])
    parser.add_argument("--stack", choices=["o6", "asyncua"], default="o6")
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--metres", type=int, default=1000)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        job_path = write_job(folder, length=1000 * options.metres)
        job = cutline.load_job(job_path)
        expected = [as_outputs(cut) for cut in cuts_of_run(job)]
        messages = list(live.simulate(job, step=STEP))
        with (
            Launcher(job_path, BRIDGE) as launcher,
            Plant(launcher, job_path, Path(folder)) as plant,
        ):
            cuts = {"latency": latency, "kills": kills}[options.measure](plant, messages, options)
    if cuts != expected:
        sys.exit("the cuts differ from those of `cutline run`")
    print(f"All {len(cuts):,} cuts equal those of `cutline run`.")


if __name__ == "__main__":
    main()
