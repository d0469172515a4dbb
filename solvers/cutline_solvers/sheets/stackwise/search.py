"""Iterative beam search, with large neighbourhood search on the most wasteful sheets.

Each round gives two threads the same amount of work. One searches the whole job afresh with a wider
beam and polishes what it finds; the other polishes the best plan so far. Work is counted, not
timed, so the clock decides only where the rounds break off.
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

# With no time limit: the work for each thread. A unit takes about 5 ns.
WORK_PER_PIECE = 15_000_000
MOST_WORK = 900_000_000

_MOST_SHEETS_RECUT = 6
_RECUTS_PER_ROUND = 20
_POOL_BYTES = 150_000_000
_TRAIL_NODES = 10_000_000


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

    def prices(self, plan: _Plan, width: int, noise: float, random: Generator) -> Floats:
        """A guess at the glass that each kind uses up; every pass makes another.

        A piece's price is its area plus a share of waste. Large pieces get more, so that they go
        early and the small ones are left to fill the gaps. A narrow beam leans on size more, and
        is allowed less waste.
        """
        quantity = self.start[: len(self.areas)]
        weights = self.areas ** (random.uniform(1.0, 1.05) + 0.15 / width)
        weights *= 1 + noise * random.random() * random.standard_normal(len(weights))
        waste = (plan.used_length / self.least_length - 1) * random.uniform(0.4, 1.4)
        waste *= width / (width + 30)
        prices: Floats = weights * (1 + waste) * (self.areas @ quantity) / (weights @ quantity)
        return prices

    def explore(self, best: _Plan, width: int, work: int, random: Generator) -> tuple[_Plan, Pass]:
        """A pass over the whole job, and polish for the rest of `work`."""
        # A plan that is a little worse than the best may polish better.
        limit = best.used_length + (best.used_length - self.least_length) // 4
        prices = self.prices(best, width, 0.0, random)
        whole = beam_pass(
            self.instance, self.stacks, self.start, prices, width, limit, self.budget.spent
        )
        plan = best if whole.layout is None else _Plan(whole.layout, whole.used_length)
        if not whole.exhaustive:
            plan = self.polish(plan, width, work - whole.work, random)
        return plan, whole

    def polish(self, plan: _Plan, whole_width: int, work: int, random: Generator) -> _Plan:
        """Recut a few sheets together with the last, again and again. Ties are accepted."""
        while work > 0 and plan.used_length > self.least_length and not self.budget.spent():
            sheets = split(plan.layout, SHEET)
            kept, state = self._keep(sheets, random)
            offset = len(kept) * self.instance.sheet_length
            share = len(sheets) / (len(sheets) - len(kept)) / _RECUTS_PER_ROUND
            width = max(int(whole_width * min(share * 2 ** random.uniform(-1, 1), 1)), 20)
            prices = self.prices(plan, width, 0.01, random)
            limit = plan.used_length - offset
            part = beam_pass(
                self.instance, self.stacks, state, prices, width, limit, self.budget.spent
            )
            if part.layout is not None:
                plan = _Plan(np.concatenate([*kept, part.layout]), offset + part.used_length)
            work -= part.work + 200_000 + 100 * (len(plan.layout) + len(self.stacks.table))
        return plan

    def _keep(self, sheets: list[Ints], random: Generator) -> tuple[list[Ints], State]:
        """The sheets that stay, and the state after them. Wasteful ones are likelier to go."""
        *full, last = sheets
        count = min(int(random.integers(1, _MOST_SHEETS_RECUT + 1)), len(full))
        packed = [self.areas[self.instance.kind[sheet[:, SHAPE]]].sum() for sheet in full]
        waste = self.instance.sheet_length * self.instance.sheet_width + 1.0 - np.array(packed)
        for attempt in range(5):
            # With a sheet gone, later ones may find no dock. Dropping the last ones always works.
            draw = random.exponential(size=len(full)) / waste
            going = set(
                draw.argsort()[:count] if attempt < 4 else range(len(full) - count, len(full))
            )
            kept = [sheet for number, sheet in enumerate(full) if number not in going]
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
    explorer, polisher = np.random.default_rng(seed).spawn(2)
    widest = _POOL_BYTES // (10 * len(start) + 1000)
    width = 4
    work = 0
    spent = 0

    with ThreadPoolExecutor(1) as executor:
        while best.used_length > task.least_length and not budget.spent():
            polishing = executor.submit(task.polish, best, width, work, polisher)
            fresh, whole = task.explore(best, width, work, explorer)
            best = min(fresh, polishing.result(), key=lambda plan: plan.used_length)
            if whole.exhaustive:
                return Found(
                    best.layout, task.stacks.complete or best.used_length == task.least_length
                )
            spent += max(work, whole.work)
            budget.share_done = spent / allowed
            if spent >= 0.95 * allowed:
                break
            growth = min(4 if width < 64 else 1.7, _TRAIL_NODES / whole.expanded)
            work = int(min(1.5 * growth * whole.work, allowed - spent))
            width = max(1, min(int(width * work / (1.5 * whole.work) + 0.5), widest))
    return Found(best.layout, best.used_length == task.least_length)
