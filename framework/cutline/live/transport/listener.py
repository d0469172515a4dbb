"""Carries the protocol over TCP, for one controller at a time.

A controller that gives the token replaces the one before it. So a connection that has died silently
cannot lock the controller out, and a connection without the token disturbs nothing.
"""

import contextlib
import hmac
import io
import itertools
import json
import logging
import math
import queue
import socket
import threading
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

from cutline.errors import InputError, show
from cutline.files.text import decode, read_bytes
from cutline.live.transport import streams

_TOKEN_SECONDS = 5.0
_TOKEN_BYTES = 1_000
_MOST_UNAUTHENTICATED = 32
"""At most this many connections may wait to give their token. One more closes the oldest."""
_POLL_SECONDS = 0.25
"""No call blocks for longer, because on Windows neither a signal nor a thread can interrupt it."""
_KEEP_ALIVE = {
    "TCP_KEEPIDLE": 20,
    "TCP_KEEPALIVE": 20,  # macOS's name for the same
    "TCP_KEEPINTVL": 5,
    "TCP_KEEPCNT": 4,
    "TCP_USER_TIMEOUT": 40_000,  # in ms; no probe is sent while output waits to be acknowledged
}
"""A peer that is silent for 20 s is probed 4 times, 5 s apart. So a dead one goes after 40 s."""

log = logging.getLogger(__name__)


