"""The facts in force, where each came from, and what each replaced."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial

from msgspec import Raw

from indexledger.domain.errors import StorageError
from indexledger.domain.facts.encoding import NO_FACTS
from indexledger.domain.facts.kinds import KINDS, Fact, Holiday, Key, Price, day_of
from indexledger.domain.index import events as e
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.calendars import CalendarSpan
from indexledger.domain.market.fact_tables import Entry, FactTable, Layer, Stack, history_in, pile
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.market.price_day import PriceDay, ReadAhead, decode_currencies, decode_names

__all__ = ["Book", "Entry", "price_day_of"]

_READ = {e.PricesRecorded, e.FactsRecorded, e.FactsWithdrawn, e.CalendarRecorded}


def price_day_of(
    body: e.PricesRecorded, version: int, names: tuple[str, ...] = (), read_ahead: ReadAhead | None = None
) -> PriceDay:
    """`names` are the event's instruments, if they are decoded already."""
    asks = None if body.asks == NO_FACTS else body.asks
    stated = None if body.currencies == NO_FACTS else decode_currencies(bytes(body.currencies))
    names = names or decode_names(bytes(body.instruments))
    return PriceDay(body.date, names, body.prices, asks, version, stated, read_ahead)


class Book:
    """Holds every standing fact, and the others dated from `since`. The default holds everything."""

    def __init__(
        self, events: Iterable[Event[Body]] = (), since: dt.date = dt.date.min, read_ahead: ReadAhead | None = None
    ) -> None:
        self.since, self._read_ahead = since, read_ahead
        self._spans: list[CalendarSpan] = []
        self._stacks: dict[str, list[Stack]] = defaultdict(list, {Holiday.kind: []})
        self._tables: dict[str, FactTable] = {}
        self._layers: dict[dt.date, tuple[PriceDay | tuple[str, int], ...]] = {}
        self._price_days: dict[dt.date, PriceDay] = {}
        self._unmerged: set[dt.date] = set()
        self._price_history: dict[dt.date, dict[str, list[Entry]]] = {}
        self._market: Market | None = None
        self._last_names: tuple[Raw, tuple[str, ...]] = (NO_FACTS, ())
        for event in events:
            self.apply(event)

    def apply(self, event: Event[Body]) -> None:
        body = event.data
        if type(body) not in _READ:
            return
        if isinstance(body, e.PricesRecorded):
            literal, names = self._last_names
            priced = price_day_of(body, event.version, names if body.instruments == literal else (), self._read_ahead)
            self._last_names = (body.instruments, priced.instruments)
            self._add_layer(body.date, priced)
        elif isinstance(body, e.FactsRecorded):
            since = self._held_from(body.kind)
            if body.last >= since:
                read = partial(_facts_from, since, body, event.version)
                self._pile(body.kind, Layer(max(body.first, since), body.last, event.version, read))
        elif isinstance(body, e.FactsWithdrawn) and body.kind == Price.kind:
            for key in body.keys:
                self._add_layer(day_of(key), (key[1], event.version))
        elif isinstance(body, e.FactsWithdrawn):
            if keys := sorted(key for key in body.keys if day_of(key) >= self._held_from(body.kind)):
                self._pile(body.kind, Layer(day_of(keys[0]), day_of(keys[-1]), event.version, withdrawn=keys))
        elif isinstance(body, e.CalendarRecorded):
            self._spans.append(body.calendar)
        self._market = None

    def market(self) -> Market:
        """Later events do not change a market that has been handed out."""
        if self._market is None:
            self._tables |= {kind: FactTable(self._stacks[kind]) for kind in self._stacks.keys() - self._tables.keys()}
            self._market = Market(self._tables, dict(self._merged()), tuple(self._spans))
        return self._market

    def price_day(self, day: dt.date) -> PriceDay | None:
        return self._merged().get(day)

    def ever_priced(self, day: dt.date) -> set[str]:
        return set().union(*(layer.instruments for layer in self._layers.get(day, ()) if isinstance(layer, PriceDay)))

    def history(self, kind: str, key: Key) -> list[Entry]:
        """Oldest first. The last entry is the one in force."""
        if kind == Price.kind:
            return self._prices_on(day_of(key)).get(key[1], [])
        return history_in(self._stacks[kind], key)

    def in_force(self, kind: str, key: Key) -> Fact | None:
        history = self.history(kind, key)
        return history[-1].fact if history else None

    def entries(self, kind: str) -> Iterator[tuple[Fact, int]]:
        """Every fact in force, oldest first, with the version of the event that recorded it."""
        if kind == Price.kind:
            for day in sorted(days := self._merged()):
                yield from days[day].entries().values()
        else:
            for stack in tuple(self._stacks[kind]):
                only = stack.layers[0].version if len(stack.layers) == 1 else None
                yield from ((fact, only or stack.histories[fact.key][-1].version) for fact in stack.facts)

    def _held_from(self, kind: str) -> dt.date:
        return dt.date.min if KINDS[kind].standing else self.since

    def _pile(self, kind: str, layer: Layer) -> None:
        pile(self._stacks[kind], layer)
        self._tables.pop(kind, None)

    def _add_layer(self, day: dt.date, layer: PriceDay | tuple[str, int]) -> None:
        if day < self.since:
            return
        if day not in self._layers and isinstance(layer, PriceDay):
            self._layers[day], self._price_days[day] = (layer,), layer
        else:
            self._layers[day] = (*self._layers.get(day, ()), layer)
            self._unmerged.add(day)
        self._price_history.pop(day, None)

    def _merged(self) -> dict[dt.date, PriceDay]:
        while self._unmerged:
            day = self._unmerged.pop()
            merged = PriceDay.merged(day, [x if isinstance(x, PriceDay) else x[0] for x in self._layers[day]])
            self._price_days[day] = merged
            if not merged.instruments:
                del self._price_days[day]
        return self._price_days

    def _prices_on(self, day: dt.date) -> dict[str, list[Entry]]:
        if day not in self._price_history:
            history: dict[str, list[Entry]] = defaultdict(list)
            for layer in self._layers.get(day, ()):
                if isinstance(layer, PriceDay):
                    for name, entry in layer.entries().items():
                        history[name].append(Entry(*entry))
                else:
                    history[layer[0]].append(Entry(None, layer[1]))
            # One day is kept: callers go day by day, and all days as objects would not fit in memory.
            self._price_history = {day: history}
        return self._price_history[day]


def _facts_from(since: dt.date, body: e.FactsRecorded, version: int) -> list[Fact]:
    facts = body.decoded()
    if facts and not body.first <= facts[0].day <= facts[-1].day <= body.last:
        raise StorageError(f"Event {version} ({body.topic}) has facts outside the dates that it states.")
    return facts if body.first >= since else [fact for fact in facts if fact.day >= since]
