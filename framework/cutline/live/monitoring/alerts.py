"""Finds what an operator must know at once.

Each alert is reported when it begins and when it ends.
"""

import itertools
import logging
import math
from collections.abc import Iterator
from typing import Literal, get_args

from attrs import frozen

from cutline.errors import show
from cutline.live.protocol.replies import Reply
from cutline.live.revisions import dues
from cutline.live.service.state import State
from cutline.loop.orders import Forecast, firm_orders
from cutline.loop.unscanned import total
from cutline.model import Product
from cutline.report.measures import Measures, counted

Kind = Literal[
    "nothing-wanted", "unscanned", "high-scrap", "orders-running-out", "order-late", "fall-backs"
]
KINDS: tuple[Kind, ...] = get_args(Kind)

HIGH_SCRAP = 0.7
"""By default, recent scrap above this share is high whatever the line's usual scrap is."""
_SCRAP_RECOVERED = 0.85
"""Scrap that rose above the set level must fall below this share of it."""
_DEFAULT_NOTICE = 20
"""By default, `orders-running-out` comes this many look-aheads, or whole stocks, ahead."""
_FALL_BACKS = 3
_FALL_BACK_SAMPLE = 20
"""`fall-backs` begins when `_FALL_BACKS` of this many recent decisions fell back."""
_GOOD_DECISIONS_TO_END = 10
"""`order-late` and `orders-running-out` end once the forecast is good for so many decisions."""

log = logging.getLogger(__name__)


@frozen
class Alert:
    kind: Kind
    message: str
    product: str | None = None

    def facts(self) -> Reply:
        about = {} if self.product is None else {"product": self.product}
        return {"alert": self.kind, **about, "message": self.message}

    def reply(self, *, active: bool) -> Reply:
        return {"type": "alert", "active": active, **self.facts()}


