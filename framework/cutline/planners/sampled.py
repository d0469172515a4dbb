"""`sampled`: `exact`, unless samples of the history show that another first cut is better."""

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
"""Cells times terms per decision: the default number of samples stays within this."""
_MOST_SAMPLES, _FEWEST_SAMPLES = 64, 8
_CIRCLE_SEARCHES = 200_000
"""The most searches for a crowded circle that the default samples of one decision may need.

In a dense cluster under a `within` rule one takes up to 7 microseconds, and without this limit a
decision overruns its deadline: see `bench_quality clusters`.
"""
_PROOF = 0.9
"""Standard errors by which a rival must lead, since the best of many is partly lucky."""
_FORESIGHT = 0.7
"""Standard deviations that waiting is charged, since in a sample the plan knows what it waits for.

Both are for pieces as long as the window. With shorter ones samples mislead less, and pay less.
"""
_DOUBT = 2.5
"""More samples are drawn while so many standard errors could change the choice."""
_SWING = 1.2
"""How far unseen stock moves a lead, in longest pieces, times their squared share of the window.

It is measured, and leaves room. A window whose rivals are all further behind is not sampled.
"""
_TRIFLE = 2e-4
"""A lead below this share of the window's worth is not worth more samples."""


@frozen
class Sampled(Exact):
    """`exact`, with its first cut tried against seeded samples of the history."""

    samples: int | None = field(default=None, validator=[positive, optional(le(10_000))])
    """The most per decision. By default 64, or fewer where samples are slow to solve."""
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
        """The rival that clearly beats the opening of `steps` over the samples, if there is one."""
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
        trifle = _TRIFLE * window.rate * window.length
        while futures.count < most:
            futures.draw(min(most - futures.count, max(_FEWEST_SAMPLES, futures.count)))
            mean, spread = futures.mean, futures.spread
            error = spread / futures.count**0.5
            lead = ahead + mean
            lead -= _PROOF * share * error + _FORESIGHT * share**2 * waits * spread
            best = int(lead.argmax())
            hopeless = (lead + _DOUBT * error).max() < trifle
            if hopeless or lead[best] > _DOUBT * error[best]:
                break
        return first_cuts.steps(window, best) if lead[best] > 1e-6 * trifle else None

    def warm_up(self, window: Window) -> None:
        self.plan(window)
        warm_up_search(window)
        if not window.closed:
            Futures(window, 1, np.ones(1, np.int64), 1).draw(1)


def _circle_searches(window: Window, length: int) -> float:
    """For one sample of `length`: its defects, times the lanes in which a circle limits them."""
    rules = window.fits.catalogue.rules
    if rules is None:
        return 0.0
    # A limit of one defect, as for `apart`, is settled by distances alone.
    lanes = np.count_nonzero((rules.criteria.diameter > 0) & (rules.criteria.limit > 1))
    past_defects = sum(len(stock.defects) for stock in window.history)
    past_length = sum(stock.length for stock in window.history)
    return int(lanes) * (len(window.defects) + past_defects * length / max(1, past_length))


def _with_second_look(window: Window, steps: list[Step]) -> list[Step]:
    """A long scrap cut stops one minimum cut short, to choose its end with more in sight."""
    first, min_cut = steps[0], window.problem.rules.min_cut
    short = first.length - min_cut
    if first.configuration is not None or short < min_cut or not worth_a_look(window):
        return steps
    return [Step(0, short), Step(short, min_cut), *steps[1:]]
