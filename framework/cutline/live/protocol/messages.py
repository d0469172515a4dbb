"""The messages that a controller may send, one class for each. `parsing` makes them from JSON."""

from collections.abc import Mapping
from typing import Any

from attrs import frozen

from cutline.files.grid import Number
from cutline.industry.adapter import Row

MAX_DEFECTS = 50_000
"""The most defects in one message."""


class RefusedError(Exception):
    """The line cannot take a message. It sends an error reply and goes on cutting."""


@frozen
class Scan:
    """The scanner has covered the stretch from `start` to `to`, and found these defects in it."""

    start: Number
    to: Number
    defects: tuple[Row, ...]
    stock: str | None
    unscanned: bool = False
    """Whether the scanner missed this stretch, so that `defects` may be incomplete."""


@frozen
class Arrival:
    """The `stock` message, which opens a stock.

    If it has `defects`, the stock is wholly scanned.
    """

    name: str
    length: Number | None
    defects: tuple[Row, ...] | None


@frozen
class End:
    """The stock ends where its scans stop."""

    stock: str | None


@frozen
class CutNow:
    """The machine needs its next cut at once, even if less than a look-ahead is scanned."""

    x: Number | None
    stock: str | None


@frozen
class Change:
    """A `product` message that changes a product, or adds one."""

    product: str
    fields: Mapping[str, Any]
    """The terms that the message sets, such as `target`. Terms may change while the line runs."""
    keys: Mapping[str, Any]
    """The other keys, such as sizes, which only the adapter can read."""
    more: Number | None = None
    """The amount by which the target rises."""
    due_in: float | None = None
    """The due point, counted from where the line is."""


@frozen
class Retire:
    """A `product` message that takes a product off the line for good."""

    product: str


@frozen
class Broken:
    """Pieces broke after they were cut, and are wanted again."""

    product: str
    count: int
    length: Number | None
    """The length of each piece, for a product of any length."""


@frozen
class Stacker:
    """A change to the stacker with this number, counted from 1."""

    number: int
    active: bool | None
    """False takes it out of service, and true puts it back."""
    close: bool
    """Whether its rack is taken away now."""


@frozen
class Resend:
    """The controller asks for the cuts whose seq is above `after` again."""

    after: int
    count: int | None = None
    """The most cuts to repeat."""


@frozen
class Sync:
    """The controller asks for a `synced` reply, which shows that all earlier input is handled."""


@frozen
class Query:
    """The `status` message, which asks for the state of the line."""


Message = Scan | Arrival | End | CutNow | Change | Retire | Broken | Stacker | Resend | Sync | Query


@frozen
class Input:
    """A message together with its id and the JSON object that it was read from."""

    message: Message
    id: str | None
    """The id as JSON text, so that 7 and "7" differ. A message with a known id is ignored."""
    data: Mapping[str, Any]
    """The object as it was sent, for the journal."""
