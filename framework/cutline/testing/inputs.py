"""Checks on what an adapter reads and declares, before anything is cut."""

import tempfile
from pathlib import Path

import attrs
import numpy as np

from cutline.checks.structure import check_names
from cutline.errors import InputError, show
from cutline.files import TableFile
from cutline.industry.adapter import Adapter, Row
from cutline.industry.synthetic import Recipe
from cutline.jobs.job import Job
from cutline.jobs.starter import write_defects
from cutline.jobs.stocks import named, read_stocks
from cutline.testing.rules import comparable
from cutline.testing.trial import Trial, as_failure, require

_BLANKS_DRAWN = 20
"""The generator is tried on this many stocks."""


def check_declaration(trial: Trial) -> None:
    """The class describes itself, and has the methods that its kind of problem needs."""
    kind = type(trial.job.adapter)
    require(
        kind.__doc__, f"give {kind.__name__} a docstring; `cutline plugins` shows its first line"
    )
    if trial.job.problem.searched:
        for method in ("score", "verify"):
            require(
                getattr(kind, method) is not getattr(Adapter, method),
                f"`Problem.configurations` is None, so {kind.__name__} must define `{method}`",
            )


def check_problem(trial: Trial) -> None:
    """The problem is on the grid, its pieces are possible, and it is the same each time."""
    adapters = trial.job.adapter, trial.job.adapter, trial.load().adapter
    # Loading the job checks the problem's structure.
    first, again, afresh = (comparable(adapter.problem()) for adapter in adapters)
    require(
        first == again == afresh,
        "`problem` gives another answer when it is asked again; let it depend on the job alone",
    )


def check_stocks(trial: Trial) -> None:
    """Stocks have names of their own, and defects lie on them with known grades."""
    adapter = trial.job.adapter
    blanks = named(adapter.blanks())
    require(blanks, "`blanks` is empty; return at least one `Blank`")
    with as_failure():
        check_names((blank.name for blank in blanks), adapter.stock_word)
    require(
        len(blanks) == 1 or "stock" in [column.name for column in adapter.defect_columns()],
        "`defect_columns` needs the column `stock`, to say which stock a defect is on",
    )
    require(trial.stocks, "the job has no stock")  # reading them checks their defects


def _drawn(job: Job, seed: int) -> list[list[Row]]:
    """Synthetic rows for each of the first stocks; none where a length is not known."""
    blanks = named(job.adapter.blanks())[:_BLANKS_DRAWN]
    return [
        job.adapter.generate(job.recipe or Recipe(), blank, np.random.default_rng((seed, number)))
        if blank.length is not None
        else []
        for number, blank in enumerate(blanks)
    ]


def check_generator(trial: Trial) -> None:
    """Synthetic defects follow the seed, and are the same when read back from a table."""
    job = trial.job
    if None in job.lengths():
        return
    drawn = _drawn(job, 1)
    require(
        drawn == _drawn(job, 1),
        "`generate` gives other defects for the same seed; draw only from its argument `random`",
    )
    require(
        not any(drawn) or any(drawn != _drawn(job, seed) for seed in (2, 3, 4)),
        "`generate` gives the same defects for every seed; draw from its argument `random`",
    )
    columns = {column.name for column in job.adapter.defect_columns()}
    strange = sorted({name for rows in drawn for row in rows for name in row} - columns)
    require(not strange, f"`generate` fills {show(strange)}; add them to `defect_columns`")
    job = attrs.evolve(job, recipe=job.recipe or Recipe())
    with tempfile.TemporaryDirectory() as folder:
        table = TableFile(write_defects(job, Path(folder, "defects.csv"), job.recipe))
        read = read_stocks(job.adapter, table)
    require(
        [s.defects.tolist() for s in read] == [s.defects.tolist() for s in job.stocks()],
        "generated defects change when they are written and read back; "
        "`generate` should give whole numbers or short decimals, as a table holds them",
    )


def check_bad_defect(trial: Trial) -> None:
    """A defect with a negative position or size is refused, not dropped or moved."""
    adapter = trial.job.adapter
    lengths = [column.name for column in adapter.defect_columns() if column.kind == "length"]
    pairs = zip(named(adapter.blanks()), _drawn(trial.job, 1), strict=False)
    for blank, row in [(blank, rows[0]) for blank, rows in pairs if rows][:1]:
        for name in (name for name in lengths if name in row):
            try:
                list(adapter.defects({**row, name: -1}, blank))
            except ValueError:
                continue
            raise AssertionError(
                f"`defects` accepts a row with {name} = -1; raise ValueError, as `self.span` does"
            )


def check_starter(trial: Trial) -> None:
    """The starter job, if there is one, follows the seed and loads."""
    kind = type(trial.job.adapter)
    files, again = (dict(kind.starter(None, np.random.default_rng(1))) for _ in range(2))
    if not files:
        return
    require(files == again, "`starter` differs for the same seed; draw only from `random`")
    require("job.toml" in files, "`starter` must include a file called job.toml")
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, "utf-8")
        try:
            attrs.evolve(trial.load(Path(folder, "job.toml")), recipe=Recipe()).stocks()
        except InputError as error:
            raise AssertionError(f"the job that `starter` writes is refused: {error}") from None
