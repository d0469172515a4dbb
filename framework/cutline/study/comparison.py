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


_TITLES = {
    "scrap_share": "Scrap",
    "used_scrap_share": "Scrap of the stock used",
    "value": "Value",
    "net_value": "Value less scrap cost",
}
_MORE_IS_BETTER = ("value", "net_value")
_OF_ALL_STOCK = ("scrap_share", "value", "net_value")
"""By these columns, only a run that neglects an order that comes first can gain from it."""


@frozen
class Measure:
    """A job's own objective: the columns of `runs.csv` that hold it and its bound."""

    column: str
    bound: str

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Measure":
        """Where orders end only some of the runs, the measure that tells all of them apart."""
        found = {row["measure"]: row["measure_bound"] for row in rows if not row["error"]}
        # An adapter's own measure holds only if no run stopped short of its orders.
        order = {"scrap_share": 0, "used_scrap_share": 2, "value": 3, "net_value": 3}
        column = max(found, key=lambda name: order.get(name, 1), default="scrap_share")
        return cls(column, found.get(column, "used_scrap_bound"))

    @property
    def title(self) -> str:
        plain = self.column.removeprefix("adapter.").replace("_", " ").capitalize()
        return _TITLES.get(self.column, plain)

    @property
    def is_share(self) -> bool:
        return self.column in ("scrap_share", "used_scrap_share")

    @property
    def more_is_better(self) -> bool:
        return self.column in _MORE_IS_BETTER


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
    partial: bool
    """It did not cut the same stocks as the others, so only its paired figures compare."""
    missed_orders: int
    """Runs in which an order that comes first was short or late."""
    own: Estimate | None
    """The job's own objective."""
    own_change: Estimate | None
    own_gap: Estimate | None
    """Its distance from the bound, as a part of the bound."""
    shortfall: float | None
    """The mean share of the orders that was missing or late."""
    left_out: int
    """Runs that do not count for `own`, because falling short made them look better."""
    unfair: str | None
    """The keys by which it changes the rules of the job."""
    idle: bool
    """It made no piece at all."""

    @property
    def warnings(self) -> list[str]:
        """Why its figures are not to be taken at face value."""
        found = []
        if self.unfair:
            found.append(f"no fair comparison: it changes {self.unfair}")
        if self.idle:
            found.append("cut nothing")
        if self.missed_orders:
            found.append(f"orders missed in {self.missed_orders:,}")
        if self.shortfall:
            found.append(f"short of its orders by {100 * self.shortfall:.3g}%")
        if self.left_out:
            found.append(f"{self.left_out:,} left out, as falling short flatters them")
        return found


@frozen
class Group:
    """The methods on one job at some parameter values. None stands for all of them."""

    job: str | None
    condition: dict[str, Any] | None
    scores: tuple[Score, ...]
    measure: Measure | None
    """None for all jobs together, since each has its own."""


