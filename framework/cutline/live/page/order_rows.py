"""The rows of the table of orders on the operator's page, and their order of urgency."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import attrs
from attrs import frozen

from cutline.jobs.clock import Clock
from cutline.live.revisions.dues import keeps_its_time, misses_its_time, promised_time
from cutline.loop.orders import Forecast
from cutline.model import Product


@frozen
class OrderRow:
    """A product on the line. Its amounts are counted like its target.

    Attributes:
        product: The product with its current terms.
        colour: The colour of its pieces.
        unbroken: What is cut and not reported broken, since the journal began.
        before: The part of `unbroken` that was cut before the last new orders.
        broken: What was reported broken.
        forecast: Its forecast, or None if it is not an open order.
        alerted: Whether it has an active `order-late` alert.
        clock: Converts the line's positions to times.
    """

    product: Product
    colour: str
    unbroken: int
    before: int
    broken: int
    forecast: Forecast | None
    alerted: bool
    clock: Clock

    @property
    def late(self) -> bool:
        """Whether it is expected after its due point, or after its time if it was given one."""
        if self.forecast is None or keeps_its_time(self.product, self.forecast, self.clock):
            return False
        return self.forecast.at_risk or misses_its_time(self.product, self.forecast, self.clock)

    @property
    def due(self) -> float | None:
        """Its due point, which may come from `run.horizon`.

        The end of the stock does not count as one.
        """
        if self.forecast is None or self.forecast.due_is_end:
            return self.product.due
        return self.forecast.due

    @property
    def deadline(self) -> float | None:
        """The position by which it must be complete.

        If it was promised for a time, this comes nearer while the line stands still.
        """
        if self.forecast is None:
            return None
        promised = promised_time(self.product, self.forecast.due, self.clock)
        speed = self.clock.job.settings.speed
        if promised is None or speed is None:
            return self.forecast.due
        minutes = (promised - self.clock.now).total_seconds() / 60
        return self.clock.position + minutes * float(speed)

    def urgency(self) -> tuple[float, ...]:
        """A sort key: late, open and paused orders, then fillers, then finished orders."""
        product = self.product
        if self.forecast is None:
            return (3 if product.target is None else 4,)
        group = 2 if not product.active else 0 if self.late or self.alerted else 1
        return group, -product.priority, self.due or math.inf

    def facts(self) -> dict[str, Any]:
        """Return the row as the page reads it, with lengths in the job's unit."""
        product = self.product
        stated = self.clock.job.stated
        return {
            "name": product.name,
            "colour": self.colour,
            "target": product.target and stated(product, product.target),
            "active": product.active,
            "priority": product.priority,
            "whole": stated(product, self.unbroken),
            "before": stated(product, self.before),
            "broken": stated(product, self.broken),
            "any_length": product.any_length,
            "due": self.due,
            "deadline": self.deadline,
            "late": self.late,
            "alerted": self.alerted,
            "forecast": self.forecast and attrs.asdict(self.forecast),
            "times": self.forecast and self._times(self.forecast),
        }

    def _times(self, forecast: Forecast) -> Mapping[str, str | None]:
        names = "complete_at", "earliest", "latest"
        moments = {name: self._time_at(getattr(forecast, name)) for name in names}
        promised = promised_time(self.product, self.due, self.clock)
        moments["due"] = promised or self._time_at(self.due)
        return {
            name: self.clock.text(moment) if moment else None for name, moment in moments.items()
        }

    def _time_at(self, position: float | None) -> datetime | None:
        return None if position is None else self.clock.time_at(position)
