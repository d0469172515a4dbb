"""What only a real process shows: kills, signals, pipes, a full disk and stray output."""

import json
import re
import signal
import subprocess
import sys
import time

import pytest

from cutline import live
from tests.framework.live.crashes import Plant, overrides, records
from tests.framework.live.lines import cuts_of_run, encoded, scan, talk, write_job


def test_twenty_kills_end_with_the_cuts_of_an_unbroken_run(launcher, tmp_path):
    path = write_job(tmp_path, length=400_000)
    plant = Plant(launcher, path, tmp_path, kills=20, seed=8)
    assert plant.received == plant.unbroken
    assert len(set(plant.resumed_at)) >= 8  # the kills were spread over the run
    assert records(plant.journal) == records(plant.unbroken_journal)
    assert plant.events["restores"] >= 2
    for kind in ("more", "due_in", "times", "stackers out", "racks closed", "unscanned stretches"):
        assert plant.events[kind]
    made = live.export(path, plant.journal, overrides=overrides(0)).made
    assert sum(count for name, count in made.items() if name.startswith("N")) > 5


def check_clean_end(line, warnings=""):
    code, messages = line.wait()
    assert code == 0, messages
    assert re.fullmatch(warnings + r"(Stopped after cut [\d,]+\.\n)?", messages)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_an_idle_line_cleanly(launcher, job_path, journal, number):
    with launcher.start("serve", job_path, "--journal", journal) as line:
        line.send(scan(0, 7000))
        assert [line.read()["seq"], line.read()["seq"]] == [0, 1]
        line.signal(number)
        assert line.wait() == (0, "Stopped after cut 1.\n")
    assert not journal.with_name("line.db-wal").exists()


def test_sigterm_lets_the_cut_in_hand_go_out(launcher, tmp_path, journal):
    path = write_job(tmp_path, length=9_000_000)
    with launcher.start("serve", path, "--journal", journal) as line:
        line.send(scan(0, 9_000_000))
        replies = [line.read(), line.read()]
        line.signal(signal.SIGTERM)
        replies += line.rest()
        check_clean_end(line)
    with launcher.start("serve", path, "--journal", journal) as line:
        assert line.read()["seq"] == replies[-1]["seq"] < 1000
        assert line.read()["seq"] == replies[-1]["seq"] + 1  # what was due goes on unasked


@pytest.mark.parametrize(
    "system", ["", "; del streams.signal.pthread_kill"], ids=["posix", "as-on-windows"]
)
def test_sigterm_ends_a_line_whose_cuts_nobody_reads(launcher, job_path, journal, system):
    prelude = (
        f"import cutline.live.transport.streams as streams; streams._GRACE_SECONDS = 0.2{system}"
    )
    with launcher.start("serve", job_path, "--journal", journal, prelude=prelude) as line:
        line.read()
        line.send(b"?\n" * 20_000)  # far more replies than a pipe holds
        time.sleep(0.3)
        line.signal(signal.SIGTERM)
        check_clean_end(line, warnings=r"(warning: (line \d+: not valid JSON|refused lines).*\n)*")


def test_a_closed_output_ends_it_and_the_unsent_cut_is_kept(launcher, job, job_path, journal):
    with launcher.start("serve", job_path, "--journal", journal) as line:
        line.read()
        line.stdout.close()
        line.send(scan(0, 7000))
        check_clean_end(line)
    assert [reply["seq"] for reply in talk(job, journal, resend_after=0)] == [1, 1]


def test_a_second_process_is_refused_and_the_first_carries_on(launcher, job_path, journal):
    with launcher.start("serve", job_path, "--journal", journal) as first:
        first.read()
        with launcher.start("serve", job_path, "--journal", journal) as second:
            code, messages = second.wait()
            assert (code, "in use by another process" in messages, second.rest()) == (2, True, [])
        first.send(scan(0, 7000))
        assert first.read()["seq"] == 1


def test_a_full_disk_stops_the_line_and_loses_nothing(launcher, job, job_path, journal):
    scans = list(live.simulate(job, step=2000))
    prelude = "from resource import *; setrlimit(RLIMIT_FSIZE, (400_000, 400_000))"
    with launcher.start("serve", job_path, "--journal", journal, prelude=prelude) as line:
        line.feed(scans)
        sent, (code, messages) = line.rest()[1:], line.wait()
    assert (code, "disk is full" in messages, "Traceback" in messages) == (1, True, False)
    ready, *later = talk(job, journal, scans)
    assert 0 < ready["seq"] == len(sent) < len(sent + later)
    assert sent + later == cuts_of_run(job)


CHATTY = """
import ctypes, os, sys
from cutline.planners.sampled import Sampled
plan, stdout = Sampled.plan, sys.stdout
def chatty(self, window):
    print("from Python"); stdout.write("from a kept stream"); os.write(1, b"from a descriptor")
    ctypes.CDLL(None).printf(b"from C")
    return plan(self, window)
Sampled.plan = chatty
"""


def test_only_protocol_reaches_standard_output(launcher, job_path, journal):
    with launcher.start("serve", job_path, "--journal", journal, prelude=CHATTY) as line:
        line.feed([scan(0, 7000)], close=True)
        assert [reply["type"] for reply in line.rest()] == ["ready", "cut"]
        code, messages = line.wait()
    assert code == 0
    for source in ("Python", "a kept stream", "a descriptor", "C"):
        assert f"from {source}" in messages


WATCHED = """
import sys
from numba.core.dispatcher import Dispatcher
from cutline.cli import main
from cutline.live.service.service import Service
compile, greet = Dispatcher.compile, Service.greet
def noted(self, signature):
    print("late kernel", self.py_func.__name__, file=sys.stderr)
    return compile(self, signature)
def watching(self, after):
    Dispatcher.compile = noted
    return greet(self, after)
Service.greet = watching
sys.exit(main(sys.argv[1:]))
"""


def test_a_fresh_process_loads_every_kernel_before_ready(job, job_path, journal):
    expected = cuts_of_run(job)
    command = [sys.executable, "-c", WATCHED, "serve", job_path, "--journal", journal]
    done = subprocess.run(command, input=encoded(live.simulate(job)), capture_output=True)
    assert (done.returncode, b"late kernel" in done.stderr) == (0, False), done.stderr
    assert [json.loads(line) for line in done.stdout.splitlines()][1:] == expected


def test_a_stuck_line_that_is_stopped_exits_with_0_on_windows_too(launcher, job_path, journal):
    as_on_windows = """
import os, signal, time
from cutline.live.transport import streams
from cutline.live.service.state import State
del signal.pthread_kill
os.kill = lambda _, number: os._exit(number)
streams._GRACE_SECONDS = 0.05
State.advance = lambda *_: (signal.raise_signal(signal.SIGTERM), time.sleep(600))
"""
    with launcher.start("serve", job_path, "--journal", journal, prelude=as_on_windows) as line:
        line.send(scan(0, 7000))
        check_clean_end(line)
