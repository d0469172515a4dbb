"""Messages about products: what they mean for the order book, and the wait for new ones.

A new list of products means new configurations. They are prepared on another thread, as a whole
new line, while the old line cuts on.
"""

import re
import sys
from collections import deque
from collections.abc import Mapping
from concurrent import futures
from functools import partial
from pathlib import Path
from typing import Any

import attrs
from attrs import define, field, frozen

from cutline.errors import InputError, show, suggest
from cutline.files import JobFile, plain
from cutline.files.grid import Number
from cutline.jobs.job import Job
from cutline.live.journal.store import Journal
from cutline.live.protocol.messages import CHANGES, Broken, Change, Input, RefusedError, Retire
from cutline.live.revisions.acceptance import check_fit
from cutline.live.revisions.amended_job import Book
from cutline.live.revisions.content import Data, listing_of
from cutline.live.service.inbox import Answer
from cutline.live.transport.streams import in_background
from cutline.loop.horizon import Line
from cutline.model import Problem
from cutline.model.schema import key_of

MOST_WAITING = 1_000
BY_LENGTH = {"target_length": "target", "value_per_length": "value"}
"""The keys of a product of any length, and the terms that they give it."""
_TURN_SECONDS = 0.00005
"""How long the preparing thread may keep the interpreter when the cutting thread wants it."""

Order = Change | Retire | Broken


@frozen(eq=False)
class Amendment:
    """A product that comes or goes.

    Attributes:
        product: Its name.
        entry: Its keys, as a job file would have them. None retires it.
        terms: Those of the message for which the adapter has no key.
        book: With the amendment.
    """

    product: str
    entry: Data | None
    terms: dict[str, Any]
    book: Book


@define(eq=False)
class Waiting:
    """A message that is accepted for now, and is not yet in force."""

    given: Input
    order: Order
    line: int
    """Of the input; 0 once that input has closed."""
    amendment: Amendment | None = None
    preparation: "futures.Future[Line] | None" = None
    answers: list[Answer] = field(factory=list)
    """For a message from the operator's page. They get its refusal, and the controller does not."""


class Desk:
    """Knows the order book, and holds the messages that wait, in order."""

    def __init__(self, book: Book, job: Job, journal: Journal) -> None:
        self._journal = journal
        self._unit = job.grid.unit
        found = listing_of(job)
        self._entry_class = found and found[1]
        self.waiting: deque[Waiting] = deque()
        self.follow(book, job)

    def follow(self, book: Book, job: Job) -> None:
        self.book = book
        self._job = job
        self._places = {product.name: index for index, product in enumerate(job.problem.products)}

    def index(self, name: str) -> int:
        if name in self._places:
            return self._places[name]
        if self._journal.retired(name) is not None:
            raise RefusedError(f"{show(name)} is retired; a new order needs a name of its own")
        raise RefusedError(f"unknown product {show(name)}; {suggest(name, self._places)}")

    def must_wait(self, order: Order) -> bool:
        """Whether it adds or retires a product, or is about one that waits."""
        if any(each.order.product == order.product for each in self.waiting):
            return True
        known = order.product in self._places
        return known if isinstance(order, Retire) else isinstance(order, Change) and not known

    def amendment(self, order: Order) -> Amendment | None:
        """None for a message that leaves the list of products as it is."""
        name = order.product
        if isinstance(order, Retire) and name in self._places:
            self._check_listed()
            if len(self._places) == 1:
                raise RefusedError(f"{show(name)} is the last product; first add the next")
            return Amendment(name, None, {}, self.book.retiring(name))
        if not isinstance(order, Change) or name in self._places:
            return None
        if not order.keys or self._journal.retired(name) is not None:
            self.index(name)
        naming, own = self._check_listed()
        order = _as_first_order(order)
        given = {**order.keys, **{k: v for k, v in order.fields.items() if k in own}}
        entry = {key: value for key, value in given.items() if value is not None}
        entry |= {naming: name} if naming else {}
        self._read(name, entry)
        terms = {key: value for key, value in order.fields.items() if key not in own}
        return Amendment(name, entry, terms, self.book.adding(name, entry))

    def terms(self, order: Change, line: Line) -> dict[str, Any]:
        """What a message changes in a product on `line`. Its other keys must be as they are."""
        terms = self._given_terms(order)
        if order.more is not None:
            terms["target"] = _raised_target(line, self._places[order.product], order.more)
        return terms

    def _given_terms(self, order: Change) -> dict[str, Any]:
        name = order.product
        terms = dict(order.fields)
        any_length = self._job.problem.products[self._places[name]].any_length
        for key, term in BY_LENGTH.items():
            if any_length and terms.get(term) is not None:
                raise RefusedError(f"{show(name)} has any length, so give {key} in place of {term}")
        if not order.keys:
            return terms
        if not self._entry_class:
            key = next(iter(order.keys))
            raise RefusedError(f"product: unknown key {show(key)}; {suggest(key, CHANGES)}")
        entry = self.book.entries()[name]
        given = {key: value for key, value in order.keys.items() if value is not None}
        held = self._read(name, entry)
        sent = self._read(name, entry | given)
        for each in attrs.fields(self._entry_class):
            if (key := key_of(each)) not in order.keys:
                continue
            value = getattr(sent, each.name) if key in given else None
            if key == "quantity":
                terms["target"] = value
            elif any_length and key in BY_LENGTH:
                terms[BY_LENGTH[key]] = None if value is None else self._by_cell(key, value)
            elif key in given and value != getattr(held, each.name):
                raise RefusedError(
                    f"{show(name)} is on the line with another {key}, which a message cannot "
                    "change; add the product under a new name"
                )
        return terms

    def _by_cell(self, key: str, value: Any) -> float:
        grid = self._job.grid
        return grid.up(value) if key == "target_length" else float(value * grid.resolution)

    def can_cut(self, name: str) -> bool:
        """Whether a product that the job has inactive is only paused there."""
        paused = self.book.entries().get(name, {}).get("active") is False
        return paused or self._job.problem.products[self._places[name]].active

    def _check_listed(self) -> tuple[str | None, set[str]]:
        """The key that names an entry, and all of its keys."""
        if not (self._entry_class and self.book.listing):
            raise RefusedError("this job has no list of products, so none can be added or retired")
        return self.book.listing.name, set(map(key_of, attrs.fields(self._entry_class)))

    def _read(self, name: str, entry: Data) -> Any:
        assert self._entry_class
        file = JobFile(Path("product"), {"unit": self._unit})
        try:
            return file.parse_part(entry, self._entry_class, show(name))
        except InputError as error:
            raise RefusedError(str(error)) from None

    def prepare(self, amendment: Amendment) -> "futures.Future[Line]":
        return in_background(partial(_prepared, amendment, self._job))


