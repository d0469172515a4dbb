"""The one exception that means "your input is at fault", and help for writing its message."""

import difflib
from collections.abc import Iterable

__all__ = ["InputError", "TooFineError", "show", "suggest"]


class InputError(ValueError):
    """Bad input. The message names the file, the row or key, the value and the cause."""


class TooFineError(InputError):
    """The grid has too many cells. A job that leaves its grid open is tried on a coarser one."""


def show(value: object) -> str:
    """Quote a user's value for a message: short, and with control characters spelt out."""
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:70]}... ({len(text)} characters)"


def suggest(word: str, known: Iterable[str]) -> str:
    """Say what a misspelt `word` may have meant, or else what is allowed."""
    names = {name.casefold(): name for name in known}
    if close := difflib.get_close_matches(word[:100].casefold(), names, n=1):
        return f"did you mean {show(names[close[0]])}?"
    if not names:
        return "none is defined"
    listed = ", ".join(show(name) for name in list(names.values())[:12])
    return f"choose from {listed}{', ...' if len(names) > 12 else ''}"
