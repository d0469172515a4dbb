"""The commands `serve`, `export`, `backup`, `restore` and `simulate`."""

import json
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

import cutline
from cutline import live
from cutline.cli import options
from cutline.errors import InputError, show
from cutline.live.transport.streams import Shutdown, protocol_output, write_all
from cutline.terminal import conclude, say

JournalPath = Annotated[
    Path, typer.Option(metavar="FILE", help="The line's SQLite journal.", show_default=False)
]


def serve(
    job: options.JobPath,
    journal: JournalPath,
    resend_after: Annotated[
        int | None, typer.Option(metavar="SEQ", min=0, help="Repeat the cuts after this one.")
    ] = None,
    http: Annotated[
        int | None,
        typer.Option(metavar="PORT", min=0, max=65535, help="Serve the page, health and metrics."),
    ] = None,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="For --http.")] = "127.0.0.1",
    stale_after: Annotated[
        float, typer.Option(metavar="SECONDS", help="Warn after this long without a scan.")
    ] = 15.0,
    planner: options.PlannerName = None,
    pricing: options.PricingName = None,
    seed: options.Seed = None,
    overrides: options.Overrides = None,
    start: Annotated[
        float | None, typer.Option(metavar="X", help="Begin a new journal at this position.")
    ] = None,
    accept_changes: Annotated[
        bool, typer.Option("--accept-changes", help="Resume the journal under an edited job.")
    ] = False,
    alerts: Annotated[
        bool, typer.Option("--alerts", help="Send alerts in the protocol too.")
    ] = False,
    warn_within: Annotated[
        float | None,
        typer.Option(metavar="LENGTH", help="Alert this long before the orders run out."),
    ] = None,
    listen: Annotated[
        str | None,
        typer.Option(metavar="[ADDRESS:]PORT", help="Serve a controller over TCP."),
    ] = None,
    token_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Holds the token for --listen.")
    ] = None,
    new_orders: Annotated[
        bool, typer.Option("--new-orders", help="Count the job's targets and due points from now.")
    ] = False,
    operator_token_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Holds the token for the controls on the page."),
    ] = None,
    high_scrap: Annotated[
        float, typer.Option(metavar="SHARE", help="Alert while recent scrap is above this.")
    ] = 0.7,
) -> None:
    """Cut a live line: scans in and cuts out, on the standard streams or over TCP."""
    with Shutdown(), protocol_output() as sink:
        changes = options.assignments(overrides)
        live.serve(
            cutline.load_job(job, planner=planner, pricing=pricing, seed=seed, overrides=changes),
            journal,
            sink=sink,
            resend_after=resend_after,
            http=http,
            host=host,
            stale_after=stale_after,
            start=start,
            accept_changes=accept_changes,
            alerts=alerts,
            warn_within=warn_within,
            listen=listen,
            token_file=token_file,
            high_scrap=high_scrap,
            new_orders=new_orders,
            operator_token_file=operator_token_file,
        )


def export(
    job: options.JobPath,
    journal: JournalPath,
    out: options.Out = Path("out"),
    overrides: options.Overrides = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="From then on, as in 2026-03-01T06:00.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Up to then.")] = None,
    from_seq: Annotated[
        int | None, typer.Option(metavar="SEQ", min=1, help="From this cut on.")
    ] = None,
    to_seq: Annotated[
        int | None, typer.Option(metavar="SEQ", min=1, help="Up to and with this cut.")
    ] = None,
) -> None:
    """Turn a live line's journal, or a stretch of it, into the usual result files."""
    from cutline.files import check_folder
    from cutline.runs.result import FILES

    check_folder(out, FILES)
    result = live.export(
        job,
        journal,
        overrides=options.assignments(overrides),
        since=_time("--since", since),
        until=_time("--until", until),
        from_seq=from_seq,
        to_seq=to_seq,
    )
    result.write(out)
    conclude(result, out)


def _time(flag: str, text: str | None) -> datetime | None:
    try:
        return None if text is None else datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{flag} must be a time like 2026-03-01T06:00, not {show(text)}") from None


def backup(
    journal: JournalPath,
    to: Annotated[
        Path, typer.Option(metavar="COPY", help="The file to write.", show_default=False)
    ],
) -> None:
    """Copy a journal into one checked file, also while its line runs."""
    say(f"Backed up {journal} to {to}, up to cut {live.backup(journal, to):,}.")


def restore(
    journal: JournalPath,
    copy: Annotated[
        Path, typer.Option("--from", metavar="COPY", help="The backup.", show_default=False)
    ],
) -> None:
    """Put a backup in the place of a journal whose line has stopped."""
    seq, former = live.restore(journal, copy)
    say(f"Restored {journal} from {copy}, up to cut {seq:,}.")
    if former:
        say(f"The journal that it replaces is kept as {former}.")


def simulate(
    job: options.JobPath,
    defects: options.Defects = None,
    speed: Annotated[
        float,
        typer.Option(
            help="Metres a minute, or stocks a minute where each is seen whole. inf never waits."
        ),
    ] = 15.0,
    step: Annotated[
        float | None,
        typer.Option(metavar="LENGTH", help="Of one scan. By default a tenth of the look-ahead."),
    ] = None,
    skip: Annotated[
        float, typer.Option(metavar="LENGTH", help="Send this much at once, as after a restart.")
    ] = 0.0,
    seed: options.Seed = None,
    overrides: options.Overrides = None,
    prefix: Annotated[
        str, typer.Option(metavar="TEXT", help="Before each stock's name, to send it again as new.")
    ] = "",
) -> None:
    """Replay a job's defects as a scanner would, for `cutline serve` to read."""
    with Shutdown(), protocol_output() as sink:
        changes = options.assignments(overrides)
        loaded = cutline.load_job(job, defects=defects, seed=seed, overrides=changes)
        if loaded.defects is None and loaded.recipe is None:
            say(f"warning: {job} names no defect table, so the stock is taken to be flawless")
        messages = live.simulate(loaded, speed=speed, step=step, skip=skip, prefix=prefix)
        sent = 0
        try:
            for message in messages:
                write_all(sink, json.dumps(message).encode() + b"\n")
                sent += 1
        finally:
            if sent:
                say(f"Sent the scanner's messages, {sent:,} in all.")


@cutline.hookimpl
def cutline_commands() -> Mapping[str, Callable[..., None]]:
    return {command.__name__: command for command in (serve, export, backup, restore, simulate)}
