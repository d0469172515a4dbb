"""Carries out the messages about products: `product` and `broken`.

Most of them take effect at once. One that adds or retires a product needs a new `Line`, which is
prepared on another thread. It waits in a queue meanwhile, as do later messages about that product.
"""

import math
import threading
import time
from collections import deque
from concurrent import futures
from typing import Any

from attrs import define, field

from cutline.errors import InputError, show
from cutline.live.journal.store import Journal
from cutline.live.protocol.messages import (
    Broken,
    Change,
    Input,
    RefusedError,
    Retire,
)
from cutline.live.revisions.amended_job import AmendedJob
from cutline.live.service.inbox import Answer
from cutline.live.service.product_list import (
    Amendment,
    ProductList,
    ProductMessage,
    broken_amount,
    change_terms,
)
from cutline.live.service.responder import Responder, Steps
from cutline.live.service.state import State
from cutline.loop.horizon import Line

MOST_WAITING = 1_000
_GRACE = 0.1
"""Between two decisions, input waits for new products for at most this share of the deadline.

Most products are prepared by then. They count from the very next decision, so the run repeats.
"""


@define(eq=False)
class WaitingMessage:
    """A message that is accepted for now, but is not in force yet and may still be refused."""

    given: Input
    message: ProductMessage
    line: int
    """The number of its input line, or 0 if the controller that sent it has gone."""
    amendment: Amendment | None = None
    preparation: "futures.Future[Line] | None" = None
    answers: list[Answer] = field(factory=list)
    """Where the outcome goes if the message came from the operator's page."""


class ProductHandler:
    """Applies changes to products, and holds those that must wait.

    Attributes:
        waiting: The messages that are accepted but not yet in force, oldest first.
    """

    def __init__(
        self, state: State, amended: AmendedJob, journal: Journal, responder: Responder
    ) -> None:
        self._state = state
        self._journal = journal
        self._responder = responder
        self._products = ProductList(amended, state.job, journal)
        self.waiting: deque[WaitingMessage] = deque()

    @property
    def amended(self) -> AmendedJob:
        return self._products.amended

    @property
    def preparing(self) -> list[str]:
        """The products about which a message waits."""
        return list(dict.fromkeys(each.message.product for each in self.waiting))

    @property
    def preparation(self) -> "futures.Future[Line] | None":
        """The new line that the oldest message waits for. Call `settle` when it is done."""
        return self.waiting[0].preparation if self.waiting else None

    def _must_wait(self, message: ProductMessage) -> bool:
        """Whether the message adds or retires a product, or is about one that waits."""
        about_waiting = any(each.message.product == message.product for each in self.waiting)
        return about_waiting or self._products.is_changed_by(message)

    def take(self, given: Input, answer: Answer | None) -> Steps:
        """Carry out a message or put it in the queue, or raise `RefusedError`."""
        message = given.message
        assert isinstance(message, ProductMessage)
        if self._must_wait(message):
            answers = [answer] if answer else []
            yield from self._enqueue(
                WaitingMessage(given, message, self._responder.line_number, answers=answers)
            )
        else:
            self._state.note(given, **self._apply(message))
            yield from self._responder.commit_and_cut()

    def _apply(self, message: ProductMessage) -> dict[str, Any]:
        """Carry out a message that neither adds nor retires.

        Return what the journal stores of it.
        """
        state = self._state
        name = message.product
        if isinstance(message, Retire) and self._journal.retired(name) is not None:
            return {}
        index = self._products.index(name)
        fields = {}
        if isinstance(message, Change):
            fields = self._products.terms(message, state.line)
            if fields.get("active") and not self._products.can_cut(name):
                raise RefusedError(f"{show(name)} cannot be cut on this line")
            change_terms(state.line, index, fields)
        elif isinstance(message, Broken):
            fields = {"broken": broken_amount(state.line, index, message)}
            state.line.unmake(index, fields["broken"])
            state.tally.broken[index] += fields["broken"]
        return {"effect": (index, fields), "name": name}

    def grace_left(self) -> float:
        """Return the seconds for which input may still wait for new products.

        Before the first scan there is no limit, since no cut can be delayed.
        """
        state = self._state
        idle = state.stock is None or state.stock.scanned == state.stock.start
        unstarted = idle and not state.tally.seq
        if unstarted:
            return math.inf
        return _GRACE * state.job.settings.deadline - self._responder.waited

    def _enqueue(self, waiting: WaitingMessage) -> Steps:
        queue = self.waiting
        if len(queue) >= MOST_WAITING:
            raise RefusedError(f"{MOST_WAITING:,} changes are being prepared; send this one later")
        queue.append(waiting)
        self._state.waiting.append(waiting.given.data)
        yield from self.settle(self.grace_left())
        if queue:
            yield self._responder.commit(None)

    def settle(self, timeout: float = 0.0) -> Steps:
        """Put the waiting messages in force, as far as they are ready within `timeout` seconds."""
        queue = self.waiting
        deadline = time.monotonic() + timeout
        while queue:
            first = queue[0]
            refusal = []
            cause = None
            try:
                if not self._is_ready(first, deadline):
                    return
                effects = self._amend(first) if first.amendment else self._apply(first.message)
                self._state.note(first.given, **effects)
            except RefusedError as error:
                cause = str(error)
                if not first.answers:
                    refusal = [self._responder.refuse(first.line, error)]
            queue.popleft()
            del self._state.waiting[0]
            yield from self._responder.commit_and_cut()
            for answer in first.answers:
                answer.set_result(cause)
            yield refusal

    def _is_ready(self, waiting: WaitingMessage, deadline: float) -> bool:
        """Start any preparation that the message needs, and wait for it until `deadline`."""
        if waiting.preparation is None:
            waiting.amendment = self._products.amendment(waiting.message)
            if waiting.amendment is None:
                return True
            waiting.preparation = self._products.prepare(waiting.amendment)
        started = time.monotonic()
        futures.wait([waiting.preparation], min(max(0, deadline - started), threading.TIMEOUT_MAX))
        self._responder.waited += time.monotonic() - started
        return waiting.preparation.done()

    def _amend(self, waiting: WaitingMessage) -> dict[str, Any]:
        """Switch to the prepared line. Return what the journal stores of the change."""
        assert waiting.amendment and waiting.preparation
        amendment = waiting.amendment
        line = waiting.preparation.result()
        try:
            self._state.replace(line, amendment.amended)
        except InputError as error:
            line.__exit__()
            raise RefusedError(f"{show(amendment.product)}: {error}") from None
        self._products.follow(amendment.amended, line.job)
        name = amendment.product
        products = line.problem.products
        any_length = any(product.any_length for product in products if product.name == name)
        return {
            "name": name,
            "entry": amendment.entry,
            "terms": amendment.terms,
            "any_length": any_length,
        }
