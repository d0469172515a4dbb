"""Turns a table of orders that the operator uploads into `product` messages."""

import contextlib
import logging
import tempfile
import threading
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, Literal, get_args

import attrs
from attrs import field, frozen

from cutline.errors import InputError, show, suggest
from cutline.files import JobFile, key, non_negative, not_empty, plain
from cutline.files.structure import structure
from cutline.industry.terms import Terms
from cutline.jobs.job import Job
from cutline.live.monitoring.status import Status
from cutline.live.protocol.parsing import CHANGES
from cutline.live.revisions.content import Data, as_data, listing_of
from cutline.live.service.product_list import BY_LENGTH, check_cuttable
from cutline.model import Product
from cutline.model.schema import key_of
from cutline.model.times import Time
from cutline.report.measures import Measures, counted

MOST_ROWS = 2_000
TERM_KEYS = frozenset((*CHANGES, *BY_LENGTH, "quantity"))
"""The keys of a product that a message may change."""
_STRICT_FORMAT = 3
"""The first job format in which a column that is not read is an error."""

Mode = Literal["replace", "add"]
Effect = Literal["new", "changed", "unchanged", "dropped"]


@frozen(kw_only=True)
class _BareOrder(Terms):
    """A row that names a product on the line, and so needs no sizes."""

    name: str = field(validator=not_empty, metadata=key(unique=True))
    target: int = field(validator=non_negative)


@frozen
class Step:
    """What a table does to one product.

    Attributes:
        name: The product's name.
        text: The change in words.
        message: The message that makes the change, or None if nothing changes.
        effect: The kind of change.
    """

    name: str
    text: str
    message: Data | None
    effect: Effect


@frozen
class Preview:
    """All that a table would do, and the reader's warnings about it."""

    steps: list[Step]
    warnings: list[str]

    def summary(self) -> str:
        """Count the products by effect, since the end of a long list is easily overlooked."""
        counts = Counter(step.effect for step in self.steps)
        return ", ".join(f"{counts[each]:,} {each}" for each in get_args(Effect) if counts[each])


def preview(content: bytes, filename: str, mode: Mode, served: Job, status: Status) -> Preview:
    """What the table `content` would change. Its quantities and due points count from now.

    Args:
        content: A CSV file or a workbook.
        filename: Named in errors.
        mode: `replace` drops the open orders, and `add` raises them.
        served: The job as its file has it. The table is read with the settings of that job's table.
        status: The line at this moment.

    Raises:
        InputError: If the table cannot be read, or the line could not take one of its rows.
    """
    with tempfile.TemporaryDirectory() as folder, _collected_warnings() as warnings:
        path = Path(folder) / "orders"
        path.write_bytes(content)
        try:
            records = _read(path, filename, served)
            steps = _Comparison(status, mode).steps(records)
        except InputError as error:
            raise InputError(str(error).replace(str(path), filename)) from None
    return Preview(steps, [text.replace(str(path), filename) for text in warnings])


