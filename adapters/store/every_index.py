"""The few events that tell where each index stands, for all indices in three queries."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, and_, func, select

from indexledger.adapters.store.schema import commits, events
from indexledger.domain.index.events import IndexCreated, LevelsPublished, LevelsRestated, PricesRecorded, facts_topic
from indexledger.domain.index.hash_chain import Link

_QUOTES = (PricesRecorded.TOPIC, facts_topic("fx"), facts_topic("underlying"))


class Standing(NamedTuple):
    links: list[Link]
    """Those of the wanted topics, and the publications from the last close but one."""
    quoted_until: str | None
    """The last day that has a price, an FX rate or a level of the underlying."""


def standings(connection: Connection, position: int, topics: Collection[str]) -> dict[str, Standing]:
    """Every step is a seek in an index of the database, so the cost does not grow with the length of the record."""
    stream = events.c.originator_id
    head = select(commits.c.version).where(commits.c.stream == stream, commits.c.position <= position)
    head = head.order_by(commits.c.position.desc()).limit(1)
    created = select(stream.label("stream"), head.scalar_subquery().label("head"))
    # An offset makes both databases work these rows out first, and not fold them into the joins.
    heads = created.where(events.c.topic == IndexCreated.TOPIC).offset(0).cte("heads")
    closed = _latest(LevelsPublished.TOPIC, heads.c.stream, heads.c.head)
    ends = select(heads, closed.label("closed")).where(heads.c.head.is_not(None)).offset(0).cte("ends")
    before = _latest(LevelsPublished.TOPIC, ends.c.stream, ends.c.closed - 1)

    def links(wanted: Collection[str], *conditions: ColumnElement[bool]) -> Select[Any]:
        version = events.c.originator_version
        # "+ 0" keeps the planner off the index by version, which would walk the whole stream.
        matches = and_(stream == ends.c.stream, events.c.topic.in_(wanted), version + 0 <= ends.c.head, *conditions)
        columns = (stream, version, events.c.topic, events.c.state, events.c.hash, events.c.needed_until)
        return select(*columns).select_from(ends.join(events, matches))

    found: dict[str, list[Link]] = defaultdict(list)
    recent = links((LevelsPublished.TOPIC, LevelsRestated.TOPIC), events.c.originator_version >= before)
    for query in (links(topics), recent):
        for id, version, topic, state, *rest in connection.execute(query):
            found[id].append(Link(version, topic, state if isinstance(state, bytes) else str(state).encode(), *rest))
    # The empty string keeps the planner on the index by date, where the latest is at the end.
    is_quote = and_(stream == ends.c.stream, (events.c.topic + "").in_(_QUOTES), events.c.needed_until.is_not(None))
    newest = select(events.c.needed_until).where(is_quote, events.c.originator_version + 0 <= ends.c.head)
    quoted = select(ends.c.stream, newest.order_by(events.c.needed_until.desc()).limit(1).scalar_subquery())
    return {id: Standing(sorted(found[id]), day) for id, day in sorted(connection.execute(quoted).all())}


def _latest(topic: str, stream: ColumnElement[Any], up_to: ColumnElement[Any]) -> ColumnElement[int]:
    """The version of a stream's last event of a topic, or zero."""
    other = events.alias()
    version = other.c.originator_version
    query = select(version).where(other.c.topic == topic, other.c.originator_id == stream, version <= up_to)
    return func.coalesce(query.order_by(version.desc()).limit(1).correlate_except(other).scalar_subquery(), 0)
