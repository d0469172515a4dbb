"""`greedy`: the fall-back heuristic of the thesis, section 4.4.4.

It cuts the one configuration with the most value less scrap, at the window's start or after one
minimum scrap cut. If neither yields anything, it scraps minimum cuts up to the first start that
does.
"""

import itertools

import numpy as np
from attrs import frozen

from cutline.engine.plan import Plan, Step
from cutline.engine.window import Window
from cutline.planners.base import Planner


@frozen
class Greedy(Planner):
    """The best single configuration, here or after one minimum scrap cut (thesis 4.4.4)."""

    def plan(self, window: Window) -> Plan:
        min_cut = window.problem.rules.min_cut
        areas = np.array([product.area for product in window.problem.products])
        scrap_price = float((window.prices / areas).max())

        def merit(steps: list[Step]) -> float:
            """Value less scrap, with scrap priced like the dearest product."""
            scrap = window.end(steps) * window.problem.width - window.counts(steps) @ areas
            return window.gain(steps) - scrap_price * float(scrap)

        # `max` keeps the first of equals, which is the one that starts earliest.
        best = max((*_options(window, 0), *_options(window, min_cut)), key=merit, default=None)
        return Plan(best or [Step(0, _scrap_until_yield(window))])


def _options(window: Window, x: int) -> list[list[Step]]:
    """The plans that cut one configuration at x and yield something."""
    options = []
    for index, configuration in enumerate(window.fits.catalogue.configurations):
        for growth in (
            _growths(window, index, x) if x + configuration.length <= window.length else ()
        ):
            step = window.place(index, x, growth=growth)
            steps = [Step(0, x), step] if x else [step]
            allowed = window.cuts_left is None or window.cuts(steps) <= window.cuts_left
            if allowed and max(step.pieces, default=-1) >= 0:
                options.append(steps)
    return options


def _growths(window: Window, index: int, x: int) -> list[int]:
    """How far a configuration might grow: to where a piece must end, or a target is met."""
    fits = window.fits
    menu = window.fits.catalogue.menu
    shortest = int(menu.configuration_length[index])
    longest = min(int(menu.configuration_longest[index]), window.length - x)
    if longest == shortest:
        return [0]
    lengths = {shortest}
    for piece in itertools.chain(*fits.catalogue.options[index]):
        limits = fits.reach(piece, x) - x, int(window.wanted[menu.product[piece]])
        lengths.add(max(shortest, min(longest, *limits)))
    return [length - shortest for length in sorted(lengths, reverse=True)]


def _scrap_until_yield(window: Window) -> int:
    """The length of the minimum scrap cuts that the rule would make one after another."""
    min_cut = window.problem.rules.min_cut
    end = window.length if window.closed else max(min_cut, window.first_stop)
    if window.cuts_left is not None and window.cuts_left < 2:
        return end
    starts, ends, values = window.fits.gains(window.prices, window.length)
    begins = np.concatenate(([0], ends))
    begins[starts] = 0
    first = -(-np.maximum(begins[:-1], min_cut) // min_cut) * min_cut
    return int(first[(values > 0) & (first < ends)].min(initial=end))
