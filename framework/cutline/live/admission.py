"""Check a message about stock against what is held. Nothing here changes anything."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import attrs
from attrs import field, frozen

from cutline.errors import InputError, show
from cutline.files.grid import Number, plain
from cutline.industry.adapter import Blank, Row
from cutline.jobs import limits
from cutline.jobs.job import Job
from cutline.jobs.plant import fault_policy
from cutline.jobs.rows import row_start
from cutline.jobs.stocks import named, on_grid, singly
from cutline.live.edges import clipped
from cutline.live.journal import Journal
from cutline.live.messages import Arrival, End, Scan
from cutline.live.records import Intake
from cutline.loop.horizon import Line
from cutline.loop.unscanned import Stretch, merged, total, within
from cutline.model import Defect, Ints, defect_array

MAX_SCAN_WINDOWS = 2_000
"""Look-aheads in one scan. More is likely a wrong unit, and cuts cannot be taken back."""


class RefusedError(Exception):
    """A well-formed message that cannot be taken. Unlike a fault of the journal, it is no end."""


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
        self.line, self._journal = line, journal
        self._adapter, self._grid = line.job.adapter, line.job.grid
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
            stock, track = self._new(message), self.line.track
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
        length, held, unit = stock.blank.length, stock.scanned, self._grid.unit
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
        if scan.unscanned:
            unscanned = self._newly_unscanned(stock, min(scan.start, held), to)
        fresh, moved = self._fresh_defects(stock, scan)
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
        held, length = stock.scanned, stock.blank.length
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

    def _newly_unscanned(self, stock: Intake, start: Number, end: Number) -> Stretch | None:
        """What is not yet marked of [start, end). Stock that was sent as scanned must be uncut."""
        near, far = max(self._grid.down(start), self._first_cell(stock)), self._grid.up(end)
        for marked_start, marked_end in merged(self._journal.unscanned(stock.number, near)):
            near = marked_end if marked_start <= near else near
        if start >= end or near >= far:
            return None
        if near < (uncut := self._first_uncut(stock)):
            raise RefusedError(
                f"the {self._word} was sent as scanned, and is cut up to {self._grid.text(uncut)}; "
                f"check the pieces from {self._grid.text(near)} by hand"
            )
        return near, far

    def _first_uncut(self, stock: Intake) -> int:
        """The first cell that may still turn out to be unscanned."""
        track, scanned = self.line.track, self._grid.down(stock.scanned)
        if track is None or track.name != stock.name:
            return scanned
        behind_pieces = track.made_to + self.line.problem.margin[0] if track.made_to else 0
        return min(scanned, max(track.x, behind_pieces))

    def write_off(self, refused: Scan | Arrival, current: Intake | None) -> Advance | None:
        """Take the new part of a refused message as unscanned, if that can be done.

        Its sound defects are kept, since one may reach beyond it. `fault` says what was done.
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
        if scan.unscanned:
            start = min(start, max(scan.start, self._first_uncut(stock) * self._grid.resolution))
        if start >= end:
            return None
        fresh: list[Defect] = []
        for row in scan.defects:
            with contextlib.suppress(RefusedError):
                place, defects, _ = self._read(stock, row, 0)
                fresh += defects if stock.scanned <= place < end else ()
        advance = self._advance(stock, Scan(start, end, (), None, unscanned=True), current)
        if advance is None:
            return None
        # The part of a defect that reaches back into pieces already cut can no longer matter.
        kept = self._on_grid(stock, [_from(each, self._first_uncut(stock)) for each in fresh])
        return attrs.evolve(advance, defects=kept, fault=self._goes_to_scrap(start, end))

    def _beside_unscanned(self, stock: Intake, late: Sequence[Defect]) -> list[Defect]:
        """Of defects that are sent late, those that reach out of unscanned stock.

        Those that lie within it no longer matter, and one that does not touch it is refused.
        """
        reaching, track = [], self.line.track
        marked = merged(self._journal.unscanned(stock.number, min(each.x for each in late)))
        for defect in late:
            covered = total(within(marked, defect.x, defect.x + defect.length))
            if covered < defect.length:
                if not covered or track is None or track.name != stock.name:
                    raise self._too_late(stock, defect)
                reaching.append(defect)
        return reaching

    # Defects

    def _fresh_defects(self, stock: Intake, scan: Scan) -> tuple[Ints, list[int]]:
        """Those in the part that is new, and the numbers of those of them that are clipped.

        The others must be ones that the journal holds.
        """
        moved: list[int] = []
        fresh: list[Defect] = []
        repeated: list[Defect] = []
        early: list[Defect] = []
        for index, row in enumerate(scan.defects):
            start, defects, is_clipped = self._read(stock, row, index)
            if start < scan.start or start >= scan.to:
                place = f"[{plain(scan.start)}, {plain(scan.to)})"
                cut = f", in {self._word} already cut" if self._is_cut(stock, start) else ""
                raise RefusedError(
                    f"defect {index + 1} starts at {plain(start)}, outside the scan's {place}{cut}"
                )
            if start >= stock.scanned:
                fresh += defects
                moved += [index + 1] if is_clipped else []
            elif start >= stock.start:
                repeated += defects
            else:
                early += self._reaching(stock, defects)
        if self._is_cut(stock, self._first_cell(stock) * self._grid.resolution):
            repeated += early
        else:
            fresh += self._unknown(stock, early)
        if unknown := self._unknown(stock, repeated):
            fresh += self._beside_unscanned(stock, unknown)
        array, track = self._on_grid(stock, fresh), self.line.track
        if track and track.name == stock.name and (fault := self.line.reaches_back(array)):
            raise RefusedError(fault)
        return array, moved

    def _read(self, stock: Intake, row: Row, index: int) -> tuple[Number, list[Defect], bool]:
        """Where along the stock a row starts, what it means on the grid, and if it is clipped."""
        inside = None
        try:
            if row.get("stock") not in (None, stock.name):
                raise ValueError(f"it is of {show(row['stock'])}, not of {show(stock.name)}")
            try:
                defects = list(self._adapter.defects(row, stock.blank))
            except ValueError:
                inside = clipped(self._adapter, row, stock.blank, self.line.problem.margin)
                if inside is None:
                    raise
                defects = list(self._adapter.defects(inside, stock.blank))
        except ValueError as cause:
            raise RefusedError(f"defect {index + 1}: {cause}") from None
        except Exception as error:  # one row that the adapter trips over must not end the line
            adapter = show(self.line.job.file.data.get("adapter"))
            raise RefusedError(
                f"defect {index + 1}: `defects` of the adapter {adapter} raised "
                f"{type(error).__name__}: {error}"
            ) from None
        return row_start(inside or row, defects, self._grid.resolution), defects, inside is not None

    def _on_grid(self, stock: Intake, defects: Sequence[Defect]) -> Ints:
        return on_grid(defects, stock.cells(self._grid), limits.STOCK_CELLS)

    def _first_cell(self, stock: Intake) -> int:
        return first_cell(self.line.job, stock)

    def _reaching(self, stock: Intake, early: Sequence[Defect]) -> list[Defect]:
        """Of defects that start before the journal does, those that can spoil a piece."""
        edge = self._first_cell(stock) - self.line.problem.margin[0]
        return [defect for defect in early if defect.x + defect.length > edge]

    def _unknown(self, stock: Intake, defects: Sequence[Defect]) -> list[Defect]:
        """Those that the journal does not hold."""
        if not defects:
            return []
        sent = Counter(map(tuple, self._on_grid(stock, defects).tolist()))
        for reach in {defect[0] + defect[2] for defect in sent}:
            sent.subtract(map(tuple, self._journal.defects(stock.number, reach, reach)))
        return [Defect(*defect) for defect in sent.elements()]

    def _too_late(self, stock: Intake, defect: Defect) -> RefusedError:
        cut = self._is_cut(stock, defect.x * self._grid.resolution)
        return RefusedError(
            f"the defect at x = {self._grid.text(defect.x)} lies in {self._word} already "
            f"{'cut' if cut else 'scanned without it'}; "
            f"new defects must start at {plain(stock.scanned)} or later"
        )

    def _is_cut(self, stock: Intake, x: Number) -> bool:
        track = self.line.track
        return track is not None and (track.name != stock.name or self._grid.down(x) < track.x)


def first_cell(job: Job, stock: Intake) -> int:
    """Where the stock's first cut starts."""
    return max(job.grid.up(stock.start), job.problem.rules.trim) if stock.start else 0


def _usual(blanks: Sequence[Blank], width: Fraction) -> Blank:
    """A stock that the job does not list. It has a length if the job gives one for them all."""
    lengths = {blank.length for blank in blanks}
    general = len(lengths) == 1 and (len(blanks) > 1 or blanks[0].name is None)
    width = max((blank.width for blank in blanks), default=width)
    return Blank(None, lengths.pop() if general else None, width)


def _from(defect: Defect, x: int) -> Defect:
    """Less its part before `x`."""
    near = max(defect.x, x)
    return defect._replace(x=near, length=max(1, defect.x + defect.length - near))


def _is_past(stock: Intake, current: Intake | None) -> bool:
    return current is not None and stock.number < current.number
