"""`serve` connects a service to its controller, its journal and the operator's page."""

import contextlib
import gc
import io
import json
import logging
import math
import time
from collections.abc import Iterator
from concurrent import futures
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, cast

from cutline.errors import InputError
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.live.journal.store import Journal
from cutline.live.monitoring.alerts import HIGH_SCRAP, AlertMonitor
from cutline.live.monitoring.status import Status
from cutline.live.protocol.replies import Reply
from cutline.live.revisions.startup import checked_start, plan_startup
from cutline.live.service.responder import Steps
from cutline.live.service.service import Service
from cutline.live.service.state import State
from cutline.live.transport.listener import Listener, read_token
from cutline.live.transport.streams import (
    Shutdown,
    in_background,
    protocol_input,
    protocol_output,
    read_lines,
    watched,
    write_all,
)

if TYPE_CHECKING:
    from cutline.live.page.web import WebServer

log = logging.getLogger(__name__)


def serve(
    job: Job | Path | str,
    journal: Path | str,
    *,
    source: IO[bytes] | None = None,
    sink: IO[bytes] | None = None,
    resend_after: int | None = None,
    http: int | None = None,
    host: str = "127.0.0.1",
    stale_after: float = 15.0,
    start: float | None = None,
    accept_changes: bool = False,
    alerts: bool = False,
    warn_within: float | None = None,
    listen: int | str | None = None,
    token_file: Path | str | None = None,
    high_scrap: float = HIGH_SCRAP,
    new_orders: bool = False,
    operator_token_file: Path | str | None = None,
) -> None:
    """Speak the live protocol until `source` ends, `sink` closes, or SIGTERM or Ctrl-C arrives.

    Args:
        job: A job, or the path of its file.
        journal: Created if it is missing, else resumed.
        source: By default standard input.
        sink: By default standard output.
        resend_after: The cuts with a higher seq are sent again.
        http: The port of the operator's page.
        host: The address of that page.
        stale_after: Seconds without a scan before the page warns.
        start: Where a new journal begins on continuous stock, in the job's unit.
        accept_changes: Resume the journal even if the job has been edited.
        alerts: Send alerts in the protocol too.
        warn_within: Alert when the orders will run out within this length, or this many stocks
            where each is seen whole. By default 20 look-aheads, or 20 stocks.
        listen: A port, or `address:port`, on which to serve in place of the two streams. Only a
            signal then ends the service.
        token_file: Holds the token that a controller must give on that port.
        high_scrap: Alert when recent scrap is above this share, whatever the usual scrap is.
        new_orders: With `accept_changes`, the job's targets and due points count from now, and
            replace the open orders.
        operator_token_file: Holds the token that unlocks the page's controls. Without it the page
            is read-only.

    Raises:
        InputError: For a journal that is another job's, in use or corrupt, or a bad option.
        OSError: For a full disk.
    """
    for flag, amount in (("--stale-after", stale_after), ("--warn-within", warn_within)):
        if amount is not None and not 0 < amount < math.inf:
            raise InputError(f"{flag} must be a number above 0, not {amount}")
    if not 0 < high_scrap <= 1:
        raise InputError(f"--high-scrap must be a share above 0 and up to 1, not {high_scrap:g}")
    if (listen is None) != (token_file is None):
        raise InputError("--listen and --token-file go together; give both or neither")
    if new_orders and not accept_changes:
        raise InputError("--new-orders changes the journal's orders; give --accept-changes too")
    if operator_token_file is not None and http is None:
        raise InputError("--operator-token-file is for the operator's page; give --http too")
    token = None if operator_token_file is None else read_token(Path(operator_token_file))
    with Shutdown() as shutdown, contextlib.ExitStack() as stack:
        output = watched(sink or stack.enter_context(protocol_output()))
        job = job if isinstance(job, Job) else load_job(job)
        if job.settings.mode == "offline":
            raise InputError(
                f'{job.file.path}: run.mode = "offline" needs all stock scanned before the first '
                "cut, so it cannot serve a live line; use `cutline run`, or remove the key"
            )
        first = None if start is None else checked_start(job, start)
        if resend_after and not Path(journal).exists():
            raise _resend_beyond_journal(journal, resend_after, 0)
        listener = None
        if listen is not None and token_file is not None:
            listener = stack.enter_context(Listener(listen, token_file))
        store = stack.enter_context(Journal(journal, write=True))
        startup = plan_startup(store, job, first, accept_changes, new_orders)
        if resend_after is not None and resend_after > store.last_seq():
            raise _resend_beyond_journal(journal, resend_after, store.last_seq())
        web_server = (
            None
            if http is None
            else stack.enter_context(_web_server(job, host, http, stale_after, token))
        )
        service = Service(stack.enter_context(State(startup, store)), startup, store)
        monitor = AlertMonitor(service.state, warn_within, high_scrap)
        started = time.monotonic()
        service.report = lambda: Status.of(service, monitor, started, stale_after, None).reply()
        relay = _Relay(service, monitor, alerts, web_server, shutdown)
        stack.callback(lambda: log.info("Stopped after cut %s.", f"{service.state.tally.seq:,}"))
        stack.callback(service.close)
        # A full collection would walk all that the compiler left behind, and hold up a cut.
        gc.freeze()
        stack.callback(gc.unfreeze)
        if listener:
            relay.serve_connections(listener, resend_after)
        else:
            relay.serve_controller(read_lines(source or protocol_input()), output, resend_after)
            relay.send(service.products.settle(math.inf), output)


