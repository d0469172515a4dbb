"""The protocol over TCP, on loopback, and the example controller."""

import contextlib
import json
import runpy
import signal
import socket
import subprocess
import sys

import pytest

from cutline import InputError, live
from cutline.live.transport.listener import Connection
from tests.framework.live.lines import ROOT, cuts_of_run, encoded, talk
from tests.framework.live.page.test_web import fetch

EXAMPLE = ROOT / "examples/controller/controller.py"
TOKEN = "open sesame"


@pytest.fixture
def token(tmp_path):
    (path := tmp_path / "token.txt").write_bytes(f"\ufeff{TOKEN}\r\n".encode())
    return path


@pytest.fixture
def scans(job):
    return list(live.simulate(job, step=2500))


@pytest.fixture
def listening(launcher, job_path, journal, token):
    @contextlib.contextmanager
    def start(*more, prelude=""):
        options = "--journal", journal, "--listen", 0, "--token-file", token, *more
        with launcher.start("serve", job_path, *options, prelude=prelude) as line:
            line.page = line.address() if "--http" in more else None
            host, port = line.address("Listening").split(":")
            assert host == "127.0.0.1"
            line.place = host, int(port)
            yield line

    return start


@contextlib.contextmanager
def connected(place, *lines):
    with socket.create_connection(place, timeout=60) as channel, channel.makefile("rb") as replies:
        channel.sendall(encoded(lines))
        yield channel, map(json.loads, replies)


def is_closed(replies):
    with contextlib.suppress(ConnectionResetError):
        return next(replies, None) is None
    return True


def test_nothing_is_read_or_sent_without_the_token(listening, scans):
    quick = "import cutline.live.transport.listener as listener; listener._TOKEN_SECONDS = 1.0"
    with listening(prelude=quick) as line, connected(line.place, {"token": TOKEN}) as (ours, heard):
        assert next(heard)["type"] == "ready"
        for first in (b"open\n", b"\n", {"token": 5}, scans[0], b"x" * 9000):
            with connected(line.place, first, *scans[:3]) as (_, replies):
                assert is_closed(replies)
        with connected(line.place) as (_, replies):
            assert is_closed(replies)
        ours.sendall(encoded([{"type": "sync"}]))
        assert next(heard) == {"type": "synced", "scanned": 0, "seq": 0, "preparing": []}
        line.signal(signal.SIGTERM)
        assert line.wait()[0] == 0


def test_a_controller_that_has_gone_silent_is_replaced(listening, job, scans):
    hello, expected = f"{TOKEN}\r\n".encode(), cuts_of_run(job)
    with listening("--http", 0) as line:
        assert json.loads(fetch(line.page, "/health")[1])["connected"] is False
        # It asks for more than the network can hold, reads none of it, and stops in mid-line.
        flood = [{"type": "resend", "after": 0}] * 2500
        with connected(line.place, hello, *scans[:12], *flood, b'{"type": "sc') as (_, first):
            while next(first).get("x", 0) < 20_000:
                pass
            again = {"type": "resend", "after": 0}, b"?\n", *scans, {"type": "sync"}
            with connected(line.place, hello, *again) as (_, replies):
                heard = [next(replies)]
                while heard[-1]["type"] != "synced":
                    heard.append(next(replies))
        assert [reply for reply in heard if reply["type"] == "cut"] == expected
        assert [reply["line"] for reply in heard if reply["type"] == "error"] == [2]
        assert fetch(line.page, "/")[0] == 200


def test_the_example_controller_outlasts_drops_and_a_kill(listening, job, scans):
    cuts = []
    controller = runpy.run_path(str(EXAMPLE))["Controller"](None, TOKEN, cuts.append)
    for part in (scans[:9], scans[9:]):
        with listening() as line:
            controller.address = line.place
            for number, message in enumerate(part):
                controller.send(message)
                if number % 3 == 1:  # the next message goes out, and its cuts are lost
                    controller.connection.shutdown(socket.SHUT_RD)
    controller.close()
    assert cuts == cuts_of_run(job)


def test_the_example_controller_as_a_command(listening, job, scans, token):
    with listening() as line:
        command = [sys.executable, EXAMPLE, "--port", str(line.place[1]), "--token-file", token]
        output = subprocess.check_output(command, input=encoded(scans), timeout=120)
    assert list(map(json.loads, output.splitlines())) == cuts_of_run(job)


def test_bad_options_are_refused_before_a_journal_is_made(job, journal, token, tmp_path):
    (tmp_path / "two").write_text("one\ntwo\n")
    with socket.create_server(("127.0.0.1", 0)) as ours:
        for listen, file, cause in [
            (0, None, "go together"),
            (None, token, "go together"),
            (0, tmp_path / "two", "one line"),
            (0, tmp_path / "missing", "missing"),
            ("http", token, "PORT or ADDRESS:PORT"),
            (ours.getsockname()[1], token, "choose another --listen"),
        ]:
            with pytest.raises(InputError, match=cause):
                talk(job, journal, listen=listen, token_file=file)
    assert not journal.exists()


IMPATIENT = "import cutline.live.transport.streams as streams; streams.STALL_SECONDS = 0.3"


def test_a_controller_that_stops_reading_is_dropped(listening, scans):
    with listening(prelude=IMPATIENT) as line, socket.socket() as channel:
        channel.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**12)
        channel.connect(line.place)
        flood = [{"type": "resend", "after": 0}] * 2500
        channel.sendall(encoded([{"token": TOKEN}, *scans, *flood]))
        assert line.address("has read nothing") == "dropped"
        assert line.address("connection has") == "ended"


def test_a_pipe_that_is_not_read_is_reported_and_loses_nothing(launcher, job_path, journal, scans):
    with launcher.start("serve", job_path, "--journal", journal, prelude=IMPATIENT) as line:
        line.feed([*scans, *[{"type": "resend", "after": 0}] * 30], close=True)
        line.address("has read nothing")
        cuts = line.rest()[1:]
    assert len(cuts) == 31 * cuts[-1]["seq"]


@pytest.mark.skipif(sys.platform != "linux", reason="the names of the options are Linux's")
def test_a_dead_peer_is_noticed_within_a_minute():
    with socket.socket() as channel, Connection(channel, "nobody"):
        names = "TCP_KEEPIDLE", "TCP_KEEPINTVL", "TCP_KEEPCNT", "TCP_USER_TIMEOUT"
        idle, interval, probes, milliseconds = (
            channel.getsockopt(socket.IPPROTO_TCP, getattr(socket, name)) for name in names
        )
        assert channel.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    assert idle + interval * probes < 60
    assert 0 < milliseconds < 60_000
