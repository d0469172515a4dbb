"""The journal: an SQLite file in which each step of the line is one durable transaction.

Every row holds a JSON `body` and its CRC-32, which is checked whenever the row is read.
"""

import contextlib
import itertools
import json
import logging
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePath
from typing import Any, Self

from cutline.errors import InputError
from cutline.files.jobfile import check_format
from cutline.live.journal.sidecars import (
    APPLICATION,
    IN_USE,
    LOGS,
    has_foreign_log,
    is_backup,
    locked,
    set_aside,
    writer_byte,
)

_TABLES = (
    {
        "state": "name TEXT PRIMARY KEY",
        "inputs": "number INTEGER PRIMARY KEY, id TEXT, type TEXT NOT NULL",
        "stocks": "name TEXT PRIMARY KEY, number INTEGER NOT NULL",
        "defects": "stock INTEGER NOT NULL, reach INTEGER NOT NULL",
        "decisions": "seq INTEGER PRIMARY KEY",
    },
    {"retired": "name TEXT PRIMARY KEY"},
    {"unscanned": "stock INTEGER NOT NULL, reach INTEGER NOT NULL"},
)
"""For each format of the journal, the tables that it adds and their key columns.

The column `reach` holds the x at which a defect or an unscanned stretch ends.
"""
FORMAT = len(_TABLES)
_INDEXES = (
    "CREATE UNIQUE INDEX IF NOT EXISTS inputs_by_id ON inputs (id) WHERE id IS NOT NULL",
    "CREATE INDEX IF NOT EXISTS defects_by_reach ON defects (stock, reach)",
    "CREATE INDEX IF NOT EXISTS unscanned_by_reach ON unscanned (stock, reach)",
)
# A restart must stay quick however long the run, so only an export checks all of a large file.
_WHOLLY_CHECKED_BYTES = 64 * 2**20
_ROWS_CHECKED = 20_000

log = logging.getLogger(__name__)

_encode = json.JSONEncoder(separators=(",", ":")).encode


def _with_checksum(body: Any) -> tuple[str, int]:
    """Return `body` as JSON text, and the CRC-32 of that text."""
    text = _encode(body)
    return text, zlib.crc32(text.encode())


def _uri(path: PurePath) -> str:
    """Return the URI by which SQLite opens `path`.

    SQLite refuses a URI that names a host, so the server of a UNC path goes into the path part.
    """
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _reading_mode(path: Path) -> str:
    """Choose SQLite's options for reading.

    Even a reader creates log files beside a database, unless it is told that the database is
    immutable. That is needed in a read-only folder, and beside the log of another database.
    """
    at_rest = not Path(f"{path}-wal").exists()
    alone = (at_rest and not os.access(path.parent, os.W_OK)) or has_foreign_log(path)
    return "immutable=1" if alone else "mode=ro"


