"""A journal gone through in order: each cut beside the job and the targets of its time."""

from collections import Counter, deque
from collections.abc import Mapping
from typing import Any

import attrs
from attrs import define, field

from cutline.checks.racks import RackReplay
from cutline.errors import InputError, show
from cutline.files.sizes import quietly
from cutline.jobs.job import Job
from cutline.live.journal.records import Entry
from cutline.live.journal.store import Journal
from cutline.live.revisions.amended_job import Book
from cutline.live.revisions.identity import JobRecord
from cutline.loop.decision import Decision
from cutline.model import Cut, Product
from cutline.model.problem import amounts_of


@define(eq=False)
class Period:
    """Decisions that were taken under one job and one list of products.

    Attributes:
        job: Its own products have the terms with which they joined the line.
        decisions: In order.
        widest: By index, the most that was wanted and the highest value at any of those decisions.
            A target counts from the start of the period.
    """

    job: Job
    decisions: list[Decision] = field(factory=list)
    widest: dict[int, Product] = field(factory=dict)

    @property
    def cuts(self) -> list[Cut]:
        return [cut for decision in self.decisions for cut in decision.cuts]


class History:
    """The stretch of a journal whose decisions start at a seq in `seqs`.

    Pieces of a product of any length count for their length in cells.

    Attributes:
        periods: Those of the stretch.
        seqs: Of its cuts.
        products: By name, all that were on the line in it, on their last terms. An order that
            was retired before it was complete has no target.
        entries: By name, the job's keys for each of those.
        before: By name, the whole pieces that were made before it.
        used: The length of stock, in cells, that was cut before it.
        stocks: The number of stocks that were cut into before it.
        broken: By name, the pieces that broke in it.
        broken_pieces: Their number.
        changes: To products, stackers and the job, as the summary lists them.
        value: Of its pieces, each at the value of its time.
        faults: A sentence for each piece that was not wanted when it was cut, or is misstacked.
        job: The one that held at its end.
        book: That job's.
    """

    def __init__(self, journal: Journal, first: JobRecord, job: Job | None, seqs: range) -> None:
        """`first` is the record of the journal's first job, and `job` that job if it is at hand."""
        self._book = Book(first)
        self._job = job
        self._first_names = dict(enumerate(first["products"]))
        self._terms: dict[str, dict[str, Any]] = {}
        self._whole = Counter[str]()
        self._made_here = Counter[str]()
        self._stale = True
        self._changed = set[str]()
        self._racks: RackReplay | None = None
        self._any_length = set(first["any_length"])
        """Known without making a job, for the cuts before the stretch."""
        self._refit()
        self.periods: list[Period] = []
        self.seqs = range(0)
        self.used = 0
        self.stocks = 0
        self.value = 0.0
        self.products: dict[str, Product] = {}
        self.entries: dict[str, Any] = {}
        self.before = Counter[str]()
        self.broken = Counter[str]()
        self.broken_pieces = 0
        self.changes: list[dict[str, Any]] = []
        self.faults: list[str] = []
        inputs = deque(journal.product_inputs())
        for saved in journal.decisions():
            entry = Entry.restore(saved, self._first_names)
            while inputs and inputs[0]["after_seq"] < entry.first_seq:
                if entry.first_seq >= seqs.stop and "book" in inputs[0]:
                    break  # the next day's orders are no part of this day
                self._apply(inputs.popleft(), shown=entry.first_seq >= seqs.start)
            if entry.first_seq >= seqs.stop:
                break
            self._count(entry, inside=entry.first_seq >= seqs.start)
        else:
            for given in inputs if self.periods else ():
                self._apply(given, shown=True)
        self._list_products()
        self.job, self.book = self._current(), self._book
        for name in self.products.keys() - {product.name for product in self.job.problem.products}:
            gone = self.products[name]
            if gone.target is None or self._whole[name] < gone.target:
                self.products[name] = attrs.evolve(gone, target=None, due=None, active=False)

    def _current(self) -> Job:
        """The job that holds. It is made only when it is needed, as that takes time."""
        if self._job is None:
            try:
                with quietly():  # what it warns of was said when it ran
                    self._job = self._book.job()
            except InputError as error:
                raise InputError(f"a job of the journal can no longer be read: {error}") from None
        return self._job

    def _apply(self, given: Mapping[str, Any], shown: bool) -> None:
        change: dict[str, Any] = {}
        if "job" in given:
            if "book" in given:  # new orders
                self._renew(Book(given["job"], **given["book"]))
            else:
                self._renew(self._book.under(given["job"]))
            self._terms = dict(given["terms"])
            self._any_length.update(given["job"]["any_length"])
            change = {"job": given["job"]["file"], "changes": given["changes"]}
        elif "stacker" in given:
            change = given["stacker"]
            if self._racks and change.get("close"):
                self._racks.close(change["stacker"])
            if self._racks and "active" in change:
                self._racks.set_active(change["stacker"], change["active"])
        elif "entry" in given:
            name = given["name"]
            entry = given["entry"]
            self._renew(self._book.adding(name, entry) if entry else self._book.retiring(name))
            self._terms[name] = given["terms"]
            self._any_length.update([name] * given["any_length"])
            added = {"added": entry, **given["terms"]}
            change = {"name": name, **(added if entry else {"retired": True})}
        elif given.get("effect"):
            index, fields = given["effect"]
            name = given.get("name") or self._first_names[index]
            self._changed.add(name)
            if "broken" in fields:
                self._whole[name] -= fields["broken"]
                self.broken[name] += fields["broken"] * bool(self.periods)
                self.broken_pieces += (given["message"].get("count") or 1) * bool(self.periods)
            elif fields:
                self._terms[name] = self._terms.get(name, {}) | fields
                if name in self._any_length:  # as it was sent, and not by the cell
                    sent = given["message"] | given["message"].get("meta", {})
                    fields = {k: v for k, v in sent.items() if k not in ("type", "id", "meta")}
                change = {"name": name, **fields}
        if change and shown:
            self.changes.append({"after_seq": given["after_seq"], **change})

    def _renew(self, book: Book) -> None:
        if not self._stale:
            self._list_products()
        self._book = book
        self._job = None
        self._stale = True
        self._refit()

    def _refit(self) -> None:
        """The stackers are replayed from the journal's start, since racks outlast any stretch."""
        named = "stackers" in self._book.record["digests"]
        if not (named and (stackers := self._current().problem.stackers)):
            self._racks = None
            return
        self._racks = self._racks or RackReplay(stackers)
        self._racks.refit(stackers, {p.name for p in self._current().problem.products})

    def _stack(self, entry: Entry, racks: RackReplay) -> list[str]:
        products = [self._now(product) for product in self._current().problem.products]
        made = Counter(dict(enumerate(self._whole[p.name] for p in products)))
        faults = list[str]()
        for seq, cut in entry.numbered():
            faults += (f"cut {seq}: {fault}" for fault in racks.faults(cut, products, made))
            made.update(amounts_of(products, cut.pieces))
        return faults

    def _list_products(self) -> None:
        self.products |= {p.name: self._now(p) for p in self._current().problem.products}
        self.entries |= self._book.entries()

    def _now(self, product: Product) -> Product:
        terms = self._terms.get(product.name)
        return attrs.evolve(product, **terms) if terms else product

    def _count(self, entry: Entry, inside: bool) -> None:
        cuts = entry.decision.cuts
        faults = self._stack(entry, self._racks) if self._racks else []
        if not inside:
            self.used += sum(cut.length for cut in cuts)
            self.stocks += not cuts[0].x
            for piece in (piece for cut in cuts for piece in cut.pieces):
                name = entry.names[piece.product]
                self._whole[name] += piece.length if name in self._any_length else 1
            return
        if not self.periods:
            self.before = self._whole.copy()
            self.seqs = range(entry.first_seq, 0)
        self.seqs = range(self.seqs.start, entry.first_seq + len(cuts))
        self.faults += faults
        period = self._period()
        period.decisions.append(entry.decision)
        for seq, cut in entry.numbered():
            for piece in cut.pieces:
                product = self._now(period.job.problem.products[piece.product])
                amount = product.amount(piece.length)
                self._whole[product.name] += amount
                self._made_here[product.name] += amount
                self.value += amount * _value(period.job, product)
                surplus = product.target is not None and self._whole[product.name] > product.target
                if surplus or not product.active:
                    self.faults.append(f"cut {seq}: {show(product.name)} was not wanted then")

    def _period(self) -> Period:
        """The one for the next decision, with what is wanted at that taken in."""
        job = self._current()
        if self._stale:
            self.periods.append(Period(job))
            self._made_here.clear()
        if self._stale or self._changed:
            for index, product in enumerate(job.problem.products):
                if self._stale or product.name in self._changed:
                    self._widen(self.periods[-1], index, self._now(product))
        self._stale = False
        self._changed.clear()
        return self.periods[-1]

    def _widen(self, period: Period, index: int, now: Product) -> None:
        if now.target is not None:
            left = max(0, now.target - self._whole[now.name])
            now = attrs.evolve(now, target=self._made_here[now.name] + left)
        before = period.widest.get(index)
        if before is None or not before.active:
            period.widest[index] = now
        elif now.active:
            unlimited = now.target is None or before.target is None
            target = None if unlimited else max(now.target or 0, before.target or 0)
            higher = max(before, now, key=lambda product: _value(period.job, product))
            period.widest[index] = attrs.evolve(higher, target=target)


def _value(job: Job, product: Product) -> float:
    return job.grid.area(product.area) if product.value is None else product.value
