"""Pattern enumeration: every pattern of a stock that could be part of a better plan.

The integer programme over these patterns proves the optimum. They are found by dynamic programming.
A state is the pieces cut so far and the number of cuts that they took. The positions at which a
state can end are the bits of one integer, so one shift tries a configuration at every start.
"""

import operator
from collections import defaultdict
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from cutline.bills.cutter import Cutter, Pattern
from cutline.engine.plan import Step
from cutline.engine.scoring import EMPTY
from cutline.engine.window import Window
from cutline.model import Floats, Ints
from cutline.planners.moves import list_moves
from cutline.planners.uncapped import values_to_go
from cutline.stopping import Budget

_MOST_MOVES = 20_000
"""A stock with more ways to fill its configurations than this is not listed."""
_STEPS_PER_MOVE = 3
"""The steps of the budget that trying one move takes."""
_PRODUCTS_PER_STEP = 4
"""Trying a move takes one more step for this many products."""

_State = tuple[Pattern, int]


class _Move(NamedTuple):
    configuration: int
    pieces: tuple[int, ...]
    counts: Pattern
    stride: int
    starts: int
    """A bit for each start at which its pieces are sound."""


def full_patterns(
    cutter: Cutter, prices: Floats, wanted: Ints, least: float, budget: Budget
) -> list[Pattern] | None:
    """The patterns that are worth `least` or more and have no room for another wanted piece.

    Returns None if the budget ran out first. Otherwise the cutter keeps them, with their steps.
    """
    window = attrs.evolve(cutter.window, prices=np.where(wanted > 0, prices, 0.0), wanted=wanted)
    value = values_to_go(window, window.prices, cutter.stop)[1]
    if value[0] < least:
        return []
    moves = _moves(window)
    if moves is None:
        return None
    walk = _Walk(window, moves, value)
    full = walk.full_states(least, budget)
    if full is None:
        return None
    for state in full:
        if state[0] not in cutter.found:
            cutter.found[state[0]] = walk.steps_to(state)
    return list(dict.fromkeys(pattern for pattern, _ in full))


def _bits(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _lowest(bits: int) -> int:
    """The position of the lowest bit that is set."""
    return (bits & -bits).bit_length() - 1


def _moves(window: Window) -> list[_Move] | None:
    """List each way to fill a configuration, or return None if there are too many."""
    menu = window.fits.catalogue.menu
    open_ = window.wanted > 0
    listed = list_moves(
        menu, window.fits.edges, open_.astype(float), open_, window.length, _MOST_MOVES
    )
    if not listed.complete:
        return None
    bounds, pieces = listed.pieces
    starts: dict[tuple[int, tuple[int, ...]], int] = defaultdict(int)
    for move, configuration in enumerate(listed.configuration.tolist()):
        own = tuple(pieces[bounds[move] : bounds[move + 1]].tolist())
        starts[configuration, own] |= (2 << int(listed.last[move])) - (1 << int(listed.first[move]))
    return [
        _Move(
            configuration,
            own,
            tuple(
                np.bincount(
                    menu.product[[piece for piece in own if piece != EMPTY]], minlength=len(open_)
                ).tolist()
            ),
            int(menu.configuration_length[configuration]) + window.problem.rules.kerf,
            bits,
        )
        for (configuration, own), bits in starts.items()
    ]


class _Walk:
    """A search that visits the states in order of their number of pieces."""

    def __init__(self, window: Window, moves: list[_Move], value: Floats) -> None:
        self._window = window
        self._moves = moves
        self._wanted = window.wanted.tolist()
        self._prices = window.prices.tolist()
        self._alive = _bits(np.isfinite(value))
        self._later = np.maximum.accumulate(value[::-1])[::-1].tolist()
        self._root: _State = (0,) * len(self._wanted), 0
        self._ends = {self._root: 1}
        self._sources: dict[_State, list[tuple[_State, _Move, int]]] = defaultdict(list)

    def full_states(self, least: float, budget: Budget) -> list[_State] | None:
        levels = defaultdict(list, {0: [self._root]})
        full = []
        while levels:
            for state in levels.pop(min(levels)):
                if budget.spent():
                    return None
                budget.steps += len(self._moves) * (
                    _STEPS_PER_MOVE + len(self._wanted) // _PRODUCTS_PER_STEP
                )
                has_room = False
                for move, after, ends in self._successors(state):
                    has_room = True
                    if self._worth(after[0]) + self._later[_lowest(ends)] < least:
                        continue
                    if (known := self._ends.get(after, 0)) == 0:
                        levels[sum(after[0])].append(after)
                    if ends & ~known:
                        self._ends[after] = known | ends
                        self._sources[after].append((state, move, ends))
                if not has_room and self._worth(state[0]) >= least:
                    full.append(state)
        return full

    def _worth(self, pattern: Pattern) -> float:
        return float(sum(map(operator.mul, pattern, self._prices)))

    def _successors(self, state: _State) -> list[tuple[_Move, _State, int]]:
        window = self._window
        pattern, cuts = state
        ends = self._ends[state]
        after_scrap = -1 << (_lowest(ends) + window.problem.rules.min_cut)
        if window.cuts_left is None:
            ways = [(ends | after_scrap, 0)]
        else:
            shared = window.abuts or state != self._root
            ways = [(ends, cuts + 2 - shared), (after_scrap, cuts + 2)]
            ways = [way for way in ways if way[1] <= window.cuts_left]
        successors = []
        for move in self._moves:
            for starts, taken in ways:
                if reached := (starts & move.starts) << move.stride & self._alive:
                    more = tuple(map(min, map(operator.add, pattern, move.counts), self._wanted))
                    if more != pattern:
                        successors.append((move, (more, taken), reached))
        return successors

    def steps_to(self, state: _State) -> list[Step]:
        """Trace back the steps of a plan that ends in `state`."""
        window = self._window
        placements = []
        end = _lowest(self._ends[state])
        min_cut = window.problem.rules.min_cut
        while state != self._root:
            before, move, _ = next(each for each in self._sources[state] if each[2] >> end & 1)
            x = end - move.stride
            length = move.stride - window.problem.rules.kerf
            placements.append(Step(x, length, move.configuration, move.pieces))
            ends = self._ends[before]
            end = x if ends >> x & 1 else _lowest(ends)
            state = before
            assert end == x or end + min_cut <= x
        return window.with_scrap(placements[::-1], window.length)
