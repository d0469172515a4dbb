"""A study's files: a row per run, a row per mean, the report and what it takes to repeat it."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from cutline.errors import InputError, show
from cutline.files import csv_text, write_results
from cutline.study.comparison import Comparison, groups_of
from cutline.study.design import Design
from cutline.study.identity import file_digest
from cutline.study.page import study_page
from cutline.study.runs import Loaded, Run
from cutline.study.scores import Row, Score
from cutline.study.worker import Outcome

FILES = ("runs.csv", "means.csv", "report.html")

_FIGURES = (
    *("planner", "pricing", "adapter", "unit", "stock", "stock_area", "scrap_area", "scrap_bound"),
    *("scrap_share", "scrap_gap", "value", "value_bound", "objective_gap", "pieces", "unmet"),
    *("decisions", "optimal_decisions", "fall_backs", "time_limit_hit"),
    *("median_ms", "p99_ms", "max_ms", "seconds"),
)
_OWN = (
    *("measure", "measure_bound", "used_scrap_share", "used_scrap_bound"),
    *("net_value", "net_value_bound", "orders_missed", "shortfall", "gap", "idle_gap"),
)
_COUNTS = ("method", "baseline", "runs", "failed", "time_limited", "fall_backs", "pairs")
_ESTIMATES = ("scrap_share", "difference", "change", "scrap_gap", "objective_gap")
_TIMES = ("median_ms", "max_ms")
_OWN_ESTIMATES = ("own", "own_change", "own_gap")
_MARKS = ("shortfall", "left_out", "unfair")


def check_parameters(path: Path, parameters: Sequence[str]) -> None:
    for name in {*parameters} & {"job", "defects", "seed", "method", "unfair", *_FIGURES, *_OWN}:
        raise InputError(
            f"{path}: {show(name)} cannot be varied, since runs.csv has a column of that name; "
            "list one entry under [[jobs]] for each value"
        )


def rows_of(finished: Sequence[tuple[Run, Outcome]], parameters: Sequence[str]) -> tuple[Row, ...]:
    """Return the rows of `runs.csv`. Each has every column, blank where it has no such figure."""
    names = sorted({name for _, outcome in finished for name in outcome.get("trade", {})})
    return tuple(
        _row(run, outcome, parameters)
        | {f"adapter.{name}": outcome.get("trade", {}).get(name) for name in names}
        | {name: outcome.get("figures", {}).get(name) for name in _OWN}
        | {"unfair": ", ".join(run.changed_rules) or None}
        for run, outcome in finished
    )


def _row(run: Run, outcome: Outcome, parameters: Sequence[str]) -> dict[str, Any]:
    figures = outcome.get("figures", {})
    table = run.table
    recipe = run.loaded.job.recipe if isinstance(run.loaded, Loaded) else None
    # Stocks drawn from one seed are related, even at different densities; a table is one stock.
    sample = figures.get("stock")
    if recipe:
        seed = run.seed if recipe.seed is None else recipe.seed
        sample = f"seed {seed}"
    elif run.source.family:
        sample = f"seed {run.seed}"
    return {
        "job": run.source.name,
        **{name: run.condition.get(name) for name in parameters},
        "defects": table and table.as_posix(),
        "seed": run.seed,
        "method": run.method.label,
        "verified": "error" not in outcome,
        "error": outcome.get("error"),
        **{name: figures.get(name) for name in _FIGURES},
        "sample": sample,
        "overrides": json.dumps(run.overrides, ensure_ascii=False),
    }


def write_study(
    out: Path,
    path: Path,
    design: Design,
    data: dict[str, Any],
    finished: Sequence[tuple[Run, Outcome]],
    comparison: Comparison,
) -> None:
    rows = comparison.runs
    done = [(run, each) for run, each in finished if "error" not in each]
    summary = {
        "title": design.title or path.name,
        "runs": len(rows),
        "reused": comparison.reused,
        "failed": len(rows) - len(done),
        "time_limited": sum(bool(row["time_limit_hit"]) for row in rows),
        "time_limit_hit": any(row["time_limit_hit"] for row in rows),
        "seeds": design.seeds,
        "versions": _distinct(outcome["versions"] for _, outcome in done),
        "study": data,
        "jobs": _jobs(path.parent, [run for run, _ in finished]),
        "settings": _distinct(
            {"job": run.source.name, "method": run.method.label, **outcome["settings"]}
            for run, outcome in done
        ),
    }
    runs = csv_text(list(rows[0]), (_cells(row.values()) for row in rows))
    loaded = [
        (run.source.name, run.loaded) for run, _ in finished if isinstance(run.loaded, Loaded)
    ]
    rounded = dict.fromkeys((name, each.job.rounding) for name, each in loaded if each.job.rounding)
    page = study_page(comparison, design.description, summary, list(rounded))
    contents = runs, _means(comparison), page
    write_results(out, summary, dict(zip(FILES, contents, strict=True)))


def _cells(values: Iterable[Any]) -> list[Any]:
    return [json.dumps(v) if isinstance(v, bool | list | dict) else v for v in values]


def _distinct(entries: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    return list({json.dumps(entry): entry for entry in entries}.values())


def _jobs(folder: Path, runs: Sequence[Run]) -> dict[str, Any]:
    """For each job, the keys of its first run and a checksum of each file that it names."""
    jobs: dict[str, Any] = {}
    loaded = {run.loaded: run.source for run in runs if isinstance(run.loaded, Loaded)}
    for each, source in loaded.items():
        entry = jobs.setdefault(source.name, {"first_run": each.job.file.data, "sha256": {}})
        recipe = each.job.recipe
        table = recipe.like if recipe else None if source.family else each.job.defects
        for path in filter(None, (source.path, table.path if table else None)):
            name = path.relative_to(folder) if path.is_relative_to(folder) else path
            entry["sha256"][name.as_posix()] = file_digest(path)
    return jobs


def _means(comparison: Comparison) -> str:
    header = ["scope", "job", *comparison.parameters, *_COUNTS, "samples"]
    header += [*_with_margins(_ESTIMATES), *_TIMES, "partial", "missed_orders", "measure"]
    rows = []
    for group in groups_of(comparison):
        scope = "study" if group.job is None else "job" if group.condition is None else "condition"
        values = [(group.condition or {}).get(name) for name in comparison.parameters]
        for score in group.scores:
            row = [scope, group.job, *values, *(getattr(score, name) for name in _COUNTS)]
            row.append(score.scrap_share.samples if score.scrap_share else 0)
            row += [*_estimates(score, _ESTIMATES), *(getattr(score, name) for name in _TIMES)]
            row += [score.partial, score.missed_orders, group.measure and group.measure.column]
            row += _estimates(score, _OWN_ESTIMATES)
            rows.append(_cells([*row, *(getattr(score, name) for name in _MARKS)]))
    return csv_text([*header, *_with_margins(_OWN_ESTIMATES), *_MARKS], rows)


def _with_margins(names: Sequence[str]) -> list[str]:
    return [f"{name}{part}" for name in names for part in ("", "_margin")]


def _estimates(score: Score, names: Sequence[str]) -> list[float | None]:
    estimates = (getattr(score, name) for name in names)
    return [x for each in estimates for x in ((each.value, each.margin) if each else (None, None))]
