"""Iterative beam search, with large neighbourhood search (LNS) on the most wasteful sheets.

The LNS takes a few sheets out of a plan, and recuts their pieces with a beam search.

Each round gives two threads the same amount of work. One searches the whole job afresh with a wider
beam, and then runs the LNS on what it finds. The other runs the LNS on the best plan so far. Work
is counted, not timed, so the clock decides only where the rounds break off.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from attrs import frozen
from numpy.random import Generator

from cutline.stopping import Budget

from ..encoding.docks import Ints, State
from ..encoding.first_fit import first_fit
from ..encoding.layout import (
    SHAPE,
    SHEET,
    Found,
    Instance,
    kind_areas,
    measure_length,
    replay,
    split,
)
from .beam import Floats, Pass, beam_pass
from .stacks import Stacks, list_stacks

WORK_PER_PIECE = 15_000_000
"""Without a time limit, each thread may do this much work for a piece. A unit is about 5 ns."""
MOST_WORK = 900_000_000
"""Without a time limit, each thread does at most this much work in all."""

_MOST_SHEETS_RECUT = 6
"""One step of the LNS recuts the last sheet and at most this many others."""
_RECUTS_PER_ROUND = 20
"""The beam width of the LNS is chosen so that about this many steps fit into a round."""
_POOL_BYTES = 150_000_000
"""The pools of one pass take about this much memory at most, which limits the beam width."""
_TRAIL_NODES = 10_000_000
"""A pass expands about this many nodes at most, as all of them stay in memory."""
_AREA_EXPONENTS = (1.0, 1.05)
"""A price grows with the piece's area to a power, which each pass draws from this range."""
_NARROW_EXPONENT = 0.15
"""This is added to that power for a beam of width 1, and less for a wider beam."""
_WASTE_FACTORS = (0.4, 1.4)
"""A pass expects the best plan's waste times a factor, which it draws from this range."""
_HALF_WASTE_WIDTH = 30
"""A beam of this width puts half of that waste into the prices, and a wider one more."""
_RECUT_NOISE = 0.01
"""The prices of the LNS get random noise, with a deviation of up to this share."""
_NARROWEST_RECUT = 20
"""The beam of the LNS is at least this wide."""
_WORK_PER_RECUT = 200_000
"""Setting up a step of the LNS counts as this much work, besides the work for its rows."""
_WORK_PER_ROW = 100
"""Each piece and each stack adds this much to that work."""
_RANDOM_ATTEMPTS = 4
"""The LNS draws its sheets this often at most, before it takes the last sheets instead."""
_LIMIT_PARTS = 4
"""A new plan may exceed the best plan's waste by that waste divided by this number."""
_FIRST_WIDTH = 4
"""The first round has a beam of this width."""
_FAST_GROWTH_BELOW = 64
"""A beam that is narrower than this grows by `_FAST_GROWTH`, and any other by `_GROWTH`."""
_FAST_GROWTH = 4
"""A narrow beam grows by this factor from one round to the next."""
_GROWTH = 1.7
"""A wide beam grows by this factor from one round to the next."""
_ROUND_TO_PASS = 1.5
"""A round gets this many times the work of its pass over the whole job. The LNS has the rest."""
_NEARLY_SPENT = 0.95
"""No further round begins once this share of the work is done."""


class _Plan(NamedTuple):
    layout: Ints
    used_length: int


