"""The buns adapter: guillotine cuts around bad buns, with an inventory of parts.

Each tray is decided in three steps:

1. A shape is priced at what it saves once packed, less a discount for each part like it that is
   already waiting.
2. `tray` finds the highest-priced sets of parts that guillotine cuts can yield.
3. `inventory` packs each set on trial with the waiting parts. The set that leaves the most worth,
   in packs and in waiting parts, is cut.

Planners are offered only the strips of that pattern. `exact` and `cbf` cut all of them, while
`greedy` and `enumerate` may skip one, which costs more.
"""

import itertools
import sys
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from importlib import resources
from typing import Any, ClassVar

import numpy as np

from cutline import (
    Blank,
    Configuration,
    Cut,
    Defect,
    FinishedRun,
    Fits,
    Floats,
    InputError,
    Ints,
    Piece,
    Problem,
    Product,
    Recipe,
    Rules,
    Scene,
    SearchingAdapter,
    Stock,
)
from cutline.files import Column, Grid, TableFile, unit_symbol
from cutline_adapters.buns.drawing import drawing
from cutline_adapters.buns.generator import bad_buns
from cutline_adapters.buns.inventory import Inventory
from cutline_adapters.buns.ledger import Ledger, State
from cutline_adapters.buns.packs import shape_of
from cutline_adapters.buns.schema import MAX_TRAY_BUNS, MAX_TRAY_SIDE, BunJob
from cutline_adapters.buns.tray import NO_SHAPE, best_patterns
from cutline_adapters.buns.verification import faults

_SHORTLIST = 16
"""The number of a tray's best patterns that are tried against the inventory."""
_STARTER_TRAYS = 200
"""The default number of trays in a starter job."""


