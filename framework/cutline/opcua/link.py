"""The bridge's connection to the line.

It is a controller of `serve --listen`, and it reconnects.

Each input is followed by `sync`, and the pair is called an exchange. The line answers in order, so
each `synced` ends the oldest open exchange. Its input is then in the journal, unless an `error`
came first.
"""

import asyncio
import json
import logging
import os
from collections import deque
from typing import Any, NoReturn, Protocol

from attrs import define, field, frozen

from cutline.files.text import normal
from cutline.opcua.model import Result

Reply = dict[str, Any]

POLL_SECONDS = 0.5
"""How often the line is asked for its state, so that a healthy line is never silent for long."""
_RETRY_SECONDS = 0.2
_MOST_KEPT = 1_000
"""How many cuts, and how many late refusals, are remembered. The journal has the older cuts."""
_CUTS_FETCHED = 100
"""How many cuts are read from the journal at once. No input is taken meanwhile."""
_LONGEST_REPLY = 2**26

log = logging.getLogger(__name__)


class UnreachableError(Exception):
    """The line did not answer. An input may or may not have been stored."""


class AheadError(Exception):
    """A client has acted on a cut that the journal does not hold."""


class Display(Protocol):
    """Shows the state of the line."""

    async def show(self, status: Reply | None) -> None:
        """Take a `status` reply, or None once the line is unreachable."""

    async def announce(self, seq: int) -> None:
        """Take the seq of a cut that has just been decided."""


@frozen
class Receipt:
    """What became of an input, and why if it was refused."""

    result: Result
    cause: str = ""


@define
class _Exchange:
    """An input that waits for its `synced`."""

    line_number: int | None
    """The number by which an `error` would name the input. None for a `sync` alone."""
    cause: str | None = None
    synced: Reply | None = None
    """The line's reply, which stays None if the connection ends first."""
    over: asyncio.Event = field(factory=asyncio.Event)


