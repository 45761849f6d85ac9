"""Whether what an index copied is what its sources say."""

from collections.abc import Iterator, Sequence

from indexledger.domain.facts.kinds import Underlying
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.projections.history.publications import Publications
from indexledger.projections.history.replay import Replay
from indexledger.projections.history.underlying_source import SourceIndex
from indexledger.projections.verification.chain import event_name


def copy_problems(events: Sequence[Event[Body]], replay: Replay, source_events: Sequence[Event[Body]]) -> Iterator[str]:
    index: Index = replay.index
    source = SourceIndex(index.definition.underlying or "", Publications(source_events), lambda: source_events)
    by_version = {publication.version: publication for publication in source.publications.events}
    for event in events:
        body = event.data
        if isinstance(body, e.FactsRecorded) and index.copies(body.kind):
            origin = events[body.origin - 1].data
            publication = by_version.get(origin.version) if isinstance(origin, e.UnderlyingCopied) else None
            if publication is None or origin != e.UnderlyingCopied(source.id, publication.version, publication.hash):
                yield f"{event_name(event)} is not copied from an event that {source.id} has."
                continue
            for fact in body.decoded():
                if not source.gave(publication, fact):
                    yield f"{event_name(event)} differs from {event_name(publication)} on {fact.day}."
    if index.last_published is not None:
        held = replay.book.market().all(Underlying).facts
        if odd := set(held) ^ set(source.levels(index.definition.start_date, index.last_published)):
            yield f"The copy in {index.id} of {min(fact.date for fact in odd)} is not the latest level of {source.id}."
