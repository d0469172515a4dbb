"""A job as chains of pieces, of which only the first that is left can be cut next.

A group under a sequence is one chain. Any other pieces that are alike form a chain too, so the
search never tries them in more than one order. A state is that of `docks`, with chains for kinds
and, after them, the number of sheets taken from each pile of the stock.
"""

from itertools import pairwise

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from cutline.errors import show

from ..encoding.docks import DockRule, Ints, State, start_state
from ..encoding.frames import Frame, orientations
from ..encoding.problem import Problem, group_numbers
from ..model import Job, Order
from .frame_table import defect_boxes, frame_table
from .lines import FAR, Boxes, Rules
from .nodes import Records

SHAPE = np.dtype(
    [
        ("key", np.int64),
        *((name, np.int32) for name in ("length", "width", "turned")),
        *((name, np.int32) for name in ("piece", "chain", "group")),
        ("length_rank", np.int32),  # the same for shapes of one length
    ]
)
"""A shape is a piece in one orientation, for the frames that are turned or for the others."""

_Ways = tuple[tuple[int, int, bool], ...]


@frozen
class Chains:
    """The tables that all passes over one problem share."""

    rules: Rules
    """The rules for the cuts. `rules_in` adds the sizes of a frame."""
    frames: Records
    """A row for each of the problem's frames."""
    fits: NDArray[np.bool_]
    """For each piece and frame, whether the piece can be cut from it."""
    docks: DockRule
    start: State
    orders: list[Order]
    """The order of each piece. Pieces are numbered chain by chain."""
    ends: Ints
    """For each chain, the number after its last piece."""
    shapes: Records
    first_shape: Ints
    """This is the first row of `shapes` for each piece, and for one more after the last."""
    boxes: Boxes
    first_box: Ints
    """This is the first row of `boxes` for each sheet.

    Each frame has an entry for its sheets up to the last with a defect, and one for a sound sheet.
    """
    complete: bool
    """Whether a best plan is sure to be among those that a thorough pass can make."""

    @property
    def areas(self) -> Ints:
        first = self.shapes[self.first_shape[:-1]]
        areas: Ints = first["length"].astype(np.int64) * first["width"]
        return areas

    def boxes_on(self, frame: int, copy: int) -> Boxes:
        """The defects of one sheet of a frame. `copy` counts from 0."""
        slot = self.frames["first_slot"][frame] + min(copy, self.frames["flawed"][frame])
        return self.boxes[self.first_box[slot] : self.first_box[slot + 1]]


def make_chains(problem: Problem) -> Chains:
    """Build the tables.

    Raise `InputError` for a piece that the rules for cuts leave no room for.
    """
    job = problem.job
    rules = _rules(problem)
    in_frames = {o.name: _ways(problem, rules, o) for o in problem.orders}
    ways = {name: tuple(sorted(set().union(*each))) for name, each in in_frames.items()}
    groups = group_numbers(problem.orders) if problem.docks.docks else {}
    ranked: dict[str, list[Order]] = {}
    alike: dict[tuple[_Ways, int], list[Order]] = {}
    for order in problem.orders:
        if job.sequence and order.sequence is not None:
            ranked.setdefault(order.group, []).append(order)
        else:
            alike.setdefault((ways[order.name], groups.get(order.group, 0)), []).append(order)
    chains = []
    for group, members in ranked.items():
        members.sort(key=lambda order: order.sequence or 0)
        if len({ways[order.name] for order in members}) > 1:
            chains.append(members)
        else:
            alike.setdefault((ways[members[0].name], groups.get(group, 0)), []).extend(members)
    ties = any(one.sequence == other.sequence for c in chains for one, other in pairwise(c))
    chains += alike.values()
    chains.sort(key=lambda chain: -max(chain[0].length, chain[0].width))

    pieces = [(n, o) for n, chain in enumerate(chains) for o in chain for _ in range(o.quantity)]
    keys = np.random.default_rng(0).integers(2**62, size=len(pieces))
    rows = [
        (keys[piece], *way, piece, chain, groups.get(order.group, 0), 0)
        for piece, (chain, order) in enumerate(pieces)
        for way in ways[order.name]
    ]
    shapes = np.array(rows, SHAPE)
    shapes["length_rank"] = np.unique(shapes["length"], return_inverse=True)[1]
    sizes = np.bincount([chain for chain, _ in pieces])
    frames = frame_table(problem)
    docks = problem.docks._replace(kinds=len(chains))
    start = start_state(sizes, np.array([groups.get(c[0].group, 0) for c in chains]), docks)
    piles = int(frames["pile"][-1]) + 1
    orders = [order for _, order in pieces]
    boxes, first_box = defect_boxes(problem, frames)
    return Chains(
        rules=rules,
        frames=frames,
        fits=np.array([[bool(each) for each in in_frames[order.name]] for order in orders]),
        docks=docks._replace(kinds=len(chains) + piles),
        start=np.insert(start, len(chains), np.zeros(piles, start.dtype)),
        orders=orders,
        ends=sizes.cumsum(),
        shapes=shapes,
        first_shape=np.searchsorted(shapes["piece"], np.arange(len(pieces) + 1)),
        boxes=boxes,
        first_box=first_box,
        complete=not ties and _pushing_loses_nothing(job, docks, flawed=len(boxes) > 0),
    )


