"""The rest of a bill in whole patterns, where the boards or rolls to come should be flawless.

A *bill* is the list of pieces to cut, and a *pattern* is the pieces cut from one stock. The linear
programme may use a third of a pattern, and that can cost a stock at the end. Without defects the
future is known, so the integer programme of `bills/` plans it exactly.

Its schedule is a list of *turns*. Each has the last stock number for it, a stock length, a pattern
and how often to cut it. They are followed while the stocks and the bill stay as they assumed.
"""

import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from cutline.bills.cutter import Cutter
from cutline.bills.finish import Schedule, schedule
from cutline.bills.model import LAST
from cutline.bills.ranks import Ranks
from cutline.bills.upcoming import AS_SEEN, UpcomingStocks
from cutline.engine.quote import Quote
from cutline.engine.scene import Scene
from cutline.model import UNLIMITED, Ints
from cutline.planners.exact import Exact
from cutline.stopping import Budget

METHOD = "whole-patterns"

_STEPS = 300_000
"""The work of one search for the patterns, in steps of about a microsecond."""
_TIME_SHARE = 0.35
"""The search stops after this share of the time left. The loop allows pricing half of that time."""
_FEW_FLAWED = 0.25
"""If at most this share of the stocks had a defect, the last ones are planned as if flawless."""
_LAST_STOCKS = 12
"""The number of stocks that count as the last ones for `_FEW_FLAWED`."""
_SEARCH_AGAIN = 0.25
"""Patterns that are not proven best are sought anew after this share of their stocks."""
_PAUSE = 8
"""If no patterns were found, this many stocks pass before the next search."""
_TOO_LONG = 0.02
"""Patterns are not followed if they exceed the lower bound by over this share plus one stock."""


class Followed(NamedTuple):
    """The quote for this stock, or None if there are no patterns to follow; and the memory."""

    quote: Quote | None
    memory: Any
    time_limited: bool = False


