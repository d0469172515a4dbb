"""Check a message about stock against what is held. Nothing here changes anything."""

import contextlib
from collections.abc import Sequence
from fractions import Fraction

import attrs
from attrs import field, frozen

from cutline.errors import InputError, show
from cutline.files.grid import Number, plain
from cutline.industry.adapter import Blank
from cutline.jobs import limits
from cutline.jobs.plant import fault_policy
from cutline.jobs.stocks import named, singly
from cutline.live.journal.records import Intake
from cutline.live.journal.store import Journal
from cutline.live.protocol.messages import Arrival, End, RefusedError, Scan
from cutline.live.scans.findings import Findings
from cutline.loop.horizon import Line
from cutline.loop.unscanned import Stretch
from cutline.model import Ints, defect_array

MAX_SCAN_WINDOWS = 2_000
"""Look-aheads in one scan. More is likely a wrong unit, and cuts cannot be taken back."""


@frozen(eq=False)
class Advance:
    """What a message about stock changes.

    Attributes:
        stock: As the message leaves it.
        defects: Those that are new.
        unscanned: A stretch from which no piece may be cut.
        fault: The message is taken, but it gets this error too.
        clipped: The numbers of the message's defects that were moved onto the stock.
    """

    stock: Intake
    defects: Ints = field(factory=defect_array)
    unscanned: Stretch | None = None
    fault: str | None = None
    clipped: Sequence[int] = ()


