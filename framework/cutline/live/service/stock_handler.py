"""Carries out the messages about stock: `scan`, `stock`, `end` and `cut-now`."""

import time

import attrs

from cutline.errors import show
from cutline.files.grid import Number, plain
from cutline.live.journal.store import Journal
from cutline.live.protocol.messages import (
    Arrival,
    CutNow,
    End,
    Input,
    RefusedError,
    Scan,
)
from cutline.live.protocol.parsing import salvage
from cutline.live.scans.admission import Admission, StockUpdate
from cutline.live.service.responder import Responder, Steps
from cutline.live.service.state import State
from cutline.live.service.throttle import Throttle
from cutline.loop.decision import Decision


class StockHandler:
    """Has `Admission` check each message, gives the line what is new, and yields the cuts."""

    def __init__(self, state: State, journal: Journal, responder: Responder) -> None:
        self._state = state
        self._responder = responder
        self._admission = Admission(lambda: state.line, journal)
        self._columns = state.job.adapter.defect_columns()
        self._clipping_log = Throttle("lines with a clipped defect")

    def begin_at(self, x: Number) -> None:
        """Begin a new journal at the position `x` of the job's first stock."""
        self._state.advance(StockUpdate(self._admission.begin_at(x)))

    def close(self) -> None:
        """Say how many warnings about clipped defects the log has left out."""
        self._clipping_log.flush()

    def take(self, given: Input, message: Scan | Arrival | End | CutNow) -> Steps:
        """Carry out a message, or raise `RefusedError`."""
        state = self._state
        update = None
        decision = None
        match message:
            case Scan():
                update = self._admission.scan(message, state.stock)
            case Arrival():
                yield from self._write_off_lost_end(given, message)
                update = self._admission.arrival(message, state.stock)
            case End():
                update = self._admission.end(message, state.stock)
            case CutNow():
                decision = self._cut_now(message)
        if update:
            yield from self._apply(given, update, update.fault)
        elif decision or given.id:
            state.note(given)
            yield from self._responder.commit_and_cut(decision)

    def answer_refused(self, text: bytes, error: RefusedError) -> Steps:
        """Answer a refused line. If the job says so, the stock that it was about goes to scrap."""
        given = salvage(text, self._columns) if self._admission.policy.scraps else None
        if given and isinstance(given.message, Arrival):
            yield from self._write_off_lost_end(given, given.message)
        if given and isinstance(given.message, Scan | Arrival):
            update = self._admission.write_off(given.message, self._state.stock)
            if update:
                yield from self._apply(given, update, f"{error}; {update.fault}")
                return
        yield [self._responder.refuse(self._responder.line_number, error)]

    def _write_off_lost_end(self, given: Input, arrival: Arrival) -> Steps:
        """Scrap the unscanned end of the last stock when the next arrives, if the job says so."""
        if rest := self._admission.lost_end(arrival, self._state.stock):
            # Without its id, or a kill before the arrival is stored would lose that.
            yield from self._apply(attrs.evolve(given, id=None), rest, rest.fault)

    def _apply(self, given: Input, update: StockUpdate, fault: str | None) -> Steps:
        """Give the line an update and cut.

        A `fault` is sent after it is stored and before the cuts.
        """
        state = self._state
        state.advance(update)
        state.last_scan_time = time.monotonic()
        state.note(given, **({"fault": fault} if fault else {}))
        line_number = self._responder.line_number
        if update.clipped:
            self._clipping_log.warn(
                f"line {line_number}: defect {update.clipped[0]} lies on the edge of the "
                f"{state.job.adapter.stock_word} or just beyond it, and is clipped"
            )
        cuts = self._responder.commit(state.line.decide())
        yield [self._responder.refuse(line_number, fault), *cuts] if fault else cuts
        yield from self._responder.cut_while_due()

    def _cut_now(self, message: CutNow) -> Decision | None:
        """Decide on what is scanned so far.

        Return None if the cut that is asked for was made already.
        """
        job = self._state.job
        stock = self._admission.addressed(message.stock, self._state.stock)
        track = self._state.line.track
        grid = job.grid
        word = job.adapter.stock_word
        rules = job.problem.rules
        if not rules.continuous:
            raise RefusedError(f"a {word} is cut as a whole, once all of it is scanned")
        over = track is not None and (track.name != stock.name or track.finished)
        x = grid.length(track.x if track else 0)
        if message.x is not None and (over or plain(message.x) < x):
            return None  # the demand crossed with its cut
        if over:
            raise RefusedError(f"{word} {show(stock.name)} is cut to its end")
        if message.x is not None and plain(message.x) > x:
            raise RefusedError(f"the next cut starts at {x} {grid.unit}, not at {plain(message.x)}")
        if decision := self._state.line.decide(now=True):
            return decision
        if track and track.scanned - max(track.x, rules.trim) >= rules.min_cut:
            raise RefusedError("nothing can be cut now: no product is wanted, or only trim is left")
        raise RefusedError(
            f"nothing can be cut yet: the next cut starts at {x} {grid.unit}, the scans stop at "
            f"{plain(stock.scanned)}, and the shortest cut is {grid.text(rules.min_cut)}"
        )
