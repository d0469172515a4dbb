"""The page `report.html`: the figures, the stock to fetch, and each sheet beside its cuts."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from cutline.files import notices_of, plain
from cutline.report import render_page

from ..model import Defect, Job
from ..plan import Part, Piece
from ..result import Result
from .sheet_plans import SheetPlan
from .text import counted, stages_in_words, verdict, why_short

_CANVAS = 1000
"""The longer side of a sheet's drawing, in SVG units."""
_STEPS_PER_COLUMN = 48
"""One column of a printed page holds this many steps."""
_MOST_STEPS_PRINTED = 3 * _STEPS_PER_COLUMN
"""More steps than this do not fit on a printed page beside their drawing."""


def _box(placed: Piece | Part | Defect, scale: float) -> list[float]:
    place = placed.x, placed.y, placed.length, placed.width
    return [round(float(value) * scale, 2) for value in place]


def _rules(job: Job) -> list[str]:
    """The job's further rules, in words."""
    cuts = job.cuts
    unit = job.unit
    left, bottom, right, top = map(plain, job.trims)
    edges = f"trims of {left} and {right} {unit} along x, and of {bottom} and {top} {unit} along y"
    rules = {
        edges: set(job.trims) != {job.trim},
        f"first cuts at least {plain(cuts.min_first)} {unit} apart": cuts.min_first,
        f"first cuts at most {plain(cuts.max_first or 0)} {unit} apart": cuts.max_first,
        f"second cuts at least {plain(cuts.min_second)} {unit} apart": cuts.min_second,
        f"waste at least {plain(cuts.min_waste)} {unit} each way": cuts.min_waste,
        "a fourth cut may part two pieces": cuts.pairs,
        "no cut through a defect": job.defects and not cuts.through_defects,
        "each group in its sequence": job.sequence,
    }
    return [rule for rule, applies in rules.items() if applies]


def _ranges(numbers: Sequence[int]) -> str:
    """Rising numbers as people write them: 1-4, 7."""
    runs = [
        [number for _, number in run]
        for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    ]
    return ", ".join(f"{run[0]}\u2013{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def _label(number: int, piece: Piece, scale: float) -> dict[str, Any]:
    """A piece's rectangle and lettering. Its name and size are left out where they do not fit."""
    length = piece.length * scale
    width = piece.width * scale
    lines = [piece.order, f"{piece.length} \u00d7 {piece.width}"]
    needed = 6.2 * max(map(len, lines)) + 6
    upright = width > length and needed > length
    along, across = (width, length) if upright else (length, width)
    roomy = along >= needed and across >= 48
    return {
        "number": number,
        "piece": piece,
        "box": _box(piece, scale),
        "lines": lines if roomy else [],
        "upright": upright and roomy,
        "size": round(min(18, 0.8 * width, 1.3 * length / len(str(number))), 1),
    }


def _drawing(job: Job, plan: SheetPlan) -> dict[str, Any]:
    """What the template needs to show one sheet."""
    scale = _CANVAS / max(plan.length, plan.width)
    cell = float(job.resolution)
    alike = groupby(
        plan.pieces.items(), lambda pair: (pair[1].order, pair[1].length, pair[1].wagon)
    )
    runs = [dict(run) for _, run in alike]
    area = sum(piece.length * piece.width for piece in plan.pieces.values())
    return {
        "plan": plan,
        "name": job.stock[plan.sheet.row].name,
        "along": plan.sheet.first == "along",
        "canvas": (round(plan.length * scale, 2), round(plan.width * scale, 2)),
        "remnant": plan.remnant and [round(side * scale, 2) for side in plan.remnant],
        "labels": [_label(number, piece, scale) for number, piece in plan.pieces.items()],
        "cuts": [round(stripe.end * cell * scale, 2) for stripe in plan.stripes],
        "waste": [_box(part, scale) for part in plan.parts if part.kind == "waste"],
        "defects": [(defect, _box(defect, scale)) for defect in plan.defects],
        "rows": [(_ranges(list(run)), run[min(run)]) for run in runs],
        "used": area / (plan.length * plan.width),
        "step_columns": math.ceil(len(plan.steps) / _STEPS_PER_COLUMN),
        "steps_fit": len(plan.steps) <= _MOST_STEPS_PRINTED,
    }


def report_page(result: Result, plans: list[SheetPlan]) -> str:
    """The text of `report.html`."""
    job = result.job
    summary = result.summary()
    groups = dict.fromkeys(piece.group for piece in result.pieces)
    return render_page(
        "cutline_solvers.sheets",
        "report.html",
        result=result,
        settings=summary["settings"],
        stock_used=summary["stock_used"],
        columns=[key for key in ("material", "name") if any(u[key] for u in summary["stock_used"])],
        notices=notices_of(job),
        unit=job.unit,
        verdict=verdict(result),
        stages=stages_in_words(job),
        why_short=why_short(job),
        short=[(o, result.short[o.name]) for o in job.orders if o.name in result.short],
        sheets=[_drawing(job, plan) for plan in plans],
        rules=_rules(job),
        plain=plain,
        counted=counted,
        turns={order.name: order.sequence for order in job.orders if job.sequence},
        groups={name: index for index, name in enumerate(groups)},
        wagons=[(wagon, _ranges(wagon.pieces)) for wagon in result.wagons],
    )
