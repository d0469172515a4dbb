"""Jobs from job files."""

import logging
from pathlib import Path

import attrs

from cutline.errors import InputError, show
from cutline.files import Grid, JobFile, by_material, not_empty, on_exact_grid, sizes_of

from ..model import Job, Sheet
from ..model.records import with_thickness
from .defects import read_defects
from .rules import with_rules

log = logging.getLogger(__name__)


def read_job(
    path: Path | str,
    defects: Path | str | None = None,
    *,
    rules: str | None = None,
    sequence: bool = False,
) -> Job:
    """Read a job file. Its orders and its defects may be files of the ROADEF 2018 challenge.

    Args:
        path: the job file.
        defects: a table of defects, for a job that lists none.
        rules: `"roadef2018"` for the challenge's rules, where the job sets no distances of its own.
        sequence: as `sequence = true` in the job.

    Raises:
        InputError: for anything that cannot be read or honoured, naming the file and key or row.
    """
    file = JobFile.read(path)
    if defects is not None and "defects" in file.data:
        raise InputError(f"{path}: the job has defects of its own, so it takes no others")
    if isinstance(listed := file.data.get("defects"), str):
        defects = file.path.parent / listed.replace("\\", "/")
        file = attrs.evolve(file, data=file.data | {"defects": ()})
    job = parse_job(file)
    if defects is not None:
        job = attrs.evolve(job, defects=read_defects(Path(defects), job.unit))
    if rules is not None:
        job = with_rules(job, rules)
    return settle_sequence(on_own_grid(job) if file.leaves_grid_open else job, path, sequence)


def on_own_grid(job: Job) -> Job:
    """`job` on the coarsest grid that makes its sizes exact."""

    def build(grid: Grid) -> Job:
        placed = attrs.evolve(job, resolution=grid.resolution)
        placed.check_cells()
        return placed

    return on_exact_grid(job.unit, sizes_of(job), build)


@attrs.frozen
class _Stock:
    sheets: tuple[Sheet, ...] = attrs.field(validator=not_empty)


def _only_sheets(file: JobFile) -> JobFile:
    needed = file.data.keys() & {"format", "unit", "sheets"}
    return attrs.evolve(file, data={name: file.data[name] for name in needed})


def _with_sheets(file: JobFile) -> JobFile:
    """`file`, with its list or table of `sheets` read into the keys that `Job` has for them."""
    if {"sheet", "other_sheets"} & file.data.keys():
        raise InputError(f"{file.path}: give either `sheet` for one size, or `sheets` for several")
    keys = dict(file.data)
    listed = keys.pop("sheets")
    first, *others = rows = _only_sheets(file).parse(_Stock, materials=True).sheets
    unlimited = [sheet for sheet in rows if sheet.quantity is None]
    if unlimited and not isinstance(listed, list):
        log.warning(
            "%s: a row of sheets without a quantity stands for as many as it takes",
            unlimited[0].origin,
        )
    return attrs.evolve(file, data=keys | {"sheet": first, "other_sheets": others})


def parse_job(file: JobFile) -> Job:
    """The job in `file`, whose stock is either one `sheet` or several `sheets`."""
    if "sheets" in file.data:
        file = _with_sheets(file)
    elif isinstance(file.data.get("sheet"), str | list):
        raise InputError(f"{file.path}: `sheet` is one size; give a list or a table as `sheets`")
    job = file.parse(Job, materials=True)
    job = attrs.evolve(job, unit=file.grid.unit, resolution=file.grid.resolution)
    _check_lone_sheet(job, file)
    return job


def _check_lone_sheet(job: Job, file: JobFile) -> None:
    """Refuse parts of another thickness than the only sheet. Formats 1 and 2 get a warning."""
    if job.other_sheets or len(job.materials) != 1:
        return
    ((name, material),) = job.materials.items()
    try:
        by_material(material.orders, [with_thickness(job.sheet, job.unit)])
    except InputError:
        thickness = f"{float(job.sheet.thickness or 0):g} {job.unit}"
        fault = f"{file.path}: the sheet is {thickness} thick, but the parts are of {show(name)}"
        if file.format >= 3:
            raise InputError(fault) from None
        log.warning("%s", fault)


def settle_sequence(job: Job, path: Path | str, wanted: bool) -> Job:
    """Enforce the orders' sequence if that is `wanted`. If it is not kept, say so."""
    if job.sequence or all(order.sequence is None for order in job.orders):
        return job
    if not wanted:
        log.warning(
            "%s: SEQUENCE is not enforced; a group's pieces come in any order without --sequence",
            path,
        )
    return attrs.evolve(job, sequence=wanted)
