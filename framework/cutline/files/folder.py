"""Write a result folder whole or not at all, and never over someone else's files."""

import contextlib
import csv
import io
import json
import os
import shutil
import signal
import threading
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from cutline.errors import InputError

FORMAT = 1
"""The version of the format of result folders."""
SUMMARY = "summary.json"
_FORMULA_STARTS = ("=", "+", "-", "@", "'", "\t", "\r")
"""Text with one of these starts gets an apostrophe, so that no spreadsheet runs it."""


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return CSV text in which no spreadsheet takes text for a formula. None is a blank cell.

    Args:
        header: The names of the columns.
        rows: The cells of each row.

    Returns:
        The file's text.
    """
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow([_guard(cell) for cell in header])
    writer.writerows([_guard(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def unguard(text: str) -> str:
    """Undo the apostrophe that `csv_text` adds. A name such as `'s-Gravenhage` keeps its own."""
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


def _our_files(folder: Path) -> set[str]:
    """The files that an earlier result in `folder` says it wrote."""
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        if summary["written_by"].startswith("cutline "):
            return {*summary["files"], SUMMARY} & {path.name for path in folder.iterdir()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    return set()


def check_writable(folder: Path) -> None:
    """Refuse a folder that could not be created, or written into."""
    if any(len(os.fsencode(part)) > 255 for part in folder.parts):
        raise InputError(f"{folder}: the name is too long; choose another place")
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: not a folder; choose another place")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest}: the folder is not writable; choose another place")


def check_folder(folder: Path | str, names: Iterable[str]) -> None:
    """Refuse, before any work, a folder where writing `names` would fail or destroy something.

    Args:
        folder: The folder, which need not exist yet.
        names: The names of the files that will be written.

    Raises:
        InputError: If it cannot be written, or a file of such a name is not Cutline's.
    """
    folder = Path(folder)
    check_writable(folder)
    ours = _our_files(folder)
    for name in (*names, SUMMARY):
        path = folder / name
        if os.path.lexists(path) and (name not in ours or path.is_dir()):
            raise InputError(
                f"{path}: not part of a Cutline result; move it or choose another --out"
            )


def write_results(folder: Path | str, summary: Mapping[str, Any], files: Mapping[str, str]) -> Path:
    """Write `files` and `summary.json`, replacing an earlier result and keeping all else.

    Args:
        folder: The folder. It is made if need be, and gets all of the files or none.
        summary: The content of `summary.json`, as JSON data.
        files: The text of each other file, by its name.

    Returns:
        The folder.

    Raises:
        InputError: As `check_folder` does.
    """
    from cutline import __version__

    folder = Path(folder)
    check_folder(folder, files)
    stamped = {
        "format": FORMAT,
        **summary,
        "written_by": f"cutline {__version__}",
        "files": [*files],
    }
    text = json.dumps(stamped, indent=2, ensure_ascii=False, allow_nan=False)
    contents = {**files, SUMMARY: f"{text}\n"}
    created = not folder.exists()
    folder.mkdir(parents=True, exist_ok=True)
    # Not by `mkdtemp`: on Windows its files would stay readable to their owner only.
    staging = folder / f".cutline-{uuid.uuid4().hex[:12]}"
    staging.mkdir()
    try:
        for name, content in contents.items():
            with (staging / name).open("wb") as file:
                file.write(content.encode())
                file.flush()
                os.fsync(file.fileno())
        # The summary leaves first and arrives last, so it never describes a mixed folder.
        earlier = sorted(_our_files(folder), key=lambda name: name != SUMMARY)
        moves = [(folder / n, staging / f"{n}.earlier") for n in earlier if (folder / n).is_file()]
        with _uninterrupted():
            _move_all(moves + [(staging / name, folder / name) for name in contents])
    finally:
        shutil.rmtree(staging, ignore_errors=True)
        if created and not any(folder.iterdir()):
            folder.rmdir()
    return folder


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except OSError:  # on Windows, a file that is open in Excel
        for source, target in reversed(done):
            target.replace(source)
        raise


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and SIGTERM back until the block ends."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM)
    previous = [signal.signal(n, lambda number, _: caught.append(number)) for n in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, previous, strict=True):
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