def _as_first_order(order: Change) -> Change:
    """For a product that is not on the line yet, `more` is the whole target."""
    if order.more is None:
        return order
    if order.keys.get("min_length") is not None:
        return attrs.evolve(order, keys={**order.keys, "target_length": plain(order.more)})
    return attrs.evolve(order, fields={**order.fields, "target": _pieces(order.more)})


def _raised_target(line: Line, index: int, more: Number) -> int:
    """A target that was lowered below what is made rises from what is made."""
    product = line.problem.products[index]
    if product.target is None:
        raise RefusedError(f"{show(product.name)} is a filler, so it has no target to raise")
    amount = line.job.grid.up(more) if product.any_length else _pieces(more)
    return max(product.target, int(line.made[index])) + amount


def _pieces(more: Number) -> int:
    if more % 1:
        raise RefusedError(f"product: more must be a whole number of pieces, not {plain(more)}")
    return int(more)


def _prepared(amendment: Amendment, running: Job) -> Line:
    name = amendment.product
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_TURN_SECONDS)
    try:
        job = amendment.book.job(like=running)
        if amendment.entry is not None:
            check_cuttable(job.problem, name, paused=amendment.entry.get("active") is False)
        check_fit(running, job, stock_open=True)
        line = Line(job, journalled=True)
        if amendment.terms:
            names = [product.name for product in job.problem.products]
            change_terms(line, names.index(name), amendment.terms)
        return line
    except Exception as error:  # whatever an adapter raises, the line cuts on
        cause = re.sub(rf"^{re.escape(str(running.file.path))}: (\S+\[\d+\]: )?", "", str(error))
        kind = "" if isinstance(error, InputError | RefusedError) else f"{type(error).__name__}: "
        action = "retired" if amendment.entry is None else "added"
        raise RefusedError(f"{show(name)} cannot be {action}: {kind}{cause}") from None
    finally:
        sys.setswitchinterval(usual)


def check_cuttable(problem: Problem, name: str, paused: bool) -> None:
    """Raise `InputError` unless `problem` has a way to cut the product `name`."""
    names = [product.name for product in problem.products]
    index = names.index(name) if name in names else None
    slots = (slot for each in problem.configurations or () for slot in each.slots)
    placed = problem.searched or any(piece.product == index for slot in slots for piece in slot)
    if index is None or not placed or not (problem.products[index].active or paused):
        raise InputError("it cannot be cut on this line")


def broken_amount(line: Line, index: int, order: Broken) -> int:
    """What broke, as the product's target counts it. Raises `RefusedError` if it cannot have."""
    product = line.problem.products[index]
    grid = line.job.grid
    name = show(order.product)
    length = grid.up(order.length or 0)
    whole = int(line.made[index])
    if not product.any_length and order.length is not None:
        raise RefusedError(f"{name} has a fixed size, so leave out length")
    if not (product.min_length or 0) <= length <= (product.max_length or 0):
        span = f"{grid.length(product.min_length or 0)} to {grid.text(product.max_length or 0)}"
        raise RefusedError(f"{name} has any length, so give that of the broken piece, from {span}")
    if (amount := order.count * product.amount(length)) > whole:
        much, most = map(grid.text if product.any_length else str, (amount, whole))
        raise RefusedError(f"{much} of {name} cannot be broken: {most} are cut and still whole")
    return amount


def change_terms(line: Line, index: int, terms: Mapping[str, Any]) -> None:
    """Give a product on `line` these terms, or raise `RefusedError` and change nothing."""
    if "due" in terms:
        terms = {"due_time": None, **terms}
    try:
        line.change(index, attrs.evolve(line.problem.products[index], **terms))
    except InputError as error:
        raise RefusedError(str(error)) from None
