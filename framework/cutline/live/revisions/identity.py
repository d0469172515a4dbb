"""Records which job a journal belongs to, and compares other jobs with that record by digests."""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs

from cutline.errors import InputError
from cutline.files import TableFile
from cutline.jobs.clock import started_at
from cutline.jobs.job import Job
from cutline.live.journal.store import Journal
from cutline.live.revisions.amended_job import on_resolution
from cutline.live.revisions.content import as_data, content_of, listing_of
from cutline.plugins import registry

JobRecord = Mapping[str, Any]


def _canonical(thing: Any) -> Any:
    """Convert `thing` to plain data for hashing, without the paths that it was read from.

    Fields at their defaults are left out, so that adding a field does not change old digests.
    """
    if attrs.has(type(thing)):
        fields = ((field, getattr(thing, field.name)) for field in attrs.fields(type(thing)))
        return {
            field.name: _canonical(value)
            for field, value in fields
            if field.eq and not isinstance(value, TableFile) and not _is_default(field, value)
        }
    if isinstance(thing, Mapping):
        return {str(key): _canonical(value) for key, value in thing.items()}
    if isinstance(thing, list | tuple):
        return [_canonical(value) for value in thing]
    if isinstance(thing, Fraction):
        return int(thing) if thing.denominator == 1 else str(thing)
    return thing if isinstance(thing, str | int | float | None) else type(thing).__name__


def _is_default(field: "attrs.Attribute[Any]", value: object) -> bool:
    return (value == field.default) is True or (isinstance(value, dict | tuple) and not value)


def _digests(job: Job) -> dict[str, str]:
    """Hash each part of the job that affects its cuts. The keys are the names that errors show."""
    problem = job.problem
    settings = job.settings
    capped = job.objective.targets == "caps"
    parts = {
        "adapter": job.file.data["adapter"],
        "unit or resolution": job.grid,
        **_canonical(job.adapter.spec),
        # A journal that names no rule for targets was cut under caps.
        "objective": attrs.evolve(job.objective, targets=None) if capped else job.objective,
        "planner": (settings.planner, job.planner),
        "pricing": (settings.pricing, job.pricing),
        "seed": settings.seed,
        "run.commit": settings.commit,
        "run.deadline": settings.deadline,
    }
    if any(problem.margin):
        parts["scanner"] = problem.margin
    if problem.stackers is not None:
        parts["stackers"] = problem.stackers
    if problem.quality_rules:
        parts["quality"] = problem.quality_rules
    if settings.horizon is not None:
        parts["run.horizon"] = settings.horizon
    # An adapter may read tables of its own, which show only in what it makes of them.
    parts["tables"] = problem.width, problem.products, problem.rules, job.adapter.blanks()
    texts = {name: json.dumps(_canonical(part), sort_keys=True) for name, part in parts.items()}
    return {name: hashlib.sha256(text.encode()).hexdigest()[:16] for name, text in texts.items()}


def job_record(job: Job) -> dict[str, Any]:
    """Build what the journal stores of a job.

    Format 1 stored only `file`, `methods` and `digests`.
    """
    content = content_of(job)
    listing = listing_of(job)
    methods = {section: content.get(section, {}) for section in ("planner", "pricing")}
    settings = attrs.asdict(job.settings, filter=lambda _, value: value is not None)
    return {
        "file": str(job.file.path),
        "methods": {"run": as_data(settings), **methods},
        "digests": _digests(job),
        "content": content,
        "listing": listing and attrs.astuple(listing[0]),
        "products": [product.name for product in job.problem.products],
        "any_length": [product.name for product in job.problem.products if product.any_length],
        "resolution": str(job.grid.resolution),
        "names_pricing": _names_pricing(job),
    }


def stored_record(journal: Journal) -> JobRecord | None:
    """Return the record of the journal's current job, or None for a new journal."""
    record: JobRecord | None = journal.state("job")
    if record is None and (journal.state("line") or journal.last_seq()):
        raise journal.corrupt("its job is missing")
    return record


def differing_parts(job: Job, record: JobRecord) -> list[str]:
    """Name the parts in which `job` differs from the recorded job."""
    theirs = record["digests"]
    ours = _digests(job)
    differing = [name for name in theirs | ours if theirs.get(name) != ours.get(name)]
    return [name for name in differing if name != "tables"] or differing


def another_job(journal: Journal, job: Job, record: JobRecord, remedy: str) -> InputError:
    """Make the error for a job that is not the journal's."""
    return InputError(
        f"{journal.path}: this is the journal of another job. It holds {record['file']}, and the "
        f"job now given differs in: {', '.join(differing_parts(job, record))}. {remedy}"
    )


def for_line(job: Job, record: JobRecord | None) -> Job:
    """Settle what `job` leaves to defaults, its grid and its pricing rule, for a live line.

    If there is a journal, its choices are kept.
    """
    if job.settings.strict:
        raise InputError(f"{job.file.path}: a live line cannot stop, so remove run.strict")
    job = started_at(job, None)  # a live line goes by its clock
    if record and "resolution" in record:
        job = on_resolution(job, Fraction(record["resolution"]))
    if _names_pricing(job):
        return job
    if record and not record.get("names_pricing"):
        # The default may have changed since, with a release.
        with contextlib.suppress(InputError):
            begun = _with_pricing(job, record["methods"]["run"]["pricing"])
            if not differing_parts(begun, record):
                return begun
    # Without targets the two rules cut alike, but only one can fill the orders that come later.
    plain = job.settings.pricing == "value" and job.adapter.default_pricing is None
    return _with_pricing(job, "shadow") if plain and job.objective.targets == "first" else job


def _names_pricing(job: Job) -> bool:
    return job.given is not None or "pricing" in job.file.data.get("run", {})


def _with_pricing(job: Job, name: str) -> Job:
    if name == job.settings.pricing:
        return job
    keys = job.file.data.get("pricing", {}).get(name)
    rule = registry().find("pricing", name)
    pricing = job.file.parse_part(keys, rule, f"pricing.{name}") if keys else rule()
    return attrs.evolve(job, settings=attrs.evolve(job.settings, pricing=name), pricing=pricing)
