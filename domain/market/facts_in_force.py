"""The facts in force at one position: everything that a method may read."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TypeVar

from indexledger.domain.facts.kinds import Action, Decision, Fact, Fx, Holiday, Key, Price, day_of
from indexledger.domain.market.calendars import Calendar, CalendarSpan
from indexledger.domain.market.fact_tables import Derived, FactTable, Series
from indexledger.domain.market.prices import PriceDay, Prices

__all__ = ["Market", "Series"]

F = TypeVar("F", bound=Fact)


class Market(Derived):
    """Read-only. Lookups are built on first use and kept, so asking again is cheap."""

    def __init__(
        self, tables: Mapping[str, FactTable], price_days: dict[dt.date, PriceDay], spans: Sequence[CalendarSpan]
    ) -> None:
        self._tables = defaultdict(FactTable, {Holiday.kind: FactTable(), **tables})
        self._price_days = price_days
        self._spans = spans

    @classmethod
    def of(cls, facts: Iterable[Fact], spans: Sequence[CalendarSpan] = ()) -> "Market":
        return cls({}, {}, spans).with_facts(facts)

    def with_facts(self, facts: Iterable[Fact]) -> "Market":
        """Another market in which these facts are in force too."""
        added: dict[str, list[Fact]] = defaultdict(list)
        prices = []
        for fact in facts:
            if isinstance(fact, Price):
                prices.append(fact)
            else:
                added[fact.kind].append(fact)
        tables = {kind: self._tables[kind].with_facts(new) for kind, new in added.items()}
        return Market(self._tables | tables, _overlaid(self._price_days, prices), self._spans)

    def with_earlier_prices(self, days: Iterable[PriceDay]) -> "Market":
        """Another market that has these days too, which must be before its own."""
        return Market(self._tables, {priced.date: priced for priced in days} | self._price_days, self._spans)

    def without(self, kind: str, keys: Collection[Key]) -> "Market":
        """Another market in which these keys have no fact."""
        if kind != Price.kind:
            return Market(self._tables | {kind: self._tables[kind].without(keys)}, self._price_days, self._spans)
        names: dict[dt.date, list[str]] = defaultdict(list)
        for key in keys:
            names[day_of(key)].append(key[1])
        days = self._price_days | {day: PriceDay.merged(day, [self._price_days[day], *names[day]]) for day in names}
        return Market(self._tables, {day: priced for day, priced in days.items() if priced.instruments}, self._spans)

    def quoted_before(self, day: dt.date) -> "Market":
        """Another market, with no price or FX rate from `day` on."""
        rates = self._tables[Fx.kind].without([fixing.key for fixing in self.all(Fx).between(day, dt.date.max)])
        prices = {date: priced for date, priced in self._price_days.items() if date < day}
        return Market(self._tables | {Fx.kind: rates}, prices, self._spans)

    def without_actions_before(self, day: dt.date) -> "Market":
        """Another market for a run that resumes, which need not look through the years of actions behind it."""
        actions = self._tables[Action.kind].around(day, dt.date.max)
        if actions is self._tables[Action.kind]:
            return self
        market = Market(self._tables | {Action.kind: actions}, self._price_days, self._spans)
        market.prices = self.prices
        return market

    @cached_property
    def prices(self) -> Prices:
        """Delivered prices, with those that the committee set laid over them."""
        decided = [Price(d.date, d.instrument, d.price) for d in self.decisions("price") if d.instrument and d.price]
        return Prices(_overlaid(self._price_days, decided, keep_ask=True))

    @property
    def delivered_prices(self) -> Prices:
        """Without the committee's."""
        return Prices(self._price_days) if self.decisions("price") else self.prices

    def all(self, kind: type[F]) -> Series[F]:
        """Every fact of a kind other than prices."""
        return self._tables[kind.kind].series

    def by_name(self, kind: type[F]) -> dict[Key, Series[F]]:
        """One series for each name, which is the key without its date: `("EURIBOR3M",)`, `("EURUSD", "london")`."""
        return self._tables[kind.kind].by_name

    def series(self, kind: type[F], *name: str) -> Series[F]:
        return self.by_name(kind).get(name) or Series([])

    def decisions(self, type_: str) -> list[Decision]:
        return [decision for decision in self.all(Decision).facts if decision.type == type_]

    def moved(self, scheduled: dt.date) -> dt.date:
        """The day of the adjustment scheduled for `scheduled`, which the committee may have moved."""
        decision = self.series(Decision, "move_adjustment", "").on(scheduled)
        return decision.to if decision is not None and decision.to is not None else scheduled

    def calendar(self, names: Sequence[str], *, full_days: bool = False) -> Calendar:
        holidays, spans = self.all(Holiday), self._spans
        # Spans are only ever added, so their number tells which are meant.
        key = (tuple(names), full_days, len(spans))
        return holidays.derived(key, lambda: Calendar(names, spans, holidays.facts, full_days=full_days))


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
