"""The keys of a blinds job."""

from fractions import Fraction

from attrs import field, frozen

from cutline import InputError, Terms
from cutline.errors import show
from cutline.files import Record, TableFile, key, non_negative, not_empty, positive

MAX_ORDERS = 2_000
"""The most orders in a job."""
MAX_QUANTITY = 10_000
"""The most blinds in one order."""
MAX_BLINDS = 12
"""The most blinds in one shelf. Placing them takes time that doubles with each."""


@frozen
class FabricSection:
    width: Fraction = field(validator=positive, metadata=key(rounds="down"))
    selvedge: Fraction = field(
        default=Fraction(0), validator=non_negative, metadata=key(rounds="up")
    )
    """The width that is lost along each edge."""
    flaws: TableFile | None = None


@frozen(kw_only=True)
class Roll(Record):
    table_of = "stocks"
    name: str = field(validator=not_empty, metadata=key(unique=True, synonyms=("roll",)))
    length: Fraction | None = field(default=None, validator=positive)
    quantity: int = field(default=1, validator=non_negative)
    cost: float | None = field(default=None, validator=non_negative, metadata=key(added=True))


@frozen
class CutterSection:
    look_ahead: Fraction | None = field(default=None, validator=positive)
    """The length that the cutter sees. By default it is three of the longest blind."""
    max_blinds: int = field(default=10, validator=positive)
    """The most blinds that may lie side by side in one shelf."""


@frozen
class AllowanceSection:
    """What is added to each order's size to give the size that is cut."""

    width: Fraction = Fraction(0)
    drop: Fraction = Fraction(0)


@frozen(kw_only=True)
class Order(Terms):
    name: str = field(
        validator=not_empty, metadata=key(unique=True, synonyms=("order no", "reference"))
    )
    width: Fraction = field(validator=positive)
    drop: Fraction = field(validator=positive, metadata=key(synonyms=("height", "length")))
    quantity: int = field(default=1, validator=non_negative)
    rotate: bool = field(default=False, metadata=key(synonyms=("railroad", "turn")))
    """The drop may run across the roll."""
    value: float | None = field(default=None, validator=non_negative)
    cut_width: Fraction | None = field(default=None, validator=positive, metadata=key(added=True))
    """The width to cut, in place of the width with its allowance."""
    cut_drop: Fraction | None = field(default=None, validator=positive, metadata=key(added=True))
    """The drop to cut, in place of the drop with its allowance."""

    def cut_size(self, allowance: AllowanceSection) -> tuple[Fraction, Fraction]:
        """The drop and the width of the fabric for one blind."""
        drop = self.drop + allowance.drop
        width = self.width + allowance.width
        return self.cut_drop or drop, self.cut_width or width


@frozen(kw_only=True)
class BlindsJob:
    fabric: FabricSection
    rolls: tuple[Roll, ...] = field(validator=not_empty)
    orders: tuple[Order, ...] = field(validator=not_empty)
    cutter: CutterSection = CutterSection()
    allowance: AllowanceSection = AllowanceSection()

    def __attrs_post_init__(self) -> None:
        if len(self.orders) > MAX_ORDERS:
            raise InputError(
                f"orders: {len(self.orders):,} are more than the limit of {MAX_ORDERS:,}; "
                "split the order book"
            )
        if self.cutter.max_blinds > MAX_BLINDS:
            raise InputError(f"cutter.max_blinds: more than the limit of {MAX_BLINDS}; lower it")
        if 2 * self.fabric.selvedge >= self.fabric.width:
            raise InputError("fabric.selvedge: the two selvedges leave no fabric between them")
        priced = any(order.value is not None for order in self.orders)
        for order in self.orders:
            which = f"order {show(order.name)}"
            if order.quantity > MAX_QUANTITY:
                raise order.error(f"{which} is over the limit of {MAX_QUANTITY:,} blinds; split it")
            if min(order.cut_size(self.allowance)) <= 0:
                raise order.error(f"nothing is left of {which} after the allowance")
            if priced and order.value is None:
                raise order.error(f"{which} has no value, but others do; give all or none a value")
