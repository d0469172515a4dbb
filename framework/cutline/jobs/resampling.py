"""Stock that resembles a real log, drawn from it by the block bootstrap.

Whole stretches of the log are copied, so density, grades, sizes, the spread across the width and
clusters all carry over, and nothing need be known of the industry. Continuous stock is pieced
together by the circular block bootstrap of Politis and Romano. A wholly visible stock copies one
logged stock of about its size, because defects differ between its ends and its middle.
"""

import bisect
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from attrs import frozen

from cutline.errors import InputError, show
from cutline.files import Table
from cutline.industry.adapter import Adapter, Blank, Row
from cutline.jobs.stocks import named, spelling

_BLOCKS = 20
"""The log is this many blocks long. Longer blocks keep more of a drift, and vary less."""
_LEAST_DONORS = 5
"""The fewest logged stocks to draw a stock from.

Of n logged stocks, the sqrt(n) nearest in size are the donors if that is more.
"""
_MOST_ROWS = 10**7
"""A stock that would get more defects than this is refused."""
_SPARSEST_RUN = 20
"""Stock numbers that span more than this many times their count are serial numbers.

Their gaps do not stand for flawless stocks.
"""


@frozen(eq=False)
class _Logged:
    """A logged stock. Its rows are sorted by x, which counts from its start."""

    length: Fraction
    width: Fraction
    rows: list[Row]

    def stretch(self, start: Fraction, end: Fraction, to: Fraction) -> Iterator[Row]:
        """The defects that begin in [start, end), moved so that `start` lies at `to`."""
        first = bisect.bisect_left(self.rows, start, key=lambda row: row["x"])
        last = bisect.bisect_left(self.rows, end, key=lambda row: row["x"])
        return ({**row, "x": row["x"] - start + to} for row in self.rows[first:last])


