"""The line and all else that the journal stores, with the transactions that keep the two in step.

Each transaction holds an input, or the decision that followed, or both, and the line's whole state
after them. A restart loads that state, so nothing in the journal is ever decided again.
"""

import contextlib
import logging
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, Self

import attrs

from cutline.errors import InputError, show
from cutline.jobs.job import Job, naming
from cutline.live.journal.records import DecisionRecord, Tally
from cutline.live.journal.store import Journal
from cutline.live.protocol.messages import Input
from cutline.live.revisions import new_orders
from cutline.live.revisions.amended_job import AmendedJob
from cutline.live.revisions.startup import Edit, Startup, unacceptable
from cutline.live.scans.admission import StockUpdate
from cutline.live.scans.scan_reader import first_cell
from cutline.live.service.scrap import STOCKS_PER_WINDOW, ScrapGauge
from cutline.loop.carry import carry_over, differing_terms, former_indices
from cutline.loop.decision import Decision
from cutline.loop.horizon import Line
from cutline.loop.unscanned import total, within
from cutline.model import Cut
from cutline.model.stock import far_edges

_RECENT_CUTS = 120
_CHANGES_SHOWN = 50

log = logging.getLogger(__name__)


class State:
    """Changes are collected in memory until `commit` stores them together.

    Use it in a `with` block, which releases its line.

    Attributes:
        line: The `Line` that cuts. It is replaced whenever the list of products changes.
        stock: The stock being cut, or else the last one.
        recent: The last decisions.
        waiting: The messages that are accepted but not yet in force, as they were sent.
        scrap: The gauge that compares recent scrap with the usual scrap.
        counted_from: What `counts` gave when the journal was last restored from a backup.
        last_scan_time: When this process last received new stock, on the clock of `time.monotonic`.
        origin: The point from which the job's targets and due points count.
        warnings: What the operator should know about an edited job, such as dropped orders.
    """

    def __init__(self, startup: Startup, journal: Journal) -> None:
        self._journal = journal
        self._unsaved = list[Callable[[], None]]()
        self.stock = startup.stock
        self.line = Line(startup.job, journalled=True)
        self.last_scan_time: float | None = None
        self.waiting: list[Mapping[str, Any]] = []
        self.origin = startup.origin
        self.warnings = list(startup.warnings)
        with contextlib.ExitStack() as stack:
            stack.enter_context(self)
            self._load(startup)
            stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.line.__exit__()

    def _load(self, startup: Startup) -> None:
        journal = self._journal
        snapshot = startup.snapshot
        edit = startup.edit
        former = edit.job if edit else startup.job
        saved = snapshot["line"] if snapshot else self.line.save()
        counts = snapshot["tally"] if snapshot else {"broken": [0] * len(saved["made"])}
        self.tally = Tally.restore(counts, saved["made"], former.problem)
        self.waiting = snapshot.get("waiting", []) if snapshot else []
        self.scrap = ScrapGauge(**snapshot.get("scrap", {})) if snapshot else ScrapGauge()
        first = journal.state("first job") or (edit.amended if edit else startup.amended).record
        self._first_names = dict(enumerate(first["products"]))
        self.recent = deque(
            self.decisions_after(self.tally.seq - _RECENT_CUTS), maxlen=_RECENT_CUTS
        )
        if edit:
            self._accept(edit, startup.amended, saved, first)
        else:
            self.line.restore(saved)
        if not snapshot:
            self._place_times()
        self._defer(journal.set_state, "job", startup.amended.record)
        self._defer(journal.set_state, "origin", attrs.asdict(self.origin))
        since = self.counts() if journal.restored else journal.state("counted from")
        self.counted_from: Mapping[str, Any] = since or {}

    def counts(self) -> dict[str, Any]:
        """Return the totals behind the metrics. They only rise, unless a backup is restored."""
        line = self.line
        tally = self.tally
        names = [product.name for product in line.problem.products]
        return {
            "cuts": tally.seq,
            "decisions": line.decided,
            "fall_backs": tally.fall_backs,
            "cut_length": line.used,
            "unscanned_length": tally.unscanned,
            "pieces": dict(zip(names, (line.made + tally.broken).tolist(), strict=True)),
            "broken_pieces": dict(zip(names, tally.broken, strict=True)),
        }

    def _place_times(self) -> None:
        """Turn a new job's due times into positions, stored as if messages had set them."""
        with naming(self.job.file.path):
            placed = new_orders.place_times(self.line)
        for index, product in placed.items():
            terms = {"due": product.due, "due_time": product.due_time}
            message = {"type": "product", "name": product.name, **terms}
            body = {"message": message, "effect": (index, terms), "name": product.name}
            self._defer(self._journal.add_input, None, "product", self._stamp() | body)

    def _accept(
        self, edit: Edit, amended: AmendedJob, saved: Any, first: Mapping[str, Any]
    ) -> None:
        """Carry the saved state over to an edited job, and record the edit for the journal."""
        try:
            self._take_over(self.line, saved, edit.job)
            self._take_orders(edit, amended, saved)
        except InputError as error:
            raise unacceptable(self._journal, error) from None
        stackers = len(self.line.stackers()[0])
        racks = enumerate((saved.get("stacking") or {}).get("racks", ()), start=1)
        edit.changes.extend(
            f"stacker {number} is gone; take off its {count} of {show(name)}"
            for number, (name, count, *_) in racks
            if count and number > stackers > 0
        )
        pairs = zip(self.line.problem.products, self.job.problem.products, strict=True)
        terms = {now.name: kept for now, own in pairs if (kept := differing_terms(now, own))}
        body = self._stamp() | {"job": amended.record, "changes": edit.changes, "terms": terms}
        if edit.new_orders:
            dropped = new_orders.dropped(edit.job, saved)
            body |= {"book": amended.save(), "changes": [*edit.changes, *dropped]}
        self._defer(self._journal.add_input, None, "job", body)
        self._defer(self._journal.set_state, "first job", first)
        self._defer(self._journal.set_state, "book", amended.save())

    def _take_orders(self, edit: Edit, amended: AmendedJob, saved: Any) -> None:
        if not edit.new_orders:
            self.warnings += new_orders.take_edit(self.line, self.origin, edit.job)
            return
        self.origin = new_orders.Origin.here(self.line, self.origin.table)
        self.warnings += new_orders.dropped(edit.job, saved)
        self.warnings += new_orders.take_new_orders(self.line, self.origin, amended.added)

    def begin(self, edit: Edit | None) -> None:
        """Store what the start has changed. Until now the journal has only been read."""
        self._journal.begin_writing(self.counted_from if self._journal.restored else None)
        self.commit(None)
        if edit:
            log.info("From cut %d on, these changes hold:", self.tally.seq + 1)
            for change in edit.changes[:_CHANGES_SHOWN]:
                log.info("  %s", change)
            if (more := len(edit.changes) - _CHANGES_SHOWN) > 0:
                log.info("  and %d more", more)
        for warning in self.warnings:
            log.warning("%s", warning)

    @property
    def job(self) -> Job:
        return self.line.job

    @property
    def planned(self) -> list[Cut]:
        """The rest of the last plan, while its stock is being cut."""
        track = self.line.track
        last = self.recent[-1].decision.cuts[-1] if self.recent else None
        current = track and last and last.stock == track.name and not track.finished
        return self.line.upcoming() if current else []

    def decisions_after(self, after: int) -> Iterator[DecisionRecord]:
        """Yield the stored decisions that hold a cut whose seq is above `after`."""
        return (
            DecisionRecord.restore(saved, self._first_names)
            for saved in self._journal.decisions(after)
        )

    def advance(self, update: StockUpdate) -> None:
        """Give the line what a message about stock adds."""
        line = self.line
        grid = self.job.grid
        stock = update.stock
        if stock.number > line.opened:
            line.open(stock.name, stock.cells(grid), first_cell(self.job, stock))
        if update.unscanned:
            line.mark_unscanned(*update.unscanned)
            self._defer(self._journal.add_unscanned, stock.number, update.unscanned)
        line.scan(grid.down(stock.scanned), update.defects)
        if stock.closed:
            line.close()
        self.stock = stock
        self._defer(self._journal.set_stock, stock.name, stock.number, stock.save())
        self._defer(self._journal.add_defects, stock.number, update.defects.tolist())

    def replace(self, line: Line, amended: AmendedJob) -> None:
        """Go on with a new `line` of other products. An `InputError` leaves all as it was."""
        former = self.line
        self._take_over(line, former.save(), former.job)
        former.__exit__()
        self._defer(self._journal.set_state, "book", amended.save())

    def _take_over(self, line: Line, saved: Mapping[str, Any], former: Job) -> None:
        """Restore on `line` the state that a line of the job `former` saved, and switch to it."""
        job = line.job
        sources = former_indices(former, line.job)
        going_on = carry_over(saved, former, job, line.save())
        tally = self.tally.reordered(sources)
        for index, product in enumerate(job.problem.products):
            # An edited job may list again what an earlier one dropped.
            if sources[index] is None and (counts := self._journal.retired(product.name)):
                going_on["made"][index], tally.broken[index] = counts
        line.restore(going_on)
        if reason := job.planner.refusal(line.problem) or job.pricing.refusal(line.problem):
            raise InputError(f"the job's planner or pricing could not serve that: {reason}")
        for index in set(range(len(former.problem.products))).difference(sources):
            counts = saved["made"][index], self.tally.broken[index]
            self._defer(self._journal.set_retired, former.problem.products[index].name, counts)
        self.line = line
        self.tally = tally

    def note(self, given: Input, **effects: Any) -> None:
        """Store an input and its `effects` with the next transaction."""
        body = self._stamp() | {"message": given.data, **effects}
        self._defer(self._journal.add_input, given.id, given.data["type"], body)

    def _stamp(self) -> dict[str, Any]:
        return {"time": round(time.time(), 3), "after_seq": self.tally.seq}

    def _defer(self, write: Callable[..., None], *arguments: Any) -> None:
        """Make this write part of the next transaction."""
        self._unsaved.append(partial(write, *arguments))

    def commit(self, decision: Decision | None) -> DecisionRecord | None:
        """Store all that has happened since the last time, and `decision`."""
        journal = self._journal
        record = None
        if decision:
            announced = bool(self.stock and self.stock.announced)
            record = DecisionRecord.of(self.tally.seq + 1, decision, announced, self.job.problem)
            self.tally.count(decision)
            self._count_scrap(decision)
            self._defer(journal.add_decision, self.tally.seq, record.save())
            self.recent.append(record)
        with journal.transaction():
            for write in self._unsaved:
                write()
            journal.set_state("line", self._snapshot())
        self._unsaved.clear()
        return record

    def _count_scrap(self, decision: Decision) -> None:
        """Add a decision to the scrap gauge.

        Unscanned stock is left out, and so is stock of which nothing is wanted. Each has an alert
        of its own, and neither says how well the line cuts.
        """
        line = self.line
        first = decision.cuts[0]
        last = decision.cuts[-1]
        assert line.track is not None
        end = last.x + last.length
        unscanned = total(within(line.track.unscanned, first.x, end))
        self.tally.unscanned += unscanned
        seen = end - first.x - unscanned
        sound = sum(int(p.length) * int(p.width) for cut in decision.cuts for p in cut.pieces)
        if seen and (sound or line.can_cut):
            window = line.problem.rules.look_ahead or STOCKS_PER_WINDOW * (line.track.length or end)
            self.scrap.add(seen / window, sound / (seen * line.problem.width))

    def _snapshot(self) -> dict[str, Any]:
        """Return the state to store.

        The open stock's defects are left out, since they are large and have their own table.
        `reach` says from where they must be loaded again.
        """
        saved = self.line.save()
        track = self.line.track
        far_edge = None
        if track is not None:
            del saved["track"]["defects"]
            if len(track.defects):
                far_edge = int((far_edges(track.defects)).min())
        tally = attrs.asdict(self.tally, recurse=False)
        return {
            "line": saved,
            "reach": far_edge,
            "tally": tally,
            "waiting": self.waiting,
            "scrap": attrs.asdict(self.scrap, recurse=False),
        }
