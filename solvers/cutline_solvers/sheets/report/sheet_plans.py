"""A result taken apart, sheet by sheet."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from ..model import Defect, Job
from ..plan import Part, Piece, UsedSheet
from ..result import Result
from .steps import Step, sheet_steps

_OnSheet = TypeVar("_OnSheet", Piece, Part)


class Stripe(NamedTuple):
    """A stripe lies between two first-stage cuts, from `start` to `end` in grid cells."""

    start: int
    end: int
    pieces: list[Piece]


class SheetPlan(NamedTuple):
    """A sheet plan holds all that a result says about one sheet."""

    sheet: UsedSheet
    length: float
    width: float
    pieces: dict[int, Piece]
    """The pieces are keyed by their production numbers. A sheet spoilt by defects has none."""
    parts: list[Part]
    defects: list[Defect]
    stripes: list[Stripe]
    steps: list[Step]
    remnant: tuple[float, float] | None
    """The length and width of its remnant, which lies at the far end."""


def sheet_plans(result: Result) -> list[SheetPlan]:
    """The plan of each sheet, in production order."""
    job = result.job
    defects: dict[tuple[int, int], list[Defect]] = {}
    for defect in job.defects:
        defects.setdefault((job.row_of(defect), defect.sheet), []).append(defect)
    remnants = result.remnants
    plans = []
    first = 1
    for sheet, pieces, parts in zip(
        result.used_sheets,
        _by_sheet(result, result.pieces),
        _by_sheet(result, result.parts),
        strict=True,
    ):
        plans.append(
            SheetPlan(
                sheet,
                *result.size_of(sheet),
                pieces=dict(enumerate(pieces, start=first)),
                parts=parts,
                defects=defects.get((sheet.row, sheet.copy), []),
                stripes=_stripes(job, sheet, pieces, parts),
                steps=sheet_steps(job, sheet, parts, first),
                remnant=remnants.get(sheet.number),
            )
        )
        first += len(pieces)
    return plans


def _by_sheet(result: Result, things: Sequence[_OnSheet]) -> list[list[_OnSheet]]:
    sheets: list[list[_OnSheet]] = [[] for _ in result.used_sheets]
    for thing in things:
        sheets[thing.sheet - 1].append(thing)
    return sheets


def _extent(job: Job, sheet: UsedSheet, placed: Piece | Part) -> tuple[int, int]:
    """Where it starts and ends, in grid cells, on the axis along which the stripes follow."""
    along = sheet.first == "along"
    start, size = (placed.y, placed.width) if along else (placed.x, placed.length)
    step = float(job.resolution)
    return round(start / step), round((start + size) / step)


def _stripes(job: Job, sheet: UsedSheet, pieces: list[Piece], parts: list[Part]) -> list[Stripe]:
    """A sheet's stripes. Without parts, a new one begins where no later piece overlaps it."""
    stripes: list[Stripe] = []
    to_come = iter(pieces)
    for part in parts:
        if part.stage == 1 and part.kind != "remnant":
            stripes.append(Stripe(*_extent(job, sheet, part), []))
        if part.kind == "piece":
            stripes[-1].pieces.append(next(to_come))
    for piece in to_come:
        (start, end) = _extent(job, sheet, piece)
        held = [piece]
        while stripes and stripes[-1].end > start:
            earlier = stripes.pop()
            earlier.pieces.extend(held)
            start = min(start, earlier.start)
            end = max(end, earlier.end)
            held = earlier.pieces
        stripes.append(Stripe(start, end, held))
    return stripes
