"""Connections, the write lock and the clock, on SQLite and PostgreSQL."""

import datetime as dt
import os
import sqlite3
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

from sqlalchemy import URL, Connection, Engine, NullPool, QueuePool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from indexledger.adapters.extras import require_extra
from indexledger.adapters.store.schema import create_schema, is_ledger
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError, StorageError

LOCK_TIMEOUT_SECONDS = 120
_ADVISORY_LOCK = int.from_bytes(b"ixledger", "big")


class Database(ABC):
    """Reads need no transaction: nothing is updated, and each read is bounded by a position."""

    name: str
    """For messages: it never holds a password."""
    location: str
    """For another process: it may hold a password."""
    engine: Engine
    _BEGIN_READING: ClassVar[str]

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._reported(), self.engine.connect() as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction, holding the ledger's one write lock. A failed commit raises."""
        with self._reported(), self.engine.connect() as connection:
            try:
                self._begin_locked(connection)
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                # Closing the connection rolls back, and works even when the connection is already lost.
                connection.invalidate()
                raise

    @contextmanager
    def frozen(self) -> Iterator[Connection]:
        """Every table as it stood at one moment, while others go on writing."""
        with self.reading() as connection:
            try:
                connection.exec_driver_sql(self._BEGIN_READING)
                yield connection
            finally:
                connection.invalidate()

    @contextmanager
    def founding(self) -> Iterator[Connection]:
        """The one transaction that makes a new ledger and fills it."""
        self._prepare()
        with self.writing() as connection:
            if is_ledger(connection, self.name):
                raise RefusedError(f"{self.name} is a ledger already. Name a new one.")
            create_schema(connection)
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    @abstractmethod
    def wait_for_writers(self) -> None:
        """Return once every command that has been given its time is committed, or has failed."""

    @abstractmethod
    def now(self, connection: Connection) -> dt.datetime: ...

    @abstractmethod
    def _begin_locked(self, connection: Connection) -> None: ...

    @abstractmethod
    def _cause(self, error: BaseException) -> str: ...

    def empty_log(self) -> None:  # noqa: B027
        """Leave nothing in the database's own log, such as an erased document, where that is in our hands."""

    def _prepare(self) -> None:  # noqa: B027
        """Anything a new ledger needs outside a transaction."""

    def require_ledger(self, *, create: bool) -> None:
        with self.reading() as connection:
            if is_ledger(connection, self.name):
                return
        if not create:
            raise NotFoundError(f"{self.name} is not a ledger: it is empty. `indexledger create` makes one.")
        self._prepare()
        with self.writing() as connection:
            if not is_ledger(connection, self.name):
                create_schema(connection)

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except (SQLAlchemyError, sqlite3.Error) as error:
            cause = error.orig if isinstance(error, DBAPIError) and error.orig is not None else error
            raise StorageError(f"{self.name} {self._cause(cause)}") from None


