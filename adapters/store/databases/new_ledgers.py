"""Making a ledger that appears whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import Connection, Table, select, tuple_

from indexledger.adapters.files import PathLike, new_file
from indexledger.adapters.store import schema
from indexledger.adapters.store.databases.database import database_at
from indexledger.adapters.store.databases.sqlite import InMemory, Sqlite
from indexledger.domain.errors import RefusedError

_ROWS_AT_ONCE = {schema.documents.name: 4}


@contextmanager
def new_ledger(location: PathLike) -> Iterator[tuple[Connection, str]]:
    """Gives the transaction that makes it, and its name."""
    with closing(database_at(os.fspath(location), create=True)) as target:
        if isinstance(target, InMemory):
            raise RefusedError("A new ledger in memory would be gone at once. Name a file or a database.")
        if not isinstance(target, Sqlite):
            with target.founding() as connection:
                yield connection, target.name
            return
        # SQLite would apply a log that an earlier ledger of that name left behind.
        for ending in ("", "-wal"):
            if Path(f"{target.path}{ending}").exists():
                raise RefusedError(f"{target.name}{ending} exists. Name a new ledger.")
        with new_file(target.path) as draft, closing(Sqlite(draft, create=True)) as database:
            with database.founding() as connection:
                yield connection, target.name
            database.empty_log()


def copy_tables(source: Connection, target: Connection) -> None:
    """Row for row, so that a copy proves exactly what its source proves."""
    schema.set_format(target, schema.format_of(source, "The ledger"))
    for table in (schema.events, schema.commits, schema.documents, schema.saved_states, schema.users):
        for rows in _pages(source, table):
            # The target numbers events itself, in the same order, which keeps a PostgreSQL sequence in step.
            target.execute(table.insert(), [{name: row[name] for name in row if name != "id"} for row in rows])


def _pages(connection: Connection, table: Table) -> Iterator[list[dict[str, object]]]:
    key = list(table.primary_key)
    query = page = select(table).order_by(*key).limit(_ROWS_AT_ONCE.get(table.name, 1_000))
    while rows := [dict(row) for row in connection.execute(page).mappings()]:
        yield rows
        page = query.where(tuple_(*key) > tuple_(*(rows[-1][column.name] for column in key)))
