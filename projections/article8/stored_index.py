"""One index's stored events, with what the tables of every format look up in them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from heapq import merge
from operator import attrgetter
from typing import ClassVar

from indexledger.projections.article8.stored import Json, Stored
from indexledger.projections.article8.stored_facts import Columns, StoredFacts

CREATED, DEFINED = "index-created.v1", "definition-recorded.v1"
PUBLISHED, RESTATED = "levels-published.v1", "levels-restated.v1"
PROPOSED, APPROVED, REJECTED = "change-proposed.v1", "change-approved.v1", "change-rejected.v1"
DELIVERED, FILED, ERASED = "delivery-received.v1", "record-filed.v1", "document-erased.v1"


class StoredIndex:
    KEYS: ClassVar[Columns]

    def __init__(self, events: Sequence[Stored], intraday: Sequence[Stored]) -> None:
        self.id, self.events, self.intraday = events[0].stream, events, intraday
        self._by_topic: dict[str, list[Stored]] = defaultdict(list)
        for event in events:
            self._by_topic[event.topic].append(event)

    @cached_property
    def facts(self) -> StoredFacts:
        return StoredFacts(self.events, self.KEYS)

    def events_of(self, *topics: str) -> Iterator[Stored]:
        return merge(*(self._by_topic.get(topic, ()) for topic in topics), key=attrgetter("version"))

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
        last_day = closes[-1].body()["dates"][-1] if closes else ""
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