class Journal:
    """An open journal.

    It allows one writer, which creates the file if need be, and many readers.

    A writer only reads until `begin_writing` is called, so a journal that is refused stays as it
    was.
    """

    def __init__(self, path: Path | str, *, write: bool = False) -> None:
        self.path = Path(path)
        self._check_place(write)
        self._target = target = self.path.resolve()
        self.restored = write and is_backup(target)
        """Whether the file is a backup on which no line has run yet."""
        with contextlib.ExitStack() as stack, self._translated_errors():
            if write and has_foreign_log(target):
                with locked(target):
                    aside = set_aside(target, LOGS)
                log.info("%s is a restored backup; the log beside it is now %s-wal", path, aside)
            # Only a connection that may write can roll back a journal killed as it was created.
            may_create = write and (not target.exists() or Path(f"{target}-journal").exists())
            self._connect("mode=rwc" if may_create else _reading_mode(target))
            stack.callback(lambda: self._db.close())
            if not self._recognise() and not write:
                raise InputError(f"{self.path}: the journal is empty")
            if write:
                stack.enter_context(locked(target))
            else:
                self._db.execute("BEGIN")  # one moment of a line that may be running
            self.format = self._recognise()
            """0 for a file that holds nothing yet."""
            if self.format:
                self._check(wholly=not write or target.stat().st_size <= _WHOLLY_CHECKED_BYTES)
            self._identity = target.stat()
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._db.close()  # before the lock goes
        self._resources.close()

    def _connect(self, mode: str) -> None:
        self._db = sqlite3.connect(f"{_uri(self._target)}?{mode}", uri=True, isolation_level=None)
        self._db.text_factory = bytes

    def _check_place(self, write: bool) -> None:
        path = self.path
        if path.is_dir():
            raise InputError(f"{path}: this is a folder; name a file for the journal")
        if not path.exists():
            if not write:
                raise InputError(f"{path}: there is no such journal")
            if not path.absolute().parent.is_dir():
                raise InputError(f"{path}: the journal's folder does not exist")
            return
        ahead = Path(f"{path.resolve()}-wal")
        if not path.stat().st_size and ahead.exists() and ahead.stat().st_size:
            raise self.corrupt("it is empty, but its write-ahead log is not")

    def _value(self, query: str) -> Any:
        return self._db.execute(query).fetchone()[0]

    def _recognise(self) -> int:
        """Return the journal's format, or 0 for an empty file. Any other file is refused."""
        application = self._value("PRAGMA application_id")
        if application == APPLICATION:
            check_format(version := self._value("PRAGMA user_version"), FORMAT, self.path)
            return int(version)
        # SQLite takes a file of one byte for an empty one.
        tables = self._value("SELECT count(*) FROM sqlite_master")
        if application or tables or self.path.stat().st_size == 1:
            raise InputError(f"{self.path}: not a Cutline journal; name another file")
        return 0

    def _check(self, *, wholly: bool) -> None:
        if wholly and self._value("PRAGMA integrity_check(1)") != b"ok":
            raise self.corrupt("it fails SQLite's integrity check")
        for table in itertools.chain(*_TABLES[: self.format]):
            query = f"SELECT body, crc FROM {table} ORDER BY rowid DESC LIMIT ?"
            for body, crc in self._db.execute(query, (-1 if wholly else _ROWS_CHECKED,)):
                self._check_row(table, body, crc)

    def _check_row(self, table: str, body: object, crc: object) -> None:
        if not isinstance(body, bytes) or zlib.crc32(body) != crc:
            raise self.corrupt(f"a row of its {table} fails its checksum")

    def corrupt(self, cause: str) -> InputError:
        return InputError(
            f"{self.path}: the journal is corrupt, or no journal at all ({cause}). "
            "Put a backup in its place with `cutline restore`, or start anew under another name"
        )

    @contextlib.contextmanager
    def _translated_errors(self) -> Iterator[None]:
        """Turn SQLite's errors into errors that tell the user what to do."""
        try:
            yield
        except UnicodeDecodeError:  # SQLite's complaint quotes the damaged bytes
            raise self.corrupt("its schema is damaged") from None
        except sqlite3.DatabaseError as error:
            raise self._explain(error) from None

    def _explain(self, error: sqlite3.DatabaseError) -> Exception:
        match getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF:
            case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
                return InputError(f"{self.path}: {IN_USE}")
            case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
                return OSError(
                    f"{self.path}: the journal's disk is full or failing ({error}). Every cut "
                    "that was sent is stored; make room, and the same command resumes"
                )
            case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY | sqlite3.SQLITE_PERM:
                cause = "check the space and permissions of the journal and its folder"
                return InputError(f"{self.path}: {error}; {cause}")
        return self.corrupt(str(error))

    # Writing

    def begin_writing(self, counted_from: Any = None) -> None:
        """Reopen the file for writing. Call this once every check has passed.

        After this the file no longer looks like a backup. So `counted_from`, the totals from which
        the metrics count after a restore, is stored first.
        """
        self._check_unmoved()
        with self._translated_errors():
            self._db.close()
            self._connect("mode=rwc")
            self._db.execute("PRAGMA synchronous = FULL")
            self._db.execute("PRAGMA fullfsync = ON")
            if counted_from is not None:
                self.set_state("counted from", counted_from)
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA journal_size_limit = 16000000")
            # A killed writer's last commit can be readable before it has reached the disk.
            self._db.execute("PRAGMA wal_checkpoint(PASSIVE)")
        self._resources.enter_context(writer_byte(self._target))

    def _check_unmoved(self) -> None:
        """Raise `OSError` if the file was deleted or replaced, as writes would be lost."""
        with contextlib.suppress(FileNotFoundError):
            if os.path.samestat(self._target.stat(), self._identity):
                return
        raise OSError(
            f"{self.path}: the journal was deleted, moved or replaced while the line ran, so no "
            "more cuts can be stored; put it or a backup in its place, and start again"
        )

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """Store all writes of the block durably, or none of them.

        The first transaction also upgrades a file of an older format.
        """
        self._check_unmoved()
        with self._translated_errors(), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            if self.format < FORMAT:
                self._upgrade()
            yield

    def _upgrade(self) -> None:
        self._db.execute(f"PRAGMA application_id = {APPLICATION}")
        self._db.execute(f"PRAGMA user_version = {FORMAT}")
        for tables in _TABLES[self.format :]:
            for table, keys in tables.items():
                self._db.execute(f"CREATE TABLE {table} ({keys}, body TEXT, crc INTEGER)")
        for index in _INDEXES:
            self._db.execute(index)
        self.format = FORMAT
        """The version of the file's format, or 0 if the file is still empty."""

    def set_state(self, name: str, body: Any) -> None:
        self._db.execute(
            "INSERT INTO state VALUES (?, ?, ?) "
            "ON CONFLICT (name) DO UPDATE SET body = excluded.body, crc = excluded.crc",
            (name, *_with_checksum(body)),
        )

    def add_input(self, identity: str | None, kind: str, body: Any) -> None:
        row = identity, kind, *_with_checksum(body)
        self._db.execute("INSERT INTO inputs VALUES (NULL, ?, ?, ?, ?)", row)

    def set_stock(self, name: str, number: int, body: Any) -> None:
        self._db.execute(
            "INSERT INTO stocks VALUES (?, ?, ?, ?) "
            "ON CONFLICT (name) DO UPDATE SET body = excluded.body, crc = excluded.crc",
            (name, number, *_with_checksum(body)),
        )

    def set_retired(self, name: str, body: Any) -> None:
        self._db.execute(
            "INSERT OR REPLACE INTO retired VALUES (?, ?, ?)", (name, *_with_checksum(body))
        )

    def add_defects(self, stock: int, defects: Iterable[Sequence[int]]) -> None:
        rows = ((stock, defect[0] + defect[2], *_with_checksum(defect)) for defect in defects)
        self._db.executemany("INSERT INTO defects VALUES (?, ?, ?, ?)", rows)

    def add_unscanned(self, stock: int, stretch: Sequence[int]) -> None:
        row = stock, stretch[1], *_with_checksum(stretch)
        self._db.execute("INSERT INTO unscanned VALUES (?, ?, ?, ?)", row)

    def add_decision(self, last_seq: int, body: Any) -> None:
        self._db.execute(
            "INSERT INTO decisions VALUES (?, ?, ?)", (last_seq, *_with_checksum(body))
        )

    # Reading

    def _read(self, table: str, clause: str, *values: object) -> Iterator[Any]:
        if not any(table in added for added in _TABLES[: self.format]):
            return
        with self._translated_errors():
            for body, crc in self._db.execute(f"SELECT body, crc FROM {table} {clause}", values):
                self._check_row(table, body, crc)
                yield json.loads(body)

    def state(self, name: str) -> Any:
        return next(self._read("state", "WHERE name = ?", name), None)

    def retired(self, name: str) -> Any:
        """Return the unbroken and broken amounts of a retired product, or else None."""
        return next(self._read("retired", "WHERE name = ?", name), None)

    def has_input(self, identity: str) -> bool:
        return bool(list(self._read("inputs", "WHERE id = ?", identity)))

    def product_inputs(self) -> Iterator[Any]:
        """Yield the changes to products, stackers and the job, and all breakage, in order."""
        kinds = "'product', 'broken', 'stacker', 'job'"
        return self._read("inputs", f"WHERE type IN ({kinds}) ORDER BY number")

    def seq_at(self, moment: float) -> int:
        """Return the seq that the line had reached at `moment`, in seconds since 1970."""
        later = (each for each in self._read("inputs", "ORDER BY number") if each["time"] >= moment)
        return next((int(each["after_seq"]) for each in later), self.last_seq())

    def stock(self, name: str) -> Any:
        return next(self._read("stocks", "WHERE name = ?", name), None)

    def stocks(self) -> Iterator[Any]:
        return self._read("stocks", "ORDER BY number")

    def defects(self, stock: int, least: int = 0, most: int = 2**62) -> list[list[int]]:
        """A stock's defects whose far edge lies from `least` to `most`."""
        clause = "WHERE stock = ? AND reach BETWEEN ? AND ?"
        return list(self._read("defects", clause, stock, least, most))

    def unscanned(self, stock: int, beyond: int = 0) -> list[list[int]]:
        """A stock's unscanned stretches that end after `beyond`. They may touch or overlap."""
        return list(self._read("unscanned", "WHERE stock = ? AND reach > ?", stock, beyond))

    def decisions(self, after: int = 0) -> Iterator[Any]:
        """Yield, in order, the decisions that hold a cut whose seq is above `after`."""
        return self._read("decisions", "WHERE seq > ? ORDER BY seq", after)

    def last_seq(self) -> int:
        with self._translated_errors():
            return (self.format and self._value("SELECT max(seq) FROM decisions")) or 0

    def copy_to(self, path: Path) -> None:
        """Write one moment of the journal to an empty file, however busy its line is."""
        self._db.rollback()
        self._db.execute("VACUUM INTO ?", (str(path),))
