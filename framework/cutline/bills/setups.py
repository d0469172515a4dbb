"""Pattern reduction: fewer knife settings for the same pieces from the same stocks.

This is a ruin-and-recreate search. A few settings are taken out of the plan, and their pieces are
cut again from their stocks by a sequential heuristic. Each step of it takes the pattern that can be
repeated most often without wasting more than its share. The change is kept if it needs no more
settings than before.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cutline.bills.cutter import Layout
from cutline.bills.model import Kind
from cutline.model import Floats, Ints
from cutline.stopping import Budget

_NODES = 100
"""The limit on the branch and bound for one pattern."""
_PATIENCE = 60
"""The search ends after this many tries without progress for each setting in the plan."""
_MOST_TAKEN = 6
"""The most settings that one try takes out of the plan."""
_MOST_REPEATS_TRIED = 8
"""The most numbers of repeats that are tried for one pattern."""
_STEPS_PER_BATCH = 10
"""The steps of the budget that one try takes for each batch in the plan."""


class Batch(NamedTuple):
    """`times` stocks of the kind with this index are cut to `layout`."""

    kind: int
    layout: Layout
    times: int


def _setting(layout: Layout) -> tuple[tuple[int, int], ...]:
    """The knife positions of a layout: the start and length of each cut."""
    return tuple((step.x, step.length) for step in layout)


def _settings(batches: Iterable[Batch]) -> list[tuple[tuple[int, int], ...]]:
    return list(dict.fromkeys(_setting(batch.layout) for batch in batches))


def fewer_settings(
    kinds: Sequence[Kind], batches: list[Batch], area: Floats, budget: Budget
) -> list[Batch]:
    """Batches that yield the same pieces as `batches`, with as few settings as can be found.

    `area` gives the area of each product.
    """
    random = np.random.default_rng(0)
    in_vain = 0
    while len(settings := _settings(batches)) > 1 and in_vain < _PATIENCE * len(settings):
        if budget.spent():
            break
        count = int(random.integers(2, min(_MOST_TAKEN, len(settings)) + 1))
        taken = {settings[index] for index in random.choice(len(settings), count, replace=False)}
        kept = [batch for batch in batches if _setting(batch.layout) not in taken]
        old = [batch for batch in batches if _setting(batch.layout) in taken]
        new = _cut_again(kinds, old, count, area, random, budget)
        budget.steps += _STEPS_PER_BATCH * len(batches)
        in_vain += 1
        if new is not None:
            batches = kept + new
            in_vain *= len(_settings(batches)) >= len(settings)
    return batches


def _cut_again(
    kinds: Sequence[Kind],
    old: list[Batch],
    most: int,
    area: Floats,
    random: np.random.Generator,
    budget: Budget,
) -> list[Batch] | None:
    """Cut the pieces of `old` from its stocks in at most `most` settings. None if that fails."""
    window = kinds[old[0].kind].cutter.window
    stocks = Counter[int]()
    new = list[Batch]()
    left: Ints = np.sum([batch.times * window.counts(batch.layout) for batch in old], axis=0)
    for batch in old:
        stocks[batch.kind] += batch.times
    lengths = area * window.problem.products[0].area / area[0] / window.problem.width
    prices = area * random.uniform(1, 1 + 0.1 * random.random() ** 2, len(area))
    for settings_left in range(most, 0, -1):
        room = {kind: kinds[kind].cutter.window.length for kind in stocks}
        spare = sum(room[kind] * count for kind, count in stocks.items()) - lengths @ left
        kind = list(stocks)[random.integers(len(stocks))]
        total = stocks.total()
        cutter = kinds[kind].cutter
        share = random.random()
        for repeats in _repeats(left, total, settings_left, random):
            pattern, _ = cutter.best(prices, left // repeats, _NODES, budget)
            waste = repeats * (room[kind] - lengths @ pattern)
            if any(pattern) and waste <= spare * max(share, repeats / total) + 1e-6:
                break
        else:
            return None
        counts = np.array(pattern)
        layout = cutter.tidy(cutter.improved(cutter.steps_of(pattern), area, counts, 1))
        repeats = int((left[counts > 0] // counts[counts > 0]).min())
        for other in sorted(stocks, key=lambda each: (each != kind, room[each])):
            if (times := min(repeats, stocks[other])) and kinds[other].cutter.takes(layout):
                new.append(Batch(other, layout, times))
                stocks[other] = stocks[other] - times
                repeats = repeats - times
                left = left - times * counts
        if not left.any():
            return new
        if not (stocks := +stocks):
            break
    return None


def _repeats(left: Ints, stocks: int, settings: int, random: np.random.Generator) -> list[int]:
    """How often the next pattern might be cut, the most first."""
    least = -(-stocks // settings)
    useful = np.unique(np.append(left[:, None] // np.arange(1, 9), [least, stocks]))
    useful = useful[(useful >= least) & (useful <= stocks)]
    return sorted(random.permutation(useful)[:_MOST_REPEATS_TRIED].tolist(), reverse=True)
