"""The journal: an SQLite file in which each step of the line is one durable transaction.

Every row holds a JSON `body` and its CRC-32, which is checked whenever the row is read.
"""

import contextlib
import json
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self

from cutline.errors import InputError
from cutline.files.jobfile import check_format

FORMAT = 1
_APPLICATION = int.from_bytes(b"CutL")
_TABLES = {
    "state": "name TEXT PRIMARY KEY",
    "inputs": "number INTEGER PRIMARY KEY, id TEXT, type TEXT NOT NULL",
    "stocks": "name TEXT PRIMARY KEY, number INTEGER NOT NULL",
    "defects": "stock INTEGER NOT NULL, reach INTEGER NOT NULL",
    "decisions": "seq INTEGER PRIMARY KEY",
}
_INDEXES = (
    "CREATE UNIQUE INDEX inputs_by_id ON inputs (id) WHERE id IS NOT NULL",
    "CREATE INDEX defects_by_reach ON defects (stock, reach)",
)
# A restart must stay quick however long the run, so only an export checks all of a large file.
_WHOLLY_CHECKED_BYTES = 64 * 2**20
_ROWS_CHECKED = 20_000
_LOCK_PATIENCE = 1.0

_encode = json.JSONEncoder(separators=(",", ":")).encode


def _sealed(body: Any) -> tuple[str, int]:
    text = _encode(body)
    return text, zlib.crc32(text.encode())


def _reading_mode(path: Path) -> str:
    """Even a reader creates files beside a journal at rest, unless told that it will not change."""
    at_rest = not Path(f"{path}-wal").exists()
    return "immutable=1" if at_rest and not os.access(path.parent, os.W_OK) else "mode=ro"


