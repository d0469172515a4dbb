"""The schedule of passes: narrow ones to find good prices, one wide one, then new endings.

Two threads work in rounds, and each round ends at a share of the budget. They pool what they have
found only between rounds. So where the budget is work and not time, every run is the same.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from attrs import define, evolve
from numpy.random import Generator

from cutline.stopping import Budget

from .beam import Beam, root, widest
from .chains import Chains
from .guide import SPREAD, WEIGHTS, Floats, Guide, make_guide
from .lines import FAR
from .measures import capacity_to_beat, frames_used, outcome_of, stock_area
from .mixes import Mixer, Offer
from .nodes import SHEET, Records
from .stock import Outcome

# With no time limit: the work for each thread. A unit takes about 8 ns.
WORK_PER_PIECE = 8_000_000
MOST_WORK = 600_000_000

_FIRST_WASTE = 0.1
"""The waste to expect until there is a plan, as a share of the pieces' area."""
_FIRST_WIDTHS = (1, 8, 64, 512)
"""The first plan comes from the narrowest of these beams that finds one."""


class _Round(NamedTuple):
    until: float
    """The share of the budget at which it ends."""
    passes: int
    """How many each thread aims at. It makes more if they end early."""
    variety: float
    """How far the weights stray from the best known, in spreads."""
    endings: bool = False
    """Whether its passes keep the beginning of the best plan."""


_ROUNDS = (
    *(_Round(0.16 / 2**halvings, 4, 1.0) for halvings in range(7, -1, -1)),
    _Round(0.76, 1, 0.25),
    *(_Round(0.76 + 0.04 * step, 2, 0.7, endings=True) for step in range(1, 7)),
)
# With several sizes, the choice of sheets matters more than the width of the beam.
_ROUNDS_WITH_MIXES = (
    *(_Round(0.2 / 2**halvings, 4, 1.0) for halvings in range(5, -1, -1)),
    *(_Round(0.2 + 0.1 * step, 3, 0.5, endings=step % 2 == 1) for step in range(1, 6)),
    *(_Round(0.7 + 0.05 * step, 4, 0.7, endings=True) for step in range(1, 7)),
)


class _Best(NamedTuple):
    outcome: Outcome
    path: Records | None
    weights: Floats
    """The guide's weights in the best pass over the whole job."""


_NO_PLAN = _Best(Outcome(0, math.inf, math.inf), None, WEIGHTS)
"""Only a complete plan beats this."""


