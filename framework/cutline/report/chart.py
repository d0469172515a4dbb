"""Line charts laid out for `templates/chart.html`.

These pages draw their own, because importing Matplotlib takes longer than building one.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from attrs import frozen

from cutline.model import Floats

POINTS = 300
"""More points than this on one line could not be told apart."""

_LEFT = 62
"""The left edge of the plotting area in SVG units. The other three edges follow."""
_RIGHT = 520
_TOP = 10
_BOTTOM = 200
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
    margins: Floats | None = None
    """The half-length of each point's error bar. With these, each point is marked too."""
    ink: int | None = None
    """The number of its colour, to keep that across charts. By default, its place in the chart."""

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
    bars: list[tuple[float, float, float, float]]
    """For each error bar, its x, and the y of its mark and of its two ends."""


@frozen
class Chart:
    """A chart that is ready to draw. Each tick is a coordinate with its label."""

    x_label: str
    y_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    strokes: list[Stroke]
    frame: tuple[int, int, int, int] = (_LEFT, _RIGHT, _TOP, _BOTTOM)


def chart(series: Sequence[Series], x_label: str, y_label: str, x_end: float | None) -> Chart:
    """Lay out up to `MAX_LINES` lines, none of which may be empty.

    With `x_end`, x runs from 0 to there and y includes 0. Without, both axes fit the data.
    """
    bar_ends = [
        s.y + side * (0 if s.margins is None else s.margins) for s in series for side in (-1, 1)
    ]
    ys = np.concatenate(bar_ends if x_end is None else [*bar_ends, [0.0]])
    levels = ticks(float(ys.min()), float(ys.max()))
    if x_end is None:
        marks = sorted({x for each in series for x in each.x.tolist()})
        slack = (marks[-1] - marks[0]) / 20 or 1.0
        start = float(marks[0] - slack)
        end = float(marks[-1] + slack)
        marks = marks if len(marks) <= 6 else ticks(start, end)
    else:
        start = 0.0
        end = x_end or 1.0
        marks = ticks(start, end)

    def across(x: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (x - start) / (end - start), 1)

    def up(y: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (y - levels[0]) / (levels[-1] - levels[0]), 1)

    strokes = []
    for place, each in enumerate(series):
        ink = _INKS[(place if each.ink is None else each.ink) % MAX_LINES]
        pairs = list(zip(each.x.tolist(), each.y.tolist(), strict=True))
        # The last point twice, so that a line of one point shows as a dot.
        points = " ".join(f"{across(x)},{up(y)}" for x, y in [*pairs, pairs[-1]])
        margins = zip(pairs, [] if each.margins is None else each.margins.tolist(), strict=False)
        bars = [(across(x), up(y), up(y - m), up(y + m)) for (x, y), m in margins]
        strokes.append(Stroke(each.name, ink, points, each.dashed, bars))
    x_ticks = [(across(x), _label(x)) for x in marks if _LEFT <= across(x) <= _RIGHT]
    return Chart(x_label, y_label, x_ticks, [(up(y), _label(y)) for y in levels], strokes)


def ticks(low: float, high: float) -> list[float]:
    """Round numbers that span `low` to `high` in about five steps."""
    if high - low <= 1e-9 * abs(low) + 1e-300:
        high = low + max(1, abs(low))
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * m for m in (1, 2, 5, 10) if power * m * 6.001 >= high - low)
    first = math.floor(low / step + 1e-9)
    last = math.ceil(high / step - 1e-9)
    return [float(index * step) for index in range(first, last + 1)]


def _label(number: float) -> str:
    return f"{number:,.0f}" if 1000 <= abs(number) < 1e6 else f"{number:.4g}"
