"""The recursion applied to a window, with no regard for quantities or a limit on cuts."""

from collections.abc import Sequence

from cutline.engine import recursion
from cutline.engine.filling import fill
from cutline.engine.plan import Step
from cutline.engine.scoring import Gains
from cutline.engine.window import Window, solution_of
from cutline.model import Floats, Ints


def best_steps(window: Window) -> list[Step]:
    """The best plan at the window's own prices and rate."""
    solution = solution_of(window)
    return window.with_scrap(placements(window, window.prices, solution.placed), solution.end)


def values_to_go(window: Window, prices: Floats, stop: Floats) -> tuple[Gains, Floats]:
    """Each family's gains at `prices`, and V(x) for each position in the window."""
    gains = window.fits.gains(prices, window.length)
    value = stop.copy()
    tiers = window.tiers(prices)
    min_cut = window.problem.rules.min_cut
    recursion.solve(gains, tiers, window.strides, min_cut, 0, len(value), value)
    return gains, value


def follow(
    window: Window,
    prices: Floats,
    gains: Gains,
    value: Floats,
    stop: Floats,
    after: Sequence[Step] = (),
) -> list[Step]:
    """The steps that, from the end of `after`, always take the best gain plus `value` after it."""
    rules = window.problem.rules
    x = window.end(after)
    tiers = window.tiers(prices)
    placed, end = recursion.trace(
        gains, tiers, window.strides, rules.kerf, rules.min_cut, 0, x, len(stop), value, stop
    )
    return window.with_scrap([*after, *placements(window, prices, placed)], end)


def placements(window: Window, prices: Floats, placed: Ints) -> list[Step]:
    """For each row (start, family, length), the family's best configuration there."""
    fits = window.fits
    chosen, slots = fill(fits.catalogue.menu, fits.edges, fits.reaches, prices, placed)
    bounds = slots.starts.tolist()
    pieces = slots.items.tolist()
    return [
        Step(x, length, int(chosen[row]), tuple(pieces[bounds[row] : bounds[row + 1]]))
        for row, (x, _, length) in enumerate(placed.tolist())
    ]
