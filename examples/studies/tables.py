"""Run the studies of docs/results.md and rewrite its tables.

    python examples/studies/tables.py [FOLDER [STUDY ...]]

Results go to FOLDER, by default `out`. Runs that are finished there are not repeated. With the
names of some studies, only their tables are rewritten.
"""

import re
import statistics
import sys
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from cutline.study import Comparison, compare

HERE = Path(__file__).parent
PAGE = HERE.parents[1] / "docs" / "results.md"
LOOK_AHEAD = "line.look_ahead"

Table = list[list[str]]
Run = Mapping[str, Any]
Contrast = tuple[str, str, tuple[float, float] | None]
"""A method and its baseline, then the thesis's mean scrap in m2 for the two."""

PLANNERS: list[Contrast] = [
    ("cbf", "enumerate", (765.78, 1020.09)),
    ("cbf", "enumerate, less scrap", (765.78, 1020.09)),
    ("cbf", "enumerate, least scrap", (765.78, 1020.09)),
    ("genetic", "enumerate", (837.84, 1020.09)),
    ("genetic", "enumerate, less scrap", (837.84, 1020.09)),
    ("genetic", "enumerate, least scrap", (837.84, 1020.09)),
    ("genetic", "cbf", (837.84, 765.78)),
    ("exact", "cbf", (734.12, 765.78)),
]
MIP: list[Contrast] = [("mip, 3 s", "cbf", (848.24, 746.52))]
TARGETS: list[Contrast] = [
    ("genetic + balance", "cbf + balance", (996.64, 977.48)),
    ("exact + balance", "cbf + balance", (937.40, 977.48)),
    ("exact + balance", "exact + value", (937.40, 966.07)),
]
WEIGHTS: list[Contrast] = [
    ("adaptive from 0", "balance, alpha 0", (5238.22, 5313.77)),
    ("adaptive from 0.09", "balance, alpha 0.09", (5199.42, 5266.74)),
    ("balance, alpha 0.09", "balance, alpha 0", (5266.74, 5313.77)),
    ("balance, alpha 0.18", "balance, alpha 0", None),
    ("balance, alpha 0.36", "balance, alpha 0", None),
    ("shadow", "balance, alpha 0.09", None),
]


def contrasts(rows: list[Contrast], where: dict[str, int], study: Comparison) -> Table:
    table = [["Method", "Against", "Change in scrap", "Thesis"]]
    for method, baseline, thesis in rows:
        ours = f"{study.change(method, baseline, where):+.1%}"
        theirs = f"{thesis[0] / thesis[1] - 1:+.1%}" if thesis else ""
        table.append([f"`{method}`", f"`{baseline}`", ours, theirs])
    return table


def mean(study: Comparison, column: str, where: dict[str, object]) -> float:
    return statistics.mean(row[column] for row in study.runs if where.items() <= row.items())


def gap(study: Comparison, where: dict[str, object]) -> float:
    """How far the job's own objective is from its bound."""
    row = next(row for row in study.runs if where.items() <= row.items())
    return abs(mean(study, row["measure"], where) / mean(study, row["measure_bound"], where) - 1)


def reference(study: Comparison) -> Table:
    table = [["Planner", "Scrap", "Above the hindsight optimum", "Change against `cbf`"]]
    for method in study.baselines:
        own: dict[str, object] = {"method": method}
        change = "" if method == "cbf" else f"{study.change(method, 'cbf'):+.1%}"
        scrap = mean(study, "scrap_share", own)
        table.append([f"`{method}`", f"{scrap:.1%}", f"{gap(study, own):.1%}", change])
    return table


def what_if(study: Comparison) -> Table:
    table = [["Key", "Value", "Scrap", "Above the hindsight optimum"]]
    for key in study.parameters:
        for value in dict.fromkeys(row[key] for row in study.runs if row[key] is not None):
            scrap = mean(study, "used_scrap_share", {key: value})
            above = "" if key == "stackers.count" else f"{gap(study, {key: value}):.1%}"
            table.append([f"`{key}`", f"{value:,}", f"{scrap:.1%}", above])
    return table


def industries(study: Comparison) -> Table:
    table = [["Job", "Objective", *(f"`{method}`" for method in study.baselines)]]
    for job in dict.fromkeys(row["job"] for row in study.runs):
        runs = comparable([row for row in study.runs if row["job"] == job])
        measure = runs[0]["measure"]
        bound = runs[0]["measure_bound"]
        cells = [job, f"`{measure.removeprefix('adapter.')}`"]
        for method in study.baselines:
            own = [row for row in runs if row["method"] == method]
            ratio = sum(row[measure] for row in own) / sum(row[bound] for row in own)
            cells.append(f"{abs(ratio - 1):.1%}")
        table.append(cells)
    return table


def comparable(runs: list[Run]) -> list[Run]:
    """An adapter's own measure holds only for the seeds on which every method filled the orders."""
    if not any(row["measure"].startswith("adapter.") for row in runs):
        return runs
    short = {row["seed"] for row in runs if not row["measure"].startswith("adapter.")}
    return [row for row in runs if row["seed"] not in short]


TABLES: dict[str, Callable[[Comparison], Table]] = {
    "reference": reference,
    "what-if": what_if,
    "table-5-1": partial(contrasts, PLANNERS, {LOOK_AHEAD: 9000}),
    "table-5-2-quick": partial(contrasts, MIP, {}),
    "table-5-6": partial(contrasts, TARGETS, {}),
    "table-5-9": partial(contrasts, WEIGHTS, {}),
    "industries": industries,
}


def main(folder: str = "out", *studies: str) -> None:
    for name in studies or TABLES:
        header, *rows = TABLES[name](compare(HERE / f"{name}.toml", Path(folder, name)))
        lines = [f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows)]
        marker, page = f"<!-- table: {name} -->\n", PAGE.read_text("utf-8")
        PAGE.write_text(re.sub(rf"{marker}(\|.*\n)*", marker + "".join(lines), page), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
