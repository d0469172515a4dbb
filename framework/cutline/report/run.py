"""The report of a run."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from jinja2.utils import htmlsafe_json_dumps

from cutline.checks.verify import flush_pieces
from cutline.industry.adapter import declared
from cutline.loop.unscanned import total
from cutline.model import UNGRADED, Ints, Stock
from cutline.model.stock import GRADE, LENGTH, WIDTH, X
from cutline.report import words
from cutline.report.causes import ScrapCauses
from cutline.report.measures import Measures, counted
from cutline.report.offline import store_page
from cutline.report.orders import progress
from cutline.report.page import colour, render_page
from cutline.report.run_charts import RunCharts
from cutline.report.stackers import assignments, cost_of_limit
from cutline.runs.offline import OfflineResult
from cutline.runs.result import Result
from cutline.runs.runner import crowded_out

_INCIDENTS_SHOWN = 100
"""The most fall-backs, faults and time limits that are listed."""
_GRADE_INKS = ("#14467d", "#0b6b45", "#6b2fa0", "#a85400", "#c2181b", "#1c2733", "#a3125f")
_GRADE_MARKS = "●◆▲■▼"
"""A shape for each grade, so that they differ by more than colour. The viewer has the same."""
_UNSCANNED = -2
"""The grade under which an unscanned stretch is drawn."""


class _Grade(NamedTuple):
    name: str
    ink: str
    mark: str
    defects: int


class _Incident(NamedTuple):
    position: int
    place: str
    cause: str


def run_page(result: Result) -> str:
    """One offline page: the stock as cut, production, scrap and decisions."""
    if isinstance(result, OfflineResult) and result.chosen:
        return store_page(result)
    summary = result.summary
    adapter = result.job.adapter
    grid = result.job.grid
    measures = Measures.of(grid)
    charts = RunCharts(result)
    grades = _grades(result)
    width = result.problem.width
    length = sum(stock.length for stock in result.stocks)
    bound = None if summary["scrap_bound"] is None else summary["scrap_bound"] / grid.area(1)
    drawing = adapter.drawing(result)
    incidents = _incidents(result, charts, measures)
    causes = ScrapCauses.of(result)
    view = None
    if drawing is None:
        view = _script(_view(result, charts, measures, grades) | _losses(result, causes))
    return render_page(
        "cutline.report",
        "run.html",
        result=result,
        summary=summary,
        word=adapter.stock_word,
        measures=measures,
        counted=counted,
        length=length,
        area=width * length,
        scrap=summary["scrap_area"] / grid.area(1),
        cut_off=width * sum(cut.length for cut in result.cuts if cut.configuration is None),
        unscanned=sum(map(total, result.unscanned.values())),
        bound=bound,
        scrap_counts=not adapter.headline(result),
        grades=[grade for grade in grades if grade.defects],
        defects=sum(grade.defects for grade in grades) - grades[_UNSCANNED].defects,
        drawing=drawing,
        view=view,
        causes=causes and causes.by_area(),
        class_costs=causes and causes.by_class(),
        used=summary["used_area"] / grid.area(1),
        scrap_chart=charts.scrap(bound),
        time_chart=charts.times(),
        reading_charts=charts.readings(),
        time_limited=sum(decision.time_limited for decision in result.decisions),
        incidents=incidents[:_INCIDENTS_SHOWN],
        incident_count=len(incidents),
        words=words,
        targets=words.targets(result),
        orders=progress(result),
        crowded_out=crowded_out(result),
        flush=_flush(result),
        stackers=result.problem.stackers and assignments(result),
        stacker_cost=result.problem.stackers and cost_of_limit(result),
    )


def notebook_view(result: Result) -> str:
    """The headline and the production table, without the styles or scripts of a whole page."""
    return render_page("cutline.report", "notebook.html", result=result, words=words)


def _flush(result: Result) -> int | None:
    """Count the pieces that a scanner's least error would spoil. None if a margin covers that."""
    if any(result.problem.margin) or "scanner" in declared(result.job.adapter, "refuses"):
        return None
    return flush_pieces(result.problem, result.stocks, result.cuts)


