"""The schedule of passes: iterative beam search, followed by large neighbourhood search.

Narrow passes with random weights come first, to find good prices. Then each thread makes one pass
that is as wide as the budget allows. The last passes keep a prefix of the best plan, and look for a
better ending.

Two threads work in rounds, and each round ends at a share of the budget. They compare what they
have found only between rounds. So where the budget is work and not time, every run is the same.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from attrs import define, evolve
from numpy.random import Generator

from cutline.stopping import Budget

from .beam import Beam, greatest_beam_width, root
from .chains import Chains
from .guide import SPREAD, WEIGHTS, Floats, Guide, make_guide
from .lines import FAR
from .measures import capacity_to_beat, frames_used, outcome_of, stock_area
from .mixes import StockChoice, StockChooser
from .nodes import SHEET, Records
from .stock import Outcome

WORK_PER_PIECE = 8_000_000
"""Without a time limit, each thread may do this much work for a piece. A unit is about 8 ns."""
MOST_WORK = 600_000_000
"""Without a time limit, each thread does at most this much work in all."""

_FIRST_WASTE = 0.1
"""The waste to expect until there is a plan, as a share of the pieces' area."""
_FIRST_WIDTHS = (1, 8, 64, 512)
"""The first plan comes from the narrowest of these beams that finds one."""
_MOST_WASTE = 0.5
"""No more waste than this is expected, however much the best plan has."""
_PULLS = (0.4, 0.9)
"""The two threads move their weights this far from `WEIGHTS` towards those of the best pass."""
_PRICE_NOISE = 0.1
"""A piece's share of the waste gets noise with this deviation, times the round's `spread`."""
_PRIOR_WEIGHT = 0.3
"""In a pass's forecast of its own cost, the last pass counts as this share of the levels left."""
_SHORTEST_PASS = 0.3
"""A round ends when less than this share of one pass is left, and less than `_MOST_UNUSED`."""
_MOST_UNUSED = 0.01
"""A round leaves at most this share of the budget unused."""
_FEWEST_RECUT = 20
"""A new ending recuts at least this many pieces, or `_LEAST_RECUT_SHARE` if that is fewer."""
_LEAST_RECUT_SHARE = 0.3
"""In a small job, a new ending recuts at least this share of the plan."""
_MOST_RECUT_SHARE = 0.7
"""A new ending recuts at most this share of the plan."""


class _Round(NamedTuple):
    """A round is a stretch of the budget in which both threads make passes of one kind."""

    until: float
    """The round ends at this share of the budget."""
    passes: int
    """Each thread aims at this many passes. It makes more if they end early."""
    spread: float
    """The weights deviate from the best known by this multiple of `SPREAD`."""
    endings: bool = False
    """Whether its passes keep the beginning of the best plan."""


_ROUNDS = (
    *(_Round(0.16 / 2**halvings, 4, 1.0) for halvings in range(7, -1, -1)),
    _Round(0.76, 1, 0.25),
    *(_Round(0.76 + 0.04 * step, 2, 0.7, endings=True) for step in range(1, 7)),
)
"""With one row of stock, 16% of the budget goes to narrow passes and 60% to a wide one.

The rest goes to new endings.
"""
_ROUNDS_WITH_MIXES = (
    *(_Round(0.2 / 2**halvings, 4, 1.0) for halvings in range(5, -1, -1)),
    *(_Round(0.2 + 0.1 * step, 3, 0.5, endings=step % 2 == 1) for step in range(1, 6)),
    *(_Round(0.7 + 0.05 * step, 4, 0.7, endings=True) for step in range(1, 7)),
)
"""With several rows there are more passes, as the choice of sheets matters more than the width."""


class _Best(NamedTuple):
    outcome: Outcome
    path: Records | None
    weights: Floats
    """The guide's weights in the best pass over the whole job."""


_NO_PLAN = _Best(Outcome(0, math.inf, math.inf), None, WEIGHTS)
"""This stands for no plan yet. Only a complete plan beats it."""


