"""Job files, tables and result folders: every file Cutline reads or writes passes through here.

`jobfile` reads a job, and `structure` turns its keys into a schema's classes. `table.read_table`
reads every table, and its body lists the steps that the other modules take. `folder` writes
results. `grid` and `sizes` convert between users' lengths and cells.
"""

from cutline.files.columns import Column, TableFile
from cutline.files.folder import check_folder, csv_text, write_results
from cutline.files.grid import Grid, conversion, exact, plain, unit_symbol
from cutline.files.jobfile import JobFile
from cutline.files.materials import MaterialGroup, by_material
from cutline.files.packingsolver import (
    PackingSolverInstance,
    packingsolver_header,
    read_bins,
    read_packingsolver,
)
from cutline.files.sizes import Rounding, Size, on_exact_grid, sizes_of
from cutline.files.table import Table, read_table
from cutline.model.schema import (
    OfMaterial,
    Record,
    key,
    non_negative,
    not_empty,
    notices_of,
    positive,
)

__all__ = [
    "Column",
    "Grid",
    "JobFile",
    "MaterialGroup",
    "OfMaterial",
    "PackingSolverInstance",
    "Record",
    "Rounding",
    "Size",
    "Table",
    "TableFile",
    "by_material",
    "check_folder",
    "conversion",
    "csv_text",
    "exact",
    "key",
    "non_negative",
    "not_empty",
    "notices_of",
    "on_exact_grid",
    "packingsolver_header",
    "plain",
    "positive",
    "read_bins",
    "read_packingsolver",
    "read_table",
    "sizes_of",
    "unit_symbol",
    "write_results",
]
