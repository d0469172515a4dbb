"""The thesis's mixed integer programme, 4.5-4.20 and 4.23-4.25, in PuLP.

Numbers in comments are its equations. Rows that the copies' ranges already imply are left out.

We depart from the thesis as follows:

    - 4.9 and 4.10 share one z_i among all later copies, which forbids a third copy after two that
      abut. We use one z for each pair.
    - 4.20 forbids a configuration with a surplus piece. Here that piece goes to scrap.
    - f_p in 4.24 is a ratio of variables. We freeze its denominator at the window's start.
    - The large constant L is replaced by constants from the copies' ranges. Copies that must
      overlap share one row, and one row limits the total length. The plans are the same.
    - The end rule replaces the value mu for a unit of scrap.
"""

import itertools
import time
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pulp

from cutline.engine.plan import Step
from cutline.engine.scoring import EMPTY
from cutline.engine.window import Window
from cutline.model import Floats
from cutline.planners.copies import Copy

_DEAREST = 1e5
"""The objective is scaled to give the dearest piece this worth, whatever the job's unit."""


class BalanceTerm(NamedTuple):
    """The last term of 4.23: `cost` x the sum of |f_p - f0_p|, where `shares` is f0."""

    cost: float
    shares: Floats


class _Use(NamedTuple):
    """A copy's variables: whether it is cut, and where."""

    copy: Copy
    y: Any
    x: Any


