"""Bring a defect that the scanner puts on the stock's edge, or just beyond it, onto the stock."""

from fractions import Fraction
from typing import Any

from cutline.files.grid import Number
from cutline.industry.adapter import Adapter, Blank, Row

_EPSILON = Fraction(1, 2**20)
"""A tiny fraction of a cell.

The far edge itself is off the stock, so a defect is put this much before it.
"""


def clipped(adapter: Adapter[Any], row: Row, blank: Blank, margin: tuple[int, int]) -> Row | None:
    """Move a row that the adapter refused onto the stock, or return None if it is too far off.

    The row may move by at most `margin`, which is in cells along x and along y.
    """
    cell = adapter.grid.resolution
    along, across = (cells * cell for cells in margin)
    row = _from_zero(_from_zero(row, "x", "length", along), "y", "width", across)
    x = row.get("x")
    end = blank.length
    if x is not None and end is not None and end <= x <= end + along:
        row = {**row, "x": end - _EPSILON * cell}
    if _takes(adapter, row, blank):
        return row
    if (y := row.get("y")) is None or y <= 0:
        return None
    # Only the adapter knows where the far edge is, as on one face of a board. So bisect for it.
    inside = max(0, y - across - _EPSILON * cell)
    outside = y
    if not _takes(adapter, {**row, "y": inside}, blank):
        return None
    while outside - inside > cell / 4:
        middle = Fraction(inside + outside, 2)
        if _takes(adapter, {**row, "y": middle}, blank):
            inside = middle
        else:
            outside = middle
    return {**row, "y": inside}


def _from_zero(row: Row, start: str, extent: str, margin: Number) -> Row:
    """Cut off the part of a defect that lies before 0, if it comes within `margin` of that edge."""
    near = row.get(start)
    size = row.get(extent)
    if near is None or near >= 0 or (size or 0) < 0 or near + (size or 0) < -margin:
        return row
    return {**row, start: 0} | ({extent: max(0, near + size)} if size else {})


def _takes(adapter: Adapter[Any], row: Row, blank: Blank) -> bool:
    try:
        list(adapter.defects(row, blank))
    except Exception:  # the caller reports what the adapter said of the row as it was sent
        return False
    return True
