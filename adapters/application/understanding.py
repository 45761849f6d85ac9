"""No write to a stream that holds anything this release does not know.

Reading a whole stream before each write would grow with its age. So a mark, which is only a cache, says up to which
event this release has understood it.
"""

from collections.abc import Collection, Iterator

from sqlalchemy import Connection, bindparam, select

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.store.schema import meta
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.index.formats.understood import require_understood
from indexledger.domain.index.stream import Stream

_AT_ONCE = 500
_KEY = "understood {}"
_wanted = meta.c.key.in_(bindparam("keys", expanding=True))
_READ, _DROP, _ADD = select(meta.c.key, meta.c.value).where(_wanted), meta.delete().where(_wanted), meta.insert()


def read_through(snapshot: Snapshot, streams: Collection[Stream]) -> list[Stream]:
    """Refuse a stream that is not understood. Returns those whose marks a commit should renew."""
    with snapshot.database.reading() as connection:
        marks = {key: mark for keys in _keys(streams) for key, mark in connection.execute(_READ, {"keys": keys})}
    outdated = []
    for stream in streams:
        mark = marks.get(_KEY.format(stream.id))
        is_current = not stream.stored_version or mark == _mark(stream.stored_version, stream.head)
        if not is_current:
            for after in range(_still_marked(snapshot, stream.id, mark), stream.stored_version, _AT_ONCE):
                for event in snapshot.events(stream.id, after=after, last=after + _AT_ONCE):
                    require_understood(event)
        if stream.pending or not is_current:
            outdated.append(stream)
    return outdated


def mark(connection: Connection, streams: Collection[Stream]) -> None:
    """Called once the streams have their new heads."""
    for keys in _keys(streams):
        connection.execute(_DROP, {"keys": keys})
    if streams:
        connection.execute(_ADD, [{"key": _KEY.format(s.id), "value": _mark(s.version, s.head)} for s in streams])


def _mark(version: int, head: str) -> str:
    return f"{version} {head} {SOFTWARE}"


def _still_marked(snapshot: Snapshot, stream: str, mark: str | None) -> int:
    """The marked version, if this release marked it and that event is still the same. Otherwise 0."""
    number = (mark or "").partition(" ")[0]
    version = int(number) if number.isdecimal() and len(number) < 18 else 0
    marked = snapshot.events(stream, after=version - 1, last=version) if version else []
    return version if marked and _mark(version, marked[0].hash) == mark else 0


def _keys(streams: Collection[Stream]) -> Iterator[list[str]]:
    keys = [_KEY.format(stream.id) for stream in streams]
    return (keys[start : start + _AT_ONCE] for start in range(0, len(keys), _AT_ONCE))
