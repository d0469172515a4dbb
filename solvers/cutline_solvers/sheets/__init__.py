"""Three-stage cutting of identical sheets, in an order that the loading docks can take."""

from typing import TYPE_CHECKING

from cutline.lazy import lazy_exports

__all__ = [
    "Evolution",
    "Job",
    "Order",
    "Piece",
    "Result",
    "Sheet",
    "Wagon",
    "Wagons",
    "read_items",
    "read_job",
    "solve",
    "verify",
]

if TYPE_CHECKING:
    from .model import Job, Order, Piece, Sheet, Wagon, Wagons
    from .reading import read_items, read_job
    from .result import Result
    from .settings import Evolution
    from .solver import solve
    from .verifier import verify
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "model": ("Job", "Order", "Piece", "Sheet", "Wagon", "Wagons"),
            "reading": ("read_items", "read_job"),
            "result": ("Result",),
            "settings": ("Evolution",),
            "solver": ("solve",),
            "verifier": ("verify",),
        },
    )
