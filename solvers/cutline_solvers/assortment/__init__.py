"""Choose which stock sizes to keep, against worst-case defects.

After Arbib, Marinelli, Pinar and Pizzuti, "Assortment and Cut of Defective Stocks by Bilevel
Programming". Build or read a `Job`, `solve` it, and print or write the `Result`.
"""

from typing import TYPE_CHECKING

from cutline.lazy import lazy_exports

from .generator import GROUPS, generate
from .job import Job, LargeSize, SizeRange, SmallSize
from .result import Cutting, Plan, Result
from .verification import verify

if TYPE_CHECKING:
    from .solver import solve
else:
    __getattr__ = lazy_exports(__name__, {"solver": ["solve"]})

__all__ = [
    "GROUPS",
    "Cutting",
    "Job",
    "LargeSize",
    "Plan",
    "Result",
    "SizeRange",
    "SmallSize",
    "generate",
    "solve",
    "verify",
]
