"""The files that lie beside a journal: SQLite's logs, and the lock of its one writer.

The writer locks a file of its own and one byte of the journal. The first holds before the journal
exists, and the second holds even if someone deletes the first.
"""

import contextlib
import itertools
import os
import sqlite3
import stat
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from cutline.errors import InputError

APPLICATION = int.from_bytes(b"CutL")
LOGS = ("-wal", "-shm", "-journal")
"""What SQLite appends to a database's name."""
IN_USE = "the journal is in use by another process; stop that one first"
_LOCK_PATIENCE = 1.0
_MODE, _WITHOUT_LOG, _OWNER = slice(18, 20), b"\x01\x01", slice(68, 72)
"""In the header of an SQLite file."""

_WRITER_BYTE = 2**30 + 2**10
"""It lies just behind the bytes that SQLite locks. The file need not be that long."""

_held: set[Path] = set()


@contextlib.contextmanager
def locked(journal: Path) -> Iterator[None]:
    """SQLite's lock on an empty file of its own, since readers must share the journal."""
    path = Path(f"{journal}-lock")
    is_new = not os.path.lexists(path)
    lock = sqlite3.connect(path, timeout=_LOCK_PATIENCE, isolation_level=None)
    with contextlib.closing(lock):
        if is_new and journal.exists():
            hand_over(path, journal.stat(), writable=True)
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            raise InputError(f"{journal}: {IN_USE}") from None
        if journal in _held:
            raise InputError(f"{journal}: {IN_USE}")
        _held.add(journal)
        try:
            with writer_byte(journal):
                yield
        finally:
            _held.discard(journal)


@contextlib.contextmanager
def writer_byte(journal: Path) -> Iterator[None]:
    """Lock it in the journal itself. Closing a connection to the journal drops this lock."""
    # Windows needs none, since there a lock file that is open cannot be deleted.
    if sys.platform == "win32" or not os.access(journal, os.R_OK):
        yield
        return
    import fcntl

    writable = os.access(journal, os.W_OK)
    with journal.open("rb+" if writable else "rb") as file:
        try:
            kind = fcntl.LOCK_EX if writable else fcntl.LOCK_SH
            fcntl.lockf(file, kind | fcntl.LOCK_NB, 1, _WRITER_BYTE)
        except (BlockingIOError, PermissionError):
            raise InputError(f"{journal}: {IN_USE}") from None
        yield


def hand_over(path: Path, model: os.stat_result, *, writable: bool = False) -> bool:
    """Give a file the mode, group and owner of `model`; return whether it has that owner now.

    With `writable` its owner may write it, even if `model` is read-only.
    """
    with contextlib.suppress(OSError):
        path.chmod(stat.S_IMODE(model.st_mode) | (stat.S_IWUSR if writable else 0))
    if sys.platform == "win32":
        return True
    # Only root may give a file away, but anyone may give it to a group of their own.
    for owner in (-1, model.st_uid):
        with contextlib.suppress(OSError):
            os.chown(path, owner, model.st_gid, follow_symlinks=False)
    return path.stat().st_uid == model.st_uid


def _header(path: Path) -> bytes:
    # Closing any descriptor of a file drops all of a process's locks on it.
    if path in _held:
        return b""
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(100)
    return b""


def is_backup(path: Path) -> bool:
    """Whether `backup` wrote this file and no line has run on it: only then has it had no log."""
    header = _header(path)
    return header[_MODE] == _WITHOUT_LOG and header[_OWNER] == APPLICATION.to_bytes(4)


def has_foreign_log(path: Path) -> bool:
    """A backup was copied over a journal whose log is still there. SQLite would mix the two."""
    return Path(f"{path}-wal").exists() and is_backup(path)


def set_aside(journal: Path, suffixes: Sequence[str]) -> Path:
    """Rename the journal's files with these suffixes, and return the name that they now extend."""
    names = (Path(f"{journal}.replaced-{number}") for number in itertools.count(1))
    aside = next(n for n in names if not any(os.path.lexists(f"{n}{s}") for s in ("", *LOGS)))
    for suffix in suffixes:
        with contextlib.suppress(FileNotFoundError):
            Path(f"{journal}{suffix}").rename(f"{aside}{suffix}")
    return aside