@contextlib.contextmanager
def _collected_warnings() -> Iterator[list[str]]:
    """Collect the warnings that this thread logs during the block."""
    thread = threading.get_ident()
    found = list[str]()

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                found.append(record.getMessage())

    logger = logging.getLogger("cutline")
    handler = Collector(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield found
    finally:
        logger.removeHandler(handler)


def _read(path: Path, filename: str, job: Job) -> tuple[Any, ...]:
    def rows(kind: Any, settings: Mapping[str, Any], job_format: int) -> tuple[Any, ...]:
        table = {**settings, "path": path.name}
        schema = tuple[kind, ...]
        return structure(table, schema, path, job.grid.unit, job_format=job_format, timed=True)

    found = listing_of(job)
    if found is None or found[0].name is None:
        records = rows(_BareOrder, {}, _STRICT_FORMAT)
    else:
        settings = _own_settings(job, found[0].keys, filename)
        try:
            records = rows(found[1], settings, job.file.format)
        except InputError as error:
            try:
                records = rows(_BareOrder, settings, _STRICT_FORMAT)
            except InputError:
                raise error from None
    if not 0 < len(records) <= MOST_ROWS:
        raise InputError(f"{path}: a table needs 1 to {MOST_ROWS:,} rows, not {len(records):,}")
    return records


def _own_settings(job: Job, keys: tuple[str, ...], filename: str) -> Mapping[str, Any]:
    """Return the settings of the job's own table.

    If the upload is another kind of file, only those about columns and rows apply.
    """
    given: Any = job.file.data
    for name in keys:
        given = given.get(name, {})
    if not isinstance(given, Mapping) or "path" not in given:
        return {}
    if Path(given["path"]).suffix.lower() == Path(filename).suffix.lower():
        return given
    return {name: given[name] for name in ("columns", "ignore", "only") if name in given}


class _Comparison:
    """Compares rows with the products on the line."""

    def __init__(self, status: Status, mode: Mode) -> None:
        self._job = status.job
        self._amended = status.amended
        self._clock = status.clock
        self._replaces = mode == "replace"
        self._products = {product.name: product for product in status.products}
        self._unbroken = dict(zip(self._products, status.unbroken, strict=True))
        self._entries = self._amended.entries()

    def steps(self, records: tuple[Any, ...]) -> list[Step]:
        listing = self._amended.listing
        naming = listing.name if listing and listing.name else "name"
        steps = []
        amended = self._amended
        for record in records:
            entry = as_data(record)
            name = str(entry.pop(naming, None) or record.name)
            try:
                if name in self._products:
                    steps.append(self._changed(name, record, entry))
                else:
                    steps.append(self._added(name, record, entry))
                    amended = amended.adding(name, entry | {naming: name})
            except InputError as error:
                raise record.error(str(error)) from None
        if amended is not self._amended:
            self._check_added(amended.job(like=self._job), steps)
        unlisted = self._products.keys() - {step.name for step in steps}
        if self._replaces:
            unfinished = (name for name in self._products if name in unlisted and self._left(name))
            steps += map(self._dropped, unfinished)
        return steps

    def _check_added(self, job: Job, steps: list[Step]) -> None:
        for step in (step for step in steps if step.name not in self._products):
            paused = (step.message or {}).get("active") is False
            try:
                check_cuttable(job.problem, step.name, paused)
            except InputError as error:
                raise InputError(f"{show(step.name)}: {error}") from None

    def _added(self, name: str, record: Any, entry: Data) -> Step:
        """Make the step for a new product.

        Its due point is taken out of `entry`, since it counts from now.
        """
        if isinstance(record, _BareOrder):
            hint = suggest(name, self._products)
            raise InputError(f"{show(name)} is not on the line, and the table has no sizes; {hint}")
        entry.pop("due", None)
        due, words = self._due(record)
        if (length := getattr(record, "target_length", None)) is not None:
            words.insert(0, self._length(length))
        elif (pieces := _pieces(record)) is not None:
            words.insert(0, counted(pieces, "piece"))
        text = f"new: {', '.join(words)}" if words else "new, as a filler"
        return Step(name, text, _message(name, entry | due), "new")

    def _changed(self, name: str, record: Any, entry: Data) -> Step:
        self._check_sizes(name, record, entry)
        product = self._products[name]
        terms, words = self._quantity(product, record)
        due, due_words = self._due(record)
        terms |= due
        words += due_words
        if self._replaces and not due and product.due is not None:
            terms["due"] = None
            words.append("no due point")
        for term in ("priority", "active", "pack", "value"):
            given = getattr(record, term, None)
            counts = term in entry or (self._replaces and term in ("priority", "active"))
            if counts and given != getattr(product, term):
                terms[term] = given
                words.append(_term_text(term, given))
        if "value_per_length" in entry:
            terms["value_per_length"] = entry["value_per_length"]
            words.append(f"value per length {entry['value_per_length']}")
        if not terms:
            return Step(name, "no change", None, "unchanged")
        return Step(name, ", ".join(words), _message(name, terms), "changed")

    def _check_sizes(self, name: str, record: Any, entry: Data) -> None:
        if isinstance(record, _BareOrder):
            return
        file = JobFile(Path("the line"), {"unit": self._job.grid.unit})
        held = file.parse_part(self._entries[name], type(record), show(name))
        for each in attrs.fields(type(record)):
            is_size = key_of(each) in entry.keys() - TERM_KEYS
            if is_size and getattr(record, each.name) != getattr(held, each.name):
                raise InputError(
                    f"{show(name)} is on the line with another {key_of(each)}; give it a new name"
                )

    def _quantity(self, product: Product, record: Any) -> tuple[Data, list[str]]:
        """Return the terms that the row's quantity sets, and the same in words."""
        name = product.name
        length = getattr(record, "target_length", None)
        if product.any_length and _pieces(record) is not None:
            raise InputError(f"{show(name)} has any length, so it needs a target_length")
        amount = self._job.grid.up(length) if length is not None else _pieces(record)
        left = self._left(name)
        if amount is None:
            if not self._replaces or product.target is None:
                return {}, []
            dropped = f", which drops {self._amount(product, left)}" if left else ""
            return {"target": None}, [f"becomes a filler{dropped}"]
        wanted = self._amount(product, amount)
        if product.target is None:
            return self._target(product, amount), [f"{wanted}, and no longer a filler"]
        if self._replaces:
            instead = f" in place of the {self._amount(product, left)} still open" if left else ""
            return self._target(product, amount), [wanted + instead]
        if not amount:
            return {}, []
        in_all = self._amount(product, left + amount)
        return {"more": self._job.stated(product, amount)}, [f"{wanted} more, so {in_all} to cut"]

    def _target(self, product: Product, amount: int) -> Data:
        """Return the target that leaves `amount` still to be cut."""
        total = self._job.stated(product, self._unbroken[product.name] + amount)
        return {"target_length" if product.any_length else "target": total}

    def _due(self, record: Any) -> tuple[Data, list[str]]:
        due = getattr(record, "due", None)
        if isinstance(due, Time):
            self._clock.due_at(due)
            return {"due": str(due)}, [f"due at {self._clock.text(due.moment(self._clock.now))}"]
        if not isinstance(due, Fraction):
            return {}, []
        if self._job.problem.rules.continuous:
            return {"due_in": plain(due)}, [f"due in {self._length(due)}"]
        if due % 1:
            raise InputError(f"due counts stocks here, so it cannot be {plain(due)}")
        return {"due_in": int(due)}, [f"due in {counted(int(due), self._job.adapter.stock_word)}"]

    def _dropped(self, name: str) -> Step:
        product = self._products[name]
        text = f"dropped, with {self._amount(product, self._left(name))} still open"
        return Step(name, text, _message(name, self._target(product, 0)), "dropped")

    def _left(self, name: str) -> int:
        return max(0, (self._products[name].target or 0) - self._unbroken[name])

    def _amount(self, product: Product, amount: int) -> str:
        measures = Measures.of(self._job.grid)
        return measures.length(amount) if product.any_length else counted(amount, "piece")

    def _length(self, length: Fraction) -> str:
        return Measures.of(self._job.grid).length(float(length / self._job.grid.resolution))


def _pieces(record: Any) -> int | None:
    """Return the quantity of a row, which the adapter may call `target` or `quantity`."""
    return getattr(record, "target", getattr(record, "quantity", None))


def _term_text(term: str, value: Any) -> str:
    if term == "active":
        return "resumed" if value else "paused"
    return f"{term} {value:g}"


def _message(name: str, keys: Data) -> Data:
    return {"type": "product", "name": name, **keys}
