"""The end of a bill in whole numbers, on stocks that come in a fixed order.

The stocks to come are taken to be as they are announced. The goals are lexicographic: first the
least shortfall by rank, then the most worth with fillers, or else the earliest end.
"""

from collections.abc import Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cutline.bills.cutter import Pattern
from cutline.bills.model import ROUNDING, Choice, Kind, Programme, below
from cutline.bills.ranks import Ranks
from cutline.bills.search import Search, greedy, least_short
from cutline.bills.upcoming import UpcomingStocks
from cutline.engine.scene import Scene
from cutline.model import Ints
from cutline.stopping import Budget

_MOST_KINDS = 40
"""With more kinds of stock than this, no schedule is made."""
_ROOM = 1.5
"""The first attempt looks at this multiple of the bill's net length."""


class Finish(NamedTuple):
    """A choice that finishes the bill within the first `stocks` stocks.

    No choice needs fewer than `fewest`. `proven` says that no choice is better.
    """

    choice: Choice
    stocks: int
    fewest: int
    proven: bool


class Turn(NamedTuple):
    """`times` stocks of `length`, at places up to `stage`, are each cut to `pattern`."""

    stage: int
    length: int
    pattern: Pattern
    times: int


class Schedule(NamedTuple):
    """The turns of a finish, in the order in which to cut them."""

    turns: list[Turn]
    finish: Finish


def schedule(
    scene: Scene, ranks: Ranks, upcoming: UpcomingStocks, budget: Budget
) -> Schedule | None:
    """Plan the rest of the bill, taking the stocks to come as flawless.

    Returns None where their lengths are too varied, or the budget is too small.
    """
    fillers = bool(ranks.fillers.any())
    prices = ranks.plain_prices()
    net = ranks.net * ranks.unit / scene.problem.width * (1 - ROUNDING)
    stocks = (
        upcoming.count if fillers else min(upcoming.count, upcoming.enough_for(_ROOM * net) + 2)
    )
    while True:
        places = upcoming.places(ranks.needs.stage, stocks)
        if len(places) > _MOST_KINDS:
            return None
        kinds = [Kind(upcoming.cutter(n), len(own), 0, stage) for (stage, n), own in places.items()]
        programme = ranks.programme(kinds)
        choice = greedy(programme, prices, budget)
        if budget.spent():
            return None
        if stocks == upcoming.count or not programme.after(choice).wanted.any():
            break
        stocks = min(upcoming.count, 2 * stocks)
    found = finish(
        programme, ranks, list(places.values()), choice, upcoming.enough_for(net), budget
    )
    keys = list(places)
    ordered = prices * ~ranks.fillers
    turns = [Turn(*keys[c.kind], c.pattern, times) for c, times in found.choice.items()]
    turns.sort(key=lambda each: (each.stage, -float(ordered @ each.pattern)))
    return Schedule(turns, found)


def finish(
    programme: Programme,
    ranks: Ranks,
    places: Sequence[Ints],
    choice: Choice,
    fewest: int,
    budget: Budget,
) -> Finish:
    """Improve `choice` by the goals of this module.

    `places` says where each kind's stocks come, and `fewest` are known to be needed for the bill.
    """
    fillers = bool(ranks.fillers.any())
    ranked = least_short(programme, ranks.goals(lowest=int(fillers)), choice, budget)
    choice = ranked.choice
    programme = ranked.programme
    if not fillers:
        fewest = 1 if programme.after(choice).wanted.any() else fewest
        found = _earliest(programme, places, choice, fewest, budget)
        return found._replace(proven=found.proven and ranked.proven)
    programme = attrs.evolve(programme, penalty=ranks.weights * (ranks.rank == 0))
    best = Search(programme, choice, budget).run()
    stocks = sum(map(len, places))
    choice = choice if best.choice is None else best.choice
    proven = ranked.proven and not below(best.bound, programme.value(choice))
    return Finish(choice, stocks, stocks, proven)


def _earliest(
    programme: Programme, places: Sequence[Ints], choice: Choice, fewest: int, budget: Budget
) -> Finish:
    """Find the choice that ends soonest, by bisection on the number of stocks."""

    def span(choice: Choice) -> int:
        left = (int(kind.count) for kind in programme.after(choice).kinds)
        used = ((own, len(own) - spare) for own, spare in zip(places, left, strict=True))
        return max((int(own[count - 1]) + 1 for own, count in used if count), default=0)

    longest = max(1, *(kind.cutter.window.length for kind in programme.kinds))
    costed = programme.charging([k.cutter.window.length / longest for k in programme.kinds])
    stocks = span(choice)
    low = fewest
    while low < stocks and not budget.spent():
        trial = (low + stocks) // 2
        counts = [int(np.searchsorted(own, trial)) for own in places]
        kinds = [attrs.evolve(k, count=n) for k, n in zip(costed.kinds, counts, strict=True)]
        everything = sum(kind.count * kind.cost for kind in kinds)
        with budget.portion(1 if trial == stocks - 1 else 0.5) as part:
            found = Search(attrs.evolve(costed, kinds=kinds), None, part, everything).run()
        if found.choice is not None:
            choice = found.choice
            stocks = span(choice)
        else:
            low = trial + 1
            fewest = low if below(everything, found.bound) else fewest
    return Finish(choice, stocks, min(fewest, stocks), fewest >= stocks)
