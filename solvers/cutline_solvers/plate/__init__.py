"""Guillotine cutting of one plate around its defects, with proof of optimality."""

from typing import TYPE_CHECKING

from cutline.lazy import lazy_exports

if TYPE_CHECKING:
    from .checks import verify
    from .generator import generate
    from .job import Job, read_csv, read_job
    from .model import Defect, Plate, Product, Trim
    from .result import Result
    from .sawing import Cut, Piece
    from .settings import PaperMethod
    from .solver import solve
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "checks": ["verify"],
            "generator": ["generate"],
            "job": ["Job", "read_csv", "read_job"],
            "model": ["Defect", "Plate", "Product", "Trim"],
            "result": ["Result"],
            "sawing": ["Cut", "Piece"],
            "settings": ["PaperMethod"],
            "solver": ["solve"],
        },
    )

__all__ = [
    "Cut",
    "Defect",
    "Job",
    "PaperMethod",
    "Piece",
    "Plate",
    "Product",
    "Result",
    "Trim",
    "generate",
    "read_csv",
    "read_job",
    "solve",
    "verify",
]
