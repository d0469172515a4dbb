"""A benchmark's gaps and paired differences, as text, CSV, Markdown and LaTeX."""

import re
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

from attrs import frozen

from cutline.benchmark.suite import Suite
from cutline.errors import InputError, show, suggest
from cutline.files import csv_text
from cutline.study.estimates import Estimate, ratio

Row = Mapping[str, Any]
Table = list[list[str]]

ALL = "all"
"""The name of the row for all families together."""
_RISK = 0.05
"""The chance that an interval misses the true value."""
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "±": r"$\pm$"}
_LATEX |= {char: f"\\{char}" for char in "&%$#_{}"}


@frozen(eq=False)
class Scoreboard:
    """A finished benchmark. `print` gives its tables.

    Attributes:
        suite: The jobs that were cut.
        checksum: The checksum of those jobs.
        subject: The method that is set beside the others.
        runs: For each run its `job`, which is its family, and its `seed`, `method`, `gap`,
            `shortfall` and `error`. A run that failed has the gap of one that cuts nothing.
        notes: What a reader must know to trust the figures.
    """

    suite: Suite
    checksum: str
    subject: str
    runs: tuple[Row, ...]
    notes: tuple[str, ...] = ()

    @cached_property
    def _runs(self) -> dict[tuple[str, str], list[Row]]:
        found = defaultdict(list)
        for row in sorted(self.runs, key=lambda row: (row["job"], row["seed"])):
            found[row["method"], row["job"]].append(row)
            found[row["method"], ALL].append(row)
        return dict(found)

    def _of(self, method: str, family: str) -> list[Row]:
        for name, known in zip((method, family), zip(*self._runs, strict=True), strict=True):
            if name not in known:
                raise InputError(f"the benchmark has no {show(name)}; {suggest(name, set(known))}")
        return self._runs[method, family]

    @cached_property
    def methods(self) -> list[str]:
        """The methods, from the smallest gap over all families to the largest."""
        names = dict.fromkeys(row["method"] for row in self.runs)
        return sorted(names, key=lambda name: self.gap(name).value)

    def gap(self, method: str, family: str = ALL) -> Estimate:
        """The mean gap to the bound, with a 95% interval. 0.02 is 2% of what the stock can earn."""
        return _mean(((row["seed"], row["gap"]) for row in self._of(method, family)), _RISK)

    def difference(self, other: str, family: str = ALL) -> Estimate:
        """The subject's gap less that of `other` on the same jobs. Below 0, the subject is better.

        By Bonferroni's correction, all intervals of the table hold together with 95% confidence.
        """
        pairs = zip(self._of(self.subject, family), self._of(other, family), strict=True)
        differences = ((own["seed"], own["gap"] - its["gap"]) for own, its in pairs)
        return _mean(differences, _RISK / self._comparisons)

    @property
    def _families(self) -> list[str]:
        families = self.suite.families
        return [*families, ALL] if len(families) > 1 else families

    @property
    def _others(self) -> list[str]:
        return [method for method in self.methods if method != self.subject]

    @property
    def _comparisons(self) -> int:
        return len(self._families) * len(self._others)

    def _tables(self) -> list[tuple[str, Table]]:
        """Return each table with its caption."""
        gaps = [["family", *self.methods]]
        differences = [["family", *self._others]]
        for family in self._families:
            gaps.append([family, *(self._gap_cell(method, family) for method in self.methods)])
            found = (self.difference(other, family) for other in self._others)
            differences.append([family, *map(_difference_cell, found)])
        return [
            (
                f"Mean gap to the bound in %, on {self.suite} (checksum {self.checksum}). "
                "In brackets is the % of orders that was missing or late.",
                gaps,
            ),
            (
                f"The gap of {self.subject} less that of each other method, in points. The 95% "
                f"intervals are paired, and corrected for {self._comparisons} comparisons. "
                "A * marks one that excludes 0.",
                differences,
            ),
        ]

    def _shortfall(self, method: str, family: str) -> float:
        """Return the mean shortfall of the runs that did not fail."""
        done = [row["shortfall"] for row in self._of(method, family) if not row["error"]]
        return statistics.fmean(done or [0.0])

    def _gap_cell(self, method: str, family: str) -> str:
        short = self._shortfall(method, family) if family != ALL else 0
        return f"{100 * self.gap(method, family).value:.2f}" + f" ({100 * short:.3g})" * bool(short)

    def __str__(self) -> str:
        parts = []
        for caption, table in self._tables():
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            lines = (
                "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
                for row in table
            )
            parts.append("\n".join([caption, *lines]))
        return "\n\n".join([*parts, *self.notes])

    def markdown(self) -> str:
        """The tables, each below its caption."""
        parts: list[str] = []
        for caption, table in self._tables():
            lines = ["| " + " | ".join(map(_markdown, row)) + " |" for row in table]
            lines.insert(1, "| --- |" + " ---: |" * (len(table[0]) - 1))
            parts += _markdown(caption), "\n".join(lines)
        return "\n\n".join([*parts, *map(_markdown, self.notes)]) + "\n"

    def latex(self) -> str:
        """The tables, for a document that uses the package `booktabs`."""
        lines: list[str] = []
        for caption, table in self._tables():
            head, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in table)
            lines += r"\begin{table}", r"\centering"
            lines.append(rf"\caption{{{_latex(' '.join([caption, *self.notes]))}}}")
            lines.append(rf"\begin{{tabular}}{{l{'r' * (len(table[0]) - 1)}}}")
            lines += r"\toprule", head, r"\midrule", *rows, r"\bottomrule"
            lines += r"\end{tabular}", r"\end{table}", ""
        return "\n".join(lines)

    def csv(self) -> str:
        """A row for each family and method. A `_margin` is half an interval."""
        header = ["family", "method", "runs", "failed", "shortfall", "gap", "gap_margin"]
        rows = []
        for family in self._families:
            for method in self.methods:
                runs = self._of(method, family)
                gap = self.gap(method, family)
                failed = sum(bool(row["error"]) for row in runs)
                row = [family, method, len(runs), failed, self._shortfall(method, family)]
                row += gap.value, gap.margin
                if method == self.subject:
                    row += None, None
                else:
                    difference = self.difference(method, family)
                    row += difference.value, difference.margin
                rows.append(row)
        return csv_text([*header, "difference", "difference_margin"], rows)