class Resampler:
    """Draws defects like those of `log`, a defect table that `adapter` can read.

    Raises:
        InputError: For a bad row, or if the sizes of the logged stocks cannot be known.
    """

    def __init__(self, adapter: Adapter[Any], log: Table, *, continuous: bool) -> None:
        self._adapter = adapter
        self._log = log
        self._continuous = continuous
        self._cell = adapter.grid.resolution
        self._blanks = named(adapter.blanks())
        if not len(log) or "x" not in log.columns:
            raise InputError(f"{log.path}: the log has no defects to draw from")
        by_stock: dict[str, list[int]] = defaultdict(list)
        for index, name in enumerate(log.columns.get("stock", [None] * len(log))):
            by_stock[spelling(name or "")].append(index)
        self._rows = [{k: v for k, v in row.items() if k != "stock"} for row in log]
        self._stocks = [self._end_to_end(by_stock)] if continuous else self._whole(by_stock)
        self._sizes = np.log([[float(each.length), float(each.width)] for each in self._stocks])

    def draw(self, blank: Blank, random: np.random.Generator) -> list[Row]:
        """Draw the rows of one stock of known length."""
        length = Fraction(blank.length or 0)
        if not length:
            return []
        if self._continuous:
            rows = self._blocks(length, random)
        else:
            rows = self._fitted(self._donor(blank, random), length)
        return [_clipped(row, length) for row in rows]

    def _blocks(self, length: Fraction, random: np.random.Generator) -> Iterator[Row]:
        (log,) = self._stocks
        cells = math.ceil(log.length / self._cell)
        block = math.ceil(cells / _BLOCKS) * self._cell
        if length / log.length * len(log.rows) > _MOST_ROWS:
            raise InputError(f"{self._log.path}: the log is too short for so long a stock")
        for number in range(math.ceil(length / block)):
            to = number * block
            start = int(random.integers(cells)) * self._cell
            end = start + min(block, length - to)
            yield from log.stretch(start, end, to)
            # The log is a circle, so that its ends are drawn as often as its middle.
            yield from log.stretch(Fraction(0), end - log.length, to + log.length - start)

    def _donor(self, blank: Blank, random: np.random.Generator) -> _Logged:
        """Draw a logged stock of about this size. It is never wider, so that its rows fit."""
        distance = np.abs(self._sizes - np.log([float(blank.length or 0), float(blank.width)]))
        fitting = self._sizes[:, 1] <= np.log(float(blank.width)) + 1e-12
        if not fitting.any():
            word = self._adapter.stock_word
            raise InputError(
                f"{self._log.path}: each logged {word} is wider than {show(blank.name)}"
            )
        distance = np.where(fitting, distance.sum(axis=1), np.inf)
        count = min(max(_LEAST_DONORS, math.isqrt(len(distance))), int(fitting.sum()))
        donors = np.flatnonzero(distance <= np.sort(distance)[count - 1])
        return self._stocks[int(random.choice(donors))]

    def _fitted(self, donor: _Logged, length: Fraction) -> Iterator[Row]:
        """Yield the rows of `donor`, with its middle cut out or repeated to give `length`."""
        head = min(length, donor.length) / 2 // self._cell * self._cell
        tail = min(length, donor.length) - head
        yield from donor.stretch(Fraction(0), head, Fraction(0))
        x = head
        while x < length - tail:
            part = min(donor.length, length - tail - x)
            start = (donor.length - part) / 2 // self._cell * self._cell
            yield from donor.stretch(start, start + part, x)
            x += part
        yield from donor.stretch(donor.length - tail, donor.length, length - tail)

    def _end_to_end(self, by_stock: dict[str, list[int]]) -> _Logged:
        """Join all logged stocks into one.

        Each is taken to extend half the mean spacing past its first and last defect.
        """
        width = self._blanks[0].width
        rows: list[Row] = []
        total = Fraction(0)
        for indices in by_stock.values():
            own = self._checked(indices, Blank(None, None, width))
            first = own[0]["x"]
            last = own[-1]["x"]
            rows += ({**row, "x": row["x"] - first + total} for row in own)
            total += last - first
        spacings = len(rows) - len(by_stock)
        if not total:
            raise InputError(f"{self._log.path}: too few defects to tell how dense they are")
        # Between two stocks, and where the circle closes, lies one more spacing.
        gap = math.ceil(total / spacings / self._cell) * self._cell
        shifts = (n * gap for n, indices in enumerate(by_stock.values()) for _ in indices)
        rows = [{**row, "x": row["x"] + shift} for row, shift in zip(rows, shifts, strict=True)]
        return _Logged(total + len(by_stock) * gap, width, rows)

    def _whole(self, by_stock: dict[str, list[int]]) -> list[_Logged]:
        """The logged stocks, with the flawless ones that lie between them."""
        blanks = {spelling(str(blank.name)): blank for blank in self._blanks}
        if unknown := [name for name in by_stock if name not in blanks]:
            if len({(blank.length, blank.width) for blank in self._blanks}) > 1:
                word = self._adapter.stock_word
                raise self._log.error(
                    by_stock[unknown[0]][0],
                    f"the job has no {word} {show(unknown[0])}, so its size is unknown; "
                    f"use a job that lists each logged {word}",
                )
            blanks = dict.fromkeys(_with_gaps(by_stock), self._blanks[0])
        names = list(blanks)
        logged = [place for place, name in enumerate(names) if name in by_stock]
        return [
            _Logged(blank.length, blank.width, self._checked(by_stock.get(name, []), blank))
            for name in names[logged[0] : logged[-1] + 1]
            if (blank := blanks[name]).length
        ]

    def _checked(self, indices: Sequence[int], blank: Blank) -> list[Row]:
        for index in indices:
            try:
                list(self._adapter.defects(self._rows[index], blank))
            except ValueError as cause:
                raise self._log.error(index, str(cause)) from None
        return sorted((self._rows[index] for index in indices), key=lambda row: row["x"])


def _with_gaps(names: Iterable[str]) -> list[str]:
    """Where stocks are numbered in a run, the missing numbers are flawless stocks."""
    names = list(names)
    if not all(name.isdecimal() and name == str(int(name[:9])) for name in names):
        return names
    numbers = range(min(map(int, names)), max(map(int, names)) + 1)
    is_run = len(numbers) <= _SPARSEST_RUN * len(names)
    return [str(number) for number in numbers] if is_run else names


def _clipped(row: Row, length: Fraction) -> Row:
    extent = row.get("length")
    return {**row, "length": length - row["x"]} if extent and row["x"] + extent > length else row
