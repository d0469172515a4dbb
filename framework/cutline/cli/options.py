"""Arguments and options that several commands share."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from cutline.errors import InputError, show

JobPath = Annotated[Path, typer.Argument(metavar="JOB", help="The job file.", show_default=False)]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")]
Defects = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A defect table in place of the job's.")
]
PlannerName = Annotated[str | None, typer.Option(metavar="NAME", help="See `cutline plugins`.")]
PricingName = Annotated[str | None, typer.Option(metavar="NAME", help="See `cutline plugins`.")]
Seed = Annotated[int | None, typer.Option(metavar="N", min=0, help="For every random choice.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", min=0, help="Worker processes. [one per core]")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
]
Fresh = Annotated[bool, typer.Option("--fresh", help="Repeat finished runs too.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Replace a key of the job, as in line.look_ahead=6000."
    ),
]


def assignments(texts: Sequence[str] | None) -> dict[str, Any]:
    """`KEY=VALUE` pairs, with each value read as TOML, or else as text."""
    pairs = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"expected KEY=VALUE, not {show(text)}")
        try:
            pairs[name.strip()] = tomllib.loads(f"value = {value}")["value"]
        except (ValueError, RecursionError):
            pairs[name.strip()] = value
    return pairs
