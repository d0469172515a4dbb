"""The paper adapter. x runs across a roll, where the knives stand, and y along its paper."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from attrs import evolve

from cutline import (
    Blank,
    Configuration,
    Cut,
    Defect,
    FinishedRun,
    Fits,
    Floats,
    InputError,
    Piece,
    PlainAdapter,
    Problem,
    Recipe,
    Row,
    Rules,
    Scene,
    SearchingAdapter,
    Stock,
    Zone,
)
from cutline.errors import show
from cutline.files import Column, Grid, TableFile
from cutline_adapters.paper import synthetic
from cutline_adapters.paper.drawing import draw_rolls
from cutline_adapters.paper.pattern import GivenPattern
from cutline_adapters.paper.pattern_check import pattern_faults
from cutline_adapters.paper.schema import PaperJob

_MAX_ORDERS = 1_000
"""The most orders in a job."""


class Paper(PlainAdapter[PaperJob]):
    """Paper rolls, slit across their width into ordered reels or by a given pattern."""

    schema = PaperJob
    stock_word = "roll"
    slits = True
    count_key = "rolls.count"

    def __new__(cls, spec: PaperJob | None = None, grid: Grid | None = None) -> "Paper":
        """Give a job with a `[pattern]` the subclass that searches for the order of its reels."""
        return super().__new__(PatternedPaper if cls is Paper and spec and spec.pattern else cls)

    def __init__(self, spec: PaperJob, grid: Grid) -> None:
        super().__init__(spec, grid)
        self._trim = grid.up(spec.slitter.edge_trim)

    @cached_property
    def _reels(self) -> list[Piece]:
        """A piece for each order. A reel takes the whole length of the roll."""
        run = self.grid.down(self.spec.rolls.length)
        return [
            Piece(index, 0, 0, self.grid.up(order.width), run, (Zone(0, run, self.limits(order)),))
            for index, order in enumerate(self.spec.orders)
        ]

    @cached_property
    def _usable(self) -> list[int]:
        """The width of each roll between its edge trims."""
        rolls = [blank for blank in self.blanks() if blank.quantity] or self.blanks()
        return [max(0, self.grid.down(roll.length or 0) - 2 * self._trim) for roll in rolls]

    def problem(self) -> Problem:
        spec = self.spec
        if len(spec.orders) > _MAX_ORDERS:
            raise InputError(f"orders: more than the limit of {_MAX_ORDERS:,}; split the job")
        if spec.rolls.length < self.grid.resolution:
            raise InputError("rolls.length is less than one cell; give it in the job's `unit`")
        widest = max(self._usable)
        pairs = list(zip(spec.orders, self._reels, strict=True))
        for order, reel in pairs:
            if reel.length > widest:
                raise order.error(
                    f"order {show(order.name)} is {self.grid.text(reel.length)} wide, but the "
                    f"widest roll has {self.grid.text(widest)} between its edge trims"
                )
        free = tuple(Configuration(order.name, reel.length, ((reel,),)) for order, reel in pairs)
        return Problem(
            width=self._reels[0].width,
            products=tuple(order.product(reel.length * reel.width) for order, reel in pairs),
            rules=Rules(trim=self._trim, max_cuts=spec.slitter.knives, halts=True),
            configurations=free,
            grades=spec.grades,
        )

    def blanks(self) -> Sequence[Blank]:
        rolls = self.spec.rolls
        if rolls.series:
            return [
                Blank(roll.name, roll.width or rolls.width, rolls.length, roll.quantity, roll.cost)
                for roll in rolls.series
            ]
        names = [None] if rolls.count is None else [str(n + 1) for n in range(rolls.count)]
        return [Blank(name, rolls.width, rolls.length) for name in names]

    def defect_file(self) -> TableFile | None:
        return self.spec.rolls.defects

    def defect_columns(self) -> Sequence[Column]:
        return (
            Column("stock", synonyms=("roll",)),
            Column("x", "length", required=True, synonyms=("cd", "cd position")),
            Column("y", "length", synonyms=("md", "md position")),
            Column("length", "length", synonyms=("cd size", "cd extent")),
            Column("width", "length", synonyms=("md size", "md extent")),
            Column("grade"),
            Column("size", "length"),
        )

    def defects(self, row: Row, blank: Blank) -> Iterable[Defect]:
        if blank.length is not None and (row.get("length") or 0) > blank.length:
            raise ValueError(
                f"length = {float(row['length']):g} is more than the roll is wide: `length` runs "
                "along x, across the roll. To be clear, call the columns `cd_size` and `md_size`"
            )
        if row.get("y") is None:
            # Only x decides which reel a defect spoils; without y it is drawn as a streak.
            (defect,) = super().defects({**row, "y": 0}, blank)
            return (defect._replace(width=self.grid.up(blank.width)),)
        return super().defects(row, blank)

    def generate(self, recipe: Recipe, blank: Blank, random: np.random.Generator) -> list[Row]:
        return synthetic.defects(self.spec.grades, self.grid, recipe, blank, random)

    @classmethod
    def starter(cls, amount: float | None, random: np.random.Generator) -> Mapping[str, str]:
        return synthetic.starter(amount)

    def summary(self, result: FinishedRun) -> Mapping[str, Any]:
        slit = {cut.stock for cut in result.cuts if cut.pieces}
        width = sum(stock.length for stock in result.stocks if stock.name in slit)
        return {
            "rolls_slit": len(slit),
            "trim_loss": self.grid.length(width - _sound(result)),
            "knife_settings": len(self._settings(result)),
        }

    def stock_sizes(self, blank: Blank | None, length: Fraction) -> Mapping[str, Fraction]:
        return {"width": length}

    def _settings(self, result: FinishedRun) -> set[tuple[Any, ...]]:
        """Each distinct row of knives. A given pattern is one cut, named for its knives."""
        knives: dict[str, list[Any]] = defaultdict(list)
        for cut in result.cuts:
            if cut.configuration is not None:
                knives[cut.stock] += (
                    [cut.configuration] if self.spec.pattern else [cut.x, cut.length]
                )
        return set(map(tuple, knives.values()))

    def drawing(self, result: FinishedRun) -> str:
        return draw_rolls(result, given=self.spec.pattern is not None)


class PatternedPaper(Paper, SearchingAdapter[PaperJob]):
    """Paper rolls, each slit by the job's `[pattern]` in the best order of its reels."""

    # With the reels given, other prices could only make a roll lose more.
    default_pricing = "value"
    follows_quality_rules = True

    @cached_property
    def _pattern(self) -> GivenPattern:
        return GivenPattern(self.spec, self.grid, self._reels, self._usable)

    def problem(self) -> Problem:
        free = super().problem()
        self._pattern.check_size()
        # The pattern is one configuration, whose knives are counted beforehand.
        return evolve(free, rules=evolve(free.rules, max_cuts=None), configurations=None)

    def score(self, scene: Scene, prices: Floats) -> Fits:
        return self._pattern.fits(scene, prices, search=True)

    def quick_score(self, scene: Scene, prices: Floats) -> Fits:
        return self._pattern.fits(scene, prices, search=False)

    def verify(
        self, stocks: Sequence[Stock], cuts: Sequence[Cut], summary: Mapping[str, Any]
    ) -> Iterable[str]:
        return pattern_faults(self.spec, self.grid, stocks, cuts)

    def bound(self, problem: Problem, stocks: Sequence[Stock], worth: Floats) -> float:
        return self._pattern.bound(problem, stocks, worth)

    def summary(self, result: FinishedRun) -> Mapping[str, Any]:
        lost = self._pattern.width * len(result.stocks) - _sound(result)
        return {**super().summary(result), "lost_width": self.grid.length(lost)}


def _sound(result: FinishedRun) -> int:
    """The width of all sound reels."""
    return sum(piece.length for cut in result.cuts for piece in cut.pieces)
