"""Limits warnings with a token bucket, so that a failing scanner cannot flood the log."""

import logging
import time

_BURST = 10
"""So many warnings may come at once."""
_SECONDS_EACH = 10.0
"""After a burst, one more is allowed in this time."""

log = logging.getLogger(__name__)


class Throttle:
    """Logs warnings about one `subject`, which is a plural such as "refused lines"."""

    def __init__(self, subject: str) -> None:
        self._subject = subject
        self._tokens = float(_BURST)
        self._filled = time.monotonic()
        self._withheld = 0

    def warn(self, message: str) -> None:
        now = time.monotonic()
        self._tokens = min(_BURST, self._tokens + (now - self._filled) / _SECONDS_EACH)
        self._filled = now
        if self._tokens < 1:
            self._withheld += 1
            return
        self._tokens -= 1
        self.flush()
        log.warning("%s", message)

    def flush(self) -> None:
        """Say how many warnings were left out since the last one."""
        if self._withheld:
            log.warning("%s that are not shown: %s", self._subject, f"{self._withheld:,}")
        self._withheld = 0
