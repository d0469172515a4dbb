"""The `benchmark` command."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated

import typer

from cutline import hookimpl
from cutline.cli import options
from cutline.errors import InputError
from cutline.terminal import printable, progress, say


def command(
    planner: options.PlannerName = None,
    pricing: options.PricingName = None,
    out: options.Out = Path("out"),
    suite: Annotated[str, typer.Option(metavar="NAME", help="The suite.")] = "core-1",
    quick: Annotated[bool, typer.Option("--quick", help="5 seeds, and not 30.")] = False,
    training: Annotated[bool, typer.Option("--training", help="Use the training seeds.")] = False,
    only: Annotated[
        list[str] | None, typer.Option(metavar="FAMILY", help="Just this one; may be repeated.")
    ] = None,
    write: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Only write the jobs, as plain tables.")
    ] = None,
    plans: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Score another program's plans for them.")
    ] = None,
    jobs: options.Workers = None,
    scheduler: options.Scheduler = None,
    fresh: options.Fresh = False,
) -> None:
    """Score a method on a standard suite, beside the built-in ones."""
    from cutline.benchmark import Suite, benchmark, write_instances

    chosen = Suite(suite, quick, training, only or ())
    if write is not None:
        if planner or pricing or plans:
            raise InputError("--write cuts nothing; leave out --planner, --pricing and --plans")
        say(f"Wrote {chosen} to {write_instances(write, chosen)}. All of it is synthetic.")
        return
    with progress("Benchmarking") as update:
        board = benchmark(
            planner,
            pricing,
            suite=chosen,
            plans=plans,
            out=out,
            workers=jobs,
            scheduler=scheduler,
            fresh=fresh,
            progress=update,
        )
    print("\n".join(map(printable, str(board).splitlines())))
    say(f"Tables: {out / 'benchmark.md'}, and the same as .csv and .tex")
    if all(row["error"] for row in board.runs if row["method"] == board.subject):
        raise typer.Exit(1)


@hookimpl
def cutline_commands() -> Mapping[str, Callable[..., None]]:
    return {"benchmark": command}