class Buns(SearchingAdapter[BunJob]):
    """Trays of buns, cut around the bad ones into packs and part-packs."""

    schema = BunJob
    stock_word = "tray"
    measure = ("cost", "cost_bound")
    default_pricing = "value"
    refuses: ClassVar = {"scanner": "a bad bun is named by its place on the tray, not measured"}

    def __init__(self, spec: BunJob, grid: Grid) -> None:
        super().__init__(spec, grid)
        self.inventory = Inventory(spec)
        self.ledger = Ledger(self.inventory, spec.trays.length)
        self._longest = min(MAX_TRAY_SIDE, MAX_TRAY_BUNS // spec.trays.width)
        """The longest tray that is searched whole.

        A live line may announce a longer one, which is then cut in sections.
        """

    def problem(self) -> Problem:
        if unit_symbol(self.grid.unit) or self.grid.resolution != 1:
            raise InputError('sizes are counted in buns: set `unit = "bun"` and no `resolution`')
        products = tuple(Product(shape.name, shape.buns) for shape in self.inventory.shapes)
        return Problem(self.spec.trays.width, products, Rules(), None)

    def blanks(self) -> Sequence[Blank]:
        trays = self.spec.trays
        length = Fraction(trays.length)
        width = Fraction(trays.width)
        return [Blank(str(number + 1), length, width) for number in range(trays.count)]

    def defect_file(self) -> TableFile | None:
        return self.spec.trays.bad_buns

    def defect_columns(self) -> Sequence[Column]:
        tray, *place = super().defect_columns()
        return (Column(tray.name, synonyms=("tray", "tray no", "tray number")), *place)

    def defects(self, row: Mapping[str, Any], blank: Blank) -> Iterable[Defect]:
        for name in ("x", "y", "length", "width"):
            if (row.get(name) or 0) % 1:
                raise ValueError(f"{name} must be a whole number of buns, not {float(row[name]):g}")
        return super().defects(row, blank)

    def generate(
        self, recipe: Recipe, blank: Blank, random: np.random.Generator
    ) -> list[Mapping[str, Any]]:
        size = (int(blank.length or 0), int(blank.width))
        name = blank.name or ""
        places = bad_buns(recipe, *size, int(name) if name.isdecimal() else 0, random)
        return [{"x": x, "y": y} for x, y in places]

    @classmethod
    def starter(cls, amount: float | None, random: np.random.Generator) -> Mapping[str, str]:
        template = resources.files(__package__).joinpath("starter.toml").read_text("utf-8")
        count = f"count = {amount or _STARTER_TRAYS:.15g}"
        return {"job.toml": template.replace(f"count = {_STARTER_TRAYS}", count)}

    def initial_state(self) -> State:
        return self.ledger.empty()

    def after(self, state: State, cut: Cut) -> State:
        return self.ledger.after(state, cut)

    def reprice(self, scene: Scene, prices: Floats) -> Floats:
        """Lower the price of a part by how many of its shape are waiting already."""
        share = np.divide(prices, scene.worth, out=np.zeros(len(prices)), where=scene.worth > 0)
        worth = share * self.inventory.next_worth(self.ledger.held(scene.state))
        return np.maximum(worth, sys.float_info.min)  # even a surplus part may be cut

    def score(self, scene: Scene, prices: Floats) -> Fits:
        """Offer the strips of the pattern that does most for the packs and the inventory."""
        if not scene.wanted[0]:
            return Fits.from_plan([])
        held = self.ledger.held(scene.state)
        bad = self._bad(scene.length, scene.defects)
        price_adjustments = prices - self.inventory.next_worth(held)
        parts = list[Piece]()
        for start in range(0, len(bad), self._longest):
            section = bad[start : start + self._longest]
            patterns = best_patterns(section, self._shapes(prices), prices, _SHORTLIST)
            # A price cannot say that the first 2x1 completes a waiting 2x2 and the second does
            # not, so each pattern is packed on trial. The pricing rule's adjustments are added.
            totals = (
                self.inventory.pack(held + patterns.counts).worth
                + patterns.counts @ price_adjustments
            )
            best = int(np.argmax(totals > totals.max() - 1e-9))
            rows = patterns.parts[best, : patterns.counts[best].sum()].tolist()
            parts += (Piece(shape, start + x, *rest) for shape, x, *rest in rows)
        return self._strips(sorted(parts, key=lambda part: (part.x, part.y)))

    def quick_score(self, scene: Scene, prices: Floats) -> Fits:
        """Offer whole packs in plain rows, wherever they hold no bad bun."""
        bad = self._bad(scene.length, scene.defects)
        pack = self.spec.pack
        corners = itertools.product(
            range(0, len(bad) - pack.length + 1, pack.length),
            range(0, bad.shape[1] - pack.width + 1, pack.width),
        )
        sound = (c for c in corners if not bad[c[0] :, c[1] :][: pack.length, : pack.width].any())
        return self._strips([Piece(0, x, y, pack.length, pack.width) for x, y in sound])

    def _bad(self, length: int, defects: Ints) -> Ints:
        """Return the tray as an array with 1 for each bad bun."""
        bad = np.zeros((length, self.spec.trays.width), np.int64)
        for x, y, along, across, _ in defects.tolist():
            bad[x : x + along, y : y + across] = 1
        return bad

    def _shapes(self, prices: Floats) -> Ints:
        """Map each size of rectangle to the shape that it makes, if that shape has a price."""
        shapes = np.full((MAX_TRAY_SIDE + 1, MAX_TRAY_SIDE + 1), NO_SHAPE, np.int64)
        for index, shape in enumerate(self.inventory.shapes):
            for size in (shape, shape[::-1]):
                if prices[index] > 0 and shape_of(self.spec.pack, *size) == shape:
                    shapes[size] = index
        return shapes

    def _strips(self, parts: Sequence[Piece]) -> Fits:
        """Group parts, sorted by x, into strips between the cuts that cross the whole tray."""
        groups: list[list[Piece]] = []
        ends: list[int] = []
        for part in parts:
            if not ends or part.x >= ends[-1]:
                groups.append([])
                ends.append(0)
            groups[-1].append(part)
            ends[-1] = max(ends[-1], part.x + part.length)
        strips = []
        for group, end in zip(groups, ends, strict=True):
            x = group[0].x
            pieces = [Piece(p.product, p.x - x, p.y, p.length, p.width) for p in group]
            name = " ".join(self.inventory.shapes[piece.product].name for piece in pieces)
            strips.append((x, Configuration(name, end - x, pieces)))
        return Fits.from_plan(strips)

    def verify(
        self, stocks: Sequence[Stock], cuts: Sequence[Cut], summary: Mapping[str, Any]
    ) -> Iterable[str]:
        names = [shape.name for shape in self.inventory.shapes]
        return faults(self.spec, names, stocks, cuts, summary)

    def bound(self, problem: Problem, stocks: Sequence[Stock], worth: Floats) -> float:
        """Add up each tray's best pattern, as if every part found a pack and nothing had a cap."""
        shapes = self._shapes(worth)
        buns = [shape.buns for shape in self.inventory.shapes]
        known = dict[bytes, float]()
        total = 0.0
        for stock in stocks:
            bad = self._bad(stock.length, stock.defects)
            if not 0 < stock.length <= self._longest:
                total += max(0.0, (worth / buns).max()) * (1 - bad).sum()
                continue
            if (key := bad.astype(bool).tobytes()) not in known:
                known[key] = best_patterns(bad, shapes, worth, 1).counts[0] @ worth
            total += known[key]
        return float(total)

    def summary(self, result: FinishedRun) -> Mapping[str, Any]:
        costs = self.spec.costs
        inventory = self.inventory
        good = sum(int((1 - self._bad(s.length, s.defects)).sum()) for s in result.stocks)
        totals = self.ledger.totals(result.cuts, good)
        extra = sum(
            each["packs"] * (len(each["layout"]) - 1) for each in totals["assemblies"].values()
        )
        waiting = np.array([totals["inventory"].get(shape.name, 0) for shape in inventory.shapes])
        cost = (
            costs.waste * totals["waste_buns"]
            + costs.extra_part * extra
            + costs.single * totals["single_buns"]
            + float(waiting @ inventory.charges)
        )
        least = costs.waste * good - self.bound(result.problem, result.stocks, inventory.worth)
        return {"cost": round(cost, 6), "cost_bound": round(least, 6), **totals}

    def headline(self, result: FinishedRun) -> str:
        packs, cost, least = (result.summary[key] for key in ("packs", "cost", "cost_bound"))
        return (
            f"{packs:,} packs at a cost of {cost:,.1f}; "
            f"with every tray known in advance, at least {least:,.1f}."
        )

    def drawing(self, result: FinishedRun) -> str:
        return drawing(self.spec, result)
