"""The verifier's check of the wagons."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..model import Job
from ..plan import Piece, UsedSheet


def loading_faults(job: Job, pieces: Sequence[Piece], sheets: Sequence[UsedSheet]) -> Iterator[str]:
    """Replay the loading of each material. The docks are cleared between two materials."""
    materials: dict[int | None, str] = {}
    for material in dict.fromkeys(sheet.material for sheet in sheets):
        own = [
            (number, piece)
            for number, piece in enumerate(pieces, start=1)
            if sheets[piece.sheet - 1].material == material
        ]
        for number, piece in own if job.wagons else ():
            if materials.setdefault(piece.wagon, material) != material:
                yield f"piece {number}: wagon {piece.wagon} carries another material"
        row = next(sheet.row for sheet in sheets if sheet.material == material)
        yield from _replay(job, material, job.stock[row].thickness, own)


def _replay(
    job: Job, material: str, thickness: Fraction | None, pieces: list[tuple[int, Piece]]
) -> Iterator[str]:
    """Replay the loading under the three wagon rules."""
    wagons = job.wagons
    if wagons is None or thickness is None:
        return
    to_come: Counter[str] = Counter()
    for order in job.materials[material].orders if material in job.materials else ():
        to_come[order.group] += order.quantity
    standing: dict[int, int] = {}
    group_of: dict[int, str] = {}
    loaded: Counter[int] = Counter()

    def closed(wagon: int) -> bool:
        return (loaded[wagon] + 1) * thickness > wagons.max_fill or not to_come[group_of[wagon]]

    def may_leave(wagon: int) -> bool:
        return closed(wagon) or loaded[wagon] * thickness >= wagons.min_fill

    for number, piece in pieces:
        dock = piece.dock
        wagon = piece.wagon
        if dock is None or wagon is None or not 1 <= dock <= wagons.docks:
            yield f"piece {number} has no wagon at one of the {wagons.docks} docks"
            continue
        before = standing.get(dock)
        if wagon != before:
            if wagon in group_of:
                yield f"piece {number}: wagon {wagon} has left, or stands at another dock"
            if before is not None and not may_leave(before):
                yield f"piece {number}: wagon {before} leaves below the minimum fill"
        elif closed(wagon):
            yield f"piece {number}: wagon {wagon} is full or its group is complete"
        if group_of.setdefault(wagon, piece.group) != piece.group:
            yield f"piece {number}: wagon {wagon} carries another group"
        standing[dock] = wagon
        loaded[wagon] += 1
        to_come[piece.group] -= 1
