"""The stocks that a line has been told to expect."""

from collections.abc import Sequence

import numpy as np

from cutline.model import Ints


class Supply:
    """Says how much stock is still to come. `lengths` has None for a stock of unknown length.

    A job of one `continuous` stock must fill its orders from that stock, so nothing counts as
    coming after it. The same holds for each ribbon that follows it on a live line. Beyond any other
    list of stocks, the supply is unknown.
    """

    def __init__(self, lengths: Sequence[int | None], *, continuous: bool = False) -> None:
        self._each_alone = continuous and len(lengths) == 1
        self._lengths = np.array([length or 0 for length in lengths], dtype=np.int64)
        self._lengths.flags.writeable = False
        self._after = {len(lengths): 0}
        for opened in range(len(lengths), 0, -1):
            if (length := lengths[opened - 1]) is None:
                break
            self._after[opened - 1] = self._after[opened] + length

    def is_unlisted(self, number: int) -> bool:
        """Whether the stock of this number, counted from 1, is beyond those that were announced."""
        return number > len(self._lengths)

    def after(self, opened: int) -> int | None:
        """The length still to come once so many stocks are opened, if it is known."""
        return 0 if self._each_alone and self.is_unlisted(opened) else self._after.get(opened)

    def coming(self, opened: int) -> Ints | None:
        """Return the length of each stock still to come, or None if one is unknown."""
        return self._lengths[opened:] if self.after(opened) is not None else None
