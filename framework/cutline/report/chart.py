"""Line charts laid out for `templates/chart.html`.

A run's report draws its own, because importing Matplotlib takes longer than building the page.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from attrs import frozen

from cutline.model import Floats

POINTS = 300
"""More points than this on one line could not be told apart."""

_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 520, 10, 200
_INKS = (
    *("#1f63a8", "#d97b00", "#23875a", "#8a56b8", "#9a8c00"),
    *("#12909a", "#cc4a73", "#66801a", "#96613a", "#5560d0"),
)
MAX_LINES = len(_INKS)


@frozen(eq=False)
class Series:
    name: str
    x: Floats
    y: Floats
    dashed: bool = False

    def thinned(self) -> "Series":
        """Evenly spaced points of it, the first and the last among them."""
        kept = np.unique(np.linspace(0, len(self.x) - 1, POINTS).round().astype(int))
        return attrs.evolve(self, x=self.x[kept], y=self.y[kept])


@frozen
class Stroke:
    name: str
    ink: str
    points: str
    dashed: bool


@frozen
class Chart:
    """Ticks are pairs of a coordinate and its label."""

    x_label: str
    y_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    strokes: list[Stroke]
    frame: tuple[int, int, int, int] = (_LEFT, _RIGHT, _TOP, _BOTTOM)


def chart(series: Sequence[Series], x_label: str, y_label: str, x_end: float) -> Chart:
    """Up to `MAX_LINES` lines, none empty, over x from 0 to `x_end`. The y axis includes 0."""
    x_end = x_end or 1.0
    levels = ticks(min(0.0, *(s.y.min() for s in series)), max(0.0, *(s.y.max() for s in series)))

    def across(x: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * x / x_end, 1)

    def up(y: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (y - levels[0]) / (levels[-1] - levels[0]), 1)

    strokes = []
    for each, ink in zip(series, _INKS, strict=False):
        pairs = zip(each.x.tolist(), each.y.tolist(), strict=True)
        points = [f"{across(x)},{up(y)}" for x, y in pairs]
        # The last point twice, so that a line of one point shows as a dot.
        strokes.append(Stroke(each.name, ink, " ".join([*points, points[-1]]), each.dashed))
    x_ticks = [(across(x), _label(x)) for x in ticks(0, x_end) if x <= x_end * (1 + 1e-9)]
    return Chart(x_label, y_label, x_ticks, [(up(y), _label(y)) for y in levels], strokes)


def ticks(low: float, high: float) -> list[float]:
    """Round numbers that span `low` to `high` in about five steps."""
    if high - low < 1e-300:
        high = low + 1
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * m for m in (1, 2, 5, 10) if power * m * 6.001 >= high - low)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [float(index * step) for index in range(first, last + 1)]


def _label(number: float) -> str:
    return f"{number:,.0f}" if 1000 <= abs(number) < 1e6 else f"{number:.3g}"
