"""Messages and progress on standard error, where users' text stays text."""

import contextlib
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

__all__ = ["conclude", "progress", "say"]

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """`text` with escape sequences and other control characters spelt out."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def debugging() -> bool:
    """Whether `CUTLINE_DEBUG` asks for tracebacks."""
    return os.environ.get("CUTLINE_DEBUG", "") not in ("", "0")


def say(message: object) -> None:
    """Write a message to standard error."""
    with contextlib.suppress(OSError):  # a closed log is no reason to stop cutting
        print(printable(str(message)), file=sys.stderr, flush=True)


def conclude(summary: object, folder: Path) -> None:
    """End a command that wrote a result folder.

    Args:
        summary: What to print. Its text is in sentences, of which the first gives the outcome.
        folder: The result folder. The last line says where its report is.
    """
    say(f"{summary}\nReport: {folder / 'report.html'}")


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float, float], None]]:
    """Show a bar, on a terminal only. Yield a function that takes the work done and the total."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(printable(label)), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
