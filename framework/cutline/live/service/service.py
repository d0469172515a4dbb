"""Takes each line of input, and hands its message to the part that carries it out."""

import json
import logging
from collections.abc import Callable, Mapping
from typing import Any

from cutline.errors import InputError
from cutline.live.journal.store import Journal
from cutline.live.protocol import replies
from cutline.live.protocol.messages import (
    Input,
    Query,
    RefusedError,
    Resend,
    Stacker,
    Sync,
)
from cutline.live.protocol.parsing import parse
from cutline.live.protocol.replies import Reply
from cutline.live.revisions import dues
from cutline.live.revisions.startup import Startup
from cutline.live.service.inbox import Answer
from cutline.live.service.product_handler import ProductHandler, WaitingMessage
from cutline.live.service.product_list import (
    ProductMessage,
)
from cutline.live.service.responder import Responder, Steps
from cutline.live.service.state import State
from cutline.live.service.stock_handler import StockHandler

log = logging.getLogger(__name__)

_BLANK_LINE_BYTES = 2**16
"""A blank line shorter than this is ignored. A longer one is parsed, and so refused."""


class Service:
    """The live protocol without its transport: lines of input go in, and replies come out.

    `greet`, `handle` and `handle_operator` yield batches of replies, and do their work only as the
    caller iterates. No reply is yielded before it is in the journal.

    Attributes:
        state: The line, and all else that the journal keeps.
        responder: It counts the input lines and the refusals.
        products: It holds the changes to products that wait while a new `Line` is built for them.
            Its `settle` puts those that are ready in force.
    """

    report: Callable[[], Reply]
    """Answers a `status` message. The server sets it, because the answer includes the alerts."""

    def __init__(self, state: State, startup: Startup, journal: Journal) -> None:
        self.state = state
        self.responder = Responder(state)
        self.products = ProductHandler(state, startup.amended, journal, self.responder)
        self._stock = StockHandler(state, journal, self.responder)
        self._journal = journal
        self._columns = startup.job.adapter.defect_columns()
        # Queue again the changes to products that were still waiting when the service stopped.
        for data in state.waiting:
            given = self._parse(json.dumps(data).encode())
            if "meta" in data:  # It holds the due point as worked out when the message came.
                given = dues.with_due(given, data["meta"])
            assert isinstance(given.message, ProductMessage)
            self.products.waiting.append(WaitingMessage(given, given.message, 0))
        if startup.start:
            self._stock.begin_at(startup.start)
        state.begin(startup.edit)

    def close(self) -> None:
        """Log how many warnings were not logged because they came too often."""
        self.responder.close()
        self._stock.close()

    def greet(self, resend_after: int | None = None) -> Steps:
        """Greet a newly connected controller: send `ready`, the cuts it missed, and any now due."""
        self.responder.line_number = 0
        for each in self.products.waiting:
            each.line = 0  # Its line number belonged to the last connection.
        yield [replies.ready(self.state.stock, self.state.tally.seq)]
        if resend_after is not None:
            yield from self._resend(resend_after)
        yield from self.responder.cut_while_due()
        yield from self.products.settle(self.products.grace_left())

    def _resend(self, after: int, count: int | None = None) -> Steps:
        if after > (seq := self.state.tally.seq):
            raise RefusedError(f"there is no cut {after}; the journal holds {seq}")
        last = seq if count is None else after + count
        for record in self.state.decisions_after(after):
            cuts = list(replies.cuts(self.state.job, record))
            yield [cut for cut in cuts if after < cut["seq"] <= last]
            if cuts and cuts[-1]["seq"] >= last:
                return

    def handle(self, text: bytes) -> Steps:
        """Take one line of input."""
        self.responder.line_number += 1
        yield from self.products.settle()
        if not text.strip() and len(text) < _BLANK_LINE_BYTES:
            return
        try:
            yield from self._take(self._parse(text))
        except RefusedError as error:
            yield from self._stock.answer_refused(text, error)

    def handle_operator(self, data: Mapping[str, Any], answer: Answer) -> Steps:
        """Take a message from the operator's page.

        Its outcome goes to `answer`, not to the controller.
        """
        yield from self.products.settle()
        log.info("From the operator's page: %s", json.dumps(data))
        try:
            given = self._parse(json.dumps(data).encode())
            yield from self._take(given, answer)
        except RefusedError as error:
            answer.set_result(str(error))
            return
        # A change that still waits is answered later, when it is put in force or refused.
        for each in self.products.waiting:
            if answer in each.answers:
                return
            if given.id is not None and each.given.id == given.id:  # it was sent again
                each.answers.append(answer)
                return
        if not answer.done():
            answer.set_result(None)

    def _parse(self, text: bytes) -> Input:
        try:
            return parse(text, self._columns)
        except InputError as error:
            raise RefusedError(str(error)) from None

    def _take(self, given: Input, answer: Answer | None = None) -> Steps:
        """Carry out an input, unless it is a repeat. Raise `RefusedError` if it cannot be taken."""
        state = self.state
        message = given.message
        if isinstance(message, Resend):
            yield from self._resend(message.after, message.count)
        elif isinstance(message, Query):
            yield [self.report()]
        elif isinstance(message, Sync):
            yield [replies.synced(state.stock, state.tally.seq, self.products.preparing)]
        elif self._is_repeat(given):
            return
        elif isinstance(message, Stacker):
            state.note(given, stacker=self._operate_stacker(message))
            yield from self.responder.commit_and_cut()
        elif not isinstance(message, ProductMessage):
            yield from self._stock.take(given, message)
        else:
            yield from self.products.take(dues.placed_input(given, state.line), answer)

    def _is_repeat(self, given: Input) -> bool:
        waiting = (each.given.id for each in self.products.waiting)
        return given.id is not None and (given.id in waiting or self._journal.has_input(given.id))

    def _operate_stacker(self, message: Stacker) -> dict[str, Any]:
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