class _Relay:
    """Hands input lines to the service, and its replies to the controller and the page."""

    def __init__(
        self,
        service: Service,
        monitor: AlertMonitor,
        alerts: bool,
        web_server: "WebServer | None",
        shutdown: Shutdown,
    ) -> None:
        self._service = service
        self._monitor = monitor
        self._alerts = alerts
        self._web_server = web_server
        self._shutdown = shutdown
        self._inbox = web_server.inbox if web_server else None
        monitor.check()
        if web_server:
            web_server.start(service, monitor)
            log.info("Operator page: %s", web_server.address)

    def serve_connections(self, listener: Listener, resend_after: int | None) -> None:
        """Serve one controller after another, for ever."""
        self._show_connected(False)
        log.info("Listening for the controller on %s", listener.address)
        while True:
            if (connection := listener.next_controller()) is None:
                if self._inbox:
                    # The journal keeps any cuts that come of this, for the controller's `resend`.
                    self._serve_operator(io.BytesIO())
                continue
            log.info("The controller connected from %s", connection.peer)
            self._show_connected(True)
            with connection:
                self.serve_controller(connection.lines(), cast(IO[bytes], connection), resend_after)
            resend_after = None
            self._show_connected(False)
            log.info("The controller's connection has ended")

    def _show_connected(self, connected: bool) -> None:
        if self._web_server:
            self._web_server.connected = connected
            self._web_server.publish()

    def serve_controller(
        self, lines: Iterator[bytes], sink: IO[bytes], resend_after: int | None
    ) -> None:
        """Greet one controller, and answer its lines until they end."""
        steps = self._service.greet(resend_after)
        standing = [alert.reply(active=True) for alert in self._monitor.active if self._alerts]
        self.send(iter([next(steps) + standing]), sink)
        self.send(steps, sink)
        while (text := self._next_line(lines, sink)) is not None:
            self.send(self._service.handle(text), sink, time.perf_counter())

    def _next_line(self, lines: Iterator[bytes], sink: IO[bytes]) -> bytes | None:
        """Wait for the controller's next line, or return None at the end of its input.

        Meanwhile, apply any product that has been prepared and any message from the operator.
        """
        if self._service.products.preparation is None and self._inbox is None:
            return next(lines, None)
        coming = in_background(lambda: next(lines, None))
        while True:
            awaited: list[futures.Future[Any] | None] = [coming, self._service.products.preparation]
            awaited.append(self._inbox.filled if self._inbox else None)
            futures.wait(list(filter(None, awaited)), return_when=futures.FIRST_COMPLETED)
            self._serve_operator(sink)
            if coming.done():
                return coming.result()

    def _serve_operator(self, sink: IO[bytes]) -> None:
        """Apply the products that have been prepared, and then one message from the operator."""
        self.send(self._service.products.settle(), sink)
        if self._inbox and (taken := self._inbox.take()):
            self.send(self._service.handle_operator(*taken), sink)

    def send(self, steps: Steps, sink: IO[bytes], received: float | None = None) -> None:
        """Run `steps` and write their replies, updating the alerts and the page after each batch.

        `received` is when the input arrived, for the latency metric.
        """
        state = self._service.state
        seq = state.tally.seq
        while True:
            with self._shutdown.finishing():
                if (batch := next(steps, None)) is None:
                    return
                _write(sink, batch)
            if self._web_server and received and state.tally.seq > seq:
                self._web_server.observe(time.perf_counter() - received)
            news = self._monitor.check()
            if self._alerts:
                _write(sink, news)
            if self._web_server:
                self._web_server.publish()


def _write(sink: IO[bytes], replies: list[Reply]) -> None:
    for reply in replies:
        write_all(sink, json.dumps(reply).encode() + b"\n")


def _resend_beyond_journal(journal: Path | str, resend_after: int, seq: int) -> InputError:
    return InputError(
        f"{journal}: --resend-after {resend_after}, but the journal holds only {seq} cuts, "
        "so it is not the one that this line was cut from"
    )


def _web_server(
    job: Job, host: str, port: int, stale_after: float, token: bytes | None
) -> "WebServer":
    try:
        from cutline.live.page.web import WebServer
    except ModuleNotFoundError as error:
        raise InputError(
            f"--http needs the package {error.name}; install it with: pip install 'cutline[http]'"
        ) from None
    return WebServer(job, host, port, stale_after, token)
