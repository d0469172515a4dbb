"""The line's Prometheus metrics."""

from collections.abc import Callable, Iterator

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from cutline.live.monitoring.alerts import KINDS
from cutline.live.monitoring.status import Status

_BUCKETS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 3, 10)


class Metrics:
    def __init__(self, status: Callable[[], Status]) -> None:
        self._status = status
        self._registry = CollectorRegistry()
        self.latency = Histogram(
            "cutline_latency_seconds",
            "From reading an input to sending the cuts of a decision",
            buckets=_BUCKETS,
            registry=self._registry,
        )
        ProcessCollector(registry=self._registry)
        self._registry.register(self)

    def text(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        status = self._status()
        grid = status.job.grid
        counter = CounterMetricFamily
        gauge = GaugeMetricFamily
        # A counter that fell, but not to 0, would be read as a reset and then a leap.
        since = status.counted_from

        def counted(name: str, total: int) -> int:
            return total - int(since.get(name, 0))

        fall_backs = counted("fall_backs", status.tally.fall_backs)
        yield counter("cutline_cuts", "Cuts made", counted("cuts", status.tally.seq))
        yield counter(
            "cutline_decisions", "Decisions taken", counted("decisions", status.decisions)
        )
        yield counter("cutline_fall_backs", "Decisions that fell back", fall_backs)
        yield counter("cutline_refused_lines", "Lines that got an error reply", status.refusals)
        used = grid.length(counted("cut_length", status.used))
        yield counter("cutline_cut_length", f"Stock cut, in {grid.unit}", used)
        unscanned = grid.length(counted("unscanned_length", status.tally.unscanned))
        yield counter("cutline_unscanned_length", f"Cut but not scanned, in {grid.unit}", unscanned)
        ahead = grid.length(max(0, status.scanned - status.x))
        yield gauge("cutline_uncut_length", f"Scanned but not yet cut, in {grid.unit}", ahead)
        yield gauge("cutline_scrap_ratio", "Of all stock cut", status.scrap_share or 0)
        yield gauge("cutline_feed_age_seconds", "Since the last new scan", status.feed_age)
        yield gauge("cutline_feed_stale", "1 while scans are overdue", status.condition == "stale")
        recent_scrap = status.recent_scrap()[0] or 0
        yield gauge("cutline_recent_scrap_ratio", "Of the stock cut lately", recent_scrap)
        if status.connected is not None:
            yield gauge("cutline_controller_connected", "1 while one is", status.connected)
        if status.job.problem.stackers:
            yield gauge("cutline_stackers_out", "Out of service", len(status.stackers_out))
        alerts = gauge("cutline_alerts", "Alerts that stand", labels=["alert"])
        for kind in KINDS:
            alerts.add_metric([kind], sum(alert.kind == kind for alert in status.alerts))
        at_risk = gauge("cutline_order_at_risk", "1 if it will be late", labels=["product"])
        done = gauge("cutline_order_complete_at", "Its forecast, like `due`", labels=["product"])
        for name, forecast in status.forecasts.items():
            at_risk.add_metric([name], forecast.at_risk)
            if forecast.complete_at is not None:
                done.add_metric([name], forecast.complete_at)
        yield from (alerts, at_risk, done)
        made = counter("cutline_pieces", "Sound pieces cut", labels=["product"])
        broken = counter("cutline_broken_pieces", "Pieces reported broken", labels=["product"])
        targets = gauge("cutline_target", "Whole pieces wanted in all", labels=["product"])
        for product, cut, lost in zip(
            status.products, status.made, status.tally.broken, strict=True
        ):
            for family, name, total in ((made, "pieces", cut), (broken, "broken_pieces", lost)):
                before = since.get(name, {}).get(product.name, 0)
                family.add_metric([product.name], status.job.stated(product, total - before))
            if product.target is not None:
                targets.add_metric([product.name], status.job.stated(product, product.target))
        yield from (made, broken, targets)
