"""The tables, and the triggers that keep the record append-only."""

from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.models import StoredEventRecord  # type: ignore[attr-defined]
from sqlalchemy import BigInteger, Column, Connection, Index, LargeBinary, MetaData, Table, Text, inspect, select

from indexledger.domain.errors import StorageError, UnsupportedError
from indexledger.domain.index.formats import LEDGER_FORMAT

# Byte order on every database, whatever its locale.
_Name = Text().with_variant(Text(collation="C"), "postgresql")


class ChainedEventRecord(StoredEventRecord):  # type: ignore[misc]
    """The library's event record, keyed by the index's own id, with its hash and a lookup date."""

    __abstract__ = True
    originator_id = Column(_Name, nullable=False)
    hash = Column(Text, nullable=False)
    needed_until = Column(_Name)


class Datastore(SQLAlchemyDatastore):
    base_stored_event_record_cls = ChainedEventRecord


EVENTS_TABLE = "ledger_events"
events: Table = Datastore.define_record_class("LedgerEvent", EVENTS_TABLE, None, ChainedEventRecord).__table__
Index("ledger_events_by_version", events.c.originator_id, events.c.originator_version, unique=True)
Index("ledger_events_by_topic", events.c.topic, events.c.originator_id, events.c.originator_version)
Index("ledger_events_by_date", events.c.originator_id, events.c.needed_until)

_metadata = MetaData()

commits = Table(
    "ledger_commits",
    _metadata,
    Column("stream", _Name, primary_key=True),
    Column("position", BigInteger, primary_key=True),
    Column("recorded_at", _Name, nullable=False),
    Column("version", BigInteger, nullable=False),
    Column("hash", Text, nullable=False),
    Index("ledger_commits_by_position", "position"),
    Index("ledger_commits_by_time", "recorded_at"),
)
"""The head of each stream after each command that touched it."""

documents = Table(
    "ledger_documents",
    _metadata,
    Column("sha256", _Name, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

saved_states = Table(
    "ledger_saved_states",
    _metadata,
    Column("stream", _Name, primary_key=True),
    Column("content", LargeBinary, nullable=False),
)

users = Table(
    "ledger_users",
    _metadata,
    Column("token_sha256", _Name, primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("added_at", Text, nullable=False),
    Column("added_by", Text, nullable=False),
    Column("revoked_at", Text),
    Column("revoked_by", Text),
)

meta = Table("ledger_meta", _metadata, Column("key", _Name, primary_key=True), Column("value", Text, nullable=False))
_FORMAT = select(meta.c.value).where(meta.c.key == "format")

_REFUSAL = "the ledger is append-only"
_SAME_ROW = {
    events.name: "id = NEW.id OR (originator_id = NEW.originator_id AND originator_version = NEW.originator_version)",
    commits.name: "stream = NEW.stream AND position = NEW.position",
}


def is_ledger(connection: Connection, name: str) -> bool:
    """False for a database in which a ledger could be made. Anything else that is not a usable ledger is refused."""
    tables = inspect(connection).get_table_names()
    if meta.name not in tables:
        if tables and connection.dialect.name == "sqlite":
            raise StorageError(f"{name} is a database, but not a ledger.")
        return False
    format_of(connection, name)
    return True


def format_of(connection: Connection, name: str) -> int:
    """A format that this release cannot read is refused."""
    stated = connection.scalar(_FORMAT)
    if not str(stated).isdecimal():
        raise StorageError(f"{name} does not state its format version, so it is damaged or not a ledger.")
    if int(str(stated)) > LEDGER_FORMAT:
        raise UnsupportedError(
            f"{name} has format {stated}, and this release reads up to {LEDGER_FORMAT}. Upgrade indexledger."
        )
    return int(str(stated))


def set_format(connection: Connection, number: int) -> None:
    connection.execute(meta.update().where(meta.c.key == "format").values(value=str(number)))


def create_schema(connection: Connection) -> None:
    events.create(connection)
    _metadata.create_all(connection)
    for statement in _sqlite_triggers() if connection.dialect.name == "sqlite" else _postgresql_triggers():
        connection.exec_driver_sql(statement)
    connection.execute(meta.insert().values(key="format", value=str(LEDGER_FORMAT)))


def _sqlite_triggers() -> list[str]:
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
    statements = []
    for table, same_row in _SAME_ROW.items():
        statements += [f"CREATE TRIGGER {table}_no_{v} BEFORE {v} ON {table} {refuse}" for v in ("update", "delete")]
        # INSERT OR REPLACE deletes a row without firing the delete trigger.
        exists = f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {same_row})"
        statements.append(f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} {exists} {refuse}")
    return statements


def _postgresql_triggers() -> list[str]:
    body = f"$$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    return [
        f"CREATE OR REPLACE FUNCTION ledger_refuse() RETURNS trigger LANGUAGE plpgsql AS {body}",
        *(
            f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION ledger_refuse()"
            for table in _SAME_ROW
        ),
    ]
