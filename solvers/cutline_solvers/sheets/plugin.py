"""The `cutline sheets` command."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cutline
from cutline.errors import InputError
from cutline.terminal import conclude, progress, say

if TYPE_CHECKING:
    from .model import Job

_FILES = ("pieces.csv", "sheets.csv", "cuts.csv", "steps.csv", "report.html")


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
    defects: Annotated[
        Path | None, typer.Option(help="The sheets' defects, also as ROADEF or PackingSolver's.")
    ] = None,
    parameters: Annotated[Path | None, typer.Option(help="PackingSolver's parameters.")] = None,
    rules: Annotated[str | None, typer.Option(help="A set of rules: roadef2018.")] = None,
    sequence: Annotated[
        bool, typer.Option("--sequence", help="Keep the sequence of each stack's pieces.")
    ] = False,
    check: Annotated[
        Path | None, typer.Option(help="Verify this solution.csv, and search for nothing.")
    ] = None,
    dxf: Annotated[bool, typer.Option("--dxf", help="Write a DXF drawing of each sheet.")] = False,
) -> None:
    """Cut orders from sheets in three stages, around defects and in an order that can be loaded.

    Ctrl-C ends the search and writes the best plan so far.
    """
    import attrs

    from cutline.files import check_folder

    from .reading import read_items, read_job

    if job is not None and items is None and bins is None:
        if parameters is not None:
            raise InputError("--parameters goes with --items; a job file has keys for them")
        model = read_job(job, defects, rules=rules, sequence=sequence)
    elif job is None and items is not None:
        model = read_items(items, bins, defects, parameters, rules=rules, sequence=sequence)
    else:
        raise InputError("give either a job file, or --items and --bins")
    if fourth_cut:
        model = attrs.evolve(model, fourth_cut=True)
    if check is not None:
        _check(model, check)
        return
    further = {"wagons.csv": model.wagons, "solution.csv": model.needs_parts}
    check_folder(out, (*_FILES, *(name for name, written in further.items() if written)))
    if dxf:
        from .report.dxf import load_ezdxf

        load_ezdxf()
        check_folder(out, [path.name for path in out.glob("sheet-[0-9][0-9][0-9]*.dxf")])

    from .solver import solve

    with progress("Searching") as update:
        result = solve(model, method, time_limit=time_limit, seed=seed, progress=update)
    result.write(out, dxf=dxf)
    conclude(result, out)


def _check(job: "Job", solution: Path) -> None:
    from .reading import read_solution
    from .result import Result
    from .verifier import verify

    if job.wagons:
        raise InputError(f"{solution} names no wagons, so --check takes a job without them")
    if job.other_sheets or len(job.materials) > 1:
        raise InputError(
            f"{solution} names no stock, so --check takes a job with one size and one material"
        )
    pieces, parts = read_solution(solution, job)
    if faults := verify(job, pieces, parts):
        say("\n".join(faults))
        say(f"{solution} fails: {len(faults):,} fault{'s' * (len(faults) > 1)}.")
        raise typer.Exit(1)
    plan = Result(
        job=job,
        pieces=pieces,
        parts=parts,
        method="given",
        seed=0,
        time_limit=None,
        seconds=0.0,
        proven_optimal=False,
        time_limit_hit=False,
        interrupted=False,
    )
    figures = (
        f"{plan.sheets:,} sheet{'s' * (plan.sheets > 1)} and waste {plan.waste:,} {job.unit}^2"
    )
    say(f"{solution} passes: it is valid, with {figures}.")


@cutline.hookimpl
def cutline_commands() -> dict[str, Callable[..., None]]:
    return {"sheets": sheets}
