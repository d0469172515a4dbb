"""The report of a study."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cutline.files import Rounding
from cutline.report import render_page
from cutline.report.chart import MAX_LINES, Chart, Series, chart
from cutline.study.comparison import Comparison, groups_of
from cutline.study.scores import Group

_MAX_PLOTS = 60
"""The most plots on the page."""
_MAX_TABLES = 200
"""The most tables of each kind on the page."""
_MAX_ERRORS = 50
"""The most errors, and the most notes on rounding, on the page."""


def study_page(
    comparison: Comparison,
    description: str,
    summary: Mapping[str, Any],
    rounded: Sequence[tuple[str, Rounding]],
) -> str:
    """Return the HTML. `rounded` has each distinct rounding of sizes, with the name of its job."""
    groups = groups_of(comparison)
    details = [group for group in groups if group.condition]
    # A job's last group covers all its runs.
    overviews = list({group.job: group for group in groups if group.job}.values())
    details = [group for group in details if not any(group is each for each in overviews)]
    plots = [plot for name in comparison.parameters for plot in _plots(details, name, comparison)]
    errors = Counter((r["job"], r["method"], r["error"]) for r in comparison.runs if r["error"])
    methods = [method for method, baseline in comparison.baselines.items() if method != baseline]
    busy = {row["method"] for row in comparison.runs if row["pieces"]}
    return render_page(
        "cutline.study",
        "study.html",
        description=description,
        summary=summary,
        rounded=rounded[:_MAX_ERRORS],
        overviews=overviews[:_MAX_TABLES],
        methods=sorted(methods, key=lambda method: method not in busy),
        baselines=comparison.baselines,
        details=details[:_MAX_TABLES],
        plots=plots[:_MAX_PLOTS],
        abridged=len(plots) > _MAX_PLOTS or max(len(details), len(overviews)) > _MAX_TABLES,
        errors=errors.most_common(_MAX_ERRORS),
        heading=_heading,
        as_json=lambda data: json.dumps(data, indent=2, ensure_ascii=False),
    )


def _heading(job: str | None, condition: Mapping[str, Any] | None) -> str:
    values = (f"{name} = {value}" for name, value in (condition or {}).items())
    return ", ".join([str(job), *values])


def _plots(
    groups: Sequence[Group], parameter: str, comparison: Comparison
) -> Iterator[tuple[str, Chart]]:
    """A job's objective against a numeric parameter, once for each value of the others."""
    panels: defaultdict[str, list[tuple[float, Group]]] = defaultdict(list)
    for group in groups:
        others = dict(group.condition or {})
        if type(x := others.pop(parameter, None)) in (int, float):
            panels[_heading(group.job, others)].append((x, group))
    for title, panel in panels.items():
        points: dict[str, list[tuple[float, float, float]]] = {m: [] for m in comparison.baselines}
        measure = panel[0][1].measure
        assert measure
        scale = 100 if measure.is_share else 1
        label = f"{measure.title}, %" if measure.is_share else measure.title
        for x, group in sorted(panel, key=lambda pair: pair[0]):
            for score in group.scores:
                if (own := score.own) and not score.partial:
                    points[score.method].append((x, scale * own.value, scale * (own.margin or 0)))
        charts = defaultdict(list)
        unfair = {score.method for _, group in panel for score in group.scores if score.unfair}
        for number, (method, rows) in enumerate(points.items()):
            if rows and len(panel) > 1:
                xs, ys, margins = np.array(rows).T
                name = f"{method} (other rules)" if method in unfair else method
                charts[number // MAX_LINES].append(Series(name, xs, ys, False, margins, number))
        yield from ((title, chart(lines, parameter, label, None)) for lines in charts.values())
