"""Put the frames of a problem, and their defects, into tables for the kernels."""

import math
from fractions import Fraction

import numpy as np

from ..encoding.docks import Ints
from ..encoding.frames import Frame
from ..encoding.problem import Problem
from ..model import Defect, Job
from .lines import FAR, Boxes
from .nodes import Records
from .stock import FRAME

_HIGHEST_COST = 2**36
"""The most that a sheet may cost in the table. Sums of such costs are exact as floats."""


def frame_table(problem: Problem) -> Records:
    """A row for each frame, with the whole stock on offer and no frame preferred."""
    job = problem.job
    rows = list(dict.fromkeys(frame.row for frame in problem.frames))
    piles = {row: pile for pile, row in enumerate(rows)}
    costs = _whole_costs([job.stock[row].price for row in rows]) if rows[1:] else [1]
    keys = np.random.default_rng(1).integers(2**62, size=len(rows)) * (len(rows) > 1)
    table = np.zeros(len(problem.frames), FRAME)
    table["by_rank"] = np.arange(len(table))
    for entry, frame in zip(table, problem.frames, strict=True):
        sheet = job.stock[frame.row]
        length = job.grid.down(sheet.length)
        width = job.grid.down(sheet.width)
        entry["length"] = frame.length
        entry["width"] = frame.width
        entry["turned"] = frame.turned
        entry["pile"] = piles[frame.row]
        entry["key"] = keys[piles[frame.row]]
        entry["cost"] = costs[piles[frame.row]]
        entry["prepaid"] = (
            min(max(sheet.min_quantity - frame.already_used, 0), FAR) if rows[1:] else 0
        )
        entry["area"] = length * width
        entry["breadth"] = length if frame.turned else width
        entry["margin"] = (frame.bottom if frame.turned else frame.left) - frame.kerf
        entry["quantity"] = FAR if frame.quantity is None else min(frame.quantity, FAR)
    return table


def _whole_costs(costs: list[float]) -> list[int]:
    """Whole numbers in the proportions of `costs`, so that three times 0.1 equals 0.3."""
    exact = [Fraction(str(cost)) for cost in costs]
    scale = Fraction(math.lcm(*(cost.denominator for cost in exact)))
    if max(exact) * scale > _HIGHEST_COST:
        scale = _HIGHEST_COST / max(exact)
    return [round(cost * scale) for cost in exact]


def defect_boxes(problem: Problem, table: Records) -> tuple[Boxes, Ints]:
    """The defects of all frames, sheet by sheet, and the row at which each sheet's begin.

    This also fills in the columns `flawed` and `first_slot` of `table`.
    """
    job = problem.job
    by_row: dict[int, list[Defect]] = {}
    for defect in job.defects:
        by_row.setdefault(job.row_of(defect), []).append(defect)
    # Each sheet that a plan takes has a piece or a defect.
    most_sheets = problem.piece_count + len(job.defects)
    rows = []
    slots = 0
    for entry, frame in zip(table, problem.frames, strict=True):
        flawed = 0
        for defect in by_row.get(frame.row, ()):
            copy = defect.sheet - frame.already_used
            if 0 < copy <= most_sheets and (box := _box(job, frame, defect)):
                rows.append((slots + copy - 1, *box))
                flawed = max(flawed, copy)
        entry["first_slot"] = slots
        entry["flawed"] = flawed
        slots += flawed + 1
    boxes = np.array(sorted(rows), np.int64).reshape(-1, 5)
    return np.ascontiguousarray(boxes[:, 1:]), np.searchsorted(boxes[:, 0], np.arange(slots + 1))


def _box(job: Job, frame: Frame, defect: Defect) -> tuple[int, int, int, int] | None:
    """The edges of a defect in `frame`, or None if it lies in the trim.

    A piece's own kerf may overlap a defect if cuts may, so a box is then smaller by the kerf at
    its near edges. Otherwise it is larger at its far edges, for the kerf before a piece.
    """
    near, far = (frame.kerf, 0) if job.cuts.through_defects else (0, frame.kerf)
    x, length = job.grid.span(defect.x, defect.length)
    y, width = job.grid.span(defect.y, defect.width)
    x -= frame.left
    y -= frame.bottom
    if frame.turned:
        x, y, length, width = y, x, width, length
    left = max(x, 0)
    right = min(x + length, frame.length - frame.kerf)
    bottom = max(y, 0)
    top = min(y + width, frame.width - frame.kerf)
    if left < right and bottom < top:
        return left + near, bottom + near, right + far, top + far
    return None
