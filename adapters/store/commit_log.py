"""The commit log: which version each stream had at each position, and when."""

import datetime as dt
from collections.abc import Collection, Sequence

from sqlalchemy import Connection, bindparam, select

from indexledger.adapters.store.schema import commits
from indexledger.domain.index.hash_chain import Commit
from indexledger.domain.moments import timestamp

_c = commits.c
_ROWS = select(_c.stream, _c.position, _c.recorded_at, _c.version, _c.hash)
_up_to = _c.position <= bindparam("position")
_LATEST = _ROWS.where(_up_to).order_by(_c.position.desc()).limit(1)
_HEAD = _LATEST.where(_c.stream == bindparam("stream"))
_AT_TIME = _ROWS.where(_c.recorded_at <= bindparam("moment")).order_by(_c.recorded_at.desc()).limit(1)
NEWEST = 2**62


def latest(connection: Connection, position: int = NEWEST) -> Commit | None:
    """A row of the last command at or before `position`."""
    row = connection.execute(_LATEST, {"position": position}).first()
    return Commit(*row) if row else None


def head(connection: Connection, stream: str, position: int = NEWEST) -> Commit | None:
    row = connection.execute(_HEAD, {"stream": stream, "position": position}).first()
    return Commit(*row) if row else None


def at_time(connection: Connection, moment: dt.datetime, mistimed: Collection[tuple[int, int]] = ()) -> Commit | None:
    """`mistimed` are runs of positions that a wrong clock stamped. They count as recorded when it was reset."""
    query = _AT_TIME.where(*(~_c.position.between(first, last) for first, last in mistimed))
    row = connection.execute(query, {"moment": timestamp(moment)}).first()
    return Commit(*row) if row else None


def of_stream(connection: Connection, stream: str, position: int = NEWEST) -> list[Commit]:
    query = _ROWS.where(_c.stream == stream, _up_to).order_by(_c.position)
    return [Commit(*row) for row in connection.execute(query, {"position": position}).all()]


def streams(connection: Connection, after: int = 0, position: int = NEWEST) -> list[str]:
    """Those that a command touched after one position, up to another."""
    query = select(_c.stream).distinct().where(_c.position > after, _up_to).order_by(_c.stream)
    return list(connection.scalars(query, {"position": position}))


def append(connection: Connection, rows: Sequence[Commit]) -> None:
    connection.execute(commits.insert(), [row._asdict() for row in rows])
