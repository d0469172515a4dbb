"""Stretches of a stock that the scanner did not see.

To the planners such a stretch is one ungraded defect across the whole width, which no piece may
hold. It is left out of the history, because it says nothing about the stock to come.
"""

from collections.abc import Iterable, Sequence

from cutline.model import Defect, Ints, defect_array
from cutline.model.stock import LENGTH, X, far_edges

Stretch = tuple[int, int]
"""A half-open range [start, end) of cells along the stock."""


def merged(stretches: Iterable[Sequence[int]]) -> list[Stretch]:
    """The same cells in order, with stretches that touch or overlap joined into one."""
    joined: list[Stretch] = []
    for start, end in sorted((start, end) for start, end in stretches):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def within(stretches: Iterable[Stretch], start: int, end: int) -> list[Stretch]:
    """The parts of `stretches` that lie in [start, end)."""
    parts = ((max(near, start), min(far, end)) for near, far in stretches)
    return [(near, far) for near, far in parts if near < far]


def total(stretches: Iterable[Stretch]) -> int:
    """The length of stretches that do not overlap."""
    return sum(end - start for start, end in stretches)


def as_defects(stretches: Iterable[Stretch], width: int) -> Ints:
    return defect_array(Defect(start, 0, end - start, width) for start, end in stretches)


def closed_up(defects: Ints, stretches: Sequence[Stretch]) -> Ints:
    """Remove `stretches` from a stock, and return its defects with the gaps closed."""

    def moved(x: Ints) -> Ints:
        return x - sum(x.clip(start, end) - start for start, end in stretches)

    closed = defects.copy()
    closed[:, X] = moved(defects[:, X])
    closed[:, LENGTH] = moved(far_edges(defects)) - closed[:, X]
    return closed[closed[:, LENGTH] > 0]
