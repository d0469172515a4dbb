"""Branch and bound with Lagrangian bounds, for a window where quantities or cuts run out.

The recursion without limits gives the first bound. Further bounds charge each scarce product c >= 0
per piece, and credit c for each piece that is still wanted. They are valid for any c, and often far
tighter. Subgradient steps tune the charges, and `planners/search.py` runs the search.
"""

import time
from collections.abc import Iterable, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from cutline.engine import recursion
from cutline.engine.plan import Plan, Step
from cutline.engine.scoring import EMPTY
from cutline.engine.window import LAST_PIECES, Window
from cutline.model import UNLIMITED, Floats
from cutline.planners.dearest import moved_forward
from cutline.planners.lengths import Listing, pinned
from cutline.planners.moves import list_moves
from cutline.planners.search import Task, search, unwind
from cutline.planners.uncapped import follow, values_to_go

_FIRST_TRY = 3_000
"""The nodes that are searched before charges are tuned. Most windows need far fewer."""
_TUNING_ROUNDS = 30
"""The most subgradient steps for tuning the charges."""
_MAX_BUDGET = 20_000_000
"""The most nodes of one search, whatever the setting. It bounds the memory."""
_TIME_SHARE = 0.7
"""An attempt is cut short if it would take more than this share of the time left."""


def within_limits(window: Window, steps: Sequence[Step]) -> bool:
    """Whether `steps` keep to the quantities that are wanted and to the limit on cuts."""
    few_cuts = window.cuts_left is None or window.cuts(steps) <= window.cuts_left
    counts = enumerate(window.counts(steps).tolist())
    return few_cuts and all(window.allows(product, count) for product, count in counts if count)


def warm_up_search(window: Window) -> None:
    """Compile the search, unless the warm-up window shows that no limit will ever apply."""
    if window.cuts_left is None and (window.wanted == UNLIMITED).all():
        return
    one = [product.min_length or 1 for product in window.problem.products]
    one_each = attrs.evolve(window, wanted=np.minimum(window.wanted, one))
    best_within_limits(one_each, window.stop_values(), [], 50)
    # Whether the search above had a plan to unwind depends on the window; this one always has.
    _Search(one_each, window.stop_values(), []).run(1, -np.inf)