@define
class _Worker:
    """One thread. It is the `WidthControl` of its own passes, which it steers to end on time."""

    chains: Chains
    guide: Guide
    budget: Budget
    random: Generator
    effort: float
    """Without a time limit, the share of the usual work that it may do."""
    trust: float
    """How far it follows the weights of the best pass, which may have been lucky."""
    thorough: bool = False
    finished: bool = False
    """Whether a thorough pass has tried every node."""
    work: int = 0
    # The share of the budget that one level takes for each unit of width, when last measured.
    _cost: float = 1.0
    # The running pass: when it began and is due, its usual width, and its widths so far.
    _began: float = 0.0
    _due: float = math.inf
    _usual: int = 1
    _most: int = 1
    _widths: int = 0

    @property
    def used(self) -> float:
        if self.budget.time_limit is not None:
            return self.budget.seconds / self.budget.time_limit
        return self.work / self.effort / min(WORK_PER_PIECE * len(self.chains.orders), MOST_WORK)

    def width(self, levels_left: int) -> int:
        width = self._usual
        if self._due < math.inf:
            # What this pass has cost so far counts for more as it goes on.
            prior = 0.3 * levels_left * self._usual
            cost = (self.used - self._began + prior * self._cost) / (self._widths + prior)
            width = min(max(int((self._due - self.used) / levels_left / cost), 1), self._most)
        self._widths += width
        return width

    def spend(self, work: int) -> bool:
        self.work += work
        self.budget.share_done = self.used
        return self._due == math.inf or not self.budget.spent()

    def first_plan(self, start: Records) -> _Best:
        """A plan that begins with `start`, whatever the budget.

        If the stock runs out, it is a partial plan. Only odd rules leave no plan at all.
        """
        chains = self.chains
        offer = Offer(chains.frames)
        if chains.frames["pile"].any():
            offer = Mixer(chains, self.random).whole_stock(_FIRST_WASTE, bargains_first=True)
        best = _NO_PLAN
        limited = chains.frames["quantity"].min() < FAR
        if limited and stock_area(chains.frames) < chains.areas.sum() * (1 + 2 * _FIRST_WASTE):
            best = _nothing_cut(chains)
        for width in _FIRST_WIDTHS:
            self._usual = self._most = width
            best = self._pass(best, start, offer, WEIGHTS, 0.0)
            if best.path is not None:
                return best
            if limited:
                best = _nothing_cut(chains)
        return best

    def play(self, turn: _Round, best: _Best) -> _Best:
        """Make passes until the round ends."""
        chains = self.chains
        mixer = Mixer(chains, self.random)
        pieces = len(chains.orders)
        share = (turn.until - self.used) / turn.passes
        while not (self.finished or _wastes_nothing(chains, best)):
            left = turn.until - self.used
            if left <= min(0.3 * share, 0.01) or self.budget.spent():
                break
            start = root(chains)
            if turn.endings and best.path is not None and not self.thorough:
                start = self._beginning(best.path)
            levels = pieces - (start["lower"] >= 0).sum() - (start["upper"] >= 0).sum()
            self._due = self.used + min(share, left)
            fitting = int(min(share, left) / levels / self._cost)
            self._usual = min(max(fitting, 1), widest(chains))
            self._most = min(self._usual * 3 // 2, widest(chains))
            stray = turn.variety * self.random.standard_normal(len(WEIGHTS))
            weights = WEIGHTS + self.trust * (best.weights - WEIGHTS) + stray * SPREAD
            noise = 0.1 * turn.variety * self.random.standard_normal(pieces)
            complete = None if best.outcome.area_left else best.path
            offer = mixer.draw(complete, start, _waste(chains, best))
            best = self._pass(best, start, offer, weights, noise)
        return best

    def _beginning(self, path: Records) -> Records:
        """A random beginning of the best plan, for which a pass is to find a new ending."""
        least = min(20 / len(self.chains.orders), 0.3)
        recut = math.exp(self.random.uniform(math.log(least), math.log(0.7)))
        start = path[: max(int(len(path) * (1 - recut)), 1)]
        # A plan that began as a layout can be continued only between two sheets.
        if len(self.chains.frames) > 1 or not start[-1]["stripe_most"]:
            return start[: np.flatnonzero(start["opens"] == SHEET)[-1] + 1]
        return start

    def _pass(
        self, best: _Best, start: Records, offer: Offer, weights: Floats, noise: Floats | float
    ) -> _Best:
        chains = self.chains
        estimates = self.guide.estimates(_waste(chains, best), weights, noise, offer.bonus)
        self._began = self.used
        self._widths = 0
        thorough = self.thorough and offer.unrestricted
        beam = Beam(chains, estimates, offer.frames, start, self._most)
        found = beam.run(best.outcome, capacity_to_beat(offer.frames, best.outcome), self, thorough)
        whole = len(start) == 1
        if whole and (offer.unrestricted or not found.exhaustive):
            self._cost = max(self.used - self._began, 1e-12) / self._widths
        if whole and offer.unrestricted:
            self.finished = found.exhaustive and thorough
            self.thorough |= found.exhaustive
        if found.path is None:
            return best
        return _Best(found.outcome, found.path, weights if whole else best.weights)


def _nothing_cut(chains: Chains) -> _Best:
    """Any plan with a piece beats this."""
    return _Best(Outcome(float(chains.areas.sum()), 0, 0), None, WEIGHTS)


def _waste(chains: Chains, best: _Best) -> float:
    """The waste to expect for each unit of the pieces' area."""
    if best.path is None:
        return _FIRST_WASTE
    cut = float(chains.areas.sum()) - best.outcome.area_left
    return min(frames_used(chains, best.path) / cut - 1, 0.5)


def _wastes_nothing(chains: Chains, best: _Best) -> bool:
    """Whether a complete plan on the only frame is as short as the pieces' area allows."""
    if best.path is None or best.outcome.area_left or len(chains.frames) > 1:
        return False
    return bool(frames_used(chains, best.path) - chains.frames["width"][0] < chains.areas.sum())


def search(
    chains: Chains, budget: Budget, seed: int, seeds: Sequence[Records] = (), effort: float = 1.0
) -> tuple[Records | None, bool]:
    """The path of the best plan found, if any, and whether no plan is better.

    `seeds` are the paths of plans, or of their first sheets, that another search has found.
    Without a time limit, `effort` is the share of the usual work that this one may do.
    """
    randoms = np.random.default_rng(seed).spawn(2)
    one = _Worker(chains, make_guide(chains), budget, randoms[0], effort, trust=0.4)
    plans = [one.first_plan(root(chains))]
    for path in seeds:
        plans.append(_Best(outcome_of(chains, path), path, WEIGHTS))
        if path[-1]["area_left"]:
            plans.append(one.first_plan(path))
    best = min(plans, key=lambda plan: (plan.path is None, plan.outcome))
    other = evolve(one, random=randoms[1], trust=0.9)
    with ThreadPoolExecutor(1) as executor:
        for turn in _ROUNDS_WITH_MIXES if chains.frames["pile"].any() else _ROUNDS:
            beside = executor.submit(other.play, turn, best)
            best = min(one.play(turn, best), beside.result(), key=lambda found: found.outcome)
            if _wastes_nothing(chains, best):
                return best.path, True
            if one.finished or other.finished:
                return best.path, chains.complete
    budget.check_clock(margin=math.inf)
    return best.path, False


def compile_kernels(tiny: Chains) -> None:
    """Run every kernel once, so that compiling them is not charged to a time limit."""
    random = np.random.default_rng(0)
    _Worker(tiny, make_guide(tiny), Budget(), random, effort=1, trust=0).first_plan(root(tiny))
