"""Works out what a message about a product means for the line's list of products.

A new list of products needs new configurations. They are prepared on another thread, as a whole new
`Line`, while the old line cuts on.
"""

import re
import sys
from collections.abc import Mapping
from concurrent import futures
from functools import partial
from pathlib import Path
from typing import Any

import attrs
from attrs import frozen

from cutline.errors import InputError, show, suggest
from cutline.files import JobFile, plain
from cutline.files.grid import Number
from cutline.jobs.job import Job
from cutline.live.journal.store import Journal
from cutline.live.protocol.messages import Broken, Change, RefusedError, Retire
from cutline.live.protocol.parsing import CHANGES
from cutline.live.revisions.acceptance import check_fit
from cutline.live.revisions.amended_job import AmendedJob
from cutline.live.revisions.content import Data, listing_of
from cutline.live.transport.streams import in_background
from cutline.loop.horizon import Line
from cutline.model import Problem
from cutline.model.schema import key_of

BY_LENGTH = {"target_length": "target", "value_per_length": "value"}
"""The keys that only a product of any length has, and the term that each of them sets."""
_SWITCH_SECONDS = 0.00005
"""How long the preparing thread may keep the interpreter when the cutting thread wants it."""

ProductMessage = Change | Retire | Broken


@frozen(eq=False)
class Amendment:
    """The addition or retirement of one product.

    Attributes:
        product: The product's name.
        entry: Its keys, as a job file would have them. None retires it.
        terms: The message's terms for which the adapter has no key of its own.
        amended: The job with this amendment made.
    """

    product: str
    entry: Data | None
    terms: dict[str, Any]
    amended: AmendedJob


