"""Every plan that the cut-behind-fault rule allows, by code that the planners do not share."""

import functools
from typing import NamedTuple

from tests.support import end_worth, is_sound


class Spot(NamedTuple):
    x: int
    cuts: int | None
    abuts: bool


def start(window):
    return Spot(0, window.cuts_left, window.abuts)


def moves(window, spot):
    """The (next spot, products made) of each move. Quantities are not limited."""
    rules, x = window.problem.rules, spot.x
    behind = [d[0] + d[2] for d in window.defects.tolist() if d[0] + d[2] > x]
    end = max(min(behind, default=window.length), x + rules.min_cut)
    end = min(end, window.length) if window.closed else end
    if x < end <= window.length:
        yield Spot(end, spot.cuts, False), []
    cuts = None if spot.cuts is None else spot.cuts - (1 if spot.abuts else 2)
    for length in {each.length for each in window.problem.configurations}:
        if x + length > window.length:
            continue
        own = [each for each in window.problem.configurations if each.length == length]
        yields = [made for each in own if (made := _made(window, each, x))]
        if yields and (cuts is None or cuts >= 0):
            yield from ((Spot(x + length + rules.kerf, cuts, True), made) for made in yields)
        else:
            yield Spot(min(x + length + rules.kerf, window.length), spot.cuts, False), []


def _made(window, configuration, x):
    sound = (
        [p.product for p in slot if window.prices[p.product] and is_sound(p, x, window.defects)]
        for slot in configuration.slots
    )
    return [max(products, key=lambda p: window.prices[p]) for products in sound if products]


def best_worth(window):
    @functools.cache
    def best(spot):
        onward = (window.prices[made].sum() + best(to) for to, made in moves(window, spot))
        return max([end_worth(window, spot.x), *onward])

    return best(start(window))


def best_sequence(window, depth, merit):
    """The highest `merit(products made, end)` over all sequences of `depth` moves."""
    horizon = window.length if window.closed else window.first_stop

    def best(spot, depth, so_far):
        if not depth or spot.x >= horizon:
            return merit(so_far, spot.x)
        return max(best(to, depth - 1, so_far + made) for to, made in moves(window, spot))

    return best(start(window), depth, [])


def assert_obeys(window, plan):
    """Each scrap cut ends behind a fault, or is a configuration that yields nothing."""
    rules = window.problem.rules
    strides = {each.length + rules.kerf for each in window.problem.configurations}
    for step in plan.steps:
        end = step.x + step.length
        if step.configuration is None and end < window.length and step.length not in strides:
            assert end == next(moves(window, Spot(step.x, None, False)))[0].x
