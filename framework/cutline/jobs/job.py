"""A loaded job: the adapter's problem and stocks, and the methods chosen to cut them."""

import contextlib
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
from attrs import evolve, field, frozen

from cutline.checks.structure import check_stocks
from cutline.errors import InputError, show
from cutline.files import Grid, JobFile, TableFile, non_negative, notices_of, positive
from cutline.files.sizes import Rounding
from cutline.industry.adapter import Adapter, Row, declared
from cutline.industry.synthetic import Recipe
from cutline.jobs import limits
from cutline.jobs.materials import Material, materials_of
from cutline.jobs.resampling import Resampler
from cutline.jobs.stocks import generate_rows, read_defects, read_stocks, singly, stocks_from_rows
from cutline.model import Floats, Objective, Problem, Product, Stock
from cutline.model.times import Time
from cutline.planners.base import Planner
from cutline.pricing.base import Pricing


@frozen
class Settings:
    """How a job is run: its `[run]` section.

    Attributes:
        planner: The name of the planner. In a loaded job it is never None.
        pricing: The name of the pricing rule. In a loaded job it is never None.
        seed: The seed of every random choice.
        commit: The number of cuts that each decision commits, where the stock is not wholly
            visible.
        deadline: The most seconds that one decision may take.
        horizon: The default `due` of orders, for stock of unknown length. It is not the look-ahead.
        mode: `offline` plans with all stock on hand and scanned, and may leave any of it.
        time_limit: The most seconds for an offline search. Without it, the search ends after a
            fixed amount of work.
        strict: True ends the run if a planner, pricing rule or adapter raises, dies or answers
            wrongly. Otherwise the fall-back cuts.
        speed: The length of stock, or the number of stocks, that is cut in a minute.
        start: When a run begins, for due points that are times. A live line goes by its clock.
        isolate: A planner from a module of yours runs in a child process, where it can be stopped
            if it hangs. False keeps it in this process, so that what it records is kept.
        min_offcut: In offline mode, flawless remnants of at least this length are written as a
            stock table.
    """

    planner: str | None = None
    pricing: str | None = None
    seed: int = field(default=0, validator=non_negative)
    commit: int = field(default=1, validator=positive)
    deadline: float = field(default=3.0, validator=positive)
    horizon: Fraction | None = field(default=None, validator=positive)
    mode: Literal["online", "offline"] = "online"
    time_limit: float | None = field(default=None, validator=positive)
    strict: bool = False
    speed: Fraction | None = field(default=None, validator=positive)
    start: Time | None = None
    isolate: bool = True
    min_offcut: Fraction | None = field(default=None, validator=positive)


