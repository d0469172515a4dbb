"""The nouns: a job as its user states it, and the pieces and wagons of a plan.

Lengths, thickness and fill levels are all in the job's `unit`.
"""

from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral

from attrs import field, frozen

from cutline.errors import InputError, show
from cutline.files import Grid, Record, exact, key, non_negative, not_empty, positive

from .settings import Evolution


def _exact_or_none(length: float | Fraction | None) -> Fraction | None:
    return None if length is None else exact(length)


@frozen
class Sheet:
    """The stock. Stripes follow each other along its length and span its width."""

    length: Fraction = field(converter=exact, validator=positive)
    width: Fraction = field(converter=exact, validator=positive)
    thickness: Fraction | None = field(default=None, converter=_exact_or_none, validator=positive)


@frozen
class Order(Record):
    """Pieces of one size for one group. A wagon carries a single group."""

    name: str = field(validator=not_empty, metadata=key(unique=True))
    length: Fraction = field(converter=exact, validator=positive)
    width: Fraction = field(converter=exact, validator=positive, metadata=key(synonyms=("height",)))
    quantity: int = field(default=1, validator=non_negative)
    group: str = field(default="", metadata=key(synonyms=("stack", "customer", "destination")))
    may_rotate: bool = field(
        default=True, metadata=key(synonyms=("rotate", "rotation", "can rotate", "rotatable"))
    )
    sequence: int | None = None
    """Held by ROADEF batch files. It is read so as to say that it is not enforced."""

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.quantity, Integral):
            raise self.error(f"quantity must be a whole number, not {show(self.quantity)}")


@frozen
class Wagons:
    """The loading constraint. A wagon's fill is the total thickness of its pieces."""

    min_fill: Fraction = field(converter=exact, validator=non_negative)
    max_fill: Fraction = field(converter=exact, validator=positive)
    docks: int = field(default=3, validator=positive)

    def __attrs_post_init__(self) -> None:
        if self.min_fill > self.max_fill:
            raise InputError(
                f"min_fill {float(self.min_fill):g} is above max_fill {float(self.max_fill):g}"
            )


def _orders(orders: Iterable[Order]) -> tuple[Order, ...]:
    return tuple(orders)


@frozen
class Job(Record):
    """What to cut from what. Without `wagons`, pieces may leave the table in any order."""

    sheet: Sheet
    orders: tuple[Order, ...] = field(converter=_orders, validator=not_empty)
    wagons: Wagons | None = None
    kerf: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    trim: Fraction = field(default=Fraction(0), converter=exact, validator=non_negative)
    """The unusable margin along each of the four edges, its own kerf included."""
    fourth_cut: bool = False
    """Whether a piece may be narrower than its stack, and be trimmed."""
    evolution: Evolution = field(factory=Evolution)
    unit: str = "mm"
    resolution: Fraction = field(default=Fraction(1), converter=exact, validator=positive)

    def __attrs_post_init__(self) -> None:
        names: set[str] = set()
        for order in self.orders:
            if order.name in names:
                raise order.error(f"two orders are named {show(order.name)}")
            names.add(order.name)
        if self.wagons is None:
            return
        if self.sheet.thickness is None:
            raise InputError("wagons are filled by thickness; give sheet.thickness")
        if self.sheet.thickness > self.wagons.max_fill:
            raise InputError(
                f"sheet.thickness {float(self.sheet.thickness):g} is above wagons.max_fill "
                f"{float(self.wagons.max_fill):g}, so a wagon holds no piece"
            )

    @property
    def grid(self) -> Grid:
        return Grid(self.unit, self.resolution)


@frozen
class Piece:
    """A piece as it is cut, with `length` along x. Sheets, docks and wagons count from 1."""

    sheet: int
    x: float
    y: float
    length: float
    width: float
    order: str
    group: str
    dock: int | None = None
    wagon: int | None = None


@frozen
class Wagon:
    """A line of the loading list. `pieces` are production numbers, which count from 1."""

    number: int
    dock: int
    group: str
    fill: float
    pieces: tuple[int, ...]
