"""Rules of quality beyond the counts of a class: by area, spacing, zones and points."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, NewType

from attrs import field, frozen

if TYPE_CHECKING:
    from cutline.model.problem import Piece
    from cutline.model.stock import Defect, Ints

Count = NewType("Count", int)
"""The most defects of a grade in a class. A job file writes `UNLIMITED` as `"any"`."""


def as_written(number: float | Fraction) -> Fraction:
    """A number as an exact fraction, so that 0.1 is one tenth."""
    return Fraction(str(number))


def _names(given: Iterable[str] | str | None) -> tuple[str, ...] | None:
    if given is None:
        return None
    return (given,) if isinstance(given, str) else tuple(given)


@frozen
class QualityRule:
    """A rule that the pieces of a class must meet: one `[[quality]]` of a job, in cells.

    It needs a limit (`most` or `most_per_m2`), or `apart`, or both.

    Attributes:
        quality: The class, as `Product.quality` or `Zone.quality` names it. None means all pieces.
        grades: The names of the grades that count. None means all.
        zone: Where in the piece they count. A defect counts in each zone that it overlaps.
        border: The width of the border, in cells or as a share of each side, such as `"10%"`.
        most: The limit is this, plus `most_per_m2` times the whole piece's area, rounded down.
        most_per_m2: See `most`.
        points: By the name of a grade, what one defect counts for in place of 1.
        within: The limit holds for every circle of this diameter, and not for the whole zone.
        apart: The least straight distance between the nearest edges of two defects.
        name: Its name in reports and messages. By default they describe the rule.
    """

    quality: str | None = None
    grades: tuple[str, ...] | None = field(default=None, converter=_names, kw_only=True)
    zone: Literal["whole", "centre", "border"] = field(default="whole", kw_only=True)
    border: float | Fraction | str | None = field(default=None, kw_only=True)
    most: float | None = field(default=None, kw_only=True)
    most_per_m2: float | None = field(default=None, kw_only=True)
    points: Mapping[str, float] = field(factory=dict, hash=False, kw_only=True)
    within: float | Fraction | None = field(default=None, kw_only=True)
    apart: float | Fraction | None = field(default=None, kw_only=True)
    name: str | None = field(default=None, kw_only=True)

    @property
    def has_limit(self) -> bool:
        """Whether it limits the number of defects, or their points."""
        return self.most is not None or self.most_per_m2 is not None

    def border_of(self, side: int) -> Fraction:
        """The width of the border at each end of a `side`, in cells."""
        if isinstance(self.border, str):
            return Fraction(self.border.removesuffix("%").strip()) * side / 100
        return as_written(self.border or 0)


class CustomRule(ABC):
    """A rule of quality in code, for what a `QualityRule` cannot state.

    Its verdict on a piece must depend only on the defects in that piece's own stretch of stock,
    and not on how far they extend beyond it. It gets them grown by the scanner's margin, so a
    larger defect must never turn an unsound piece into a sound one.

    Attributes:
        name: Its name in reports and messages.
        quality: The class whose pieces must meet it. None means all pieces.
    """

    name: str = "the adapter's own rule"
    quality: str | None = None

    @abstractmethod
    def unsound_starts(self, piece: Piece, defects: Ints) -> Iterable[tuple[int, int]]:
        """Find where a piece would break the rule. Planners and the bound rely on this.

        Args:
            piece: One of a listed configuration. Its own `x` is of no account.
            defects: Those of a stretch of stock, as `defect_array` gives them.

        Returns:
            Half-open ranges of the x at which the piece would start. They may overlap, come in
            any order, and extend beyond the stretch.
        """

    @abstractmethod
    def allows(self, piece: Piece, defects: Sequence[Defect]) -> bool:
        """Judge one piece for the verifier, with plain code apart from `unsound_starts`.

        Args:
            piece: With an `x` of 0.
            defects: Those in its stretch, across the whole stock. They are clipped to that
                stretch, and their x counts from the piece's start.

        Returns:
            Whether it meets the rule.
        """
