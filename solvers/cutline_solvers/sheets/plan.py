"""What a plan consists of: its sheets, pieces, parts and wagons. Lengths are in the job's unit."""

from typing import Literal, NamedTuple

from attrs import frozen

Direction = Literal["across", "along"]


@frozen
class UsedSheet:
    """A sheet that a plan takes from the stock.

    Attributes:
        number: Its place in the plan, counted from 1.
        row: The place of its size in `Job.stock`, counted from 0.
        copy: Which sheet of that row it is, counted from 1. Defects refer to this number.
        first: The direction of its first-stage cuts.
        material: The material of its pieces.
    """

    number: int
    row: int
    copy: int
    first: Direction
    material: str = ""


@frozen
class Piece:
    """A piece as it is cut, with `length` along x. Sheets, docks and wagons count from 1.

    Attributes:
        sheet: The number of the sheet that it is cut from.
        x: Where it starts along the sheet's length.
        y: Where it starts across the sheet.
        length: Its size along x, after any rotation.
        width: Its size along y.
        order: The name of its order.
        group: The group of its order.
        dock: The dock at which it is loaded, or None in a job without wagons.
        wagon: The wagon onto which it is loaded, or None in a job without wagons.
    """

    sheet: int
    x: float
    y: float
    length: float
    width: float
    order: str
    group: str
    dock: int | None = None
    wagon: int | None = None


@frozen
class Part:
    """A rectangle that the cuts make. A plan lists its parts depth first, as they are cut.

    Stage 0 is a whole sheet less its trim. A `panel` is cut further, into the parts of the next
    stage that follow it.

    Attributes:
        sheet: The number of its sheet, counted from 1.
        stage: The stage of the cut that made it.
        x: Where it starts along the sheet's length.
        y: Where it starts across the sheet.
        length: Its size along x.
        width: Its size along y.
        kind: What becomes of it.
    """

    sheet: int
    stage: int
    x: float
    y: float
    length: float
    width: float
    kind: Literal["panel", "piece", "waste", "remnant"]


@frozen
class Wagon:
    """A wagon is one line of the loading list.

    Attributes:
        number: Its place in the order of arrival, counted from 1.
        dock: Where it is loaded.
        group: The group that it carries.
        fill: The total thickness of its pieces.
        pieces: The numbers of its pieces in the production order, counted from 1.
    """

    number: int
    dock: int
    group: str
    fill: float
    pieces: tuple[int, ...]


class Plan(NamedTuple):
    """A plan lists its sheets, its pieces and its parts, each in production order."""

    sheets: tuple[UsedSheet, ...] = ()
    pieces: tuple[Piece, ...] = ()
    parts: tuple[Part, ...] = ()