def _pushing_loses_nothing(job: Job, docks: DockRule, flawed: bool) -> bool:
    """Whether any plan stays valid with its pieces pushed towards the origin, one at a time."""
    cuts = job.cuts
    if cuts.min_first or cuts.min_second or cuts.min_waste or (cuts.pairs and docks.docks):
        return False
    return not flawed or (cuts.through_defects and not job.fourth_cut)


def _rules(problem: Problem) -> Rules:
    job = problem.job
    frames = problem.frames
    kerf = frames[0].kerf
    cuts = job.cuts
    grid = job.grid
    for name, least, side in (
        ("min_waste", cuts.min_waste, max(min(f.length, f.width) for f in frames)),
        ("min_first", cuts.min_first, max(f.length for f in frames)),
        ("min_second", cuts.min_second, max(f.width for f in frames)),
    ):
        if grid.up(least) + kerf > side:
            raise job.error(
                f"cuts.{name} is {grid.text(grid.up(least))}, and the trimmed sheet has only "
                f"{grid.text(side - kerf)}"
            )
    # Where any waste will do, so does a gap that the kerf takes up altogether.
    min_waste = grid.up(cuts.min_waste) + kerf if cuts.min_waste else 1
    most = FAR if cuts.max_first is None else grid.down(cuts.max_first) + kerf
    return Rules(
        0,
        0,
        max(grid.up(cuts.min_first) + kerf, min_waste),
        min(most, FAR),
        max(grid.up(cuts.min_second) + kerf, min_waste),
        min_waste,
        not cuts.through_defects,
        bool(job.fourth_cut),
        bool(cuts.pairs),
    )


def _ways(problem: Problem, rules: Rules, order: Order) -> list[_Ways]:
    """For each frame, the orientations in which a piece can be cut from a sound sheet."""

    def fits(size: int, least: int, most: int, side: int, waste_beside: bool) -> bool:
        ends = {size, max(size + rules.min_waste, least), side} if waste_beside else {size}
        return any(
            least <= end <= most
            and not 0 < gap < rules.min_waste
            and not 0 < rest < rules.min_waste
            for end in ends
            for gap, rest in [(end - size, side - end)]
        )

    def long_ways(frame: Frame) -> list[tuple[int, int]]:
        most = min(rules.max_first, frame.length)
        sizes = orientations(problem.job, frame, order)
        return [size for size in sizes if fits(size[0], rules.min_first, most, frame.length, True)]

    def is_wide_enough(frame: Frame, length: int, width: int) -> bool:
        trimmed = rules.fourth_cut and length >= rules.min_waste
        return rules.pairs or fits(width, rules.min_second, frame.width, frame.width, trimmed)

    ways = [
        tuple((*size, frame.turned) for size in long_ways(frame) if is_wide_enough(frame, *size))
        for frame in problem.frames
    ]
    if any(ways):
        return ways
    long_enough = any(map(long_ways, problem.frames))
    keys = "min_second and min_waste" if long_enough else "min_first, max_first and min_waste"
    hint = "; a fourth cut may help" if long_enough and not rules.fourth_cut else ""
    raise order.error(
        f"{show(order.name)} is {float(order.length):g} x {float(order.width):g} "
        f"{problem.job.unit}, which the cuts' {keys} allow in no orientation{hint}"
    )
