"""A finished run, which summarises, checks and writes itself."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import attrs
import numpy as np
from attrs import frozen

from cutline.checks.verify import plan_faults
from cutline.files import Grid, csv_text, plain, write_results
from cutline.jobs.job import Job
from cutline.lazy import import_upward
from cutline.loop.decision import Decision
from cutline.model import Cut, Floats, Problem, Stock
from cutline.model.problem import amounts_of
from cutline.runs.bounds import Bounds
from cutline.runs.costs import least_cost, stock_cost
from cutline.runs.delivery import Delivery
from cutline.runs.method_settings import fields_of
from cutline.runs.tables import Tables, tables_of

FILES = ("cuts.csv", "pieces.csv", "report.html")


@frozen(eq=False, repr=False)
class Result:
    """A finished run. Its figures, `summary`, `tables` and files are in the job's unit.

    Attributes:
        job: The job that was run.
        stocks: The stocks that were cut, measured in cells.
        decisions: The decisions in order, each with its cuts in cells.
        problem: The problem, with the targets and values that held at the end.
        state: The adapter's state at the end.
    """

    job: Job
    stocks: tuple[Stock, ...]
    decisions: tuple[Decision, ...]
    problem: Problem
    state: Any = None

    @property
    def grid(self) -> Grid:
        """The job's grid, which converts cells to the job's unit."""
        return self.job.grid

    @cached_property
    def cuts(self) -> tuple[Cut, ...]:
        """Every cut with its pieces, in cells. `tables` has them in the job's unit."""
        return tuple(cut for decision in self.decisions for cut in decision.cuts)

    @cached_property
    def tables(self) -> Tables:
        """`tables.cuts` and `tables.pieces`, which `pandas.DataFrame` takes as they are."""
        return tables_of(self.job.grid, self.problem, self.cuts)

    @property
    def stock_area(self) -> float:
        """The area of all the stock."""
        return float(self.summary["stock_area"])

    @property
    def scrap_area(self) -> float:
        """The area of all the stock that did not become a piece."""
        return float(self.summary["scrap_area"])

    @property
    def scrap_bound(self) -> float | None:
        """A lower bound on the `scrap_area` of any plan, even in hindsight. None if unknown."""
        return cast(float | None, self.summary["scrap_bound"])

    @property
    def value(self) -> float:
        """The total value of the pieces."""
        return float(self.summary["value"])

    @property
    def value_bound(self) -> float | None:
        """An upper bound on the `value` of any plan. None if unknown, or if nothing has a value."""
        return cast(float | None, self.summary.get("value_bound"))

    @property
    def unmet(self) -> dict[str, float]:
        """By product name, the pieces short of a target, or the length short of `target_length`."""
        return dict(self.summary["unmet"])

    @property
    def unscanned(self) -> Mapping[str, Sequence[tuple[int, int]]]:
        """By stock, the start and end in cells of each stretch that a live scanner missed."""
        return {}

    def problems_by_cut(self) -> Sequence[Problem]:
        """For each cut, the problem that held when it was made. A live line's may change."""
        return [self.problem] * len(self.cuts)

    @cached_property
    def made(self) -> dict[str, int]:
        """The number of sound, wanted pieces, by product name."""
        counts = Counter(piece.product for cut in self.cuts for piece in cut.pieces)
        return {product.name: counts[index] for index, product in enumerate(self.problem.products)}

    @cached_property
    def amounts(self) -> list[int]:
        """The amount made of each product: its pieces or, for any length, its length in cells."""
        pieces = (piece for cut in self.cuts for piece in cut.pieces)
        amounts = amounts_of(self.problem.products, pieces)
        return [amounts[index] for index in range(len(self.problem.products))]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `summary.json` holds. The first use computes the hindsight bound."""
        job = self.job
        products = self.problem.products
        grid = self.job.grid
        amounts = zip(products, self.amounts, strict=True)
        short = ((product, (product.target or 0) - made) for product, made in amounts)
        return {
            "adapter": job.file.data["adapter"],
            "unit": grid.unit,
            **self._totals(),
            **self.hindsight(),
            **self._targets(),
            "unmet": {p.name: job.stated(p, missing) for p, missing in short if missing > 0},
            **self._delivery_record(),
            **self._decision_record(),
            "planner": job.settings.planner,
            "pricing": job.settings.pricing,
            "seed": job.settings.seed,
            "settings": self._settings(),
            "rounded": list(job.rounding.changes),
            **({"notices": job.notices} if job.notices else {}),
            **job.adapter.summary(self),
        }

    def _targets(self) -> dict[str, Any]:
        orders = [(p, p.target) for p in self.problem.products if p.target is not None]
        lengths = {p.name: self.job.stated(p, target) for p, target in orders if p.any_length}
        pieces = {p.name: target for p, target in orders if not p.any_length}
        return {"targets": pieces} | ({"target_length": lengths} if lengths else {})

    def _totals(self) -> dict[str, Any]:
        made = zip(self.problem.products, self.amounts, strict=True)
        lengths = {p.name: self.job.stated(p, amount) for p, amount in made if p.any_length}
        stock = self.problem.width * sum(stock.length for stock in self.stocks)
        sound = sum(piece.length * piece.width for cut in self.cuts for piece in cut.pieces)
        return {
            "value": float(self.job.values(self.problem) @ self.amounts),
            "stock_area": self.job.grid.area(stock),
            "scrap_area": self.job.grid.area(stock - sound),
            "made": self.made,
            **({"made_length": lengths} if lengths else {}),
        }

    def hindsight(self) -> dict[str, float | None]:
        """Return only the bounds on scrap and value from `summary`, which takes less work."""
        stock = self.problem.width * sum(stock.length for stock in self.stocks)
        most = self._bound(np.array([each.area for each in self.problem.products], dtype=float))
        # Areas are whole cells, so a bound on them may be rounded down, once clear of float error.
        least = None if most is None else max(0, stock - math.floor(most * (1 + 1e-13)))
        scrap = None if least is None else self.job.grid.area(least)
        return {"scrap_bound": scrap, **self._value_bounds(self._totals())}

    def _bound(self, worth: Floats) -> float | None:
        return self._bounds.most(worth)

    @cached_property
    def delivery(self) -> Delivery:
        """When each order's pieces were made, in cells. The report draws on it."""
        return Delivery(self.job, self.problem, self.stocks, self.cuts)

    @cached_property
    def _bounds(self) -> Bounds:
        return Bounds(self.job, self.problem, self.stocks, self.delivery)

    def _delivery_record(self) -> dict[str, Any]:
        delivery = self.delivery
        area = self.job.grid.area
        width = self.problem.width
        least = self._bounds.least_used() if delivery.only_orders else None
        return {
            "used_area": area(width * delivery.used),
            "used_bound": None if least is None else area(width * least),
            "filled_at": None if delivery.filled is None else delivery.measure(delivery.filled),
            "late": delivery.late,
            **self._bounds.shortage,
            "stock_cost": self._stock_cost,
            "stock_cost_bound": None
            if least is None
            else min(self._stock_cost, least_cost(self.job, self.stocks, least)),
        }

    @cached_property
    def _stock_cost(self) -> float:
        return stock_cost(self.job, self.stocks, self.cuts, self.delivery.used)

    def _value_bounds(self, totals: dict[str, Any]) -> dict[str, float | None]:
        job = self.job
        values = self.job.values(self.problem)
        bounds: dict[str, float | None] = {}
        if any(product.value is not None for product in self.problem.products):
            bounds["value_bound"] = _snapped_to(self._bound(values), totals["value"])
        if cost := job.objective.scrap_cost:
            areas = np.array([job.grid.area(product.area) for product in self.problem.products])
            most = self._bound(values + cost * areas)
            net = totals["value"] - cost * totals["scrap_area"]
            bounds["net_value"] = net
            most = None if most is None else most - cost * totals["stock_area"]
            bounds["net_value_bound"] = _snapped_to(most, net)
        return bounds

    def _decision_record(self) -> dict[str, Any]:
        planned = [decision for decision in self.decisions if decision.milliseconds is not None]
        times = [decision.milliseconds or 0.0 for decision in planned] or [0.0]
        median, p99, longest = np.percentile(times, [50, 99, 100]).round(4).tolist()
        return {
            "decisions": len(planned),
            "decision_ms": {"median": median, "p99": p99, "max": longest},
            "statuses": dict(Counter(decision.status for decision in planned)),
            "pricing_methods": dict(
                Counter(each.pricing_method for each in planned if each.pricing_method)
            ),
            "fall_backs": sum(decision.fell_back for decision in planned),
            "time_limit_hit": any(decision.time_limited for decision in planned),
        }

    def _settings(self) -> dict[str, Any]:
        job = self.job
        look_ahead = self.problem.rules.look_ahead
        stackers = self.problem.stackers
        return {
            **attrs.asdict(job.settings),
            "horizon": job.settings.horizon and plain(job.settings.horizon),
            "speed": job.settings.speed and plain(job.settings.speed),
            "min_offcut": job.settings.min_offcut and plain(job.settings.min_offcut),
            "resolution": job.grid.length(1),
            "look_ahead": look_ahead and job.grid.length(look_ahead),
            "margin": dict(zip("xy", map(job.grid.length, self.problem.margin), strict=True)),
            "stackers": stackers
            and fields_of(stackers) | {"change": job.grid.length(stackers.change)},
            "objective": fields_of(job.objective),
            "planner_settings": fields_of(job.planner),
            "pricing_settings": fields_of(job.pricing),
            "generate": job.recipe and fields_of(job.recipe),
        }

    def verify(self) -> list[str]:
        """Return a sentence for each rule that the cuts break. The checks share no search code."""
        summary = self._totals() | dict(self.job.adapter.summary(self))
        return plan_faults(self.job.adapter, self.problem, self.stocks, self.cuts, summary)

    def headline(self) -> str:
        """The job's own measure beside its hindsight bound, in a sentence or two."""
        return str(import_upward("cutline.report.words:headline")(self))

    def __repr__(self) -> str:
        totals = self._totals()
        return (
            f"<Result of {self.job.name!r}: {sum(self.made.values()):,} pieces, "
            f"scrap {totals['scrap_area'] / (totals['stock_area'] or 1):.1%}>"
        )

    def _repr_html_(self) -> str:
        return str(import_upward("cutline.report.run:notebook_view")(self))

    def __str__(self) -> str:
        return str(import_upward("cutline.report.words:run_text")(self))

    def write(self, folder: Path | str) -> Path:
        """Write `summary.json`, `cuts.csv`, `pieces.csv` and `report.html`, all or none.

        Args:
            folder: The folder, which is made if need be. An earlier result in it is replaced.

        Returns:
            The folder.

        Raises:
            InputError: If the folder cannot be written, or a file there is not Cutline's.
        """
        tables = (csv_text(list(t), zip(*t.values(), strict=True)) for t in self.tables)
        contents = (*tables, import_upward("cutline.report.run:run_page")(self))
        files = dict(zip(FILES, contents, strict=True)) | self._more_files()
        return write_results(folder, self.summary, files)

    def _more_files(self) -> dict[str, str]:
        return {}


def _snapped_to(bound: float | None, achieved: float) -> float | None:
    """Return `achieved` if the bound differs from it only by rounding, and else the bound."""
    return achieved if bound is not None and math.isclose(bound, achieved, rel_tol=1e-12) else bound
