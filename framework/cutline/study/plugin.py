"""The `compare` command."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated

import typer

from cutline import hookimpl
from cutline.cli.options import Fresh, Out, Scheduler, Workers
from cutline.terminal import conclude, progress, say


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="The study file.")],
    out: Out = Path("out"),
    jobs: Workers = None,
    scheduler: Scheduler = None,
    fresh: Fresh = False,
) -> None:
    """Compare planners and pricing rules on the same stocks."""
    from cutline.study import compare

    with progress("Comparing") as update:
        try:
            comparison = compare(
                study, out, workers=jobs, scheduler=scheduler, fresh=fresh, progress=update
            )
        except KeyboardInterrupt:
            say("Finished runs are kept; the same command goes on from there.")
            raise
    conclude(comparison, out)
    if all(row["error"] for row in comparison.runs):
        raise typer.Exit(1)


@hookimpl
def cutline_commands() -> Mapping[str, Callable[..., None]]:
    return {"compare": command}
