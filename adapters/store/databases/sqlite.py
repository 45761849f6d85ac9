"""A ledger in a SQLite file, or in this process's memory."""

import datetime as dt
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import RLock
from typing import Any

from sqlalchemy import Connection, NullPool, QueuePool, StaticPool, create_engine
from sqlalchemy.exc import DBAPIError

from indexledger.adapters.files import is_network_path, sync_folder
from indexledger.adapters.store.databases.database import IN_MEMORY, LOCK_TIMEOUT_SECONDS, Database
from indexledger.adapters.store.databases.read_only import ReadOnlyConnection, error_code, has_log
from indexledger.domain.errors import InvalidInputError, NotFoundError, StorageError

_HELD = f"was held by another writer for over {LOCK_TIMEOUT_SECONDS} seconds. Try again."
_CAUSES = (
    ("SQLITE_NOTADB", "is not a ledger."),
    ("SQLITE_CORRUPT", "is damaged. Restore it from a backup or an export."),
    ("SQLITE_FULL", "could not be written: the disk is full. Nothing was recorded."),
    ("SQLITE_READONLY", "is read-only. Nothing was recorded."),
    ("SQLITE_CANTOPEN", "cannot be opened. Check the path and its permissions."),
    ("SQLITE_BUSY", _HELD),
    ("SQLITE_IOERR", "could not be read or written. The disk may be full or failing."),
)


class _AnySqlite(Database):
    _BEGIN_READING = "BEGIN"

    def wait_for_writers(self) -> None:
        with self.writing():
            pass

    def now(self, connection: Connection) -> dt.datetime:
        return dt.datetime.now(dt.UTC)

    def _begin_locked(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def _cause(self, error: BaseException) -> str:
        return next((cause for code, cause in _CAUSES if error_code(error).startswith(code)), f"failed: {error}.")


class Sqlite(_AnySqlite):
    def __init__(self, path: Path, *, create: bool) -> None:
        self.name = str(path)
        self.path = path.absolute()
        self.location = str(self.path)
        if is_network_path(self.path) or is_network_path(self.path.resolve()):
            raise InvalidInputError(
                f"{path} is on a network drive, where SQLite cannot lock a ledger safely. Use a local disk, or "
                "PostgreSQL."
            )
        if not self.path.exists() and not create:
            raise NotFoundError(
                f"There is no ledger at {path}. `indexledger create` makes one; --ledger names another."
            )
        folder_is_writable = os.access(self.path.parent, os.W_OK) or has_log(self.path)
        self.read_only = self.path.exists() and not (os.access(self.path, os.W_OK) and folder_is_writable)
        pool: dict[str, Any] = (
            {"poolclass": NullPool} if self.read_only else {"poolclass": QueuePool, "max_overflow": -1}
        )
        connect = (lambda: ReadOnlyConnection(self.path)) if self.read_only else self._connect
        self.engine = create_engine("sqlite://", creator=connect, isolation_level="AUTOCOMMIT", **pool)

    def wait_for_writers(self) -> None:
        if not self.read_only:
            super().wait_for_writers()

    def empty_log(self) -> None:
        with self.reading() as connection:
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{self.path.as_uri()}?mode=rwc", uri=True, timeout=LOCK_TIMEOUT_SECONDS, check_same_thread=False
        )
        connection.execute("PRAGMA synchronous = FULL")
        # On macOS a plain sync leaves the data in the drive's cache. Elsewhere this does nothing.
        connection.execute("PRAGMA fullfsync = ON")
        # An erased document must not linger in free pages.
        connection.execute("PRAGMA secure_delete = ON")
        return connection

    def _prepare(self) -> None:
        # Changing the journal mode ignores the busy timeout, so simultaneous creators have to retry.
        deadline = time.monotonic() + LOCK_TIMEOUT_SECONDS
        with self.reading() as connection:
            while True:
                try:
                    connection.exec_driver_sql("PRAGMA page_size = 16384")
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                    break
                except DBAPIError as error:
                    if not error_code(error.orig).startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                        raise
                    time.sleep(0.01)
        try:
            sync_folder(self.path.resolve().parent)
        except OSError as error:
            raise StorageError(f"{self.name} cannot be written: {error.strerror}.") from None


class InMemory(_AnySqlite):
    """It lives as long as its one connection, on which threads take turns."""

    reaches_other_processes = False

    def __init__(self) -> None:
        self.name = self.location = IN_MEMORY
        self.engine = create_engine(
            "sqlite://", poolclass=StaticPool, isolation_level="AUTOCOMMIT", connect_args={"check_same_thread": False}
        )
        self._turn = RLock()
        self._connection = self.engine.connect()

    def require_ledger(self, *, create: bool) -> None:
        super().require_ledger(create=True)

    def close(self) -> None:
        with self._turn:
            self._connection.close()
            super().close()

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        if not self._turn.acquire(timeout=LOCK_TIMEOUT_SECONDS):
            raise StorageError(f"{self.name} {_HELD}")
        try:
            if self._connection.closed:
                raise StorageError("This ledger was in memory, and it is gone now that it is closed.")
            yield self._connection
        finally:
            self._turn.release()

    def _abandon(self, connection: Connection) -> None:
        connection.connection.rollback()
