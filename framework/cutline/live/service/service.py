"""The protocol's meaning: input lines in, replies out, and nothing sent before it is stored."""

import json
import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent import futures
from typing import Any

import attrs

from cutline.errors import InputError, show
from cutline.files.grid import plain
from cutline.live.journal.store import Journal
from cutline.live.protocol import replies
from cutline.live.protocol.messages import (
    Arrival,
    Broken,
    Change,
    CutNow,
    End,
    Input,
    Query,
    RefusedError,
    Resend,
    Retire,
    Scan,
    Stacker,
    Sync,
    parse,
    remains,
)
from cutline.live.protocol.replies import Reply
from cutline.live.revisions import dues
from cutline.live.revisions.amended_job import Book
from cutline.live.revisions.opening import Opening
from cutline.live.scans.admission import Admission, Advance
from cutline.live.service.inbox import Answer
from cutline.live.service.products import (
    MOST_WAITING,
    Desk,
    Order,
    Waiting,
    broken_amount,
    change_terms,
)
from cutline.live.service.state import State
from cutline.live.service.throttle import Throttle
from cutline.loop.decision import Decision
from cutline.loop.horizon import Line

_GRACE = 0.1
"""The share of the deadline for which, between two decisions, input waits for new products. So
they hold from the next decision on, and runs repeat, unless their preparation takes longer."""

Steps = Iterator[list[Reply]]

log = logging.getLogger(__name__)


