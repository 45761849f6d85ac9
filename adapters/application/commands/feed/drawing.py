"""An index draws on the feed whenever its needs grow, so that it holds every row of the feed that it needs."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from indexledger.adapters.application.commands.feed.candidates import (
    opening_of,
    require_no_stray_candidates,
    takes_every_bond,
)
from indexledger.adapters.application.commands.feed.rows import FeedRows, Row, is_own
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import method_of
from indexledger.domain.facts.kinds import Action, Fact, Instrument, Key, Price, Shares, Weights, day_of
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.aggregate.recording import Recording
from indexledger.domain.index.events import Body, Event
from indexledger.domain.index.events.inputs import NeedsGrew
from indexledger.projections.feed import price_events
from indexledger.projections.feed.needs import Needs, RowsByName, declared_by, named_by, named_in_events
from indexledger.projections.history.affected_days import first_day_reached
from indexledger.projections.history.fact_history import Book

_KINDS_THAT_NAME_OTHERS = (Instrument.kind, Shares.kind, Action.kind)


@dataclass
class Draw:
    """What an index is about to copy from the feed."""

    growth: Needs = field(default_factory=Needs)
    prices: list[Event[e.PricesRecorded]] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    differing: list[Fact] = field(default_factory=list)
    """The feed's rows that are not copied, because the index was given another value by name."""

    @property
    def count(self) -> int:
        return len(self.rows) + sum(len(price_events.names_of(event.data)) for event in self.prices)

    def within(self, needs: Needs, before: Needs) -> "Draw":
        """The part that is left if the index's needs grow less."""
        unneeded = self.growth.names - needs.names
        prices = [rest for event in self.prices if (rest := price_events.without(event, unneeded))]
        rows = [row for row in self.rows if needs.wants(row[0])]
        return Draw(needs - before, prices, rows, list(filter(needs.wants, self.differing)))

    def events(self, command: Command) -> list[Event[Body]]:
        """For trying its facts."""
        return [*as_events(command, [fact for fact, _ in self.rows]), *self.prices]

    @property
    def first_day(self) -> dt.date:
        """The first that these rows could affect."""
        days = [event.data.date for event in self.prices[:1]]
        return min([*days, *(first_day_reached(fact.kind, fact.day) for fact, _ in self.rows)], default=e.NEVER)

    def record(self, command: Command, index: Index, proposal: str | None = None) -> None:
        by, feed = command.by, command.feed()
        if self.growth:
            index.grow_needs(by, self.growth.as_event())
        deliveries: dict[int, list[tuple[Fact | None, Event[Body]]]] = defaultdict(list)
        for fact, event in (*self.rows, *((None, event) for event in self.prices)):
            deliveries[cast(e.FactsRecorded, event.data).origin].append((fact, event))
        for delivery, rows in sorted(deliveries.items()):
            last = max((event for _, event in rows), key=lambda event: event.version)
            origin = index.receive_from_feed(by, command.event(feed, delivery), last)
            index.record_facts(by, origin, [fact for fact, _ in rows if fact is not None], proposal)
            for prices in (event.data for fact, event in rows if fact is None):
                index.copy_prices(by, origin, cast(e.PricesRecorded, prices), proposal)
        for kind in sorted({fact.kind for fact in self.differing}):
            index.note_feed_difference(by, kind, (fact.key for fact in self.differing if fact.kind == kind))


def as_events(command: Command, facts: Sequence[Fact]) -> list[Event[Body]]:
    """Those that would record these facts, on a stream that is never committed."""
    trial = Recording("trial")
    for kind in {fact.kind for fact in facts}:
        trial.record_facts(command.by, 0, [fact for fact in facts if fact.kind == kind])
    return trial.pending


def recorded_needs(command: Command, index: Index) -> Needs:
    return Needs.recorded([*command.snapshot.events_of(index.id, [NeedsGrew.TOPIC]), *index.pending])


def needs_of(rows: FeedRows, index: Index, named: Needs, arriving: Sequence[RowsByName] = ()) -> tuple[Needs, Needs]:
    """What the index needs with the names of an import and any rows on their way to the feed, and what it needed."""
    command = rows.command
    before = recorded_needs(command, index)
    # Needs are recorded only while there is a feed. A ledger restored without its feed has older ones.
    is_current = before and rows.feed.stored_version
    own = index.pending if is_current else [*command.snapshot.events_needed_from(index.id, dt.date.min), *index.pending]
    needs = before | declared_by(index) | named_in_events(own) | named | _currencies_below(command, index)
    if Instrument.kind in needs.whole and not takes_every_bond(index.versions[-1]):
        needs, before = (replace(one, whole=one.whole - {Instrument.kind}) for one in (needs, before))
    followed: Needs | None = None
    while (needs := replace(needs, names=needs.names.difference(index.underlyings))) != followed:
        facts = [fact for file in arriving for fact in file.wanted(needs, followed or Needs())]
        if needs != (seen := followed or before):
            kinds = (kind for kind in _KINDS_THAT_NAME_OTHERS if kind in needs.kinds)
            facts += [fact for kind in kinds for fact, _ in rows.wanted(kind, needs, seen)]
        followed, needs = needs, needs | named_by(facts)
    return needs, before


