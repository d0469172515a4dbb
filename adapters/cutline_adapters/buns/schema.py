"""The keys of a buns job. Every size is a number of buns."""

from attrs import field, frozen

from cutline import InputError
from cutline.files import TableFile, non_negative, positive

MAX_TRAYS = 100_000
"""The most trays in a job."""
MAX_TRAY_BUNS = 400
"""The most buns on a tray."""
MAX_TRAY_SIDE = 40
"""The most buns along one side of a tray."""
MAX_PACK_BUNS = 16
"""The most buns in a pack."""
MAX_CAPACITY = 1_000
"""The most parts that the inventory may hold."""


@frozen
class TraySection:
    count: int = field(validator=positive)
    length: int = field(default=9, validator=positive)
    width: int = field(default=6, validator=positive)
    bad_buns: TableFile | None = None


@frozen
class PackSection:
    length: int = field(default=3, validator=positive)
    width: int = field(default=2, validator=positive)
    max_parts: int = field(default=4, validator=positive)
    turn: bool = True
    """Packs and parts may be turned a quarter, as they can where a bun is round or square."""


@frozen
class InventorySection:
    capacity: int = field(default=12, validator=non_negative)
    """The most part-packs that may wait from one tray to the next."""


@frozen
class CostSection:
    waste: float = field(default=1.0, validator=positive)
    """The cost of each good bun that is thrown away."""
    extra_part: float = field(default=0.5, validator=non_negative)
    """The cost of each part of a pack beyond its first."""
    single: float = field(default=0.25, validator=non_negative)
    """The cost of each single bun in an assembled pack, on top of `extra_part`."""


@frozen
class BunJob:
    trays: TraySection
    pack: PackSection = PackSection()
    inventory: InventorySection = InventorySection()
    costs: CostSection = CostSection()

    def __attrs_post_init__(self) -> None:
        trays = self.trays
        pack = self.pack
        for where, count, limit, what, advice in (
            ("trays.count", trays.count, MAX_TRAYS, "trays", "split the run"),
            ("trays", trays.length * trays.width, MAX_TRAY_BUNS, "buns", "cut it as two trays"),
            ("trays", max(trays.length, trays.width), MAX_TRAY_SIDE, "buns in a row", "halve it"),
            ("pack", pack.length * pack.width, MAX_PACK_BUNS, "buns", "use a smaller pack"),
            ("inventory.capacity", self.inventory.capacity, MAX_CAPACITY, "parts", "lower it"),
        ):
            if count > limit:
                raise InputError(
                    f"{where}: {count:,} {what} are more than the limit of {limit:,}; {advice}"
                )
        ways = [(pack.length, pack.width), (pack.width, pack.length)][: 1 + pack.turn]
        if not any(length <= trays.length and width <= trays.width for length, width in ways):
            raise InputError(
                f"pack: a pack of {pack.length} x {pack.width} does not fit a tray of "
                f"{trays.length} x {trays.width}"
            )
