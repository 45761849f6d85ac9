"""Reading a SQLite file that we may not write, while others may.

Such a reader cannot make SQLite's log and lock files. While a writer has them open, it can use them. When they are
absent, it has to read with no lock at all, and a writer that comes meanwhile can change pages under it. So each
statement is run to its end, and run again if the file changed: a torn read must never look like tampering.
"""

import sqlite3
import time
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from indexledger.adapters.store.databases.database import LOCK_TIMEOUT_SECONDS

# A file's time moves in steps, so a change within one step of the last would not show.
_CLOCK_STEP_SECONDS = 0.02
_PATIENCE_WITH_THE_LOG_SECONDS = 5
_LOG_CAME_OR_WENT = (
    "SQLITE_CANTOPEN", "SQLITE_READONLY_", "SQLITE_PROTOCOL", "SQLITE_IOERR", "SQLITE_BUSY_RECOVERY",
)  # fmt: skip

_Version = tuple[int, int, int]


def has_log(path: Path) -> bool:
    return Path(f"{path.resolve()}-wal").exists()


def error_code(error: BaseException | None) -> str:
    return getattr(error, "sqlite_errorname", "")


class ReadOnlyConnection:
    """As much of a DB-API connection as SQLAlchemy uses."""

    isolation_level = None

    def __init__(self, path: Path) -> None:
        self._path = path
        self._open: sqlite3.Connection | None = None
        self._unlocked_at: _Version | None = None
        """The file as it was when it was opened with no lock."""

    def cursor(self) -> "_Cursor":
        return _Cursor(self)

    def close(self) -> None:
        if self._open is not None:
            self._open.close()
        self._open = self._unlocked_at = None

    commit = rollback = close

    def create_function(self, *_: object, **__: object) -> None:
        """SQLAlchemy offers functions that no query of ours calls."""

    def run(self, statement: str, parameters: Sequence[Any]) -> tuple[Any, list[Any]]:
        """The description of the result's columns, and all of its rows."""
        started = time.monotonic()
        in_transaction = self._open is not None and self._open.in_transaction
        # With no lock, what a writer has put in a new log would not be seen.
        if self._unlocked_at is not None and not in_transaction and has_log(self._path):
            self.close()
        while True:
            try:
                cursor = (self._open or self._connect()).execute(statement, parameters)
                result = cursor.description, cursor.fetchall()
                if not self._has_changed():
                    return result
            except sqlite3.DatabaseError as error:
                is_passing = error_code(error).startswith(_LOG_CAME_OR_WENT) and self._unlocked_at is None
                is_patient = time.monotonic() - started < _PATIENCE_WITH_THE_LOG_SECONDS
                if not ((is_passing and is_patient) or self._has_changed()):
                    raise
            self.close()
            if in_transaction or time.monotonic() - started > LOCK_TIMEOUT_SECONDS:
                raise sqlite3.OperationalError("another process wrote to it while it was read. Try again")
            time.sleep(0.002)

    def _connect(self) -> sqlite3.Connection:
        version = self._version()
        if not has_log(self._path) and 0 <= (age := time.time() - version[0] / 1e9) < _CLOCK_STEP_SECONDS:
            time.sleep(_CLOCK_STEP_SECONDS - age)
        self._unlocked_at = None if has_log(self._path) else version
        mode = "mode=ro" if self._unlocked_at is None else "immutable=1"
        self._open = sqlite3.connect(
            f"{self._path.as_uri()}?{mode}",
            uri=True,
            timeout=LOCK_TIMEOUT_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )
        return self._open

    def _has_changed(self) -> bool:
        return self._unlocked_at is not None and self._unlocked_at != self._version()

    def _version(self) -> _Version:
        try:
            about = self._path.stat()
        except OSError as error:
            raise sqlite3.OperationalError(error.strerror) from None
        return about.st_mtime_ns, about.st_size, about.st_ino


class _Cursor:
    description: Any = None
    rowcount = -1

    def __init__(self, connection: ReadOnlyConnection) -> None:
        self._connection = connection
        self._rows = iter(list[Any]())

    def execute(self, statement: str, parameters: Sequence[Any] = ()) -> None:
        self.description, rows = self._connection.run(statement, parameters)
        self._rows = iter(rows)

    def executemany(self, statement: str, parameters: Sequence[Sequence[Any]]) -> None:
        for one in parameters:
            self.execute(statement, one)

    def fetchone(self) -> Any:
        return next(self._rows, None)

    def fetchmany(self, size: int = 1) -> list[Any]:
        return list(islice(self._rows, size))

    def fetchall(self) -> list[Any]:
        return list(self._rows)

    def close(self) -> None:
        self._rows = iter(())