class Model:
    """The programme of one window.

    Building it raises `TimeoutError` if it is not finished at the time `stop_at`.
    """

    def __init__(
        self,
        window: Window,
        copies: Sequence[Copy],
        prices: Floats,
        balance: BalanceTerm | None,
        epsilon: float,
        stop_at: float,
    ) -> None:
        self._window = window
        self._names = 0
        self.problem = pulp.LpProblem("window", pulp.LpMaximize)
        self._uses = [self._use(copy) for copy in copies]
        self._picks: dict[tuple[int, int], list[Any]] = {}
        made = self._quantities()
        objective = pulp.lpSum(float(prices[p]) * count for p, count in made.items())
        if balance is not None:
            objective -= balance.cost * self._imbalance(made, balance.shares)

        # X_end of 4.15 and 4.16 is the start of one more copy: the stock left for the next window.
        self._rests = list[_Use]()
        unused = 0
        for first, last, credit in _credits(window):
            self._rests.append(rest := self._use(Copy(first, last, window.length, EMPTY, ())))
            unused += window.length * rest.y - rest.x
            objective += credit * (window.length * rest.y - rest.x)
        # The scrap in 4.5 is never negative. The other rows imply it, but not their relaxation.
        cut = pulp.lpSum(use.copy.stride * use.y for use in self._uses)
        self.problem += cut + unused <= window.length + window.problem.rules.kerf

        self._exclude([*self._uses, *self._rests])
        # 4.11 and 4.12 are 4.9 and 4.10 for a copy of no length at the window's start.
        start = _Use(Copy(0, 0, 0, EMPTY, ()), 1, 0)
        chain = [start, *self._uses]
        shared = []
        for index, earlier in enumerate(chain):
            if time.monotonic() > stop_at:
                raise TimeoutError
            counted = window.cuts_left is not None and (index > 0 or window.abuts)
            for later in chain[index + 1 :]:
                shared += self._separate(earlier, later, counted)
            for rest in self._rests:
                self._separate(earlier, rest, False)
        if window.cuts_left is not None:
            cuts = 2 * pulp.lpSum(use.y for use in self._uses) - pulp.lpSum(shared)
            self.problem += cuts <= window.cuts_left

        lateness = pulp.lpSum(use.x for use in self._uses) * (1 / window.length)
        self.problem += (  # 4.5
            objective * (_DEAREST / float(prices.max())) - epsilon * _DEAREST * lateness
        )

    def _variable(self, most: float | None = 1, kind: str = pulp.LpInteger) -> Any:
        self._names += 1
        return self.problem.add_variable(f"v{self._names:07}", 0, most, kind)

    def _use(self, copy: Copy) -> _Use:
        y = self._variable()
        x = self._variable(copy.last, pulp.LpContinuous)
        self.problem += x <= copy.last * y  # 4.6, and with it 4.13
        self.problem += x >= copy.first * y  # 4.7, and with it 4.14
        return _Use(copy, y, x)

    def _exclude(self, uses: Sequence[_Use]) -> None:
        """4.8 for copies that overlap wherever they lie: at most one of those that share a cell.

        One row for each such set says the same as a row for each pair, and is easier to solve.
        """
        covering: list[_Use] = []
        for use in sorted(uses, key=lambda use: use.copy.last):
            still = [u for u in covering if u.copy.first + u.copy.stride > use.copy.last]
            if len(still) < len(covering):
                self.problem += pulp.lpSum(u.y for u in covering) <= 1
            covering = [*still, use]
        self.problem += pulp.lpSum(u.y for u in covering) <= 1

    def _separate(self, i: _Use, j: _Use, counted: bool) -> list[Any]:
        """If both are cut, j abuts i or follows a scrap cut. Returns the cut that they may share.

        The thesis has one z for each i, which forbids a third copy after two that abut.
        """
        min_cut = self._window.problem.rules.min_cut
        stride = i.copy.stride
        least = j.copy.first - i.copy.last - stride
        most = j.copy.last - i.copy.first - stride
        if least >= min_cut or most < 0:  # always far enough apart, or left to `_exclude`
            return []
        # An unused copy counts as lying at its first start, so the gap is from `least` to `most`
        # in any case, and these can stand for the thesis's L.
        gap = j.x + j.copy.first * (1 - j.y) - i.x - i.copy.first * (1 - i.y) - stride
        unused = 2 - i.y - j.y
        if min_cut == 1 and not counted:
            self.problem += gap >= least * unused  # 4.8
            return []
        z = self._variable()
        self.problem += gap >= min_cut * z + min(least, 0) * unused  # 4.8 and 4.9
        self.problem += gap <= most * (z + unused)  # 4.10
        if not counted:
            return []
        shared = self._variable(1, pulp.LpContinuous)
        for condition in (i.y, j.y, 1 - z):
            self.problem += shared <= condition
        return [shared]

    def _quantities(self) -> dict[int, Any]:
        """4.20: the pieces kept of each product. Any surplus goes to scrap."""
        product = self._window.fits.catalogue.menu.product.tolist()
        offered = defaultdict(list)
        made = {}
        for index, use in enumerate(self._uses):
            for slot, pieces in enumerate(use.copy.slots):
                picks = [use.y] * len(pieces)
                if len(pieces) > 1:
                    picks = self._picks[index, slot] = [self._variable() for _ in pieces]
                    self.problem += pulp.lpSum(picks) == use.y
                for piece, pick in zip(pieces, picks, strict=True):
                    offered[product[piece]].append(pick)
        for p, picks in sorted(offered.items()):
            made[p] = pulp.lpSum(picks)
            if (wanted := int(self._window.wanted[p])) < len(picks):
                kept = self._variable(wanted, pulp.LpContinuous)
                self.problem += kept <= made[p]
                made[p] = kept
        return made

    def _imbalance(self, made: dict[int, Any], shares: Floats) -> Any:
        """4.24 and 4.25. f_p is linear because its denominator stays as at the window's start."""
        before = self._window.made
        total = int(before[shares > 0].sum())
        deviations = list[Any]()
        for p, count in made.items():
            if shares[p] > 0:
                # In pieces, not shares: 1 / total would fall below the solver's tolerances.
                ahead = count + float(before[p] - shares[p] * total)
                over, under = (self._variable(None, pulp.LpContinuous) for _ in range(2))
                self.problem += over >= ahead
                self.problem += under >= -ahead
                deviations += over, under
        return pulp.lpSum(deviations) * (1 / total)

    def placements(self) -> list[Step]:
        """The solution's configurations in order, without their surplus pieces."""
        catalogue = self._window.fits.catalogue
        left = self._window.wanted.copy()
        steps = []
        for index, use in enumerate(self._uses):
            if not _whole(use.y):
                continue
            kept = []
            for slot, pieces in enumerate(use.copy.slots):
                picks = [_whole(pick) for pick in self._picks.get((index, slot), ())]
                piece = pieces[picks.index(1) if 1 in picks else 0] if pieces else EMPTY
                if piece != EMPTY:
                    left[catalogue.menu.product[piece]] -= 1
                    piece = piece if left[catalogue.menu.product[piece]] >= 0 else EMPTY
                kept.append(piece)
            length = catalogue.configurations[use.copy.configuration].length
            steps.append(Step(_whole(use.x), length, use.copy.configuration, tuple(kept)))
        return steps

    def end(self) -> int | None:
        """X_end, or None if the solution leaves nothing for the next window."""
        return next((_whole(rest.x) for rest in self._rests if _whole(rest.y)), None)


def _credits(window: Window) -> list[tuple[int, int, float]]:
    """The end rule: stretches from a first to a last stop, each with its credit per cell left."""
    if window.closed:
        return []
    stops = np.arange(window.first_stop, window.length + 1)
    credit = window.stop_values()[stops] / np.maximum(window.length - stops, 1)
    credit[-1] = credit[max(0, len(stops) - 2)]
    turns = np.flatnonzero(~np.isclose(credit[1:], credit[:-1], rtol=1e-12, atol=0)) + 1
    return [
        (int(stops[low]), int(stops[high - 1]), float(credit[low]))
        for low, high in itertools.pairwise([0, *turns, len(stops)])
    ]


def _whole(variable: Any) -> int:
    return round(float(variable.value() or 0))