def plan_draw(
    rows: FeedRows,
    index: Index,
    needs: Needs,
    before: Needs,
    arriving: Book | None = None,
    given: frozenset[str] = frozenset(),
) -> Draw:
    """The rows that the index did not need before. It keeps what it holds, and what is `arriving` with an import.

    `given` are the instruments that such an import gives it by name.
    """
    draw = Draw(needs - before)
    if not draw.growth:
        return draw
    for kind in sorted(needs.kinds - {Price.kind}):
        if found := rows.wanted(kind, needs, before):
            book = rows.command.book_of(index, kind)
            draw.rows += [row for row in found if _is_lacking(row[0], book, arriving, draw)]
    prices = rows.prices(needs.new_names(Price.kind, before))
    if prices and (opening := opening_of(rows.command, index)):
        others = draw.growth.names - opening.own - given
        prices = [
            x for event in prices if (x := price_events.without(event, others if event.data.date < opening.day else ()))
        ]
    if prices:
        book = rows.command.book_of(index, Price.kind, prices[0].data.date, prices[-1].data.date)
        for event in prices:
            known = book.ever_priced(event.data.date) | (arriving.ever_priced(event.data.date) if arriving else set())
            overlap = price_events.only(event.data, frozenset(known)) if known else None
            facts = price_events.facts_in(overlap) if overlap else []
            held = [fact.key[1] for fact in facts if not _is_lacking(fact, book, arriving, draw)]
            draw.prices += filter(None, [price_events.without(event, held)])
    return draw


def draw_on_feed(command: Command, index: Index, proposal: str | None = None, rows: FeedRows | None = None) -> int:
    """After the index's definition or facts have changed in this command. Returns how many rows it newly needed."""
    if not command.feed().version:
        return 0
    rows, own = rows or FeedRows(command), list(index.pending)
    if proposal is not None and Instrument.kind in recorded_needs(command, index).whole:
        require_no_stray_candidates(command, index)
    draw = plan_draw(rows, index, *needs_of(rows, index, Needs()))
    draw.record(command, index, proposal)
    compare_with_feed(rows, index, own).record(command, index, proposal)
    return draw.count


def draw_for_dependants(command: Command, ids: Sequence[str]) -> None:
    """A hedge needs the rates of each currency that its underlying may come to hold."""
    if ids:
        command.catalogue()
        rows = FeedRows(command)
        for id in command.snapshot.with_dependants(ids):
            if command.snapshot.sources[id]:
                index = command.index(id)
                plan_draw(rows, index, *needs_of(rows, index, Needs())).record(command, index)


def compare_with_feed(rows: FeedRows, index: Index, events: Iterable[Event[Body]]) -> Draw:
    """Where the index's own new facts differ from the feed. When one is withdrawn, the feed's takes its place."""
    topics = e.PricesRecorded | e.FactsRecorded | e.FactsWithdrawn
    own = [event.data for event in events if isinstance(event.data, topics) and is_own(rows.command, index, event)]
    prices = [body for body in own if isinstance(body, e.PricesRecorded)]
    theirs = rows.prices_beside(prices)
    given: dict[str, dict[Key, Fact | None]] = defaultdict(dict)
    for body in own:
        if isinstance(body, e.FactsWithdrawn):
            given[body.kind] |= dict.fromkeys(body.keys)
        # Most days of a long file are not on the feed, or are the same there.
        elif not isinstance(body, e.PricesRecorded) or not price_events.repeats(body, theirs.get(body.date, ())):
            for fact in price_events.facts_in(body):
                given[fact.kind][fact.key] = fact
    draw = Draw()
    for kind in given.keys() & declared_by(index).kinds:
        other = {key: row for key, row in rows.under(kind, given[kind]).items() if row[0] != given[kind][key]}
        if other:
            book = rows.command.book_of(index, kind, day_of(min(other)), day_of(max(other)))
            draw.rows += [row for row in other.values() if _is_lacking(row[0], book, None, draw)]
    return draw


def was_withdrawn(book: Book, fact: Fact) -> bool:
    """Whether this very value is the last that the index held under its key, and was taken back."""
    return [entry.fact for entry in book.history(fact.kind, fact.key)[-2:]] == [fact, None]


def _is_lacking(fact: Fact, book: Book, arriving: Book | None, draw: Draw) -> bool:
    if arriving is not None and arriving.in_force(fact.kind, fact.key) is not None:
        return False
    held = book.in_force(fact.kind, fact.key)
    if held is None and not was_withdrawn(book, fact):
        return True
    if held != fact:
        draw.differing.append(fact)
    return False


def _currencies_below(command: Command, index: Index) -> Needs:
    needs = Needs()
    for source in map(command.index, index.underlyings):
        is_hedged = Weights.kind in method_of(index.definition)[0].inputs
        needs |= Needs(currencies=(recorded_needs(command, source) if is_hedged else declared_by(source)).currencies)
    return needs
