"""A run's cuts and pieces as columns in the job's unit, for files and for data frames."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from cutline.checks.verify import setting_text
from cutline.files import Grid
from cutline.model import Configuration, Cut, Problem

Columns = dict[str, list[Any]]


class Tables(NamedTuple):
    """What `cuts.csv` and `pieces.csv` hold, each as a list of values by column name."""

    cuts: Columns
    pieces: Columns


def tables_of(
    grid: Grid, problem: Problem, cuts: Sequence[Cut], materials: Sequence[str] = ()
) -> Tables:
    """Build the tables.

    If `materials` names that of any product, the pieces get a column for it.
    """

    def lengths(things: Sequence[Any], *names: str) -> Columns:
        return {name: [grid.length(getattr(thing, name)) for thing in things] for name in names}

    pieces = [piece for cut in cuts for piece in cut.pieces]
    settings = [dict(cut.settings or ()) for cut in cuts]
    names = setting_names([*(problem.configurations or ()), *cuts])
    stackers = {"stacker": [piece.stacker for piece in pieces]} if problem.stackers else {}
    material = {"material": [materials[p.product] for p in pieces]} if any(materials) else {}
    return Tables(
        cuts={
            "stock": [cut.stock for cut in cuts],
            **lengths(cuts, "x", "length"),
            "configuration": [cut.configuration for cut in cuts],
            **{name: [_cell(own.get(name)) for own in settings] for name in names},
        },
        pieces={
            "stock": [cut.stock for cut in cuts for _ in cut.pieces],
            **lengths(pieces, "x", "y", "length", "width"),
            "product": [problem.products[piece.product].name for piece in pieces],
            **stackers,
            **material,
        },
    )


def setting_names(carriers: Iterable[Configuration | Cut]) -> list[str]:
    """Return the names of the machine settings that occur, in the order of first use."""
    return list(dict.fromkeys(name for each in carriers for name, _ in each.settings or ()))


def _cell(setting: object) -> object:
    return setting_text(setting) if isinstance(setting, tuple) else setting
