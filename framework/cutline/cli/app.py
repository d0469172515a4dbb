"""Gather the plugins' commands, run one, and turn what happens into an exit code."""

import functools
import logging
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer

from cutline import __version__
from cutline.errors import InputError
from cutline.plugins import registry
from cutline.terminal import debugging, say


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        say(prefix + record.getMessage())


def _show_version(asked: bool) -> None:
    if asked:
        print(f"cutline {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Cut defective material with little scrap, and know how far from perfect each run was."""


def _failed(error: BaseException) -> int:
    """Say what went wrong and choose the exit code."""
    if isinstance(error, InputError):
        say(f"error: {error}")
        return 2
    if debugging():
        raise error
    if isinstance(error, KeyboardInterrupt):
        say("interrupted")
    elif isinstance(error, OSError):
        say(f"error: {error}")
    else:
        say(f"error: {type(error).__name__}: {error} (set CUTLINE_DEBUG=1 for the traceback)")
    return 1


def _interruptible(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command exit with 1 on Ctrl-C, as documented, where Typer would exit with 130."""

    @functools.wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            command(*args, **kwargs)
        except KeyboardInterrupt as interrupt:
            raise typer.Exit(_failed(interrupt)) from None

    return run


def main(arguments: Sequence[str] | None = None) -> int:
    """Run `cutline` with `arguments`. Returns 0 on success, 2 on bad input, 1 otherwise."""
    handler = _Messages()
    loggers = [
        logging.getLogger(name) for name in ("cutline", "cutline_adapters", "cutline_solvers")
    ]
    for logger in loggers:
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None)
        app.callback()(_root)
        for name, (_, command) in registry().offers("commands").items():
            app.command(name)(_interruptible(command))
        typer.main.get_command(app).main(arguments, prog_name="cutline")
    except SystemExit as stop:
        return int(stop.code or 0)
    except (Exception, KeyboardInterrupt) as error:
        return _failed(error)
    finally:
        for logger in loggers:
            logger.removeHandler(handler)
            logger.setLevel(logging.NOTSET)
    return 0
