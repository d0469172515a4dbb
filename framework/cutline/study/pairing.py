"""Paired comparison: each run is set beside another method's run on the same stock.

A difference within a pair is free of the variation between stocks (common random numbers).

A run that leaves orders unmet may scrap less for that very reason. Such a *false win* says nothing
about the method, so its pair is left out.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from attrs import frozen

from cutline.study.estimates import Estimate, ratio
from cutline.study.scores import MORE_IS_BETTER, TITLES, Row

_OF_ALL_STOCK = ("scrap_share", "value", "net_value")
"""The columns that are measured over all the stock.

In these, falling short only pays if the run neglects an order whose target comes first.
"""


@frozen(eq=False)
class PairedRuns:
    """The runs of a study, indexed by method and setting. The fields are those of `Comparison`."""

    runs: tuple[Row, ...]
    parameters: tuple[str, ...]
    baselines: Mapping[str, str]

    def condition(self, row: Row) -> dict[str, Any]:
        """Return the values of the varied parameters in one run."""
        return {name: row[name] for name in self.parameters if row[name] is not None}

    def setting(self, row: Row) -> str:
        """Return a key that is equal for runs that differ only in their method."""
        return repr((row["job"], self.condition(row), row["defects"], row["seed"], row["stock"]))

    @cached_property
    def _index(self) -> dict[tuple[str, str], Row]:
        return {(row["method"], self.setting(row)): row for row in self.runs if not row["error"]}

    def pairs(
        self, rows: Iterable[Row], baseline: str, column: str | None = None
    ) -> list[tuple[Row, Row]]:
        """Pair each of `rows` with the baseline's run in the same setting.

        Failed runs make no pair. With a `column`, nor do runs of which one is a false win by it.
        """
        found = ((row, self._index.get((baseline, self.setting(row)))) for row in rows)
        pairs = [(row, other) for row, other in found if other and not row["error"]]
        if column is None or column not in self._ranked_columns:
            return pairs
        return [
            (row, other)
            for row, other in pairs
            if not (
                _wins_by_falling_short(row, other, column)
                or _wins_by_falling_short(other, row, column)
            )
        ]

    @cached_property
    def _ranked_columns(self) -> set[str]:
        """The columns of which it is known whether more or less is better."""
        return {*TITLES, *(row["measure"] for row in self.runs if not row["error"])}

    def without_false_wins(self, rows: Iterable[Row], column: str) -> list[Row]:
        """Return the `rows` that are no false win, by `column`, over any fair method's run."""

        def wins_falsely(row: Row) -> bool:
            place = self.setting(row)
            others = (self._index.get((method, place)) for method in self.baselines)
            return any(
                o and not o["unfair"] and _wins_by_falling_short(row, o, column) for o in others
            )

        return [row for row in rows if not (row["shortfall"] and wins_falsely(row))]


def has_figure(row: Row, column: str) -> bool:
    return row[column] is not None


def _wins_by_falling_short(row: Row, other: Row, column: str) -> bool:
    """Whether `row` makes less of the orders than `other`, and yet looks better by `column`."""
    if row["shortfall"] <= other["shortfall"] or not (
        has_figure(row, column) and has_figure(other, column)
    ):
        return False
    if column in _OF_ALL_STOCK and not row["orders_missed"]:
        return False
    gain = row[column] - other[column]
    return bool(gain > 0 if column in MORE_IS_BETTER else gain < 0)


def paired_change(pairs: Iterable[tuple[Row, Row]], column: str) -> Estimate | None:
    """Estimate the sum of the pairs' differences, as a share of the baseline's sum."""
    known = ((a, b) for a, b in pairs if has_figure(a, column) and has_figure(b, column))
    return ratio((a["sample"], a[column] - b[column], abs(b[column])) for a, b in known)
