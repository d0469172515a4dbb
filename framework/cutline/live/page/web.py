"""The web server, on a thread of its own. It is read-only unless it is given a token.

The cutting thread only replaces `_status` and never waits for the server, so no browser can delay
it.
"""

import asyncio
import json
import logging
import threading
import time
from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Self

from aiohttp import web

from cutline.jobs.job import Job
from cutline.live.monitoring.alerts import AlertMonitor
from cutline.live.monitoring.metrics import Metrics
from cutline.live.monitoring.status import Status
from cutline.live.page.controls import MAX_TABLE_BYTES, Controls, product_keys
from cutline.live.page.view import page_state
from cutline.live.service.inbox import Inbox
from cutline.live.service.service import Service
from cutline.live.transport.listener import bind
from cutline.report import render_page
from cutline.report.measures import Measures

_FRESH_SECONDS = 0.2
"""However many browsers ask, an answer is built at most this often."""
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'none'; connect-src 'self'; img-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'; form-action 'none'",
}
_UNFRAMED = {"X-Frame-Options": "DENY"}
"""Prevents clickjacking: no other site may show a page with controls in a frame."""
_JSON = "application/json"
_PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8"

log = logging.getLogger(__name__)
# A malformed request gets its 400; a traceback in the plant's log would help nobody.
log.addFilter(lambda record: "Error handling request" not in str(record.msg))


def _page(job: Job, controls: bool) -> str:
    grid = job.grid
    look_ahead = job.problem.rules.look_ahead
    measures = Measures.of(job.grid)
    line = {
        "word": job.adapter.stock_word,
        "unit": grid.unit,
        "coarse": [measures.per_cell / float(grid.resolution), measures.unit],
        "width": grid.length(job.problem.width),
        "look_ahead": look_ahead and grid.length(look_ahead),
        "grades": job.problem.grades,
        "timed": job.settings.speed is not None,
        "controls": controls,
        "stackers": job.problem.stackers is not None,
        "product_keys": product_keys(job) if controls else None,
        "table_bytes": MAX_TABLE_BYTES,
    }
    return render_page("cutline.live.page", "operator.html", job=job, line=line)


class WebServer:
    """Serves the operator's page, `/health` and `/metrics`.

    It binds the port at once, so that a port in use is reported before the slow compilation of the
    kernels.

    Attributes:
        inbox: Holds the operator's messages. None for a page without controls.
    """

    _status: Status

    def __init__(
        self, job: Job, host: str, port: int, stale_after: float, token: bytes | None = None
    ) -> None:
        self._page = _page(job, token is not None).encode()
        self._stale_after = stale_after
        self.inbox: Inbox | None = None
        self._controls: Controls | None = None
        if token is not None:
            self.inbox = Inbox()
            self._controls = Controls(job, token, host, lambda: self._status, self.inbox)
        self._socket, place = bind(host, port, "serve the page", "choose another --http or --host")
        self.address = f"http://{place}/"
        self.connected: bool | None = None
        """Whether a controller is connected. None if the controller is on standard input."""
        self._metrics = Metrics(lambda: self._status)
        self._loop = asyncio.new_event_loop()
        self._stopping = asyncio.Event()
        self._thread = threading.Thread(target=self._run, name="cutline-web", daemon=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._thread.is_alive():
            self._loop.call_soon_threadsafe(self._stopping.set)
            self._thread.join(timeout=2)
        if not self._thread.is_alive():
            self._loop.close()
            self._socket.close()

    def start(self, service: Service, monitor: AlertMonitor) -> None:
        self._observe = partial(Status.of, service, monitor, time.monotonic(), self._stale_after)
        self.publish()
        self._thread.start()

    def publish(self) -> None:
        """Take a new snapshot of the line. Only the cutting thread calls this."""
        self._status = self._observe(self.connected)

    def observe(self, seconds: float) -> None:
        """Count the time from an input to its cuts."""
        self._metrics.latency.observe(seconds)

    def _run(self) -> None:
        self._loop.run_until_complete(self._serve())

    async def _serve(self) -> None:
        app = web.Application()
        routes = app.router
        framing = _UNFRAMED if self._controls else {}
        routes.add_get("/", _cached(lambda: self._page, "text/html; charset=utf-8", framing))
        routes.add_get(
            "/state", _cached(lambda: json.dumps(page_state(self._status)).encode(), _JSON)
        )
        routes.add_get("/metrics", _cached(self._metrics.text, _PROMETHEUS))
        routes.add_get("/health", self._health)
        if self._controls:
            routes.add_routes(self._controls.routes(_HEADERS))
        runner = web.AppRunner(app, access_log=None, logger=log, shutdown_timeout=0.1)
        await runner.setup()
        await web.SockSite(runner, self._socket).start()
        await self._stopping.wait()
        await runner.cleanup()

    async def _health(self, _: web.Request) -> web.Response:
        health = self._status.health()
        code = 503 if health["status"] == "stale" else 200
        return web.json_response(health, status=code, headers=_HEADERS)


def _cached(
    build: Callable[[], bytes], kind: str, headers: Mapping[str, str] | None = None
) -> Callable[[web.Request], Awaitable[web.Response]]:
    """Make a handler that serves what `build` returns, and reuses it for `_FRESH_SECONDS`."""
    body = b""
    expires = -float("inf")

    async def answer(_: web.Request) -> web.Response:
        nonlocal body, expires
        if time.monotonic() >= expires:
            body = build()
            expires = time.monotonic() + _FRESH_SECONDS
        return web.Response(
            body=body, headers={**_HEADERS, **(headers or {}), "Content-Type": kind}
        )

    return answer
