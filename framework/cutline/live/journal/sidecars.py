"""The files that lie beside a journal: SQLite's logs, and the lock of its one writer.

The writer takes two locks. One is on a separate lock file, which works before the journal exists.
The other is on one byte of the journal, which works even if someone deletes the lock file.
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
"""The suffixes that SQLite appends to a database's name for its log files."""
IN_USE = "the journal is in use by another process; stop that one first"
_LOCK_PATIENCE = 1.0
_MODE = slice(18, 20)
"""The bytes of an SQLite header that say whether the file uses a write-ahead log."""
_WITHOUT_LOG = b"\x01\x01"
_OWNER = slice(68, 72)
"""The bytes of an SQLite header that hold the application id."""

_WRITER_BYTE = 2**30 + 2**10
"""The offset of the locked byte, just behind those that SQLite locks.

The file need not be that long.
"""

_held: set[Path] = set()
"""The journals that this process has locked."""


@contextlib.contextmanager
def locked(journal: Path) -> Iterator[None]:
    """Hold the writer's locks, or raise `InputError` if another writer has them.

    The exclusive lock is on a separate file, because readers must be able to open the journal.
    """
    path = Path(f"{journal}-lock")
    is_new = not os.path.lexists(path)
    lock = sqlite3.connect(path, timeout=_LOCK_PATIENCE, isolation_level=None)
    with contextlib.closing(lock):
        if is_new and journal.exists():
            copy_ownership(path, journal.stat(), writable=True)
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
    """Lock one byte of the journal itself.

    Closing any connection to the journal drops this lock.
    """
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


def copy_ownership(path: Path, model: os.stat_result, *, writable: bool = False) -> bool:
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
    """Whether `backup` wrote this file and no line has run on it since.

    Only such a journal is not in write-ahead mode.
    """
    header = _header(path)
    return header[_MODE] == _WITHOUT_LOG and header[_OWNER] == APPLICATION.to_bytes(4)


def has_foreign_log(path: Path) -> bool:
    """Whether a backup was copied over a journal whose log is still there.

    SQLite would mix the two.
    """
    return Path(f"{path}-wal").exists() and is_backup(path)


def set_aside(journal: Path, suffixes: Sequence[str]) -> Path:
    """Rename the journal's files with these suffixes, and return their new common name."""
    names = (Path(f"{journal}.replaced-{number}") for number in itertools.count(1))
    aside = next(n for n in names if not any(os.path.lexists(f"{n}{s}") for s in ("", *LOGS)))
    for suffix in suffixes:
        with contextlib.suppress(FileNotFoundError):
            Path(f"{journal}{suffix}").rename(f"{aside}{suffix}")
    return aside