@frozen(eq=False, repr=False)
class Job:
    """Everything needed to cut. Make one with `load_job` or `make_job`.

    Attributes:
        file: The job file that it was read from.
        adapter: The adapter of its industry.
        problem: What the adapter made of the keys.
        settings: How it is run.
        objective: What a good plan is.
        planner: The planner that cuts it.
        pricing: The pricing rule that sets its prices.
        defects: The table of defects, if it names one.
        recipe: The `[generate]` section, if the defects are synthetic.
        given: The stocks, if they were built in Python.
        labels: Leave it out. It lets `attrs.evolve` tell that a method was replaced.
    """

    file: JobFile
    adapter: Adapter[Any]
    problem: Problem
    settings: Settings
    objective: Objective
    planner: Planner
    pricing: Pricing
    defects: TableFile | None
    recipe: Recipe | None
    given: tuple[Stock, ...] | None = None
    _labels: tuple[tuple[str | None, type], ...] = field(default=(), kw_only=True)
    """The name and class of the planner and of the pricing rule, when the job was last made."""

    def __attrs_post_init__(self) -> None:
        """Update a method's name in `settings` if `attrs.evolve` replaced it by another class."""
        settings = self.settings
        labels = []
        for index, role in enumerate(("planner", "pricing")):
            name = getattr(settings, role)
            method = getattr(self, role)
            if self._labels and self._labels[index][0] == name:
                name = name if self._labels[index][1] is type(method) else name_of(method)
            if name != getattr(settings, role):
                settings = evolve(settings, **{role: name})
            labels.append((name, type(method)))
        object.__setattr__(self, "settings", settings)
        object.__setattr__(self, "_labels", tuple(labels))

    def __repr__(self) -> str:
        methods = f"{self.settings.planner} with {self.settings.pricing} pricing"
        return f"<Job {self.name!r}: {len(self.problem.products)} products, {methods}>"

    @property
    def name(self) -> str:
        """The name of the job's file or, for a file called `job.toml`, of its folder."""
        path = self.file.path
        if path.suffix.lower() != ".toml":
            return str(path)
        return path.stem if path.stem.lower() != "job" else path.resolve().parent.name or path.stem

    @property
    def grid(self) -> Grid:
        """Converts between the job's unit and cells."""
        return self.adapter.grid

    @cached_property
    def rounding(self) -> Rounding:
        """The sizes that are not exact on the grid, and what they become."""
        return Rounding.of(self.adapter.sizes_on_grid(self.adapter.spec), self.grid)

    @property
    def from_store(self) -> bool:
        """Whether the plan chooses among whole stocks on hand, and may leave any of them."""
        return self.settings.mode == "offline" and not self.problem.rules.continuous

    @cached_property
    def materials(self) -> tuple[Material, ...]:
        """The products, grouped by material. Only a job `from_store` may have several groups."""
        return materials_of(self.file, self.adapter, self.problem)

    @cached_property
    def product_materials(self) -> list[str]:
        """The name of each product's material, which may be empty."""
        names = {index: each.name for each in self.materials for index in each.products}
        return [names[index] for index in range(len(self.problem.products))]

    @cached_property
    def notices(self) -> list[str]:
        """Sentences on what was left unread or was assumed. They are shown beside the headline."""
        notices = notices_of(self.adapter.spec)
        if not self.from_store:
            return notices
        word = self.adapter.stock_word
        fillers = [product.name for product in self.problem.products if product.target is None]
        if len(fillers) == len(self.problem.products):
            notices.append(f"No product has a quantity, so every {word} on hand is cut up.")
        elif fillers:
            notices.append(f"Without a quantity, and so cut only from rests: {show(fillers)}.")
        on_hand = {blank.name for blank in self.adapter.blanks() if blank.quantity}
        if (key := declared(self.adapter, "count_key")) and on_hand == {None} and not self.defects:
            notices.append(f"The key {show(key)} is missing, so there is one {word}.")
        lacking = [each.name for each in self.materials if each.barred and on_hand <= each.barred]
        return notices + [f"No {word} on hand is of {show(name)}." for name in lacking]

    def lengths(self) -> list[int | None]:
        """Return the length in cells of each stock, with None for one that is not known."""
        with naming(self.file.path):
            blanks = singly(self.adapter.blanks())
        return [None if each.length is None else self.grid.down(each.length) for each in blanks]

    def stocks(self, *, among: Collection[str] | None = None) -> list[Stock]:
        """Read or generate the stocks and their defects.

        Args:
            among: The names of the stocks that are needed. If it is given, other flawless copies of
                a blank with a quantity may be left out.

        Returns:
            The stocks, in the order of the job.

        Raises:
            InputError: For a bad table.
        """
        if self.given is not None:
            stocks = list(self.given)
        elif self.recipe is not None:
            with naming(self.file.path, "generate: "):
                rows = synthetic_rows(self, self.recipe)
            stocks = stocks_from_rows(self.adapter, rows)
        elif self.defects is not None:
            stocks = read_stocks(self.adapter, self.defects, self.file.format, among)
        else:
            stocks = stocks_from_rows(self.adapter, [], among)
        self._check_counted(stocks)
        self.check(stocks)
        return stocks

    def _check_counted(self, stocks: Sequence[Stock]) -> None:
        """From format 3 on, stocks that nothing counts or names are not taken to be one."""
        key = declared(self.adapter, "count_key")
        if not key or self.file.format < 3 or [stock.name for stock in stocks] != ["1"]:
            return
        if [blank.name for blank in self.adapter.blanks()] == [None]:
            raise InputError(
                f"{self.file.path}: the key {show(key)} is missing; give the number of "
                f"{self.adapter.stock_word}s. Offline, it may be more than the plan needs"
            )

    def check(self, stocks: Sequence[Stock]) -> None:
        """Raise `InputError` unless `stocks` can be cut under this job."""
        with naming(self.file.path):
            check_stocks(self.problem, stocks, self.adapter.stock_word)
            if not any(stock.length for stock in stocks):
                raise InputError(f"nothing to cut: give the {self.adapter.stock_word} a length")
            limits.check_lengths(self.problem, [stock.length for stock in stocks])

    def values(self, problem: Problem) -> Floats:
        """Return the value of each product.

        One without a value is worth its area in the job's unit.
        """
        area = self.grid.area
        return np.array(
            [area(p.area) if p.value is None else p.value for p in problem.products], float
        )

    def stated(self, product: Product, amount: int) -> float:
        """Convert an amount of `product` to what users state: pieces, or a length in their unit."""
        return self.grid.length(amount) if product.any_length else int(amount)

    def worth(self, problem: Problem, cells: int) -> Floats:
        """Return what each product adds to the objective, in a window of up to `cells`."""
        values = self.values(problem)
        areas = np.array([p.area for p in problem.products], float)
        if self.objective.order == "value":
            return np.asarray(values + self.objective.scrap_cost * self.grid.area(1) * areas)
        # All the value in a window weighs less than one cell of scrap, so it only breaks ties.
        most = (values / areas).max() * problem.width * max(1, cells)
        return np.asarray(areas + values / (2 * most or 1.0))


def name_of(method: object) -> str:
    """Return the name of a planner or pricing rule that is given as an object."""
    name = type(method).__name__
    return name.lower() if type(method).__module__.startswith("cutline.") else name


def synthetic_rows(job: Job, recipe: Recipe) -> list[Row]:
    """Draw defects for all of the job's stocks, as the rows of a defect table."""
    draw = None
    if recipe.like is not None:
        log = read_defects(job.adapter, recipe.like, job.file.format)
        continuous = job.problem.rules.continuous
        draw = Resampler(job.adapter, log, continuous=continuous).draw
    return generate_rows(job.adapter, recipe, job.settings.seed, draw)


def with_due(problem: Problem, due: float) -> Problem:
    """Return `problem`, with `due` for each product that has no due point of its own."""
    products = [evolve(product, due=product.due or due) for product in problem.products]
    return evolve(problem, products=products)


@contextlib.contextmanager
def naming(path: Path, where: str = "") -> Iterator[None]:
    """Put the job file's name before a message that names no file yet."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if message.startswith(f"{path}: ") or ", row " in message:
            raise
        raise type(error)(f"{path}: {where}{message}") from None
