"""Turns a due point that is given as a time, or as a distance from here, into a position.

That happens once, when the message arrives. The journal stores the position, so a replay needs no
clock.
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
    """Return the time of day. The live line reads it only here, so that tests can replace it."""
    return datetime.now().astimezone()


def position_of(line: Line) -> float:
    """How far the line has cut, measured like a due point."""
    if line.problem.rules.continuous:
        return line.job.grid.length(line.used)
    return line.opened - (line.track is not None and not line.track.finished)


def clock_of(line: Line) -> Clock:
    return Clock(line.job, now(), position_of(line))


def beyond(position: float, distance: float) -> float:
    """Add a distance to a position as decimals, so that the sum gains no binary rounding error."""
    return float(exact(position) + exact(distance))


def terms_for(time: Time, clock: Clock) -> dict[str, Any]:
    """Return the terms of an order that is due at `time`, or raise `InputError`."""
    return {"due": clock.due_at(time), "due_time": str(Time.of(time.moment(clock.now)))}


def promised_time(product: Product, due: float | None, clock: Clock) -> datetime | None:
    """Return the time that the user gave for the due point `due`, or None if none was given."""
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
    """Whether the order should be complete by the time that was promised.

    A line that runs faster than `run.speed` may keep a time and yet miss its due point.
    """
    promised = promised_time(product, forecast.due, clock)
    if promised is None or forecast.complete_at is None:
        return False
    expected = clock.time_at(forecast.complete_at)
    return expected is not None and expected <= promised


def placed_product(product: Product, clock: Clock) -> Product:
    """Return `product` with its due time turned into a position, or raise `InputError`."""
    if not is_unplaced(product) or product.target is None:
        return product
    try:
        return attrs.evolve(product, **terms_for(Time(product.due_time), clock))
    except InputError as error:
        raise InputError(f"the due point of {show(product.name)}: {error}") from None


def placed_input(given: Input, line: Line) -> Input:
    """Return `given` with any `due_in` or due time turned into a position."""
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
    """Return a `product` message with these terms for its due point.

    The terms are also stored under `meta`, so that a waiting message keeps them through a restart.
    """
    assert isinstance(given.message, Change)
    change = attrs.evolve(given.message, fields={**given.message.fields, **terms}, due_in=None)
    return Input(change, given.id, {**given.data, "meta": dict(terms)})
