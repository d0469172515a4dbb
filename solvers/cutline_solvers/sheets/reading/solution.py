"""A plan's parts as `solution.csv`, the format of the ROADEF/EURO 2018 challenge."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from cutline.errors import InputError
from cutline.files import Column, csv_text, plain, read_table

from ..model import Job
from ..plan import Part, Piece

_HEADER = ("PLATE_ID", "NODE_ID", "X", "Y", "WIDTH", "HEIGHT", "TYPE", "CUT", "PARENT")
_PLACE = ("X", "Y", "WIDTH", "HEIGHT")
_TYPES = {"waste": -1, "panel": -2, "remnant": -3}


def _item_ids(job: Job) -> dict[str, int]:
    """The orders' names if they are all plain numbers, and otherwise their places from 0."""
    names = [order.name for order in job.orders]
    numbers = all(n.isdecimal() and len(n) < 16 and n == str(int(n)) for n in names)
    return {name: int(name) if numbers else place for place, name in enumerate(names)}


def solution_text(job: Job, pieces: Sequence[Piece], parts: Sequence[Part]) -> str:
    ids = _item_ids(job)
    to_come = iter(pieces)
    above: list[int | None] = [None]
    rows = []
    for node, part in enumerate(parts):
        above[part.stage + 1 :] = [node]
        kind = ids[next(to_come).order] if part.kind == "piece" else _TYPES[part.kind]
        place = part.x, part.y, part.length, part.width
        rows.append((part.sheet - 1, node, *place, kind, part.stage, above[part.stage]))
    return csv_text(_HEADER, rows)


def read_solution(path: Path | str, job: Job) -> tuple[tuple[Piece, ...], tuple[Part, ...]]:
    """Read a plan in the challenge's format, for `verify`.

    Args:
        path: the `solution.csv`. Its rows may come in any order.
        job: the job that the plan is for. The format holds no wagons.

    Returns:
        The pieces and the parts, in production order.

    Raises:
        InputError: if the file cannot be read, or its rows form no tree.
    """
    columns = [
        Column(name, "length" if name in (*_PLACE, "TYPE") else "count", name != "PARENT")
        for name in _HEADER
    ]
    table = read_table(path, columns, job.unit, strict=True)
    rows = list(table)
    inner: dict[int | None, list[int]] = {None: []}
    for index, row in enumerate(rows):
        if row["NODE_ID"] in inner:
            raise table.error(index, f"NODE_ID {row['NODE_ID']} is already used")
        inner[row["NODE_ID"]] = []
    for index in sorted(range(len(rows)), key=lambda i: [rows[i][n] for n in ("PLATE_ID", *"XY")]):
        if (parent := rows[index]["PARENT"]) not in inner:
            raise table.error(index, f"PARENT {parent} is no NODE_ID")
        inner[parent].append(index)

    def walk(parent: int | None, stage: int) -> Iterator[int]:
        for index in inner[parent]:
            if rows[index]["CUT"] != stage or stage > 9:
                raise table.error(index, f"CUT is {rows[index]['CUT']} at a depth of {stage}")
            yield index
            yield from walk(rows[index]["NODE_ID"], stage + 1)

    ids = _item_ids(job)
    orders = {ids[order.name]: order for order in job.orders}
    kinds: dict[int, Any] = {number: kind for kind, number in _TYPES.items()}
    pieces = []
    parts = []
    for index in walk(None, 0):
        row = rows[index]
        sheet = row["PLATE_ID"] + 1
        (x, y, length, width) = (plain(row[n]) for n in _PLACE)
        if order := orders.get(row["TYPE"]):
            pieces.append(Piece(sheet, x, y, length, width, order.name, order.group))
        elif row["TYPE"] not in kinds:
            raise table.error(index, f"TYPE {plain(row['TYPE'])} is no item, nor -1, -2 or -3")
        parts.append(Part(sheet, row["CUT"], x, y, length, width, kinds.get(row["TYPE"], "piece")))
    if not parts or len(parts) < len(rows):
        raise InputError(f"{path}: {'PARENT leads in a circle' if rows else 'it holds no plan'}")
    return tuple(pieces), tuple(parts)
