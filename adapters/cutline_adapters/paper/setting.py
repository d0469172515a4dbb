"""A given pattern's knife setting, as the name of its configuration: `(40) | 850 | 1200`.

The numbers are the widths of the reels in order, lost ones included. One in brackets is the spare
width left before the first.
"""

from collections.abc import Sequence
from fractions import Fraction

from cutline.files import Grid


def setting_name(grid: Grid, offset: int, widths: Sequence[int]) -> str:
    spare = [f"({grid.length(offset)})"] if offset else []
    return " | ".join([*spare, *(str(grid.length(width)) for width in widths)])


def read_setting(grid: Grid, name: str) -> tuple[int, list[int]]:
    """The offset and the widths, in cells. Raises ValueError if `name` is no setting."""
    parts = [part.strip() for part in name.split("|")]
    offset = parts.pop(0).strip("()") if parts[0].startswith("(") else "0"
    try:
        cells = [round(Fraction(float(part)) / grid.resolution) for part in (offset, *parts)]
    except OverflowError:
        raise ValueError(name) from None
    return cells[0], cells[1:]
