"""One index's stored events, with what the tables of every format look up in them."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from heapq import merge
from typing import ClassVar

from indexledger.domain.index.hash_chain import Link
from indexledger.projections.article8.stored import Json, Stored, stored_events
from indexledger.projections.article8.stored_facts import WITHDRAWN, Columns, StoredFacts, topic_of

CREATED, DEFINED = "index-created.v1", "definition-recorded.v1"
PUBLISHED, RESTATED = "levels-published.v1", "levels-restated.v1"
PROPOSED, APPROVED, REJECTED = "change-proposed.v1", "change-approved.v1", "change-rejected.v1"
DELIVERED, FILED, ERASED = "delivery-received.v1", "record-filed.v1", "document-erased.v1"


class StoredIndex:
    KEYS: ClassVar[Columns]

    def __init__(self, links: Sequence[Link], intraday: Sequence[Link]) -> None:
        """It holds only the numbers of the events, so the links may be read on demand."""
        self.events, self.intraday = stored_events(links), stored_events(intraday)
        self.id = self.events[0].stream
        self._by_topic: dict[str, array[int]] = defaultdict(partial(array, "i"))
        for version, link in enumerate(links, start=1):
            self._by_topic[link.topic].append(version)

    @cached_property
    def facts(self) -> StoredFacts:
        return StoredFacts(self.events, self.KEYS, self.events_of(WITHDRAWN, *map(topic_of, self.KEYS)))

    def versions_of(self, *topics: str) -> Iterator[int]:
        return merge(*(self._by_topic.get(topic, ()) for topic in topics))

    def events_of(self, *topics: str) -> Iterator[Stored]:
        return (self.events[version - 1] for version in self.versions_of(*topics))

    def of(self, *topics: str) -> Iterator[tuple[Stored, Json]]:
        """The events of these topics with their bodies, oldest first."""
        return ((event, event.body()) for event in self.events_of(*topics))

    def by_proposal(self, topic: str) -> dict[str, tuple[Stored, Json]]:
        return {body["proposal"]: (event, body) for event, body in self.of(topic)}

    @cached_property
    def proposed(self) -> dict[str, tuple[Stored, Json]]:
        return self.by_proposal(PROPOSED)

    def definitions(self) -> Iterator[tuple[Stored, Json, Json]]:
        """Each event that sets the definition, its body, and its `number`, `effective` and `definition`."""
        for event in self.events_of(CREATED, DEFINED):
            body = event.body_in_floats()
            first = event.topic == CREATED and {"number": 1, "effective": body["definition"]["start_date"], **body}
            yield event, body, first or body["version"]

    @cached_property
    def definition(self) -> Json:
        """The one that governs the last published day."""
        closes = self._by_topic.get(PUBLISHED)
        last_day = self.events[closes[-1] - 1].body()["dates"][-1] if closes else ""
        versions = {version["number"]: version for _, _, version in self.definitions()}
        governing = [version for _, version in sorted(versions.items()) if version["effective"] <= last_day]
        return dict((governing[-1] if governing else versions[1])["definition"])

    def publications(self) -> Iterator[tuple[Stored, Json, list[int]]]:
        """Each with the revision that it gives to each of its dates."""
        counts: dict[str, int] = defaultdict(int)
        for event, body in self.of(PUBLISHED, RESTATED):
            for day in body["dates"]:
                counts[day] += 1
            yield event, body, [counts[day] for day in body["dates"]]