def best_within_limits(
    window: Window, stop: Floats, uncapped: Sequence[Step], node_budget: int
) -> Plan:
    """The best plan, with status `optimal`, or the best found, with status `node-budget`."""
    if window.fits.reaches is not None:
        return _best_of_any_lengths(window, stop, uncapped, node_budget)
    state = _Search(window, stop, uncapped)
    left = min(node_budget, _MAX_BUDGET)
    seconds_per_node = 0.0
    hurried = False
    for attempt, share in enumerate((_FIRST_TRY, left // 8, left)):
        budget = min(share, left)
        # A kernel cannot read the clock, so each attempt's pace says whether the next one fits.
        allowed = _TIME_SHARE * window.time_left()
        if hurried := attempt > 0 and budget * seconds_per_node > allowed:
            budget = int(allowed / seconds_per_node)
        if budget < 1:
            continue
        if attempt and len(state.charges) < 3:
            state.add_bound(state.tuned_charges())
        started = time.monotonic()
        if state.run(budget, state.worth):
            return Plan(state.steps, "optimal")
        seconds_per_node = (time.monotonic() - started) / budget + 1e-12
        left = left - budget
        if hurried:
            break
    return Plan(state.steps, "node-budget", time_limited=hurried)


def _best_of_any_lengths(
    window: Window, stop: Floats, uncapped: Sequence[Step], node_budget: int
) -> Plan:
    """The best plan found where pieces can grow.

    The search tries a list of lengths. The scarce pieces are then held in place, and the others
    grow freely around them.
    """

    def worth(steps: Sequence[Step]) -> float:
        return window.gain(steps) + float(stop[window.end(steps)])

    scarce = _scarce(window)

    def regrown(steps: Sequence[Step]) -> list[Step]:
        held = pinned(window, steps, scarce)
        again = follow(held, held.prices, *values_to_go(held, held.prices, stop), stop)
        return _keep_wanted(window, again, window.end(again))

    first = regrown(_keep_wanted(window, uncapped, window.end(uncapped)))
    listing = Listing(window, [*uncapped, *first], scarce)
    listed = listing.window
    start = follow(listed, listed.prices, *values_to_go(listed, listed.prices, stop), stop)
    plan = Plan(start, "optimal")
    if not within_limits(listed, start):
        plan = best_within_limits(listed, stop, start, node_budget)
    found = listing.unlisted(plan.steps)
    best = max(found, regrown(found), first, moved_forward(window, first, stop), key=worth)
    proven = listing.complete or worth(best) >= worth(uncapped)
    status = "feasible" if plan.status == "optimal" and not proven else plan.status
    return Plan(best, status, plan.time_limited)


def _scarce(window: Window) -> NDArray[np.bool_]:
    """The products of which the window could hold more than are wanted."""
    catalogue = window.fits.catalogue
    slots = np.diff(catalogue.menu.configuration_slots.starts)
    most = (slots / catalogue.menu.configuration_length).max(initial=0) * window.length
    scarce = window.wanted < most
    if catalogue.menu.amount.max(initial=1) > 1:
        for index, product in enumerate(window.problem.products):
            if product.any_length:  # the rest of its target must hold whole pieces too
                room = slots.max() * window.length + LAST_PIECES * (product.max_length or 0)
                scarce[index] = window.wanted[index] < room
    return np.asarray(scarce & (window.prices > 0))


def _keep_wanted(window: Window, placements: Iterable[Step], end: int) -> list[Step]:
    """The plan with surplus pieces, and configurations beyond the last cut, left as scrap."""
    made = np.zeros_like(window.wanted)
    menu = window.fits.catalogue.menu
    kept: list[Step] = []
    for step in placements:
        pieces = list(step.pieces)
        for slot, piece in enumerate(pieces):
            if piece != EMPTY:
                product = menu.product[piece]
                amount = menu.amount[piece] + window.growth(step)
                if window.allows(product, made[product] + amount):
                    made[product] += amount
                else:
                    pieces[slot] = EMPTY
        if max(pieces, default=EMPTY) != EMPTY:
            kept.append(attrs.evolve(step, pieces=tuple(pieces)))
    while not within_limits(window, steps := window.with_scrap(kept, end)):
        kept.pop()
    return steps


class _Search:
    """One window's moves, bounds and best plan so far."""

    def __init__(self, window: Window, stop: Floats, uncapped: Sequence[Step]) -> None:
        self.window = window
        self.stop = stop
        self.scarce = _scarce(window)
        self.slack = recursion.tolerance(
            window.prices.max() * len(window.prices) + window.gain(uncapped) + stop.max()
        )
        self.steps = _keep_wanted(window, uncapped, window.end(uncapped))
        # Just below its true worth, so that an equal plan that cuts earlier can replace it.
        self.worth = window.gain(self.steps) + stop[window.end(self.steps)] - 4 * self.slack
        self.cuts = self._cuts()
        self.charges: list[Floats] = []
        self.ahead: list[Floats] = []
        self.add_bound(np.zeros(len(window.prices)))
        if self.scarce.any():
            self.add_bound(window.prices * self.scarce)

    def _cuts(self) -> int | None:
        """Cuts left once the first edge is made, or None if they cannot run out."""
        window = self.window
        most = 2 * (window.length // int(window.strides.min(initial=window.length)) + 1)
        if window.cuts_left is None or window.cuts_left >= most:
            return None
        return max(0, window.cuts_left - (not window.abuts))

    def add_bound(self, charges: Floats) -> None:
        window = self.window
        prices = self.window.prices - charges
        self.charges.append(charges)
        if self.cuts is None:
            self.ahead.append(values_to_go(window, prices, self.stop)[1][np.newaxis])
        else:
            gains = window.fits.gains(prices, window.length)
            min_cut = window.problem.rules.min_cut
            self.ahead.append(
                recursion.solve_limited(
                    gains, None, window.strides, min_cut, max(1, self.cuts), len(self.stop)
                )
            )

    def tuned_charges(self) -> Floats:
        """Charges that lower the bound at the root, by subgradient steps with Polyak's length."""
        window = self.window
        wanted = np.where(self.scarce, window.wanted, 0)
        charges = best = np.zeros(len(wanted))
        lowest = np.inf
        step_factor = 1.0
        for _ in range(_TUNING_ROUNDS):
            prices = window.prices - charges
            gains, value = values_to_go(window, prices, self.stop)
            bound = value[0] + charges @ wanted
            if bound < lowest:
                lowest = bound
                best = charges
            else:
                step_factor *= 0.8
            excess = window.counts(follow(window, prices, gains, value, self.stop)) - wanted
            excess = np.where(self.scarce & ((excess > 0) | (charges > 0)), excess, 0)
            if not excess.any():
                break
            step = step_factor * (bound - self.worth) / (excess @ excess)
            charges = np.clip(charges + step * excess, 0, window.prices)
        return best

    def run(self, budget: int, to_beat: float) -> bool:
        """Search for a better plan and keep it. True if there is provably no better one."""
        window = self.window
        menu = self.window.fits.catalogue.menu
        moves = list_moves(
            menu, window.fits.edges, window.prices, self.scarce, window.length, budget
        )
        ahead = np.array(self.ahead)
        keys = np.random.default_rng(0).integers(1, 2**62, len(window.prices))
        task = Task(
            product=menu.product,
            amount=menu.amount,
            strides=menu.configuration_length + window.problem.rules.kerf,
            prices=window.prices,
            wanted=window.wanted,
            keys=keys * self.scarce,
            stop=self.stop,
            stop_later=_best_later(self.stop),
            charges=np.array(self.charges),
            ahead=ahead,
            ahead_later=_best_later(ahead),
            min_cut=window.problem.rules.min_cut,
            cuts=self.cuts or 0,
            first_gap=1 + window.abuts,
            slack=float(self.slack),
        )
        nodes, winner, worth, finished = search(task, moves, float(to_beat), budget)
        if winner >= 0:
            path, end = unwind(task, moves, nodes, winner)
            starts, pieces = moves.pieces
            placements = [
                Step(
                    x,
                    int(menu.configuration_length[moves.configuration[move]]),
                    int(moves.configuration[move]),
                    tuple(pieces[starts[move] : starts[move + 1]].tolist()),
                )
                for x, move in path
            ]
            self.steps = _keep_wanted(window, placements, end)
            self.worth = worth
        return finished and moves.complete


def _best_later(values: Floats) -> Floats:
    return np.ascontiguousarray(np.maximum.accumulate(values[..., ::-1], axis=-1)[..., ::-1])
