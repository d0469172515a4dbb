"""One material of a job, checked and put on the grid, and the loading of its pieces."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from attrs import frozen

from ..model import Job, Order
from .docks import DockRule, State, start_state, take
from .frames import Frame, Size, check_fits, make_frames, orientations
from .layout import Instance

MAX_PIECES = 20_000
"""A job may have this many pieces. States count in 16 bits, and scores hold areas in 64."""
MAX_DOCKS = 50
"""A job may have this many docks. Their groups share a mask of 64 bits that must not fill up."""
MAX_ROWS = 1_000
"""The stock may have this many rows. Every partial plan counts its sheets for each row."""


@frozen
class Problem:
    """A problem is one material of a job, with the stock that is left for it."""

    job: Job
    material: str
    orders: Sequence[Order]
    """These are the orders of the material that have a quantity."""
    frames: list[Frame]
    docks: DockRule
    """The rule for the searches. It has no docks where the job's own can never refuse a piece."""
    loading: DockRule | None
    """The job's own rule, if it has wagons."""

    @property
    def piece_count(self) -> int:
        return sum(order.quantity for order in self.orders)


class OneSize(NamedTuple):
    """A problem restricted to one frame, for the searches that make layouts."""

    frame: Frame
    instance: Instance
    start: State
    orders: list[list[Order]]
    """The orders of each kind."""


def prepare(
    job: Job, material: str, fill_to_top: bool, already_used: Mapping[int, int] | None = None
) -> Problem:
    """Put one material on the grid, and check that each of its pieces fits a sheet.

    `fill_to_top` is the paper's way of loading. `already_used` counts the sheets taken, by row.
    """
    orders, rows = job.materials[material]
    frames = make_frames(job, rows, already_used or {})
    for order in orders:
        check_fits(job, frames, order)
    loading = _dock_rule(job, frames[0], len(group_numbers(orders)), fill_to_top)
    docks = loading if loading and _may_refuse(orders, loading) else DockRule(0, 0, 1, 1, 0)
    return Problem(job, material, orders, frames, docks, loading)


def on_one_size(problem: Problem, frame: Frame) -> OneSize:
    """The problem with `frame` as its only stock. Every piece must fit that frame."""
    job = problem.job
    groups = group_numbers(problem.orders) if problem.docks.docks else {}
    kinds: dict[tuple[tuple[Size, ...], int], list[Order]] = {}
    for order in problem.orders:
        alike = orientations(job, frame, order), groups.get(order.group, 0)
        kinds.setdefault(alike, []).append(order)
    shapes = [
        (along, across, kind, group)
        for kind, (sizes, group) in enumerate(kinds)
        for along, across in sizes
    ]
    shapes.sort(key=lambda shape: (-shape[0], -shape[1]))
    rule = problem.docks._replace(kinds=len(kinds))
    instance = Instance(frame.length, frame.width, rule, *np.array(shapes, np.int64).T.copy())
    quantity = np.array([sum(order.quantity for order in orders) for orders in kinds.values()])
    start = start_state(quantity, np.array([group for _, group in kinds]), rule)
    return OneSize(frame, instance, start, list(kinds.values()))


def check_limits(job: Job) -> None:
    """Raise `InputError` if the job is empty, or too large for the searches."""
    pieces = sum(order.quantity for order in job.orders)
    if not pieces:
        raise job.error("nothing to cut: every quantity is 0")
    if pieces > MAX_PIECES:
        raise job.error(
            f"{pieces:,} pieces are ordered and the limit is {MAX_PIECES:,}; "
            "split the orders into several jobs"
        )
    if len(job.stock) > MAX_ROWS:
        raise job.error(
            f"the stock has {len(job.stock):,} rows and the limit is {MAX_ROWS:,}; "
            "leave out the smallest offcuts"
        )
    job.check_cells()
    cells = job.grid.down(max(max(sheet.length, sheet.width) for sheet in job.stock))
    if job.grid.up(job.kerf) > max(cells, 1):
        raise job.error(f"a kerf of {float(job.kerf):g} {job.unit} is more than the whole sheet")
    if job.wagons and job.wagons.docks > MAX_DOCKS:
        raise job.error(
            f"wagons.docks is {job.wagons.docks} and the limit is {MAX_DOCKS}; lower it, "
            "or leave out the wagons section"
        )


def group_numbers(orders: Sequence[Order]) -> dict[str, int]:
    """A number for each group, in the order in which they are first named."""
    names = dict.fromkeys(order.group for order in orders)
    return {name: number for number, name in enumerate(names)}


def _dock_rule(job: Job, frame: Frame, groups: int, fill_to_top: bool) -> DockRule | None:
    thickness = job.stock[frame.row].thickness
    if job.wagons is None or thickness is None:
        return None
    most = min(math.floor(job.wagons.max_fill / thickness), MAX_PIECES)
    least = min(max(math.ceil(job.wagons.min_fill / thickness), 1), most)
    return DockRule(groups, min(job.wagons.docks, groups), least, most, most if fill_to_top else 0)


def _group_sizes(orders: Sequence[Order]) -> list[int]:
    sizes: Counter[str] = Counter()
    for order in orders:
        sizes[order.group] += order.quantity
    return list(sizes.values())


def _may_refuse(orders: Sequence[Order], rule: DockRule) -> bool:
    """Whether all docks can be blocked while another group waits. A lone piece blocks none."""
    sizes = _group_sizes(orders)
    blockers = sum(size > 1 for size in sizes)
    return rule.least > 1 and blockers >= rule.docks and len(sizes) > rule.docks


def load_wagons(
    problem: Problem, orders: list[Order], choices: list[int]
) -> list[tuple[int | None, int | None]]:
    """Each piece's dock and wagon. Wagons are numbered as they arrive."""
    rule = problem.loading
    if rule is None:
        return [(None, None)] * len(orders)
    groups = group_numbers(problem.orders)
    state = start_state(np.array(_group_sizes(problem.orders)), np.arange(len(groups)), rule)
    at_dock: list[list[int]] = [[] for _ in range(rule.docks)]
    for number, (order, choice) in enumerate(zip(orders, choices, strict=True)):
        group = groups[order.group]
        at_dock[take(state, group, group, choice, rule)[0]].append(number)
    runs = [
        (dock, list(run))
        for dock, numbers in enumerate(at_dock)
        for _, run in groupby(numbers, key=lambda number: orders[number].group)
    ]
    last = {order.group: number for number, order in enumerate(orders)}
    complete = {name for name, group in groups.items() if not state[group]}

    wagons = []
    for dock, run in runs:
        name = orders[run[-1]].group
        # Where the stock has run out, the last wagon of an unfinished group stays at its dock.
        ends_group = run[-1] == last[name] and (name in complete or run[-1] == at_dock[dock][-1])
        begin = 0
        for later in reversed(range(math.ceil(len(run) / rule.most))):
            # Only a group's very last wagon may leave below the minimum.
            size = min(rule.most, len(run) - begin - (0 if ends_group else later * rule.least))
            wagons.append((run[begin : begin + size], dock))
            begin += size
    loads: list[tuple[int | None, int | None]] = [(None, None)] * len(orders)
    for wagon, (numbers, dock) in enumerate(sorted(wagons), start=1):
        for number in numbers:
            loads[number] = (dock + 1, wagon)
    return loads
