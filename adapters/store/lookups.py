"""Narrow reads of a long stream: whether it has a gap, and its facts of one kind about some days."""

import datetime as dt

from sqlalchemy import Connection, bindparam, func, select

from indexledger.adapters.store.schema import events
from indexledger.domain.index.hash_chain import Link, lookup_key

_c = events.c
_own = _c.originator_id == bindparam("stream")
_COUNT = select(func.count()).where(_own, _c.originator_version.between(1, bindparam("last")))
# "+ 0" and "|| ''" keep the planner on the index by date.
_DATED = select(_c.originator_version, _c.topic, _c.state, _c.hash, _c.needed_until).where(
    _own,
    _c.needed_until >= bindparam("first"),
    _c.needed_until <= bindparam("end"),
    _c.topic.concat("") == bindparam("topic"),
    _c.originator_version + 0 <= bindparam("last"),
)


def stored_up_to(connection: Connection, stream: str, last: int) -> int:
    return connection.scalar(_COUNT, {"stream": stream, "last": last}) or 0


def links_dated(connection: Connection, stream: str, topic: str, first: dt.date, end: dt.date, last: int) -> list[Link]:
    """The events of a topic, up to version `last`, whose lookup date is from `first` to `end`."""
    values = {"stream": stream, "topic": topic, "first": lookup_key(first), "end": lookup_key(end), "last": last}
    rows = connection.execute(_DATED, values)
    return [Link(v, t, s if isinstance(s, bytes) else str(s).encode(), h, until) for v, t, s, h, until in rows]
