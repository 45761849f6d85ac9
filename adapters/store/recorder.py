"""The event store: the library's recorder and mapper, with the chain's columns and bulk reads in SQLAlchemy Core."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, cast

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import Mapper, Notification, StoredEvent
from eventsourcing_sqlalchemy.recorders import SQLAlchemyApplicationRecorder
from sqlalchemy import ColumnElement, Connection, Select, bindparam, func, select
from sqlalchemy.orm import sessionmaker

from indexledger.adapters.store.databases.database import Database
from indexledger.adapters.store.schema import EVENTS_TABLE, Datastore, events
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import Body, Event, LevelsPublished, LevelsRestated, PricesRecorded
from indexledger.domain.index.hash_chain import Link

_stream, _version = events.c.originator_id, events.c.originator_version


def _links(*conditions: ColumnElement[bool]) -> Select[Any]:
    columns = (_version, events.c.topic, events.c.state, events.c.hash, events.c.needed_until)
    return select(*columns).where(_stream == bindparam("stream"), *conditions)


# "+ 0" keeps the planner off the index by version, which would walk the whole stream.
_up_to = _version + 0 <= bindparam("last")
_of_topics = events.c.topic.in_(bindparam("topics", expanding=True))
_BY_VERSION = _links(_version > bindparam("after"), _version <= bindparam("last")).order_by(_version)
_BY_TOPIC = _links(_of_topics, _version + 0 > bindparam("after"), _up_to)
_BY_DATE = _links(events.c.needed_until >= bindparam("since"), _up_to)
_LATEST = _links(events.c.topic == bindparam("topic"), _version <= bindparam("last")).order_by(_version.desc()).limit(1)
_IN_WINDOW = _links(
    events.c.needed_until >= bindparam("since"),
    _up_to,
    events.c.topic.not_in([LevelsPublished.TOPIC, LevelsRestated.TOPIC]),
    (events.c.topic != PricesRecorded.TOPIC) | (events.c.needed_until <= bindparam("until")),
)
# The same trick keeps the planner off the index by topic.
_DATED = _links(
    events.c.topic + "" == bindparam("topic"),
    events.c.needed_until >= bindparam("since"),
    events.c.needed_until <= bindparam("until"),
    _up_to,
)
_FIRST_DATED = _DATED.order_by(events.c.needed_until).limit(1)
_NUMBERED = _links(_version.in_(bindparam("versions", expanding=True)))
_VERSIONS_AT_ONCE = 900
_ROWS_AT_ONCE = 32
_ANY_VERSION = 2**62


@dataclass(frozen=True)
class ChainedEvent(StoredEvent):
    hash: str
    needed_until: str | None


@dataclass(frozen=True)
class ChainedNotification(Notification):
    hash: str
    needed_until: str | None


class ChainMapper(Mapper[str]):
    def __init__(self) -> None:
        """The chain fixes the encoding, so there is no transcoder, compressor or cipher to choose."""

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        event = cast(Event[Body], domain_event)
        return ChainedEvent(event.stream, *hash_chain.encode(event))

    def to_domain_event(self, stored_event: StoredEvent) -> Event[Body]:
        stored = cast(ChainedEvent, stored_event)
        link = Link(stored.originator_version, stored.topic, stored.state, stored.hash, stored.needed_until)
        return hash_chain.decode(str(stored.originator_id), link)


class ChainRecorder(SQLAlchemyApplicationRecorder):
    """Writes join the command's own transaction. The library's has a path that hides a failed SQLite commit."""

    def __init__(self, database: Database) -> None:
        super().__init__(Datastore(session_maker=sessionmaker(database.engine)), events_table_name=EVENTS_TABLE)
        self._database = database

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> None:
        connection: Connection = kwargs["connection"]
        connection.execute(events.insert(), [vars(stored) for stored in stored_events])

    def select_events(
        self,
        originator_id: Any,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[StoredEvent]:
        links = self.links(originator_id, after=gt or 0, last=lte)
        return [ChainedEvent(originator_id, *link) for link in links[:: -1 if desc else 1][:limit]]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[Notification]:
        """Events get their ids under the write lock, so a reader that follows them skips none."""
        number = events.c.id
        query = select(number, _stream, _version, events.c.topic, events.c.state, events.c.hash, events.c.needed_until)
        query = query.where(
            number >= (start or 0) + (not inclusive_of_start), *([number <= stop] if stop is not None else [])
        )
        query = query.where(events.c.topic.in_(topics)) if topics else query
        with self._database.reading() as connection:
            rows = [
                (row[0], row[1], _link(*row[2:])) for row in connection.execute(query.order_by(number).limit(limit))
            ]
        return [ChainedNotification(stream, *link[:3], id, link.hash, link.needed_until) for id, stream, link in rows]

    def max_notification_id(self) -> int | None:
        with self._database.reading() as connection:
            last: int | None = connection.scalar(select(func.max(events.c.id)))
        return last

    def links(self, stream: str, *, after: int = -_ANY_VERSION, last: int | None = None) -> list[Link]:
        return self._fetch(_BY_VERSION, stream=stream, after=after, last=_ANY_VERSION if last is None else last)

    def each_link(self, stream: str, *, last: int) -> Iterator[Link]:
        """As `links`, a few at a time, for a reader that does not keep their bytes."""
        with self._database.reading() as connection:
            found = connection.execute(_BY_VERSION, {"stream": stream, "after": -_ANY_VERSION, "last": last})
            for rows in found.partitions(_ROWS_AT_ONCE):
                yield from [_link(*row) for row in rows]

    def links_of_topics(self, stream: str, topics: Collection[str], *, after: int = 0, last: int) -> list[Link]:
        return sorted(self._fetch(_BY_TOPIC, stream=stream, topics=list(topics), after=after, last=last))

    def links_needed_from(self, stream: str, since: dt.date, *, last: int) -> list[Link]:
        return sorted(self._fetch(_BY_DATE, stream=stream, since=hash_chain.lookup_key(since), last=last))

    def links_of_facts(self, stream: str, since: dt.date, until: dt.date, *, last: int) -> list[Link]:
        """Those that a calculation from `since` reads, without the prices after `until`."""
        return sorted(self._fetch(_IN_WINDOW, stream=stream, since=str(since), until=str(until), last=last))

    def links_dated(
        self, stream: str, topic: str, since: dt.date, until: dt.date, *, last: int, first_only: bool = False
    ) -> list[Link]:
        """Those of one topic whose lookup date is from `since` to `until`."""
        query = _FIRST_DATED if first_only else _DATED
        return sorted(self._fetch(query, stream=stream, topic=topic, since=str(since), until=str(until), last=last))

    def links_numbered(self, stream: str, versions: Sequence[int]) -> list[Link]:
        parts = (versions[start : start + _VERSIONS_AT_ONCE] for start in range(0, len(versions), _VERSIONS_AT_ONCE))
        return sorted(link for part in parts for link in self._fetch(_NUMBERED, stream=stream, versions=part))

    def latest_link(self, stream: str, topic: str, *, last: int) -> list[Link]:
        return self._fetch(_LATEST, stream=stream, topic=topic, last=last)

    def across_streams(self, topic: str, holding: bytes = b"") -> list[tuple[str, Link]]:
        """Every event of a topic, or those whose bytes hold `holding`."""
        columns = (_stream, _version, events.c.topic, events.c.state, events.c.hash, events.c.needed_until)
        with self._database.reading() as connection:
            rows = connection.execute(select(*columns).where(events.c.topic == topic).order_by(_stream, _version))
            links = ((row[0], _link(*row[1:])) for row in rows)
            return [(stream, link) for stream, link in links if holding in link.state]

    def streams(self, topic: str | None = None) -> list[str]:
        """Those that have any event, or one with `topic`."""
        query = select(_stream).distinct().order_by(_stream)
        with self._database.reading() as connection:
            return list(connection.scalars(query if topic is None else query.where(events.c.topic == topic)))

    def lookups_find(self, stream: str, keys: Sequence[tuple[str, str | None]]) -> bool:
        """Whether the database's own indexes, which reads go through, hold all of a stream's first events.

        `keys` are the topic and the lookup date of each of those.
        """
        own, dated = select(func.count()).where(_stream == stream), events.c.needed_until >= ""
        by_topic = own.where(_version + 0 <= len(keys), events.c.topic.in_({topic for topic, _ in keys}))
        # Taking the later events away lets the database count in the index by date alone.
        later = own.where(_version > len(keys), events.c.needed_until.is_not(None)).scalar_subquery()
        query = select(by_topic.scalar_subquery(), own.where(dated).scalar_subquery() - later)
        with self._database.reading() as connection:
            found = tuple(connection.execute(query).one())
        return found == (len(keys), sum(date is not None for _, date in keys))

    def count(self, connection: Connection, topic: str) -> int:
        return connection.scalar(select(func.count()).where(events.c.topic == topic)) or 0

    def _fetch(self, query: Select[Any], **parameters: object) -> list[Link]:
        with self._database.reading() as connection:
            return [_link(*row) for row in connection.execute(query, parameters).all()]


def _link(version: int, topic: str, state: bytes | str, hash: str, needed_until: str | None) -> Link:
    # SQLite keeps whatever type it is given, so an edit by hand can leave text where bytes were.
    return Link(version, topic, state if isinstance(state, bytes) else str(state).encode(), hash, needed_until)
