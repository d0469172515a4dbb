"""The roller blinds adapter: two-stage guillotine cutting, with blinds that slide in their shelf.

Each decision has four steps:

1. `costs` prices each open order at the length of roll that it really takes. Large blinds get a
   premium that grows with the flaws seen, which keeps clean stretches for them. If the rolls are
   too short for all orders, blinds of high value get a premium too.
2. `placement` finds a clean place for each blind of a set, whenever there is one.
3. `shelves` finds the best shelves from one start, within a fixed number of steps. A shelf may be
   longer than its blinds, so that they can be staggered.
4. `window` chains shelves by beam search, and offers those of the best chains to the planner.

The last step is a heuristic, so a plan is optimal only among the shelves that were offered.
"""

import logging
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from importlib import resources
from typing import Any, TypedDict

import numpy as np

from cutline import (
    Blank,
    Cut,
    FinishedRun,
    Fits,
    Floats,
    InputError,
    Ints,
    Problem,
    Product,
    Recipe,
    Rules,
    Scene,
    SearchingAdapter,
    Stock,
)
from cutline.errors import TooFineError, show
from cutline.files import Grid, Size, TableFile, csv_text, sizes_of
from cutline_adapters.blinds import generator
from cutline_adapters.blinds.candidates import Candidates, candidates_of
from cutline_adapters.blinds.costs import Costs, fabric_costs, precedence
from cutline_adapters.blinds.drawing import drawing
from cutline_adapters.blinds.schema import MAX_ORDERS, MAX_QUANTITY, BlindsJob
from cutline_adapters.blinds.verification import faults
from cutline_adapters.blinds.window import score_window, single_blinds

_LOOK_AHEADS = 3
"""The usual look-ahead, in lengths of the longest blind."""
_LONGEST_BLIND = 500_000
"""The longest side that a blind may have, in cells."""
_USUAL_YIELD = 0.97
"""The share of the roll that later shelves are expected to turn into blinds at their costs."""
_FLAW_PREMIUM = 0.3
"""Added to a blind's cost, as a share of it, for each flaw that its area holds on average."""
_WIDTH_STEPS = 512
"""The knapsack for one decision's costs divides the fabric's width into this many steps."""
_ROUNDS = 100
"""The most rounds of the subgradient method for one decision's costs."""
_WORK = 30_000_000
"""The limit on candidates times steps times rounds. A long order list gets fewer rounds."""
_BOUND_EFFORT = 4
"""A bound takes this many times the steps, and this many times the rounds."""
_STARTER_ROLL = 30_000
"""The length of each roll in a starter job, in millimetres."""
_STARTER_LENGTH = 120_000
"""The default length of all those rolls together."""
_ROLL_PER_ORDER = 900
"""A starter job has one order for each so many millimetres of roll."""

log = logging.getLogger(__name__)


class State(TypedDict):
    """What the adapter keeps between cuts. Lengths are in cells, over all rolls so far."""

    shelves: int
    used: int
    """The length up to the end of the last shelf."""
    passed: int
    """The length since then. It is waste if another shelf follows, and else still on the roll."""