class ProductList:
    """Knows the products on the line, and checks messages against them."""

    def __init__(self, amended: AmendedJob, job: Job, journal: Journal) -> None:
        self._journal = journal
        self._unit = job.grid.unit
        found = listing_of(job)
        self._entry_class = found and found[1]
        self.follow(amended, job)

    def follow(self, amended: AmendedJob, job: Job) -> None:
        """Take over a new list of products."""
        self.amended = amended
        self._job = job
        self._indices = {product.name: index for index, product in enumerate(job.problem.products)}

    def index(self, name: str) -> int:
        """Return the index of a product on the line, or raise `RefusedError`."""
        if name in self._indices:
            return self._indices[name]
        if self._journal.retired(name) is not None:
            raise RefusedError(f"{show(name)} is retired; a new order needs a name of its own")
        raise RefusedError(f"unknown product {show(name)}; {suggest(name, self._indices)}")

    def is_changed_by(self, message: ProductMessage) -> bool:
        """Whether the message adds a product to the list, or retires one from it."""
        known = message.product in self._indices
        return known if isinstance(message, Retire) else isinstance(message, Change) and not known

    def amendment(self, message: ProductMessage) -> Amendment | None:
        """Return the amendment that a message asks for, or None if it leaves the list as it is."""
        name = message.product
        if isinstance(message, Retire) and name in self._indices:
            self._check_listed()
            if len(self._indices) == 1:
                raise RefusedError(f"{show(name)} is the last product; first add the next")
            return Amendment(name, None, {}, self.amended.retiring(name))
        if not isinstance(message, Change) or name in self._indices:
            return None
        if not message.keys or self._journal.retired(name) is not None:
            self.index(name)
        naming, own = self._check_listed()
        message = _as_first_order(message)
        given = {**message.keys, **{k: v for k, v in message.fields.items() if k in own}}
        entry = {key: value for key, value in given.items() if value is not None}
        entry |= {naming: name} if naming else {}
        self._read(name, entry)
        terms = {key: value for key, value in message.fields.items() if key not in own}
        return Amendment(name, entry, terms, self.amended.adding(name, entry))

    def terms(self, message: Change, line: Line) -> dict[str, Any]:
        """Return the terms that a message sets for a product on `line`.

        It may repeat the product's other keys, such as its sizes, but not change them.
        """
        terms = self._given_terms(message)
        if message.more is not None:
            terms["target"] = _raised_target(line, self._indices[message.product], message.more)
        return terms

    def _given_terms(self, message: Change) -> dict[str, Any]:
        name = message.product
        terms = dict(message.fields)
        any_length = self._job.problem.products[self._indices[name]].any_length
        for key, term in BY_LENGTH.items():
            if any_length and terms.get(term) is not None:
                raise RefusedError(f"{show(name)} has any length, so give {key} in place of {term}")
        if not message.keys:
            return terms
        if not self._entry_class:
            key = next(iter(message.keys))
            raise RefusedError(f"product: unknown key {show(key)}; {suggest(key, CHANGES)}")
        entry = self.amended.entries()[name]
        given = {key: value for key, value in message.keys.items() if value is not None}
        held = self._read(name, entry)
        sent = self._read(name, entry | given)
        for each in attrs.fields(self._entry_class):
            if (key := key_of(each)) not in message.keys:
                continue
            value = getattr(sent, each.name) if key in given else None
            if key == "quantity":
                terms["target"] = value
            elif any_length and key in BY_LENGTH:
                terms[BY_LENGTH[key]] = None if value is None else self._per_cell(key, value)
            elif key in given and value != getattr(held, each.name):
                raise RefusedError(
                    f"{show(name)} is on the line with another {key}, which a message cannot "
                    "change; add the product under a new name"
                )
        return terms

    def _per_cell(self, key: str, value: Any) -> float:
        grid = self._job.grid
        return grid.up(value) if key == "target_length" else float(value * grid.resolution)

    def can_cut(self, name: str) -> bool:
        """Whether the product may be resumed. One that the adapter made inactive may not."""
        paused = self.amended.entries().get(name, {}).get("active") is False
        return paused or self._job.problem.products[self._indices[name]].active

    def _check_listed(self) -> tuple[str | None, set[str]]:
        """Return the key that names an entry, and all keys of an entry.

        Refuse a job that has no list.
        """
        if not (self._entry_class and self.amended.listing):
            raise RefusedError("this job has no list of products, so none can be added or retired")
        return self.amended.listing.name, set(map(key_of, attrs.fields(self._entry_class)))

    def _read(self, name: str, entry: Data) -> Any:
        assert self._entry_class
        file = JobFile(Path("product"), {"unit": self._unit})
        try:
            return file.parse_part(entry, self._entry_class, show(name))
        except InputError as error:
            raise RefusedError(str(error)) from None

    def prepare(self, amendment: Amendment) -> "futures.Future[Line]":
        """Begin to build the line for an amendment, on another thread."""
        return in_background(partial(_prepared, amendment, self._job))


def _as_first_order(message: Change) -> Change:
    """Turn `more` into the whole target, for a product that is not on the line yet."""
    if message.more is None:
        return message
    if message.keys.get("min_length") is not None:
        return attrs.evolve(message, keys={**message.keys, "target_length": plain(message.more)})
    return attrs.evolve(message, fields={**message.fields, "target": _pieces(message.more)})


def _raised_target(line: Line, index: int, more: Number) -> int:
    """Add `more` to the target, or to what is made if that is already higher."""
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
    """Build the line for an amendment, or raise `RefusedError`."""
    name = amendment.product
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        job = amendment.amended.job(like=running)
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


def broken_amount(line: Line, index: int, message: Broken) -> int:
    """Return what broke, in the unit of the product's target. Refuse more than was cut."""
    product = line.problem.products[index]
    grid = line.job.grid
    name = show(message.product)
    length = grid.up(message.length or 0)
    unbroken = int(line.made[index])
    if not product.any_length and message.length is not None:
        raise RefusedError(f"{name} has a fixed size, so leave out length")
    if not (product.min_length or 0) <= length <= (product.max_length or 0):
        span = f"{grid.length(product.min_length or 0)} to {grid.text(product.max_length or 0)}"
        raise RefusedError(f"{name} has any length, so give that of the broken piece, from {span}")
    if (amount := message.count * product.amount(length)) > unbroken:
        much, most = map(grid.text if product.any_length else str, (amount, unbroken))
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