@frozen(eq=False)
class Comparison:
    """A finished study. `print` gives the command's summary.

    Attributes:
        runs: The rows of `runs.csv`, which `pandas.DataFrame` takes as they are.
        parameters: The keys that were varied.
        baselines: For each method, the one that it is compared with.
        reused: The number of runs that were finished earlier, and not repeated.
    """

    runs: tuple[Row, ...]
    parameters: tuple[str, ...]
    baselines: Mapping[str, str]
    reused: int

    def change(
        self,
        method: str,
        baseline: str,
        where: Mapping[str, Any] | None = None,
        column: str = "scrap_share",
    ) -> Estimate | None:
        """How much more one method scraps than another on the same stocks: -0.25 is 25% less.

        Args:
            method: The name of a method of the study.
            baseline: That of any other.
            where: Picks runs by their columns, as in `{"line.look_ahead": 9000}`.
            column: The figure to compare in place of scrap, such as `value` or `adapter.cost`.

        Returns:
            The paired change, or None if no pair is left or the baseline's figure is 0. A run
            that looks better than another only by falling short of its orders makes no pair.

        Raises:
            InputError: For a method or column that the study does not have.
        """
        where = where or {}
        asked = ((method, baseline), self.baselines), ([*where, column], self.runs[0])
        for names, known in asked:
            for name in names:
                if name not in known:
                    raise InputError(f"the study has no {show(name)}; {suggest(name, known)}")
        rows = [row for row in self.runs if all(row[k] == v for k, v in where.items())]
        own = [row for row in rows if row["method"] == method]
        return _change(self._pairs(own, baseline, column), column)

    @cached_property
    def _groups(self) -> list[Group]:
        """Each condition of each job, then the job as a whole; at the end, all jobs together."""
        groups = []
        jobs = _split(self.runs, lambda row: row["job"])
        for rows in jobs:
            job = rows[0]["job"]
            parts = _split(rows, lambda row: repr(self._condition(row)))
            measure = Measure.of(rows)
            groups += [
                Group(job, self._condition(part[0]), self._scores(part, measure), measure)
                for part in parts
            ]
            if len(parts) > 1:
                groups.append(Group(job, None, self._scores(rows, measure), measure))
        if len(jobs) > 1:
            alike = (score for score in self._scores(self.runs, None) if not score.partial)
            groups.append(Group(None, None, tuple(alike), None))
        return groups

    def _condition(self, row: Row) -> dict[str, Any]:
        return {name: row[name] for name in self.parameters if row[name] is not None}

    def _place(self, row: Row) -> str:
        return repr((row["job"], self._condition(row), row["defects"], row["seed"], row["stock"]))

    @cached_property
    def _index(self) -> dict[tuple[str, str], Row]:
        return {(row["method"], self._place(row)): row for row in self.runs if not row["error"]}

    def _pairs(
        self, rows: Iterable[Row], baseline: str, column: str | None = None
    ) -> list[tuple[Row, Row]]:
        """With a `column`, less the pairs in which falling short flatters one run by it."""
        found = ((row, self._index.get((baseline, self._place(row)))) for row in rows)
        pairs = [(row, other) for row, other in found if other and not row["error"]]
        if column is None or column not in self._measures:
            return pairs
        return [
            (row, other)
            for row, other in pairs
            if not (_flattered(row, other, column) or _flattered(other, row, column))
        ]

    @cached_property
    def _measures(self) -> set[str]:
        """The columns of which it is known whether more or less is better."""
        return {*_TITLES, *(row["measure"] for row in self.runs if not row["error"])}

    def _unflattered(self, rows: Iterable[Row], column: str) -> list[Row]:
        """Those of `rows` that beat no run on the same stock that did better by the orders."""

        def is_flattered(row: Row) -> bool:
            place = self._place(row)
            others = (self._index.get((method, place)) for method in self.baselines)
            return any(o and not o["unfair"] and _flattered(row, o, column) for o in others)

        return [row for row in rows if not (row["shortfall"] and is_flattered(row))]

    def _scores(self, rows: Sequence[Row], measure: Measure | None) -> tuple[Score, ...]:
        methods = {part[0]["method"]: part for part in _split(rows, lambda row: row["method"])}
        cut = {
            name: {self._place(row) for row in own if not row["error"]}
            for name, own in methods.items()
        }
        widest = max(cut.values(), key=len)
        scores = [
            self._score(methods[name], measure, partial=cut[name] != widest)
            for name in self.baselines
            if name in methods
        ]
        return tuple(sorted(scores, key=lambda score: score.idle))

    def _score(self, rows: Sequence[Row], measure: Measure | None, partial: bool) -> Score:
        method = rows[0]["method"]
        done = [row for row in rows if not row["error"]]
        baseline = self.baselines[method]
        paired = [] if baseline == method else done
        column = measure.column if measure else "scrap_share"
        scrap_pairs = self._pairs(paired, baseline, "scrap_share")
        own_pairs = self._pairs(paired, baseline, column)
        left_out = len(done) - len(self._unflattered(done, column))
        # A mean over only some of the stocks would not compare with the other methods' means.
        counted = [] if left_out else done
        by_scrap = done if len(self._unflattered(done, "scrap_share")) == len(done) else []
        bounded = (row for row in by_scrap if _has(row, "scrap_bound"))
        bounds = [(row, row["scrap_bound"] / row["stock_area"]) for row in bounded]
        gaps = [row for row in counted if _has(row, "objective_gap")]
        return Score(
            method=method,
            baseline=baseline,
            runs=len(rows),
            failed=len(rows) - len(done),
            time_limited=sum(row["time_limit_hit"] for row in done),
            fall_backs=sum(row["fall_backs"] for row in done),
            pairs=len(own_pairs),
            scrap_share=ratio((row["sample"], row["scrap_share"], 1) for row in by_scrap),
            difference=ratio((a["sample"], _excess(a, b), 1) for a, b in scrap_pairs),
            change=_change(scrap_pairs, "scrap_share"),
            scrap_gap=ratio((r["sample"], r["scrap_share"] - least, least) for r, least in bounds),
            objective_gap=ratio((row["sample"], row["objective_gap"], 1) for row in gaps),
            median_ms=statistics.median(row["median_ms"] for row in done) if done else None,
            max_ms=max((row["max_ms"] for row in done), default=None),
            partial=partial,
            missed_orders=sum(bool(row["orders_missed"]) for row in done),
            own=ratio((r["sample"], r[measure.column], 1) for r in counted) if measure else None,
            own_change=_change(own_pairs, measure.column) if measure else None,
            own_gap=_gap(counted, measure) if measure else None,
            shortfall=statistics.mean(row["shortfall"] for row in done) if done else None,
            left_out=left_out,
            unfair=next((row["unfair"] for row in rows if row["unfair"]), None),
            idle=bool(done) and not any(row["pieces"] for row in done),
        )

    def __str__(self) -> str:
        failed = [row for row in self.runs if row["error"]]
        lines = [f"{len(self.runs) - len(failed):,} of {len(self.runs):,} runs verified."]
        for group in {group.job: group for group in self._groups if group.job}.values():
            lines.append(f"{group.job}:")
            width = max(len(score.method) for score in group.scores)
            assert group.measure
            lines += [f"  {s.method:<{width}}  {_describe(s, group.measure)}" for s in group.scores]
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