class AlertMonitor:
    """Checks the line after each step for the causes of alerts.

    Attributes:
        active: The alerts that are in force, the most serious first.
        forecasts: The forecast of each open order, by its name.
    """

    def __init__(self, state: State, notice: float | None, high_scrap: float = HIGH_SCRAP) -> None:
        self._high_scrap = high_scrap
        self._state = state
        job = state.job
        self._measures = Measures.of(job.grid)
        self._word = job.adapter.stock_word
        look_ahead = job.problem.rules.look_ahead
        self._continuous = job.problem.rules.continuous
        self._notice = notice or _DEFAULT_NOTICE * (
            job.grid.length(look_ahead) if look_ahead else 1
        )
        self._active: dict[tuple[Kind, str | None], tuple[Alert, int]] = {}
        """Each active alert, with the number of decisions at which its cause was last seen."""
        self._seen: tuple[object, ...] = ()
        self._problem = state.line.problem
        self.active: tuple[Alert, ...] = ()
        self.forecasts: dict[str, Forecast] = {}

    def check(self) -> list[Reply]:
        """Log the alerts that began or ended since the last check, and return them as replies."""
        line = self._state.line
        equipment = line.stackers()[0], line.stackers_out(), line.track and line.track.unscanned
        seen = line.decided, line.used, line.made.sum(), self._ended, equipment
        if seen == self._seen and line.problem is self._problem:
            return []
        changed = line.problem is not self._problem
        self._problem = line.problem
        self._seen = seen
        shortest = {p.name: p.min_length or 1 for p in line.problem.products}
        self.forecasts = {f.name: f for f in line.forecast() if f.left >= shortest[f.name]}
        before = self._active
        now = {(alert.kind, alert.product): (alert, line.decided) for alert in self._causes()}
        lingering = {k: v for k, v in before.items() if not changed and self._stays_active(*v)}
        self._active = lingering | now
        alerts = (alert for alert, _ in self._active.values())
        self.active = tuple(sorted(alerts, key=lambda alert: KINDS.index(alert.kind)))
        ended = [alert for key, (alert, _) in before.items() if key not in self._active]
        begun = [alert for key, (alert, _) in now.items() if key not in before]
        for alert in ended:
            log.info("the alert %s has ended", " ".join(filter(None, (alert.kind, alert.product))))
        for alert in begun:
            log.warning("alert %s: %s", alert.kind, alert.message)
        return [a.reply(active=False) for a in ended] + [a.reply(active=True) for a in begun]

    @property
    def _ended(self) -> bool:
        track = self._state.line.track
        return self._continuous and track is not None and track.finished

    def _stays_active(self, alert: Alert, seen: int) -> bool:
        """Whether an alert stays although its cause is gone.

        Forecasts waver, and their alerts must not flicker with them.
        """
        if self._state.line.decided - seen >= _GOOD_DECISIONS_TO_END or self._ended:
            return False
        if alert.kind == "orders-running-out":
            return bool(self.forecasts)
        return alert.kind == "order-late" and alert.product in self.forecasts

    def _causes(self) -> Iterator[Alert]:
        """Yield an alert for each cause that is present now."""
        line = self._state.line
        orders = [p for p in line.problem.products if p.active and p.name in self.forecasts]
        filler = any(p.active and p.target is None for p in line.problem.products)
        blockers = [] if self._ended else line.blockers()
        if not self._ended and not orders and not filler:
            message = f"Nothing is wanted, so {self._consequence}. Add an order or a filler."
            yield Alert("nothing-wanted", message)
        elif not self._ended and not blockers and not line.can_cut:
            message = f"Every stacker is out of service, so {self._consequence}. Put one back."
            yield Alert("nothing-wanted", message)
        elif blockers and not any(product.active for product in blockers):
            cause = f"Every stacker holds a paused product, so {self._consequence}."
            yield Alert("nothing-wanted", f"{cause} Resume or retire {show(blockers[0].name)}.")
        flowing = orders and not self._ended and not blockers
        if flowing and (left := self._orders_last(orders, filler)) is not None:
            then = "only fillers are" if filler else "nothing is"
            clock = dues.clock_of(line)
            when = f"in about {self._text(left)}"
            if moment := clock.time_at(clock.position + left):
                when += f", at {clock.text(moment)}"
            message = f"The orders will run out {when}. Then {then} wanted."
            yield Alert("orders-running-out", message)
        # A target that only limits is no promise, and cannot be late.
        firm = firm_orders(line.job, line.problem)
        for product in itertools.compress(line.problem.products, firm):
            if product.name not in self.forecasts:
                continue
            if blockers and product.active:
                yield _no_stacker_alert(product, blockers)
            elif alert := self._late(product, self.forecasts[product.name]):
                yield alert
        yield from self._unscanned()
        yield from self._scrap()
        yield from self._fall_backs()

    @property
    def _consequence(self) -> str:
        """What happens to the stock while nothing can be made, in words."""
        if not self._continuous:
            return f"every {self._word} goes to scrap"
        waits = self._state.line.problem.rules.halts
        return "the line waits" if waits else f"the {self._word} goes to scrap"

    def _orders_last(self, orders: list[Product], filler: bool) -> float | None:
        """Return how much stock the open orders will last for, measured like a due point.

        Return None if that is more than the notice.
        """
        line = self._state.line
        grid = self._state.job.grid
        if not line.used:
            return None
        forecasts = [self.forecasts[product.name] for product in orders]
        now = grid.length(line.used) if self._continuous else line.opened
        left = max(math.inf if f.complete_at is None else f.complete_at - now for f in forecasts)
        planned = all(forecast.latest is not None for forecast in forecasts)
        if not planned and not filler and self._state.tally.sound:
            # An order that waits its turn has no pace to go by, but the line has.
            area = sum(p.area * f.left for p, f in zip(orders, forecasts, strict=True))
            left = min(left, now * area / self._state.tally.sound)
        track = line.track if self._continuous else None
        rest = grid.length(track.length - track.x) if track and track.length else math.inf
        if filler and rest <= 2 * self._notice:
            return None  # beside a filler, orders are paced to run out near the stock's end
        return max(0, left) if left <= self._notice else None

    def _late(self, product: Product, forecast: Forecast) -> Alert | None:
        clock = dues.clock_of(self._state.line)
        behind = not self._ended and dues.misses_its_time(product, forecast, clock)
        if not (forecast.at_risk or behind) or forecast.due is None:
            return None
        promised = dues.promised_time(product, forecast.due, clock)
        # Times would contradict the alert then, so it gives positions.
        ahead = dues.keeps_its_time(product, forecast, clock)

        def when(position: float) -> str:
            moment = None if ahead else clock.time_at(position)
            return clock.text(moment) if moment else self._text(position)

        expected = "none of it is being made"
        if forecast.complete_at is not None:
            expected = f"it should be complete at {when(forecast.complete_at)}"
        if forecast.earliest is not None and forecast.latest is not None:
            expected += f" ({when(forecast.earliest)} to {when(forecast.latest)})"
        due = self._text(forecast.due)
        if not ahead and (moment := promised or clock.time_at(forecast.due)):
            due = f"{clock.text(moment)} ({due})"
        limit = f"is due at {due}"
        if forecast.due_is_end:
            limit = f"is wanted before the stock ends at {due}"
        message = f"{show(forecast.name)} {limit}, but {expected}."
        if ahead and promised:
            message += (
                f" The line is ahead of run.speed, so that is still by {clock.text(promised)}."
            )
        return Alert("order-late", message, forecast.name)

    def _unscanned(self) -> Iterator[Alert]:
        """Yield the `unscanned` alert while it applies.

        It lasts for one look-ahead beyond the stretch or, on a stock that is seen whole, until the
        next stock.
        """
        line = self._state.line
        if (track := line.track) is None or not track.unscanned or self._ended:
            return
        start, end = track.unscanned[-1]
        if not self._continuous:
            stretch = f"{self._measures.length(total(track.unscanned))} of {self._word} "
            stretch += show(track.name)
        elif track.x < end + (line.problem.rules.look_ahead or 0):
            stretch = f"the {self._word} from {self._measures.length(start)} "
            stretch += f"to {self._measures.length(end)}"
        else:
            return
        yield Alert("unscanned", f"No scan covers {stretch}. It goes to scrap; check the scanner.")

    def _scrap(self) -> Iterator[Alert]:
        gauge = self._state.scrap
        if (recent := gauge.recent_scrap) is None or self._ended:
            return
        standing = ("high-scrap", None) in self._active
        if gauge.high:
            usual = 1 - gauge.usual
            yield Alert("high-scrap", f"Recent scrap is {recent:.0%}, against a usual {usual:.0%}.")
        elif recent > self._high_scrap * (_SCRAP_RECOVERED if standing else 1):
            limit = self._high_scrap
            yield Alert("high-scrap", f"Recent scrap is {recent:.0%}; the limit is {limit:.0%}.")

    def _fall_backs(self) -> Iterator[Alert]:
        last = (
            record.decision
            for record in itertools.islice(reversed(self._state.recent), _FALL_BACK_SAMPLE)
        )
        fallen = [decision for decision in last if decision.fell_back]
        if len(fallen) >= (1 if ("fall-backs", None) in self._active else _FALL_BACKS):
            cause = fallen[0].fault or "the planner fell back"
            share = f"{len(fallen)} of the last {_FALL_BACK_SAMPLE}"
            message = f"{share} decisions fell back. The last: {cause}."
            yield Alert("fall-backs", message)

    def _text(self, position: float) -> str:
        if not self._continuous:
            return counted(math.ceil(position), self._word)
        return self._measures.length(round(position / self._state.job.grid.resolution))


def _no_stacker_alert(order: Product, blockers: list[Product]) -> Alert:
    name = show(blockers[0].name)
    remedy = f"Give {name} a pack" if blockers[0].active else f"Resume {name}"
    message = f"{show(order.name)} gets no stacker, as none will come free. {remedy}, or retire it."
    return Alert("order-late", message, order.name)
