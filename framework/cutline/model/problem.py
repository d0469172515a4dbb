"""What is to be made and what the machine can do, and the cuts that come of it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Literal, Self

from attrs import field, frozen

from cutline.model.quality import CustomRule, QualityRule

UNLIMITED = 2**40
"""This number stands for no limit on the defects of a grade, or on the pieces still wanted."""


@frozen
class Product:
    """Something to make.

    A product of any length, which has `min_length` and `max_length`, is counted in cells of length
    and not in pieces. Its area, value and target are per cell of length, and so are its price and
    the quantities that planners and pricing rules see.

    Attributes:
        name: Its name, which is unique within a problem.
        area: The area of one piece, in square cells.
        value: The value of one piece. None means its area in the job's unit squared.
        target: The pieces wanted, and the most that are made. None means any number.
        active: False pauses it.
        priority: Where not all targets can be met, the lowest go short first.
        due: By when its target is to be met: the length of stock used, in the job's unit and not
            in cells, or the number of stocks where each is wholly visible.
        pack: Pieces to a rack, where the line has stackers. None makes the target one pack.
        min_length: The shortest piece of a product of any length. None for a fixed size.
        max_length: Its longest piece.
        due_time: The time that `due` stands for, if it was given as one. `due` is None until a
            run's start, or a live line's clock, has placed it.
        quality: Its class, by which a `QualityRule` finds its pieces.
    """

    name: str
    area: int
    value: float | None = None
    target: int | None = None
    active: bool = True
    priority: int = 0
    due: float | None = None
    pack: int | None = None
    min_length: int | None = None
    max_length: int | None = None
    due_time: str | None = None
    quality: str | None = field(default=None, eq=False)

    @property
    def any_length(self) -> bool:
        """Whether its pieces may have any length from `min_length` to `max_length`."""
        return self.min_length is not None

    def amount(self, length: int) -> int:
        """How much a piece of `length` counts for: that length if any will do, else 1."""
        return length if self.any_length else 1

    def adds_up(self, amount: int) -> bool:
        """Whether some pieces come to exactly `amount`."""
        return -(-amount // (self.max_length or 1)) * (self.min_length or 1) <= amount


@frozen
class Zone:
    """A band along a piece, and the most defects of each grade that it may hold.

    Attributes:
        y: Its low edge, counted from the edge of the stock.
        width: Its size along y.
        limits: The most defects of each grade. A grade without an entry is not allowed, and
            `UNLIMITED` allows any number.
        quality: Its class, where that differs between the faces of a piece.
    """

    y: int
    width: int
    limits: tuple[int, ...] = field(default=(), converter=tuple[int, ...])
    quality: str | None = None


@frozen(cache_hash=True)
class Piece:
    """A rectangle of one product.

    Attributes:
        product: An index into `Problem.products`.
        x: Its distance from the start of its configuration or, in a `Cut`, of its stock.
        y: Its distance from the edge of the stock.
        length: Its size along x.
        width: Its size along y.
        zones: They must cover the piece, which is sound where each is within its limits.
        stacker: In a `Cut`, the stacker that it goes to, counted from 1. None without stackers.
        max_length: In a configuration, and only for a product of any length: how long it may grow
            there. One that can grow must span its configuration, which grows with it.
    """

    product: int
    x: int
    y: int
    length: int
    width: int
    zones: tuple[Zone, ...] = field(default=(), converter=tuple[Zone, ...])
    stacker: int | None = None
    max_length: int | None = None

    @classmethod
    def plain(
        cls,
        product: int,
        length: int,
        width: int,
        *,
        y: int = 0,
        limits: Iterable[int] = (),
        max_length: int | None = None,
    ) -> Self:
        """A piece at the start of its configuration, with one zone that covers it.

        Args:
            product: An index into `Problem.products`.
            length: Its size along x.
            width: Its size along y.
            y: Its distance from the edge of the stock.
            limits: The most defects of each grade that it may hold; by default none.
            max_length: For a product of any length; `length` is then the shortest.

        Returns:
            The piece.
        """
        return cls(product, 0, y, length, width, (Zone(y, width, tuple(limits)),), None, max_length)


def amounts_of(products: Sequence[Product], pieces: Iterable[Piece]) -> Counter[int]:
    """By the index of their product, what `pieces` count for."""
    amounts = Counter[int]()
    for piece in pieces:
        amounts[piece.product] += products[piece.product].amount(piece.length)
    return amounts


Slot = tuple[Piece, ...]
"""A slot holds alternative pieces, of which at most one is made."""


def _slots(slots: Iterable[Iterable[Piece] | Piece]) -> tuple[Slot, ...]:
    return tuple((slot,) if isinstance(slot, Piece) else tuple(slot) for slot in slots)


Setting = str | float | tuple[float, ...]
MachineSettings = tuple[tuple[str, Setting], ...]
"""Pairs of a name and text, a number or several numbers. Lengths are in the job's unit."""


def machine_settings(given: Mapping[str, Any] | Iterable[tuple[str, Any]]) -> MachineSettings:
    """Turn a mapping, or pairs of a name and a setting, into `MachineSettings`."""
    pairs = dict(given).items()
    return tuple((name, tuple(each) if isinstance(each, list) else each) for name, each in pairs)


