"""Makes the two replies that any message may lead to: cuts, and an error."""

import time
from collections.abc import Iterator

from cutline.live.protocol import replies
from cutline.live.protocol.messages import (
    RefusedError,
)
from cutline.live.protocol.replies import Reply
from cutline.live.service.state import State
from cutline.live.service.throttle import Throttle
from cutline.loop.decision import Decision

Steps = Iterator[list[Reply]]
"""Batches of replies. Each is in the journal when it is yielded, and is sent before the next."""


class Responder:
    """Stores each decision in the journal before it hands out the cuts, and counts refusals.

    Attributes:
        line_number: The number of the input line in hand, counted from 1 for each controller.
        refusals: How many errors this process has sent.
        last_refusal: The last error, after its time on the clock of `time.monotonic`.
        waited: The seconds spent waiting for new products since the last decision.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._refusal_log = Throttle("refused lines")
        self.line_number = 0
        self.refusals = 0
        self.last_refusal: tuple[float, Reply] | None = None
        self.waited = 0.0

    def refuse(self, line: int, error: RefusedError | str) -> Reply:
        """Log a refusal of the input line with this number, and return the reply for it."""
        self._refusal_log.warn(f"line {line}: {error}" if line else str(error))
        reply = replies.error(line, str(error))
        self.refusals += 1
        self.last_refusal = time.monotonic(), reply
        return reply

    def commit(self, decision: Decision | None) -> list[Reply]:
        """Store all changes so far and `decision`, and return its cuts."""
        if (record := self._state.commit(decision)) is None:
            return []
        self.waited = 0.0
        return list(replies.cuts(self._state.job, record))

    def commit_and_cut(self, decision: Decision | None = None) -> Steps:
        """Store all changes so far, and take every decision that they have made due."""
        yield self.commit(decision or self._state.line.decide())
        yield from self.cut_while_due()

    def cut_while_due(self) -> Steps:
        """Take decisions until the line needs more scans."""
        for decision in self._state.line.decisions():
            yield self.commit(decision)

    def close(self) -> None:
        """Say how many refusals the log has left out."""
        self._refusal_log.flush()
