"""Write synthetic defects for a job, or a whole starter job."""

import contextlib
import tempfile
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

import numpy as np

from cutline.errors import InputError, show
from cutline.files import csv_text
from cutline.files.folder import check_writable
from cutline.files.grid import plain
from cutline.industry.synthetic import Recipe
from cutline.jobs.job import Job, synthetic_rows
from cutline.jobs.loading import load_job
from cutline.plugins import registry


def write_defects(job: Job | Path | str, path: Path | str, recipe: Recipe | None = None) -> Path:
    """Write a table of synthetic defects for a job's stocks.

    Args:
        job: A job, or the path of its file.
        path: The CSV file to write.
        recipe: The recipe by which the defects are drawn. By default it is the job's `[generate]`.

    Returns:
        The path.

    Raises:
        InputError: For a fault in the job, or if the file exists with other content.
    """
    job = job if isinstance(job, Job) else load_job(job)
    path = Path(path)
    write_new({path: _defect_table(job, recipe or job.recipe or Recipe())})
    return path


def write_starter(
    folder: Path | str,
    adapter: str = "float-glass",
    recipe: Recipe | None = None,
    amount: float | None = None,
) -> Path:
    """Write a job that runs as it is, with synthetic defects.

    Args:
        folder: The folder for its files.
        adapter: The name of its industry.
        recipe: The recipe by which the defects are drawn.
        amount: The stock's length where it is continuous, else the number of stocks.

    Returns:
        The path of the job file.

    Raises:
        InputError: If the adapter has no starter, or a file exists with other content.
    """
    folder = Path(folder)
    recipe = recipe or Recipe()
    if amount is not None and not 0 < amount < 1e15:
        raise InputError(f"the length or count must be above 0 and of a real size, not {amount}")
    random = np.random.default_rng(recipe.seed or 0)
    files = dict(registry().find("adapters", adapter).starter(amount, random))
    if not files:
        raise InputError(f"the adapter {show(adapter)} ships no starter job; give one with --job")
    with tempfile.TemporaryDirectory() as scratch:
        write_new({Path(scratch, name): text for name, text in files.items()})
        try:
            job = load_job(Path(scratch, "job.toml"))
        except InputError as error:
            raise InputError(str(error).replace(scratch, str(folder))) from None
    files["defects.csv"] = _defect_table(job, recipe)
    write_new({folder / name: text for name, text in files.items()})
    return folder / "job.toml"


def _defect_table(job: Job, recipe: Recipe) -> str:
    rows = synthetic_rows(job, recipe)
    filled = {name for row in rows for name, cell in row.items() if cell is not None}
    names = [c.name for c in job.adapter.defect_columns() if c.required or c.name in filled]
    cells = ([row.get(name) for name in names] for row in rows)
    return csv_text(names, ([plain(c) if isinstance(c, Fraction) else c for c in r] for r in cells))


def write_new(files: Mapping[Path, str]) -> None:
    """Write all files or none. One that exists is left alone, and must hold the same text."""
    contents = {path: text.encode() for path, text in files.items()}
    for path, content in contents.items():
        check_writable(path.parent)
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise InputError(f"{path}: exists already; remove it or choose another place")
    written = []
    try:
        for path in [path for path in contents if not path.exists()]:
            path.parent.mkdir(parents=True, exist_ok=True)
            written.append(path)
            path.write_bytes(contents[path])
    except BaseException:
        for path in written:
            with contextlib.suppress(OSError):
                path.unlink()
        raise
