"""The checks behind `--accept-changes`, which lets a journal go on under an edited job."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from cutline.errors import InputError, show
from cutline.files import JobFile
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.jobs.stocks import named
from cutline.live.journal.records import StockProgress
from cutline.live.revisions.amended_job import AmendedJob
from cutline.live.revisions.content import content_of, listing_of
from cutline.live.revisions.identity import JobRecord, differing_parts, job_record

_MOST_APPENDED = 50


def check_kind(job: Job, record: JobRecord) -> None:
    """Raise `InputError` if the job has another adapter, unit or resolution than the journal."""
    for part in differing_parts(job, record):
        if part in ("adapter", "unit or resolution"):
            raise InputError(f"the {part} cannot change")


def check_fit(before: Job, after: Job, *, stock_open: bool) -> None:
    """Refuse a job under which the scans and cuts so far would mean something else."""
    old = before.problem
    new = after.problem
    word = before.adapter.stock_word
    if old.width != new.width:
        raise InputError(f"the {word}'s width cannot change")
    if new.grades[: len(old.grades)] != old.grades:
        raise InputError("the grades of defects cannot change, though more may be added at the end")
    by_length = {product.name: product.any_length for product in old.products}
    for product in new.products:
        if by_length.get(product.name, product.any_length) != product.any_length:
            raise InputError(
                f"{show(product.name)} cannot change between a fixed length and any length; "
                "give it a new name"
            )
    if old.rules.continuous != new.rules.continuous:
        raise InputError("a look-ahead can change, but cannot be added or removed")
    if stock_open and (old.rules.trim, old.rules.max_cuts) != (new.rules.trim, new.rules.max_cuts):
        raise InputError(
            f"the trim and the limit on cuts can change only once the {word} has ended"
        )


def check_stock(before: Job, after: Job, stock: StockProgress) -> None:
    """Refuse a job that gives the stock being cut another length."""
    old, new = (
        next((b.length for b in named(job.adapter.blanks()) if b.name == stock.name), None)
        for job in (before, after)
    )
    if old == stock.blank.length and new != old:
        word = before.adapter.stock_word
        raise InputError(f"the length of {word} {show(stock.name)} cannot change while it is cut")


def full_record(record: JobRecord, edited: Job) -> JobRecord:
    """Return a record from which the journal's job can be rebuilt, as an export will need.

    Format 1 stored only digests. Likely candidates for the job are then tried against those.
    """
    if "content" in record:
        with contextlib.suppress(InputError):
            if not differing_parts(AmendedJob(record).job(), record):
                return record
        raise InputError(
            "the job so far cannot be made again from its keys, so its cuts could not be "
            "exported; it was built in Python, or its adapter reads a file that has changed"
        )
    for file in _former_files(record, edited):
        with contextlib.suppress(InputError):
            job = load_job(file, overrides=record["methods"])
            if not differing_parts(job, record):
                return job_record(job)
    raise InputError(
        "the journal is of format 1, which keeps no copy of its job. Start it once with the job "
        "that it was begun with, and then accept the changes"
    )


def _former_files(record: JobRecord, edited: Job) -> Iterator[JobFile | Path]:
    """Yield candidates for the job of a format 1 journal.

    They are the file that it names, and then the edited job without its newer sections and with
    ever fewer products.
    """
    yield Path(record["file"])
    newer = ("scanner", "stackers")
    content = {k: v for k, v in content_of(edited).items() if k not in newer} | {"format": 1}
    yield JobFile(edited.file.path, content)
    if found := listing_of(edited):
        entries = found[0].entries(content)
        for _ in range(min(_MOST_APPENDED, len(entries) - 1)):
            entries.popitem()
            yield JobFile(edited.file.path, found[0].replaced(content, entries))