class Link:
    """Carries inputs to the line and cuts from it, for any number of callers at once.

    Attributes:
        seq: The seq of the newest cut in the journal.
        scanned: Where the journal's scans of the current stock stop.
    """

    def __init__(self, address: tuple[str, int], token: bytes, patience: float) -> None:
        self._address = address
        self._token = token
        self._patience = patience
        self._writer: asyncio.StreamWriter | None = None
        self._lines_sent = 0
        self._exchanges: deque[_Exchange] = deque()
        self._cuts: dict[int, Reply] = {}
        self._preparing: dict[int, str] = {}
        """By line number, the inputs that were stored but may yet be refused."""
        self._late_refusals: dict[str, str] = {}
        """Why each such input was refused in the end, by its text."""
        self.seq = 0
        self.scanned = 0.0

    async def submit(self, text: str) -> Receipt:
        """Send one line of the protocol, and wait until it is in the journal or refused.

        A new product may take the line a while to prepare. Waiting for that would hold up the
        client's scans, so the client is told to repeat the input and learns the outcome then.
        """
        if (cause := self._late_refusals.pop(text, None)) is not None:
            return Receipt(Result.REFUSED, cause)
        message = _read_loosely(text)
        exchange = await self._exchange(None if message.get("type") == "sync" else text)
        if exchange.cause is not None:
            return Receipt(Result.REFUSED, exchange.cause)
        assert exchange.synced is not None
        if exchange.line_number and _product_of(message) in exchange.synced["preparing"]:
            _remember(self._preparing, exchange.line_number, text)
            return Receipt(Result.PREPARING)
        return Receipt(Result.STORED)

    async def cut_after(self, seq: int) -> Reply | None:
        """Return the cut after `seq`, or None if it is not decided yet.

        A cached cut is returned even while the line is unreachable.

        Raises:
            AheadError: If the journal does not reach `seq`.
        """
        if seq + 1 in self._cuts:
            return self._cuts[seq + 1]
        if self._writer is None:
            raise UnreachableError
        if seq > self.seq:
            raise AheadError
        if seq < self.seq:
            resend = {"type": "resend", "after": seq, "count": _CUTS_FETCHED}
            await self._exchange(json.dumps(resend))
        return self._cuts.get(seq + 1)

    async def _exchange(self, text: str | None) -> _Exchange:
        """Send `text` and a `sync`, and wait for `synced`.

        If the caller is cancelled, its exchange keeps its place in the queue.
        """
        exchange = _Exchange(None if text is None else self._write(text))
        self._write('{"type": "sync"}')
        self._exchanges.append(exchange)
        await exchange.over.wait()
        if exchange.synced is None:
            raise UnreachableError
        return exchange

    def _write(self, text: str) -> int:
        """Send a line, and return its number."""
        if self._writer is None or self._writer.is_closing():
            raise UnreachableError
        self._writer.write(text.encode() + b"\n")
        self._lines_sent += 1
        return self._lines_sent

    async def run(self, display: Display) -> NoReturn:
        """Keep a connection to the line for ever."""
        logged = None
        while True:
            try:
                await self._keep_connection(display)
            except (OSError, ValueError) as error:
                cause = self._explain(error)
            if self._writer is not None or cause != logged:
                log.warning("the line on %s, port %d is unreachable: %s", *self._address, cause)
                logged = cause
            self._writer = None
            while self._exchanges:
                self._exchanges.popleft().over.set()
            await display.show(None)
            await asyncio.sleep(_RETRY_SECONDS)

    def _explain(self, error: OSError | ValueError) -> str:
        if isinstance(error, TimeoutError):
            return f"it has been silent for {self._patience:g} s"
        if isinstance(error, ValueError):
            return "the answer is not that of `cutline serve --listen`"
        if isinstance(error, ConnectionError) and error.errno:
            return os.strerror(error.errno)
        return str(error)

    async def _keep_connection(self, display: Display) -> NoReturn:
        async with asyncio.timeout(self._patience):
            reader, writer = await asyncio.open_connection(*self._address, limit=_LONGEST_REPLY)
        try:
            writer.write(self._token + b"\n")
            ready = await self._read(reader, "as it does after a wrong token")
            if ready["type"] != "ready":
                raise ValueError(ready)
            self._begin(writer, ready)
            polling = asyncio.create_task(self._poll())
            try:
                while True:
                    reply = await self._read(reader, "as it does when another controller connects")
                    await self._take(reply, display)
            finally:
                polling.cancel()
        finally:
            writer.transport.abort()

    def _begin(self, writer: asyncio.StreamWriter, ready: Reply) -> None:
        self._writer = writer
        self._lines_sent = 0
        self._preparing.clear()
        self._late_refusals.clear()
        self._cuts.clear()  # this may be another journal, or one restored from a backup
        self.seq = ready["seq"]
        self.scanned = ready["scanned"]
        log.info("Connected to the line, which is at cut %s.", f"{self.seq:,}")

    async def _read(self, reader: asyncio.StreamReader, hint: str) -> Reply:
        async with asyncio.timeout(self._patience):
            line = await reader.readline()
        if not line.endswith(b"\n"):
            raise ConnectionError(f"it stopped, or closed the connection {hint}")
        reply = json.loads(line)
        if not isinstance(reply, dict) or "type" not in reply:
            raise ValueError(reply)
        return reply

    async def _poll(self) -> None:
        try:
            while (await self._exchange('{"type": "status"}')).cause is None:
                await asyncio.sleep(POLL_SECONDS)
            log.warning("the line cannot give its state; upgrade it to the bridge's version")
        except UnreachableError:
            pass  # `run` sees it too

    async def _take(self, reply: Reply, display: Display) -> None:
        match reply["type"]:
            case "cut":
                _remember(self._cuts, reply["seq"], reply)
                if reply["seq"] > self.seq:
                    self.seq = reply["seq"]
                    await display.announce(self.seq)
            case "status":
                await display.show(reply)
            case "error":
                self._take_refusal(reply["line"], reply["message"])
            case "synced":
                self.scanned = reply["scanned"]
                if not reply["preparing"]:
                    self._preparing.clear()
                exchange = self._exchanges.popleft()
                exchange.synced = reply
                exchange.over.set()

    def _take_refusal(self, line_number: int, cause: str) -> None:
        if self._exchanges and self._exchanges[0].line_number == line_number:
            self._exchanges[0].cause = cause
            return
        log.warning("the line refused an earlier input: %s", cause)
        if text := self._preparing.pop(line_number, None):
            _remember(self._late_refusals, text, cause)


def _remember(kept: dict[Any, Any], key: object, value: object) -> None:
    """Add an entry as the newest, and forget the oldest if there are too many."""
    kept.pop(key, None)
    kept[key] = value
    if len(kept) > _MOST_KEPT:
        del kept[next(iter(kept))]


def _read_loosely(text: str) -> dict[str, Any]:
    """Decode a message, or return {} if it is malformed. The line will report the error."""
    try:
        message = json.loads(text.removeprefix("\ufeff"))
    except (ValueError, RecursionError):
        return {}
    return message if isinstance(message, dict) else {}


def _product_of(message: dict[str, Any]) -> str | None:
    """The product that an accepted message is about, spelt as the line spells it."""
    key = {"product": "name", "broken": "product"}.get(message.get("type", ""))
    return None if key is None else normal(str(message.get(key))).strip()
