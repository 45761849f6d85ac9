"""The feed's rows in force, as one command sees them. Its prices are read in pieces, since they may fill the memory."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import chain
from typing import cast

from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.facts.kinds import Fact, Key, Price, day_of
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, DeliveryReceived, Event, FactsRecorded, FactsWithdrawn, PricesRecorded
from indexledger.projections.feed.needs import Needs, RowsByName
from indexledger.projections.feed.price_events import facts_in, names_of, prices_in_force

Row = tuple[Fact, Event[Body]]
"""A fact, and the feed's event that recorded it."""

_DAYS_AT_ONCE = dt.timedelta(days=60)


class FeedRows:
    """What it has read is kept, so make a new one after the command has written to the feed."""

    def __init__(self, command: Command) -> None:
        self.command, self.feed = command, command.feed()
        self._facts: dict[str, tuple[dict[Key, Row], RowsByName]] = {}
        self._prices: tuple[frozenset[str], list[Event[PricesRecorded]]] = (frozenset(), [])

    def wanted(self, kind: str, needs: Needs, before: Needs) -> list[Row]:
        """The rows of a kind other than prices that `needs` wants and `before` did not."""
        if kind not in self._facts:
            rows = self._in_force(kind, dt.date.min, dt.date.max)
            self._facts[kind] = rows, RowsByName(kind, [fact for fact, _ in rows.values()])
        rows, by_name = self._facts[kind]
        return [rows[fact.key] for fact in by_name.wanted(needs, before)]

    def prices(self, names: frozenset[str]) -> list[Event[PricesRecorded]]:
        """Every day's prices of these instruments. The variants of a family ask one after the other for the same."""
        if names != self._prices[0]:
            self._prices = names, prices_in_force(self._price_events(), names) if names else []
        return self._prices[1]

    def prices_beside(self, others: Sequence[PricesRecorded]) -> dict[dt.date, list[PricesRecorded]]:
        """By day, the feed's prices of the same instruments over the same span."""
        days, found = [one.date for one in others], defaultdict[dt.date, list[PricesRecorded]](list)
        if days:
            names = frozenset().union(*set(map(names_of, others)))
            for event in prices_in_force(self._price_events(min(days), max(days)), names):
                found[event.data.date].append(event.data)
        return found

    def under(self, kind: str, keys: Collection[Key]) -> dict[Key, Row]:
        """The rows that the feed has under any of these keys."""
        if not keys:
            return {}
        first, last = day_of(min(keys)), day_of(max(keys))
        if kind == Price.kind:
            events = prices_in_force(self._price_events(first, last), frozenset(key[1] for key in keys))
            rows: dict[Key, Row] = {price.key: (price, event) for event in events for price in facts_in(event.data)}
        else:
            rows = self._in_force(kind, first, last)
        return {key: rows[key] for key in keys if key in rows}

    def _in_force(self, kind: str, first: dt.date, last: dt.date) -> dict[Key, Row]:
        rows: dict[Key, Row] = {}
        for event in self.command.fact_events(self.feed, kind, first, last):
            if isinstance(event.data, FactsRecorded):
                rows |= {fact.key: (fact, event) for fact in event.data.decoded()}
            elif isinstance(event.data, FactsWithdrawn):
                for key in event.data.keys:
                    rows.pop(key, None)
        return rows

    def _price_events(self, first: dt.date = dt.date.min, last: dt.date = dt.date.max) -> Iterator[Event[Body]]:
        """In the order of the stream."""
        if last - first <= _DAYS_AT_ONCE:
            return iter(self.command.fact_events(self.feed, Price.kind, first, last))
        topics = (PricesRecorded.TOPIC, FactsWithdrawn.TOPIC)
        events = chain(self.command.snapshot.events_in_pieces(self.feed.id, topics), self.feed.pending)
        return (x for x in events if not isinstance(x.data, PricesRecorded) or first <= x.data.date <= last)


def is_own(command: Command, index: Index, event: Event[Body]) -> bool:
    """Whether an event of facts came from a file that was given to the index by name."""
    origin = command.event(index, cast(FactsRecorded, event.data).origin).data
    return isinstance(origin, DeliveryReceived) and origin.feed is None
