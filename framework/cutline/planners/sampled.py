"""`sampled`: `exact`, unless samples of the history show that another first cut is better.

This is a one-step look-ahead by sample average approximation, also known as hindsight optimisation.
It needs no model of the defects.

    1. `planners/first_cuts.py` lists the other ways to begin the window.
    2. `planners/futures.py` appends stretches of the history, and solves each. A first cut's
       *lead* is its mean worth over these samples, less that of the plan's own first cut.
    3. A sample is solved with foresight, which overrates waiting. So a lead is reduced for its
       standard error and, if the first cut only waits, for its spread too.
    4. Nothing is sampled if all other first cuts are far behind. Otherwise samples are drawn
       only while the choice is in doubt.
"""

import numpy as np
from attrs import field, frozen
from attrs.validators import le, optional

from cutline.engine.plan import Plan, Step
from cutline.engine.window import Window, solution_of
from cutline.model import Floats, Problem
from cutline.model.schema import positive
from cutline.planners.capped import warm_up_search, within_limits
from cutline.planners.exact import Exact
from cutline.planners.first_cuts import first_cuts_in, worth_a_look
from cutline.planners.futures import Futures
from cutline.planners.uncapped import best_steps, follow

_WORK = 6_000_000
"""The default number of samples keeps cells times terms per decision within this limit."""
_MOST_SAMPLES = 64
"""The default number of samples where they are quick to solve."""
_FEWEST_SAMPLES = 8
"""The size of the first batch of samples, and the lowest default."""
_CIRCLE_SEARCHES = 200_000
"""The most searches for a crowded circle that the default samples of one decision may need.

In a dense cluster under a `within` rule one takes up to 7 microseconds, and without this limit a
decision overruns its deadline: see `bench_quality clusters`.
"""
_ERROR_PENALTY = 0.9
"""A lead is reduced by this many standard errors, since the best of many is partly lucky."""
_WAITING_PENALTY = 0.7
"""Waiting costs this many standard deviations, since a sample's plan knows what it waits for.

Both penalties are for pieces as long as the window. They shrink with shorter pieces, where samples
mislead less.
"""
_DOUBT = 2.5
"""More samples are drawn while this many standard errors could change the choice."""
_SWING = 1.2
"""How far unseen stock can move a lead, measured with some room to spare.

The unit is the worth of the longest piece, times the square of its share of the window. If all
other first cuts are further behind than that, the window is not sampled.
"""
_NEGLIGIBLE = 2e-4
"""A lead below this share of the window's worth is not worth more samples."""


@frozen
class Sampled(Exact):
    """`exact`, with its first cut tried against seeded samples of the history."""

    samples: int | None = field(default=None, validator=[positive, optional(le(10_000))])
    """The most samples per decision. By default it is 64, or fewer where they are slow."""
    continuation: float = field(default=1.0, validator=positive)
    """The length of each sample, in look-aheads."""

    def refusal(self, problem: Problem) -> str | None:
        if problem.searched and problem.rules.continuous:
            return "it must score unseen stock, and this adapter scores only its own windows"
        return None

    def plan(self, window: Window) -> Plan:
        if window.closed or not window.prices.any():
            return super().plan(window)
        solution = solution_of(window)
        steps = best_steps(window)
        if not within_limits(window, steps):
            # Samples know nothing of what runs out, so here they are no guide.
            return self._within_limits(window, steps)
        if opening := self._better_opening(window, steps, solution.value):
            other = follow(
                window, window.prices, solution.gains, solution.value, solution.stop, opening
            )
            steps = other if within_limits(window, other) else steps
        return Plan(_with_second_look(window, steps))

    def _better_opening(
        self, window: Window, steps: list[Step], value: Floats
    ) -> list[Step] | None:
        """The first cut that clearly beats that of `steps` over the samples, if there is one."""
        length = round(self.continuation * (window.problem.rules.look_ahead or 0))
        affordable = _WORK // ((window.length + length) * window.fits.catalogue.terms)
        most = self.samples or min(_MOST_SAMPLES, max(_FEWEST_SAMPLES, affordable))
        if self.samples is None and (searches := _circle_searches(window, length)):
            most = min(most, int(_CIRCLE_SEARCHES / searches))
            if most < _FEWEST_SAMPLES:
                return None
        own = steps[: 1 + (steps[0].configuration is None)]
        first_cuts = first_cuts_in(window)
        share = window.fits.catalogue.longest / window.length
        behind = (value[0] - first_cuts.gains - value[first_cuts.ends])[
            first_cuts.ends != window.end(own)
        ]
        swing = _SWING * share**2 * window.rate * window.fits.catalogue.longest
        # Close to the stock's end, the end rule can be off by a whole piece.
        ends_soon = window.beyond is not None and window.beyond <= length
        if not len(first_cuts.ends) or (not ends_soon and (behind > swing).all()):
            return None
        futures = Futures(window, length, first_cuts.ends, window.end(own))
        ahead = first_cuts.gains - window.gain(own)
        waits = first_cuts.waiting * (
            first_cuts.ends < (np.inf if window.gain(own) else window.end(own))
        )
        negligible = _NEGLIGIBLE * window.rate * window.length
        while futures.count < most:
            futures.draw(min(most - futures.count, max(_FEWEST_SAMPLES, futures.count)))
            mean = futures.mean
            spread = futures.spread
            error = spread / futures.count**0.5
            lead = ahead + mean
            lead -= _ERROR_PENALTY * share * error + _WAITING_PENALTY * share**2 * waits * spread
            best = int(lead.argmax())
            hopeless = (lead + _DOUBT * error).max() < negligible
            if hopeless or lead[best] > _DOUBT * error[best]:
                break
        return first_cuts.steps(window, best) if lead[best] > 1e-6 * negligible else None

    def warm_up(self, window: Window) -> None:
        self.plan(window)
        warm_up_search(window)
        if not window.closed:
            Futures(window, 1, np.ones(1, np.int64), 1).draw(1)


def _circle_searches(window: Window, length: int) -> float:
    """Estimate the searches for a crowded circle in one sample of `length`.

    That is its defects, times the lanes in which a circle limits them.
    """
    rules = window.fits.catalogue.rules
    if rules is None:
        return 0.0
    # A limit of one defect, as for `apart`, is settled by distances alone.
    lanes = np.count_nonzero((rules.criteria.diameter > 0) & (rules.criteria.limit > 1))
    past_defects = sum(len(stock.defects) for stock in window.history)
    past_length = sum(stock.length for stock in window.history)
    return int(lanes) * (len(window.defects) + past_defects * length / max(1, past_length))


def _with_second_look(window: Window, steps: list[Step]) -> list[Step]:
    """Split a long first scrap cut, so that its end is chosen with more stock in sight."""
    first = steps[0]
    min_cut = window.problem.rules.min_cut
    short = first.length - min_cut
    if first.configuration is not None or short < min_cut or not worth_a_look(window):
        return steps
    return [Step(0, short), Step(short, min_cut), *steps[1:]]
