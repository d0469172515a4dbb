"""What an industry supplies: its job schema, its stocks and its configurations."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from attrs import frozen

from cutline.engine.bound import most_worth
from cutline.engine.scoring import EMPTY, Fits
from cutline.files import Column, Grid, TableFile
from cutline.files.grid import plain
from cutline.files.sizes import Size, sizes_of
from cutline.model import UNGRADED, Cut, Defect, Floats, Piece, Problem, Stock

if TYPE_CHECKING:
    import numpy as np

    from cutline.engine.plan import Step
    from cutline.engine.scene import Scene
    from cutline.engine.window import Window
    from cutline.industry.finished_run import FinishedRun
    from cutline.industry.synthetic import Recipe

Spec = TypeVar("Spec")
Row = Mapping[str, Any]
"""One defect by column name, from a table, a generator or a live scan. Absent means blank."""


@frozen
class Blank:
    """A stock before it is scanned, measured in the job's unit.

    Attributes:
        name: None takes its name, or the names of several like it, from the defect table.
        length: Along x. None where it is not known in advance.
        width: Along y. It is `Problem.width`, unless the adapter sets `scales_widths`.
        quantity: So many like stocks, which follow each other. Those of a `name` are called
            `name#1`, `name#2` and so on.
        cost: Of one. None stands for its length.
    """

    name: str | None
    length: Fraction | None
    width: Fraction
    quantity: int = 1
    cost: float | None = None


class _Search:
    """The defaults of `SearchingAdapter`. A released adapter overrides them on `Adapter` itself."""

    def score(self, scene: Scene, prices: Floats) -> Fits:
        """Only for a `SearchingAdapter`."""
        raise NotImplementedError(f"{type(self).__name__} has neither configurations nor `score`")

    def quick_score(self, scene: Scene, prices: Floats) -> Fits:
        """Only for a `SearchingAdapter`."""
        return Fits.from_plan([])

    def place(self, window: Window, step: Step) -> Iterable[Piece]:
        """Only for a `SearchingAdapter`."""
        return (window.fits.catalogue.pieces[piece] for piece in step.pieces if piece != EMPTY)


class Adapter(_Search, ABC, Generic[Spec]):
    """An industry whose machine has a list of cross-patterns; else see `SearchingAdapter`.

    Raise `InputError` for a fault in the job; the file's name is added.

    Attributes:
        schema: An attrs class for the job file's keys.
        stock_word: What this trade calls one stock, in reports and messages.
        measure: Where scrap is not the trade's measure, the keys of its `summary` that hold that
            measure, of which less is better, and its bound. Studies then lead with it.
        slits: Its knives are set for a whole stock, so an offline plan prefers few settings.
        default_pricing: In place of the usual choice: `bill` or `shadow` for a job with targets,
            else `value`.
        defect_overhang: The most cells by which `defects` makes a defect start before its row's
            `x`. The line finds a constant overhang by itself; set this if it depends on the defect.
        reach_back: The former name of `defect_overhang`. The larger of the two holds.
        refuses: `scanner`, with the reason, if a margin makes no sense in this trade.
        scales_widths: Its blanks may differ in width, because `defects` maps each onto
            `Problem.width` and a piece takes the width of its own stock, as with boards.
        follows_quality_rules: Only for a `SearchingAdapter`. Its search keeps to the problem's
            quality rules, as by `Fits.from_defects`. Otherwise a job with rules is refused.
        grade_groups: Further names that a quality rule may use, each for several grades.
        count_key: The job's key for the number of stocks, if one unnamed blank stands for any
            number. From job format 3 on, a run needs it unless the defect table names the stocks.
        spec: The job's keys, as an instance of `schema`.
        grid: Converts between the job's unit and cells.
    """

    schema: ClassVar[type[Any]]
    stock_word: ClassVar[str] = "stock"
    measure: ClassVar[tuple[str, str] | None] = None
    slits: ClassVar[bool] = False
    default_pricing: str | None = None
    defect_overhang: int = 0
    reach_back: int = 0
    refuses: ClassVar[Mapping[str, str]] = {}
    scales_widths: ClassVar[bool] = False
    follows_quality_rules: ClassVar[bool] = False
    grade_groups: Mapping[str, Sequence[str]] = {}
    count_key: ClassVar[str] = ""

    def __init__(self, spec: Spec, grid: Grid) -> None:
        self.spec = spec
        self.grid = grid

    @classmethod
    def sizes_on_grid(cls, spec: Spec) -> Sequence[Size]:
        """The lengths that the default grid makes exact, and whose rounding is announced."""
        return sizes_of(spec)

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
        near = row[start]
        size = row.get(extent)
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
        length = float(blank.length or 0)
        width = float(blank.width)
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

    # Memory between cuts

    def initial_state(self) -> Any:
        """What is kept between cuts, as plain JSON data."""
        return None

    def after(self, state: Any, cut: Cut) -> Any:
        """The state after `cut`. Return a new one, and leave `state` as it is."""
        return state

    def reprice(self, scene: Scene, prices: Floats) -> Floats:
        """The pricing rule's `prices`, adjusted to `scene.state`.

        A price only ranks a product. Even at 0 a sound piece beats scrap, so use
        `forbidden_products` to keep one from being cut.
        """
        return prices

    def forbidden_products(self, scene: Scene) -> Iterable[int]:
        """The indices of the products that must not be cut from this window.

        Every planner obeys, and so does the fall-back. If nothing is left to cut, the line cuts
        the shortest scrap and asks again; a wholly visible stock is one window, and goes to scrap.
        """
        return ()

    # Checks

    def verify(
        self, stocks: Sequence[Stock], cuts: Sequence[Cut], summary: Mapping[str, Any]
    ) -> Iterable[str]:
        """A sentence for each way in which `cuts` of `stocks`, or `summary`, break a trade's rule.

        Tiling, bounds, overlap, classes, caps and totals are checked for every adapter.
        """
        return ()

    def bound(self, problem: Problem, stocks: Sequence[Stock], worth: Floats) -> float | None:
        """The most `worth` that any plan for `problem` could cut from `stocks`; None if unknown."""
        return None if problem.searched else most_worth(problem, stocks, worth)

    # Results

    def summary(self, result: FinishedRun) -> Mapping[str, Any]:
        """Further keys for `summary.json`."""
        return {}

    def stock_sizes(self, blank: Blank | None, length: Fraction) -> Mapping[str, Fraction]:
        """By their keys in a table of stock, the sizes of an offcut of `length` from `blank`."""
        return {"length": length}

    def headline(self, result: FinishedRun) -> str | None:
        """The run and its bound in one sentence, where scrap is not the trade's measure."""
        return None

    def drawing(self, result: FinishedRun) -> str | None:
        """HTML for the report in place of the plain view of the stock. Escape users' text."""
        return None


_LATER_ATTRIBUTES: Mapping[str, type] = {
    "measure": tuple,
    "slits": bool,
    "defect_overhang": Integral,
    "reach_back": Integral,
    "refuses": Mapping,
    "scales_widths": bool,
    "follows_quality_rules": bool,
    "grade_groups": Mapping,
    "count_key": str,
}


def overrides(adapter: Adapter[Any], method: str) -> bool:
    """Whether `adapter` has a `method` of its own, in place of the framework's default."""
    own = getattr(adapter, method)
    home = getattr(own, "__module__", None) or ""
    return callable(own) and not home.startswith("cutline.industry.")


def declared(adapter: Adapter[Any], name: str) -> Any:
    """An attribute that `Adapter` gained after its release, or its default.

    An older subclass may use that name for something else, which its type gives away.
    """
    own = getattr(adapter, name)
    return own if isinstance(own, _LATER_ATTRIBUTES[name]) else getattr(Adapter, name)
