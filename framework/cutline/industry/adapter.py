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

_USUAL_DENSITY = 0.55
"""Synthetic defects per square metre, if the job gives no density."""

Spec = TypeVar("Spec")
Row = Mapping[str, Any]
"""One defect, as its values by column name.

It comes from a table, a generator or a live scan, and a missing key is a blank cell.
"""


@frozen
class Blank:
    """The description of a stock before it is scanned, measured in the job's unit.

    Attributes:
        name: The stock's name. With None, the names come from the defect table, which may name
            several stocks of this size.
        length: Its size along x, or None where that is not known in advance.
        width: Its size along y. It equals `Problem.width`, unless the adapter sets `scales_widths`.
        quantity: The number of identical stocks, which follow each other. They are called `name#1`,
            `name#2` and so on.
        cost: The cost of one stock. With None, a stock costs its length.
    """

    name: str | None
    length: Fraction | None
    width: Fraction
    quantity: int = 1
    cost: float | None = None


class _Search:
    """The default methods of `SearchingAdapter`.

    `Adapter` inherits them too, because older adapters that search are direct subclasses of it.
    """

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
    """The base class for an industry whose machine has a list of configurations.

    A *configuration* is one pattern of pieces that the machine can cut across the stock.

    A subclass sets `schema` and defines `problem`, `blanks` and `defect_file`. All else has a
    default. If the configurations are too many to list, subclass `SearchingAdapter` instead.

    Raise `InputError` for a fault in the job. The framework adds the file's name to the message.

    Attributes:
        schema: An attrs class for the job file's keys.
        stock_word: What this trade calls one stock, in reports and messages.
        measure: Set this if the trade is not judged by scrap. It is two keys of `summary`: the
            figure to minimise, and its lower bound. Studies then report that figure first.
        slits: True if the knives are set once for a whole stock, as on a paper slitter. An offline
            plan then prefers few different knife settings.
        default_pricing: The name of the pricing rule for a job that names none. With None, a job
            with targets gets the rule `bill` or `shadow`, and any other job gets `value`.
        defect_overhang: `defects` may return a defect that starts before the `x` of its row, as
            when `x` is its centre. This is the largest such distance, in cells. Set it only if the
            distance varies, because the line finds a constant one by itself.
        reach_back: The former name of `defect_overhang`. The larger of the two is used.
        refuses: The sections of a job that make no sense in this trade, each with the reason. Only
            the key `scanner` is read. With it, a job that sets `scanner.margin` is refused.
        scales_widths: True if the blanks may differ in width, as boards do. `defects` then maps
            each onto `Problem.width`, and a piece takes the width of its own stock.
        follows_quality_rules: True for a `SearchingAdapter` whose search keeps to the problem's
            quality rules, as `Fits.from_defects` does. Otherwise a job with such rules is refused.
        grade_groups: Further names that a quality rule may use, each for several grades.
        count_key: The name of the job's key that gives the number of stocks. Set it if `blanks`
            returns one unnamed blank when that key is missing. From job format 3 on, a run is then
            refused unless the job has that key or its defect table names the stocks.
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
        """Return the lengths that must be a whole number of cells on the default grid.

        If the job sets a grid on which one of them is not exact, the user is told how it is
        rounded.
        """
        return sizes_of(spec)

    @abstractmethod
    def problem(self) -> Problem:
        """Return the products, rules and configurations, measured in cells."""

    @abstractmethod
    def blanks(self) -> Sequence[Blank]:
        """Return the stocks, in the order in which they arrive."""

    # Defects

    @abstractmethod
    def defect_file(self) -> TableFile | None:
        """Return the defect table that the job names, or None if it names none."""

    def defect_columns(self) -> Sequence[Column]:
        """Return the columns of the defect table, which are also the keys of a live defect.

        The column `stock` says which stock a defect is on.
        """
        return (
            Column("stock", synonyms=(self.stock_word,)),
            Column("x", "length", required=True),
            Column("y", "length", required=True),
            Column("length", "length"),
            Column("width", "length"),
        )

    def defects(self, row: Row, blank: Blank) -> Iterable[Defect]:
        """Turn one row into its defects, measured in cells.

        Raise `ValueError` for a bad row. The framework adds the file and the row to the message.
        """
        x, length = self.span(row, "x", "length", blank.length)
        y, width = self.span(row, "y", "width", blank.width)
        return (Defect(x, y, length, width, self.grade(row)),)

    def span(self, row: Row, start: str, extent: str, end: Fraction | None) -> tuple[int, int]:
        """Return the first cell and the number of cells that a defect covers along one axis.

        `start` and `extent` name two columns of `row`. Raises `ValueError` if the defect does not
        begin between 0 and `end`, or if its extent is negative.
        """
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
        """Return the index of a row's grade in `Problem.grades`."""
        return UNGRADED

    # Synthetic stock

    def generate(self, recipe: Recipe, blank: Blank, random: np.random.Generator) -> list[Row]:
        """Draw synthetic defects for one stock of known length, as rows without `stock`."""
        length = float(blank.length or 0)
        width = float(blank.width)
        count = recipe.count(_USUAL_DENSITY, length, width, self.grid)
        points = recipe.points(random, count, length, width)
        cell = self.grid.resolution if self.grid.resolution != 1 else 1
        cells = (points // float(cell)).astype(int).tolist()
        return [{"x": x * cell, "y": y * cell} for x, y in cells]

    @classmethod
    def starter(cls, amount: float | None, random: np.random.Generator) -> Mapping[str, str]:
        """Return the text of a starter job's files, by name.

        These are `job.toml` and its tables. The framework adds `defects.csv`.

        `amount` is the stock's length where it is continuous, else the number of stocks.
        """
        return {}

    # Memory between cuts

    def initial_state(self) -> Any:
        """Return the state before the first cut.

        The state is what the adapter remembers between cuts. It must be plain JSON data.
        """
        return None

    def after(self, state: Any, cut: Cut) -> Any:
        """Return the state after `cut`. Build a new one, and leave `state` as it is."""
        return state

    def reprice(self, scene: Scene, prices: Floats) -> Floats:
        """Return the pricing rule's `prices`, adjusted to `scene.state`.

        A price only ranks a product. Even at a price of 0, a piece is cut in place of scrap. Use
        `forbidden_products` to keep a product from being cut.
        """
        return prices

    def forbidden_products(self, scene: Scene) -> Iterable[int]:
        """Return the indices of the products that must not be cut from this window.

        Every planner obeys, and so does the fall-back. If nothing is left to cut, the line cuts
        the shortest scrap and asks again. A stock that is scanned whole before it is cut, such as a
        board, is a single window. All of it then goes to scrap.
        """
        return ()

    # Checks

    def verify(
        self, stocks: Sequence[Stock], cuts: Sequence[Cut], summary: Mapping[str, Any]
    ) -> Iterable[str]:
        """Return a sentence for each rule of the trade that `cuts` or `summary` breaks.

        The framework itself checks that the cuts cover the stock, that pieces lie inside their cuts
        and do not overlap, that they meet their classes, that no product exceeds its target, and
        that the totals are right.
        """
        return ()

    def bound(self, problem: Problem, stocks: Sequence[Stock], worth: Floats) -> float | None:
        """Return an upper bound on the total `worth` of any plan, or None if none is known.

        `worth` holds the worth of one piece of each product.
        """
        return None if problem.searched else most_worth(problem, stocks, worth)

    # Results

    def summary(self, result: FinishedRun) -> Mapping[str, Any]:
        """Return further keys for `summary.json`."""
        return {}

    def stock_sizes(self, blank: Blank | None, length: Fraction) -> Mapping[str, Fraction]:
        """Describe an offcut of `length` from `blank`, by the columns of a stock table."""
        return {"length": length}

    def headline(self, result: FinishedRun) -> str | None:
        """Return one sentence on the run and its bound, or None for the usual one on scrap."""
        return None

    def drawing(self, result: FinishedRun) -> str | None:
        """Return HTML for the report, or None for the plain view. Escape users' text."""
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
"""The type of each attribute that the first version of `Adapter` lacked. See `declared`."""


def overrides(adapter: Adapter[Any], method: str) -> bool:
    """Whether `adapter` has a `method` of its own, in place of the framework's default."""
    own = getattr(adapter, method)
    home = getattr(own, "__module__", None) or ""
    return callable(own) and not home.startswith("cutline.industry.")


def declared(adapter: Adapter[Any], name: str) -> Any:
    """Return an attribute from `_LATER_ATTRIBUTES`, or its default.

    A subclass that was written before the attribute existed may use its name for something else. A
    value of the wrong type is therefore passed over.
    """
    own = getattr(adapter, name)
    return own if isinstance(own, _LATER_ATTRIBUTES[name]) else getattr(Adapter, name)
