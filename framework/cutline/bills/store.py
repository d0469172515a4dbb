"""A bill from stock on hand: which stocks to fetch at the least cost, and how to cut each."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from cutline.bills.cutter import Cutter, Layout, Pattern, layout_of
from cutline.bills.model import Choice, Kind, Programme, below
from cutline.bills.ranks import Ranks
from cutline.bills.repacking import Packer
from cutline.bills.search import Search, greedy, least_short
from cutline.bills.setups import Batch, fewer_settings
from cutline.engine.plan import Step
from cutline.engine.scene import Scene
from cutline.model import Ints
from cutline.stopping import Budget

_NODES = 200
"""The limit on the branch and bound that lays out the ordered pieces of one stock."""
_FILLER_NODES = 20_000
"""The same limit where fillers compete for the rest of the stock."""
_SETTING_STEPS = 2_000_000
"""The most steps that are spent on fewer knife settings."""
_START_STEPS = 200_000
"""After this much work on the first choice, first fit places the other pieces if it can."""
_FOR_COST = 0.85
"""The share of the budget for the cost, where knife settings count too."""


class Fetch(NamedTuple):
    """What to cut, and what is known of its quality.

    Attributes:
        batches: How many stocks of which kind get each layout.
        bound: A lower bound on the cost of any plan that makes at least as much of the bill.
        least_short: It is proven that no plan makes more of the bill, by priority.
        lacking: A lower bound on the number of pieces that any plan lacks.
        proven: It is also proven that no such plan is cheaper.
        filled: Nothing is short.
    """

    batches: list[Batch]
    bound: float
    least_short: bool
    lacking: int
    proven: bool
    filled: bool


def cheapest(scene: Scene, kinds: Sequence[Kind], budget: Budget, *, settings: bool) -> Fetch:
    """Cut the orders of `scene` from `kinds` at the least cost. Fillers take only what is left.

    With `settings`, what is left of the budget goes into fewer knife settings at that cost.
    """
    everything, ranks = _ranks(scene, kinds)
    # A power of ten keeps costs that have a common divisor round.
    scale = 10.0 ** -math.floor(math.log10(max(kind.cost for kind in kinds) or 1.0))
    programme = ranks.programme(kinds)
    with budget.portion(_FOR_COST if settings else 1) as part:
        start = _first_choice(programme, ranks)
        ranked = least_short(programme, ranks.goals(), start, part, repack=True)
        costed = ranked.programme.charging([kind.cost * scale for kind in kinds])
        found = Search(costed, ranked.choice, part, repack=True).run()
    choice = ranked.choice if found.choice is None else found.choice
    batches = []
    for (kind, pattern), times in _without_surplus(choice, ranks.wanted).items():
        cutter = kinds[kind].cutter
        layout = with_fillers(cutter, cutter.steps_of(pattern), np.array(pattern), ranks)
        batches.append(Batch(kind, cutter.tidy(layout), times))
    if settings:
        with budget.portion(1, _SETTING_STEPS) as part:
            batches = fewer_settings(kinds, batches, ranks.area, part)
    if everything.fillers.any():
        for index, (kind, layout, times) in enumerate(batches):
            cutter = kinds[kind].cutter
            layout = with_fillers(cutter, layout, cutter.window.counts(layout), everything)
            batches[index] = Batch(kind, cutter.tidy(layout), times)
    cost = sum(batch.times * kinds[batch.kind].cost for batch in batches)
    least = not below(found.bound, cost * scale)
    bound = cost if least else found.bound / scale
    filled = not programme.short(choice).any()
    return Fetch(batches, bound, ranked.proven, ranked.lacking, ranked.proven and least, filled)


def is_easy_to_fill(scene: Scene, kinds: Sequence[Kind]) -> bool:
    """Whether the first choice of `cheapest` fills the bill, so that its plan will too."""
    _, ranks = _ranks(scene, kinds)
    programme = ranks.programme(kinds)
    return not programme.short(_first_choice(programme, ranks)).any()


def _ranks(scene: Scene, kinds: Sequence[Kind]) -> tuple[Ranks, Ranks]:
    """The bill with its fillers, and without them."""
    unit = scene.problem.width * max(1, *(kind.cutter.window.length for kind in kinds))
    everything = Ranks.of(scene, {}, unit)
    ordered = attrs.evolve(scene, wanted=scene.wanted * ~everything.fillers)
    return everything, Ranks.of(ordered, {}, unit)


def _first_choice(programme: Programme, ranks: Ranks) -> Choice:
    """A first choice: stock by stock at the best pattern, or by first fit where that is slow."""
    prices = ranks.plain_prices()
    choice = greedy(programme, prices, Budget(step_limit=_START_STEPS))
    rest = programme.after(choice)
    if rest.wanted.any() and (packer := Packer.of(programme)):
        packed = packer.completed(choice)
        if not programme.short(packed).any():
            return packed
    return choice + greedy(rest, prices, Budget())


def _exactly(pattern: Pattern, times: int, left: Ints) -> Iterator[tuple[Pattern, int]]:
    """`pattern` cut `times`, without the pieces beyond `left`, which is counted down."""
    while times and (counts := np.minimum(pattern, left)).any():
        repeats = min(times, int((left[counts > 0] // counts[counts > 0]).min()))
        yield tuple(counts.tolist()), repeats
        left -= repeats * counts
        times -= repeats


def _without_surplus(choice: Choice, wanted: Ints) -> Counter[tuple[int, Pattern]]:
    left = wanted.copy()
    kept = Counter[tuple[int, Pattern]]()
    for (kind, pattern), times in choice.most_common():
        for fewer, repeats in _exactly(pattern, times, left):
            kept[kind, fewer] += repeats
    return kept


def with_fillers(cutter: Cutter, steps: Sequence[Step], counts: Ints, ranks: Ranks) -> Layout:
    """The ordered pieces `counts`, which `steps` yield, and the best fillers beside them."""
    window = cutter.window
    wanted = np.where(ranks.fillers, ranks.wanted, counts)
    if (window.counts(steps) == wanted).all():
        return layout_of(steps)
    prices = ranks.ahead_of_fillers(window.length * window.problem.width)
    return cutter.improved(steps, prices, wanted, _FILLER_NODES if ranks.fillers.any() else _NODES)
