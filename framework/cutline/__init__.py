"""Cutline decides where to cut defective material while it moves past a scanner."""

from typing import TYPE_CHECKING

from cutline.errors import InputError
from cutline.lazy import lazy_exports
from cutline.plugins import hookimpl

if TYPE_CHECKING:
    from cutline.adapter import Adapter, Blank, Row
    from cutline.horizon import Decision, Line
    from cutline.job import Job, load_job
    from cutline.model import (
        UNGRADED,
        UNLIMITED,
        Configuration,
        Cut,
        Defect,
        Floats,
        Ints,
        Piece,
        Problem,
        Product,
        Rules,
        Stock,
        Zone,
        defect_array,
    )
    from cutline.plain import PlainAdapter, PlainJob, ProductEntry
    from cutline.planners.base import Planner
    from cutline.pricing.base import Pricing, Quote
    from cutline.recheck import verify_folder
    from cutline.result import Result
    from cutline.runner import run
    from cutline.scoring import Fits
    from cutline.starter import write_defects, write_starter
    from cutline.synthetic import Recipe
    from cutline.window import Plan, Scene, Step, Window
else:
    __getattr__ = lazy_exports(
        __name__,
        {
            "adapter": ["Adapter", "Blank", "Row"],
            "horizon": ["Decision", "Line"],
            "job": ["Job", "load_job"],
            "model": [
                "UNGRADED",
                "UNLIMITED",
                "Configuration",
                "Cut",
                "Defect",
                "Floats",
                "Ints",
                "Piece",
                "Problem",
                "Product",
                "Rules",
                "Stock",
                "Zone",
                "defect_array",
            ],
            "plain": ["PlainAdapter", "PlainJob", "ProductEntry"],
            "planners.base": ["Planner"],
            "pricing.base": ["Pricing", "Quote"],
            "recheck": ["verify_folder"],
            "result": ["Result"],
            "runner": ["run"],
            "scoring": ["Fits"],
            "starter": ["write_defects", "write_starter"],
            "synthetic": ["Recipe"],
            "window": ["Plan", "Scene", "Step", "Window"],
        },
    )

__version__ = "0.1.0"

__all__ = [
    "UNGRADED",
    "UNLIMITED",
    "Adapter",
    "Blank",
    "Configuration",
    "Cut",
    "Decision",
    "Defect",
    "Fits",
    "Floats",
    "InputError",
    "Ints",
    "Job",
    "Line",
    "Piece",
    "PlainAdapter",
    "PlainJob",
    "Plan",
    "Planner",
    "Pricing",
    "Problem",
    "Product",
    "ProductEntry",
    "Quote",
    "Recipe",
    "Result",
    "Row",
    "Rules",
    "Scene",
    "Step",
    "Stock",
    "Window",
    "Zone",
    "defect_array",
    "hookimpl",
    "load_job",
    "run",
    "verify_folder",
    "write_defects",
    "write_starter",
]
