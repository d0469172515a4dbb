"""The keys of a paper job."""

from fractions import Fraction
from typing import Any

from attrs import field, frozen

from cutline import InputError, PlainJob, ProductEntry
from cutline.files import OfMaterial, TableFile, key, non_negative, not_empty, positive

MAX_ROLLS = 100_000
"""The most rolls that a job may list."""


@frozen
class Roll(OfMaterial):
    table_of = "stocks"
    name: str = field(validator=not_empty, metadata=key(unique=True, synonyms=("roll", "stock")))
    width: Fraction | None = field(default=None, validator=positive)
    """This roll's width, in place of `Rolls.width`."""
    quantity: int = field(default=1, validator=non_negative)
    cost: float | None = field(default=None, validator=non_negative, metadata=key(added=True))


@frozen(kw_only=True)
class Rolls:
    length: Fraction = field(validator=positive)
    """The length of the paper wound on a roll, and so on each reel."""
    width: Fraction | None = field(default=None, validator=positive)
    count: int | None = field(default=None, validator=positive)
    series: tuple[Roll, ...] = ()
    defects: TableFile | None = None

    def __attrs_post_init__(self) -> None:
        if self.series and self.count is not None:
            raise InputError("give either `count` or `series`, not both")
        if max(self.count or 0, len(self.series)) > MAX_ROLLS:
            raise InputError(f"more than the limit of {MAX_ROLLS:,} rolls; split the job")
        if self.width is None:
            if not self.series:
                raise InputError("the key 'width' is missing")
            for roll in self.series:
                if roll.width is None:
                    raise roll.error("the roll has no width, and [rolls] has none either")


@frozen
class Slitter:
    edge_trim: Fraction = field(default=Fraction(0), validator=non_negative)
    knives: int | None = None

    def __attrs_post_init__(self) -> None:
        if self.knives is not None and self.knives < 2:
            raise InputError(
                f"knives must be at least 2, one on each side of a reel, not {self.knives}"
            )


@frozen
class PatternSection:
    reels: tuple[str, ...] = field(validator=not_empty)
    """The names of orders, one for each reel."""
    shift: bool = False
    """The set may also move across the roll, as far as the spare width allows."""


@frozen(kw_only=True)
class Order(ProductEntry):
    width: Fraction = field(validator=positive)
    target: int | None = field(
        default=None, validator=non_negative, metadata=key("quantity", synonyms=("reels",))
    )


@frozen(kw_only=True)
class PaperJob(PlainJob):
    rolls: Rolls = field(metadata=key(rounds="down"))
    orders: tuple[Order, ...] = field(validator=not_empty)
    slitter: Slitter = Slitter()
    pattern: PatternSection | None = None
    stock: Any = field(init=False, default=None)
    """A paper job has no key `stock`, because `rolls` takes its place."""
