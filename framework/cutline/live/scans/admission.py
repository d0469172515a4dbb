"""Decides what a `scan`, `stock` or `end` message adds to what the journal already holds.

A controller may repeat messages after a restart, so a repeat must change nothing. This module only
checks: `State.advance` applies the outcome.
"""

import contextlib
from collections.abc import Callable, Sequence
from fractions import Fraction

import attrs
from attrs import field, frozen

from cutline.errors import InputError, show
from cutline.files.grid import Number, plain
from cutline.industry.adapter import Blank
from cutline.jobs import limits
from cutline.jobs.plant import fault_policy
from cutline.jobs.stocks import named, singly
from cutline.live.journal.records import StockProgress
from cutline.live.journal.store import Journal
from cutline.live.protocol.messages import Arrival, End, RefusedError, Scan
from cutline.live.scans.scan_reader import ScanReader
from cutline.loop.horizon import Line
from cutline.loop.unscanned import Stretch
from cutline.model import Ints, defect_array

MAX_SCAN_WINDOWS = 2_000
"""Look-aheads in one scan. More is likely a wrong unit, and cuts cannot be taken back."""


@frozen(eq=False)
class StockUpdate:
    """What a message about stock changes.

    Attributes:
        stock: The stock as it is after the message.
        defects: The defects that the journal does not hold yet.
        unscanned: A stretch from which no piece may be cut.
        fault: An error to send even though the message is taken.
        clipped: The numbers, within the message, of the defects that lay just off the stock and
            were moved onto it.
    """

    stock: StockProgress
    defects: Ints = field(factory=defect_array)
    unscanned: Stretch | None = None
    fault: str | None = None
    clipped: Sequence[int] = ()


