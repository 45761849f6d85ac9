"""Whether the feed was changed only as approved, and whether an index's copies are the feed's rows."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from indexledger.domain.facts.encoding import decode_facts
from indexledger.domain.facts.kinds import Fact, Key, Price, day_of
from indexledger.domain.index import events as e
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.events.inputs import FeedChangeProposed
from indexledger.domain.people import same_person
from indexledger.projections.feed.price_events import Cells, facts_in, names_of, only, prices_in_force
from indexledger.projections.reports.wording import fact_label
from indexledger.projections.verification.chain import event_name

Events = Sequence[Event[Body]]
_Row = tuple[str, Key]


def feed_problems(events: Events, streams: Callable[[str], Events]) -> Iterator[str]:
    """The feed's own stream: what a correction changed there was proposed, and approved by a second person."""
    proposed = {x.data.proposal: (x, x.data) for x in events if isinstance(x.data, FeedChangeProposed)}
    applied: dict[str, list[Event[Body]]] = defaultdict(list)
    for event in events:
        if (id := e.proposal_behind(event.data)) is not None:
            applied[id].append(event)
    for id, changes in applied.items():
        if id not in proposed:
            yield f"{event_name(changes[0])} carries out {id}, which was never proposed on the feed."
            continue
        event, proposal = proposed[id]
        approvals = (
            x for x in streams(proposal.indices[0]) if isinstance(x.data, e.ChangeApproved) and x.data.proposal == id
        )
        approval = next(approvals, None)
        if approval is None or {x.position for x in changes} != {approval.position}:
            yield f"{event_name(changes[0])} has no approval: {id} was not approved with it."
        elif same_person(event.by.name, approval.by.name):
            yield f"{event_name(changes[0])} has no second person: {event.by.name} proposed {id} too."
        asked: dict[_Row, Fact | None] = {}
        for change in proposal.facts:
            asked |= {(change.kind, fact.key): fact for fact in decode_facts(change.kind, change.facts)}
            asked |= {(change.kind, key): None for key in change.withdraws}
        if asked != {row: fact for x in changes for row, fact in _rows(x.data).items()}:
            yield f"{event_name(changes[0])} changes other rows than {id} proposed."


def feed_copy_problems(events: Events, feed_events: Callable[[], Events]) -> Iterator[str]:
    """A package, or a ledger that was restored from one, has copies from a feed that is not at hand."""
    deliveries = {x.version: x for x in events if type(x.data) is e.DeliveryReceived and x.data.feed is not None}
    if not deliveries or not (found := feed_events()):
        return
    feed, latest = _Feed.of(found), dict[_Row, tuple[Fact | None, Event[Body]]]()
    deliveries = {version: x for version, x in deliveries.items() if x.position >= found[0].position}
    yield from (
        f"{event_name(x)} is not copied from an event that the feed has."
        for x in deliveries.values()
        if not feed.delivered(x.data)
    )
    for event in events:
        body = event.data
        if isinstance(body, e.PricesRecorded | e.FactsRecorded | e.FactsWithdrawn):
            is_copy = body.origin in deliveries
            if is_copy and (row := feed.first_difference(body, event.position)):
                yield f"{event_name(event)} differs from the feed in {row[0]} {fact_label(row[1])}."
            for row, fact in feed.replaced_among(body).items():
                if is_copy:
                    latest[row] = (fact, event)
                else:
                    latest.pop(row, None)
    for row, (fact, event) in latest.items():
        if fact != feed.row(row, found[-1].position):
            yield f"{event_name(event)} has {row[0]} {fact_label(row[1])}, which the feed has changed since."


class _Feed:
    """The feed's rows at any position. One run of `verify` asks about the same feed for each of many indices."""

    _last: "_Feed | None" = None

    def __init__(self, events: Events) -> None:
        self._events, self._cells = events, Cells()
        self._days: dict[dt.date, list[Event[Body]]] = defaultdict(list)
        self._others: dict[_Row, list[tuple[int, Fact | None]]] = defaultdict(list)
        for event in events:
            body = event.data
            if isinstance(body, e.PricesRecorded):
                self._days[body.date].append(event)
            elif isinstance(body, e.FactsWithdrawn) and body.kind == Price.kind:
                for day in {day_of(key) for key in body.keys}:
                    self._days[day].append(event)
            else:
                for row, fact in _rows(body).items():
                    self._others[row].append((event.position, fact))

    @classmethod
    def of(cls, events: Events) -> "_Feed":
        last = cls._last
        if last is None or last._events is not events:
            last = cls._last = cls(events)
        return last

    def delivered(self, copy: Body) -> bool:
        if not isinstance(copy, e.DeliveryReceived) or (source := copy.feed) is None:
            return False
        if not 0 < source.delivery <= source.version <= len(self._events):
            return False
        event = self._events[source.delivery - 1]
        own = event.data
        is_same = isinstance(own, e.DeliveryReceived) and (own.file, own.source) == (copy.file, copy.source)
        return is_same and event.by == source.submitted_by and self._events[source.version - 1].hash == source.hash

    def row(self, row: _Row, position: int) -> Fact | None:
        kind, key = row
        if kind != Price.kind:
            return next((fact for at, fact in reversed(self._others.get(row, ())) if at <= position), None)
        found = self._prices(day_of(key), frozenset(key[1:]), position)
        return facts_in(found[0])[0] if found else None

    def first_difference(self, body: Body, position: int) -> _Row | None:
        if not isinstance(body, e.PricesRecorded):
            return next((row for row, fact in _rows(body).items() if fact != self.row(row, position)), None)
        last = next((x for x in reversed(self._days.get(body.date, ())) if x.position <= position), None)
        if last and isinstance(last.data, e.PricesRecorded) and self._cells.is_part_of(body, last.data, last.version):
            return None
        found = self._prices(body.date, frozenset(names_of(body)), position)
        theirs = {row: fact for prices in found for row, fact in _rows(prices).items()}
        return next((row for row, fact in _rows(body).items() if fact != theirs.get(row)), None)

    def replaced_among(self, body: Body) -> dict[_Row, Fact | None]:
        """The event's rows whose keys have had more than one entry on the feed."""
        if isinstance(body, e.PricesRecorded):
            names = self._replaced_prices.get(body.date)
            return _rows(part) if names and (part := only(body, names)) else {}
        return {
            (kind, key): fact
            for (kind, key), fact in _rows(body).items()
            if kind == Price.kind or len(self._others.get((kind, key), ())) > 1
        }

    @cached_property
    def _replaced_prices(self) -> dict[dt.date, frozenset[str]]:
        replaced = {}
        for day, events in self._days.items():
            seen: set[str] = set()
            again: set[str] = set()
            for body in (event.data for event in events if len(events) > 1):
                keys = body.keys if isinstance(body, e.FactsWithdrawn) else ()
                names = (
                    names_of(body) if isinstance(body, e.PricesRecorded) else [k[1] for k in keys if day_of(k) == day]
                )
                again.update(seen.intersection(names))
                seen.update(names)
            replaced[day] = frozenset(again)
        return replaced

    def _prices(self, day: dt.date, names: frozenset[str], position: int) -> list[e.PricesRecorded]:
        events = [event for event in self._days.get(day, ()) if event.position <= position]
        return [event.data for event in prices_in_force(events, names)]


def _rows(body: Body) -> dict[_Row, Fact | None]:
    if isinstance(body, e.FactsWithdrawn):
        return {(body.kind, key): None for key in body.keys}
    return {(fact.kind, fact.key): fact for fact in facts_in(body)}