def can_serve(scene: Scene) -> bool:
    """Whether whole patterns can be planned for this job. With a filler, the supply must end."""
    problem = scene.problem
    if problem.rules.continuous or problem.searched or problem.stackers or problem.any_lengths:
        return False
    return scene.coming is not None or not (scene.wanted > UNLIMITED // 2).any()


def warm_up(scene: Scene) -> None:
    Exact().warm_up(Cutter(scene).window)


def follow(scene: Scene, memory: Any, stocks_left: float, effort: float) -> Followed:
    """Quote this stock from the remembered patterns, after searching for new ones if that is due.

    `stocks_left` is the number of stocks that the linear programme last expected to need, or 0.
    """
    upcoming = UpcomingStocks(scene)
    if upcoming.flawed > _FEW_FLAWED:
        return Followed(None, None)
    scene, ranks = _ranked(scene, upcoming)
    if not len(ranks.rank) or (upcoming.flawed and not _can_risk_defects(ranks, stocks_left)):
        return Followed(None, None)
    plan, again = (memory["turns"], memory["again"]) if memory else (None, 0)
    if plan and plan["assumes"] != [
        _terms(scene, scene.wanted),
        upcoming.plain and upcoming.length,
    ]:
        plan = None
        again = 0
    seconds = _TIME_SHARE * scene.time_left()
    budget = Budget(seconds if math.isfinite(seconds) else None)
    if again is not None and scene.number >= again:
        with budget.portion(1, effort * _STEPS) as part:
            plan, again = _better(scene, schedule(scene, ranks, upcoming, part), plan)
    if not plan:
        return Followed(None, {"turns": None, "again": again}, budget.hurried)
    quote = _followed(scene, ranks, upcoming, plan)
    prices = quote.prices * (scene.worth.max() or 1.0) / (ranks.worth.max() or 1.0)
    kept = {"turns": quote.memory, "again": again}
    return Followed(attrs.evolve(quote, prices=prices, method=METHOD), kept, budget.hurried)


def _ranked(scene: Scene, upcoming: UpcomingStocks) -> tuple[Scene, Ranks]:
    """The scene without the products that are too long for any stock, and its ranked needs."""
    assert scene.catalogue is not None
    problem = scene.problem
    menu = scene.catalogue.menu
    if scene.coming is not None:
        room = int(scene.coming.max(initial=upcoming.length)) - 2 * problem.rules.trim
        fitting = menu.family_pieces.starts[np.searchsorted(menu.family_length, room, "right")]
        fits = np.isin(
            np.arange(len(scene.wanted)), menu.product[menu.family_pieces.items[:fitting]]
        )
        scene = attrs.evolve(scene, wanted=scene.wanted * fits)
    dated = np.flatnonzero(np.isfinite(scene.orders.dues)).tolist()
    stages = {index: upcoming.stage_of(scene.orders.dues[index]) for index in dated}
    dues = {index: stage for index, stage in stages.items() if stage < upcoming.count - 1}
    return scene, Ranks.of(scene, dues, problem.width * float(upcoming.lengths(64).mean()))


def _can_risk_defects(ranks: Ranks, stocks_left: float) -> bool:
    """Whether to plan the last few stocks as if flawless. A defect then costs only more stock.

    With fillers or due points the stock is all allotted, so a defect could make an order late.
    """
    timed = ranks.fillers.any() or (ranks.needs.stage < LAST).any()
    return not timed and max(ranks.net, stocks_left) <= _LAST_STOCKS


def _terms(scene: Scene, wanted: Ints) -> dict[str, list[Any]]:
    """All that a schedule rests on, for each product that is wanted."""
    return {
        p.name: [None if p.target is None else count, p.priority, p.due, p.value]
        for p, count in zip(scene.problem.products, wanted.tolist(), strict=True)
        if count
    }


def _better(scene: Scene, found: Schedule | None, old: Any) -> tuple[Any, int | None]:
    """The schedule to follow, and the number of the stock at which to seek another."""
    if found is None:
        return old, scene.number + _PAUSE
    _, stocks, fewest, proven = found.finish
    again = None if proven else scene.number + math.ceil(_SEARCH_AGAIN * stocks)
    last = scene.number + stocks - 1
    if old and not proven and old["last"] <= last:
        return old, again
    if stocks > (1 + _TOO_LONG) * fewest + 1:
        return None, again
    names = [product.name for product in scene.problem.products]
    turns = [
        [
            min(last, scene.number + turn.stage),
            turn.length,
            {name: count for name, count in zip(names, turn.pattern, strict=True) if count},
            turn.times,
        ]
        for turn in found.turns
    ]
    return {"turns": turns, "last": last}, again


def _followed(scene: Scene, ranks: Ranks, upcoming: UpcomingStocks, plan: Any) -> Quote:
    """Ask for the first pattern that is meant for such a stock, and for fillers beside it."""
    names = [product.name for product in scene.problem.products]
    own = upcoming.length if upcoming.plain else AS_SEEN
    turns = []
    asked = None
    for until, length, counts, times in plan["turns"]:
        if asked is None and length == own and until >= scene.number:
            asked = np.array([counts.get(name, 0) for name in names])
            times = times - 1
        if times:
            turns.append([until, length, counts, times])
    prices = ranks.ahead_of_fillers(scene.length * scene.problem.width)
    if asked is None and not ranks.fillers.any():
        # The schedule can do without this stock, which will pass all the same.
        asked = np.array(upcoming.cutter(AS_SEEN).best(prices, scene.wanted, 1_000, Budget())[0])
    asked = np.minimum(0 if asked is None else asked, scene.wanted) * ~ranks.fillers
    left = scene.wanted - asked
    following = int(upcoming.coming[0]) if len(upcoming.coming) else None
    return Quote(
        prices,
        {"assumes": [_terms(scene, left), following], "turns": turns, "last": plan["last"]},
        most=np.where(ranks.fillers, scene.wanted, asked),
        completions=_completions(scene, upcoming, turns, left),
    )


def _completions(scene: Scene, upcoming: UpcomingStocks, turns: list[Any], left: Ints) -> Any:
    """By product, the cells after which the turns have made what is `left` after this stock."""
    names = [product.name for product in scene.problem.products]
    place = 0
    stocks = np.where(left == 0, 0, -1)
    for until, _, counts, times in turns:
        pattern = np.array([counts.get(name, 0) for name in names])
        done = (stocks < 0) & (times * pattern >= left)
        stocks[done] = np.minimum(place - (-left[done] // pattern[done]), until - scene.number)
        place = place + times
        left = left - times * pattern
    ends = upcoming.lengths(1 + max(0, stocks.max())).cumsum() - scene.x
    return np.where(stocks < 0, np.inf, ends[stocks.clip(0, len(ends) - 1)])
