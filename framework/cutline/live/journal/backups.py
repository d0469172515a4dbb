"""Back a journal up while its line runs, and put a backup in a journal's place."""

import contextlib
import logging
import os
import secrets
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from cutline.errors import InputError
from cutline.files.folder import check_writable
from cutline.live.journal.records import checked_snapshot
from cutline.live.journal.sidecars import LOGS, copy_ownership, is_backup, locked, set_aside
from cutline.live.journal.store import Journal

log = logging.getLogger(__name__)


def backup(journal: Path | str, to: Path | str) -> int:
    """Copy one moment of a journal into a single, checked file. Its line may be running.

    Args:
        journal: The line's journal.
        to: The copy, which gets the journal's owner and mode. An earlier backup there is replaced,
            once the new one has passed its check.

    Returns:
        The seq of the last cut in the copy.

    Raises:
        InputError: If the journal is missing or corrupt, or `to` exists and is not a backup.
    """
    to = Path(to)
    _check_apart(Path(journal), to)
    if to.exists() and not is_backup(to.resolve()):
        raise InputError(f"{to}: this exists and is not a backup; move it or choose another --to")
    with _checked_copy(journal, beside=to.resolve()) as (copy, seq):
        copy_ownership(copy, Path(journal).stat())
        _install(copy, to.resolve())
    return seq


def restore(journal: Path | str, backup: Path | str) -> tuple[int, Path | None]:
    """Put a checked copy of a backup in the place of a journal whose line has stopped.

    Args:
        journal: The line's journal, which may be corrupt or missing. It keeps its owner and mode
            or, if it is missing, gets those of the backup.
        backup: It is left as it is.

    Returns:
        The seq of the last cut restored, and where the former journal now lies, if there was one.

    Raises:
        InputError: If the backup is missing or corrupt, or the journal is in use.
    """
    _check_apart(Path(backup), Path(journal))
    target = Path(journal).resolve()
    with _checked_copy(backup, beside=target) as (copy, seq), locked(target):
        is_missing = not target.exists()
        model = (Path(backup) if is_missing else target).stat()
        if is_missing:
            copy_ownership(Path(f"{target}-lock"), model, writable=True)
        if not copy_ownership(copy, model, writable=is_missing):
            log.warning(
                "%s now belongs to you. If the service runs as another user, give it back with: "
                "chown %d:%d %s*",
                *(journal, model.st_uid, model.st_gid, journal),
            )
        # The journal goes first, so that a crash never leaves it to be resumed without its log.
        aside = set_aside(target, ("", *LOGS))
        _install(copy, target)
    return seq, aside if aside.exists() else None


def _check_apart(source: Path, target: Path) -> None:
    """Raise `InputError` unless `target` can be written without touching the files of `source`."""
    if target.is_dir():
        raise InputError(f"{target}: this is a folder; name a file")
    if not target.absolute().parent.is_dir():
        raise InputError(f"{target}: its folder does not exist")
    check_writable(target.absolute().parent)
    if str(target.resolve()) in (f"{source.resolve()}{suffix}" for suffix in ("", "-lock", *LOGS)):
        raise InputError(f"{target}: this is a file of {source} itself; name another")


@contextlib.contextmanager
def _checked_copy(source: Path | str, beside: Path) -> Iterator[tuple[Path, int]]:
    """Copy a journal to a temporary file and check it.

    Yield that file and the seq of its last cut.
    """
    copy = beside.with_name(f".cutline-{secrets.token_hex(4)}")
    try:
        with Journal(source) as original:
            checked_snapshot(original)
            copy.touch(0o600, exist_ok=False)
            try:
                original.copy_to(copy)
            except sqlite3.DatabaseError as error:
                raise OSError(f"{beside}: the copy could not be written ({error})") from None
        with Journal(copy) as written:
            seq = written.last_seq()
        with copy.open("rb+") as file:
            os.fsync(file.fileno())
        yield copy, seq
    finally:
        copy.unlink(missing_ok=True)


def _install(copy: Path, target: Path) -> None:
    """Rename `copy` to `target`, and flush the folder so that the new name survives a power cut."""
    copy.replace(target)
    with contextlib.suppress(OSError):  # Windows cannot open a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
