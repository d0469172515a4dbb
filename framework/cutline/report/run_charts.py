"""Charts along a run: its scrap, its decision times and the pricing rule's readings."""

import math
from collections import defaultdict

import attrs
import numpy as np

from cutline.model import Floats
from cutline.report.chart import MAX_LINES, POINTS, Chart, Series, chart
from cutline.report.measures import Measures, plural
from cutline.runs.result import Result

_ALIKE = 20
"""Readings share a chart if the largest is at most this many times the smallest."""
_MAX_CHARTS = 4
"""The most charts of readings, besides the one of prices."""


class RunCharts:
    """The charts of one run. Positions are in cells, with all stocks end to end."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self._measures = Measures.of(result.job.grid)
        lengths = np.array([0, *(cut.length for cut in result.cuts)], dtype=float)
        sound = [0, *(sum(p.length * p.width for p in cut.pieces) for cut in result.cuts)]
        self._edges = lengths.cumsum()
        self._scrap = (lengths * result.problem.width - np.array(sound, dtype=float)).cumsum()
        counts = [0, *(len(decision.cuts) for decision in result.decisions)]
        self.starts: Floats = self._edges[np.cumsum(counts)[:-1]]
        """Where each decision was taken."""

    def scrap_shares(self) -> list[float]:
        """The share of scrap in each of `POINTS` equal stretches."""
        length = self._edges[-1] or 1.0
        passed = np.interp(np.linspace(0, length, POINTS + 1), self._edges, self._scrap)
        shares: list[float] = (
            (np.diff(passed) * POINTS / length / self._result.problem.width).round(3).tolist()
        )
        return shares

    def scrap(self, bound: float | None) -> Chart:
        """Cumulative scrap, beside `bound` square cells spread evenly over the run."""
        square = self._measures.per_cell**2
        series = [Series("Scrap", self._edges, self._scrap * square).thinned()]
        if bound is not None:
            name = "Hindsight bound, spread evenly"
            ends = np.array([0.0, 1.0])
            series.append(Series(name, ends * self._edges[-1], ends * bound * square, True))
        return self._chart(series, self._measures.area_unit)

    def times(self) -> Chart | None:
        """Decision times. Where there are many, each stretch's longest and median."""
        times = np.array([decision.milliseconds for decision in self._result.decisions], float)
        x = self.starts[~np.isnan(times)]
        times = times[~np.isnan(times)]
        if not len(times):
            return None
        if len(times) <= POINTS:
            return self._chart([Series("Each decision", x, times)], "ms")
        stretches = np.array_split(times, POINTS // 3)
        x = np.array([part.mean() for part in np.array_split(x, len(stretches))])
        longest = Series("Longest in each stretch", x, np.array([s.max() for s in stretches]))
        median = Series("Median", x, np.array([np.median(s) for s in stretches]))
        return self._chart([median, longest], "ms")

    def readings(self) -> list[tuple[str, Chart]]:
        """Titled charts. A reading that bears a product's name is taken to be its price."""
        series = self._readings()
        products = {product.name for product in self._result.problem.products}
        charts = []
        if prices := [each for each in series if each.name in products]:
            title = "Prices along the run"
            if len(prices) > MAX_LINES:
                title += f": the {MAX_LINES} of {len(prices):,} that moved most"
                prices = sorted(prices, key=lambda each: -np.ptp(each.y))[:MAX_LINES]
            charts.append((title, self._chart(prices, "price")))
        others = _by_magnitude([each for each in series if each.name not in products])
        for group in others[:_MAX_CHARTS]:
            names = ", ".join(each.name for each in group) if len(group) < 4 else "Readings"
            charts.append((f"{names} along the run", self._chart(group, "")))
        return charts

    def _readings(self) -> list[Series]:
        decisions = self._result.decisions
        points = defaultdict(list)
        read = [index for index, decision in enumerate(decisions) if decision.readings]
        for index in sorted({*read[:: len(read) // (2 * POINTS) + 1], *read[-1:]}):
            for name, value in decisions[index].readings.items():
                if isinstance(value, int | float | np.number) and math.isfinite(value):
                    points[str(name)].append((self.starts[index], value))
        return [Series(name, *np.array(pairs, float).T) for name, pairs in points.items()]

    def _chart(self, series: list[Series], y_label: str) -> Chart:
        """Chart `series` over the length cut or, for whole stocks, over their number."""
        stocks = self._result.stocks
        word = self._result.job.adapter.stock_word
        ends = np.cumsum([0, *(stock.length for stock in stocks)], dtype=float)
        along = ends * self._measures.per_cell
        x_label = f"{self._measures.unit} of {word} cut"
        if not self._result.problem.rules.continuous:
            along = np.arange(len(ends), dtype=float)
            x_label = f"{plural(word)} cut"
        scaled = [attrs.evolve(each, x=np.interp(each.x, ends, along)) for each in series]
        return chart(scaled, x_label, y_label, float(along[-1]))


def _by_magnitude(series: list[Series]) -> list[list[Series]]:
    groups: list[list[Series]] = []
    for each in series:
        for group in groups:
            low, high = sorted(float(np.abs(one.y).max()) for one in (each, group[0]))
            if len(group) < MAX_LINES and (not low or high <= _ALIKE * low):
                group.append(each)
                break
        else:
            groups.append([each])
    return groups