class Admission:
    """Checks messages about stock.

    Each check returns a `StockUpdate`, or None for a mere repeat, or raises `RefusedError`. Its
    argument `current` is the stock on the line.
    """

    def __init__(self, current_line: Callable[[], Line], journal: Journal) -> None:
        line = current_line()
        self._current_line = current_line
        self._journal = journal
        self._adapter = line.job.adapter
        self._grid = line.job.grid
        self._word = self._adapter.stock_word
        self._blanks = singly(self._adapter.blanks())
        self._by_name = {blank.name: blank for blank in named(self._blanks)}
        self._default_blank = _default_blank(
            self._blanks, line.problem.width * self._grid.resolution
        )
        self.policy = fault_policy(line.job.file, self._adapter, line.problem)

    @property
    def line(self) -> Line:
        """The line that cuts now. It is replaced whenever the list of products changes."""
        return self._current_line()

    def addressed(self, name: str | None, current: StockProgress | None) -> StockProgress:
        """Find the stock that a message is about.

        The job's first stock needs no `stock` message.
        """
        if current is None and self._blanks:
            current = StockProgress(1, named(self._blanks[:1])[0], announced=False)
        if name is not None:
            if stock := self._known(name.strip(), current):
                return stock
            raise RefusedError(f"unknown {self._word} {show(name)}; send its `stock` message first")
        if current is None:
            raise RefusedError(f"no {self._word} has arrived; send a `stock` message first")
        if current.announced:
            # Otherwise a late or repeated scan of one stock could pass for a scan of the next.
            raise RefusedError(f'name the {self._word}, as in "stock": {show(current.name)}')
        return current

    def _known(self, name: str, current: StockProgress | None) -> StockProgress | None:
        if current and current.name == name:
            return current
        saved = self._journal.stock(name)
        return None if saved is None else StockProgress.restore(saved)

    def begin_at(self, x: Number) -> StockProgress:
        """Return the job's first stock as if it had been scanned and cut up to `x`."""
        return attrs.evolve(self.addressed(None, None), scanned=x, start=x)

    def arrival(self, message: Arrival, current: StockProgress | None) -> StockUpdate | None:
        stock = self._known(message.name, current)
        if stock is None:
            stock = self._new(message)
            track = self.line.track
            if track and not track.finished:
                raise RefusedError(
                    f"{self._word} {show(track.name)} is not cut to its end; "
                    "send the rest of its scans, or `end`"
                )
            opened = StockUpdate(stock)
        elif message.length in (None, stock.blank.length):
            opened = None
        else:
            raise RefusedError(
                f"{self._word} {show(stock.name)} came before, with another length; "
                f"each {self._word} needs a name of its own"
            )
        if message.defects is None:
            return opened
        if stock.blank.length is None:
            raise RefusedError(f"a {self._word} that comes with its defects needs a length")
        return self._update_for(stock, Scan(0, stock.blank.length, message.defects, None), current)

    def _new(self, message: Arrival) -> StockProgress:
        blank = self._by_name.get(message.name) or attrs.evolve(
            self._default_blank, name=message.name
        )
        if message.length is not None:
            blank = attrs.evolve(blank, length=Fraction(message.length))
        stock = StockProgress(self.line.opened + 1, blank, announced=True)
        if (cells := stock.cells(self._grid)) is not None:
            if cells < 1:
                raise RefusedError(f"length must be at least {self._grid.text(1)}")
            self._check_size(cells)
        return stock

    def scan(self, message: Scan, current: StockProgress | None) -> StockUpdate | None:
        return self._update_for(self.addressed(message.stock, current), message, current)

    def end(self, message: End, current: StockProgress | None) -> StockUpdate | None:
        stock = self.addressed(message.stock, current)
        if stock.closed or _is_past(stock, current):
            return None
        return StockUpdate(attrs.evolve(stock, closed=True))

    def _update_for(
        self, stock: StockProgress, scan: Scan, current: StockProgress | None
    ) -> StockUpdate | None:
        length = stock.blank.length
        scanned = stock.scanned
        unit = self._grid.unit
        to = scan.to if length is None else min(scan.to, length)
        over = stock.closed or _is_past(stock, current) or scanned == length
        if over and (to > scanned or (scan.start >= scanned and scan.to > scan.start)):
            raise RefusedError(f"{self._word} {show(stock.name)} ended at {plain(scanned)} {unit}")
        fault = self._gap(stock, scan) if scan.start > scanned else None
        self._check_size(self._grid.down(to))
        look_ahead = self.line.problem.rules.look_ahead
        if look_ahead and self._grid.down(to - scanned) > MAX_SCAN_WINDOWS * look_ahead:
            most = self._grid.text(MAX_SCAN_WINDOWS * look_ahead)
            raise RefusedError(f"the scan is longer than the limit of {most}; send shorter ones")
        unscanned = (self._grid.down(scanned), self._grid.up(scan.start)) if fault else None
        reader = ScanReader(self.line, self._journal, stock)
        if scan.unscanned:
            unscanned = reader.newly_unscanned(min(scan.start, scanned), to)
        fresh, moved = reader.fresh_defects(scan)
        if to <= scanned and not len(fresh) and not unscanned:
            return None
        return StockUpdate(
            attrs.evolve(stock, scanned=max(to, scanned)), fresh, unscanned, fault, moved
        )

    def _check_size(self, cells: int) -> None:
        try:
            limits.check_lengths(self.line.problem, [cells])
        except InputError as error:
            raise RefusedError(str(error)) from None

    # Unscanned stock

    def _gap(self, stock: StockProgress, scan: Scan) -> str:
        """Describe the gap before `scan`, which goes to scrap.

        Raise `RefusedError` instead if the job does not allow that.
        """
        scanned = stock.scanned
        length = stock.blank.length
        fault = f"the scan starts at {plain(scan.start)} {self._grid.unit}, which leaves a gap"
        remedy = f"send the scans again from {plain(scanned)}"
        if not self.policy.scraps or (length is not None and scan.start >= length):
            raise RefusedError(f"{fault}; {remedy}")
        if self._exceeds_max_gap(scan.start - scanned):
            raise RefusedError(
                f"{fault} longer than the `scanner.max_gap` of {plain(self.policy.max_gap or 0)}; "
                f'{remedy}, or one with "unscanned": true'
            )
        return f"{fault}; {self._goes_to_scrap(scanned, scan.start)}"

    def _exceeds_max_gap(self, length: Number) -> bool:
        return self.policy.max_gap is not None and length > self.policy.max_gap

    def _goes_to_scrap(self, start: Number, end: Number) -> str:
        return f"{plain(start)} to {plain(end)} counts as unscanned, and goes to scrap"

    def lost_end(self, arrival: Arrival, current: StockProgress | None) -> StockUpdate | None:
        """Mark the rest of the current stock as unscanned, if the next one arrives early."""
        if not self.policy.scraps or current is None or self._known(arrival.name, current):
            return None
        if (length := current.blank.length) is None or current.closed:
            return None
        try:
            self._new(arrival)
            rest = self._write_off(current, Scan(current.scanned, length, (), None), current)
        except RefusedError:  # a stock that cannot be opened is no reason to give up the last
            return None
        cause = f"{self._word} {show(current.name)} is not scanned to its end"
        return rest and attrs.evolve(rest, fault=f"{cause}; {rest.fault}")

    def write_off(
        self, refused: Scan | Arrival, current: StockProgress | None
    ) -> StockUpdate | None:
        """Mark the stretch of a refused message as unscanned, or return None if impossible.

        Its valid defects are kept, since one may extend beyond the stretch. The update's `fault`
        says what was done.
        """
        with contextlib.suppress(RefusedError):
            if isinstance(refused, Scan):
                stock = self.addressed(refused.stock, current)
                return self._write_off(stock, refused, current)
            opened = self.arrival(attrs.evolve(refused, defects=None), current)
            arrived = opened.stock if opened else self.addressed(refused.name, current)
            if refused.defects is not None and arrived.blank.length is not None:
                whole = Scan(0, arrived.blank.length, refused.defects, None)
                return self._write_off(arrived, whole, current)
        return None

    def _write_off(
        self, stock: StockProgress, scan: Scan, current: StockProgress | None
    ) -> StockUpdate | None:
        start = stock.scanned
        end = scan.to if stock.blank.length is None else min(scan.to, stock.blank.length)
        if self._exceeds_max_gap(end - start) or scan.start >= end:
            return None
        reader = ScanReader(self.line, self._journal, stock)
        if scan.unscanned:
            start = min(start, max(scan.start, reader.first_uncut * self._grid.resolution))
        if start >= end:
            return None
        update = self._update_for(stock, Scan(start, end, (), None, unscanned=True), current)
        if update is None:
            return None
        kept = reader.readable_defects(scan)
        return attrs.evolve(update, defects=kept, fault=self._goes_to_scrap(start, end))


def _default_blank(blanks: Sequence[Blank], width: Fraction) -> Blank:
    """Describe a stock that the job does not list.

    It has a length only if the job gives one length for all stocks.
    """
    lengths = {blank.length for blank in blanks}
    general = len(lengths) == 1 and (len(blanks) > 1 or blanks[0].name is None)
    width = max((blank.width for blank in blanks), default=width)
    return Blank(None, lengths.pop() if general else None, width)


def _is_past(stock: StockProgress, current: StockProgress | None) -> bool:
    return current is not None and stock.number < current.number