class Service:
    """Each step yields the replies that are now durable, and waits until they have been sent."""

    report: Callable[[], Reply]
    """Answers a `status` message. It is set by the owner of the alerts, which come from above."""

    def __init__(self, state: State, opening: Opening, journal: Journal) -> None:
        self.state = state
        self._journal = journal
        self._admission = Admission(state.line, journal)
        self._desk = Desk(opening.book, opening.job, journal)
        self._columns = opening.job.adapter.defect_columns()
        self._waited = 0.0
        self._refusal_log = Throttle("refused lines")
        self._clipping_log = Throttle("lines with a clipped defect")
        self.lines = self.refusals = 0
        self.refusal: tuple[float, Reply] | None = None
        """The last, with its time on the clock of `time.monotonic`."""
        for data in state.waiting:
            given = self._parse(json.dumps(data).encode())
            if "meta" in data:
                given = dues.with_due(given, data["meta"])
            assert isinstance(given.message, Order)
            self._desk.waiting.append(Waiting(given, given.message, 0))
        if opening.start:
            state.advance(Advance(self._admission.begin_at(opening.start)))
        state.begin(opening.edit)

    @property
    def book(self) -> Book:
        return self._desk.book

    @property
    def preparing(self) -> list[str]:
        """The products about which a message waits."""
        return list(dict.fromkeys(each.order.product for each in self._desk.waiting))

    @property
    def preparation(self) -> "futures.Future[Line] | None":
        """Call `settle` when it is done."""
        return self._desk.waiting[0].preparation if self._desk.waiting else None

    def greet(self, resend_after: int | None = None) -> Steps:
        """`ready`, the cuts that the line missed, and those that were due when we stopped."""
        self.lines = 0
        for each in self._desk.waiting:
            each.line = 0
        yield [replies.ready(self.state.stock, self.state.tally.seq)]
        if resend_after is not None:
            yield from self._resend(resend_after)
        yield from self._cut_while_due()
        yield from self.settle(self._grace())

    def _resend(self, after: int, count: int | None = None) -> Steps:
        if after > (seq := self.state.tally.seq):
            raise RefusedError(f"there is no cut {after}; the journal holds {seq}")
        last = seq if count is None else after + count
        for entry in self.state.entries(after):
            cuts = list(replies.cuts(self.state.job, entry))
            yield [cut for cut in cuts if after < cut["seq"] <= last]
            if cuts and cuts[-1]["seq"] >= last:
                return

    def handle(self, text: bytes) -> Steps:
        """Take one line of input."""
        self.lines += 1
        yield from self.settle()
        if not text.strip() and len(text) < 2**16:
            return
        try:
            yield from self._take(self._parse(text))
        except RefusedError as error:
            yield from self._write_off(text, error)

    def close(self) -> None:
        """Say how many warnings the log has left out."""
        self._refusal_log.flush()
        self._clipping_log.flush()

    def _write_off(self, text: bytes, error: RefusedError) -> Steps:
        """Answer a refused line. If the job says so, the stock that it was about goes to scrap."""
        given = remains(text, self._columns) if self._admission.policy.scraps else None
        if given and isinstance(given.message, Arrival):
            yield from self._write_off_lost_end(given, given.message)
        if given and isinstance(given.message, Scan | Arrival):
            advance = self._admission.write_off(given.message, self.state.stock)
            if advance:
                yield from self._advance(given, advance, f"{error}; {advance.fault}")
                return
        yield [self._refuse(self.lines, error)]

    def _write_off_lost_end(self, given: Input, arrival: Arrival) -> Steps:
        if rest := self._admission.lost_end(arrival, self.state.stock):
            # Without its id, or a kill before the arrival is stored would lose that.
            yield from self._advance(attrs.evolve(given, id=None), rest, rest.fault)

    def _advance(self, given: Input, advance: Advance, fault: str | None) -> Steps:
        """Take in new stock. Its `fault` is sent once it is stored, and ahead of its cuts."""
        state = self.state
        state.advance(advance)
        state.fed = time.monotonic()
        state.note(given, **({"fault": fault} if fault else {}))
        if advance.clipped:
            self._clipping_log.warn(
                f"line {self.lines}: defect {advance.clipped[0]} lies on the edge of the "
                f"{state.job.adapter.stock_word} or just beyond it, and is clipped"
            )
        cuts = self._commit(state.line.decide())
        yield [self._refuse(self.lines, fault), *cuts] if fault else cuts
        yield from self._cut_while_due()

    def handle_operator(self, data: Mapping[str, Any], answer: Answer) -> Steps:
        """Take a message from the operator's page. It is no line of the controller's input."""
        yield from self.settle()
        log.info("From the operator's page: %s", json.dumps(data))
        try:
            given = self._parse(json.dumps(data).encode())
            yield from self._take(given, answer)
        except RefusedError as error:
            answer.set_result(str(error))
            return
        for each in self._desk.waiting:
            if answer in each.answers:
                return
            if given.id is not None and each.given.id == given.id:  # it was sent again
                each.answers.append(answer)
                return
        if not answer.done():
            answer.set_result(None)

    def _refuse(self, line: int, error: RefusedError | str) -> Reply:
        self._refusal_log.warn(f"line {line}: {error}" if line else str(error))
        self.refusals += 1
        self.refusal = time.monotonic(), replies.error(line, str(error))
        return self.refusal[1]

    def _parse(self, text: bytes) -> Input:
        try:
            return parse(text, self._columns)
        except InputError as error:
            raise RefusedError(str(error)) from None

    def _take(self, given: Input, answer: Answer | None = None) -> Steps:
        """Apply an input to the line, unless it is held already or refused."""
        state = self.state
        message = given.message
        if isinstance(message, Resend):
            yield from self._resend(message.after, message.count)
        elif isinstance(message, Query):
            yield [self.report()]
        elif isinstance(message, Sync):
            yield [replies.synced(state.stock, state.tally.seq, self.preparing)]
        elif self._is_held(given):
            return
        elif isinstance(message, Stacker):
            state.note(given, stacker=self._operate(message))
            yield from self._commit_and_cut()
        elif not isinstance(message, Order):
            yield from self._take_stock(given, message)
        else:
            yield from self._take_order(dues.placed_input(given, state.line), answer)

    def _is_held(self, given: Input) -> bool:
        waiting = (each.given.id for each in self._desk.waiting)
        return given.id is not None and (given.id in waiting or self._journal.has_input(given.id))

    def _take_stock(self, given: Input, message: Scan | Arrival | End | CutNow) -> Steps:
        state = self.state
        advance = None
        decision = None
        match message:
            case Scan():
                advance = self._admission.scan(message, state.stock)
            case Arrival():
                yield from self._write_off_lost_end(given, message)
                advance = self._admission.arrival(message, state.stock)
            case End():
                advance = self._admission.end(message, state.stock)
            case CutNow():
                decision = self._cut_now(message)
        if advance:
            yield from self._advance(given, advance, advance.fault)
        elif decision or given.id:
            state.note(given)
            yield from self._commit_and_cut(decision)

    def _cut_now(self, message: CutNow) -> Decision | None:
        job = self.state.job
        stock = self._admission.addressed(message.stock, self.state.stock)
        track = self.state.line.track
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
        if decision := self.state.line.decide(now=True):
            return decision
        if track and track.scanned - max(track.x, rules.trim) >= rules.min_cut:
            raise RefusedError("nothing can be cut now: no product is wanted, or only trim is left")
        raise RefusedError(
            f"nothing can be cut yet: the next cut starts at {x} {grid.unit}, the scans stop at "
            f"{plain(stock.scanned)}, and the shortest cut is {grid.text(rules.min_cut)}"
        )

    def _operate(self, message: Stacker) -> dict[str, Any]:
        """Carry out a message about a stacker; return what the journal keeps of it."""
        line = self.state.line
        done = dict[str, Any](stacker=message.number)
        try:
            if message.close:
                line.close_rack(message.number)
                done["close"] = True
            if message.active is not None:
                line.set_stacker(message.number, active=message.active)
                done["active"] = message.active
        except InputError as error:
            raise RefusedError(str(error)) from None
        return done

    # Products

    def _take_order(self, given: Input, answer: Answer | None) -> Steps:
        order = given.message
        assert isinstance(order, Order)
        if self._desk.must_wait(order):
            answers = [answer] if answer else []
            yield from self._enqueue(Waiting(given, order, self.lines, answers=answers))
        else:
            self.state.note(given, **self._apply(order))
            yield from self._commit_and_cut()

    def _apply(self, order: Order) -> dict[str, Any]:
        """Carry out one that adds and retires nothing; return what the journal keeps of it."""
        state = self.state
        name = order.product
        if isinstance(order, Retire) and self._journal.retired(name) is not None:
            return {}
        index = self._desk.index(name)
        fields = {}
        if isinstance(order, Change):
            fields = self._desk.terms(order, state.line)
            if fields.get("active") and not self._desk.can_cut(name):
                raise RefusedError(f"{show(name)} cannot be cut on this line")
            change_terms(state.line, index, fields)
        elif isinstance(order, Broken):
            fields = {"broken": broken_amount(state.line, index, order)}
            state.line.unmake(index, fields["broken"])
            state.tally.broken[index] += fields["broken"]
        return {"effect": (index, fields), "name": name}

    def _grace(self) -> float:
        """Before the first scan no cut can be waiting, so there is no hurry."""
        state = self.state
        idle = state.stock is None or state.stock.scanned == state.stock.start
        unstarted = idle and not state.tally.seq
        return math.inf if unstarted else _GRACE * state.job.settings.deadline - self._waited

    def _enqueue(self, waiting: Waiting) -> Steps:
        queue = self._desk.waiting
        if len(queue) >= MOST_WAITING:
            raise RefusedError(f"{MOST_WAITING:,} changes are being prepared; send this one later")
        queue.append(waiting)
        self.state.waiting.append(waiting.given.data)
        yield from self.settle(self._grace())
        if queue:
            yield self._commit(None)

    def settle(self, patience: float = 0.0) -> Steps:
        """Put the waiting messages in force, as far as they are ready within `patience` seconds."""
        queue = self._desk.waiting
        due = time.monotonic() + patience
        while queue:
            first = queue[0]
            refusal = []
            cause = None
            try:
                if not self._is_ready(first, due):
                    return
                effects = self._amend(first) if first.amendment else self._apply(first.order)
                self.state.note(first.given, **effects)
            except RefusedError as error:
                cause = str(error)
                if not first.answers:
                    refusal = [self._refuse(first.line, error)]
            queue.popleft()
            del self.state.waiting[0]
            yield from self._commit_and_cut()
            for answer in first.answers:
                answer.set_result(cause)
            yield refusal

    def _is_ready(self, waiting: Waiting, due: float) -> bool:
        if waiting.preparation is None:
            waiting.amendment = self._desk.amendment(waiting.order)
            if waiting.amendment is None:
                return True
            waiting.preparation = self._desk.prepare(waiting.amendment)
        started = time.monotonic()
        futures.wait([waiting.preparation], min(max(0, due - started), threading.TIMEOUT_MAX))
        self._waited += time.monotonic() - started
        return waiting.preparation.done()

    def _amend(self, waiting: Waiting) -> dict[str, Any]:
        assert waiting.amendment and waiting.preparation
        amendment = waiting.amendment
        line = waiting.preparation.result()
        try:
            self.state.replace(line, amendment.book)
        except InputError as error:
            line.__exit__()
            raise RefusedError(f"{show(amendment.product)}: {error}") from None
        self._admission.line = line
        self._desk.follow(amendment.book, line.job)
        name = amendment.product
        products = line.problem.products
        any_length = any(product.any_length for product in products if product.name == name)
        return {
            "name": name,
            "entry": amendment.entry,
            "terms": amendment.terms,
            "any_length": any_length,
        }

    # Cuts

    def _commit_and_cut(self, decision: Decision | None = None) -> Steps:
        yield self._commit(decision or self.state.line.decide())
        yield from self._cut_while_due()

    def _cut_while_due(self) -> Steps:
        for decision in self.state.line.decisions():
            yield self._commit(decision)

    def _commit(self, decision: Decision | None) -> list[Reply]:
        if (entry := self.state.commit(decision)) is None:
            return []
        self._waited = 0.0
        return list(replies.cuts(self.state.job, entry))
