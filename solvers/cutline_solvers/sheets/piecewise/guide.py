"""How nodes are ranked: by the material they use, less the price of the pieces they have cut.

A piece's price is its area plus a share of the expected waste. The share is higher for a piece that
is large or slender, so that handy ones are left to fill gaps, and for one that much of its chain is
still waiting behind, so that there is a choice of chains until the end.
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

# The weights of a pass: of the expected waste itself, and of a piece's area, its slenderness, the
# length of stripe it takes and the area behind it. Passes vary them by about their spread.
WEIGHTS = np.array([1.2, 0.55, 0.17, 0.0, 0.6])
SPREAD = np.array([0.35, 0.5, 0.25, 2.0, 0.25])
_WASTE = 0
_BEHIND = 4

# For a gap along the sheet, a stripe and a stack: among how many pieces the best fit is chosen,
# and how much of the loss that this leaves is believed.
_ALONG_SHEET, _ALONG_STRIPE, _ALONG_STACK = range(3)
_CHOICES = (9, 5.5, 3)
_BELIEF = (0.38, 0.29, 0.18)
_TABLE_BITS = 9
_SAMPLE = 48


class Gaps(NamedTuple):
    """The sizes by which gaps are judged."""

    shift: int
    """A gap's entry in a table of losses is `gap >> shift`."""
    smallest: int
    """No piece has a shorter side."""
    handy: int
    """A short side that a stack can hope to find."""


class Estimates(NamedTuple):
    """The guide of one pass."""

    gaps: Gaps
    losses: Floats
    waste: float
    """The waste expected for each unit of the pieces' area."""
    prices: Floats
    surcharge: Floats
    """For each level, on the area still to cut. It makes up for the chains growing shorter."""


@frozen
class Guide:
    """What the estimates of all passes share."""

    gaps: Gaps
    losses: Floats
    areas: Floats
    traits: Floats
    """For each weight, its value for each piece."""

    def estimates(
        self, waste: float, weights: Floats, noise: Floats | float, bonus: Floats | float
    ) -> Estimates:
        """The guide of one pass. `bonus` is added to each piece's price, as a share of its area."""
        prices = self.areas * (1 + waste * (weights @ self.traits + noise) + bonus)
        done = np.minimum(np.arange(len(prices) + 2) / len(prices), 1)
        surcharge = -waste * weights[_BEHIND] * (np.log(1 - 0.82 * done) + 1)
        return Estimates(self.gaps, self.losses, waste, prices, surcharge)


def make_guide(chains: Chains) -> Guide:
    shapes = chains.shapes
    areas = chains.areas.astype(float)
    # A piece's first shape is its shortest along x.
    first = shapes[chains.first_shape[:-1]]
    short, long = np.sort([first["length"], first["width"]], axis=0)
    before = np.concatenate([[0], areas.cumsum()])
    behind = before[chains.ends[first["chain"]]] - before[:-1] - areas / 2 + 2 * areas.mean()
    traits = np.array(
        [
            areas,
            *np.log([areas, long / short]),
            first["length"] / chains.frames["length"].max(),
            np.log(behind),
        ]
    )
    traits -= (traits @ areas / areas.sum())[:, None]
    traits[_WASTE] = 1

    longest = int(max(chains.frames["length"].max(), chains.frames["width"].max()))
    shift = max(longest.bit_length() - _TABLE_BITS, 0)
    sides = shapes["length"], shapes["width"], shapes["length"]
    losses = [
        belief * _expected_losses(side >> shift, longest >> shift, choices) * 2**shift
        for side, choices, belief in zip(sides, _CHOICES, _BELIEF, strict=True)
    ]
    gaps = Gaps(shift, int(short.min()), int(np.quantile(short, 0.14)))
    return Guide(gaps, np.array(losses), areas, traits)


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
    overhang = 0.9 * max(gaps.handy - gap, 0) * node.stack_start
    nothing = stack - (gap - losses[_ALONG_STACK, gap >> gaps.shift]) * height + overhang
    return (
        nothing if node.stripe_most - x >= gaps.smallest else np.inf,
        stack if headroom >= gaps.smallest else np.inf,
        ahead + float(length) * rules.width if room >= gaps.smallest else np.inf,
        before + float(rules.length - node.stripe_start) * rules.width,
    )
