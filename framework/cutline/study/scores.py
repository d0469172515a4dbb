"""The figures by which a study reports each method, and their wording in the terminal."""

from collections.abc import Iterable, Mapping
from typing import Any

from attrs import frozen

from cutline.study.estimates import Estimate

Row = Mapping[str, Any]
"""One row of `runs.csv`, by column name."""


TITLES = {
    "scrap_share": "Scrap",
    "used_scrap_share": "Scrap of the stock used",
    "value": "Value",
    "net_value": "Value less scrap cost",
}
"""The title of each column that a job may be judged by."""
MORE_IS_BETTER = ("value", "net_value")


@frozen
class Measure:
    """A job's own objective: the columns of `runs.csv` that hold it and its bound."""

    column: str
    bound: str

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Measure":
        """Choose one measure for all the runs of a job.

        Each run names its own measure. These can differ, as when only some runs filled all the
        orders. The most general one is then taken, because it ranks all the runs fairly.
        """
        found = {row["measure"]: row["measure_bound"] for row in rows if not row["error"]}
        # Higher is more general. An adapter's own measure has rank 1, because it is fair only if
        # every run filled its orders.
        order = {"scrap_share": 0, "used_scrap_share": 2, "value": 3, "net_value": 3}
        column = max(found, key=lambda name: order.get(name, 1), default="scrap_share")
        return cls(column, found.get(column, "used_scrap_bound"))

    @property
    def title(self) -> str:
        plain = self.column.removeprefix("adapter.").replace("_", " ").capitalize()
        return TITLES.get(self.column, plain)

    @property
    def is_share(self) -> bool:
        return self.column in ("scrap_share", "used_scrap_share")

    @property
    def more_is_better(self) -> bool:
        return self.column in MORE_IS_BETTER


@frozen
class Score:
    """The figures of one method over some runs.

    Shares are of the stock's area. A failed run is counted, but enters no mean.
    """

    method: str
    baseline: str
    runs: int
    failed: int
    time_limited: int
    """The number of runs that hit a time limit."""
    fall_backs: int
    """The number of decisions, over all runs, that the fall-back had to take."""
    pairs: int
    """The number of runs that are compared with a run of the baseline on the same stock."""
    scrap_share: Estimate | None
    difference: Estimate | None
    """The scrap share minus that of the baseline on the same stock."""
    change: Estimate | None
    """That difference as a part of the baseline's scrap."""
    scrap_gap: Estimate | None
    """The scrap above the hindsight bound, as a part of that bound."""
    objective_gap: Estimate | None
    """The mean of the column `objective_gap` of `runs.csv`."""
    median_ms: float | None
    """The time of a decision: the median of the runs' medians."""
    max_ms: float | None
    partial: bool
    """True if it did not cut the same stocks as the others. Only paired figures are then fair."""
    missed_orders: int
    """The number of runs in which an order that comes first was short or late."""
    own: Estimate | None
    """The mean of the job's own objective, which is its `Measure`."""
    own_change: Estimate | None
    """The paired change in that objective from the baseline."""
    own_gap: Estimate | None
    """Its distance from the bound, as a part of the bound."""
    shortfall: float | None
    """The mean share of the orders that was missing or late."""
    left_out: int
    """The number of runs that look better only because they did not fill their orders.

    If there are any, `own` is None.
    """
    unfair: str | None
    """The keys that this method sets and that change the job's rules, or None if there are none."""
    idle: bool
    """True if it made no piece at all."""

    @property
    def warnings(self) -> list[str]:
        """The reasons why its figures may mislead."""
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
    """The scores of the methods on one job, under one `condition`: a set of parameter values.

    A `job` of None means all jobs together, and a `condition` of None means all conditions.
    """

    job: str | None
    condition: dict[str, Any] | None
    scores: tuple[Score, ...]
    measure: Measure | None
    """The job's objective. It is None for all jobs together, since each has its own."""


def describe(score: Score, measure: Measure) -> str:
    """Return a method's line in the terminal's summary."""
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
