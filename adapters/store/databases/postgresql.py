"""A ledger in PostgreSQL. It keeps nothing in a session, so a pooler may give each transaction another one."""

import datetime as dt
import re
from contextlib import suppress
from typing import Any

from sqlalchemy import URL, Connection, create_engine, make_url
from sqlalchemy.exc import ArgumentError

from indexledger.adapters.extras import require_extra
from indexledger.adapters.store.databases.database import LOCK_TIMEOUT_SECONDS, Database
from indexledger.domain.errors import InvalidInputError

_ADVISORY_LOCK = int.from_bytes(b"ixledger", "big")
_SECRETS = ("password", "sslpassword", "oauth_client_secret")
_DRIVER = "postgresql+psycopg"
# Prepared statements belong to a session. With no encoding named, a SQL_ASCII database would give bytes for text.
_ALWAYS: dict[str, Any] = {"prepare_threshold": None, "client_encoding": "utf8"}
# An acknowledged command must survive a crash. Every value of synchronous_commit but "off" waits for the disk.
_SETTINGS = (
    f"SELECT set_config('lock_timeout', '{LOCK_TIMEOUT_SECONDS}s', true), CASE current_setting('synchronous_commit') "
    "WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END"
)


class PostgreSql(Database):
    _BEGIN_READING = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"

    def __init__(self, location: str) -> None:
        require_extra("postgres", "psycopg", "A PostgreSQL ledger")
        self.location = location
        url, keywords, self.name = _parsed(location)
        self.engine = create_engine(
            url, connect_args=keywords | _ALWAYS, isolation_level="AUTOCOMMIT", pool_pre_ping=True, max_overflow=-1
        )

    def wait_for_writers(self) -> None:
        with self._transaction(self._begin) as connection:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock_shared({_ADVISORY_LOCK})")

    def now(self, connection: Connection) -> dt.datetime:
        """The server's clock, so that writers and readers on different machines agree."""
        moment: dt.datetime = connection.exec_driver_sql("SELECT clock_timestamp()").scalar_one()
        return moment.astimezone(dt.UTC)

    def _begin(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(_SETTINGS)

    def _begin_locked(self, connection: Connection) -> None:
        self._begin(connection)
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")

    def _cause(self, error: BaseException) -> str:
        # A connection that is lost during COMMIT leaves it unknown whether the command was recorded.
        is_lost = str(getattr(error, "sqlstate", None) or "08").startswith(("08", "57"))
        advice = " Once the server can be reached, it is safe to run the command again." * is_lost
        return f"failed: {' '.join(str(error).split()).rstrip('.?')}.{advice}"


def _parsed(location: str) -> tuple[URL, dict[str, Any], str]:
    """The URL and keywords to connect with, and a name for messages. A parser's own errors would show the password."""
    from psycopg import ProgrammingError
    from psycopg.conninfo import conninfo_to_dict, make_conninfo

    with suppress(ArgumentError, ValueError):
        url = make_url(location)
        if "@" not in f"{url.host}{url.database}":
            return url.set(drivername=_DRIVER), {}, url.difference_update_query(_SECRETS).render_as_string()
    # PostgreSQL's own parser also takes keywords, and several hosts with a port each.
    with suppress(ProgrammingError, ValueError):
        keywords = conninfo_to_dict(re.sub(r"^postgresql\+\w+:", "postgresql:", location))
        shown: dict[str, Any] = {name: value for name, value in keywords.items() if name not in _SECRETS}
        # A password with a stray @, / or space spills into another value.
        is_whole = not any(re.search("(?i)password", str(value)) for value in shown.values())
        is_whole &= "@" not in f"{shown.get('host')}{shown.get('dbname')}"
        if is_whole and re.fullmatch("[0-9,]*", str(shown.get("port", ""))):
            return URL.create(_DRIVER), keywords, make_conninfo(**shown)
    raise InvalidInputError(
        "The ledger's address cannot be read. Write postgresql://USER@HOST/DATABASE or 'host=HOST dbname=DATABASE', "
        "and keep a password in PGPASSWORD."
    )