def bind(host: str, port: int, purpose: str, advice: str) -> tuple[socket.socket, str]:
    """Open a listening socket, and return it with its address.

    `purpose` and `advice` go into the error if that fails.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        server = socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(f"cannot {purpose} on {host}, port {port}: {cause}; {advice}") from None
    return server, f"{f'[{host}]' if ':' in host else host}:{server.getsockname()[1]}"


def host_and_port(given: int | str, flag: str = "--listen") -> tuple[str, int]:
    """The address that an option gives as `[ADDRESS:]PORT`. The host is loopback by default."""
    host, _, port = str(given).rpartition(":")
    if not (port.isascii() and port.isdecimal() and len(port) <= 5 and int(port) < 2**16):
        raise InputError(f"{flag} must be PORT or ADDRESS:PORT, not {show(given)}")
    return host.strip("[]") or "127.0.0.1", int(port)


def read_token(path: Path) -> bytes:
    """The secret on the only line of a file."""
    token = decode(read_bytes(path, 2**16), path).strip()
    if not token or len(token.splitlines()) > 1 or len(token.encode()) > _TOKEN_BYTES:
        raise InputError(f"{path}: the token must be one line of 1 to {_TOKEN_BYTES:,} bytes")
    return token.encode()


def _has_token(line: bytes, token: bytes) -> bool:
    """Whether the line is the token itself, or a JSON object with it under the key `token`."""
    offers = [line.removeprefix(b"\xef\xbb\xbf").strip()]
    with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
        offers.append(json.loads(line)["token"].encode())
    return any(hmac.compare_digest(offer, token) for offer in offers)


class Connection(io.RawIOBase):
    """A socket as a stream that never raises.

    Once it is dropped, reads return nothing and writes are discarded.
    """

    def __init__(self, channel: socket.socket, peer: str) -> None:
        self._channel = channel
        self.peer = peer
        self.dropped = False
        channel.settimeout(_POLL_SECONDS)
        with contextlib.suppress(OSError):
            channel.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            channel.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEP_ALIVE.items():
            with contextlib.suppress(AttributeError, OSError):  # no system has them all
                channel.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._attempt(self._channel.recv_into, buffer, math.inf) or 0

    def write(self, data: Any) -> int:
        return self._attempt(self._channel.send, data, streams.STALL_SECONDS) or len(data)

    def _attempt(self, transfer: Any, data: Any, timeout: float) -> int | None:
        """Retry a read or a write until it succeeds.

        Return None if the connection is dropped first.
        """
        deadline = time.monotonic() + timeout
        while not self.dropped:
            try:
                return int(transfer(data))
            except TimeoutError as error:
                if error.errno is not None:  # our own tick has none; the network's time-out has
                    self._give_up("no longer answers")
                elif time.monotonic() >= deadline:
                    self._give_up(f"has read nothing for {timeout:g} s")
            except OSError:
                self.dropped = True
        return None

    def _give_up(self, cause: str) -> None:
        log.warning("the controller at %s %s; it is dropped", self.peer, cause)
        self.drop()

    def lines(self) -> Iterator[bytes]:
        """Yield the input lines. Those still unread when the connection is dropped are left out."""
        reader = io.BufferedReader(self)
        return itertools.takewhile(lambda _: not self.dropped, streams.read_lines(reader))

    def first_line(self) -> bytes:
        """Read the line that should hold the token, or return b"" if it is late or too long.

        It is read byte by byte, so that none of the input behind it is consumed.
        """
        line = b""
        deadline = time.monotonic() + _TOKEN_SECONDS
        with contextlib.suppress(OSError):
            while time.monotonic() < deadline and len(line) < 8 * _TOKEN_BYTES:
                with contextlib.suppress(TimeoutError):
                    if (byte := self._channel.recv(1)) in (b"", b"\n"):
                        return line if byte else b""
                    line += byte
        return b""

    def drop(self) -> None:
        """End the connection. Any thread may call this."""
        self.dropped = True
        with contextlib.suppress(OSError):
            self._channel.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.drop()
        self._channel.close()
        super().close()


class Listener:
    """Accepts controllers on a thread of its own, and checks their token.

    It binds the port at once, so that a port in use is reported before the slow compilation of the
    kernels.
    """

    def __init__(self, listen: int | str, token_file: Path | str) -> None:
        self._token = read_token(Path(token_file))
        advice = "choose another --listen"
        self._server, self.address = bind(
            *host_and_port(listen), "listen for the controller", advice
        )
        self._server.settimeout(_POLL_SECONDS)
        self._admitted: queue.SimpleQueue[Connection] = queue.SimpleQueue()
        self._unauthenticated: deque[Connection] = deque()
        self._controller: Connection | None = None
        self._lock = threading.Lock()
        self._stopping = threading.Event()
        self._refused = 0
        self._thread = threading.Thread(target=self._accept, name="cutline-listen", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._server.close()
        with self._lock:
            for connection in filter(None, (*self._unauthenticated, self._controller)):
                connection.close()

    def next_controller(self) -> Connection | None:
        """Return a connection that has given the token, or None after a short wait.

        The caller must close it.
        """
        try:
            return self._admitted.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            return None

    def _arrivals(self) -> Iterator[Connection]:
        while not self._stopping.is_set():
            try:
                channel, (host, port, *_) = self._server.accept()
            except TimeoutError:
                continue
            except OSError:  # out of descriptors, or the peer has gone again
                self._stopping.wait(_POLL_SECONDS)
                continue
            yield Connection(channel, f"{host}, port {port}")

    def _accept(self) -> None:
        for connection in self._arrivals():
            with self._lock:
                self._unauthenticated.append(connection)
                if len(self._unauthenticated) > _MOST_UNAUTHENTICATED:
                    self._unauthenticated.popleft().drop()
            threading.Thread(target=self._authenticate, args=(connection,), daemon=True).start()

    def _authenticate(self, connection: Connection) -> None:
        known = _has_token(connection.first_line(), self._token)
        with self._lock:
            with contextlib.suppress(ValueError):
                self._unauthenticated.remove(connection)
            if known and not connection.dropped:
                if self._controller:
                    self._controller.drop()
                self._controller = connection
                self._admitted.put(connection)
                return
            self._refused += 1
            if self._refused.bit_count() == 1 and not self._stopping.is_set():
                log.warning(
                    "closed a connection from %s that did not give the token (%d so far)",
                    connection.peer,
                    self._refused,
                )
        connection.close()
