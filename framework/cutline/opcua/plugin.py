"""The commands `opcua` and `opcua-certificates`."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Annotated

import typer

import cutline
from cutline.errors import InputError
from cutline.live.transport.streams import Shutdown
from cutline.terminal import say


@contextlib.contextmanager
def _extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(
            f"OPC UA needs the package {error.name}; install it with: pip install 'cutline[opcua]'"
        ) from None


def opcua(
    line: Annotated[
        str,
        typer.Option(
            metavar="[ADDRESS:]PORT", help="Where `serve --listen` listens.", show_default=False
        ),
    ],
    token_file: Annotated[
        Path, typer.Option(metavar="FILE", help="Holds the line's token.", show_default=False)
    ],
    certificates: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="As `opcua-certificates` made it.")
    ] = None,
    listen: Annotated[
        str, typer.Option(metavar="[ADDRESS:]PORT", help="Where OPC UA clients connect.")
    ] = "127.0.0.1:4840",
    insecure: Annotated[
        bool, typer.Option("--insecure", help="No certificates and no login. On loopback only.")
    ] = False,
    patience: Annotated[
        float, typer.Option(metavar="SECONDS", help="A line that is silent so long is unreachable.")
    ] = 10.0,
) -> None:
    """Offer a live line to PLCs and plant systems, as an OPC UA server."""
    if insecure and certificates is not None:
        raise InputError("--insecure uses no certificates; give it or --certificates, not both")
    if not insecure and certificates is None:
        raise InputError(
            "give --certificates FOLDER, which `cutline opcua-certificates FOLDER` makes; "
            "for a first try on this computer, give --insecure"
        )
    with Shutdown():
        with _extra():
            from cutline.opcua.bridge import run_bridge
        run_bridge(line, token_file, listen, certificates, patience)


def opcua_certificates(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", show_default=False)],
    client: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Make a trusted certificate and a login. Repeatable."),
    ] = None,
    host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A further name or address of the bridge. Repeatable."),
    ] = None,
) -> None:
    """Make the certificates and passwords for `opcua`. Those that exist are kept."""
    with _extra():
        from cutline.opcua.certificates import make_certificates
    made = make_certificates(folder, client or [], host or [])
    say("\n".join(f"Made {path}" for path in made) or f"{folder} holds all of these already.")


@cutline.hookimpl
def cutline_commands() -> Mapping[str, Callable[..., None]]:
    return {"opcua": opcua, "opcua-certificates": opcua_certificates}
