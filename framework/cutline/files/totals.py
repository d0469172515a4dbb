"""Rows of totals in a list, which would otherwise be read as more parts or stock."""

import contextlib
import math
import re
from collections.abc import Sequence
from pathlib import Path

from cutline.errors import InputError
from cutline.files.columns import Column, Header
from cutline.files.numbers import parse_number
from cutline.files.rows import Body
from cutline.files.workbook import Cell, text_of

_WORD = (
    r"(?:grand|sub|overall|gesamt|zwischen|sous)?[ -]?"
    r"(?:totals?|totale|totaal|sum|summe|summa|suma|somme|gesamt|razem|toplam|итого)"
)
_LABEL = re.compile(rf"(?:^|\s){_WORD}\b", re.IGNORECASE)
_BARE_LABEL = re.compile(rf"{_WORD}[\W\d]*", re.IGNORECASE)


def skip_totals(
    path: Path, columns: Sequence[Column], header: Header, body: Body, *, is_list: bool
) -> list[str]:
    """Take the totals out of a list of parts or stock, and return a notice if it had any.

    A total says so and has no size. The last row is one too if its numbers are the sums of those
    above, and it either says so or has neither a name nor a size.

    Raises:
        InputError: If the last row might be a total and might be an entry, or is a total of a
            table that is no list.
    """
    read = [
        (each, body.cells[header.places[each.name]])
        for each in columns
        if each.name in header.places
    ]
    numeric = [cells for column, cells in read if column.kind in ("length", "number", "count")]
    sizes = [cells for column, cells in read if column.kind == "length" and not column.added]
    rows = list(body.rows)

    def has_size(index: int) -> bool:
        return not sizes or any(_number(cells[index]) is not None for cells in sizes)

    def texts(index: int) -> list[str]:
        return [text_of(cells[index]) for cells in body.cells.values()]

    if is_list:
        body.keep([has_size(n) or not any(map(_LABEL.search, texts(n))) for n in range(len(rows))])
    if len(body.rows) > 2:
        *above, name = body.cells.get(header.places.get("name", -1), [None])
        labelled = any(map(_BARE_LABEL.fullmatch, texts(-1)))
        bare = not name and not has_size(-1)
        alone_unnamed = name == "" and all(above)
        if labelled or bare or alone_unnamed:
            sums = [each for each in map(_is_sum, numeric) if each is not None]
            if is_list and sums and all(sums) and (labelled or bare):
                body.keep([True] * (len(body.rows) - 1) + [False])
            elif any(sums) and (labelled or (alone_unnamed and all(sums))):
                raise InputError(
                    f"{path}, row {body.rows[-1]}: this is a total of the rows above, or looks "
                    "like one; delete it, or give it a name of its own"
                )
    skipped = sorted(set(rows) - set(body.rows)) if len(body.rows) < len(rows) else []
    if len(skipped) > 1:
        return [f"{len(skipped)} rows are totals and are not read, from row {skipped[0]} on"]
    return [f"row {row} is a total, and is not read" for row in skipped]


def _number(cell: Cell) -> float | None:
    for mark in ".,":
        with contextlib.suppress(ValueError):
            return float(parse_number(text_of(cell), mark, "mm"))
    return None


def _is_sum(cells: Sequence[Cell]) -> bool | None:
    """Whether the last cell is the sum of the others. None if it holds no number."""
    if not (last := _number(cells[-1])):
        return None
    return math.isclose(last, sum(filter(None, map(_number, cells[:-1]))))