def _flattered(row: Row, other: Row, column: str) -> bool:
    """Whether `row` falls shorter of the orders than `other`, and yet looks better by `column`."""
    if row["shortfall"] <= other["shortfall"] or not (_has(row, column) and _has(other, column)):
        return False
    if column in _OF_ALL_STOCK and not row["orders_missed"]:
        return False
    gain = row[column] - other[column]
    return bool(gain > 0 if column in _MORE_IS_BETTER else gain < 0)


def _excess(row: Row, baseline: Row) -> float:
    return float(row["scrap_share"] - baseline["scrap_share"])


def _change(pairs: Iterable[tuple[Row, Row]], column: str) -> Estimate | None:
    known = ((a, b) for a, b in pairs if _has(a, column) and _has(b, column))
    return ratio((a["sample"], a[column] - b[column], abs(b[column])) for a, b in known)


def _gap(rows: Sequence[Row], measure: Measure) -> Estimate | None:
    if not all(_has(row, measure.bound) for row in rows):
        return None
    bounded = ((row, row[measure.bound]) for row in rows)
    return ratio((r["sample"], abs(r[measure.column] - best), abs(best)) for r, best in bounded)


def _split(rows: Iterable[Row], label: Callable[[Row], str]) -> list[list[Row]]:
    parts = defaultdict(list)
    for row in rows:
        parts[label(row)].append(row)
    return list(parts.values())


def _describe(score: Score, measure: Measure) -> str:
    if score.failed == score.runs:
        return "failed"
    style = ".1%" if measure.is_share else ",.1f"
    parts = [f"{measure.title.lower()} {score.own.value:{style}}"] if score.own else []
    side = "below" if measure.more_is_better else "above"
    parts += [f"{score.own_gap.value:.1%} {side} the bound"] if score.own_gap else []
    if score.partial:
        parts = [f"cut only {score.runs - score.failed:,} of the stocks"]
    parts += [f"{score.own_change:+.1%} against {score.baseline}"] if score.own_change else []
    parts += score.warnings
    parts += [f"{score.fall_backs:,} fall-backs"] if score.fall_backs else []
    return ", ".join(parts)