@frozen
class Configuration:
    """A cross-pattern that the machine can cut.

    Attributes:
        name: Its name in results and on the live line.
        length: Its size along x.
        slots: Each is a piece, or alternative pieces of which at most one is made.
        settings: How to set the machine for it, such as `{"wheels": (0, 1605)}`: text, a number or
            several numbers by name, with lengths in the job's unit. Each cut carries them.
    """

    name: str
    length: int
    slots: tuple[Slot, ...] = field(converter=_slots)
    settings: MachineSettings = field(default=(), converter=machine_settings)

    @property
    def max_length(self) -> int:
        """It may be cut at any length from `length` to this: as far as all its pieces can grow."""
        growth = ((p.max_length or p.length) - p.length for slot in self.slots for p in slot)
        first = next(growth, 0)
        return self.length + (first and min([first, *growth]))


@frozen
class Rules:
    """What the machine allows.

    Attributes:
        look_ahead: How far past the next cut the stock is known. None where each stock is wholly
            visible before its first cut.
        min_cut: The shortest scrap cut, except at the end of a stock.
        kerf: The length lost after each configuration, unless the stock ends first.
        trim: The length lost at each end of a stock.
        max_cuts: The most cuts in one stock. A run of abutting configurations takes one more cut
            than it has members.
        halts: The stock can stand still, so nothing is cut off while nothing is wanted.
        max_cut: The longest cut, of scrap too. At least twice `min_cut`, so that any run of scrap
            can be divided.
    """

    look_ahead: int | None = None
    min_cut: int = 1
    kerf: int = 0
    trim: int = 0
    max_cuts: int | None = None
    halts: bool = False
    max_cut: int | None = None

    @property
    def continuous(self) -> bool:
        """Whether the stock is cut while it is still being scanned, as a glass ribbon is.

        Otherwise each stock is seen whole before its first cut, as a board is. Positions such as
        due points are lengths on continuous stock, and else they count stocks.
        """
        return self.look_ahead is not None


@frozen
class Objective:
    """What a good plan is: a job's `[objective]` section.

    Attributes:
        order: `value` for the most value; `scrap-first` for the least scrap, with value to break
            ties.
        scrap_cost: The cost of one square unit of scrap, in the currency of the values.
        targets: `first` meets the targets, and then serves the objective; under `caps` a target
            only limits. A loaded job has it filled in: `caps` in format 1, and else `first`.
    """

    order: Literal["value", "scrap-first"] = "value"
    scrap_cost: float = 0.0
    targets: Literal["first", "caps"] | None = None


@frozen
class Stackers:
    """The places where pieces are stacked, each for one product at a time.

    Attributes:
        count: Their number.
        change: The stock that passes while a full rack is exchanged.
        opening: Which order gets a free stacker: the best for the whole book, or the next listed.
    """

    count: int
    change: int = 0
    opening: Literal["planned", "listed"] = "planned"


def _listed(configurations: Iterable[Configuration] | None) -> tuple[Configuration, ...] | None:
    return None if configurations is None else tuple(configurations)


@frozen
class Problem:
    """All that is known before the first scan.

    Attributes:
        width: The width of the stock, along y.
        products: What is to be made. Pieces refer to products by index.
        rules: What the machine allows.
        configurations: Every cross-pattern, or None from a `SearchingAdapter`.
        grades: The names of the grades of defects.
        seams: The rising y at which one face of the stock ends and the next begins. The margin
            does not carry a defect over them. For distances, the last face meets the first.
        margin: How far a defect may lie from where it was reported, along x and along y. A job
            file's `[scanner]` sets it.
        stackers: None for no limit on the products that are open. `[stackers]` sets them.
        quality_rules: What pieces must meet beside the limits of their zones. A job file's
            `[[quality]]` adds to them.
        cell_metres: The side of a cell in metres. It is set when a job with such rules is loaded.
    """

    width: int
    products: tuple[Product, ...] = field(converter=tuple[Product, ...])
    rules: Rules
    configurations: tuple[Configuration, ...] | None = field(converter=_listed)
    grades: tuple[str, ...] = field(default=(), converter=tuple[str, ...])
    seams: tuple[int, ...] = ()
    margin: tuple[int, int] = (0, 0)
    stackers: Stackers | None = None
    quality_rules: tuple[QualityRule | CustomRule, ...] = field(
        default=(), converter=tuple[Any, ...]
    )
    cell_metres: Fraction | None = None

    @property
    def searched(self) -> bool:
        """Whether the adapter finds the configurations for each window, and lists none here."""
        return self.configurations is None

    @property
    def any_lengths(self) -> bool:
        """Whether it has a product of any length."""
        return any(product.any_length for product in self.products)


@frozen
class Cut:
    """A committed length of stock.

    Attributes:
        stock: The name of its stock.
        x: Where it starts on that stock.
        length: Its size along x.
        configuration: The name of its configuration. None for scrap, trim and kerf.
        pieces: The sound, wanted pieces, with x counted from the start of the stock.
        settings: The machine settings of its configuration. None if they were not recorded.
    """

    stock: str
    x: int
    length: int
    configuration: str | None = None
    pieces: tuple[Piece, ...] = ()
    settings: MachineSettings | None = field(default=None, eq=False)
