"""The sheets on hand, trimmed and put on the grid, once for each direction of the first cut."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cutline.errors import show

from ..model import Job, Order

Size = tuple[int, int]


class Frame(NamedTuple):
    """A trimmed sheet as the searches see it: in grid cells, with stripes that follow along x.

    The frame and every piece are larger by one kerf, so that parts lie edge to edge.
    """

    length: int
    width: int
    kerf: int
    left: int
    bottom: int
    turned: bool
    """Whether x and y are swapped, as they are for first cuts along the sheet."""
    row: int
    """The place of its size in `Job.stock`."""
    already_used: int
    """This many sheets of that row were used for other materials."""
    quantity: int | None
    """This many sheets are left. None stands for as many as it takes."""

    def cells(self, x: int, y: int, length: int, width: int) -> tuple[int, int, int, int]:
        """A rectangle of the search, as it lies on the sheet."""
        if self.turned:
            x, y, length, width = y, x, width, length
        return x + self.left, y + self.bottom, length - self.kerf, width - self.kerf


def make_frames(job: Job, rows: Sequence[int], already_used: Mapping[int, int]) -> list[Frame]:
    """Make the frames of some rows of the stock. `already_used` counts the sheets taken, by row."""
    grid = job.grid
    kerf = grid.up(job.kerf)
    left, bottom, right, top = trims = [grid.up(trim) for trim in job.trims]
    frames = []
    for row in rows:
        sheet = job.stock[row]
        length = grid.down(sheet.length) - left - right
        width = grid.down(sheet.width) - bottom - top
        used = already_used.get(row, 0)
        quantity = None if sheet.quantity is None else sheet.quantity - used
        for direction in job.cuts.directions if min(length, width) > 0 else ():
            turned = direction == "along"
            along, across = (width, length) if turned else (length, width)
            frames.append(
                Frame(along + kerf, across + kerf, kerf, left, bottom, turned, row, used, quantity)
            )
    if not frames:
        trim = f"a trim of {grid.text(left)} on each edge" if len(set(trims)) == 1 else "its trims"
        raise job.error(
            f"nothing is left of the sheet with {trim} and a resolution of {grid.text(1)}"
        )
    return frames


def orientations(job: Job, frame: Frame, order: Order) -> tuple[Size, ...]:
    """The sizes that a piece may take in `frame`. There are none if it does not fit."""
    length = job.grid.up(order.length) + frame.kerf
    width = job.grid.up(order.width) + frame.kerf
    upright = (width, length) if frame.turned else (length, width)
    sizes = {upright, upright[::-1]} if order.may_rotate else {upright}
    return tuple(sorted(s for s in sizes if s[0] <= frame.length and s[1] <= frame.width))


def check_fits(job: Job, frames: Sequence[Frame], order: Order) -> None:
    """Raise `InputError` if the order's pieces fit none of the frames."""
    if any(orientations(job, frame, order) for frame in frames):
        return
    grid = job.grid
    size = grid.up(order.length), grid.up(order.width)
    sheets = {frame.cells(0, 0, frame.length, frame.width)[2:] for frame in frames}
    if_turned = [sheet for sheet in sheets if size[1] <= sheet[0] and size[0] <= sheet[1]]
    length, width = max(if_turned or sheets, key=lambda sheet: sheet[0] * sheet[1])
    which = ("largest " if len(sheets) > 1 else "") + ("trimmed " if any(job.trims) else "")
    raise order.error(
        f"{show(order.name)} is {grid.length(size[0])} x {grid.text(size[1])} and fits "
        f"the {which}sheet of {grid.length(length)} x {grid.text(width)} "
        f"{'only if it may rotate' if if_turned else 'in no orientation'}"
    )
