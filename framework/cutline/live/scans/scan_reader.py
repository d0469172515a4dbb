"""Compares one scan with the journal, to find the defects and unscanned stretches that are new."""

import contextlib
from collections import Counter
from collections.abc import Sequence

from cutline.errors import show
from cutline.files.grid import Number, plain
from cutline.industry.adapter import Row
from cutline.jobs import limits
from cutline.jobs.job import Job
from cutline.jobs.rows import row_start
from cutline.jobs.stocks import on_grid
from cutline.live.journal.records import StockProgress
from cutline.live.journal.store import Journal
from cutline.live.protocol.messages import RefusedError, Scan
from cutline.live.scans.edges import clipped
from cutline.loop.horizon import Line
from cutline.loop.unscanned import Stretch, merged, total, within
from cutline.model import Defect, Ints


def first_cell(job: Job, stock: StockProgress) -> int:
    """Return the cell at which the stock's first cut starts."""
    return max(job.grid.up(stock.start), job.problem.rules.trim) if stock.start else 0


class ScanReader:
    """Reads scans of one stock, and changes nothing.

    It raises `RefusedError` for news about stock that is already cut.
    """

    def __init__(self, line: Line, journal: Journal, stock: StockProgress) -> None:
        self._line = line
        self._journal = journal
        self._stock = stock
        self._adapter = line.job.adapter
        self._grid = line.job.grid
        self._word = self._adapter.stock_word
        self._first_cell = first_cell(line.job, stock)
        self._track = line.track if line.track and line.track.name == stock.name else None
        """The line's record of this stock, or None if it is not the stock on the line."""

    # Unscanned stock

    def newly_unscanned(self, start: Number, end: Number) -> Stretch | None:
        """Return the part of [start, end) that is not yet marked as unscanned, in cells.

        Stock that was first sent as scanned can be marked only while it is uncut.
        """
        near = max(self._grid.down(start), self._first_cell)
        far = self._grid.up(end)
        for marked_start, marked_end in self._marked(near):
            near = marked_end if marked_start <= near else near
        if start >= end or near >= far:
            return None
        if near < self.first_uncut:
            text = self._grid.text
            raise RefusedError(
                f"the {self._word} was sent as scanned, and is cut up to {text(self.first_uncut)}; "
                f"check the pieces from {text(near)} by hand"
            )
        return near, far

    @property
    def first_uncut(self) -> int:
        """The first cell that may still turn out to be unscanned."""
        scanned = self._grid.down(self._stock.scanned)
        if (track := self._track) is None:
            return scanned
        behind_pieces = track.made_to + self._line.problem.margin[0] if track.made_to else 0
        return min(scanned, max(track.x, behind_pieces))

    def _marked(self, beyond: int) -> list[Stretch]:
        return merged(self._journal.unscanned(self._stock.number, beyond))

    # Defects

    def fresh_defects(self, scan: Scan) -> tuple[Ints, list[int]]:
        """Return the scan's new defects, and the numbers of those that had to be clipped.

        A defect in stock that was scanned before must be one that the journal holds. Defects that
        start before the journal began count only if they extend into its first cut.
        """
        moved: list[int] = []
        fresh: list[Defect] = []
        repeated: list[Defect] = []
        early: list[Defect] = []
        for number, row in enumerate(scan.defects, start=1):
            start, defects, is_clipped = self._read(row, number)
            if start < scan.start or start >= scan.to:
                place = f"[{plain(scan.start)}, {plain(scan.to)})"
                cut = f", in {self._word} already cut" if self._is_cut(start) else ""
                raise RefusedError(
                    f"defect {number} starts at {plain(start)}, outside the scan's {place}{cut}"
                )
            if start >= self._stock.scanned:
                fresh += defects
                moved += [number] if is_clipped else []
            elif start >= self._stock.start:
                repeated += defects
            else:
                early += self._still_harmful(defects)
        if self._is_cut(self._first_cell * self._grid.resolution):
            repeated += early
        else:
            fresh += self._unknown(early)
        if unknown := self._unknown(repeated):
            fresh += self._beside_unscanned(unknown)
        array = self._on_grid(fresh)
        if self._track and (fault := self._line.reaches_back(array)):
            raise RefusedError(fault)
        return array, moved

    def readable_defects(self, refused: Scan) -> Ints:
        """Return the valid, new defects of a refused scan, without any part in cut stock."""
        found: list[Defect] = []
        for number, row in enumerate(refused.defects, start=1):
            with contextlib.suppress(RefusedError):
                start, defects, _ = self._read(row, number)
                found += defects if self._stock.scanned <= start < refused.to else ()
        return self._on_grid([_from(defect, self.first_uncut) for defect in found])

    def _read(self, row: Row, number: int) -> tuple[Number, list[Defect], bool]:
        """Return a row's start along the stock, its defects, and whether it was clipped."""
        stock = self._stock
        inside = None
        try:
            if row.get("stock") not in (None, stock.name):
                raise ValueError(f"it is of {show(row['stock'])}, not of {show(stock.name)}")
            try:
                defects = list(self._adapter.defects(row, stock.blank))
            except ValueError:
                inside = clipped(self._adapter, row, stock.blank, self._line.problem.margin)
                if inside is None:
                    raise
                defects = list(self._adapter.defects(inside, stock.blank))
        except ValueError as cause:
            raise RefusedError(f"defect {number}: {cause}") from None
        except Exception as error:  # one row that the adapter trips over must not end the line
            adapter = show(self._line.job.file.data.get("adapter"))
            raise RefusedError(
                f"defect {number}: `defects` of the adapter {adapter} raised "
                f"{type(error).__name__}: {error}"
            ) from None
        return row_start(inside or row, defects, self._grid.resolution), defects, inside is not None

    def _on_grid(self, defects: Sequence[Defect]) -> Ints:
        return on_grid(defects, self._stock.cells(self._grid), limits.STOCK_CELLS)

    def _still_harmful(self, early: Sequence[Defect]) -> list[Defect]:
        """Select, from defects that start before the journal does, those that can spoil a piece."""
        edge = self._first_cell - self._line.problem.margin[0]
        return [defect for defect in early if defect.x + defect.length > edge]

    def _unknown(self, defects: Sequence[Defect]) -> list[Defect]:
        """Select the defects that the journal does not hold."""
        if not defects:
            return []
        sent = Counter(map(tuple, self._on_grid(defects).tolist()))
        for far_edge in {defect[0] + defect[2] for defect in sent}:
            sent.subtract(map(tuple, self._journal.defects(self._stock.number, far_edge, far_edge)))
        return [Defect(*defect) for defect in sent.elements()]

    def _beside_unscanned(self, late: Sequence[Defect]) -> list[Defect]:
        """Select, from defects that were sent late, those that stick out of an unscanned stretch.

        A defect wholly within such a stretch no longer matters. One that touches none is refused.
        """
        sticking_out = []
        marked = self._marked(min(defect.x for defect in late))
        for defect in late:
            covered = total(within(marked, defect.x, defect.x + defect.length))
            if covered < defect.length:
                if not covered or self._track is None:
                    raise self._too_late(defect)
                sticking_out.append(defect)
        return sticking_out

    def _too_late(self, defect: Defect) -> RefusedError:
        cut = self._is_cut(defect.x * self._grid.resolution)
        return RefusedError(
            f"the defect at x = {self._grid.text(defect.x)} lies in {self._word} already "
            f"{'cut' if cut else 'scanned without it'}; "
            f"new defects must start at {plain(self._stock.scanned)} or later"
        )

    def _is_cut(self, x: Number) -> bool:
        if self._track is None:
            return self._stock.number <= self._line.opened
        return self._grid.down(x) < self._track.x


def _from(defect: Defect, x: int) -> Defect:
    """Return the defect without its part before `x`."""
    near = max(defect.x, x)
    return defect._replace(x=near, length=max(1, defect.x + defect.length - near))