def _mean(terms: Iterable[tuple[int, float]], risk: float) -> Estimate:
    """Estimate a mean. The jobs of one seed are one sample, as they may share random numbers."""
    estimate = ratio(((seed, value, 1) for seed, value in terms), risk)
    assert estimate
    return estimate


def _difference_cell(difference: Estimate) -> str:
    margin = difference.margin or 0.0
    mark = " *" if abs(difference.value) > margin + 1e-9 else ""
    return f"{100 * difference.value:+.2f} ± {100 * margin:.2f}{mark}"


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&])", r"\\\1", " ".join(text.split()))


def _latex(text: str) -> str:
    return "".join(_LATEX.get(char, char) for char in " ".join(text.split()))


def notes_on(runs: Sequence[Row]) -> list[str]:
    """A sentence for each method with failed runs, or with runs that depended on the clock."""
    notes = []
    for method in dict.fromkeys(row["method"] for row in runs):
        own = [row for row in runs if row["method"] == method]
        if errors := [row["error"] for row in own if row["error"]]:
            notes.append(
                f"{len(errors):,} of {len(own):,} runs of {method} failed, and count as cutting "
                f"nothing. The first: {errors[0]}"
            )
        if limited := sum(bool(row.get("time_limit_hit")) for row in own):
            notes.append(f"{limited:,} runs of {method} hit a time limit, and may not repeat.")
    return notes