def _grades(result: Result) -> list[_Grade]:
    """List the grades by index. Unscanned and ungraded come last, at the indices -2 and -1."""
    counts = Counter(
        grade for stock in result.stocks for grade in _drawn(result, stock)[:, GRADE].tolist()
    )
    inks = _GRADE_INKS
    marks = _GRADE_MARKS
    graded = [
        _Grade(name, inks[index % len(inks)], marks[index % len(marks)], counts[index])
        for index, name in enumerate(result.problem.grades)
    ]
    return [
        *graded,
        _Grade("unscanned stretch", "#5b6570", "■", counts[_UNSCANNED]),
        _Grade("ungraded" if graded else "defect", "#c2181b", "✖", counts[UNGRADED]),
    ]


def _drawn(result: Result, stock: Stock) -> Ints:
    """Copy the stock's defects, and give those that stand for unscanned stock `_UNSCANNED`."""
    defects = stock.defects.copy()
    if stretches := set(result.unscanned.get(stock.name, ())):
        for row in np.flatnonzero(defects[:, WIDTH] == result.problem.width):
            x, length = defects[row, [X, LENGTH]].tolist()
            if (x, x + length) in stretches:
                defects[row, GRADE] = _UNSCANNED
    return defects


def _incidents(result: Result, charts: RunCharts, measures: Measures) -> list[_Incident]:
    incidents = []
    word = result.job.adapter.stock_word
    for decision, start in zip(result.decisions, charts.starts.tolist(), strict=True):
        fell_back = decision.status == "fall-back"
        if decision.cuts and (decision.fault or fell_back or decision.time_limited):
            cut = decision.cuts[0]
            stock = f"{word} {cut.stock}, " if len(result.stocks) > 1 else ""
            causes = ["time limit hit"] * decision.time_limited
            causes += ["the planner fell back on a greedy cut"] * fell_back
            cause = decision.fault or "; ".join(causes)
            incidents.append(_Incident(int(start), stock + measures.length(cut.x), cause))
    return incidents


def _view(
    result: Result, charts: RunCharts, measures: Measures, grades: list[_Grade]
) -> dict[str, Any]:
    """What `viewer.js` draws. Rows are flattened, and what repeats is listed once."""
    kinds: dict[tuple[Any, ...], int] = {}
    cuts: dict[str, list[int]] = {stock.name: [] for stock in result.stocks}
    for cut in result.cuts:
        pieces = tuple((p.x - cut.x, p.y, p.length, p.width, p.product) for p in cut.pieces)
        cuts[cut.stock] += cut.length, kinds.setdefault((cut.configuration, pieces), len(kinds))
    stocks = []
    for stock in result.stocks:
        defects = _drawn(result, stock)
        defects[:, X] = np.diff(defects[:, X], prepend=0)
        stocks.append([stock.name, stock.length, cuts[stock.name], defects.ravel().tolist()])
    return {
        "word": result.job.adapter.stock_word,
        "width": result.problem.width,
        "continuous": result.problem.rules.continuous,
        "fine": [float(result.job.grid.resolution), result.job.grid.unit],
        "coarse": [measures.per_cell, measures.unit],
        "products": [[p.name, colour(index)] for index, p in enumerate(result.problem.products)],
        "grades": grades,
        "kinds": list(kinds),
        "stocks": stocks,
        "scrap": charts.scrap_shares(),
    }


def _losses(result: Result, causes: ScrapCauses | None) -> dict[str, Any]:
    """For the viewer: by stock, each rectangle of scrap with the number of its explanation."""
    reasons: dict[str, int] = {}
    losses: list[list[int]] = []
    for stock in result.stocks:
        losses.append([])
        for loss in causes.losses[stock.name] if causes else ():
            reason = "; ".join(map(str, loss.shares))
            if loss.product is not None and any(cause.grade for cause in loss.shares):
                reason = f"{loss.product} failed here: {reason}"
            number = reasons.setdefault(reason, len(reasons))
            losses[-1] += loss.x, loss.y, loss.length, loss.width, number
    return {"losses": losses, "reasons": list(reasons)}


def _script(data: dict[str, Any]) -> str:
    return htmlsafe_json_dumps(data, separators=(",", ":"))
