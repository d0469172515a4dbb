"""What the targets and due points of an edited job mean on a line that has been cutting.

They count from an `Origin`: the start of the journal, or else the last `--new-orders`.
"""

import hashlib
import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, Self

import attrs
from attrs import field, frozen

from cutline.errors import show
from cutline.jobs.clock import Clock
from cutline.jobs.job import Job
from cutline.live.journal.store import Journal
from cutline.live.revisions import dues
from cutline.live.revisions.amended_job import AmendedJob
from cutline.loop.carry import terms_of, with_terms
from cutline.loop.horizon import Line
from cutline.model import Product
from cutline.report.measures import Measures, counted


@frozen
class Origin:
    """The point from which the job's targets and due points count.

    Attributes:
        made: The unbroken pieces that were cut before this point, by product name.
        position: The point itself, measured like a due point.
        table: The digest of the orders that were taken as new here. It keeps a restart with the
            same command from taking them again.
    """

    made: Mapping[str, int] = field(factory=dict)
    position: float = 0
    table: str | None = None

    @classmethod
    def of(cls, journal: Journal) -> Self:
        return cls(**(journal.state("origin") or {}))

    @classmethod
    def here(cls, line: Line, table: str | None) -> Self:
        pairs = zip(line.problem.products, line.made.tolist(), strict=True)
        made = {product.name: amount for product, amount in pairs if amount}
        return cls(made, dues.position_of(line), table)


def table_digest(job: Job) -> str:
    """A digest of the job's own targets and due points."""
    orders = sorted((p.name, p.target, p.due, p.due_time) for p in job.problem.products)
    return hashlib.sha256(json.dumps(orders).encode()).hexdigest()[:16]


def running_products(job: Job, saved: Mapping[str, Any]) -> list[Product]:
    """Return the products of `job` with the terms that its line last saved."""
    return list(map(with_terms, job.problem.products, saved["products"]))


def cleared(amended: AmendedJob, running: Sequence[Product]) -> AmendedJob:
    """Undo the amendments for `--new-orders`.

    Retired products come back, and of the added products only the fillers stay.
    """
    fillers = {product.name for product in running if product.target is None}
    return AmendedJob(
        amended.record, {name: own for name, own in amended.added.items() if name in fillers}
    )


def dropped(former: Job, saved: Mapping[str, Any]) -> Iterator[str]:
    """Yield a sentence for each unfinished order in the state `saved` of the job `former`."""
    for product, made in zip(running_products(former, saved), saved["made"], strict=True):
        if product.target is not None and made < product.target:
            lack = _amount(former, product, product.target - made)
            yield f"dropped the unfinished order for {show(product.name)}, which lacked {lack}"


def take_new_orders(line: Line, origin: Origin, added: Collection[str]) -> list[str]:
    """Give the line the table's targets and due points, counted from `origin`. Return warnings."""
    clock = dues.clock_of(line)
    products = []
    warnings = []
    for product, own in zip(line.problem.products, line.job.problem.products, strict=True):
        if product.name in added:
            products.append(product)
            continue
        products.append(_due_from(origin, _target_from(origin, product, own), own, clock))
        if own.target and own.active and not product.active:
            warnings.append(f"{show(product.name)} was paused by a message, and stays so")
    # The record of when each order began is cleared, so that `run.horizon` counts from here.
    _replace(line, products, {"book": {}})
    return warnings


def take_edit(line: Line, origin: Origin, former: Job) -> list[str]:
    """Give the line each target and due point that was edited, counted from `origin`.

    Return warnings.
    """
    clock = dues.clock_of(line)
    products = []
    warnings = list[str]()
    before = {product.name: product for product in former.problem.products}
    owns = line.job.problem.products
    amounts = line.made.tolist()
    for running, own, made in zip(line.problem.products, owns, amounts, strict=True):
        old = before.get(own.name)
        product = running
        if new_target := old is None or old.target != own.target:
            product = _target_from(origin, product, own)
        if new_due := old is None or (old.due, old.due_time) != (own.due, own.due_time):
            product = _due_from(origin, product, own, clock)
        product = dues.placed_product(product, clock)
        products.append(product)
        if product.target is None:
            continue
        name = show(product.name)
        if new_target and own.target and made >= product.target:
            cut = _amount(line.job, own, made - origin.made.get(own.name, 0))
            target = _amount(line.job, own, own.target)
            warnings.append(f"the target of {name}, {target}, is already met: {cut} are cut")
        matters = new_target or new_due or made < product.target
        if matters and product.due is not None and product.due <= clock.position:
            points = (_position(line.job, each) for each in (product.due, clock.position))
            warnings.append("the due point of {}, {}, is past: {} are cut".format(name, *points))
    _replace(line, products)
    if warnings:
        warnings.append("to count the table's targets and due points from now, give --new-orders")
    return warnings


def place_times(line: Line) -> dict[int, Product]:
    """Turn the times in a new job's table into positions. Return the changed products by index."""
    clock = dues.clock_of(line)
    before = line.problem.products
    products = [dues.placed_product(product, clock) for product in before]
    _replace(line, products)
    return {index: product for index, product in enumerate(products) if product != before[index]}


def _target_from(origin: Origin, product: Product, own: Product) -> Product:
    target = None if own.target is None else own.target + origin.made.get(own.name, 0)
    return attrs.evolve(product, target=target)


def _due_from(origin: Origin, product: Product, own: Product, clock: Clock) -> Product:
    due = None if own.due is None else dues.beyond(origin.position, own.due)
    return dues.placed_product(attrs.evolve(product, due=due, due_time=own.due_time), clock)


def _replace(
    line: Line, products: Sequence[Product], parts: Mapping[str, Any] | None = None
) -> None:
    """Set the terms of all products at once, and overwrite `parts` of the line's saved state.

    This skips the checks of `Line.change`, which the job has passed already.
    """
    if parts or tuple(products) != line.problem.products:
        line.restore(line.save() | {"products": list(map(terms_of, products)), **(parts or {})})


def _amount(job: Job, product: Product, amount: int) -> str:
    return job.grid.text(amount) if product.any_length else counted(amount, "piece")


def _position(job: Job, position: float) -> str:
    if not job.problem.rules.continuous:
        return counted(int(position), job.adapter.stock_word)
    return Measures.of(job.grid).length(position / float(job.grid.resolution))
