"""Checking an index's intact events: every level ever published, and the procedure behind it."""

import datetime as dt
import struct
from collections.abc import Callable, Iterator, Sequence
from typing import cast

import msgspec

from indexledger.domain.errors import LedgerError, UnsupportedError
from indexledger.domain.facts.kinds import Decision, Underlying
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.people import same_person
from indexledger.projections.history.publications import Publication, Publications
from indexledger.projections.history.replay import Replay
from indexledger.projections.history.underlying_source import SourceIndex
from indexledger.projections.verification.chain import name_of

Streams = Callable[[str], Sequence[Event[Body]]]
"""Another stream's events, up to the same position."""


NONSENSE = (
    LedgerError,
    msgspec.MsgspecError,
    struct.error,
    LookupError,
    ValueError,
    ArithmeticError,
    TypeError,
    AttributeError,
)
"""A chain can be consistent and still fail to replay, if something wrote it that was not this product."""

_ROUTINE = {e.DeliveryReceived, e.PricesRecorded, e.LevelsPublished}


def verify_index(events: Sequence[Event[Body]], streams: Streams) -> tuple[int, list[str]]:
    """The number of levels that were recalculated, and what is wrong. An unknown method raises UnsupportedError."""
    if not isinstance(events[0].data, e.IndexCreated):
        return 0, [f"{_name(events[0])} should have created the index."]
    try:
        problems = list(_procedure(events))
        count = 0
        replay = Replay(events)
        for version, publications, closed_before in _epochs(events):
            problems += _recalculated(replay.at(version), publications, closed_before)
            count += sum(len(publication.data.dates) for publication in publications)
        if (source := replay.at(len(events)).index.definition.underlying) is not None:
            problems += _copies(events, replay, streams(source))
    except UnsupportedError:
        raise
    except NONSENSE as error:
        return 0, [f"{events[0].stream} cannot be replayed: {error}"]
    return count, problems


def _epochs(events: Sequence[Event[Body]]) -> Iterator[tuple[int, list[Publication], dt.date]]:
    """Publications with no approved change between them, the version that ends them, and the last day before them.

    Only an approved change may move a published level, so one calculation at the end stands for them all.
    """
    publications: list[Publication] = []
    closed = closed_before = dt.date.min
    for event in events:
        body = event.data
        if type(body) is e.LevelsPublished or type(body) is e.LevelsRestated:
            publications.append(cast(Publication, event))
            closed = body.dates[-1] if type(body) is e.LevelsPublished else closed
        elif publications and e.proposal_behind(body):
            yield event.version - 1, publications, closed_before
            publications, closed_before = [], closed
    if publications:
        yield len(events), publications, closed_before


def _recalculated(replay: Replay, publications: Sequence[Publication], closed_before: dt.date) -> Iterator[str]:
    index = replay.index
    first = min(publication.data.dates[0] for publication in publications)
    after = min(closed_before, first - dt.timedelta(days=1))
    levels = index.rounded(replay.calculate(index.last_published or first, after).levels)
    due = iter([day for day in levels if day > closed_before])
    for publication in publications:
        body = publication.data
        for day, level, unrounded in zip(body.dates, body.levels, body.unrounded, strict=True):
            rebuilt = levels.get(day, (None, None))
            if rebuilt != (level, unrounded):
                stored = _level(level, unrounded)
                yield f"{_name(publication)} has {stored} for {day}, but its facts give {_level(*rebuilt)}."
                return
            if isinstance(body, e.LevelsPublished) and (expected := next(due, None)) != day:
                yield f"{_name(publication)} publishes {day}, but the next calculation day was {expected}."
                return


def _procedure(events: Sequence[Event[Body]]) -> Iterator[str]:
    events = [x for x in events if type(x.data) not in _ROUTINE or e.proposal_behind(x.data)]
    approvals = {x.data.proposal: x for x in events if isinstance(x.data, e.ChangeApproved)}
    proposed: dict[str, Event[Body]] = {}
    decided: set[str] = set()
    for event in events:
        body = event.data
        if (id := e.proposal_behind(body)) is not None:
            approval = approvals.get(id)
            if approval is None or approval.position != event.position:
                yield f"{_name(event)} has no approval: {id} was not approved with it."
            elif isinstance(body, e.LevelsRestated) and getattr(approval.data, "outcome", None) != "restate":
                yield f"{_name(event)} restates levels, but {id} was approved to go forward."
        elif isinstance(body, e.FactsRecorded | e.FactsWithdrawn) and body.kind == Decision.kind:
            yield f"{_name(event)} changes a decision with no approval."
        elif isinstance(body, e.ChangeProposed):
            proposed[body.proposal] = event
        elif isinstance(body, e.ChangeApproved | e.ChangeRejected):
            yield from _second_person(event, body, proposed.get(body.proposal), body.proposal in decided)
            decided.add(body.proposal)


def _second_person(
    event: Event[Body], body: e.ChangeApproved | e.ChangeRejected, proposed: Event[Body] | None, decided: bool
) -> Iterator[str]:
    cascaded = body.proposed_by if isinstance(body, e.ChangeApproved) and body.through else None
    proposer = proposed.by.name if proposed else cascaded
    if proposer is None or decided:
        yield f"{_name(event)} decides {body.proposal}, which was not open."
    elif same_person(proposer, event.by.name):
        yield f"{_name(event)} has no second person: {proposer} proposed {body.proposal} too."


def _copies(events: Sequence[Event[Body]], replay: Replay, source_events: Sequence[Event[Body]]) -> Iterator[str]:
    index: Index = replay.index
    source = SourceIndex(index.definition.underlying or "", Publications(source_events), lambda: source_events)
    by_version = {publication.version: publication for publication in source.publications.events}
    for event in events:
        body = event.data
        if isinstance(body, e.FactsRecorded) and index.copies(body.kind):
            origin = events[body.origin - 1].data
            publication = by_version.get(origin.version) if isinstance(origin, e.UnderlyingCopied) else None
            if publication is None or origin != e.UnderlyingCopied(source.id, publication.version, publication.hash):
                yield f"{_name(event)} is not copied from an event that {source.id} has."
                continue
            for fact in body.decoded():
                if not source.gave(publication, fact):
                    yield f"{_name(event)} differs from {_name(publication)} on {fact.day}."
    if index.last_published is not None:
        held = replay.book.market().all(Underlying).facts
        if odd := set(held) ^ set(source.levels(index.definition.start_date, index.last_published)):
            yield f"The copy in {index.id} of {min(fact.date for fact in odd)} is not the latest level of {source.id}."


def _name(event: Event[Body]) -> str:
    return name_of(event.stream, event.version, event.data.topic)


def _level(level: object, unrounded: float | None) -> str:
    return "no level" if level is None else f"{level} ({unrounded!r})"
