"""The ledger at one position. Nothing that is read through it can change."""

import datetime as dt
import re
from calendar import monthrange
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import cast

from indexledger.adapters.store import commit_log, documents, lookups
from indexledger.adapters.store.databases.database import Database
from indexledger.adapters.store.recorder import ChainRecorder
from indexledger.domain.errors import InvalidInputError, NotFoundError, StorageError
from indexledger.domain.facts.kinds import KINDS, Price
from indexledger.domain.index import hash_chain
from indexledger.domain.index.aggregate import STATE_TOPICS, Index
from indexledger.domain.index.aggregate.inputs import underlyings_of
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.events import (
    STANDING,
    Body,
    DefinitionRecorded,
    Event,
    FactsWithdrawn,
    IndexCreated,
    LevelsPublished,
    facts_topic,
)
from indexledger.domain.index.events.access import ACCESS_STREAM
from indexledger.domain.index.events.inputs import FEED
from indexledger.domain.index.hash_chain import Commit, Link
from indexledger.domain.suggestions import suggestion
from indexledger.projections.history.publications import PUBLICATION_TOPICS, Publications

_SHORT_HASH = re.compile("[0-9a-f]{12,63}")
_EVENTS_AT_ONCE = 100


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

    @cached_property
    def definitions(self) -> dict[str, list[Definition]]:
        """Every version of each index's definition, oldest first. Only those that were ever changed are loaded."""
        changed = set(self.recorder.streams(DefinitionRecorded.TOPIC))
        return {
            id: [version.definition for version in self.index(id).versions] if id in changed else [created]
            for id, created in self.catalogue.items()
        }

    @cached_property
    def sources(self) -> dict[str, tuple[str, ...]]:
        """The indices that each index is built on, under any version of its definition."""
        return {id: underlyings_of(versions) for id, versions in self.definitions.items()}

    @cached_property
    def families(self) -> dict[str, list[str]]:
        families: dict[str, list[str]] = {}
        for id, versions in self.definitions.items():
            if (family := versions[-1].family) is not None:
                families.setdefault(family, []).append(id)
        return families

    @property
    def has_families(self) -> bool:
        """Answers without decoding every definition."""
        topics = (IndexCreated.TOPIC, DefinitionRecorded.TOPIC)
        return any(self.recorder.across_streams(topic, holding=b'"family":"') for topic in topics)

    def generations(self) -> list[list[str]]:
        """Every index, in groups: each group is built only on the groups before it."""
        groups: list[list[str]] = []
        left = dict(self.sources)
        while group := [id for id, sources in left.items() if left.keys().isdisjoint(sources)]:
            groups.append(group)
            for id in group:
                del left[id]
        if left:
            raise StorageError(f"These indices are built on each other in a circle: {', '.join(left)}.")
        return groups

    def with_dependants(self, ids: Collection[str]) -> list[str]:
        """These indices and all that are built on them, at any depth, underlying ones first."""
        reached: dict[str, None] = {}
        for id in chain.from_iterable(self.generations()):
            if id in ids or not reached.keys().isdisjoint(self.sources[id]):
                reached[id] = None
        return list(reached)

    def resolve(self, ids: str | Sequence[str]) -> list[str]:
        """The indices that ids, ids with commas between, or a family's name stand for, underlying ones first."""
        names = [name.strip() for word in ([ids] if isinstance(ids, str) else ids) for name in word.split(",")]
        if not names or "" in names:
            raise InvalidInputError("Name an index, several with commas between, or a family. A name is empty.")
        found: dict[str, None] = {}
        for name in names:
            if self.head(name) is not None and self.events_of(name, [IndexCreated.TOPIC]):
                found[name] = None
            elif name in self.families:
                found |= dict.fromkeys(self.families[name])
            else:
                raise self.unknown_index(name)
        if len(found) == 1:
            return list(found)
        depths = {id: depth for depth, generation in enumerate(self.generations()) for id in generation}
        return sorted(found, key=depths.__getitem__)

    def timezone(self, index: str | None) -> str:
        if index is not None and index not in (FEED, ACCESS_STREAM):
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
            raise damaged(id)
        index = Index.of(id, _decoded(id, sorted(links)))
        index.version, index.head = head.version, head.hash
        return index

    def unknown_index(self, id: str) -> NotFoundError:
        if id in self.recorder.streams(IndexCreated.TOPIC):
            return NotFoundError(f"{id} did not exist yet at position {self.position}.")
        if id in (FEED, FEED[1:]):
            return NotFoundError(f"The feed is no index. `inputs`, `log` and `event` read it under the name {FEED}.")
        if id in self.families:
            return NotFoundError(f"{id} is a family. Name one of its indices: {', '.join(self.families[id])}.")
        known = [*self.recorder.streams(IndexCreated.TOPIC), *self.families]
        hint = suggestion(id, known) or "`indexledger status` lists them."
        return NotFoundError(f"There is no index '{id}' in {self.database.name}. {hint}")

    def events(self, stream: str, *, after: int = 0, last: int | None = None) -> list[Event[Body]]:
        """Every event after one version, up to another."""
        end = self.version(stream) if last is None else min(last, self.version(stream))
        return _decoded(stream, self._links(stream, after, end))

    def events_of(self, stream: str, topics: Collection[str], *, after: int = 0) -> list[Event[Body]]:
        return _decoded(stream, self.recorder.links_of_topics(stream, topics, after=after, last=self.version(stream)))

    def events_needed_from(self, stream: str, since: dt.date) -> list[Event[Body]]:
        """Those that a `Book` from that date is made of."""
        if since == dt.date.min:
            self.require_whole(stream)
        return _decoded(stream, self.recorder.links_needed_from(stream, since, last=self.version(stream)))

    def fact_events(
        self, stream: str, kind: str, first: dt.date = dt.date.min, last: dt.date = dt.date.max
    ) -> list[Event[Body]]:
        """Those that record or withdraw facts of one kind about these days, and perhaps about others."""
        if not (version := self.version(stream)):
            return []
        # An event is found by the last day that it is about, and holds a day of prices or a month of other facts.
        end = last if kind == Price.kind else last.replace(day=monthrange(last.year, last.month)[1])
        first, end = (STANDING, STANDING) if KINDS[kind].standing else (first, end)
        with self.database.reading() as connection:
            links = lookups.links_dated(connection, stream, facts_topic(kind), first, end, version)
        withdrawals = (x for x in self.events_of(stream, [FactsWithdrawn.TOPIC]) if getattr(x.data, "kind", "") == kind)
        return sorted([*_decoded(stream, links), *withdrawals], key=lambda event: event.version)

    def events_in_pieces(self, stream: str, topics: Collection[str]) -> Iterator[Event[Body]]:
        """For a stream that may not fit in memory."""
        for after in range(0, head := self.version(stream), _EVENTS_AT_ONCE):
            links = self._links(stream, after, min(after + _EVENTS_AT_ONCE, head))
            yield from _decoded(stream, (link for link in links if link.topic in topics))

    def _links(self, stream: str, after: int, last: int) -> list[Link]:
        links = self.recorder.links(stream, after=after, last=last)
        if len(links) != max(last - after, 0):
            raise damaged(stream)
        return links

    def publications(self, id: str) -> Publications:
        self.require_whole(id)
        return Publications(self.events_of(id, PUBLICATION_TOPICS))

    def require_whole(self, stream: str) -> None:
        """A read by topic or date cannot see that an event is gone, and would answer as if it had never been."""
        last = self.version(stream)
        with self.database.reading() as connection:
            if lookups.stored_up_to(connection, stream, last) != last:
                raise damaged(stream)

    def document(self, sha256: str) -> bytes:
        """The start of the hash will do, as the log prints it."""
        with self.database.reading() as connection:
            if _SHORT_HASH.fullmatch(sha256) and len(whole := documents.starting_with(connection, sha256)) == 1:
                sha256 = whole[0]
            found = dict(documents.fetch(connection, [sha256])) if sha256.isalnum() else {}
        if not found:
            raise NotFoundError(f"The ledger holds no intact document with the hash {sha256}. It may have been erased.")
        return found[sha256]


def _decoded(stream: str, links: Iterable[Link]) -> list[Event[Body]]:
    return [hash_chain.decode(stream, link) for link in links]


def damaged(stream: str) -> StorageError:
    return StorageError(f"Events of {stream} are missing or altered. `indexledger verify {stream}` names them.")