@define
class _Worker:
    """A worker is one thread.

    It sets the beam width of its own passes, so that they end on time.
    """

    chains: Chains
    guide: Guide
    budget: Budget
    random: Generator
    effort: float
    """Without a time limit, the share of the usual work that it may do."""
    pull: float
    """It moves its weights this far towards those of the best pass, which may have been lucky."""
    thorough: bool = False
    finished: bool = False
    """Whether a thorough pass has tried every node."""
    work: int = 0
    # The share of the budget that one level takes for each unit of width, when last measured.
    _cost_per_width: float = 1.0
    # The running pass: its start and deadline as shares of the budget, and its beam widths.
    _began: float = 0.0
    _deadline: float = math.inf
    _usual_width: int = 1
    _most_width: int = 1
    _summed_widths: int = 0

    @property
    def used(self) -> float:
        """This share of the budget is used, in time if there is a limit and otherwise in work."""
        if self.budget.time_limit is not None:
            return self.budget.seconds / self.budget.time_limit
        return self.work / self.effort / min(WORK_PER_PIECE * len(self.chains.orders), MOST_WORK)

    def width(self, levels_left: int) -> int:
        width = self._usual_width
        if self._deadline < math.inf:
            # What this pass has cost so far counts for more as it goes on.
            prior = _PRIOR_WEIGHT * levels_left * self._usual_width
            cost = (self.used - self._began + prior * self._cost_per_width) / (
                self._summed_widths + prior
            )
            width = min(
                max(int((self._deadline - self.used) / levels_left / cost), 1), self._most_width
            )
        self._summed_widths += width
        return width

    def spend(self, work: int) -> bool:
        self.work += work
        self.budget.share_done = self.used
        return self._deadline == math.inf or not self.budget.spent()

    def first_plan(self, start: Records) -> _Best:
        """A plan that begins with `start`, whatever the budget.

        If the stock runs out, it is a partial plan. Only odd rules leave no plan at all.
        """
        chains = self.chains
        stock = StockChoice(chains.frames)
        if chains.frames["pile"].any():
            stock = StockChooser(chains, self.random).whole_stock(_FIRST_WASTE, bargains_first=True)
        best = _NO_PLAN
        limited = chains.frames["quantity"].min() < FAR
        if limited and stock_area(chains.frames) < chains.areas.sum() * (1 + 2 * _FIRST_WASTE):
            best = _nothing_cut(chains)
        for width in _FIRST_WIDTHS:
            self._usual_width = self._most_width = width
            best = self._pass(best, start, stock, WEIGHTS, 0.0)
            if best.path is not None:
                return best
            if limited:
                best = _nothing_cut(chains)
        return best

    def run_round(self, this_round: _Round, best: _Best) -> _Best:
        """Make passes until the round ends."""
        chains = self.chains
        chooser = StockChooser(chains, self.random)
        pieces = len(chains.orders)
        share = (this_round.until - self.used) / this_round.passes
        while not (self.finished or _wastes_nothing(chains, best)):
            left = this_round.until - self.used
            if left <= min(_SHORTEST_PASS * share, _MOST_UNUSED) or self.budget.spent():
                break
            start = root(chains)
            if this_round.endings and best.path is not None and not self.thorough:
                start = self._prefix(best.path)
            levels = pieces - (start["lower"] >= 0).sum() - (start["upper"] >= 0).sum()
            self._deadline = self.used + min(share, left)
            fitting = int(min(share, left) / levels / self._cost_per_width)
            self._usual_width = min(max(fitting, 1), greatest_beam_width(chains))
            self._most_width = min(self._usual_width * 3 // 2, greatest_beam_width(chains))
            deviation = this_round.spread * self.random.standard_normal(len(WEIGHTS))
            weights = WEIGHTS + self.pull * (best.weights - WEIGHTS) + deviation * SPREAD
            noise = _PRICE_NOISE * this_round.spread * self.random.standard_normal(pieces)
            complete = None if best.outcome.area_left else best.path
            stock = chooser.draw(complete, start, _waste(chains, best))
            best = self._pass(best, start, stock, weights, noise)
        return best

    def _prefix(self, path: Records) -> Records:
        """Draw a prefix of the best plan, for which a pass is to find a new ending."""
        least = min(_FEWEST_RECUT / len(self.chains.orders), _LEAST_RECUT_SHARE)
        recut = math.exp(self.random.uniform(math.log(least), math.log(_MOST_RECUT_SHARE)))
        start = path[: max(int(len(path) * (1 - recut)), 1)]
        # A plan that began as a layout can be continued only between two sheets.
        if len(self.chains.frames) > 1 or not start[-1]["stripe_most"]:
            return start[: np.flatnonzero(start["opens"] == SHEET)[-1] + 1]
        return start

    def _pass(
        self,
        best: _Best,
        start: Records,
        stock: StockChoice,
        weights: Floats,
        noise: Floats | float,
    ) -> _Best:
        """Make one pass, and return its plan if that beats `best`."""
        chains = self.chains
        evaluation = self.guide.evaluation(_waste(chains, best), weights, noise, stock.bonus)
        self._began = self.used
        self._summed_widths = 0
        thorough = self.thorough and stock.unrestricted
        beam = Beam(chains, evaluation, stock.frames, start, self._most_width)
        found = beam.run(best.outcome, capacity_to_beat(stock.frames, best.outcome), self, thorough)
        whole = len(start) == 1
        if whole and (stock.unrestricted or not found.exhaustive):
            self._cost_per_width = max(self.used - self._began, 1e-12) / self._summed_widths
        if whole and stock.unrestricted:
            self.finished = found.exhaustive and thorough
            self.thorough |= found.exhaustive
        if found.path is None:
            return best
        return _Best(found.outcome, found.path, weights if whole else best.weights)


def _nothing_cut(chains: Chains) -> _Best:
    """Give the empty plan, which any plan with a piece beats."""
    return _Best(Outcome(float(chains.areas.sum()), 0, 0), None, WEIGHTS)


def _waste(chains: Chains, best: _Best) -> float:
    """The waste to expect for each unit of the pieces' area."""
    if best.path is None:
        return _FIRST_WASTE
    cut = float(chains.areas.sum()) - best.outcome.area_left
    return min(frames_used(chains, best.path) / cut - 1, _MOST_WASTE)


def _wastes_nothing(chains: Chains, best: _Best) -> bool:
    """Whether a complete plan on the only frame is as short as the pieces' area allows."""
    if best.path is None or best.outcome.area_left or len(chains.frames) > 1:
        return False
    return bool(frames_used(chains, best.path) - chains.frames["width"][0] < chains.areas.sum())


def search(
    chains: Chains,
    budget: Budget,
    seed: int,
    warm_starts: Sequence[Records] = (),
    effort: float = 1.0,
) -> tuple[Records | None, bool]:
    """Find the path of the best plan, if there is any, and say whether it is proven optimal.

    `warm_starts` are the paths of plans, or of their first sheets, that another search has found.
    Without a time limit, `effort` is the share of the usual work that this one may do.
    """
    randoms = np.random.default_rng(seed).spawn(2)
    one = _Worker(chains, make_guide(chains), budget, randoms[0], effort, pull=_PULLS[0])
    plans = [one.first_plan(root(chains))]
    for path in warm_starts:
        plans.append(_Best(outcome_of(chains, path), path, WEIGHTS))
        if path[-1]["area_left"]:
            plans.append(one.first_plan(path))
    best = min(plans, key=lambda plan: (plan.path is None, plan.outcome))
    other = evolve(one, random=randoms[1], pull=_PULLS[1])
    with ThreadPoolExecutor(1) as executor:
        for this_round in _ROUNDS_WITH_MIXES if chains.frames["pile"].any() else _ROUNDS:
            in_parallel = executor.submit(other.run_round, this_round, best)
            best = min(
                one.run_round(this_round, best),
                in_parallel.result(),
                key=lambda found: found.outcome,
            )
            if _wastes_nothing(chains, best):
                return best.path, True
            if one.finished or other.finished:
                return best.path, chains.complete
    budget.check_clock(margin=math.inf)
    return best.path, False


def compile_kernels(tiny: Chains) -> None:
    """Run every kernel once, so that compiling them is not charged to a time limit."""
    random = np.random.default_rng(0)
    _Worker(tiny, make_guide(tiny), Budget(), random, effort=1, pull=0).first_plan(root(tiny))
