"""A job's defects as the rows that a scanner would report."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from cutline.files.grid import Number
from cutline.industry.adapter import Row
from cutline.jobs.job import Job, synthetic_rows
from cutline.jobs.stocks import read_defects
from cutline.model import Defect, Stock


def job_rows(job: Job, stocks: Sequence[Stock]) -> dict[str, list[Row]]:
    """Return the rows by the name of their stock. `stocks` must be the job's own."""
    rows: list[Row] = []
    if job.given is not None:
        rows = [_row(job, stock, Defect(*d)) for stock in job.given for d in stock.defects.tolist()]
    elif job.recipe is not None:
        rows = synthetic_rows(job, job.recipe)
    elif job.defects is not None:
        rows = list(read_defects(job.adapter, job.defects, job.file.format))
    by_stock = defaultdict(list)
    for row in rows:
        by_stock[row.get("stock") or stocks[0].name].append(row)
    return by_stock


def _row(job: Job, stock: Stock, defect: Defect) -> Row:
    *place, grade = defect
    sizes = {name: n * job.grid.resolution for name, n in zip(Defect._fields, place, strict=False)}
    return {**sizes, "stock": stock.name, "grade": (*job.problem.grades, None)[grade]}


def row_start(row: Row, defects: Sequence[Defect], resolution: Fraction) -> Number:
    """Return the position that decides which scan lists a row: its `x`, or its first cell."""
    if (x := row.get("x")) is not None:
        return x  # type: ignore[no-any-return]
    return min((defect.x for defect in defects), default=0) * resolution
