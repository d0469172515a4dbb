"""How much of the scanned stock is sure enough to plan on.

The last stretch before the scanner is not: a defect beyond it may reach back by the margin, and
on stock of unknown length it may turn out to be the tail trim.
"""

from typing import Any

from cutline.industry.adapter import Adapter
from cutline.industry.overhang import overhang_of
from cutline.loop.track import Track
from cutline.model import Problem


class Sight:
    def __init__(self, adapter: Adapter[Any], problem: Problem) -> None:
        self._rules = rules = problem.rules
        self._unsure = problem.margin[0]
        if rules.look_ahead is not None:
            self._unsure += overhang_of(adapter, rules.look_ahead, problem.width)
        lengths = [each.length for each in problem.configurations or ()]
        self._least = max([rules.min_cut, *lengths]) if lengths else rules.look_ahead or 0
        """No window is shorter, even if the line must then wait for more than its look-ahead."""

    def window(self, track: Track, start: int, *, now: bool) -> int | None:
        """The length of the window from `start`, or None if the scans do not cover it yet.

        With `now`, it is whatever they do cover, if that is at least one minimum cut.
        """
        rules, length = self._rules, track.length
        usable = None if length is None else length - rules.trim - start
        wholly_scanned = length is not None and track.scanned >= length
        if rules.look_ahead is None:
            return usable if wholly_scanned else None
        unsure = max(self._unsure, rules.trim if length is None else 0)
        usual, sure = max(self._least, rules.look_ahead - unsure), track.scanned - unsure - start
        if usable is not None and usable <= usual:
            # The scan must cover the end trim too, or that would be cut before its defects came in.
            if wholly_scanned:
                return usable
            sure = min(sure, usable - 1)
        elif wholly_scanned or sure >= usual:
            return usual
        return sure if now and sure >= rules.min_cut else None
