"""A window followed by stretches of the history, each solved as if it were in sight."""

from typing import NamedTuple

import numpy as np

from cutline.engine.arrays import ORIGIN
from cutline.engine.catalogue import Menu, Shapes, Spans
from cutline.engine.ending import credit_growth, credit_open_end, keep_in_sight
from cutline.engine.ranges import price_tiers, sound_reaches
from cutline.engine.recursion import solve
from cutline.engine.scoring import family_gains, section, sound_edges
from cutline.engine.window import Window
from cutline.jit import kernel
from cutline.model import Floats, Ints, Stock
from cutline.model.stock import COLUMNS, LENGTH, X, joined

_GOLDEN = (5**0.5 - 1) / 2
"""Steps of this share of a ring cover it evenly, however few of them are taken."""


class _Setting(NamedTuple):
    """What all futures of one window share. `end` is where each of them ends."""

    seen: Ints
    seen_length: int
    ring: Ints
    reach: int
    end: int
    first_stop: int
    rate: float
    prices: Floats
    strides: Ints
    kerf: int
    min_cut: int


class Futures:
    """The mean and the spread, over the futures drawn so far, of V(x) - V(`anchor`).

    Args:
        window: An open one.
        length: Of each stretch of the history.
        positions: The x to follow.
        anchor: The position with which they are compared.
    """

    def __init__(self, window: Window, length: int, positions: Ints, anchor: int) -> None:
        rules, history = window.problem.rules, joined(window.history)
        length = max(1, min(length, history.length))
        closes = window.beyond is not None and window.beyond <= length
        length = min(length, window.beyond or length)
        ring = joined((history, Stock("", length, section(history.defects, 0, length, length))))
        self._setting = _Setting(
            seen=window.defects,
            seen_length=window.length,
            ring=ring.defects,
            reach=int(ring.defects[:, LENGTH].max(initial=1)),
            end=window.length + length,
            first_stop=0 if closes else window.first_stop + length,
            rate=0.0 if closes else window.rate,
            prices=window.prices,
            strides=window.strides,
            kerf=rules.kerf,
            min_cut=rules.min_cut,
        )
        self._catalogue, self._around = window.fits.catalogue, history.length
        self._positions = np.append(positions, anchor)
        self._phase = window.random().random()
        self._leads = np.empty((0, len(positions)))

    @property
    def count(self) -> int:
        """The futures drawn so far."""
        return len(self._leads)

    @property
    def mean(self) -> Floats:
        return np.asarray(self._leads.mean(axis=0))

    @property
    def spread(self) -> Floats:
        """The standard deviation."""
        return np.asarray(self._leads.std(axis=0, ddof=min(1, self.count - 1)))

    def draw(self, count: int) -> None:
        """Solve `count` more."""
        turns = self._phase + _GOLDEN * np.arange(self.count, self.count + count)
        offsets = (turns % 1 * self._around).astype(np.int64)
        shapes, menu, spans = self._catalogue.shapes, self._catalogue.menu, self._catalogue.spans
        values = _values(shapes, menu, spans, self._setting, offsets, self._positions)
        self._leads = np.concatenate((self._leads, values[:, :-1] - values[:, -1:]))


@kernel
def _values(
    shapes: Shapes,
    menu: Menu,
    spans: Spans | None,
    setting: _Setting,
    offsets: Ints,
    positions: Ints,
) -> Floats:
    """V at `positions`, for the future that begins at each of `offsets`."""
    seen, end, lengths = setting.seen, setting.end, menu.family_length
    value, found = np.empty(end + setting.kerf + 1), np.empty((len(offsets), len(positions)))
    for future in range(len(offsets)):
        offset = offsets[future]
        unseen = section(setting.ring, offset, offset + end - setting.seen_length, setting.reach)
        defects = np.empty((len(seen) + len(unseen), COLUMNS), np.int64)
        for row in range(len(defects)):
            is_seen = row < len(seen)
            for column in range(COLUMNS):
                defects[row, column] = (
                    seen[row, column] if is_seen else unseen[row - len(seen), column]
                )
            defects[row, X] += 0 if is_seen else setting.seen_length
        gains = family_gains(menu, sound_edges(shapes, defects), setting.prices, 2 * end)
        credit_open_end(gains, lengths, setting.kerf, setting.rate, setting.first_stop, end, value)
        keep_in_sight(gains, lengths, end)
        if spans is None:
            solve(gains, None, setting.strides, setting.min_cut, ORIGIN, len(value), value)
        else:
            reaches = sound_reaches(shapes, spans, defects)
            tiers = price_tiers(menu, spans, reaches, setting.prices, end, setting.kerf)
            credit_growth(tiers, setting.rate, setting.first_stop, value)
            solve(gains, tiers, setting.strides, setting.min_cut, ORIGIN, len(value), value)
        for index in range(len(positions)):
            found[future, index] = value[positions[index]]
    return found
