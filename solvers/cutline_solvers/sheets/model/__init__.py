"""A job as its user states it. Lengths, thickness and fill levels are all in the job's `unit`."""

from ..plan import Part, Piece, Wagon
from .job import Job
from .records import Cuts, Defect, Order, Sheet, Wagons

__all__ = ["Cuts", "Defect", "Job", "Order", "Part", "Piece", "Sheet", "Wagon", "Wagons"]
