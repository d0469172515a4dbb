"""Summarise a study's runs as tables: a score for each method, by job and parameter values."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from cutline.study.estimates import Estimate, ratio
from cutline.study.pairing import PairedRuns, has_figure, paired_change
from cutline.study.scores import Group, Measure, Row, Score


def tabulate(paired: PairedRuns) -> list[Group]:
    """Return a group for each condition of each job, for each job, and for all jobs together."""
    groups = []
    jobs = _grouped_by(paired.runs, lambda row: row["job"])
    for rows in jobs:
        job = rows[0]["job"]
        parts = _grouped_by(rows, lambda row: repr(paired.condition(row)))
        measure = Measure.of(rows)
        groups += [
            Group(job, paired.condition(part[0]), _scores(paired, part, measure), measure)
            for part in parts
        ]
        if len(parts) > 1:
            groups.append(Group(job, None, _scores(paired, rows, measure), measure))
    if len(jobs) > 1:
        alike = (score for score in _scores(paired, paired.runs, None) if not score.partial)
        groups.append(Group(None, None, tuple(alike), None))
    return groups


def _scores(paired: PairedRuns, rows: Sequence[Row], measure: Measure | None) -> tuple[Score, ...]:
    methods = {part[0]["method"]: part for part in _grouped_by(rows, lambda row: row["method"])}
    cut = {
        name: {paired.setting(row) for row in own if not row["error"]}
        for name, own in methods.items()
    }
    widest = max(cut.values(), key=len)
    scores = [
        _score(paired, methods[name], measure, partial=cut[name] != widest)
        for name in paired.baselines
        if name in methods
    ]
    return tuple(sorted(scores, key=lambda score: score.idle))


def _score(
    paired: PairedRuns, rows: Sequence[Row], measure: Measure | None, partial: bool
) -> Score:
    method = rows[0]["method"]
    done = [row for row in rows if not row["error"]]
    baseline = paired.baselines[method]
    compared = [] if baseline == method else done
    column = measure.column if measure else "scrap_share"
    scrap_pairs = paired.pairs(compared, baseline, "scrap_share")
    own_pairs = paired.pairs(compared, baseline, column)
    left_out = len(done) - len(paired.without_false_wins(done, column))
    # A mean over only some of the stocks would not compare with the other methods' means.
    counted = [] if left_out else done
    by_scrap = done if len(paired.without_false_wins(done, "scrap_share")) == len(done) else []
    bounded = (row for row in by_scrap if has_figure(row, "scrap_bound"))
    bounds = [(row, row["scrap_bound"] / row["stock_area"]) for row in bounded]
    gaps = [row for row in counted if has_figure(row, "objective_gap")]
    return Score(
        method=method,
        baseline=baseline,
        runs=len(rows),
        failed=len(rows) - len(done),
        time_limited=sum(row["time_limit_hit"] for row in done),
        fall_backs=sum(row["fall_backs"] for row in done),
        pairs=len(own_pairs),
        scrap_share=ratio((row["sample"], row["scrap_share"], 1) for row in by_scrap),
        difference=ratio((a["sample"], _extra_scrap(a, b), 1) for a, b in scrap_pairs),
        change=paired_change(scrap_pairs, "scrap_share"),
        scrap_gap=ratio((r["sample"], r["scrap_share"] - least, least) for r, least in bounds),
        objective_gap=ratio((row["sample"], row["objective_gap"], 1) for row in gaps),
        median_ms=statistics.median(row["median_ms"] for row in done) if done else None,
        max_ms=max((row["max_ms"] for row in done), default=None),
        partial=partial,
        missed_orders=sum(bool(row["orders_missed"]) for row in done),
        own=ratio((r["sample"], r[measure.column], 1) for r in counted) if measure else None,
        own_change=paired_change(own_pairs, measure.column) if measure else None,
        own_gap=_gap(counted, measure) if measure else None,
        shortfall=statistics.mean(row["shortfall"] for row in done) if done else None,
        left_out=left_out,
        unfair=next((row["unfair"] for row in rows if row["unfair"]), None),
        idle=bool(done) and not any(row["pieces"] for row in done),
    )


def _extra_scrap(row: Row, baseline: Row) -> float:
    return float(row["scrap_share"] - baseline["scrap_share"])


def _gap(rows: Sequence[Row], measure: Measure) -> Estimate | None:
    if not all(has_figure(row, measure.bound) for row in rows):
        return None
    bounded = ((row, row[measure.bound]) for row in rows)
    return ratio((r["sample"], abs(r[measure.column] - best), abs(best)) for r, best in bounded)


def _grouped_by(rows: Iterable[Row], label: Callable[[Row], str]) -> list[list[Row]]:
    parts = defaultdict(list)
    for row in rows:
        parts[label(row)].append(row)
    return list(parts.values())