class Blinds(SearchingAdapter[BlindsJob]):
    """Made-to-measure roller blinds, cut in shelves from rolls of flawed fabric."""

    schema = BlindsJob
    stock_word = "roll"
    measure = ("length_used", "length_bound")
    default_pricing = "value"

    def __init__(self, spec: BlindsJob, grid: Grid) -> None:
        super().__init__(spec, grid)
        fabric = spec.fabric
        sizes = (order.cut_size(spec.allowance) for order in spec.orders)
        self._selvedge = grid.up(fabric.selvedge)
        self._usable = grid.down(fabric.width - fabric.selvedge) - self._selvedge
        self._sizes = [(grid.up(drop), grid.up(width)) for drop, width in sizes]
        self._orientations = [
            (index, length, width)
            for index, (order, size) in enumerate(zip(spec.orders, self._sizes, strict=True))
            for length, width in dict.fromkeys([size, size[::-1]][: 1 + order.rotate])
            if width <= self._usable
        ]
        self._fitting = {each[0] for each in self._orientations}
        given = spec.cutter.look_ahead
        longest = max((each[1] for each in self._orientations), default=1)
        self._look_ahead = _LOOK_AHEADS * longest if given is None else grid.down(given)
        self._orientations = [each for each in self._orientations if each[1] <= self._look_ahead]
        self._last_bound: tuple[tuple[int, ...], float] = (), 0.0

    @classmethod
    def sizes_on_grid(cls, spec: BlindsJob) -> Sequence[Size]:
        """Return the sizes as they are cut, which for an order includes its allowance."""
        return sizes_of({"fabric": spec.fabric, "rolls": spec.rolls}) + [
            Size(f"cut {side} of {show(order.name)}", length, "up")
            for order in spec.orders
            for side, length in zip(("drop", "width"), order.cut_size(spec.allowance), strict=True)
        ]

    def problem(self) -> Problem:
        text = self.grid.text
        orders = self.spec.orders
        between = f"the {text(max(0, self._usable))} between the selvedges"
        if not self._fitting:
            raise InputError(f"every order is wider than {between}")
        in_sight = {each[0] for each in self._orientations}
        products = []
        for index, (order, (length, width)) in enumerate(zip(orders, self._sizes, strict=True)):
            if max(length, width) > _LONGEST_BLIND:
                raise order.error(
                    f"order {show(order.name)} measures more than the limit of "
                    f"{_LONGEST_BLIND:,} cells; check its size, or set a coarser `resolution`",
                    TooFineError,
                )
            if index in self._fitting and index not in in_sight:
                raise order.error(
                    f"order {show(order.name)} is cut {text(width)} wide and {text(length)} long, "
                    f"which the look-ahead of {text(self._look_ahead)} cannot cover"
                )
            fits = index in self._fitting
            product = Product(order.name, length * width, order.value, order.quantity, fits)
            products.append(order.on_terms(product))
        if wide := [show(o.name) for index, o in enumerate(orders) if index not in self._fitting]:
            more = f" and {len(wide) - 5} more" if len(wide) > 5 else ""
            log.warning("left uncut, as wider than %s: %s%s", between, ", ".join(wide[:5]), more)
        rules = Rules(self._look_ahead, halts=True)
        return Problem(self.grid.down(self.spec.fabric.width), tuple(products), rules, None)

    def blanks(self) -> Sequence[Blank]:
        width = self.spec.fabric.width
        return [Blank(r.name, r.length, width, r.quantity, r.cost) for r in self.spec.rolls]

    def defect_file(self) -> TableFile | None:
        return self.spec.fabric.flaws

    def generate(
        self, recipe: Recipe, blank: Blank, random: np.random.Generator
    ) -> list[Mapping[str, Any]]:
        return generator.flaws(recipe, blank, self.grid, random)

    @classmethod
    def starter(cls, amount: float | None, random: np.random.Generator) -> Mapping[str, str]:
        """Write a job whose orders need about `amount`, the length of all rolls together."""
        total = math.ceil(amount or _STARTER_LENGTH)
        most = MAX_ORDERS * _ROLL_PER_ORDER
        if total > most:
            raise InputError(f"a starter job has at most {most:,} mm of fabric; give less")
        starts = enumerate(range(0, total, _STARTER_ROLL), start=1)
        rolls = [(f"R{number}", min(_STARTER_ROLL, total - start)) for number, start in starts]
        orders = generator.orders(max(1, total // _ROLL_PER_ORDER), random)
        rows = [
            {**order, "rotate": "yes" if order["rotate"] else "no"}.values() for order in orders
        ]
        return {
            "job.toml": resources.files(__package__).joinpath("starter.toml").read_text("utf-8"),
            "orders.csv": csv_text(list(orders[0]), map(list, rows)),
            "rolls.csv": csv_text(("name", "length"), rolls),
        }

    def initial_state(self) -> State:
        return {"shelves": 0, "used": 0, "passed": 0}

    def after(self, state: State, cut: Cut) -> State:
        passed = state["passed"] + cut.length
        if not cut.pieces:
            return {**state, "passed": passed}
        return {"shelves": state["shelves"] + 1, "used": state["used"] + passed, "passed": 0}

    def reprice(self, scene: Scene, prices: Floats) -> Floats:
        """Price each order at the length of roll that it costs.

        That makes awkward blinds dear, so that they are not left until last.
        """
        share = np.divide(prices, scene.worth, out=np.ones(len(prices)), where=scene.worth > 0)
        top = share[scene.wanted > 0].max(initial=0)
        supply = math.inf if scene.supply is None else _USUAL_YIELD * scene.supply
        wanted = np.minimum(scene.wanted, MAX_QUANTITY)
        costs = self._costs(wanted, scene.worth, supply)
        lengths = _with_flaw_premium(scene, costs.lengths)
        worth = lengths * self._cell_worth(scene) * (share / top if top else 1)
        worth *= precedence(costs, wanted, scene.worth, supply)
        return np.asarray(np.maximum(worth, sys.float_info.min))  # no order is ruled out

    def score(self, scene: Scene, prices: Floats) -> Fits:
        candidates = self._candidates(scene.wanted, 2 * _WIDTH_STEPS)
        if not len(candidates.order):
            return Fits.from_plan([])
        rate = _USUAL_YIELD * self._cell_worth(scene)
        return score_window(scene, candidates, prices, rate, self._selvedge)

    def quick_score(self, scene: Scene, prices: Floats) -> Fits:
        return single_blinds(scene, self._candidates(scene.wanted, _WIDTH_STEPS), self._selvedge)

    def _cell_worth(self, scene: Scene) -> float:
        """Return the worth of one cell of roll, on the scale of the job's values."""
        return float(scene.worth.max() or 1.0) * _LOOK_AHEADS / self._look_ahead

    def _candidates(self, wanted: Ints, steps: int) -> Candidates:
        orientations = np.array(self._orientations, dtype=np.int64)
        return candidates_of(orientations, wanted, self._usable, self.spec.cutter.max_blinds, steps)

    def _costs(self, wanted: Ints, worth: Floats, supply: float, effort: int = 1) -> Costs:
        candidates = self._candidates(wanted, _WIDTH_STEPS * effort)
        rounds = min(
            _ROUNDS, max(_ROUNDS // 5, _WORK // (_WIDTH_STEPS * len(candidates.order) + 1))
        )
        return fabric_costs(candidates, wanted, worth, supply, rounds * effort)

    def verify(
        self, stocks: Sequence[Stock], cuts: Sequence[Cut], summary: Mapping[str, Any]
    ) -> Iterable[str]:
        return faults(self.spec, self.grid, stocks, cuts, summary)

    def bound(self, problem: Problem, stocks: Sequence[Stock], worth: Floats) -> float:
        """Return the Lagrangian bound of `costs`, for one clean roll as long as all of `stocks`."""
        supply = sum(stock.length for stock in stocks)
        most = [supply * problem.width // product.area for product in problem.products]
        targets = [product.target for product in problem.products]
        wanted = np.array(
            [m if t is None else min(m, t) for m, t in zip(most, targets, strict=True)]
        )
        return self._costs(wanted, worth, supply, _BOUND_EFFORT).most_worth

    def summary(self, result: FinishedRun) -> Mapping[str, Any]:
        state = self.initial_state()
        grid = self.grid
        products = result.problem.products
        for cut in result.cuts:
            state = self.after(state, cut)
        least = self._least_length(tuple(result.made.values()))
        blinds = sum(product.area * result.made[product.name] for product in products)
        targets = {p.name: p.target for p in products if p.target is not None}
        left = {name: target - result.made[name] for name, target in targets.items()}
        return {
            "targets": targets,
            "shelves": state["shelves"],
            "length_used": grid.length(state["used"]),
            "length_bound": grid.length(math.ceil(least * (1 - 1e-9))),
            "length_left": grid.length(state["passed"]),
            "waste_area": grid.area(state["used"] * result.problem.width - blinds),
            "orders_left": {name: count for name, count in left.items() if count > 0},
            "too_wide": [p.name for index, p in enumerate(products) if index not in self._fitting],
        }

    def _least_length(self, made: tuple[int, ...]) -> float:
        """Return a lower bound on the roll that the blinds `made` need.

        The last answer is kept, because a run's summary is asked for more than once.
        """
        if self._last_bound[0] != made:
            costs = self._costs(np.array(made), np.zeros(len(made)), math.inf, _BOUND_EFFORT)
            self._last_bound = made, costs.least_length
        return self._last_bound[1]

    def headline(self, result: FinishedRun) -> str:
        used = result.summary["length_used"]
        least = result.summary["length_bound"]
        return (
            f"{used:,} {self.grid.unit} of fabric used; with every flaw known in advance, "
            f"these blinds need at least {least:,} {self.grid.unit}."
        )

    def drawing(self, result: FinishedRun) -> str:
        return drawing(self.spec, result)


def _with_flaw_premium(scene: Scene, costs: Floats) -> Floats:
    """Shift cost to large blinds: they need the clean stretches, and small ones fit anywhere."""
    seen = scene.problem.width * sum(stock.length for stock in scene.history)
    density = sum(len(stock.defects) for stock in scene.history) / (seen or 1)
    areas = np.array([product.area for product in scene.problem.products])
    raised = costs * (1 + _FLAW_PREMIUM * density * areas)
    quantity = np.minimum(scene.wanted, MAX_QUANTITY)
    return np.asarray(raised * (costs @ quantity) / (raised @ quantity or 1))
