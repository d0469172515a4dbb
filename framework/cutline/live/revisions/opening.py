"""Bring a journal and a job together: begin, resume, or go on under an edited job.

Nothing is written here, so a journal that is refused stays as it was.
"""

import math
from collections.abc import Mapping
from typing import Any

import attrs
from attrs import field, frozen

from cutline.errors import InputError
from cutline.files.grid import Number, exact, plain
from cutline.jobs import limits
from cutline.jobs.job import Job
from cutline.live.journal.records import Intake, checked_snapshot
from cutline.live.journal.store import Journal
from cutline.live.revisions import acceptance
from cutline.live.revisions.amended_job import Book
from cutline.live.revisions.content import differences
from cutline.live.revisions.identity import (
    another_job,
    differing_parts,
    for_line,
    job_record,
    stored_record,
)
from cutline.live.revisions.new_orders import Origin, cleared, running_products, table_digest

_TAKEN_BEFORE = (
    "these very orders were already taken as new, so they go on and do not start again; "
    "to repeat them, send `more` or load the table on the operator's page"
)


@frozen(eq=False)
class Edit:
    """An accepted change of job.

    Attributes:
        book: The one that held until now.
        job: That book's.
        changes: A line for each.
        new_orders: The job's targets and due points count from now.
    """

    book: Book
    job: Job
    changes: list[str]
    new_orders: bool = False


@frozen(eq=False)
class Opening:
    """What a service starts from.

    Attributes:
        book: The one that holds from now on.
        job: That book's.
        start: Where a new journal begins on its first stock.
        snapshot: The journal's last, with its defects. None for a new journal.
        stock: The journal's last.
        edit: Set if the snapshot is of another job.
        origin: From where the job's orders count. An edit with new orders has yet to move it.
        warnings: For the log and the operator's page.
    """

    book: Book
    job: Job
    start: Number = 0
    snapshot: Mapping[str, Any] | None = None
    stock: Intake | None = None
    edit: Edit | None = None
    origin: Origin = field(factory=Origin)
    warnings: tuple[str, ...] = ()


def checked_start(job: Job, start: float) -> Number:
    """`--start` as an exact length. Raises `InputError` where no journal could begin."""
    word = job.adapter.stock_word
    rules = job.problem.rules
    if not 0 <= start < math.inf:
        raise InputError(f"--start must be a length of 0 or more, not {start:g}")
    if start and (not rules.continuous or not job.lengths()):
        raise InputError(f"--start needs continuous stock, and a {word} is cut as a whole")
    end = (next(iter(job.lengths()), None) or limits.STOCK_CELLS) - rules.trim
    if start and job.grid.up(exact(start)) >= end:
        raise InputError(f"--start {start:.15g} lies past the {word}'s end, {job.grid.text(end)}")
    return exact(start)


def opening(
    journal: Journal, job: Job, start: Number | None, accept_changes: bool, new_orders: bool = False
) -> Opening:
    """Raises `InputError` unless `journal` can go on with `job`."""
    stored = stored_record(journal)
    job = for_line(job, stored)
    record = job_record(job)
    table = table_digest(job)
    if stored is None:
        origin = Origin(table=table if new_orders else None)
        return Opening(Book(record), job, start or 0, origin=origin)
    snapshot, stock = _snapshot(journal)
    begun = Intake.restore(first).start if (first := next(journal.stocks(), None)) else 0
    if start not in (None, begun):
        raise InputError(
            f"{journal.path}: the journal began at {plain(begun)} {job.grid.unit}; "
            "leave out --start to resume it, or name a new journal"
        )
    amendments = journal.state("book") or {}
    origin = Origin.of(journal)
    warnings: tuple[str, ...] = ()
    if origin.table != table:
        origin = attrs.evolve(origin, table=table if new_orders else None)
    elif new_orders:
        new_orders = False
        warnings = (_TAKEN_BEFORE,)
    if not new_orders and not differing_parts(job, stored):
        book = Book(record, **amendments)
        resumed = book.job(like=job) if book.amended else job
        return Opening(book, resumed, 0, snapshot, stock, None, origin, warnings)
    if not accept_changes:
        remedy = "Give --accept-changes to go on with this job, or name a new journal"
        raise another_job(journal, job, stored, remedy)
    try:
        acceptance.check_kind(job, stored)
        former = Book(acceptance.full_record(stored, job), **amendments)
        before = former.job()
        book = former.under(record)
        if new_orders:
            book = cleared(book, running_products(before, snapshot["line"]))
        after = book.job(like=job) if book.amended else job
        track = snapshot["line"]["track"]
        cutting = stock if track and track["x"] != track["length"] else None
        acceptance.check_fit(before, after, stock_open=cutting is not None)
        if cutting:
            acceptance.check_stock(before, after, cutting)
    except InputError as error:
        raise unacceptable(journal, error) from None
    changes = list(differences(former.record["content"], record["content"]))
    changes = changes or [f"{part}: changed" for part in differing_parts(job, stored)]
    if new_orders:
        changes.insert(0, "new orders: the table's targets and due points count from here")
    edit = Edit(former, before, changes, new_orders)
    return Opening(book, after, 0, snapshot, stock, edit, origin, warnings)


def unacceptable(journal: Journal, cause: object) -> InputError:
    return InputError(f"{journal.path}: the changes cannot be accepted: {cause}")


def _snapshot(journal: Journal) -> tuple[Any, Intake | None]:
    snapshot = checked_snapshot(journal)
    if not (track := snapshot["line"]["track"]):
        return snapshot, None
    if (saved := journal.stock(track["name"])) is None:
        raise journal.corrupt("its last stock is missing")
    stock = Intake.restore(saved)
    reach = snapshot["reach"]
    track["defects"] = [] if reach is None else journal.defects(stock.number, reach)
    return snapshot, stock
