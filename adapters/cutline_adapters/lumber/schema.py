"""The keys of a lumber job."""

from fractions import Fraction

from attrs import field, frozen

from cutline import Blank, InputError, Lengths
from cutline.files import OfMaterial, TableFile, key, non_negative, not_empty, positive

FACES = ("top", "right", "bottom", "left")
"""The faces of a board, in the order in which they are unrolled."""

MAX_BOARDS = 100_000
"""The most boards that a job may list."""


@frozen
class Board(OfMaterial):
    table_of = "stocks"
    name: str = field(validator=not_empty, metadata=key(unique=True, synonyms=("board", "stock")))
    length: Fraction = field(validator=positive)
    quantity: int = field(default=1, validator=non_negative)
    cost: float | None = field(default=None, validator=non_negative, metadata=key(added=True))
    width: Fraction | None = field(
        default=None, validator=positive, metadata=key(rounds="never", added=True)
    )
    """This board's width, in place of `Timber.width`."""


@frozen(kw_only=True)
class Timber:
    width: Fraction | None = field(default=None, validator=positive)
    """The width of the top and bottom faces, where a board has none of its own."""
    thickness: Fraction = field(validator=positive)
    boards: tuple[Board, ...] = field(validator=not_empty)
    defects: TableFile | None = None

    def __attrs_post_init__(self) -> None:
        without = [board for board in self.boards if not (board.width or self.width)]
        if len(without) == len(self.boards):
            raise InputError("the key 'width' is missing")
        if without:
            raise without[0].error("the board has no width, and [timber] has none either")

    @property
    def widths(self) -> list[Fraction]:
        """The width of each board."""
        return [board.width or self.width or Fraction() for board in self.boards]

    @property
    def faces(self) -> tuple[Fraction, ...]:
        """The width of each face of the usual section, or of the widest board without one."""
        return (self.width or max(self.widths), self.thickness) * 2

    def faces_of(self, blank: Blank) -> tuple[Fraction, ...]:
        """The width of each face of one board."""
        return (blank.width / 2 - self.thickness, self.thickness) * 2


@frozen
class Saw:
    kerf: Fraction = field(default=Fraction(0), validator=non_negative)
    end_trim: Fraction = field(default=Fraction(0), validator=non_negative)


@frozen
class QualityClass:
    """The defects that a face may have. A type that is not named is not allowed."""

    allow: tuple[str, ...] = ()
    """The types that are allowed at any size."""
    below: dict[str, Fraction] = field(factory=dict, validator=positive)
    """The types that are allowed only below a size, each with that size."""


@frozen(kw_only=True)
class Part(Lengths):
    """A line of the cutting bill."""

    name: str = field(validator=not_empty, metadata=key(unique=True, synonyms=("part",)))
    length: Fraction = field(validator=positive)
    quantity: int | None = field(default=None, validator=non_negative)
    value: float | None = field(default=None, validator=non_negative)
    quality: str | None = field(default=None, metadata=key("class"))
    """The class of each face that has none of its own."""
    top: str | None = None
    right: str | None = None
    bottom: str | None = None
    left: str | None = None
    end_for_end: bool = field(default=True, metadata=key(synonyms=("flip",)))

    @property
    def classes(self) -> tuple[str | None, ...]:
        """The class of each face, in the order of `FACES`."""
        return tuple(own or self.quality for own in (self.top, self.right, self.bottom, self.left))


@frozen(kw_only=True)
class LumberJob:
    timber: Timber = field(metadata=key(rounds="down"))
    cutting_bill: tuple[Part, ...] = field(validator=not_empty)
    saw: Saw = Saw()
    defect_types: tuple[str, ...] = ()
    classes: dict[str, QualityClass] = field(factory=dict, metadata=key(rounds="never"))
