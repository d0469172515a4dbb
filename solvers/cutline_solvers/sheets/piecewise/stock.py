"""The stock as the kernels see it: a table of frames, and what a partial plan has taken.

A *pile* is a row of the stock. It has one frame for each direction of the first cut, and its sheets
are taken in order. A state counts the sheets taken from each pile, right after the chains.
"""

from typing import NamedTuple

import numpy as np

from cutline.jit import kernel

from ..encoding.docks import State
from .lines import Rules
from .nodes import Record, Records

FRAME = np.dtype(
    [
        ("length", np.int64),
        ("width", np.int64),
        ("turned", np.int64),
        ("pile", np.int64),
        ("key", np.int64),  # a random number for the pile, or 0 if it is the only one
        ("cost", np.float64),  # of one sheet, as a whole number so that sums are exact
        ("prepaid", np.int64),  # how many sheets have to be used, and so cost nothing more
        # The untrimmed sheet: its area, the length of a first-stage cut, and what must be added
        # to the end of a stripe to measure it from the sheet's edge.
        ("area", np.float64),
        ("breadth", np.int64),
        ("margin", np.int64),
        # Its sheets up to the last with a defect, and where they begin in `Chains.first_box`.
        ("flawed", np.int64),
        ("first_slot", np.int64),
        # Each pass sets the rest.
        ("quantity", np.int64),  # how many sheets of the pile it may take
        ("rank", np.int64),  # frames of a lower rank are used up first
        ("by_rank", np.int64),  # this column lists all frames by rising rank
        ("premium", np.float64),  # how much dearer its area is than the usual, as a share
    ]
)


class Outcome(NamedTuple):
    """How good a plan is. Outcomes are compared as tuples, and the least is the best."""

    area_left: float
    """The area of the pieces that it does not cut."""
    cost: float
    area_used: float
    """The area of its sheets, the last one up to its last first-stage cut."""


AREA_LEFT, COST, AREA_USED = range(3)


class OpenSheet(NamedTuple):
    """The sheet that a partial plan is cutting, and the stock that came before it."""

    cost: float
    """This is the cost of all sheets so far, this one included."""
    area_before: float
    frames_before: float
    """The area of the earlier sheets' frames."""
    stock_key: int
    """A hash of the number of sheets taken from each pile."""
    premium: float
    margin: int
    breadth: int


@kernel
def open_sheet(
    frames: Records, index: int, state: State, first_count: int, added: int
) -> OpenSheet:
    """The open sheet of a plan in `state`, after it takes `added` more sheets of frame `index`."""
    own = frames[index]
    cost = 0.0
    area = -own.area
    framed = -float(own.length * own.width)
    key = 0
    for at in range(len(frames)):
        frame = frames[at]
        if at and frames[at - 1].pile == frame.pile:
            continue
        taken = state[first_count + frame.pile] + (added if frame.pile == own.pile else 0)
        cost += max(taken - frame.prepaid, 0) * frame.cost
        area += taken * frame.area
        framed += taken * float(frame.length * frame.width)
        key += taken * frame.key
    return OpenSheet(cost, area, framed, key, own.premium, own.margin, own.breadth)


@kernel
def take_sheets(state: State, node: Record, frames: Records, first_count: int) -> None:
    """Count the sheets that `node` has taken, in the state of its parent."""
    added = node.sheet + 1
    for pile in range(frames[len(frames) - 1].pile + 1):
        added -= state[first_count + pile]
    state[first_count + frames[node.frame].pile] += added


@kernel
def rules_in(frame: Record, rules: Rules) -> Rules:
    """Give `rules` with the sizes of `frame`."""
    return Rules(
        frame.length,
        frame.width,
        rules.min_first,
        min(rules.max_first, frame.length),
        rules.min_second,
        rules.min_waste,
        rules.avoid_defects,
        rules.fourth_cut,
        rules.pairs,
    )
