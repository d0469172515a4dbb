"""A snapshot of the line, from which the page, the health check and the metrics are built.

To take it, the cutting thread only collects references to values that never change. The thread that
asks does all further work, so a slow browser cannot delay a cut.
"""

import time
from collections.abc import Mapping
from typing import Any, Literal, Self

import attrs
from attrs import frozen

from cutline.files import plain
from cutline.jobs.clock import Clock
from cutline.jobs.job import Job
from cutline.live.journal.records import DecisionRecord, StockProgress, Tally
from cutline.live.monitoring.alerts import Alert, AlertMonitor
from cutline.live.protocol import replies
from cutline.live.revisions import dues
from cutline.live.revisions.amended_job import AmendedJob
from cutline.live.revisions.new_orders import Origin
from cutline.live.service.service import Service
from cutline.loop.orders import Forecast
from cutline.loop.unscanned import Stretch
from cutline.model import Cut, Ints, Product, defect_array

_RECENT_WINDOWS = 5
_RECENT_STOCKS = 10

Condition = Literal["waiting", "running", "scrapping", "stale", "ended"]


@frozen(eq=False, kw_only=True)
class Status:
    """The line at one moment. Lengths are in cells, and times on the clock of `time.monotonic`."""

    job: Job
    products: tuple[Product, ...]
    unbroken: list[int]
    """By product, the pieces cut and not reported broken."""
    tally: Tally
    decisions: int
    used: int
    stock: StockProgress | None
    x: int
    scanned: int
    finished: bool
    defects: Ints
    recent: tuple[DecisionRecord, ...]
    planned: list[Cut]
    refusals: int
    refusal: tuple[float, replies.Reply] | None
    started: float
    last_scan_time: float | None
    stale_after: float
    connected: bool | None
    alerts: tuple[Alert, ...]
    forecasts: Mapping[str, Forecast]
    preparing: list[str]
    stackers: tuple[list[tuple[str | None, int]], list[str]]
    stackers_out: list[int]
    amended: AmendedJob
    origin: Origin
    position: float
    warnings: list[str]
    unscanned: list[Stretch]
    counted_from: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        service: Service,
        monitor: AlertMonitor,
        started: float,
        stale_after: float,
        connected: bool | None,
    ) -> Self:
        state = service.state
        line = state.line
        track = state.line.track
        return cls(
            job=state.job,
            products=line.problem.products,
            unbroken=line.made.tolist(),
            tally=attrs.evolve(state.tally, broken=list(state.tally.broken)),
            decisions=line.decided,
            used=line.used,
            stock=state.stock,
            x=track.x if track else 0,
            scanned=track.scanned if track else 0,
            finished=bool(track and track.finished),
            defects=track.defects if track else defect_array(),
            recent=tuple(state.recent),
            planned=state.planned,
            refusals=service.responder.refusals,
            refusal=service.responder.last_refusal,
            started=started,
            last_scan_time=state.last_scan_time,
            stale_after=stale_after,
            connected=connected,
            alerts=monitor.active,
            forecasts=monitor.forecasts,
            preparing=service.products.preparing,
            stackers=line.stackers(),
            stackers_out=line.stackers_out(),
            amended=service.products.amended,
            origin=state.origin,
            position=dues.position_of(line),
            warnings=state.warnings,
            unscanned=track.unscanned if track else [],
            counted_from=state.counted_from,
        )

    @property
    def clock(self) -> Clock:
        """A clock at the present time, so that forecasts move while the line stands still."""
        return Clock(self.job, dues.now(), self.position)

    @property
    def feed_age(self) -> float:
        """Seconds since new stock was scanned, or else since the start."""
        return time.monotonic() - (self.last_scan_time or self.started)

    @property
    def condition(self) -> Condition:
        # Where stocks come whole, one always has just ended, and the next is expected.
        if self.finished and self.job.problem.rules.continuous:
            return "ended"
        if self.feed_age > self.stale_after:
            return "stale"
        if not self.last_scan_time:
            return "waiting"
        rules = self.job.problem.rules
        waits = rules.halts and rules.continuous
        unwanted = any(alert.kind == "nothing-wanted" for alert in self.alerts)
        return "scrapping" if unwanted and not waits else "running"

    @property
    def made(self) -> list[int]:
        return [
            unbroken + lost for unbroken, lost in zip(self.unbroken, self.tally.broken, strict=True)
        ]

    @property
    def scrap_share(self) -> float | None:
        return 1 - self.tally.sound / (self.used * self.job.problem.width) if self.used else None

    def recent_scrap(self) -> tuple[float | None, int]:
        """Return the share of scrap in the last few look-aheads or stocks, and their length."""
        look_ahead = self.job.problem.rules.look_ahead
        length = 0
        sound = 0
        records = (
            self.recent if self.job.problem.rules.continuous else self.recent[-_RECENT_STOCKS:]
        )
        for cut in (cut for record in reversed(records) for cut in reversed(record.decision.cuts)):
            if look_ahead and length >= _RECENT_WINDOWS * look_ahead:
                break
            length += cut.length
            sound += sum(piece.length * piece.width for piece in cut.pieces)
        return 1 - sound / (length * self.job.problem.width) if length else None, length

    def health(self) -> dict[str, Any]:
        return {
            "status": self.condition,
            "seq": self.tally.seq,
            "scanned": plain(self.stock.scanned) if self.stock else 0,
            "feed_age": round(self.feed_age, 1),
            "alerts": [alert.facts() for alert in self.alerts],
            **({} if self.connected is None else {"connected": self.connected}),
        }

    def reply(self) -> replies.Reply:
        """The answer to a `status` message."""
        racks, _ = self.stackers
        return {
            "type": "status",
            **self.health(),
            "unit": self.job.grid.unit,
            "scrap": self.scrap_share,
            "recent_scrap": self.recent_scrap()[0],
            "products": [self._progress(index) for index in range(len(self.products))],
            "stackers": [
                {"product": name, "count": count, "active": number not in self.stackers_out}
                for number, (name, count) in enumerate(racks, start=1)
            ],
            "last_refusal": self.refusal and self.refusal[1]["message"],
        }

    def _progress(self, index: int) -> dict[str, Any]:
        product = self.products[index]
        forecast = self.forecasts.get(product.name)
        return {
            "name": product.name,
            "active": product.active,
            "target": product.target and self.job.stated(product, product.target),
            "whole": self.job.stated(product, self.unbroken[index]),
            "complete_at": forecast and forecast.complete_at,
            "earliest": forecast and forecast.earliest,
            "latest": forecast and forecast.latest,
            "due": forecast and forecast.due,
            "at_risk": bool(forecast and forecast.at_risk),
        }
