"""One attempt at a command: what it has read, and what it wants to record."""

import datetime as dt
from collections.abc import Callable
from hashlib import sha256
from typing import TYPE_CHECKING, cast

from sqlalchemy import Connection

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.store.documents import pack
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.aggregate.feed import Feed
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.events import Body, Document, Event, FactsWithdrawn, IndexCreated, facts_topic
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.index.hash_chain import GENESIS
from indexledger.domain.index.stream import Stream
from indexledger.domain.people import Actor
from indexledger.projections.history.publications import PUBLICATION_TOPICS, Publications

if TYPE_CHECKING:
    from indexledger.projections.history.fact_history import Book

_NOBODY = Actor("nobody", "declared", "")


class Command:
    """Every read here includes the command's own new events. It commits only if no stream that it read has moved."""

    def __init__(self, snapshot: Snapshot, by: Actor = _NOBODY) -> None:
        """A read that works out what a command would do needs nobody to act."""
        self.snapshot = snapshot
        self.position = snapshot.position
        self.by = by
        self.streams: dict[str, Stream] = {}
        self.documents: dict[str, bytes] = {}
        self.erasures: set[str] = set()
        self.table_writes: list[Callable[[Connection], object]] = []
        """Writes to tables beside the chain, such as the users, in the same transaction."""
        self.indices_seen: int | None = None
        self._events: dict[tuple[str, int], Event[Body]] = {}
        self._kept: dict[int, tuple[bytes, str]] = {}

    @property
    def changed(self) -> list[Stream]:
        """The feed and underlying indices first, because a copy holds the hash of its source."""
        return sorted((stream for stream in self.streams.values() if stream.pending), key=self._depth)

    def scratch(self) -> "Command":
        """A copy to try things on, which is never committed."""
        copy = Command(self.snapshot, self.by)
        for id, stream in self.streams.items():
            if not stream.pending:
                continue
            twin = copy.index(id) if isinstance(stream, Index) else copy.stream(id)
            for event in stream.pending:
                twin.append(event.by, event.data)
        return copy

    def index(self, id: str) -> Index:
        if not isinstance(self.streams.get(id), Index):
            self.streams[id] = self.snapshot.index(id)
        return cast(Index, self.streams[id])

    def stream(self, id: str) -> Stream:
        """A stream that is not an index, made on its first event."""
        head = self.snapshot.head(id)
        shape = Feed if id == FEED else Stream
        return self.streams.setdefault(id, shape(id, head.version if head else 0, head.hash if head else GENESIS))

    def feed(self) -> Feed:
        return cast(Feed, self.streams.get(FEED) or self.stream(FEED))

    def index_ids(self) -> list[str]:
        """As `catalogue`, without the cost of the definitions, and with those that this command creates."""
        stored = self.snapshot.recorder.streams(IndexCreated.TOPIC)
        self.indices_seen = len(stored)
        return [*stored, *(id for id, stream in self.streams.items() if isinstance(stream, Index))]

    def catalogue(self) -> dict[str, Definition]:
        """Whoever asks which indices there are must run again if another is created meanwhile."""
        self.indices_seen = len(self.snapshot.catalogue)
        return self.snapshot.catalogue

    def today(self, index: Index) -> dt.date:
        return index.local_date(self.snapshot.time)

    def events(self, index: Index) -> list[Event[Body]]:
        return [*self.snapshot.events(index.id), *index.pending]

    def event(self, stream: Stream, version: int) -> Event[Body]:
        if version > stream.stored_version:
            return stream.pending[version - stream.stored_version - 1]
        if (stream.id, version) not in self._events:
            (self._events[stream.id, version],) = self.snapshot.events(stream.id, after=version - 1, last=version)
        return self._events[stream.id, version]

    def fact_events(
        self, stream: Stream, kind: str, first: dt.date = dt.date.min, last: dt.date = dt.date.max
    ) -> list[Event[Body]]:
        topics = (facts_topic(kind), FactsWithdrawn.TOPIC)
        new = (x for x in stream.pending if x.data.topic in topics and getattr(x.data, "kind", kind) == kind)
        return [*self.snapshot.fact_events(stream.id, kind, first, last), *new]

    def book_of(self, stream: Stream, kind: str, first: dt.date = dt.date.min, last: dt.date = dt.date.max) -> "Book":
        """It is right about the facts of this kind on these days, and no others."""
        from indexledger.projections.history.fact_history import Book

        return Book(self.fact_events(stream, kind, first, last), first)

    def book(self, index: Index, since: dt.date = dt.date.min) -> "Book":
        # Imported here so that reading levels does not wait for NumPy.
        from indexledger.projections.history.fact_history import Book

        return Book([*self.snapshot.events_needed_from(index.id, since), *index.pending], since)

    def publications(self, index: Index, since: dt.date = dt.date.min) -> Publications:
        """Days before `since` may be absent or out of date."""
        if since == dt.date.min:
            self.snapshot.require_whole(index.id)
            return Publications([*self.snapshot.events_of(index.id, PUBLICATION_TOPICS), *index.pending])
        return Publications([*self.snapshot.events_needed_from(index.id, since), *index.pending])

    def keep(self, name: str, content: bytes) -> Document:
        """Store a document with the command. One file for many indices is hashed and compressed once."""
        if id(content) not in self._kept:
            self._kept[id(content)] = (content, digest := sha256(content).hexdigest())
            self.documents[digest] = pack(content)
        return Document(name.encode(errors="replace").decode(), self._kept[id(content)][1], len(content))

    def _depth(self, stream: Stream) -> int:
        if not isinstance(stream, Index):
            return 0
        sources = [self.streams[id] for id in stream.underlyings if id in self.streams]
        return 1 + max(map(self._depth, sources), default=0)
