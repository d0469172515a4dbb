"""The verifier's check that a plan's sheets are in stock, and of the right material."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from cutline.errors import show

from ..model import Job
from ..plan import Direction, Part, Piece, UsedSheet


def assumed_sheets(
    job: Job, pieces: Sequence[Piece], parts: Sequence[Part]
) -> tuple[UsedSheet, ...]:
    """The sheets of a plan that does not list them: those of the stock's first row, in order.

    Where the first cuts may run either way, a sheet's parts show which way they do.
    """
    turned = set()
    latest: dict[int, Part] = {}
    for part in parts:
        latest[part.stage] = part
        panel = latest.get(part.stage - 1, part)
        # With first cuts across, odd stages keep their panel's width, and even ones its length.
        if (part.width != panel.width) if part.stage % 2 else (part.length != panel.length):
            turned.add(part.sheet)

    def direction(number: int) -> Direction:
        return job.cuts.directions[-1 if number in turned else 0]

    placed: list[Piece | Part] = [*pieces, *parts]
    # Each sheet of a sound plan has a piece, a part or a defect.
    last = min(max((each.sheet for each in placed), default=0), len(placed) + len(job.defects) + 1)
    material = next(iter(job.materials), "")
    return tuple(UsedSheet(n, 0, n, direction(n), material) for n in range(1, last + 1))


def listing_faults(job: Job, sheets: Sequence[UsedSheet], numbers: set[int]) -> Iterator[str]:
    """The faults that leave it unclear what a sheet is. `numbers` are those that the plan cuts."""
    for place, sheet in enumerate(sheets, start=1):
        if sheet.number != place or not 0 <= sheet.row < len(job.stock):
            yield f"sheet {place} is listed under another number, or is in no row of the stock"
    for number in sorted(numbers - set(range(1, len(sheets) + 1))):
        yield f"sheet {number} is cut where one of the sheets 1 to {len(sheets)} is due"


def stock_faults(job: Job, sheets: Sequence[UsedSheet], pieces: Sequence[Piece]) -> Iterator[str]:
    """The faults in a plan's choice of sheets."""
    taken: Counter[int] = Counter()
    serving = {name: material.rows for name, material in job.materials.items()}
    for sheet in sheets:
        taken[sheet.row] += 1
        if sheet.copy != taken[sheet.row]:
            yield f"sheet {sheet.number} is not the next one of its row of the stock"
        if sheet.row not in serving.get(sheet.material, ()):
            yield f"sheet {sheet.number} is not of {show(sheet.material)}"
        if sheet.first not in job.cuts.directions:
            yield f"sheet {sheet.number} has its first cuts {sheet.first}, against cuts.first"
    for row, stock in enumerate(job.stock):
        takes = f"the plan takes {taken[row]} sheets" + f" of row {row + 1}" * (len(job.stock) > 1)
        if stock.quantity is not None and taken[row] > stock.quantity:
            yield f"{takes}, and there are only {stock.quantity}"
        if taken[row] < stock.min_quantity:
            yield f"{takes}, and must take at least {stock.min_quantity}"
    if len(list(groupby(sheet.material for sheet in sheets))) > len({s.material for s in sheets}):
        yield "the sheets of one material do not follow each other"
    materials = {o.name: name for name, material in job.materials.items() for o in material.orders}
    for number, piece in enumerate(pieces, start=1):
        material = sheets[piece.sheet - 1].material
        if materials.get(piece.order, material) != material:
            yield f"piece {number} is cut from a sheet of another material"
