"""A job as its file had it, together with the products that messages have added or retired."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any, Self

import attrs
from attrs import field, frozen

from cutline.errors import InputError
from cutline.files import JobFile, plain
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.live.revisions.content import Data, Listing
from cutline.plugins import registry


@frozen(eq=False)
class AmendedJob:
    """All that is needed to build the line's current job.

    The journal holds all of it, so later edits of the job's files do not affect it.

    Attributes:
        record: The job's record, as `job_record` makes it.
        added: For each product that a message added and none retired, its keys by its name.
        retired: The names of the job's own products that messages retired.
    """

    record: Mapping[str, Any]
    added: Mapping[str, Data] = field(factory=dict)
    retired: tuple[str, ...] = field(default=(), converter=tuple[str, ...])

    @property
    def listing(self) -> Listing | None:
        """Where the job lists its products. None if the adapter derives them from other keys."""
        return self.record["listing"] and Listing(*self.record["listing"])

    @property
    def has_amendments(self) -> bool:
        return bool(self.added or self.retired)

    def entries(self) -> dict[str, Data]:
        """Return the keys of each product on the line, by its name."""
        own = self.listing.entries(self.record["content"]) if self.listing else {}
        return {name: own[name] for name in own if name not in self.retired} | dict(self.added)

    def adding(self, name: str, entry: Data) -> Self:
        return attrs.evolve(self, added={**self.added, name: entry})

    def retiring(self, name: str) -> Self:
        if name in self.added:
            return attrs.evolve(self, added={n: e for n, e in self.added.items() if n != name})
        return attrs.evolve(self, retired=(*self.retired, name))

    def under(self, record: Mapping[str, Any]) -> "AmendedJob":
        """Apply the same amendments to an edited job.

        If that job lists a product that a message added, the job's entry wins.
        """
        listed = record["products"]
        added = {name: entry for name, entry in self.added.items() if name not in listed}
        return AmendedJob(record, added, [name for name in self.retired if name in listed])

    def job(self, like: Job | None = None) -> Job:
        """Build the current job, or raise `InputError`.

        If `like` is given, the job shares its planner and pricing objects.
        """
        content = self.record["content"]
        if self.listing and self.has_amendments:
            content = self.listing.replaced(content, self.entries())
        # A method that was given as an object cannot be found by its name.
        run = content.get("run", {})
        known = {"planner": registry().offers("planners"), "pricing": registry().offers("pricing")}
        objects = {role: run[role] for role in known if run.get(role) not in (None, *known[role])}
        content = {**content, "run": {key: run[key] for key in run if key not in objects}}
        job = load_job(JobFile(Path(self.record["file"]), content))
        job = on_resolution(job, resolution := Fraction(self.record["resolution"]))
        if job.grid.resolution != resolution:
            raise InputError(
                f"its sizes need a grid of {job.grid.text(1)}, and the line's is "
                f"{plain(resolution)} {job.grid.unit}; round them, or begin a new journal with a "
                "finer `resolution`"
            )
        job = attrs.evolve(job, planner=like.planner, pricing=like.pricing) if like else job
        return attrs.evolve(job, settings=attrs.evolve(job.settings, **objects))

    def save(self) -> dict[str, Any]:
        """Return the amendments as JSON data. The journal stores the record separately."""
        return {"added": self.added, "retired": self.retired}


def on_resolution(job: Job, resolution: Fraction) -> Job:
    """Load `job` on the journal's finer grid, if it sets no resolution and stays exact."""
    own = job.grid.resolution
    if not job.file.leaves_grid_open or own == resolution or own % resolution:
        return job
    return attrs.evolve(load_job(job.file, overrides={"resolution": resolution}), file=job.file)
