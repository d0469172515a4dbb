"""The result of a stretch of a journal, in which each cut is judged by the job of its time."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self, cast

import attrs
from attrs import field, frozen

from cutline.errors import InputError
from cutline.files import JobFile, TableFile
from cutline.industry.adapter import Adapter
from cutline.jobs.direct import Direct
from cutline.live.exporting import stretches
from cutline.live.exporting.history import History, Period
from cutline.live.exporting.stretches import StoredStock
from cutline.loop.decision import Decision
from cutline.loop.unscanned import Stretch, total, within
from cutline.model import Cut, Problem, Product
from cutline.model.schema import key_of
from cutline.plugins import registry
from cutline.report.measures import Measures
from cutline.runs.delivery import Delivery
from cutline.runs.result import Result
from cutline.runs.tables import Tables, tables_of

_BOUNDS = ("scrap_bound", "value_bound", "net_value_bound")


@frozen(eq=False, repr=False)
class LiveResult(Result):
    """A `Result` whose job may have changed on the way, and whose stock may go on at either end.

    Its `stocks` and `cuts` count x from its first cut. Its `tables` and files count x from the
    start of the stock, as the line did.
    """

    _history: History = field(kw_only=True)
    _scanned: Mapping[str, StoredStock] = field(kw_only=True)
    _placed: Sequence[Decision] = field(kw_only=True)

    @classmethod
    def of(
        cls, history: History, scanned: Mapping[str, StoredStock], journal: Path, state: Any
    ) -> Self:
        """Build the result.

        `state` is the adapter's state at the end of the stretch, if it is known.
        """
        job = history.job
        names = list(history.products)
        had = (period.job.problem.stackers for period in history.periods)
        stackers = max(filter(None, had), key=lambda each: each.count, default=None)
        products = tuple(_from_its_start(history, history.products[name]) for name in names)
        problem = attrs.evolve(job.problem, products=products, stackers=stackers)
        if any(period.job is not job for period in history.periods):
            problem = attrs.evolve(problem, configurations=None)
            job = attrs.evolve(job, adapter=_adapter_for_all(history, problem), problem=problem)
        placed = [each for period in history.periods for each in _renumbered(period, names)]
        return cls(
            attrs.evolve(job, defects=TableFile(journal), recipe=None, given=None),
            *stretches.from_zero(placed, scanned),
            problem,
            state,
            history=history,
            scanned=scanned,
            placed=placed,
        )

    @cached_property
    def placed_cuts(self) -> list[Cut]:
        """The cuts as the line sent them, with x counted from the start of their stock."""
        return [cut for decision in self._placed for cut in decision.cuts]

    @cached_property
    def tables(self) -> Tables:
        return tables_of(self.job.grid, self.problem, self.placed_cuts)

    @cached_property
    def _placed_unscanned(self) -> dict[str, list[Stretch]]:
        """By stock, the unscanned stretches that were cut, counted from the start of that stock."""
        spans = stretches.spans(self.placed_cuts)
        return {name: within(self._scanned[name].unscanned, *spans[name]) for name in spans}

    @property
    def unscanned(self) -> Mapping[str, Sequence[Stretch]]:
        starts = {name: span[0] for name, span in stretches.spans(self.placed_cuts).items()}
        return {
            name: [(near - starts[name], far - starts[name]) for near, far in own]
            for name, own in self._placed_unscanned.items()
        }

    def problems_by_cut(self) -> Sequence[Problem]:
        return [period.job.problem for period in self._history.periods for _ in period.cuts]

    @property
    def _unscanned_length(self) -> int:
        return sum(map(total, self._placed_unscanned.values()))

    @property
    def _unscanned_area(self) -> dict[str, float]:
        return {"unscanned_area": self.job.grid.area(self._unscanned_length * self.problem.width)}

    @property
    def _finished(self) -> bool:
        last = self.placed_cuts[-1]
        return last.x + last.length >= (self._scanned[last.stock].length or float("inf"))

    @cached_property
    def _as_one_run(self) -> Result | None:
        """The cuts as a plain `Result`, if they cover whole stocks and nothing changed."""
        history = self._history
        changed = history.changes or history.broken.total() or history.seqs.start > 1
        if changed or not stretches.is_whole(history.periods[0], self._scanned):
            return None
        return Result(self.job, self.stocks, self.decisions, self.problem, self.state)

    @cached_property
    def _with_breakage_replaced(self) -> Result:
        """A plain `Result` in which each target is raised by the pieces that broke."""
        products = tuple(
            p
            if p.target is None
            else attrs.evolve(p, target=p.target + self._history.broken[p.name])
            for p in self.problem.products
        )
        problem = attrs.evolve(self.problem, products=products)
        job = stretches.without_horizon(self.job)
        return Result(job, self.stocks, self.decisions, problem, self.state)

    @cached_property
    def delivery(self) -> Delivery:
        return (self._as_one_run or self._with_breakage_replaced).delivery

    def _totals(self) -> dict[str, Any]:
        totals = super()._totals()
        history = self._history
        revalued = not math.isclose(totals["value"], history.value, rel_tol=1e-10)
        return totals | {"value": history.value} if revalued else totals

    def totals(self) -> dict[str, Any]:
        """Return the keys of the summary that need no search for a bound."""
        return self._totals() | self._unscanned_area

    @cached_property
    def summary(self) -> dict[str, Any]:
        history = self._history
        summary = self._as_one_run.summary if self._as_one_run else self._summary_of_periods()
        size = self.job.grid.length
        unscanned = [
            {"stock": name, "from": size(start), "to": size(end)}
            for name, own in self._placed_unscanned.items()
            for start, end in own
        ]
        return summary | {
            **self._unscanned_area,
            "live": {
                "seq": history.seqs[-1],
                "finished": self._finished,
                "broken": self._broken,
                "changes": history.changes,
                "unscanned": unscanned,
                "first_seq": history.seqs.start,
                "start": self.job.grid.length(self.placed_cuts[0].x),
            },
        }

    @property
    def _broken(self) -> dict[str, float]:
        amounts = ((each, self._history.broken[each.name]) for each in self.problem.products)
        return {each.name: self.job.stated(each, amount) for each, amount in amounts if amount}

    def _summary_of_periods(self) -> dict[str, Any]:
        """Build the summary of a changing job.

        Each bound is the sum of the bounds of the periods.
        """
        job = self.job
        run = self._with_breakage_replaced
        history = self._history
        unlisted = attrs.evolve(run.problem, configurations=None)
        unbounded = attrs.evolve(run.job, adapter=Direct(unlisted, job.grid))
        summary = Result(unbounded, self.stocks, self.decisions, unlisted).summary
        summary |= dict(job.adapter.summary(run)) | self._totals()
        summary |= {"settings": self._settings(), "rounded": list(job.rounding.changes)}
        if cost := job.objective.scrap_cost:
            summary["net_value"] = summary["value"] - cost * summary["scrap_area"]
        parts = [
            stretches.relaxed_run(period, self._scanned).hindsight() for period in history.periods
        ]
        for key in filter(summary.__contains__, _BOUNDS):
            bounds = [part.get(key) for part in parts]
            summary[key] = None if None in bounds else sum(filter(None, bounds))
        if any(period.job.objective.scrap_cost != cost for period in history.periods) and cost:
            summary["net_value_bound"] = None
        return summary | self._targets() | {"stock_cost": self._stock_cost}

    def verify(self) -> list[str]:
        """Every rule that the cuts break, given the job and what was wanted at their time."""
        periods = self._history.periods
        own = (fault for each in periods for fault in stretches.period_faults(each, self._scanned))
        return [*own, *stretches.gaps(periods), *self._history.faults]

    def headline(self) -> str:
        history = self._history
        word = self.job.adapter.stock_word
        sentences = [super().headline()]
        if (start := self.placed_cuts[0].x) or history.seqs.start > 1:
            sentences.append(f"These are cuts {history.seqs.start:,} to {history.seqs[-1]:,}.")
        if start:
            place = Measures.of(self.job.grid).length(start)
            sentences.append(f"They start at {place}, from where the report counts.")
        if unscanned := self._unscanned_length:
            share = unscanned / sum(stock.length for stock in self.stocks)
            length = Measures.of(self.job.grid).length(unscanned)
            sentences.append(f"Unscanned, and counted in the scrap: {length}, or {share:.1%}.")
        if not self._finished:
            sentences.append(f"The {word} goes on; only what has been cut is counted.")
        at_stackers = sum("stacker" in change for change in history.changes)
        if changes := len(history.changes) - at_stackers:
            sentences.append(f"Changes to products or the job during the run: {changes:,}.")
        if at_stackers:
            sentences.append(f"Stackers taken out, put back or closed: {at_stackers:,}.")
        if broken := history.broken_pieces:
            sentences.append(
                f"Pieces broken downstream: {broken:,}, counted as made but not toward targets."
            )
        return " ".join(sentences)


def _from_its_start(history: History, product: Product) -> Product:
    """Return `product` with the target and due point that were left at the start of the stretch."""
    if product.target is not None:
        product = attrs.evolve(
            product, target=max(0, product.target - history.before[product.name])
        )
    if product.due is None or not history.used:
        return product
    continuous = history.job.problem.rules.continuous
    due = product.due - (history.job.grid.length(history.used) if continuous else history.stocks)
    return attrs.evolve(product, due=due if due > 0 else None)


def _renumbered(period: Period, names: Sequence[str]) -> list[Decision]:
    """Return the period's decisions, with each piece's product as an index into `names`."""
    places = {name: index for index, name in enumerate(names)}
    numbers = [places[product.name] for product in period.job.problem.products]
    if numbers == list(range(len(numbers))):
        return period.decisions

    def renumber(cut: Cut) -> Cut:
        pieces = tuple(attrs.evolve(piece, product=numbers[piece.product]) for piece in cut.pieces)
        return attrs.evolve(cut, pieces=pieces)

    return [attrs.evolve(each, cuts=tuple(map(renumber, each.cuts))) for each in period.decisions]


def _adapter_for_all(history: History, problem: Problem) -> Adapter[Any]:
    """Build an adapter that knows every product of the stretch, for its own totals and drawing.

    The products together may be more than one job allows. A generic adapter is returned then.
    """
    job = history.job
    listing = history.amended.listing
    if list(history.products) == [product.name for product in job.problem.products]:
        return job.adapter
    if listing and history.entries.keys() == history.products.keys():
        entries = {name: history.entries[name] for name in history.products}
        content = listing.replaced(history.amended.record["content"], entries)
        industry = registry().find("adapters", content["adapter"])
        own = {key_of(each) for each in attrs.fields(industry.schema)}
        file = JobFile(job.file.path, content)
        with contextlib.suppress(InputError):
            spec = file.parse(industry.schema, without=tuple(content.keys() - own))
            return cast(Adapter[Any], industry(spec, job.grid))
    return Direct(problem, job.grid)