class Admission:
    """Each check gives an `Advance`, or None for what is already held, or raises."""

    def __init__(self, line: Line, journal: Journal) -> None:
        self.line = line
        self._journal = journal
        self._adapter = line.job.adapter
        self._grid = line.job.grid
        self._word = self._adapter.stock_word
        self._blanks = singly(self._adapter.blanks())
        self._by_name = {blank.name: blank for blank in named(self._blanks)}
        self._usual = _usual(self._blanks, line.problem.width * self._grid.resolution)
        self.policy = fault_policy(line.job.file, self._adapter, line.problem)

    def addressed(self, name: str | None, current: Intake | None) -> Intake:
        """The stock that a message is about. The job's first needs no `stock` message."""
        if current is None and self._blanks:
            current = Intake(1, named(self._blanks[:1])[0], announced=False)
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

    def _known(self, name: str, current: Intake | None) -> Intake | None:
        if current and current.name == name:
            return current
        saved = self._journal.stock(name)
        return None if saved is None else Intake.restore(saved)

    def begin_at(self, x: Number) -> Intake:
        """The job's first stock, as if it had been scanned and cut up to `x`."""
        return attrs.evolve(self.addressed(None, None), scanned=x, start=x)

    def arrival(self, message: Arrival, current: Intake | None) -> Advance | None:
        stock = self._known(message.name, current)
        if stock is None:
            stock = self._new(message)
            track = self.line.track
            if track and not track.finished:
                raise RefusedError(
                    f"{self._word} {show(track.name)} is not cut to its end; "
                    "send the rest of its scans, or `end`"
                )
            opened = Advance(stock)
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
        return self._advance(stock, Scan(0, stock.blank.length, message.defects, None), current)

    def _new(self, message: Arrival) -> Intake:
        blank = self._by_name.get(message.name) or attrs.evolve(self._usual, name=message.name)
        if message.length is not None:
            blank = attrs.evolve(blank, length=Fraction(message.length))
        stock = Intake(self.line.opened + 1, blank, announced=True)
        if (cells := stock.cells(self._grid)) is not None:
            if cells < 1:
                raise RefusedError(f"length must be at least {self._grid.text(1)}")
            self._check_size(cells)
        return stock

    def scan(self, message: Scan, current: Intake | None) -> Advance | None:
        return self._advance(self.addressed(message.stock, current), message, current)

    def end(self, message: End, current: Intake | None) -> Advance | None:
        stock = self.addressed(message.stock, current)
        if stock.closed or _is_past(stock, current):
            return None
        return Advance(attrs.evolve(stock, closed=True))

    def _advance(self, stock: Intake, scan: Scan, current: Intake | None) -> Advance | None:
        length = stock.blank.length
        held = stock.scanned
        unit = self._grid.unit
        to = scan.to if length is None else min(scan.to, length)
        over = stock.closed or _is_past(stock, current) or held == length
        if over and (to > held or (scan.start >= held and scan.to > scan.start)):
            raise RefusedError(f"{self._word} {show(stock.name)} ended at {plain(held)} {unit}")
        fault = self._gap(stock, scan) if scan.start > held else None
        self._check_size(self._grid.down(to))
        look_ahead = self.line.problem.rules.look_ahead
        if look_ahead and self._grid.down(to - held) > MAX_SCAN_WINDOWS * look_ahead:
            most = self._grid.text(MAX_SCAN_WINDOWS * look_ahead)
            raise RefusedError(f"the scan is longer than the limit of {most}; send shorter ones")
        unscanned = (self._grid.down(held), self._grid.up(scan.start)) if fault else None
        findings = Findings(self.line, self._journal, stock)
        if scan.unscanned:
            unscanned = findings.newly_unscanned(min(scan.start, held), to)
        fresh, moved = findings.fresh_defects(scan)
        if to <= held and not len(fresh) and not unscanned:
            return None
        return Advance(attrs.evolve(stock, scanned=max(to, held)), fresh, unscanned, fault, moved)

    def _check_size(self, cells: int) -> None:
        try:
            limits.check_lengths(self.line.problem, [cells])
        except InputError as error:
            raise RefusedError(str(error)) from None

    # Unscanned stock

    def _gap(self, stock: Intake, scan: Scan) -> str:
        """The error for a gap that counts as unscanned. For any other gap it is raised."""
        held = stock.scanned
        length = stock.blank.length
        fault = f"the scan starts at {plain(scan.start)} {self._grid.unit}, which leaves a gap"
        remedy = f"send the scans again from {plain(held)}"
        if not self.policy.scraps or (length is not None and scan.start >= length):
            raise RefusedError(f"{fault}; {remedy}")
        if self._exceeds_max_gap(scan.start - held):
            raise RefusedError(
                f"{fault} longer than the `scanner.max_gap` of {plain(self.policy.max_gap or 0)}; "
                f'{remedy}, or one with "unscanned": true'
            )
        return f"{fault}; {self._goes_to_scrap(held, scan.start)}"

    def _exceeds_max_gap(self, length: Number) -> bool:
        return self.policy.max_gap is not None and length > self.policy.max_gap

    def _goes_to_scrap(self, start: Number, end: Number) -> str:
        return f"{plain(start)} to {plain(end)} counts as unscanned, and goes to scrap"

    def lost_end(self, arrival: Arrival, current: Intake | None) -> Advance | None:
        """The rest of the last stock as unscanned, if the next arrives before it was scanned."""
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

    def write_off(self, refused: Scan | Arrival, current: Intake | None) -> Advance | None:
        """Take the new part of a refused message as unscanned, if that can be done.

        Its well-formed defects are kept, since one may reach beyond it. `fault` says what was done.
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

    def _write_off(self, stock: Intake, scan: Scan, current: Intake | None) -> Advance | None:
        start = stock.scanned
        end = scan.to if stock.blank.length is None else min(scan.to, stock.blank.length)
        if self._exceeds_max_gap(end - start) or scan.start >= end:
            return None
        findings = Findings(self.line, self._journal, stock)
        if scan.unscanned:
            start = min(start, max(scan.start, findings.first_uncut * self._grid.resolution))
        if start >= end:
            return None
        advance = self._advance(stock, Scan(start, end, (), None, unscanned=True), current)
        if advance is None:
            return None
        kept = findings.readable_defects(scan)
        return attrs.evolve(advance, defects=kept, fault=self._goes_to_scrap(start, end))


def _usual(blanks: Sequence[Blank], width: Fraction) -> Blank:
    """A stock that the job does not list. It has a length if the job gives one for them all."""
    lengths = {blank.length for blank in blanks}
    general = len(lengths) == 1 and (len(blanks) > 1 or blanks[0].name is None)
    width = max((blank.width for blank in blanks), default=width)
    return Blank(None, lengths.pop() if general else None, width)


def _is_past(stock: Intake, current: Intake | None) -> bool:
    return current is not None and stock.number < current.number
