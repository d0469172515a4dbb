"""The keys of a float glass job."""

from fractions import Fraction

from attrs import field, frozen

from cutline import PlainJob, ProductEntry
from cutline.files import key, non_negative, not_empty, positive


@frozen
class LineSection:
    look_ahead: Fraction = field(validator=positive)
    min_cut: Fraction = field(validator=non_negative, metadata=key(rounds="up"))
    bridges: tuple[tuple[Fraction, ...], ...] = field(validator=[not_empty, non_negative])
    """For each y-bridge, the positions of its wheels across the ribbon."""
    rotate: bool = False
    """Products may lie with their length across the ribbon."""
    trim_off_line: bool = False
    """Products may be cut oversize, and trimmed to size off the line."""
    max_cut: Fraction | None = field(default=None, validator=positive, metadata=key(rounds="down"))
    """The longest cut that the line can make. It limits scrap cuts too."""


@frozen(kw_only=True)
class GlassProduct(ProductEntry):
    length: Fraction = field(validator=positive)
    width: Fraction = field(validator=positive)
    rotate: bool | None = None
    """Whether this product may rotate, in place of the line's setting."""


@frozen(kw_only=True)
class GlassJob(PlainJob):
    line: LineSection
    products: tuple[GlassProduct, ...] = field(validator=not_empty)
