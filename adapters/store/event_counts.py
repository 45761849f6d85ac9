"""Counting a stream's events, which shows a gap without reading them."""

from sqlalchemy import Connection, bindparam, func, select

from indexledger.adapters.store.schema import events

_UP_TO = select(func.count()).where(
    events.c.originator_id == bindparam("stream"), events.c.originator_version.between(1, bindparam("last"))
)


def stored_up_to(connection: Connection, stream: str, last: int) -> int:
    return connection.scalar(_UP_TO, {"stream": stream, "last": last}) or 0
