"""Whether what an index copied is what its sources say: the indices that it is built on, and the feed."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import cast

from indexledger.domain.facts.kinds import Fact, Instrument, Price, Underlying, Weights
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.events.inputs import FEED, WeightsCopied
from indexledger.projections.feed.price_events import facts_in
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.publications import Publications
from indexledger.projections.history.underlying_source import SourceIndex, copies_due
from indexledger.projections.verification.chain import event_name
from indexledger.projections.verification.feed import feed_copy_problems

Streams = Callable[[str], Sequence[Event[Body]]]
"""Another stream's events, up to the same position. One that is not at hand has none."""


def source_problems(events: Sequence[Event[Body]], index: Index, streams: Streams) -> Iterator[str]:
    """`index` is the aggregate after all of `events`."""
    yield from feed_copy_problems(events, partial(streams, FEED))
    if not index.underlyings:
        return
    sources = {id: _source(id, streams(id)) for id in index.underlyings}
    for event in events:
        body = event.data
        if isinstance(body, e.FactsRecorded | e.PricesRecorded):
            origin = events[body.origin - 1].data
            if isinstance(origin, e.UnderlyingCopied) and origin.stream in sources:
                yield from _copied_as_it_was(event, origin, sources[origin.stream])
            elif isinstance(origin, e.UnderlyingCopied) or index.copies(getattr(body, "kind", Price.kind)):
                yield f"{event_name(event)} is not copied from an event that {' or '.join(sources)} has."
    if index.last_published is not None:
        book = Book(events)
        yield from _levels_still_true(index, book, sources)
        yield from _weights_still_true(events, book, sources)


def _source(id: str, events: Sequence[Event[Body]]) -> SourceIndex:
    currency = Index.of(id, events).definition.currency if events else ""
    return SourceIndex(id, currency, Publications(events), lambda: events)


def _copied_as_it_was(event: Event[Body], origin: e.UnderlyingCopied, source: SourceIndex) -> Iterator[str]:
    if not 0 < origin.version <= len(source.events) or source.events[origin.version - 1].hash != origin.hash:
        yield f"{event_name(event)} is not copied from an event that {source.id} has."
        return
    for fact in facts_in(event.data):
        if not _gave(source, origin, fact):
            yield f"{event_name(event)} differs from {event_name(source.events[origin.version - 1])} on {fact.day}."


def _gave(source: SourceIndex, origin: e.UnderlyingCopied, fact: Fact) -> bool:
    if isinstance(fact, Weights):
        return _question(source, origin, fact) is not None
    if isinstance(fact, Instrument):
        return fact == Instrument(None, source.id, currency=source.currency)
    level = fact.level if isinstance(fact, Underlying) else cast(Price, fact).price
    revisions = source.publications.revisions.get(fact.day, ())
    return any(one.event.version == origin.version and one.level == level for one in revisions)


def _question(source: SourceIndex, origin: e.UnderlyingCopied, weights: Weights) -> bool | None:
    """Whether the weights are those of the coming selection, which older copies do not say. None if neither."""
    questions = (origin.coming,) if isinstance(origin, WeightsCopied) else (True, False)
    return next((coming for coming in questions if source.gave(origin.version, weights, coming)), None)


def _levels_still_true(index: Index, book: Book, sources: dict[str, SourceIndex]) -> Iterator[str]:
    due = copies_due(index.versions, sources, None, index.last_published or index.definition.start_date)
    wanted = {(copy.fact.kind, copy.fact.key): copy.fact for copy in due}
    held = [fact for fact, _ in book.entries(Underlying.kind) if index.copies(Underlying.kind)]
    held += [fact for kind in (Price.kind, Instrument.kind) for fact, _ in book.entries(kind) if fact.key[1] in sources]
    found = {(fact.kind, fact.key): fact for fact in held}
    if odd := [key for key in wanted.keys() | found.keys() if wanted.get(key) != found.get(key)]:
        fact = min((wanted.get(key) or found[key] for key in odd), key=lambda fact: fact.key)
        source = fact.key[1] if len(fact.key) > 1 else index.version_on(fact.day).definition.underlying
        if isinstance(fact, Instrument):
            yield f"The currency that {index.id} has for {source} is not that of {source}."
        else:
            yield f"The copy in {index.id} of {fact.day} is not the latest level of {source}."


def _weights_still_true(events: Sequence[Event[Body]], book: Book, sources: dict[str, SourceIndex]) -> Iterator[str]:
    for fact, version in book.entries(Weights.kind):
        event, weights = events[version - 1], cast(Weights, fact)
        origin = events[cast(e.FactsRecorded, event.data).origin - 1].data
        if not isinstance(origin, e.UnderlyingCopied) or (source := sources.get(origin.stream)) is None:
            continue
        coming = origin.coming if isinstance(origin, WeightsCopied) else None
        if coming is None and source.was_corrected_after(origin.version):
            coming = _question(source, origin, weights)
        if coming is not None and source.weights_corrected(weights, origin.version, coming):
            yield (
                f"{event_name(event)} has currency weights of {weights.date} that no longer match {source.id}, which "
                f"was corrected since. The next approved correction of {event.stream} or {source.id} renews them."
            )
