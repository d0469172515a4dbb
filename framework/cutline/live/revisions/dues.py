"""Due points that are given as a time, or as a distance from here, turned into positions.

That happens once, when they arrive. The journal keeps the position, so a replay needs no clock.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import attrs

from cutline.errors import InputError, show
from cutline.files import exact
from cutline.jobs.clock import Clock, is_unplaced
from cutline.live.protocol.messages import Change, Input, RefusedError
from cutline.loop.horizon import Line
from cutline.loop.orders import Forecast
from cutline.model import Product
from cutline.model.times import Time


def now() -> datetime:
    """The line's one source of the time of day."""
    return datetime.now().astimezone()


def position_of(line: Line) -> float:
    """How far the line has cut, measured like a due point."""
    if line.problem.rules.continuous:
        return line.job.grid.length(line.used)
    return line.opened - (line.track is not None and not line.track.finished)


def clock_of(line: Line) -> Clock:
    return Clock(line.job, now(), position_of(line))


def beyond(position: float, distance: float) -> float:
    """Their sum as decimals, so that it gains no binary error."""
    return float(exact(position) + exact(distance))


def terms_for(time: Time, clock: Clock) -> dict[str, Any]:
    """The terms of an order that is due at `time`. Raises `InputError` if there are none."""
    return {"due": clock.due_at(time), "due_time": str(Time.of(time.moment(clock.now)))}


def promised_time(product: Product, due: float | None, clock: Clock) -> datetime | None:
    """The time that was given for the due point `due`, if that is the product's own."""
    if product.due_time is None or due is None or due != product.due:
        return None
    return Time(product.due_time).moment(clock.now)


def misses_its_time(product: Product, forecast: Forecast, clock: Clock) -> bool:
    """Whether even the earliest completion comes after the time that was promised.

    A line that has stood still, or runs slowly, may keep a due point and yet miss its time.
    """
    if (promised := promised_time(product, forecast.due, clock)) is None:
        return False
    earliest = clock.time_at(forecast.earliest or forecast.complete_at or clock.position)
    return earliest is not None and earliest > promised


def keeps_its_time(product: Product, forecast: Forecast, clock: Clock) -> bool:
    """Whether it should be complete by the time that was promised.

    A line that runs faster than `run.speed` may keep a time and yet miss its due point.
    """
    promised = promised_time(product, forecast.due, clock)
    if promised is None or forecast.complete_at is None:
        return False
    expected = clock.time_at(forecast.complete_at)
    return expected is not None and expected <= promised


def placed_product(product: Product, clock: Clock) -> Product:
    """`product` with the position of the time that its table gives. Raises `InputError`."""
    if not is_unplaced(product) or product.target is None:
        return product
    try:
        return attrs.evolve(product, **terms_for(Time(product.due_time), clock))
    except InputError as error:
        raise InputError(f"the due point of {show(product.name)}: {error}") from None


def placed_input(given: Input, line: Line) -> Input:
    """`given`, with a position for any due point that it gives otherwise."""
    change = given.message
    if not isinstance(change, Change):
        return given
    if change.due_in is not None:
        if not line.problem.rules.continuous and change.due_in % 1:
            raise RefusedError(f"due_in counts stocks here, so it cannot be {change.due_in:g}")
        return with_due(given, {"due": beyond(position_of(line), change.due_in)})
    if isinstance(time := change.fields.get("due"), Time):
        try:
            return with_due(given, terms_for(time, clock_of(line)))
        except InputError as error:
            raise RefusedError(f"product: due: {error}") from None
    return given


def with_due(given: Input, terms: Mapping[str, Any]) -> Input:
    """A `product` message with the terms that its due point came to.

    They also stand under `meta` in its data, so a message that waits keeps them through a restart.
    """
    assert isinstance(given.message, Change)
    change = attrs.evolve(given.message, fields={**given.message.fields, **terms}, due_in=None)
    return Input(change, given.id, {**given.data, "meta": dict(terms)})
