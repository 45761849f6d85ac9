"""The ledger at one position. Nothing that is read through it can change."""

import datetime as dt
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import cast

from indexledger.adapters.store import commit_log, documents
from indexledger.adapters.store.database import Database
from indexledger.adapters.store.recorder import ChainRecorder
from indexledger.domain.errors import NotFoundError, StorageError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.aggregate import STATE_TOPICS, Index
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.events import Body, Event, IndexCreated, LevelsPublished
from indexledger.domain.index.hash_chain import Commit, Link
from indexledger.domain.suggestions import suggestion
from indexledger.projections.history.publications import PUBLICATION_TOPICS, Publications


class Snapshot:
    def __init__(self, database: Database, recorder: ChainRecorder, position: int, time: dt.datetime) -> None:
        self.database = database
        self.recorder = recorder
        self.position = position
        self.time = time
        """Now for the current ledger; otherwise when `position` was recorded."""
        self._heads: dict[str, Commit | None] = {}

    def at(self, position: int) -> "Snapshot":
        """An earlier position."""
        return Snapshot(self.database, self.recorder, min(max(position, 0), self.position), self.time)

    def head(self, stream: str) -> Commit | None:
        if stream not in self._heads:
            with self.database.reading() as connection:
                self._heads[stream] = (
                    commit_log.head(connection, stream, self.position) if stream.isprintable() else None
                )
        return self._heads[stream]

    def version(self, stream: str) -> int:
        head = self.head(stream)
        return head.version if head else 0

    def streams_since(self, position: int) -> list[str]:
        """Those that a command has touched after that position."""
        with self.database.reading() as connection:
            return commit_log.streams(connection, min(max(position, 0), self.position), self.position)

    @cached_property
    def catalogue(self) -> dict[str, Definition]:
        """Each index's definition as it was created, which is enough for what can never change."""
        created = (hash_chain.decode(stream, link) for stream, link in self.recorder.across_streams(IndexCreated.TOPIC))
        events = cast(Iterable[Event[IndexCreated]], created)
        return {event.stream: event.data.definition for event in events if event.position <= self.position}

    def generations(self) -> list[list[str]]:
        """Every index, in groups: each group is built only on the groups before it."""
        groups: list[list[str]] = []
        sources: set[str | None] = {None}
        while group := [id for id, definition in self.catalogue.items() if definition.underlying in sources]:
            groups.append(group)
            sources = set(group)
        return groups

    def timezone(self, index: str | None) -> str:
        if index is not None:
            return self.index(index).definition.timezone
        zones = {definition.timezone for definition in self.catalogue.values()}
        return zones.pop() if len(zones) == 1 else "UTC"

    def index(self, id: str) -> Index:
        """The aggregate, from the few events that make its state: its cost does not grow with its prices."""
        head = self.head(id)
        links = self.recorder.links_of_topics(id, STATE_TOPICS, last=head.version) if head else []
        if head is None or not links:
            raise self.unknown_index(id)
        links += self.recorder.latest_link(id, LevelsPublished.TOPIC, last=head.version)
        last = self.recorder.links(id, after=head.version - 1, last=head.version)
        if links[0].topic != IndexCreated.TOPIC or [link.hash for link in last] != [head.hash]:
            raise _damaged(id)
        index = Index.of(id, _decoded(id, sorted(links)))
        index.version, index.head = head.version, head.hash
        return index

    def unknown_index(self, id: str) -> NotFoundError:
        if id in self.recorder.streams(IndexCreated.TOPIC):
            return NotFoundError(f"{id} did not exist yet at position {self.position}.")
        hint = suggestion(id, self.recorder.streams(IndexCreated.TOPIC)) or "`indexledger status` lists them."
        return NotFoundError(f"There is no index '{id}' in {self.database.name}. {hint}")

    def events(self, stream: str, *, after: int = 0, last: int | None = None) -> list[Event[Body]]:
        """Every event after one version, up to another."""
        end = self.version(stream) if last is None else min(last, self.version(stream))
        links = self.recorder.links(stream, after=after, last=end)
        if len(links) != max(end - after, 0):
            raise _damaged(stream)
        return _decoded(stream, links)

    def events_of(self, stream: str, topics: Collection[str], *, after: int = 0) -> list[Event[Body]]:
        return _decoded(stream, self.recorder.links_of_topics(stream, topics, after=after, last=self.version(stream)))

    def events_needed_from(self, stream: str, since: dt.date) -> list[Event[Body]]:
        """Those that a `Book` from that date is made of."""
        return _decoded(stream, self.recorder.links_needed_from(stream, since, last=self.version(stream)))

    def publications(self, id: str) -> Publications:
        return Publications(self.events_of(id, PUBLICATION_TOPICS))

    def document(self, sha256: str) -> bytes:
        with self.database.reading() as connection:
            found = dict(documents.fetch(connection, [sha256])) if sha256.isalnum() else {}
        if not found:
            raise NotFoundError(f"The ledger holds no intact document with the hash {sha256}. It may have been erased.")
        return found[sha256]


def _decoded(stream: str, links: Iterable[Link]) -> list[Event[Body]]:
    return [hash_chain.decode(stream, link) for link in links]


def _damaged(stream: str) -> StorageError:
    return StorageError(f"Events of {stream} are missing or altered. `indexledger verify {stream}` names them.")