class Journal:
    """One writer, which creates the file if need be, or any number of readers."""

    def __init__(self, path: Path | str, *, write: bool = False) -> None:
        self.path = Path(path)
        self._check_place(write)
        target = self.path.resolve()
        with contextlib.ExitStack() as stack, self._explained():
            uri = f"{target.as_uri()}?{'mode=rwc' if write else _reading_mode(target)}"
            self._db = sqlite3.connect(uri, uri=True, isolation_level=None)
            stack.callback(self._db.close)
            self._db.text_factory = bytes
            if not self._recognise() and not write:
                raise InputError(f"{self.path}: the journal is empty")
            if write:
                stack.enter_context(self._lock(target))
                self._prepare()
            else:
                self._db.execute("BEGIN")  # one moment of a line that may be running
                self._check(wholly=True)
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._db.close()  # before the lock goes
        self._resources.close()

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
        log = Path(f"{path.resolve()}-wal")
        if not path.stat().st_size and log.exists() and log.stat().st_size:
            raise self.corrupt("it is empty, but its write-ahead log is not")

    def _value(self, query: str) -> Any:
        return self._db.execute(query).fetchone()[0]

    def _recognise(self) -> bool:
        """True for a journal and False for an empty file; anything else is refused."""
        application = self._value("PRAGMA application_id")
        if application == _APPLICATION:
            check_format(self._value("PRAGMA user_version"), FORMAT, self.path)
            return True
        # SQLite takes a file of one byte for an empty one.
        tables = self._value("SELECT count(*) FROM sqlite_master")
        if application or tables or self.path.stat().st_size == 1:
            raise InputError(f"{self.path}: not a Cutline journal; name another file")
        return False

    @contextlib.contextmanager
    def _lock(self, target: Path) -> Iterator[None]:
        """SQLite's lock on an empty file of its own, since readers must share the journal."""
        lock = sqlite3.connect(f"{target}-lock", timeout=_LOCK_PATIENCE, isolation_level=None)
        with contextlib.closing(lock):
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
            yield

    def _prepare(self) -> None:
        if known := self._recognise():
            self._check(wholly=self.path.stat().st_size <= _WHOLLY_CHECKED_BYTES)
        self._db.execute("PRAGMA synchronous = FULL")
        self._db.execute("PRAGMA fullfsync = ON")
        self._db.execute("PRAGMA journal_mode = WAL")
        self._db.execute("PRAGMA journal_size_limit = 16000000")
        if known:
            # A killed writer's last commit can be readable before it has reached the disk.
            self._db.execute("PRAGMA wal_checkpoint(PASSIVE)")
            return
        with self.transaction():
            self._db.execute(f"PRAGMA application_id = {_APPLICATION}")
            self._db.execute(f"PRAGMA user_version = {FORMAT}")
            for table, keys in _TABLES.items():
                self._db.execute(f"CREATE TABLE {table} ({keys}, body TEXT, crc INTEGER)")
            for index in _INDEXES:
                self._db.execute(index)

    def _check(self, *, wholly: bool) -> None:
        if wholly and self._value("PRAGMA integrity_check(1)") != b"ok":
            raise self.corrupt("it fails SQLite's integrity check")
        for table in _TABLES:
            query = f"SELECT body, crc FROM {table} ORDER BY rowid DESC LIMIT ?"
            for body, crc in self._db.execute(query, (-1 if wholly else _ROWS_CHECKED,)):
                self._check_row(table, body, crc)

    def _check_row(self, table: str, body: object, crc: object) -> None:
        if not isinstance(body, bytes) or zlib.crc32(body) != crc:
            raise self.corrupt(f"a row of its {table} fails its checksum")

    def corrupt(self, cause: str) -> InputError:
        return InputError(
            f"{self.path}: the journal is corrupt, or no journal at all ({cause}). "
            "Restore it from a backup, or start a new one under another name"
        )

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except UnicodeDecodeError:  # SQLite's complaint quotes the damaged bytes
            raise self.corrupt("its schema is damaged") from None
        except sqlite3.DatabaseError as error:
            raise self._explain(error) from None

    def _explain(self, error: sqlite3.DatabaseError) -> Exception:
        match getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF:
            case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
                cause = "the journal is in use by another process; stop that one first"
                return InputError(f"{self.path}: {cause}")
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

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """When the block ends, all of its writes are on the disk, or none is."""
        with self._explained(), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield

    def set_state(self, name: str, body: Any) -> None:
        self._db.execute(
            "INSERT INTO state VALUES (?, ?, ?) "
            "ON CONFLICT (name) DO UPDATE SET body = excluded.body, crc = excluded.crc",
            (name, *_sealed(body)),
        )

    def add_input(self, identity: str | None, kind: str, body: Any) -> None:
        row = identity, kind, *_sealed(body)
        self._db.execute("INSERT INTO inputs VALUES (NULL, ?, ?, ?, ?)", row)

    def set_stock(self, name: str, number: int, body: Any) -> None:
        self._db.execute(
            "INSERT INTO stocks VALUES (?, ?, ?, ?) "
            "ON CONFLICT (name) DO UPDATE SET body = excluded.body, crc = excluded.crc",
            (name, number, *_sealed(body)),
        )

    def add_defects(self, stock: int, defects: Iterable[Sequence[int]]) -> None:
        rows = ((stock, defect[0] + defect[2], *_sealed(defect)) for defect in defects)
        self._db.executemany("INSERT INTO defects VALUES (?, ?, ?, ?)", rows)

    def add_decision(self, last_seq: int, body: Any) -> None:
        self._db.execute("INSERT INTO decisions VALUES (?, ?, ?)", (last_seq, *_sealed(body)))

    # Reading

    def _read(self, table: str, clause: str, *values: object) -> Iterator[Any]:
        with self._explained():
            for body, crc in self._db.execute(f"SELECT body, crc FROM {table} {clause}", values):
                self._check_row(table, body, crc)
                yield json.loads(body)

    def state(self, name: str) -> Any:
        return next(self._read("state", "WHERE name = ?", name), None)

    def has_input(self, identity: str) -> bool:
        return bool(list(self._read("inputs", "WHERE id = ?", identity)))

    def product_inputs(self) -> Iterator[Any]:
        """Changes to products and reports of breakage, in order."""
        return self._read("inputs", "WHERE type IN ('product', 'broken') ORDER BY number")

    def stock(self, name: str) -> Any:
        return next(self._read("stocks", "WHERE name = ?", name), None)

    def stocks(self) -> Iterator[Any]:
        return self._read("stocks", "ORDER BY number")

    def defects(self, stock: int, least: int = 0, most: int = 2**62) -> list[list[int]]:
        """A stock's defects whose far edge lies from `least` to `most`."""
        clause = "WHERE stock = ? AND reach BETWEEN ? AND ?"
        return list(self._read("defects", clause, stock, least, most))

    def decisions(self, after: int = 0) -> Iterator[Any]:
        """Those with a cut whose seq is above `after`, in order."""
        return self._read("decisions", "WHERE seq > ? ORDER BY seq", after)

    def last_seq(self) -> int:
        with self._explained():
            return self._value("SELECT max(seq) FROM decisions") or 0
