"""What every database gives a ledger: connections, the write lock and the clock."""

import datetime as dt
import os
import re
import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import ClassVar

from sqlalchemy import Connection, Engine, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from indexledger.adapters.store.schema import create_schema, is_ledger
from indexledger.domain.errors import InvalidInputError, NotFoundError, RefusedError, StorageError

LOCK_TIMEOUT_SECONDS = 120
IN_MEMORY = ":memory:"
# Anything that holds a password must not be taken for a file's name, which messages show.
_POSTGRESQL = re.compile(
    r"^\s*(postgres(ql)?(\+\w+)?:|(host|hostaddr|port|dbname|user|service|sslmode)\s*=)|\b(password|pwd|dbname)\s*=",
    re.IGNORECASE,
)


class Database(ABC):
    """Reads need no transaction: nothing is updated, and each read is bounded by a position."""

    name: str
    """For messages: it never holds a password."""
    location: str
    """For another process: it may hold a password."""
    engine: Engine
    reaches_other_processes: ClassVar[bool] = True
    _BEGIN_READING: ClassVar[str]

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._reported(), self._connected() as connection:
            yield connection

    def writing(self) -> AbstractContextManager[Connection]:
        """One transaction, holding the ledger's one write lock. A failed commit raises."""
        return self._transaction(self._begin_locked)

    @contextmanager
    def frozen(self) -> Iterator[Connection]:
        """Every table as it stood at one moment, while others go on writing."""
        with self.reading() as connection:
            try:
                connection.exec_driver_sql(self._BEGIN_READING)
                yield connection
            finally:
                self._abandon(connection)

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

    def _connected(self) -> AbstractContextManager[Connection]:
        return self.engine.connect()

    def _abandon(self, connection: Connection) -> None:
        """Closing the connection rolls back, and works even when the connection is already lost."""
        connection.invalidate()

    @contextmanager
    def _transaction(self, begin: Callable[[Connection], None]) -> Iterator[Connection]:
        with self.reading() as connection:
            try:
                begin(connection)
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                self._abandon(connection)
                raise

    @contextmanager
    def _reported(self) -> Iterator[None]:
        try:
            yield
        except (SQLAlchemyError, sqlite3.Error) as error:
            cause = error.orig if isinstance(error, DBAPIError) and error.orig is not None else error
            raise StorageError(f"{self.name} {self._cause(cause)}") from None


def open_database(location: str | os.PathLike[str], *, create: bool) -> Database:
    """`location` is a file's path, a SQLite URL, a PostgreSQL URL or keyword string, or `:memory:`."""
    database = database_at(os.fspath(location), create)
    try:
        database.require_ledger(create=create)
    except BaseException:
        database.close()
        raise
    return database


def database_at(location: str, create: bool) -> Database:
    from indexledger.adapters.store.databases.postgresql import PostgreSql
    from indexledger.adapters.store.databases.sqlite import InMemory, Sqlite

    if location in (IN_MEMORY, f"sqlite:///{IN_MEMORY}"):
        return InMemory()
    if _POSTGRESQL.search(location):
        return PostgreSql(location)
    if "://" not in location:
        return Sqlite(Path(location).expanduser(), create=create)
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise InvalidInputError("The ledger's URL cannot be read. Write postgresql://USER@HOST/DATABASE.") from None
    if url.get_backend_name() == "sqlite" and url.database:
        return Sqlite(Path(url.database), create=create)
    raise InvalidInputError("A ledger is a SQLite file or a PostgreSQL database, and this URL names neither.")
