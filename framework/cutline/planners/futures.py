"""Sample average approximation: the window, followed by stretches of the history.

Each such *future* is solved as if all of it were in sight. The history is bent into a ring, and the
stretches start at steps of the golden ratio around it, so that even a few cover it evenly.
"""

from typing import NamedTuple

import numpy as np

from cutline.engine.arrays import ORIGIN, first_above
from cutline.engine.catalogue import Lists, Menu, Spans
from cutline.engine.ending import credit_growth, credit_open_end, keep_in_sight
from cutline.engine.ranges import NEVER, Reaches, price_tiers
from cutline.engine.recursion import solve
from cutline.engine.scoring import family_gains, score, section
from cutline.engine.window import Window
from cutline.jit import inner, kernel
from cutline.model import Floats, Ints, Stock
from cutline.model.stock import COLUMNS, LENGTH, X, joined

_GOLDEN = (5**0.5 - 1) / 2
"""Steps of this share of a ring cover it evenly, however few of them are taken."""


class _Setting(NamedTuple):
    """What all futures of one window share. `end` is where each of them ends.

    They lie `spacing` apart on one strip, so that no piece extends from one into the next.
    """

    seen: Ints
    seen_length: int
    ring: Ints
    longest_defect: int
    end: int
    spacing: int
    first_stop: int
    rate: float
    prices: Floats
    strides: Ints
    kerf: int
    min_cut: int


class Futures:
    """The mean and the spread, over the futures drawn so far, of V(x) - V(`anchor`).

    Args:
        window: A window after which the stock goes on.
        length: The length of each stretch of the history.
        positions: The positions x whose values are wanted.
        anchor: The position with which they are compared.
    """

    def __init__(self, window: Window, length: int, positions: Ints, anchor: int) -> None:
        rules = window.problem.rules
        history = joined(window.history)
        length = max(1, min(length, history.length))
        closes = window.beyond is not None and window.beyond <= length
        length = min(length, window.beyond or length)
        ring = joined((history, Stock("", length, section(history.defects, 0, length, length))))
        self._setting = _Setting(
            seen=window.defects,
            seen_length=window.length,
            ring=ring.defects,
            longest_defect=int(ring.defects[:, LENGTH].max(initial=1)),
            end=window.length + length,
            spacing=window.length + length + window.fits.catalogue.longest + 1,
            first_stop=0 if closes else window.first_stop + length,
            rate=0.0 if closes else window.rate,
            prices=window.prices,
            strides=window.strides,
            kerf=rules.kerf,
            min_cut=rules.min_cut,
        )
        self._catalogue = window.fits.catalogue
        self._around = history.length
        self._positions = np.append(positions, anchor)
        self._phase = window.random().random()
        self._leads = np.empty((0, len(positions)))

    @property
    def count(self) -> int:
        """The futures drawn so far."""
        return len(self._leads)

    @property
    def mean(self) -> Floats:
        """For each position, the mean over the futures."""
        return np.asarray(self._leads.mean(axis=0))

    @property
    def spread(self) -> Floats:
        """For each position, the standard deviation over the futures."""
        return np.asarray(self._leads.std(axis=0, ddof=min(1, self.count - 1)))

    def draw(self, count: int) -> None:
        """Draw and solve `count` more futures."""
        turns = self._phase + _GOLDEN * np.arange(self.count, self.count + count)
        offsets = (turns % 1 * self._around).astype(np.int64)
        fits = score(self._catalogue, _end_to_end(self._setting, offsets))
        menu = self._catalogue.menu
        spans = self._catalogue.spans
        values = _values(
            menu, fits.edges, spans, fits.reaches, self._setting, count, self._positions
        )
        self._leads = np.concatenate((self._leads, values[:, :-1] - values[:, -1:]))


@kernel
def _end_to_end(setting: _Setting, offsets: Ints) -> Ints:
    """The defects of the futures that begin at `offsets`, on one strip that is scored at once."""
    seen = setting.seen
    ring = setting.ring
    length = setting.end - setting.seen_length
    total = len(offsets) * len(seen)
    for offset in offsets:
        total += len(section(ring, offset, offset + length, setting.longest_defect))
    defects = np.empty((total, COLUMNS), np.int64)
    count = 0
    for future in range(len(offsets)):
        unseen = section(ring, offsets[future], offsets[future] + length, setting.longest_defect)
        for row in range(len(seen) + len(unseen)):
            is_seen = row < len(seen)
            for column in range(COLUMNS):
                defects[count, column] = (
                    seen[row, column] if is_seen else unseen[row - len(seen), column]
                )
            defects[count, X] += future * setting.spacing + (0 if is_seen else setting.seen_length)
            count += 1
    return defects


@inner
def _edges_from(edges: Lists, origin: int, length: int) -> Lists:
    """`Fits.edges` of a part of the strip, counted from its `origin`."""
    starts = np.zeros(len(edges.starts), np.int64)
    items = np.empty(len(edges.items) + len(starts), np.int64)
    count = 0
    for piece in range(len(starts) - 1):
        first = edges.starts[piece]
        last = edges.starts[piece + 1]
        at = first_above(edges.items, first, last, origin)
        if (at - first) % 2:
            items[count] = 0
            count += 1
        while at < last and edges.items[at] < origin + length:
            items[count] = edges.items[at] - origin
            count += 1
            at += 1
        starts[piece + 1] = count
    return Lists(starts, items[:count])


@inner
def _reaches_from(reaches: Reaches, origin: int, length: int) -> Reaches:
    """`Fits.reaches` of a part of the strip, counted from its `origin`."""
    starts = np.zeros(len(reaches.starts), np.int64)
    count = 0
    ends = np.empty(len(reaches.ends), np.int64)
    values = np.empty(len(reaches.ends), np.int64)
    for piece in range(len(starts) - 1):
        last = reaches.starts[piece + 1]
        for step in range(first_above(reaches.ends, reaches.starts[piece], last, origin), last):
            end = reaches.ends[step] - origin
            reach = reaches.values[step] - origin
            ends[count] = end if end < length else NEVER
            values[count] = reach if reach < length else NEVER
            count += 1
            if end >= length:
                break
        starts[piece + 1] = count
    return Reaches(starts, ends[:count], values[:count])


@kernel
def _values(
    menu: Menu,
    edges: Lists,
    spans: Spans | None,
    reaches: Reaches | None,
    setting: _Setting,
    count: int,
    positions: Ints,
) -> Floats:
    """V at `positions`, for each of the `count` futures on a strip with those edges and reaches."""
    end = setting.end
    lengths = menu.family_length
    value = np.empty(end + setting.kerf + 1)
    found = np.empty((count, len(positions)))
    for future in range(count):
        origin = future * setting.spacing
        gains = family_gains(menu, _edges_from(edges, origin, end + 1), setting.prices, 2 * end)
        credit_open_end(gains, lengths, setting.kerf, setting.rate, setting.first_stop, end, value)
        keep_in_sight(gains, lengths, end)
        if spans is None or reaches is None:
            solve(gains, None, setting.strides, setting.min_cut, ORIGIN, len(value), value)
        else:
            own = _reaches_from(reaches, origin, setting.spacing)
            tiers = price_tiers(menu, spans, own, setting.prices, end, setting.kerf)
            credit_growth(tiers, setting.rate, setting.first_stop, value)
            solve(gains, tiers, setting.strides, setting.min_cut, ORIGIN, len(value), value)
        for index in range(len(positions)):
            found[future, index] = value[positions[index]]
    return found
