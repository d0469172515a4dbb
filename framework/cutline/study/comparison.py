"""A finished study: its runs, and each method's means and paired differences."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from attrs import frozen

from cutline.errors import InputError, show, suggest
from cutline.study.estimates import Estimate, ratio

Row = Mapping[str, Any]


@frozen
class Score:
    """One method over some runs. Shares are of the stock's area; failed runs are only counted."""

    method: str
    baseline: str
    runs: int
    failed: int
    time_limited: int
    fall_backs: int
    pairs: int
    scrap_share: Estimate | None
    difference: Estimate | None
    """In scrap share, from the baseline on the same stock."""
    change: Estimate | None
    """That difference as a part of the baseline's scrap."""
    scrap_gap: Estimate | None
    objective_gap: Estimate | None
    median_ms: float | None
    max_ms: float | None


@frozen
class Group:
    """The methods on one job at some parameter values. None stands for all of them."""

    job: str | None
    condition: dict[str, Any] | None
    scores: tuple[Score, ...]


@frozen(eq=False)
class Comparison:
    """What `compare` returns."""

    runs: tuple[Row, ...]
    """The rows of `runs.csv`."""
    parameters: tuple[str, ...]
    baselines: Mapping[str, str]
    """Each method's baseline."""
    reused: int
    """Runs that were finished earlier, and not repeated."""

    def change(
        self, method: str, baseline: str, where: Mapping[str, Any] | None = None
    ) -> Estimate | None:
        """How much more `method` scraps than `baseline` on the same stocks: -0.25 is 25% less.

        `where` picks runs by their columns. None if no pair is left, or the baseline has no scrap.
        """
        where = where or {}
        for names, known in (((method, baseline), self.baselines), (where, self.runs[0])):
            for name in names:
                if name not in known:
                    raise InputError(f"the study has no {show(name)}; {suggest(name, known)}")
        rows = [row for row in self.runs if all(row[k] == v for k, v in where.items())]
        return _change(self._pairs([row for row in rows if row["method"] == method], baseline))

    @cached_property
    def _groups(self) -> list[Group]:
        """Each condition of each job, then the job as a whole; at the end, all jobs together."""
        groups, jobs = [], _split(self.runs, lambda row: row["job"])
        for rows in jobs:
            job, parts = rows[0]["job"], _split(rows, lambda row: repr(self._condition(row)))
            groups += [Group(job, self._condition(part[0]), self._scores(part)) for part in parts]
            groups += [Group(job, None, self._scores(rows))] if len(parts) > 1 else []
        return groups + ([Group(None, None, self._scores(self.runs))] if len(jobs) > 1 else [])

    def _condition(self, row: Row) -> dict[str, Any]:
        return {name: row[name] for name in self.parameters if row[name] is not None}

    def _place(self, row: Row) -> str:
        return repr((row["job"], self._condition(row), row["defects"], row["seed"], row["stock"]))

    @cached_property
    def _index(self) -> dict[tuple[str, str], Row]:
        return {(row["method"], self._place(row)): row for row in self.runs if not row["error"]}

    def _pairs(self, rows: Iterable[Row], baseline: str) -> list[tuple[Row, Row]]:
        found = ((row, self._index.get((baseline, self._place(row)))) for row in rows)
        return [(row, other) for row, other in found if other and not row["error"]]

    def _scores(self, rows: Sequence[Row]) -> tuple[Score, ...]:
        methods = {part[0]["method"]: part for part in _split(rows, lambda row: row["method"])}
        return tuple(self._score(methods[name]) for name in self.baselines if name in methods)

    def _score(self, rows: Sequence[Row]) -> Score:
        method, done = rows[0]["method"], [row for row in rows if not row["error"]]
        baseline = self.baselines[method]
        pairs = [] if baseline == method else self._pairs(done, baseline)
        bounds = [(r, r["scrap_bound"] / r["stock_area"]) for r in done if _has(r, "scrap_bound")]
        gaps = [row for row in done if _has(row, "objective_gap")]
        return Score(
            method=method,
            baseline=baseline,
            runs=len(rows),
            failed=len(rows) - len(done),
            time_limited=sum(row["time_limit_hit"] for row in done),
            fall_backs=sum(row["fall_backs"] for row in done),
            pairs=len(pairs),
            scrap_share=ratio((row["sample"], row["scrap_share"], 1) for row in done),
            difference=ratio((a["sample"], _excess(a, b), 1) for a, b in pairs),
            change=_change(pairs),
            scrap_gap=ratio((r["sample"], r["scrap_share"] - least, least) for r, least in bounds),
            objective_gap=ratio((row["sample"], row["objective_gap"], 1) for row in gaps),
            median_ms=statistics.median(row["median_ms"] for row in done) if done else None,
            max_ms=max((row["max_ms"] for row in done), default=None),
        )

    def __str__(self) -> str:
        lines = []
        for group in {group.job: group for group in self._groups if group.job}.values():
            lines.append(f"{group.job}:")
            width = max(len(score.method) for score in group.scores)
            lines += [f"  {s.method:<{width}}  {_describe(s)}" for s in group.scores]
        failed = [row for row in self.runs if row["error"]]
        lines.append(f"{len(self.runs) - len(failed):,} of {len(self.runs):,} runs verified.")
        if limited := sum(bool(row["time_limit_hit"]) for row in self.runs):
            lines.append(f"{limited:,} hit a time limit, and may differ on another machine.")
        if failed:
            lines.append(f"{len(failed):,} failed; the first with: {failed[0]['error']}")
        return "\n".join(lines)


def groups_of(comparison: Comparison) -> list[Group]:
    """The tables of the report and of `means.csv`."""
    return comparison._groups


def _has(row: Row, column: str) -> bool:
    return row[column] is not None


def _excess(row: Row, baseline: Row) -> float:
    return float(row["scrap_share"] - baseline["scrap_share"])


def _change(pairs: Iterable[tuple[Row, Row]]) -> Estimate | None:
    return ratio((row["sample"], _excess(row, other), other["scrap_share"]) for row, other in pairs)


def _split(rows: Iterable[Row], label: Callable[[Row], str]) -> list[list[Row]]:
    parts = defaultdict(list)
    for row in rows:
        parts[label(row)].append(row)
    return list(parts.values())


def _describe(score: Score) -> str:
    if score.scrap_share is None:
        return "failed"
    parts = [f"scrap {score.scrap_share.value:.1%}"]
    parts += [f"{score.scrap_gap.value:.1%} above the bound"] if score.scrap_gap else []
    parts += [f"{score.change:+.1%} against {score.baseline}"] if score.change else []
    parts += [f"{score.fall_backs:,} fall-backs"] if score.fall_backs else []
    return ", ".join(parts)
