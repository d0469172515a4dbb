"""The commands `run`, `verify`, `generate` and `plugins`."""

import inspect
import shlex
from pathlib import Path
from typing import Annotated

import typer

import cutline
from cutline.cli import options
from cutline.errors import InputError
from cutline.lazy import import_upward
from cutline.plugins import KINDS, registry
from cutline.terminal import conclude, printable, progress, say

_FAULTS_SHOWN = 20
"""The most faults that `verify` prints."""


def run(
    job: options.JobPath,
    out: options.Out = Path("out"),
    defects: options.Defects = None,
    planner: options.PlannerName = None,
    pricing: options.PricingName = None,
    seed: options.Seed = None,
    overrides: options.Overrides = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="When the run begins, for due points that are times."),
    ] = None,
) -> None:
    """Cut a job's stock and write the results."""
    from cutline.files import check_folder
    from cutline.runs import offcuts
    from cutline.runs.result import FILES

    loaded = cutline.load_job(
        job,
        defects=defects,
        planner=planner,
        pricing=pricing,
        seed=seed,
        overrides=options.assignments(overrides) | ({} if start is None else {"run.start": start}),
    )
    check_folder(out, [*FILES, *[offcuts.FILE] * bool(loaded.settings.min_offcut)])
    if loaded.defects is None and loaded.recipe is None:
        say(f"warning: {job} names no defect table, so the stock is taken to be flawless")
    if loaded.recipe is not None:
        unread = f", and {loaded.defects.path} is not read" if loaded.defects else ""
        say(f"{'warning' if unread else 'note'}: [generate] makes the defects synthetic{unread}")
    # Offline, like stocks are not listed one by one.
    stocks = loaded.stocks() if loaded.settings.mode == "online" else None
    with progress("Cutting") as update:
        result = cutline.run(loaded, stocks, progress=update)
        result.write(out)
    conclude(result, out)


def verify(
    job: options.JobPath,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The results to check.")],
    defects: options.Defects = None,
    overrides: options.Overrides = None,
    journal: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The journal that DIR was exported from.")
    ] = None,
) -> None:
    """Recheck a result folder against its job. Exits with 1 if it breaks a rule."""
    changes = options.assignments(overrides)
    if journal is None:
        loaded = cutline.load_job(job, defects=defects, overrides=changes)
        faults = cutline.verify_folder(loaded, folder)
    elif defects is not None:
        raise InputError("a journal holds its own defects; give --journal or --defects, not both")
    else:
        faults = import_upward("cutline.live:verify_export")(
            job, folder, journal, overrides=changes
        )
    for fault in faults[:_FAULTS_SHOWN]:
        say(fault)
    if faults:
        say(f"{folder} fails: {len(faults):,} fault{'s' * (len(faults) > 1)}.")
        raise typer.Exit(1)
    say(f"{folder} passes: every cut, piece and total agrees with {journal or job}.")


def generate(
    target: Annotated[
        Path,
        typer.Argument(
            metavar="PATH", help="The folder for a starter job or, with --job, the table to write."
        ),
    ],
    adapter: Annotated[
        str | None, typer.Option(metavar="NAME", help="The starter's industry. [float-glass]")
    ] = None,
    job: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write only defects, for this job's stock.")
    ] = None,
    amount: Annotated[
        float | None,
        typer.Option("--length", "--count", help="The starter's stock: its length, or how many."),
    ] = None,
    density: Annotated[
        float | None, typer.Option(help="Defects per square metre, or per tray.")
    ] = None,
    mix: Annotated[
        str | None, typer.Option(help="Shares of the grades, as in seed=60,bubble=40.")
    ] = None,
    pattern: Annotated[
        list[str] | None, typer.Option(help="uniform, clusters, streaks or drift; may be repeated.")
    ] = None,
    seed: options.Seed = None,
    like: Annotated[
        Path | None, typer.Option(metavar="LOG", help="A real defect table to resample.")
    ] = None,
) -> None:
    """Write a starter job, or seeded synthetic defects for a job of yours."""
    import attrs

    from cutline.files import TableFile
    from cutline.files.structure import structure

    given = {
        "density": density,
        "mix": options.assignments(mix.split(",")) if mix else None,
        "patterns": pattern and [name for name in pattern if name != "uniform"],
        "seed": seed,
    }
    loaded = None if job is None else cutline.load_job(job)
    keys = dict(loaded.file.data.get("generate", {})) if loaded else {}
    if like is not None:
        keys = {name: value for name, value in keys.items() if name == "seed"}
    keys.pop("like", None)
    keys |= {name: value for name, value in given.items() if value is not None}
    recipe = structure(keys, cutline.Recipe, Path("generate"), "mm")
    log = loaded.recipe.like if loaded and loaded.recipe else None
    if like is not None:
        # The log is read like the job's own table, with its columns and separator.
        own = log or (loaded.defects if loaded else None)
        log = attrs.evolve(own, path=like) if own else TableFile(like)
    recipe = attrs.evolve(recipe, like=log)
    if loaded is None:
        path = cutline.write_starter(target, adapter or "float-glass", recipe, amount)
        say(f"Wrote a job with synthetic defects. Next: cutline run {shlex.quote(str(path))}")
    elif adapter is not None or amount is not None:
        raise InputError("--adapter, --length and --count are for a starter; --job has its own")
    else:
        say(f"Wrote synthetic defects to {cutline.write_defects(loaded, target, recipe)}.")


def plugins() -> None:
    """List the installed adapters, planners, pricing rules and commands."""
    for kind, word in KINDS.items():
        print(f"{word.capitalize()}s")
        for name, (plugin, thing) in sorted(registry().offers(kind).items()):
            about = (inspect.getdoc(thing) or "").partition("\n")[0]
            print(printable(f"  {name:<12} {about} [{plugin}]"))
    if registry().failures:
        print("Failed to load")
    for plugin, cause in registry().failures.items():
        print(printable(f"  {plugin:<12} {cause}"))
    working = {plugin for kind in KINDS for plugin, _ in registry().offers(kind).values()}
    say(f"Plugins: {len(working):,} loaded, {len(registry().failures):,} failed.")
