"""Decides how much of the scanned stock can be planned on.

The last stretch before the scanner is uncertain. A defect that is not yet scanned may extend back
into it by the margin. On stock of unknown length, it may also turn out to be the tail trim.
"""

from typing import Any

from cutline.industry.adapter import Adapter
from cutline.industry.overhang import overhang_of
from cutline.loop.track import Track
from cutline.model import Problem


class WindowSizer:
    """Gives the length of each window, which is the look-ahead less the uncertain stretch."""

    def __init__(self, adapter: Adapter[Any], problem: Problem) -> None:
        self._rules = rules = problem.rules
        self._uncertain = problem.margin[0]
        if rules.look_ahead is not None:
            self._uncertain += overhang_of(adapter, rules.look_ahead, problem.width)
        lengths = [each.length for each in problem.configurations or ()]
        self._shortest_window = max([rules.min_cut, *lengths]) if lengths else rules.look_ahead or 0
        """No window is shorter, even if the line must then wait for more than its look-ahead."""

    def window(self, track: Track, start: int, *, now: bool) -> int | None:
        """The length of the window from `start`, or None if the scans do not cover it yet.

        With `now`, it is whatever they do cover, if that is at least one minimum cut.
        """
        rules = self._rules
        length = track.length
        usable = None if length is None else length - rules.trim - start
        wholly_scanned = length is not None and track.scanned >= length
        if rules.look_ahead is None:
            return usable if wholly_scanned else None
        uncertain = max(self._uncertain, rules.trim if length is None else 0)
        usual = max(self._shortest_window, rules.look_ahead - uncertain)
        certain = track.scanned - uncertain - start
        if usable is not None and usable <= usual:
            # The scan must cover the end trim too, or that would be cut before its defects came in.
            if wholly_scanned:
                return usable
            certain = min(certain, usable - 1)
        elif wholly_scanned or certain >= usual:
            return usual
        return certain if now and certain >= rules.min_cut else None
