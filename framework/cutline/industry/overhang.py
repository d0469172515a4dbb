"""The overhang of an adapter: how far its defects may start before the x of their rows.

An adapter may grow each defect, as for a safety zone. A defect that is not scanned yet can then
spoil stock that is. The line leaves that much of the scanned stock out of its windows.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from cutline.industry.adapter import Adapter, Blank, Row, declared
from cutline.industry.synthetic import Recipe

_SAMPLE_ROWS = 50
"""The number of synthetic rows on which an adapter's overhang is measured."""


def overhang_of(adapter: Adapter[Any], look_ahead: int, width: int) -> int:
    """Return the overhang in cells.

    An adapter need not declare it, so it is also measured on some sample rows.
    """
    cell = adapter.grid.resolution
    x = 2 * look_ahead * cell
    blank = Blank("1", 4 * look_ahead * cell, width * cell)
    rows: list[Row] = [{"y": Fraction(width // 2) * cell}]
    try:
        rows += adapter.generate(Recipe(), blank, np.random.default_rng(0))[:_SAMPLE_ROWS]
    except Exception:  # an adapter need not be able to draw such a stock
        rows = rows[:1]
    most: int = max(declared(adapter, "defect_overhang"), declared(adapter, "reach_back"))
    columns = dict.fromkeys(column.name for column in adapter.defect_columns())
    for row in rows:
        try:
            starts = [defect.x for defect in adapter.defects({**columns, **row, "x": x}, blank)]
        except Exception:  # nor take the plain row
            continue
        most = max([most, *(2 * look_ahead - start for start in starts)])
    return min(most, look_ahead)
