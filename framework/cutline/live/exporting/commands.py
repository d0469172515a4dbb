"""`export` turns a journal into a result, and `verify_export` checks result files against it."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from cutline.checks.verify import setting_text
from cutline.errors import InputError, show
from cutline.files.folder import SUMMARY
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.live.exporting import stretches
from cutline.live.exporting.history import History
from cutline.live.exporting.result import LiveResult
from cutline.live.journal.records import checked_snapshot
from cutline.live.journal.store import Journal
from cutline.live.revisions.identity import (
    JobRecord,
    another_job,
    differing_parts,
    for_line,
    job_record,
    stored_record,
)
from cutline.model import Cut
from cutline.runs.recheck import read_cuts, read_summary
from cutline.runs.result import Result
from cutline.runs.tables import setting_names

_Overrides = Mapping[str, Any] | None


def export(
    job: Job | Path | str,
    journal: Path | str,
    *,
    overrides: _Overrides = None,
    since: datetime | None = None,
    until: datetime | None = None,
    from_seq: int | None = None,
    to_seq: int | None = None,
) -> Result:
    """What a journal holds as a verified result. Its line may still be running.

    A stretch holds whole decisions: those whose first cut lies in it.

    Args:
        job: Any job that the journal has held. One given as a path takes its planner, pricing
            rule and seed from the journal.
        journal: The line's journal.
        overrides: For a job given as a path, as for `load_job`.
        since: Only the cuts made from then on. Without a time zone it is local time.
        until: Only those made before then.
        from_seq: Only those from this seq on.
        to_seq: Only those up to and with this seq.

    Returns:
        The result, in which each cut has passed the verifier under the job of its time.

    Raises:
        InputError: If the journal is corrupt or another job's, or the stretch holds no cut.
    """
    with Journal(journal) as store:
        first = from_seq or 1
        last = store.last_seq() if to_seq is None else to_seq
        if since:
            first = max(first, store.seq_at(since.timestamp()) + 1)
        if until:
            last = min(last, store.seq_at(until.timestamp()))
        result = _read(store, job, overrides, range(first, last + 1))
    if faults := result.verify():
        raise RuntimeError(f"the journal's cuts failed verification: {faults[0]}")
    return result


def verify_export(
    job: Job | Path | str, folder: Path | str, journal: Path | str, *, overrides: _Overrides = None
) -> list[str]:
    """Check exported results against their journal, each cut by the job and targets of its time.

    Args:
        job: As for `export`.
        folder: Holds the result files, of the whole journal or of a stretch.
        journal: Its line may have gone on since.
        overrides: As for `export`.

    Returns:
        A sentence for each rule that is broken and each total that is wrong; empty if all is well.

    Raises:
        InputError: If the job, the journal or a result file cannot be read.
    """
    folder = Path(folder)
    summary = read_summary(folder / SUMMARY)
    live = summary.get("live")
    first, last = (live.get("first_seq", 1), live.get("seq")) if isinstance(live, dict) else (0, 0)
    if type(first) is not int or type(last) is not int or not 0 < first <= last:
        raise InputError(f"{folder / SUMMARY}: not the export of a journal; leave out --journal")
    with Journal(journal) as store:
        result = _read(store, job, overrides, range(first, last + 1))
    faults = result.verify()
    written = read_cuts(result.job, folder, setting_names(result.placed_cuts), faults)
    faults += _cut_faults(written, result.placed_cuts, first)
    return faults + list(_total_faults(summary, result.totals()))


def _read(store: Journal, job: Job | Path | str, overrides: _Overrides, seqs: range) -> LiveResult:
    """Build the result of the decisions whose first cut has a seq in `seqs`."""
    if (record := stored_record(store)) is None or not store.last_seq():
        raise InputError(f"{store.path}: the journal holds no cuts yet")
    saved = checked_snapshot(store)["line"]
    first = store.state("first job") or record
    held = _held_job(store, job, overrides, first, record)
    is_first = not differing_parts(held, first)
    history = History(
        store, job_record(held) if is_first else first, held if is_first else None, seqs
    )
    if not history.periods:
        raise InputError(
            f"{store.path}: no decision starts in that stretch; "
            f"the journal holds cuts 1 to {store.last_seq():,}"
        )
    names = {cut.stock for period in history.periods for cut in period.cuts}
    scanned = stretches.scanned_stocks(store, names, held)
    state = saved["state"] if history.seqs[-1] == store.last_seq() else None
    return LiveResult.of(history, scanned, store.path, state)


def _held_job(
    store: Journal, job: Job | Path | str, overrides: _Overrides, first: JobRecord, last: JobRecord
) -> Job:
    """Load `job` with the methods that the journal used. Refuse a job that it has never held."""
    accepted = (each["job"] for each in store.product_inputs() if "job" in each)
    refusals = []
    for record in itertools.chain([last, first], accepted):
        try:
            methods = {**(overrides or {}), **record["methods"]}
            loaded = job if isinstance(job, Job) else load_job(job, overrides=methods)
        except InputError as error:  # perhaps only under the methods of that time
            refusals.append(error)
            continue
        if not differing_parts(held := for_line(loaded, record), record):
            return held
        refusals.append(another_job(store, held, record, "Give a job that it has held"))
    raise refusals[0]


def _cut_faults(written: list[Cut], journalled: list[Cut], first_seq: int) -> Iterator[str]:
    if len(written) != len(journalled):
        yield f"the files hold {len(written):,} cuts, and the journal {len(journalled):,}"
    for seq, (ours, theirs) in enumerate(zip(written, journalled, strict=False), start=first_seq):
        if _comparable(ours) != _comparable(theirs):
            yield f"cut {seq} or its pieces are not as the journal has them"


def _comparable(cut: Cut) -> tuple[Any, ...]:
    """Return the parts of a cut that must be equal in the files and in the journal."""
    name = cut.configuration and cut.configuration.strip()
    settings = {key: setting_text(value) for key, value in cut.settings or () if value != ""}
    return cut.stock, cut.x, cut.length, name, Counter(cut.pieces), settings


def _total_faults(summary: Mapping[str, Any], totals: Mapping[str, Any]) -> Iterator[str]:
    def nonzero(made: Any) -> Any:
        """Products may have come and gone since, with no cut."""
        return {name: n for name, n in made.items() if n} if isinstance(made, dict) else made

    for name in ("made", "made_length"):
        if nonzero(stated := summary.get(name, {})) != nonzero(made := totals.get(name, {})):
            yield f"the summary gives {name} as {show(stated)}, the journal as {show(made)}"
    summary = {"unscanned_area": 0, **summary}  # an older export has none
    for name in ("stock_area", "scrap_area", "unscanned_area", "value"):
        given = summary.get(name)
        total = totals[name]
        if not isinstance(given, int | float) or not math.isclose(given, total, rel_tol=1e-9):
            yield f"the summary gives {name} as {show(given)}, but the journal comes to {total}"
    for name, total, sign in (("scrap_bound", "scrap_area", 1), ("value_bound", "value", -1)):
        bound = summary.get(name)
        if isinstance(bound, int | float) and sign * (bound - totals[total]) > 1e-9 * totals[total]:
            yield f"the {total} of {totals[total]} is beyond the summary's {name} of {bound}"
