"""The guide, which is the evaluation function of the beam search. A lower score is better.

    score = the material used + the waste expected in the open gaps - the price of the pieces cut

A piece's price is its area plus a share of the expected waste. The share is higher for a piece that
is large or slender, so that small pieces are left to fill gaps. It is also higher for a piece with
much of its chain waiting behind it, so that there is a choice of chains until the end.

The constants are the same for every job. They were fitted on 15 instances of the ROADEF/EURO 2018
challenge: see `tests/benchmarks/bench_sheets_roadef.py`.
"""

from typing import NamedTuple

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from cutline.jit import kernel

from .chains import Chains
from .lines import Rules
from .nodes import Record

Floats = NDArray[np.float64]

WEIGHTS = np.array([1.2, 0.55, 0.17, 0.0, 0.6])
"""These weigh the features of a piece in its share of the waste.

The features are a constant 1, the logarithms of the piece's area and slenderness, the length of
stripe that it takes, and the logarithm of the area behind it in its chain.
"""
SPREAD = np.array([0.35, 0.5, 0.25, 2.0, 0.25])
"""Each pass varies the weights at random, by about this much."""
_WASTE = 0
"""This is the index of the constant feature."""
_BEHIND = 4
"""This is the index of the feature for the area behind a piece."""

_ALONG_SHEET, _ALONG_STRIPE, _ALONG_STACK = range(3)
"""These are the three kinds of gap. They index the next two constants and the losses."""
_CHOICES = (9, 5.5, 3)
"""A gap is expected to be filled with the best fit among this many random pieces."""
_LOSS_WEIGHTS = (0.38, 0.29, 0.18)
"""The waste that is then expected counts in the score with this weight."""
_TABLE_BITS = 9
"""A table of losses has at most 2 to this power entries."""
_SAMPLE = 48
"""The sides of the pieces are represented by this many quantiles."""
_CHAIN_SHRINKAGE = 0.82
"""The surcharge expects the area behind a piece to fall by this share over a whole plan."""
_SHORT_QUANTILE = 0.14
"""This quantile of the pieces' shorter sides is the one that a stack can expect to find."""
_OVERHANG_WEIGHT = 0.9
"""The waste from a piece that lengthens its stripe counts in the score with this weight."""


class Gaps(NamedTuple):
    """The sizes by which gaps are judged."""

    shift: int
    """A gap's entry in a table of losses is `gap >> shift`."""
    smallest: int
    """No piece has a shorter side."""
    typical_short: int
    """A short side that a stack can hope to find."""


class Evaluation(NamedTuple):
    """An evaluation holds the tables by which one pass scores its nodes."""

    gaps: Gaps
    losses: Floats
    waste: float
    """The waste expected for each unit of the pieces' area."""
    prices: Floats
    surcharge: Floats
    """For each level, this share of the area still to cut is added to the score.

    It makes up for the chains growing shorter.
    """


@frozen
class Guide:
    """The guide holds what the evaluations of all passes share."""

    gaps: Gaps
    losses: Floats
    areas: Floats
    features: Floats
    """This has a row for each of the `WEIGHTS`, and a column for each piece."""

    def evaluation(
        self, waste: float, weights: Floats, noise: Floats | float, bonus: Floats | float
    ) -> Evaluation:
        """Make the evaluation of one pass.

        `bonus` adds a share of its area to each piece's price.
        """
        prices = self.areas * (1 + waste * (weights @ self.features + noise) + bonus)
        done = np.minimum(np.arange(len(prices) + 2) / len(prices), 1)
        surcharge = -waste * weights[_BEHIND] * (np.log(1 - _CHAIN_SHRINKAGE * done) + 1)
        return Evaluation(self.gaps, self.losses, waste, prices, surcharge)


def make_guide(chains: Chains) -> Guide:
    """Measure the features of the pieces, and tabulate the waste to expect in each gap."""
    shapes = chains.shapes
    areas = chains.areas.astype(float)
    # A piece's first shape is its shortest along x.
    first = shapes[chains.first_shape[:-1]]
    short, long = np.sort([first["length"], first["width"]], axis=0)
    before = np.concatenate([[0], areas.cumsum()])
    behind = before[chains.ends[first["chain"]]] - before[:-1] - areas / 2 + 2 * areas.mean()
    features = np.array(
        [
            areas,
            *np.log([areas, long / short]),
            first["length"] / chains.frames["length"].max(),
            np.log(behind),
        ]
    )
    features -= (features @ areas / areas.sum())[:, None]
    features[_WASTE] = 1

    longest = int(max(chains.frames["length"].max(), chains.frames["width"].max()))
    shift = max(longest.bit_length() - _TABLE_BITS, 0)
    sides = shapes["length"], shapes["width"], shapes["length"]
    losses = [
        loss_weight * _expected_losses(side >> shift, longest >> shift, choices) * 2**shift
        for side, choices, loss_weight in zip(sides, _CHOICES, _LOSS_WEIGHTS, strict=True)
    ]
    gaps = Gaps(shift, int(short.min()), int(np.quantile(short, _SHORT_QUANTILE)))
    return Guide(gaps, np.array(losses), areas, features)


def _expected_losses(sides: NDArray[np.int32], longest: int, choices: float) -> Floats:
    """What is left of each gap if it is filled with the best of `choices` random sides in turn."""
    ranks = np.arange(_SAMPLE + 1) / _SAMPLE
    sample = np.maximum(np.quantile(sides, ranks[1:] - 0.5 / _SAMPLE, method="nearest"), 1)
    chance_to_be_best = -np.diff((1 - ranks) ** choices)
    losses = np.zeros(longest + 1)
    for gap in range(longest + 1):
        outcomes = np.where(sample <= gap, losses[np.maximum(gap - sample, 0)], gap)
        losses[gap] = np.sort(outcomes) @ chance_to_be_best
    return losses


@kernel
def scores(
    node: Record,
    before: float,
    edges: tuple[int, int, int],
    last_sheet: bool,
    losses: Floats,
    gaps: Gaps,
    rules: Rules,
) -> tuple[float, float, float, float]:
    """A child's score in each pool, or infinity where no further piece could follow.

    `before` is its score but for its stripe. `edges` are where its column, stripe and stack end.
    """
    x, end, top = edges
    length = end - node.stripe_start
    height = top - node.stack_start
    room = rules.length - end
    headroom = rules.width - top
    gap = end - x
    ahead = before + losses[_ALONG_SHEET, room >> gaps.shift] * rules.width * (not last_sheet)
    stack = ahead + length * (top + losses[_ALONG_STRIPE, headroom >> gaps.shift])
    # A piece that is longer than the gap lengthens the stripe, with waste beside earlier stacks.
    overhang = _OVERHANG_WEIGHT * max(gaps.typical_short - gap, 0) * node.stack_start
    nothing = stack - (gap - losses[_ALONG_STACK, gap >> gaps.shift]) * height + overhang
    return (
        nothing if node.stripe_most - x >= gaps.smallest else np.inf,
        stack if headroom >= gaps.smallest else np.inf,
        ahead + float(length) * rules.width if room >= gaps.smallest else np.inf,
        before + float(rules.length - node.stripe_start) * rules.width,
    )
