"""The `cutline sheets` command."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

import cutline
from cutline.errors import InputError
from cutline.terminal import progress, say

_FILES = ("pieces.csv", "cuts.csv", "report.html")


def sheets(
    job: Annotated[Path | None, typer.Argument(help="A job file.", show_default=False)] = None,
    items: Annotated[
        Path | None, typer.Option(help="PackingSolver's items, or a ROADEF 2018 batch file.")
    ] = None,
    bins: Annotated[Path | None, typer.Option(help="PackingSolver's bins.")] = None,
    method: Annotated[
        str, typer.Option(help="beam, or the paper's fffws, bb-1, bb-2, eaet, eae or eaebb.")
    ] = "beam",
    time_limit: Annotated[
        float | None, typer.Option(help="Seconds to search. Without it the effort is fixed.")
    ] = None,
    fourth_cut: Annotated[
        bool, typer.Option("--fourth-cut", help="Allow a fourth, trimming cut.")
    ] = False,
    seed: Annotated[int, typer.Option(help="Seed of the search.")] = 0,
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("out"),
) -> None:
    """Cut orders from sheets in three stages, in an order that the loading docks can take.

    Ctrl-C ends the search and writes the best plan so far.
    """
    import attrs

    from cutline.files import check_folder

    from .reading import read_items, read_job

    if job is not None and items is None and bins is None:
        model = read_job(job)
    elif job is None and items is not None:
        model = read_items(items, bins)
    else:
        raise InputError("give either a job file, or --items and --bins")
    if fourth_cut:
        model = attrs.evolve(model, fourth_cut=True)
    check_folder(out, (*_FILES, "wagons.csv") if model.wagons else _FILES)

    from .solver import solve

    with progress("Searching") as update:
        result = solve(model, method, time_limit=time_limit, seed=seed, progress=update)
    result.write(out)
    say(f"{result}\n{'report':<12} {out / 'report.html'}")


@cutline.hookimpl
def cutline_commands() -> dict[str, Callable[..., None]]:
    return {"sheets": sheets}
