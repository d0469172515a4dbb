"""A finished study, as `compare` returns it."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from attrs import frozen

from cutline.errors import InputError, show, suggest
from cutline.study.estimates import Estimate
from cutline.study.pairing import PairedRuns, paired_change
from cutline.study.scores import Group, Row, describe
from cutline.study.tabulation import tabulate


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
        """Return how much more one method scraps than another on the same stocks.

        A change of -0.25 means 25% less.

        Args:
            method: The name of a method of the study.
            baseline: The name of the method to compare it with.
            where: Values that pick runs by their columns, as in `{"line.look_ahead": 9000}`.
            column: The figure to compare in place of scrap, such as `value` or `adapter.cost`.

        Returns:
            The paired change, or None if no pair is left or the baseline's figure is 0. A run
            that looks better than another only by falling short of its orders makes no pair.

        Raises:
            InputError: For a method or column that the study does not have.
        """
        where = where or {}
        _check_known([method, baseline], self.baselines)
        _check_known([*where, column], self.runs[0])
        rows = [row for row in self.runs if all(row[k] == v for k, v in where.items())]
        own = [row for row in rows if row["method"] == method]
        return paired_change(self._paired.pairs(own, baseline, column), column)

    @cached_property
    def _paired(self) -> PairedRuns:
        return PairedRuns(self.runs, self.parameters, self.baselines)

    @cached_property
    def _groups(self) -> list[Group]:
        return tabulate(self._paired)

    def __str__(self) -> str:
        failed = [row for row in self.runs if row["error"]]
        lines = [f"{len(self.runs) - len(failed):,} of {len(self.runs):,} runs verified."]
        for group in {group.job: group for group in self._groups if group.job}.values():
            lines.append(f"{group.job}:")
            width = max(len(score.method) for score in group.scores)
            assert group.measure
            lines += [f"  {s.method:<{width}}  {describe(s, group.measure)}" for s in group.scores]
        if limited := sum(bool(row["time_limit_hit"]) for row in self.runs):
            lines.append(f"{limited:,} hit a time limit, and may differ on another machine.")
        if failed:
            lines.append(f"{len(failed):,} failed; the first with: {failed[0]['error']}")
        return "\n".join(lines)


def groups_of(comparison: Comparison) -> list[Group]:
    """Return the tables of the report and of `means.csv`."""
    return comparison._groups


def _check_known(names: Iterable[str], known: Mapping[str, object]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"the study has no {show(name)}; {suggest(name, known)}")
