"""Run the quick studies and rewrite the tables of docs/results.md.

    python examples/studies/tables.py [FOLDER]

Results go to FOLDER, by default `out`. Runs that are finished there are not repeated.
"""

import re
import statistics
import sys
from pathlib import Path

from cutline.study import Comparison, compare

HERE = Path(__file__).parent
PAGE = HERE.parents[1] / "docs" / "results.md"
STUDIES = ("table-5-1", "table-5-2", "table-5-6", "table-5-9", "industries")
DENSITY, LOOK_AHEAD = "generate.density", "line.look_ahead"

Table = list[list[str]]
Where = dict[str, object]

AT_9: Where = {LOOK_AHEAD: 9000}
LONG_9: Where = {"job": "long", LOOK_AHEAD: 9000}
MEDIUM: Where = {DENSITY: 0.83}

# Study, method, baseline and runs, then the thesis's mean scrap in m2 for the two methods.
CONTRASTS: dict[str, list[tuple[str, str, str, Where, tuple[float, float] | None]]] = {
    "planners": [
        ("table-5-1", "cbf", "enumerate", AT_9, (765.78, 1020.09)),
        ("table-5-1", "genetic", "enumerate", AT_9, (837.84, 1020.09)),
        ("table-5-1", "exact", "enumerate", AT_9, None),
        ("table-5-1", "sampled", "enumerate", AT_9, None),
    ],
    "mip": [
        ("table-5-2", "exact", "cbf", LONG_9, (734.12, 765.78)),
        ("table-5-2", "exact", "cbf", {"job": "long", LOOK_AHEAD: 6000}, (756.30, 780.62)),
        ("table-5-2", "mip, 3 s", "cbf", {"job": "short", **MEDIUM, **AT_9}, (848.24, 746.52)),
    ],
    "targets": [
        ("table-5-6", "genetic + balance", "cbf + balance", {}, (996.64, 977.48)),
        ("table-5-6", "exact + balance", "cbf + balance", {}, (937.40, 977.48)),
        ("table-5-6", "exact + balance", "exact + value", {}, (937.40, 966.07)),
        ("table-5-6", "sampled + shadow", "cbf + balance", {}, None),
    ],
    "weights": [
        ("table-5-9", "adaptive from 0", "balance, alpha 0", {}, (5238.22, 5313.77)),
        ("table-5-9", "adaptive from 0.09", "balance, alpha 0.09", {}, (5199.42, 5266.74)),
        ("table-5-9", "balance, alpha 0.09", "balance, alpha 0", {}, (5266.74, 5313.77)),
        ("table-5-9", "shadow", "balance, alpha 0.09", MEDIUM, None),
    ],
}


def contrasts(results: dict[str, Comparison], name: str) -> Table:
    table = [["Method", "Against", "Runs", "Change in scrap", "Thesis"]]
    for study, method, baseline, where, thesis in CONTRASTS[name]:
        scope = [f"density {where[DENSITY]}"] if DENSITY in where else ["all densities"]
        scope += [f"look-ahead {where[LOOK_AHEAD]:,} mm"] if LOOK_AHEAD in where else []
        ours = f"{results[study].change(method, baseline, where):+.1%}"
        theirs = f"{thesis[0] / thesis[1] - 1:+.1%}" if thesis else ""
        table.append([f"`{method}`", f"`{baseline}`", ", ".join(scope), ours, theirs])
    return table


def means(study: Comparison, by: str, column: str, spec: str) -> Table:
    """The mean of `column` for each method and each value of `by`."""
    values = list(dict.fromkeys(row[by] for row in study.runs))
    table = [["Method", *(f"{value:,} mm" if by == LOOK_AHEAD else value for value in values)]]
    for method in study.baselines:
        own = [row for row in study.runs if row["method"] == method]
        cells = ([row[column] for row in own if row[by] == value] for value in values)
        table.append([f"`{method}`", *(f"{statistics.mean(c):{spec}}" if c else "" for c in cells)])
    return table


def own_measures(study: Comparison) -> Table:
    """How far each method is above the bound on a trade's own measure."""
    measures = {"blinds": ("length_used", "length_bound"), "buns": ("cost", "cost_bound")}
    table = [["Method", *(f"{job}, `{names[0]}`" for job, names in measures.items())]]
    for method in dict.fromkeys(row["method"] for row in study.runs if row["job"] in measures):
        table.append([f"`{method}`"])
        for job, names in measures.items():
            rows = [row for row in study.runs if (row["job"], row["method"]) == (job, method)]
            reached, bound = (sum(row[f"adapter.{name}"] for row in rows) for name in names)
            table[-1].append(f"{reached / bound - 1:.1%}")
    return table


def main(folder: Path) -> None:
    results = {name: compare(HERE / f"{name}-quick.toml", folder / name) for name in STUDIES}
    tables = {name: contrasts(results, name) for name in CONTRASTS}
    tables["look-ahead"] = means(results["table-5-1"], LOOK_AHEAD, "scrap_share", ".1%")
    tables["scrap"] = means(results["industries"], "job", "scrap_share", ".1%")
    tables["gap"] = means(results["industries"], "job", "objective_gap", ".2%")
    tables["own"] = own_measures(results["industries"])
    page = PAGE.read_text("utf-8")
    for name, (header, *rows) in tables.items():
        lines = [f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows)]
        marker = f"<!-- table: {name} -->\n"
        page = re.sub(rf"{marker}(\|.*\n)*", marker + "".join(lines), page)
    PAGE.write_text(page, "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "out"))
