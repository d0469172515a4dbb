"""The first cuts that `sampled` compares with the first cut of `exact`."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cutline.engine.plan import Step
from cutline.engine.recursion import CUT, START
from cutline.engine.window import Window, solution_of
from cutline.model import Floats, Ints
from cutline.planners.uncapped import placements

_NONE = -1
"""This stands in place of a family where a first cut only scraps."""
_LEAST_NEW_SIGHT = 0.01
"""A minimum cut is made only to see more if it is at least this share of the window."""
_LENGTHS_TRIED = 24
"""About this many lengths are tried for a piece of any length."""


class FirstCuts(NamedTuple):
    """The ways to begin a window. Each scraps up to some start, and cuts a family there.

    Where that family would extend out of sight, the first cut only scraps, and so waits to see
    more.
    """

    placed: Ints
    """One row for each first cut, in the form that the recursion gives placements."""
    gains: Floats
    """The prices of the pieces that each yields."""
    ends: Ints
    """Where the step after each would start."""

    @property
    def waiting(self) -> Ints:
        """For each first cut, 1 if it only scraps and otherwise 0."""
        return np.asarray(self.placed[:, CUT] == 0, dtype=np.int64)

    def steps(self, window: Window, index: int) -> list[Step]:
        """The steps of the first cut at `index`."""
        start = int(self.placed[index, START])
        row = self.placed[index : index + 1]
        cut = [] if self.waiting[index] else placements(window, window.prices, row)
        return [Step(0, start), *cut] if start else cut


def worth_a_look(window: Window) -> bool:
    """Whether one minimum cut brings enough into sight to be made for that alone."""
    return _LEAST_NEW_SIGHT * window.length <= window.problem.rules.min_cut <= window.length


def first_cuts_in(window: Window) -> FirstCuts:
    """List the first cuts that are worth comparing.

    A family starts only where its yield changes, since it gains nothing by starting later.
    """
    rows = [*_fixed(window), *_grown(window)]
    placed = np.array([row[:3] for row in rows], dtype=np.int64).reshape(-1, 3)
    kerf = window.problem.rules.kerf * (placed[:, CUT] > 0)
    return FirstCuts(
        placed, np.array([row[3] for row in rows]), placed[:, START] + placed[:, CUT] + kerf
    )


def _starts(
    window: Window, bounds: Ints, ends: Ints, values: Floats
) -> Iterator[tuple[int, int, int]]:
    """For each step of a step function with a value: its owner, the step, and its first start."""
    min_cut = window.problem.rules.min_cut
    own = ends.tolist()
    for owner, (first, last) in enumerate(zip(bounds.tolist(), bounds[1:].tolist(), strict=False)):
        for step in range(first, last):
            start = max(min_cut, own[step - 1]) if step > first else 0
            if start > window.length:
                break
            if values[step] > 0 and start < own[step]:
                yield owner, step, start


def _fixed(window: Window) -> Iterator[tuple[int, int, int, float]]:
    """The start, family, length and gain of each first cut of a fixed length."""
    clean_gains = solution_of(window).clean_gains
    lengths = window.fits.catalogue.menu.family_length.tolist()
    for family, step, start in _starts(window, *clean_gains):
        if start + lengths[family] <= window.length:
            yield start, family, lengths[family], clean_gains.values[step]
        elif start:
            yield start, _NONE, 0, 0.0
    if worth_a_look(window):
        yield window.problem.rules.min_cut, _NONE, 0, 0.0


def _grown(window: Window) -> Iterator[tuple[int, int, int, float]]:
    """The same for pieces of any length: many lengths at x = 0, and further on the longest."""
    if (tiers := window.tiers(window.prices)) is None:
        return
    for tier, step, start in _starts(window, tiers.starts, tiers.ends, tiers.prices):
        longest = min(tiers.longest[tier], min(tiers.reaches[step], window.length) - start)
        lengths = range(longest, tiers.shortest[tier], -1)
        for length in lengths[:1] if start else lengths[:: len(lengths) // _LENGTHS_TRIED + 1]:
            yield start, tiers.family[tier], length, tiers.prices[step] * length
