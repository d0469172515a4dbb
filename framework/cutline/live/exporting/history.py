"""Replays a journal, to find the job and the targets that held for each cut."""

from collections import Counter, deque
from collections.abc import Mapping
from typing import Any

import attrs
from attrs import define, field

from cutline.checks.racks import RackReplay
from cutline.errors import InputError, show
from cutline.files.sizes import quietly
from cutline.jobs.job import Job
from cutline.live.journal.records import DecisionRecord
from cutline.live.journal.store import Journal
from cutline.live.revisions.amended_job import AmendedJob
from cutline.live.revisions.identity import JobRecord
from cutline.loop.decision import Decision
from cutline.model import Cut, Product
from cutline.model.problem import amounts_of


@define(eq=False)
class Period:
    """Decisions that were taken under one job and one list of products.

    Attributes:
        job: The job of that time. Its products have the terms with which they joined the line.
        decisions: The decisions, in order.
        widest: By index, each product with the highest target and value that it had in the period.
            The target counts from the start of the period.
    """

    job: Job
    decisions: list[Decision] = field(factory=list)
    widest: dict[int, Product] = field(factory=dict)

    @property
    def cuts(self) -> list[Cut]:
        return [cut for decision in self.decisions for cut in decision.cuts]


class History:
    """The stretch of a journal whose decisions start at a seq in `seqs`.

    The amount of a product of any length is its length in cells.

    Attributes:
        periods: The periods of the stretch, in order.
        seqs: The seqs of its cuts.
        products: By name, each product that was on the line in the stretch, with its last terms. An
            order that was retired before it was complete has no target.
        entries: By name, the job's keys for each of those products.
        before: By name, the unbroken pieces that were made before the stretch.
        used: The length of stock, in cells, that was cut before it.
        stocks: The number of stocks that were cut into before it.
        broken: By name, the pieces that broke in it.
        broken_pieces: The number of pieces that broke in it.
        changes: The changes to products, stackers and the job, as the summary lists them.
        value: The value of its pieces, each at the value that held when it was cut.
        faults: A sentence for each piece that was not wanted when it was cut, or is misstacked.
        job: The job that held at the end of the stretch.
        amended: The record and amendments from which `job` was built.
    """

    def __init__(self, journal: Journal, first: JobRecord, job: Job | None, seqs: range) -> None:
        """`first` is the record of the journal's first job, and `job` that job if it is at hand."""
        self._amended = AmendedJob(first)
        self._job = job
        self._first_names = dict(enumerate(first["products"]))
        self._terms: dict[str, dict[str, Any]] = {}
        self._unbroken = Counter[str]()
        self._made_here = Counter[str]()
        self._needs_new_period = True
        self._changed = set[str]()
        self._racks: RackReplay | None = None
        self._any_length = set(first["any_length"])
        """The names of the products of any length.

        Earlier cuts are counted without building their job.
        """
        self._update_stackers()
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
            record = DecisionRecord.restore(saved, self._first_names)
            while inputs and inputs[0]["after_seq"] < record.first_seq:
                if record.first_seq >= seqs.stop and "book" in inputs[0]:
                    break  # the next day's orders are no part of this day
                self._apply(inputs.popleft(), shown=record.first_seq >= seqs.start)
            if record.first_seq >= seqs.stop:
                break
            self._count(record, inside=record.first_seq >= seqs.start)
        else:
            for given in inputs if self.periods else ():
                self._apply(given, shown=True)
        self._list_products()
        self.job = self._current_job()
        self.amended = self._amended
        for name in self.products.keys() - {product.name for product in self.job.problem.products}:
            gone = self.products[name]
            if gone.target is None or self._unbroken[name] < gone.target:
                self.products[name] = attrs.evolve(gone, target=None, due=None, active=False)

    def _current_job(self) -> Job:
        """Return the job at this point of the replay.

        Building it is slow, so that waits until now.
        """
        if self._job is None:
            try:
                with quietly():  # what it warns of was said when it ran
                    self._job = self._amended.job()
            except InputError as error:
                raise InputError(f"a job of the journal can no longer be read: {error}") from None
        return self._job

    def _apply(self, given: Mapping[str, Any], shown: bool) -> None:
        """Replay one stored input. If it is `shown`, list it among the changes."""
        change: dict[str, Any] = {}
        if "job" in given:
            if "book" in given:  # new orders
                self._switch_job(AmendedJob(given["job"], **given["book"]))
            else:
                self._switch_job(self._amended.under(given["job"]))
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
            self._switch_job(
                self._amended.adding(name, entry) if entry else self._amended.retiring(name)
            )
            self._terms[name] = given["terms"]
            self._any_length.update([name] * given["any_length"])
            added = {"added": entry, **given["terms"]}
            change = {"name": name, **(added if entry else {"retired": True})}
        elif given.get("effect"):
            index, fields = given["effect"]
            name = given.get("name") or self._first_names[index]
            self._changed.add(name)
            if "broken" in fields:
                self._unbroken[name] -= fields["broken"]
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

    def _switch_job(self, amended: AmendedJob) -> None:
        if not self._needs_new_period:
            self._list_products()
        self._amended = amended
        self._job = None
        self._needs_new_period = True
        self._update_stackers()

    def _update_stackers(self) -> None:
        """Give the replay of the stackers the current job.

        That replay begins with the journal, since a rack may have been started before the stretch.
        """
        named = "stackers" in self._amended.record["digests"]
        if not (named and (stackers := self._current_job().problem.stackers)):
            self._racks = None
            return
        self._racks = self._racks or RackReplay(stackers)
        self._racks.refit(stackers, {p.name for p in self._current_job().problem.products})

    def _stacking_faults(self, record: DecisionRecord, racks: RackReplay) -> list[str]:
        products = [
            self._on_current_terms(product) for product in self._current_job().problem.products
        ]
        made = Counter(dict(enumerate(self._unbroken[p.name] for p in products)))
        faults = list[str]()
        for seq, cut in record.numbered():
            faults += (f"cut {seq}: {fault}" for fault in racks.faults(cut, products, made))
            made.update(amounts_of(products, cut.pieces))
        return faults

    def _list_products(self) -> None:
        self.products |= {
            p.name: self._on_current_terms(p) for p in self._current_job().problem.products
        }
        self.entries |= self._amended.entries()

    def _on_current_terms(self, product: Product) -> Product:
        terms = self._terms.get(product.name)
        return attrs.evolve(product, **terms) if terms else product

    def _count(self, record: DecisionRecord, inside: bool) -> None:
        """Replay one decision, which lies `inside` the stretch or else before it."""
        cuts = record.decision.cuts
        faults = self._stacking_faults(record, self._racks) if self._racks else []
        if not inside:
            self.used += sum(cut.length for cut in cuts)
            self.stocks += not cuts[0].x
            for piece in (piece for cut in cuts for piece in cut.pieces):
                name = record.names[piece.product]
                self._unbroken[name] += piece.length if name in self._any_length else 1
            return
        if not self.periods:
            self.before = self._unbroken.copy()
            self.seqs = range(record.first_seq, 0)
        self.seqs = range(self.seqs.start, record.first_seq + len(cuts))
        self.faults += faults
        period = self._period()
        period.decisions.append(record.decision)
        for seq, cut in record.numbered():
            for piece in cut.pieces:
                product = self._on_current_terms(period.job.problem.products[piece.product])
                amount = product.amount(piece.length)
                self._unbroken[product.name] += amount
                self._made_here[product.name] += amount
                self.value += amount * _value(period.job, product)
                surplus = (
                    product.target is not None and self._unbroken[product.name] > product.target
                )
                if surplus or not product.active:
                    self.faults.append(f"cut {seq}: {show(product.name)} was not wanted then")

    def _period(self) -> Period:
        """Return the period of the next decision, and note its targets and values."""
        job = self._current_job()
        if self._needs_new_period:
            self.periods.append(Period(job))
            self._made_here.clear()
        if self._needs_new_period or self._changed:
            for index, product in enumerate(job.problem.products):
                if self._needs_new_period or product.name in self._changed:
                    self._widen(self.periods[-1], index, self._on_current_terms(product))
        self._needs_new_period = False
        self._changed.clear()
        return self.periods[-1]

    def _widen(self, period: Period, index: int, now: Product) -> None:
        if now.target is not None:
            left = max(0, now.target - self._unbroken[now.name])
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
