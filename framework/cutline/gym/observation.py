"""What an agent sees. It comes from the window alone, so it ends at the look-ahead."""

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from cutline.gym.actions import Draft
from cutline.model import UNLIMITED, Floats, Ints

Observation = dict[str, NDArray[np.float32]]

_LANES = 8
"""The number of rows, across the stock, in the picture of the defects."""
_BINS = 32
"""The number of columns, along the stock, in that picture."""
_FULL_BIN = 4
"""The number of defects at which a bin shows as 1."""
_PIECES_IN_PICTURE = 4
"""For a wholly visible stock, the picture is this many longest configurations long."""


def observe(draft: Draft) -> Observation:
    """The observation before the draft's next action. `CuttingEnv` documents its parts."""
    span = span_of(draft)
    densities = draft.window.prices / draft.product_areas
    dearest = float(densities.max()) or 1.0
    parts = {
        "actions": _actions(draft, span, dearest),
        "defects": _defects(draft, span),
        "line": _line(draft, span),
        "products": _products(draft, densities / dearest),
    }
    return {name: np.minimum(part, 1.0).astype(np.float32) for name, part in parts.items()}


def space_of(observation: Observation) -> spaces.Dict:
    return spaces.Dict({name: spaces.Box(0, 1, part.shape) for name, part in observation.items()})


def span_of(draft: Draft) -> int:
    """The length that counts as 1."""
    window = draft.window
    listed = _PIECES_IN_PICTURE * window.catalogue.longest if window.catalogue else 0
    return window.problem.rules.look_ahead or listed or window.length


def _actions(draft: Draft, span: int, dearest: float) -> Floats:
    window = draft.window
    actions = draft.actions
    table = np.zeros((len(actions), 5))
    table[:, 1] = draft.lengths * draft.mask / span
    cuts = np.flatnonzero(draft.mask[: actions.skip.stop])
    lengths = draft.lengths[cuts]
    areas = lengths * float(window.problem.width)
    ends = draft.x + lengths + window.problem.rules.kerf * (cuts < actions.scrap)
    table[cuts, 0] = 1
    table[cuts, 2] = draft.worths[cuts] / (dearest * areas)
    table[cuts, 3] = draft.areas[cuts] / areas
    table[cuts, 4] = _best_rates(draft, ends) / (dearest * window.problem.width)
    return table


def _best_rates(draft: Draft, positions: Ints) -> Floats:
    """At each position, the most worth per length of any configuration that starts there."""
    starts, ends, values = draft.gains
    if not len(values):
        return np.zeros(len(positions))
    # With each family's steps moved to a range of their own, one search serves all families.
    family_lengths = draft.window.fits.catalogue.menu.family_length
    offsets = np.arange(len(family_lengths)) * UNLIMITED
    keys = ends + offsets.repeat(starts[1:] - starts[:-1])
    steps = keys.searchsorted(offsets[:, None] + positions, side="right")
    gains = values.take(steps, mode="clip") * (steps < starts[1:, None])
    return np.asarray((gains / family_lengths[:, None]).max(axis=0))


def _defects(draft: Draft, span: int) -> Floats:
    problem = draft.window.problem
    picture = np.zeros((len(problem.grades) + 1, _LANES, _BINS))
    for x, y, length, width, grade in draft.window.defects.tolist():
        near = max(0, x - draft.x) * _BINS // span
        far = (x + length - 1 - draft.x) * _BINS // span
        low = min(y, problem.width - 1) * _LANES // problem.width
        high = (y + width - 1) * _LANES // problem.width
        if near == far < _BINS and low == high:  # most defects, and much quicker than a slice
            picture[grade + 1, low, near] += 1
        elif far >= 0:
            picture[grade + 1, low : high + 1, near : far + 1] += 1
    return picture / _FULL_BIN


def _line(draft: Draft, span: int) -> Floats:
    window = draft.window
    to_come = 1.0
    if window.supply is not None:
        to_come = max(0, window.supply - draft.x) / (window.used + window.supply)
    cuts_left = 1.0
    if window.cuts_left is not None:
        cuts_left = (window.cuts_left - window.cuts(draft.steps)) / (
            window.problem.rules.max_cuts or 1
        )
    room = (window.length - draft.x) / span
    return np.array([room, window.closed, draft.extra / span, to_come, cuts_left])


def _products(draft: Draft, prices: Floats) -> Floats:
    window = draft.window
    orders = draft.window.orders
    left = np.maximum(orders.left - draft.made, 0.0)
    stock = np.maximum(orders.deadlines - draft.x, 1) * window.problem.width
    table = np.empty((len(prices), 4))
    table[:, 0] = prices
    table[:, 1] = left / np.maximum(orders.left + window.made, 1)
    table[:, 2] = orders.firm
    table[:, 3] = left * orders.firm * draft.product_areas / stock
    return table