@frozen
class _Search:
    instance: Instance
    start: State
    stacks: Stacks
    areas: Ints
    budget: Budget

    @property
    def least_length(self) -> int:
        """The length that a plan with no waste would use, with the sheets laid end to end."""
        return -(-int(self.areas @ self.start[: len(self.areas)]) // self.instance.sheet_width)

    def prices(self, plan: _Plan, beam_width: int, noise: float, random: Generator) -> Floats:
        """Estimate the material that a piece of each kind uses up. Every pass draws new prices.

        A piece's price is its area plus a share of waste. Large pieces get more, so that they go
        early and the small ones are left to fill the gaps. A narrow beam leans on size more, and is
        allowed less waste.
        """
        quantity = self.start[: len(self.areas)]
        weights = self.areas ** (random.uniform(*_AREA_EXPONENTS) + _NARROW_EXPONENT / beam_width)
        weights *= 1 + noise * random.random() * random.standard_normal(len(weights))
        waste = (plan.used_length / self.least_length - 1) * random.uniform(*_WASTE_FACTORS)
        waste *= beam_width / (beam_width + _HALF_WASTE_WIDTH)
        prices: Floats = weights * (1 + waste) * (self.areas @ quantity) / (weights @ quantity)
        return prices

    def search_whole_job(
        self, best: _Plan, beam_width: int, work: int, random: Generator
    ) -> tuple[_Plan, Pass]:
        """Make one pass over the whole job, and run the LNS for the rest of `work`."""
        # A plan that is a little worse than the best may end up better after the LNS.
        limit = best.used_length + (best.used_length - self.least_length) // _LIMIT_PARTS
        prices = self.prices(best, beam_width, 0.0, random)
        whole = beam_pass(
            self.instance, self.stacks, self.start, prices, beam_width, limit, self.budget.spent
        )
        plan = best if whole.layout is None else _Plan(whole.layout, whole.used_length)
        if not whole.exhaustive:
            plan = self.recut_sheets(plan, beam_width, work - whole.work, random)
        return plan, whole

    def recut_sheets(self, plan: _Plan, round_width: int, work: int, random: Generator) -> _Plan:
        """Run the LNS: recut a few sheets with the last, again and again. Ties are accepted."""
        while work > 0 and plan.used_length > self.least_length and not self.budget.spent():
            sheets = split(plan.layout, SHEET)
            kept, state = self._choose_sheets_to_keep(sheets, random)
            offset = len(kept) * self.instance.sheet_length
            share = len(sheets) / (len(sheets) - len(kept)) / _RECUTS_PER_ROUND
            beam_width = max(
                int(round_width * min(share * 2 ** random.uniform(-1, 1), 1)), _NARROWEST_RECUT
            )
            prices = self.prices(plan, beam_width, _RECUT_NOISE, random)
            limit = plan.used_length - offset
            part = beam_pass(
                self.instance, self.stacks, state, prices, beam_width, limit, self.budget.spent
            )
            if part.layout is not None:
                plan = _Plan(np.concatenate([*kept, part.layout]), offset + part.used_length)
            work -= (
                part.work
                + _WORK_PER_RECUT
                + _WORK_PER_ROW * (len(plan.layout) + len(self.stacks.table))
            )
        return plan

    def _choose_sheets_to_keep(
        self, sheets: list[Ints], random: Generator
    ) -> tuple[list[Ints], State]:
        """Choose the sheets that stay, and give the state after them. Wasteful ones tend to go."""
        *full, last = sheets
        count = min(int(random.integers(1, _MOST_SHEETS_RECUT + 1)), len(full))
        packed = [self.areas[self.instance.kind[sheet[:, SHAPE]]].sum() for sheet in full]
        waste = self.instance.sheet_length * self.instance.sheet_width + 1.0 - np.array(packed)
        for attempt in range(_RANDOM_ATTEMPTS + 1):
            # With a sheet gone, later ones may find no dock. Dropping the last ones always works.
            draw = random.exponential(size=len(full)) / waste
            chosen = set(
                draw.argsort()[:count]
                if attempt < _RANDOM_ATTEMPTS
                else range(len(full) - count, len(full))
            )
            kept = [sheet for number, sheet in enumerate(full) if number not in chosen]
            state = self.start.copy()
            if replay(self.instance, np.concatenate([*kept, last[:0]]), state):
                break
        return kept, state


def search(
    instance: Instance,
    start: State,
    budget: Budget,
    seed: int,
    fourth_cut: bool,
    effort: float = 1.0,
) -> Found:
    """Improve on first fit until the plan is proven optimal, or the work or the time runs out.

    Without a time limit, `effort` is the share of the usual work that it may do.
    """
    layout = first_fit(instance, start)
    best = _Plan(layout, measure_length(instance, layout))
    task = _Search(
        instance, start, list_stacks(instance, start, fourth_cut), kind_areas(instance), budget
    )
    allowed = (
        math.inf if budget.time_limit else effort * min(WORK_PER_PIECE * len(layout), MOST_WORK)
    )
    whole_job_random, recut_random = np.random.default_rng(seed).spawn(2)
    widest = _POOL_BYTES // (10 * len(start) + 1000)
    beam_width = _FIRST_WIDTH
    work = 0
    spent = 0

    with ThreadPoolExecutor(1) as executor:
        while best.used_length > task.least_length and not budget.spent():
            recutting = executor.submit(task.recut_sheets, best, beam_width, work, recut_random)
            fresh, whole = task.search_whole_job(best, beam_width, work, whole_job_random)
            best = min(fresh, recutting.result(), key=lambda plan: plan.used_length)
            if whole.exhaustive:
                return Found(
                    best.layout, task.stacks.complete or best.used_length == task.least_length
                )
            spent += max(work, whole.work)
            budget.share_done = spent / allowed
            if spent >= _NEARLY_SPENT * allowed:
                break
            growth = _FAST_GROWTH if beam_width < _FAST_GROWTH_BELOW else _GROWTH
            growth = min(growth, _TRAIL_NODES / whole.expanded)
            work = int(min(_ROUND_TO_PASS * growth * whole.work, allowed - spent))
            beam_width = max(
                1, min(int(beam_width * work / (_ROUND_TO_PASS * whole.work) + 0.5), widest)
            )
    return Found(best.layout, best.used_length == task.least_length)
