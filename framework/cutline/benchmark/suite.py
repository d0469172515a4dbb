"""A named suite: which families it has, and which seeds of them are cut."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import attrs
from attrs import field, frozen

from cutline.benchmark.family import FIRST_TEST_SEED, Case
from cutline.errors import InputError, show, suggest
from cutline.jobs.job import Job
from cutline.jobs.loading import load_job
from cutline.plugins import registry
from cutline.study.identity import digest, stock_digest

_SEEDS = 30
"""The number of seeds of each family."""
_QUICK_SEEDS = 5
"""The number of seeds in a quick benchmark."""


class Instance(NamedTuple):
    """One job of a suite. Its `case` names its own seed, so it gives the same stock anywhere."""

    family: str
    seed: int
    case: Case

    def load(self) -> Job:
        """The job, with its stocks read."""
        with tempfile.TemporaryDirectory() as scratch:
            job = load_job(self.case.write(Path(scratch)))
            return attrs.evolve(job, given=tuple(job.stocks()))


@frozen
class Suite:
    """The jobs of a benchmark.

    Attributes:
        name: The suite's name, which ends in a version. The jobs of a name never change.
        quick: Take 5 seeds of each family, and not 30.
        training: Take seeds that are for training and tuning, and never for a published figure.
        only: The families to keep, by default all.

    Raises:
        InputError: For an unknown suite or family.
    """

    name: str = "core-1"
    quick: bool = False
    training: bool = False
    only: tuple[str, ...] = field(default=(), converter=tuple[str, ...])

    def __attrs_post_init__(self) -> None:
        if not (known := self._all_families):
            suites = {name.partition("/")[0] for name in registry().offers("benchmarks")}
            raise InputError(f"unknown suite {show(self.name)}; {suggest(self.name, suites)}")
        for name in self.only:
            if name not in known:
                raise InputError(f"the suite has no family {show(name)}; {suggest(name, known)}")

    @property
    def _all_families(self) -> list[str]:
        names = (name.partition("/") for name in registry().offers("benchmarks"))
        return sorted(family for suite, _, family in names if suite == self.name)

    @property
    def families(self) -> list[str]:
        """The names of the chosen families, without the name of the suite."""
        return [name for name in self._all_families if not self.only or name in self.only]

    @property
    def seeds(self) -> range:
        """The seeds that are cut of each family."""
        first = 0 if self.training else FIRST_TEST_SEED
        return range(first, first + (_QUICK_SEEDS if self.quick else _SEEDS))

    def instances(self) -> Iterator[Instance]:
        """Each family's job for each seed."""
        for family in self.families:
            for seed in self.seeds:
                case = registry().find("benchmarks", f"{self.name}/{family}").draw(seed)
                if "generate" in case.keys:
                    recipe = case.keys["generate"] | {"seed": seed}
                    case = attrs.evolve(case, keys=case.keys | {"generate": recipe})
                yield Instance(family, seed, case)

    def checksum(self) -> str:
        """Return a checksum of every job's keys and stocks. Figures compare only if it is equal."""
        parts = []
        for instance in self.instances():
            job = instance.load()
            parts.append((instance.case.keys, stock_digest(job.stocks(), job.problem.width)))
        return digest(parts)[:12]

    def __str__(self) -> str:
        seeds = f"{len(self.seeds)} {'training' if self.training else 'test'} seeds"
        part = f"{len(self.families)} of its" if self.only else "all"
        return f"{self.name}, {part} {len(self._all_families)} families, {seeds}"