class Sqlite(Database):
    _BEGIN_READING = "BEGIN"
    _CAUSES = (
        ("SQLITE_NOTADB", "is not a ledger."),
        ("SQLITE_CORRUPT", "is damaged. Restore it from a backup or an export."),
        ("SQLITE_FULL", "could not be written: the disk is full. Nothing was recorded."),
        ("SQLITE_READONLY", "is read-only. Nothing was recorded."),
        ("SQLITE_CANTOPEN", "cannot be opened. Check the path and its permissions."),
        ("SQLITE_BUSY", f"was held by another writer for over {LOCK_TIMEOUT_SECONDS} seconds. Try again."),
        ("SQLITE_IOERR", "could not be read or written. The disk may be full or failing."),
    )

    def __init__(self, path: Path, *, create: bool) -> None:
        self.name = str(path)
        self.path = path.absolute()
        self.location = str(self.path)
        if not self.path.exists() and not create:
            raise NotFoundError(
                f"There is no ledger at {path}. `indexledger create` makes one; --ledger names another."
            )
        folder_is_writable = os.access(self.path.parent, os.W_OK) or self._has_log()
        self.read_only = self.path.exists() and not (os.access(self.path, os.W_OK) and folder_is_writable)
        pool: dict[str, Any] = (
            {"poolclass": NullPool} if self.read_only else {"poolclass": QueuePool, "max_overflow": -1}
        )
        self.engine = create_engine("sqlite://", creator=self._connect, isolation_level="AUTOCOMMIT", **pool)

    def wait_for_writers(self) -> None:
        if not self.read_only:
            with self.writing():
                pass

    def now(self, connection: Connection) -> dt.datetime:
        return dt.datetime.now(dt.UTC)

    def empty_log(self) -> None:
        with self.reading() as connection:
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")

    def _has_log(self) -> bool:
        return Path(f"{self.path.resolve()}-wal").exists()

    def _connect(self) -> sqlite3.Connection:
        # With no log, nobody is writing. Opening as immutable then needs no files beside the ledger.
        mode = "?mode=rwc" if not self.read_only else "?mode=ro" if self._has_log() else "?immutable=1"
        connection = sqlite3.connect(
            self.path.as_uri() + mode, uri=True, timeout=LOCK_TIMEOUT_SECONDS, check_same_thread=False
        )
        connection.execute("PRAGMA synchronous = FULL")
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
                    return
                except DBAPIError as error:
                    if not _code(error.orig).startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                        raise
                    time.sleep(0.01)

    def _begin_locked(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def _cause(self, error: BaseException) -> str:
        return next((cause for code, cause in self._CAUSES if _code(error).startswith(code)), f"failed: {error}.")


class PostgreSql(Database):
    _BEGIN_READING = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"

    def __init__(self, url: URL) -> None:
        require_extra("postgres", "psycopg", "A PostgreSQL ledger")
        self.location = url.render_as_string(hide_password=False)
        self.name = url.difference_update_query(["password", "sslpassword"]).render_as_string(hide_password=True)
        self.engine = create_engine(
            url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT", pool_pre_ping=True, max_overflow=-1
        )
        event.listen(self.engine, "connect", self._configure)

    def wait_for_writers(self) -> None:
        with self.reading() as connection:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock_shared({_ADVISORY_LOCK})")

    def now(self, connection: Connection) -> dt.datetime:
        """The server's clock, so that writers and readers on different machines agree."""
        moment: dt.datetime = connection.exec_driver_sql("SELECT clock_timestamp()").scalar_one()
        return moment.astimezone(dt.UTC)

    @staticmethod
    def _configure(connection: Any, _: object) -> None:
        connection.execute(f"SET lock_timeout = '{LOCK_TIMEOUT_SECONDS}s'")
        # An acknowledged command must survive a crash. Every other value of this setting waits for the disk.
        connection.execute(
            "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"
        )
        connection.commit()

    def _begin_locked(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")

    def _cause(self, error: BaseException) -> str:
        # A connection that is lost during COMMIT leaves it unknown whether the command was recorded.
        is_lost = str(getattr(error, "sqlstate", None) or "08").startswith(("08", "57"))
        advice = " Once the server can be reached, it is safe to run the command again." * is_lost
        return f"failed: {' '.join(str(error).split()).rstrip('.?')}.{advice}"


def open_database(location: str | os.PathLike[str], *, create: bool) -> Database:
    """`location` is a file's path, or a SQLite or PostgreSQL URL."""
    database = database_at(os.fspath(location), create)
    try:
        database.require_ledger(create=create)
    except BaseException:
        database.close()
        raise
    return database


def database_at(location: str, create: bool) -> Database:
    if "://" not in location:
        return Sqlite(Path(location).expanduser(), create=create)
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise InvalidInputError("The ledger's URL cannot be read. Write postgresql://USER@HOST/DATABASE.") from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        return PostgreSql(url)
    if url.get_backend_name() == "sqlite" and url.database and url.database != ":memory:":
        return Sqlite(Path(url.database), create=create)
    raise InvalidInputError("A ledger is a SQLite file or a PostgreSQL database, and this URL names neither.")


def _code(error: BaseException | None) -> str:
    return getattr(error, "sqlite_errorname", "")
