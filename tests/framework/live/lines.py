"""Talk to a live line, in this process or in one that can be killed."""

import contextlib
import io
import json
import os
import signal
import socket
import subprocess
import sys
import threading
from pathlib import Path

import cutline
from cutline import live

ROOT = Path(__file__).parents[3]

JOB = """
format = 1
adapter = "float-glass"
grades = ["seed", "bubble", "stone"]
products = [
    {{ name = "A", length = 1400, width = 1000, class = "fine", target = {target} }},
    {{ name = "B", length = 1400, width = 2000, class = "plain" }},
    {{ name = {name}, length = 2100, width = 1500, class = "plain" }},
]
stock = {{ width = 3200, length = {length} }}
classes = {{ fine = {{ seed = 1 }}, plain = {{ seed = 2, bubble = 1 }} }}
generate = {{ density = 0.8 }}

[line]
look_ahead = 7000
min_cut = 400
bridges = [[100, 1100, 2100, 3100], [100, 1600, 3100]]
"""


def write_job(folder, length=40_000, name="C"):
    path = Path(folder) / "job.toml"
    path.write_text(JOB.format(length=length, target=length // 4000, name=json.dumps(name)))
    return path


def encoded(messages):
    return b"".join(m if isinstance(m, bytes) else json.dumps(m).encode() + b"\n" for m in messages)


def scan(start, to, *defects, **more):
    return {"type": "scan", "from": start, "to": to, "defects": list(defects), **more}


def order(name="N", **keys):
    """A message that adds a product to the job above."""
    size = {"length": 1800, "width": 1500, "class": "plain"}
    return {"type": "product", "name": name, **size, **keys}


def count(replies, name):
    """The pieces of one product."""
    return sum(p["product"] == name for cut in only("cut", replies) for p in cut["pieces"])


def talk(job, journal, messages=(), **options):
    """The replies of one life of the service."""
    sink = io.BytesIO()
    live.serve(job, journal, source=io.BytesIO(encoded(messages)), sink=sink, **options)
    return [json.loads(line) for line in sink.getvalue().splitlines()]


def only(kind, replies):
    return [reply for reply in replies if reply["type"] == kind]


def cuts_of_run(job):
    """The cuts of `cutline.run`, written as the protocol has them."""
    size, products = job.grid.length, job.problem.products
    return [
        {
            "type": "cut",
            "seq": seq,
            "x": size(cut.x),
            "length": size(cut.length),
            "configuration": cut.configuration,
            "pieces": [
                {key: size(getattr(piece, key)) for key in ("x", "y", "length", "width")}
                | {"product": products[piece.product].name}
                | ({"stacker": piece.stacker} if job.problem.stackers else {})
                for piece in cut.pieces
            ],
        }
        | json.loads(json.dumps(dict(cut.settings or ())))
        for seq, cut in enumerate(cutline.run(job).cuts, start=1)
    ]


class Launcher:
    """Starts `cutline` commands as forks of one warm process, which saves seconds on each."""

    def __init__(self, job, *modules):
        """`modules` are imported beforehand too."""
        self.channel, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        command = [sys.executable, "-m", "tests.framework.live.forks", str(job), *modules]
        with theirs:
            self._process = subprocess.Popen(command, stdin=theirs, cwd=ROOT)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.channel.close()
        self._process.wait()

    def start(self, *arguments, prelude=""):
        """`prelude` is Python code for the new process to run first."""
        return Command(self.channel, [str(argument) for argument in arguments], prelude)


class Command:
    def __init__(self, channel, arguments, prelude):
        (their_in, our_in), (our_out, their_out), (our_err, their_err) = (os.pipe() for _ in "ioe")
        self._fate, their_fate = socket.socketpair(type=socket.SOCK_SEQPACKET)
        theirs = [their_in, their_out, their_err]
        request = json.dumps([arguments, prelude]).encode()
        with their_fate:
            socket.send_fds(channel, [request], [*theirs, their_fate.fileno()])
        for descriptor in theirs:
            os.close(descriptor)
        self.stdin = os.fdopen(our_in, "wb", buffering=0)
        self.stdout, self._stderr = os.fdopen(our_out, "rb"), os.fdopen(our_err)
        self._fate.settimeout(300)
        self.pid, self.code, self._feeder = int(self._fate.recv(32)), None, None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.code is None:
            self.signal(signal.SIGKILL)
            self.wait()
        if self._feeder:
            self._feeder.join()
        for stream in (self.stdin, self.stdout, self._stderr, self._fate):
            stream.close()

    def send(self, *messages):
        self.stdin.write(encoded(messages))

    def feed(self, messages, close=False):
        """Send from another thread, so that neither pipe can fill up and stall the other."""

        def write():
            with contextlib.suppress(BrokenPipeError):
                self.send(*messages)
            if close:
                self.stdin.close()

        self._feeder = threading.Thread(target=write, daemon=True)
        self._feeder.start()

    def read(self):
        line = self.stdout.readline()
        assert line, f"the command ended: {self.wait()}"
        return json.loads(line)

    def rest(self):
        return [json.loads(line) for line in self.stdout]

    def address(self, words="Operator page"):
        """Where it says that its page is."""
        return next(line for line in self._stderr if words in line).split()[-1]

    def signal(self, number):
        with contextlib.suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def wait(self):
        """The exit code and the messages."""
        self._fate.settimeout(30)
        self.code = int(self._fate.recv(32))
        return self.code, self._stderr.read()
