"""Jobs and plans from files: our own, PackingSolver's, and those of the ROADEF 2018 challenge."""

from .job_file import read_job
from .packingsolver import read_items
from .solution import read_solution

__all__ = ["read_items", "read_job", "read_solution"]
