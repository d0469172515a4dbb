"""The order book: a job as its file had it, with the products added and retired since."""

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
class Book:
    """All of it is in the journal, so it outlasts every edit of the job's files.

    Attributes:
        record: Of the job, as `job_record` makes it.
        added: By name, the entries that messages added and have not retired.
        retired: The names of the job's own products that messages retired.
    """

    record: Mapping[str, Any]
    added: Mapping[str, Data] = field(factory=dict)
    retired: tuple[str, ...] = field(default=(), converter=tuple[str, ...])

    @property
    def listing(self) -> Listing | None:
        """None where the adapter derives its products from other keys."""
        return self.record["listing"] and Listing(*self.record["listing"])

    @property
    def amended(self) -> bool:
        return bool(self.added or self.retired)

    def entries(self) -> dict[str, Data]:
        """By name, those of all products on the line."""
        own = self.listing.entries(self.record["content"]) if self.listing else {}
        return {name: own[name] for name in own if name not in self.retired} | dict(self.added)

    def adding(self, name: str, entry: Data) -> Self:
        return attrs.evolve(self, added={**self.added, name: entry})

    def retiring(self, name: str) -> Self:
        if name in self.added:
            return attrs.evolve(self, added={n: e for n, e in self.added.items() if n != name})
        return attrs.evolve(self, retired=(*self.retired, name))

    def under(self, record: Mapping[str, Any]) -> "Book":
        """The same amendments to an edited job. Where that lists an added product, it decides."""
        listed = record["products"]
        added = {name: entry for name, entry in self.added.items() if name not in listed}
        return Book(record, added, [name for name in self.retired if name in listed])

    def job(self, like: Job | None = None) -> Job:
        """The job that holds now, with the very methods of `like`. Raises `InputError`."""
        content = self.record["content"]
        if self.listing and self.amended:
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
        """Less the record."""
        return {"added": self.added, "retired": self.retired}


def on_resolution(job: Job, resolution: Fraction) -> Job:
    """A job that leaves its grid to its sizes, on a finer one on which they are exact too."""
    own = job.grid.resolution
    if not job.file.leaves_grid_open or own == resolution or own % resolution:
        return job
    return attrs.evolve(load_job(job.file, overrides={"resolution": resolution}), file=job.file)
