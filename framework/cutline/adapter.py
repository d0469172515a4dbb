"""What an industry supplies: its job schema, its stocks and its configurations."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from attrs import frozen

from cutline.files import Column, Grid, TableFile
from cutline.files.grid import plain
from cutline.model import UNGRADED, Cut, Defect, Floats, Piece, Problem, Stock
from cutline.scoring import EMPTY

if TYPE_CHECKING:
    import numpy as np

    from cutline.result import Result
    from cutline.scoring import Fits
    from cutline.synthetic import Recipe
    from cutline.window import Scene, Step, Window

Spec = TypeVar("Spec")
Row = Mapping[str, Any]
"""One defect by column name, from a table, a generator or a live scan. Absent means blank."""


@frozen
class Blank:
    """A stock before it is scanned, measured in the job's unit."""

    name: str | None
    """None takes its name, or the names of several like it, from the defect table."""
    length: Fraction | None
    """Along x. None where it is not known in advance."""
    width: Fraction


class Adapter(ABC, Generic[Spec]):
    """An industry. Raise `InputError` for a fault in the job; the file's name is added."""

    schema: ClassVar[type[Any]]
    """An attrs class for the job file's keys. An instance of it becomes `self.spec`."""
    stock_word: ClassVar[str] = "stock"
    """What this trade calls one stock, in reports and messages."""
    default_pricing: str | None = None
    """In place of the usual choice: `shadow` for a job with targets, else `value`."""

    def __init__(self, spec: Spec, grid: Grid) -> None:
        self.spec = spec
        self.grid = grid

    @abstractmethod
    def problem(self) -> Problem:
        """The products, rules and configurations, on the grid."""

    @abstractmethod
    def blanks(self) -> Sequence[Blank]:
        """The stocks, in the order they arrive."""

    # Defects

    @abstractmethod
    def defect_file(self) -> TableFile | None:
        """The table that the job names, if any."""

    def defect_columns(self) -> Sequence[Column]:
        """The table's columns, which are also a live defect's keys. `stock` names the stock."""
        return (
            Column("stock", synonyms=(self.stock_word,)),
            Column("x", "length", required=True),
            Column("y", "length", required=True),
            Column("length", "length"),
            Column("width", "length"),
        )

    def defects(self, row: Row, blank: Blank) -> Iterable[Defect]:
        """What one row means on the grid. Raise `ValueError` for a bad one; its place is added."""
        x, length = self.span(row, "x", "length", blank.length)
        y, width = self.span(row, "y", "width", blank.width)
        return (Defect(x, y, length, width, self.grade(row)),)

    def span(self, row: Row, start: str, extent: str, end: Fraction | None) -> tuple[int, int]:
        """The cells that the columns `start` and `extent` cover, which must begin before `end`."""
        near, size = row[start], row.get(extent)
        if near < 0 or (end is not None and near >= end):
            span = "0" if end is None else f"0 to below {plain(end)}"
            raise ValueError(
                f"{start} = {plain(near)} is off the {self.stock_word}, "
                f"which runs from {span} {self.grid.unit}"
            )
        if size is not None and size < 0:
            raise ValueError(f"{extent} must be 0 or more, not {plain(size)}")
        return self.grid.span(near, size)

    def grade(self, row: Row) -> int:
        """The index of a row's grade in `Problem.grades`."""
        return UNGRADED

    # Synthetic stock

    def generate(self, recipe: Recipe, blank: Blank, random: np.random.Generator) -> list[Row]:
        """Synthetic defects for one stock of known length, as rows without `stock`."""
        length, width = float(blank.length or 0), float(blank.width)
        points = recipe.points(random, recipe.count(0.55, length, width, self.grid), length, width)
        cell = self.grid.resolution if self.grid.resolution != 1 else 1
        cells = (points // float(cell)).astype(int).tolist()
        return [{"x": x * cell, "y": y * cell} for x, y in cells]

    @classmethod
    def starter(cls, amount: float | None, random: np.random.Generator) -> Mapping[str, str]:
        """The files of a starter job by name: `job.toml` and its tables, less `defects.csv`.

        `amount` is the stock's length where it is continuous, else the number of stocks.
        """
        return {}

    # For an adapter that scores windows itself: `Problem.configurations` is then None.

    def score(self, scene: Scene, prices: Floats) -> Fits:
        """This window's configurations, and where their pieces are sound."""
        raise NotImplementedError(f"{type(self).__name__} has neither configurations nor `score`")

    def reprice(self, scene: Scene, prices: Floats) -> Floats:
        """The pricing rule's prices, adjusted to `scene.state`."""
        return prices

    def place(self, window: Window, step: Step) -> Iterable[Piece]:
        """Where a committed step's pieces lie, with x counted from the step's start."""
        return (window.fits.catalogue.pieces[piece] for piece in step.pieces if piece != EMPTY)

    def initial_state(self) -> Any:
        """What is kept between cuts, as plain JSON data."""
        return None

    def after(self, state: Any, cut: Cut) -> Any:
        """The state after `cut`. Return a new one, and leave `state` as it is."""
        return state

    def verify(
        self, stocks: Sequence[Stock], cuts: Sequence[Cut], summary: Mapping[str, Any]
    ) -> Iterable[str]:
        """Faults against this trade's own rules, found with code apart from the search.

        Tiling, bounds, overlap, caps and totals are checked for every adapter. One that scores
        windows itself must check here that each piece is sound and of the right size.
        """
        return ()

    def bound(self, problem: Problem, stocks: Sequence[Stock], worth: Floats) -> float | None:
        """The most total `worth` that any plan could cut from `stocks`, or None if unknown."""
        from cutline.bound import most_worth

        return None if problem.configurations is None else most_worth(problem, stocks, worth)

    # Results

    def summary(self, result: Result) -> Mapping[str, Any]:
        """Further keys for `summary.json`."""
        return {}

    def headline(self, result: Result) -> str | None:
        """The run and its bound in one sentence, where scrap is not the trade's measure."""
        return None

    def drawing(self, result: Result) -> str | None:
        """HTML for the report in place of the plain view of the stock. Escape users' text."""
        return None
