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
from cutline.live.journal.records import StockProgress, checked_snapshot
from cutline.live.journal.store import Journal
from cutline.live.revisions import acceptance
from cutline.live.revisions.amended_job import AmendedJob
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
    """A change of job that was accepted at this start.

    Attributes:
        amended: The job that held until now, with its amendments.
        job: The job that `amended` builds.
        changes: A line of text for each change.
        new_orders: Whether the job's targets and due points count from now.
    """

    amended: AmendedJob
    job: Job
    changes: list[str]
    new_orders: bool = False


@frozen(eq=False)
class Startup:
    """What a service starts from.

    Attributes:
        amended: The job that holds from now on, with its amendments.
        job: The job that `amended` builds.
        start: Where a new journal begins on its first stock.
        snapshot: The line's last saved state, with its defects. None for a new journal.
        stock: The last stock in the journal.
        edit: The accepted change, if the snapshot was saved under another job.
        origin: The point from which the job's orders count. `State` moves it if there are new
            orders.
        warnings: Messages for the log and the operator's page.
    """

    amended: AmendedJob
    job: Job
    start: Number = 0
    snapshot: Mapping[str, Any] | None = None
    stock: StockProgress | None = None
    edit: Edit | None = None
    origin: Origin = field(factory=Origin)
    warnings: tuple[str, ...] = ()


def checked_start(job: Job, start: float) -> Number:
    """Return `--start` as an exact length, or raise `InputError` if it is impossible."""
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


def plan_startup(
    journal: Journal, job: Job, start: Number | None, accept_changes: bool, new_orders: bool = False
) -> Startup:
    """Work out how `journal` goes on with `job`, or raise `InputError` if it cannot."""
    stored = stored_record(journal)
    job = for_line(job, stored)
    record = job_record(job)
    table = table_digest(job)
    if stored is None:
        origin = Origin(table=table if new_orders else None)
        return Startup(AmendedJob(record), job, start or 0, origin=origin)
    snapshot, stock = _snapshot(journal)
    begun = StockProgress.restore(first).start if (first := next(journal.stocks(), None)) else 0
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
        amended = AmendedJob(record, **amendments)
        resumed = amended.job(like=job) if amended.has_amendments else job
        return Startup(amended, resumed, 0, snapshot, stock, None, origin, warnings)
    if not accept_changes:
        remedy = "Give --accept-changes to go on with this job, or name a new journal"
        raise another_job(journal, job, stored, remedy)
    try:
        acceptance.check_kind(job, stored)
        former = AmendedJob(acceptance.full_record(stored, job), **amendments)
        before = former.job()
        amended = former.under(record)
        if new_orders:
            amended = cleared(amended, running_products(before, snapshot["line"]))
        after = amended.job(like=job) if amended.has_amendments else job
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
    return Startup(amended, after, 0, snapshot, stock, edit, origin, warnings)


def unacceptable(journal: Journal, cause: object) -> InputError:
    return InputError(f"{journal.path}: the changes cannot be accepted: {cause}")


def _snapshot(journal: Journal) -> tuple[Any, StockProgress | None]:
    """Load the line's saved state, put the open stock's defects back in, and return both."""
    snapshot = checked_snapshot(journal)
    if not (track := snapshot["line"]["track"]):
        return snapshot, None
    if (saved := journal.stock(track["name"])) is None:
        raise journal.corrupt("its last stock is missing")
    stock = StockProgress.restore(saved)
    far_edge = snapshot["reach"]
    track["defects"] = [] if far_edge is None else journal.defects(stock.number, far_edge)
    return snapshot, stock
