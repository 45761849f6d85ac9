"""The facts in force at one position: everything that a method may read."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from indexledger.domain.facts.kinds import Decision, Fact, Fx, Holiday, Key, Price, day_of
from indexledger.domain.market.calendars import Calendar, CalendarSpan
from indexledger.domain.market.prices import PriceDay, Prices

F = TypeVar("F", bound=Fact)


class Series(Generic[F]):
    """Facts in the order of their keys, and so oldest first."""

    def __init__(self, facts: list[F]) -> None:
        self.facts = facts
        self.days = [fact.day for fact in facts]

    def latest(self, day: dt.date) -> F | None:
        """The last fact dated on or before `day`."""
        row = bisect_right(self.days, day)
        return self.facts[row - 1] if row else None

    def on(self, day: dt.date) -> F | None:
        fact = self.latest(day)
        return fact if fact is not None and fact.day == day else None

    def between(self, first: dt.date, last: dt.date) -> list[F]:
        return self.facts[bisect_left(self.days, first) : bisect_right(self.days, last)]


class Market:
    """Read-only. Lookups are built on first use and kept, so asking again is cheap."""

    def __init__(
        self,
        facts: Mapping[str, Mapping[Key, Fact]],
        price_days: dict[dt.date, PriceDay],
        spans: Sequence[CalendarSpan],
    ) -> None:
        self._facts = facts
        self._price_days = price_days
        self._spans = spans
        self._all: dict[str, Series[Any]] = {}
        self._by_name: dict[str, dict[Key, Series[Any]]] = {}
        self._calendars: dict[tuple[tuple[str, ...], bool], Calendar] = {}

    @classmethod
    def of(cls, facts: Iterable[Fact], spans: Sequence[CalendarSpan] = ()) -> "Market":
        return cls({}, {}, spans).with_facts(facts)

    def with_facts(self, facts: Iterable[Fact]) -> "Market":
        """Another market in which these facts are in force too."""
        added: dict[str, dict[Key, Fact]] = defaultdict(dict)
        prices = []
        for fact in facts:
            if isinstance(fact, Price):
                prices.append(fact)
            else:
                added[fact.kind][fact.key] = fact
        merged = {**self._facts, **{kind: {**self._facts.get(kind, {}), **new} for kind, new in added.items()}}
        market = Market(merged, _overlaid(self._price_days, prices), self._spans)
        market._all = {kind: series for kind, series in self._all.items() if kind not in added}
        market._by_name = {kind: groups for kind, groups in self._by_name.items() if kind not in added}
        if Holiday.kind not in added:
            market._calendars = self._calendars
        return market

    def without(self, kind: str, keys: Collection[Key]) -> "Market":
        """Another market in which these keys have no fact."""
        if kind != Price.kind:
            kept = {key: fact for key, fact in self._facts.get(kind, {}).items() if key not in keys}
            return Market({**self._facts, kind: kept}, self._price_days, self._spans)
        names: dict[dt.date, list[str]] = defaultdict(list)
        for key in keys:
            names[day_of(key)].append(key[1])
        days = self._price_days | {day: PriceDay.merged(day, [self._price_days[day], *names[day]]) for day in names}
        return Market(self._facts, {day: priced for day, priced in days.items() if priced.instruments}, self._spans)

    def quoted_before(self, day: dt.date) -> "Market":
        """Another market, with no price or FX rate from `day` on."""
        rates = {key: fact for key, fact in self._facts.get(Fx.kind, {}).items() if fact.day < day}
        prices = {date: priced for date, priced in self._price_days.items() if date < day}
        return Market({**self._facts, Fx.kind: rates}, prices, self._spans)

    @cached_property
    def prices(self) -> Prices:
        """Delivered prices, with those that the committee set laid over them."""
        decided = [Price(d.date, d.instrument, d.price) for d in self.decisions("price") if d.instrument and d.price]
        return Prices(_overlaid(self._price_days, decided, keep_ask=True))

    def all(self, kind: type[F]) -> Series[F]:
        """Every fact of a kind other than prices."""
        if kind.kind not in self._all:
            in_force = self._facts.get(kind.kind, {})
            self._all[kind.kind] = Series([in_force[key] for key in sorted(in_force)])
        return self._all[kind.kind]

    def by_name(self, kind: type[F]) -> dict[Key, Series[F]]:
        """One series for each name, which is the key without its date: `("EURIBOR3M",)`, `("EURUSD", "london")`."""
        if kind.kind not in self._by_name:
            in_force = self._facts.get(kind.kind, {})
            groups: dict[Key, list[Fact]] = defaultdict(list)
            for key in sorted(in_force):
                groups[key[1:]].append(in_force[key])
            self._by_name[kind.kind] = {name: Series(facts) for name, facts in groups.items()}
        return self._by_name[kind.kind]

    def series(self, kind: type[F], *name: str) -> Series[F]:
        return self.by_name(kind).get(name) or Series([])

    def decisions(self, type_: str) -> list[Decision]:
        return [decision for decision in self.all(Decision).facts if decision.type == type_]

    def moved(self, scheduled: dt.date) -> dt.date:
        """The day of the adjustment scheduled for `scheduled`, which the committee may have moved."""
        decision = self.series(Decision, "move_adjustment", "").on(scheduled)
        return decision.to if decision is not None and decision.to is not None else scheduled

    def calendar(self, names: Sequence[str], *, full_days: bool = False) -> Calendar:
        key = (tuple(names), full_days)
        if key not in self._calendars:
            self._calendars[key] = Calendar(names, self._spans, self.all(Holiday).facts, full_days=full_days)
        return self._calendars[key]


def _overlaid(
    days: dict[dt.date, PriceDay], prices: Sequence[Price], *, keep_ask: bool = False
) -> dict[dt.date, PriceDay]:
    changed: dict[dt.date, dict[str, tuple[Price, int]]] = {}
    for price in prices:
        if price.date not in changed:
            changed[price.date] = days[price.date].entries() if price.date in days else {}
        entries = changed[price.date]
        if keep_ask and price.instrument in entries:
            price = Price(price.date, price.instrument, price.price, entries[price.instrument][0].ask)
        entries[price.instrument] = (price, 0)
    return days | {day: PriceDay.of(day, entries.values()) for day, entries in changed.items()} if changed else days
