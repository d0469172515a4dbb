"""A job put on the grid for the searches, and their layouts turned back into pieces."""

import math
from collections import Counter
from itertools import groupby

import numpy as np
from attrs import frozen

from cutline.errors import show

from .book import CHOICE, SHAPE, Book, corners
from .docks import DockRule, Ints, State, start_state, take
from .model import Job, Order, Piece

# States count in 16 bits, and scores hold the area of all sheets in 64.
MAX_PIECES = 20_000
MAX_CELLS = 1_000_000
# The docks' groups are summed up in a mask of 64 bits, which must never be full.
MAX_DOCKS = 50


@frozen
class Problem:
    job: Job
    book: Book
    start: State
    orders: list[list[Order]]
    """The orders of each kind."""
    loading: DockRule | None
    """The job's own rule. The book's has no docks where this one can never refuse a piece."""


def prepare(job: Job, fill_to_top: bool) -> Problem:
    """Check a job against the grid and the limits. `fill_to_top` is the paper's way of loading."""
    _check_limits(job)
    grid = job.grid
    kerf, trim = grid.up(job.kerf), grid.up(job.trim)
    length, width = (grid.down(side) - 2 * trim for side in (job.sheet.length, job.sheet.width))
    if min(length, width) <= 0:
        raise job.error(
            f"nothing is left of the sheet with a trim of {grid.text(trim)} on each edge and a "
            f"resolution of {grid.text(1)}"
        )
    groups = _groups(job)
    loading = _dock_rule(job, len(groups), fill_to_top)
    binds = loading is not None and _may_refuse(job, loading)

    kinds: dict[tuple[tuple[tuple[int, int], ...], int], list[Order]] = {}
    for order in job.orders:
        if order.quantity:
            group = groups[order.group] if binds else 0
            kinds.setdefault((_orientations(job, order, length, width), group), []).append(order)
    shapes = [
        (along + kerf, across + kerf, kind, group)
        for kind, (orientations, group) in enumerate(kinds)
        for along, across in orientations
    ]
    shapes.sort(key=lambda shape: (-shape[0], -shape[1]))
    rule = (loading if loading and binds else DockRule(0, 0, 1, 1, 0))._replace(kinds=len(kinds))
    book = Book(length + kerf, width + kerf, rule, *np.array(shapes, np.int64).T.copy())
    quantity = np.array([sum(order.quantity for order in orders) for orders in kinds.values()])
    start = start_state(quantity, np.array([group for _, group in kinds]), rule)
    return Problem(job, book, start, list(kinds.values()), loading)


def _check_limits(job: Job) -> None:
    pieces = sum(order.quantity for order in job.orders)
    if not pieces:
        raise job.error("nothing to cut: every quantity is 0")
    if pieces > MAX_PIECES:
        raise job.error(
            f"{pieces:,} pieces are ordered and the limit is {MAX_PIECES:,}; "
            "split the orders into several jobs"
        )
    cells = job.grid.down(max(job.sheet.length, job.sheet.width))
    if cells > MAX_CELLS:
        raise job.error(
            f"the sheet's longer side is {cells:,} grid cells and the limit is {MAX_CELLS:,}; "
            "choose a coarser resolution"
        )
    if job.grid.up(job.kerf) > max(cells, 1):
        raise job.error(f"a kerf of {float(job.kerf):g} {job.unit} is more than the whole sheet")
    if job.wagons and job.wagons.docks > MAX_DOCKS:
        raise job.error(
            f"wagons.docks is {job.wagons.docks} and the limit is {MAX_DOCKS}; lower it, "
            "or leave out the wagons section"
        )


def _orientations(job: Job, order: Order, length: int, width: int) -> tuple[tuple[int, int], ...]:
    size = job.grid.up(order.length), job.grid.up(order.width)
    fitting = {way for way in (size, size[::-1]) if way[0] <= length and way[1] <= width}
    if allowed := fitting if order.may_rotate else fitting & {size}:
        return tuple(sorted(allowed))
    raise order.error(
        f"{show(order.name)} is {job.grid.length(size[0])} x {job.grid.text(size[1])} and fits "
        f"the {'trimmed ' if job.trim else ''}sheet of {job.grid.length(length)} x "
        f"{job.grid.text(width)} {'only if it may rotate' if fitting else 'in no orientation'}"
    )


def _groups(job: Job) -> dict[str, int]:
    names = dict.fromkeys(order.group for order in job.orders if order.quantity)
    return {name: number for number, name in enumerate(names)}


def _dock_rule(job: Job, groups: int, fill_to_top: bool) -> DockRule | None:
    if job.wagons is None or job.sheet.thickness is None:
        return None
    most = min(math.floor(job.wagons.max_fill / job.sheet.thickness), MAX_PIECES)
    least = min(max(math.ceil(job.wagons.min_fill / job.sheet.thickness), 1), most)
    return DockRule(groups, min(job.wagons.docks, groups), least, most, most if fill_to_top else 0)


def _group_sizes(job: Job) -> list[int]:
    sizes: Counter[str] = Counter()
    for order in job.orders:
        if order.quantity:
            sizes[order.group] += order.quantity
    return list(sizes.values())


def _may_refuse(job: Job, rule: DockRule) -> bool:
    """Whether all docks can be blocked while another group waits. A lone piece blocks none."""
    sizes = _group_sizes(job)
    blockers = sum(size > 1 for size in sizes)
    return rule.least > 1 and blockers >= rule.docks and len(sizes) > rule.docks


def place(problem: Problem, layout: Ints) -> tuple[Piece, ...]:
    """The pieces of `layout`, in the job's unit and with their docks and wagons."""
    book, grid = problem.book, problem.job.grid
    kerf, trim = grid.up(problem.job.kerf), grid.up(problem.job.trim)
    waiting = [iter([o for o in orders for _ in range(o.quantity)]) for orders in problem.orders]
    shapes = layout[:, SHAPE]
    orders = [next(waiting[kind]) for kind in book.kind[shapes]]
    loads = _load(problem, orders, layout[:, CHOICE].tolist())
    cells = np.column_stack(
        [corners(book, layout), book.length[shapes], book.width[shapes]]
    ) + np.array([1, trim, trim, -kerf, -kerf])
    pieces = []
    for (sheet, *box), order, load in zip(cells.tolist(), orders, loads, strict=True):
        x, y, length, width = map(grid.length, box)
        pieces.append(Piece(sheet, x, y, length, width, order.name, order.group, *load))
    return tuple(pieces)


def _load(
    problem: Problem, orders: list[Order], choices: list[int]
) -> list[tuple[int | None, int | None]]:
    """Each piece's dock and wagon. Wagons are numbered as they arrive."""
    rule = problem.loading
    if rule is None:
        return [(None, None)] * len(orders)
    groups = _groups(problem.job)
    state = start_state(np.array(_group_sizes(problem.job)), np.arange(len(groups)), rule)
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

    wagons = []
    for dock, run in runs:
        ends_group = run[-1] == last[orders[run[-1]].group]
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
