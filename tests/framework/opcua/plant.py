"""A line, its bridge and a client, each in a process of its own and all on loopback."""

import contextlib
import json
import random
import socket
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from cutline.opcua.certificates import make_certificates

BRIDGE = "cutline.opcua.bridge"
"""The module for a `Launcher` to import, so that each bridge starts sooner."""
DRIVER = Path(__file__).with_name("driver.py")
CUT_KEYS = {"type", "seq", "stock", "x", "length", "configuration", "pieces", "fall_back"}


@contextlib.contextmanager
def reserved_port():
    """A port that stays ours while its server is down, since a bound socket holds it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


class Plant(contextlib.ExitStack):
    """Starts nothing by itself, and kills all that it started when its block ends."""

    def __init__(self, launcher, job_path, folder):
        super().__init__()
        self._launcher = launcher
        self.job_path = job_path
        self.folder = folder
        self.pki = folder / "pki"
        self.journal = folder / "line.db"
        self.token_file = folder / "token.txt"
        self.token_file.write_text("open sesame\n")
        make_certificates(self.pki, ["plc"], [])
        self.line_port = self.enter_context(reserved_port())
        self.port = self.enter_context(reserved_port())
        self.url = f"opc.tcp://127.0.0.1:{self.port}"
        self.running = {}
        self.callback(lambda: [self.kill(name) for name in list(self.running)])

    def start_line(self, *options, prelude=""):
        listen = "--listen", self.line_port, "--token-file", self.token_file
        command = "serve", self.job_path, "--journal", self.journal, *listen, *options
        self.running["line"] = self._launcher.start(*command, prelude=prelude)

    def start_bridge(self, *options, line_port=None):
        line = "--line", line_port or self.line_port, "--token-file", self.token_file
        options = options or ("--certificates", self.pki)
        self.running["bridge"] = self._launcher.start(
            "opcua", *line, "--listen", self.port, *options
        )

    def start_client(self, stack, python=sys.executable):
        with (self.folder / "client.log").open("a") as log:
            command = [python, DRIVER, stack, self.url, self.folder]
            self.running["client"] = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log)

    def wait_for_bridge(self):
        """Until it has reached the line."""
        self.running["bridge"].address("Connected to the line")

    def kill(self, name):
        with self.running.pop(name) as process:
            if name == "client":
                process.kill()

    def give_client(self, messages):
        (self.folder / "messages.json").write_text(json.dumps(messages))

    def finish_client(self):
        """What the client remembers, once it has sent everything."""
        client = self.running["client"]
        client.stdout.read()
        assert client.wait() == 0, (self.folder / "client.log").read_text()
        return [json.loads(line) for line in (self.folder / "memory.jsonl").open()]


def as_outputs(cut):
    """A cut of the protocol, as the manual says that `NextCut` gives it."""
    names = []
    values = []
    for name in cut:
        if name not in CUT_KEYS:
            several = cut[name] if isinstance(cut[name], list) else [cut[name]]
            names += [name] * len(several)
            values += several
    pieces = cut["pieces"]
    return [
        *(cut["seq"], cut.get("stock", ""), cut["x"], cut["length"]),
        *(cut["configuration"] or "", "fall_back" in cut),
        *(len(names), names),
        [0 if type(value) is str else value for value in values],
        [value if type(value) is str else "" for value in values],
        len(pieces),
        *([piece[key] for piece in pieces] for key in ("product", "x", "y", "length", "width")),
        [piece.get("stacker", 0) for piece in pieces],
    ]


def drive_through_kills(plant, messages, kills, seed, stack, python=sys.executable):
    """The cuts that a client acts on while the three processes are killed in a seeded order.

    Each kill follows a seeded input by up to 15 ms, so that it lands anywhere in a later call.
    Returns the cuts, and how often each process was killed before the client had finished.
    """
    rng = random.Random(seed)
    starters = {
        "line": plant.start_line,
        "bridge": plant.start_bridge,
        "client": lambda: plant.start_client(stack, python),
    }
    victims = (list(starters) * kills)[:kills]
    rng.shuffle(victims)
    moments = sorted(rng.sample(range(1, len(messages) * 3 // 4), kills))
    plant.give_client(messages)
    for start in starters.values():
        start()
    killed = Counter()
    for moment, victim in zip(moments, victims, strict=True):
        client = plant.running["client"]
        sent = (int(line) for line in client.stdout if line.strip().isdigit())  # o6 has a banner
        next((count for count in sent if count >= moment), None)
        time.sleep(rng.uniform(0, 0.015))
        killed[victim] += client.poll() is None
        plant.kill(victim)
        starters[victim]()
        _wait_for_progress(plant)
    return [record["cut"] for record in plant.finish_client() if "cut" in record], killed


def _wait_for_progress(plant):
    """Until the client has got further, so that the next kill does not meet an idle process."""
    memory = plant.folder / "memory.jsonl"
    time.sleep(0.05)
    size = memory.stat().st_size
    while memory.stat().st_size == size and plant.running["client"].poll() is None:
        time.sleep(0.002)
