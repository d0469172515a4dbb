"""Offline mode: all stock is on hand and scanned, and any of it may be left."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import attrs
import numpy as np
from attrs import frozen

from cutline.bills.cutter import Layout
from cutline.bills.ribbon import hindsight
from cutline.engine.catalogue import Catalogue
from cutline.engine.legality import divided
from cutline.engine.margin import with_margin
from cutline.engine.scene import Scene
from cutline.engine.window import Window
from cutline.jobs import limits
from cutline.jobs.job import Job, naming
from cutline.jobs.lots import Lot, lots_of
from cutline.lazy import import_upward
from cutline.loop.decision import Decision
from cutline.loop.orders import firm_orders
from cutline.model import UNLIMITED, Cut, Floats, Piece, Stock, defect_array
from cutline.runs.delivery import Delivery
from cutline.runs.fetching import plan_store
from cutline.runs.materials import material_totals, mixing_faults
from cutline.runs.offcuts import FILE as OFFCUTS
from cutline.runs.offcuts import Offcut, offcuts_of, offcuts_table
from cutline.runs.result import Result
from cutline.runs.tables import Tables, tables_of
from cutline.stopping import INTERRUPT, TIME_LIMIT, Budget

_STEPS = 5_000_000
"""The work for each material without a time limit. A step takes about a microsecond."""


class Verdict(NamedTuple):
    """What the offline search has proved about its plan.

    Attributes:
        proven: True if no plan is better.
        cost_bound: A lower bound on the cost of any plan that makes at least as much of the bill.
            It is None where no stock is chosen.
        used_bound: A lower bound on the length of stock that such a plan uses, in cells.
        least_short: True if no plan makes more of the bill, taking the highest priority first.
        lacking: A lower bound on the number of pieces that any plan leaves unmade.
        stopped_by: `time_limit` or `interrupt`, if one ended the search.
    """

    proven: bool
    cost_bound: float | None = None
    used_bound: float | None = None
    least_short: bool = False
    lacking: int = 0
    stopped_by: str | None = None


@frozen(eq=False, repr=False)
class OfflineResult(Result):
    """A plan made offline. Where stock is chosen, `stocks` holds only those to fetch."""

    verdict: Verdict = attrs.field(kw_only=True)

    @property
    def chosen(self) -> bool:
        """Whether its stocks were chosen from a store to fill a bill."""
        return self.verdict.cost_bound is not None

    @cached_property
    def patterns(self) -> list[tuple[list[Stock], tuple[Cut, ...]]]:
        """Each distinct cutting pattern, as the stocks that get it and the cuts of the first."""
        alike: dict[Any, tuple[list[Stock], tuple[Cut, ...]]] = {}
        for stock, decision in zip(self.stocks, self.decisions, strict=True):
            key = stock.length, *((c.x, c.configuration, c.pieces) for c in decision.cuts)
            alike.setdefault(key, ([], decision.cuts))[0].append(stock)
        places = {p: n for n, each in enumerate(self.job.materials) for p in each.products}

        def order(pattern: tuple[list[Stock], tuple[Cut, ...]]) -> tuple[int, int, int]:
            stocks, cuts = pattern
            material = next((places[p.product] for cut in cuts for p in cut.pieces), 0)
            return material, -stocks[0].length, -len(stocks)

        return sorted(alike.values(), key=order)

    @cached_property
    def offcuts(self) -> Counter[Offcut]:
        """The number of each kind of flawless remnant of at least `run.min_offcut`."""
        return offcuts_of(self.job, self.stocks, [each.cuts for each in self.decisions])

    @cached_property
    def tables(self) -> Tables:
        """The tables of any result. If the job names materials, the pieces have a column for it."""
        return tables_of(self.job.grid, self.problem, self.cuts, self.job.product_materials)

    def verify(self) -> list[str]:
        return super().verify() + mixing_faults(self.job, self.stocks, self.cuts)

    def _more_files(self) -> dict[str, str]:
        if self.job.settings.min_offcut is None:
            return {}
        return {OFFCUTS: offcuts_table(self.job, self.offcuts)}

    def _bound(self, worth: Floats) -> float | None:
        """Give no bound where stock was chosen, since it would leave out the stocks not fetched."""
        return None if self.chosen or len(self.job.materials) > 1 else super()._bound(worth)

    def _delivery_record(self) -> dict[str, Any]:
        verdict = self.verdict
        own: dict[str, Any] = {
            "proven_optimal": verdict.proven,
            "interrupted": verdict.stopped_by == INTERRUPT,
        }
        if any(self.job.product_materials):
            own["materials"] = material_totals(self.job, self.stocks, self.cuts)
        if not self.chosen:
            return super()._delivery_record() | own
        area = self.job.grid.area
        width = self.problem.width
        delivery = self.delivery
        return {
            "used_area": area(width * delivery.used),
            "used_bound": verdict.used_bound and area(width * math.ceil(verdict.used_bound - 1e-6)),
            "filled_at": None if delivery.filled is None else delivery.measure(delivery.filled),
            "late": {},
            "unmet_bound": verdict.lacking,
            "late_bound": 0,
            "missed": [] if verdict.least_short else None,
            "stock_cost": self._stock_cost,
            "stock_cost_bound": verdict.cost_bound,
            **own,
        }

    def _decision_record(self) -> dict[str, Any]:
        hit = self.verdict.stopped_by == TIME_LIMIT
        return super()._decision_record() | {"time_limit_hit": hit}

    def headline(self) -> str:
        return str(import_upward("cutline.report.offline:headline")(self))

    def __str__(self) -> str:
        return str(import_upward("cutline.report.offline:text")(self))


def plan_offline(
    job: Job, stocks: Sequence[Stock] | None, progress: Callable[[float, float], None] | None
) -> OfflineResult:
    """Return the best plan found within the job's time limit, or within a fixed amount of work."""
    if not job.problem.rules.continuous:
        search = partial(_from_store, job, lots_of(job, stocks))
    else:
        search = partial(_in_hindsight, job, job.stocks() if stocks is None else stocks)
    time_limit = job.settings.time_limit
    budget = Budget(time_limit, None if time_limit else _STEPS * len(job.materials))
    with naming(job.file.path):
        cut, verdict = budget.watch(partial(search, budget), progress)
    if budget.interrupted or (budget.hurried and not verdict.proven):
        verdict = verdict._replace(stopped_by=INTERRUPT if budget.interrupted else TIME_LIMIT)
    state = job.adapter.initial_state()
    for each in itertools.chain.from_iterable(cuts for _, cuts in cut):
        state = job.adapter.after(state, each)
    decisions = tuple(Decision(cuts) for _, cuts in cut)
    return OfflineResult(
        job, tuple(s for s, _ in cut), decisions, job.problem, state, verdict=verdict
    )


