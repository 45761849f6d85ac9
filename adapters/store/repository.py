"""The library's repository, for our aggregates."""

from collections.abc import Iterable
from typing import Any

from eventsourcing.application import Repository

from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event, IndexCreated
from indexledger.domain.index.stream import Stream


def project(aggregate: Stream | None, events: Iterable[Event[Body]]) -> Stream | None:
    for event in events:
        aggregate = aggregate or (Index if isinstance(event.data, IndexCreated) else Stream)(event.stream)
        aggregate.apply(event)
        aggregate.version, aggregate.head = event.version, event.hash
    return aggregate


class Aggregates(Repository[str]):
    """Folds every event of a stream. Commands load the same state faster, from the few topics that make it."""

    def get(self, aggregate_id: str, *, projector_func: Any = project, **options: Any) -> Any:
        return super().get(aggregate_id, projector_func=projector_func, **options)