_Planned = tuple[list[tuple[Stock, tuple[Cut, ...]]], Verdict]


def _from_store(job: Job, lots: Sequence[Lot], budget: Budget) -> _Planned:
    """Choose whole stocks from `lots`, and plan their cuts."""
    scene = _scene(job, max(lot.listed[0].length for lot in lots))
    plans = plan_store(job, scene, lots, budget)
    fetches = [plan.fetch for plan in plans]
    limits.check_stock_count(sum(batch.times for fetch in fetches for batch in fetch.batches))
    supplies = [lot.stocks() for lot in lots]
    cut = []
    for rows, places, kinds, fetch in plans:
        for kind, layout, times in sorted(fetch.batches, key=lambda each: (each.kind, -each.times)):
            placed = _placed(job, kinds[kind].cutter.window, layout)
            like = list(_tiled(job, lots[places[kind]].listed[0], placed))
            for stock in itertools.islice(supplies[places[kind]], times):
                cut.append((stock, tuple(rows.deal(each, stock.name) for each in like)))
    proven = all(fetch.proven for fetch in fetches)
    if all(product.target is None for product in job.problem.products):
        return cut, Verdict(proven)
    bound = math.fsum(fetch.bound for fetch in fetches)
    rate = max(lot.cost / max(1, lot.listed[0].length) for lot in lots)
    least_short = all(fetch.least_short for fetch in fetches)
    lacking = sum(fetch.lacking for fetch in fetches)
    return cut, Verdict(proven, bound, bound / rate if rate else None, least_short, lacking)


def _in_hindsight(job: Job, stocks: Sequence[Stock], budget: Budget) -> _Planned:
    """Plan continuous stock with all of its defects known."""
    total = sum(stock.length for stock in stocks)
    scene = _scene(job, total)
    if (scene.wanted[scene.wanted > 0] < UNLIMITED).any():
        limits.check_hindsight(total)
    orders = scene.orders._replace(
        firm=firm_orders(job, job.problem),
        dues=Delivery(job, job.problem, stocks, ()).dues,
    )
    scanned = [with_margin(job.problem, stock) for stock in stocks]
    placed: list[list[Cut]] = [[] for _ in stocks]
    with budget.portion(1) as part:
        parts, proven = hindsight(attrs.evolve(scene, orders=orders), scanned, part)
        for index, window, layout in parts:
            placed[index] += _placed(job, window, layout)
    cut = [(s, tuple(_tiled(job, s, own))) for s, own in zip(stocks, placed, strict=True)]
    return cut, Verdict(proven)


def _scene(job: Job, cells: int) -> Scene:
    """Return the scene before the first cut, without a stock. No plan spans more than `cells`."""
    problem = job.problem
    caps = [UNLIMITED if p.target is None else min(p.target, UNLIMITED) for p in problem.products]
    wanted = np.array(caps) * [product.active for product in problem.products]
    worth = job.worth(problem, cells)
    return Scene(
        problem=problem,
        catalogue=Catalogue.of(problem),
        x=0,
        length=0,
        defects=defect_array(),
        beyond=0,
        supply=None,
        used=0,
        made=0 * wanted,
        wanted=wanted,
        worth=np.maximum(worth, 1e-9 * (worth.max() or 1.0)),
        pace=np.zeros(len(wanted)),
        history=(),
        seed=job.settings.seed,
        state=job.adapter.initial_state(),
    )


def _placed(job: Job, window: Window, layout: Layout) -> Iterator[Cut]:
    """Yield the cuts that give pieces. They do not have the name of their stock yet."""
    for step in layout:
        x = window.x + step.x
        placed = job.adapter.place(window, step)
        pieces = tuple(Piece(p.product, x + p.x, p.y, p.length, p.width) for p in placed)
        configuration = window.fits.catalogue.configurations[step.configuration or 0]
        yield Cut("", x, step.length, configuration.name, pieces, configuration.settings)


def _tiled(job: Job, stock: Stock, placed: Iterable[Cut]) -> Iterator[Cut]:
    """Yield the cuts of `placed`, with the trim, kerf and scrap between them."""
    rules = job.problem.rules
    x = 0

    def scrap(*ends: int) -> Iterator[Cut]:
        nonlocal x
        for end in ends:
            for length in divided(max(0, min(end, stock.length) - x), rules):
                yield Cut(stock.name, x, length)
                x += length

    for cut in placed:
        yield from scrap(rules.trim, cut.x)
        yield attrs.evolve(cut, stock=stock.name)
        x = cut.x + cut.length
        yield from scrap(x + rules.kerf)
    yield from scrap(stock.length - rules.trim if x else 0, stock.length)
