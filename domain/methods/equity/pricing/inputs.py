"""Everything that one run reads, and what it has found wrong so far."""

import copy
import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat

import numpy as np
from msgspec import structs

from indexledger.domain.engine.method_contract import Task
from indexledger.domain.engine.stop_reasons import Problems
from indexledger.domain.errors import StoppedError, stopped
from indexledger.domain.facts.kinds import Action, Instrument, Tax
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import Conversion, conversion
from indexledger.domain.methods.equity.actions.book import ActionBook
from indexledger.domain.methods.equity.actions.types import describe, removal_of
from indexledger.domain.methods.equity.basket import Basket, Floats, grouped
from indexledger.domain.methods.equity.pricing.reference import Homes, Withholding, isin_country
from indexledger.domain.methods.equity.settings import EquitySettings
from indexledger.domain.methods.equity.state import EquityState, Remembered

EquityTask = Task[EquitySettings, EquityState]


@dataclass(frozen=True)
class Priced:
    """A basket with the FX rates of its day."""

    basket: Basket
    conversions: dict[str, Conversion]
    rates: Floats


class Context:
    def __init__(self, task: EquityTask) -> None:
        self.definition, self.settings, self.market = task.definition, task.settings, task.market
        self.calendar = self.market.calendar(self.definition.calendar)
        self.problems = Problems()
        self.children = dict(task.state.children) if task.state else {}
        self._instruments = self.market.by_name(Instrument)
        self._taxes = self.market.by_name(Tax)
        self._homes = self.market.all(Instrument).derived(Homes, lambda: Homes(self.market))
        remembered, first = Remembered(), dt.date.min
        if task.state and not task.amended:
            remembered, first = task.state.remembered, task.state.reads_from
        self.terms, self.taken_up = dict(remembered.terms), dict(remembered.taken_up)
        actions = remembered.actions + self.market.all(Action).between(first, task.through)
        if not self.settings.reads_ordinary_dividends:
            actions = [action for action in actions if action.type != "dividend"]
        removals = [removal_of(one) for one in self.market.decisions("remove") if one.date <= task.through]
        self.book = ActionBook(actions, removals, self.settings.readmitted)

    def ignoring(self, events: frozenset[Action]) -> "Context":
        other = copy.copy(self)
        other.book = self.book.without(events) if events else self.book
        return other

    def apart(self) -> "Context":
        """The same, with problems of its own."""
        other = copy.copy(self)
        other.problems = Problems()
        return other

    def applies_on(self, action: Action) -> dt.date:
        """The first calculation day on or after the ex-date."""
        return self.calendar.on_or_after(action.ex_date) if action.ex_date >= self.calendar.first else action.ex_date

    def reference(self, name: str, day: dt.date) -> Instrument | None:
        series = self._instruments.get((name,))
        return series.latest(day) if series else None

    def described(self, name: str, day: dt.date) -> Instrument:
        """The row that screens and caps read: its own or its former identifier's, with the defaults filled in."""
        row = self.reference(name, day)
        if row is not None and row.currency and row.country:
            return row
        rows = (self.reference(rename.instrument, rename.ex_date) for rename in self.book.lineage(name, day))
        row = row or next(filter(None, rows), Instrument(None, name))
        return structs.replace(row, instrument=name, currency=self.currency(name, day), country=self.country(name, day))

    def cap_rows(self, names: Iterable[str], day: dt.date) -> list[Instrument]:
        cap = self.settings.cap
        if cap.by == "instrument" and not isinstance(cap.percent, dict):
            return [Instrument(None, name) for name in names]
        return [self.described(name, day) for name in names]

    def currency(self, name: str, day: dt.date) -> str:
        """The stated one; else that of the former identifier or the parent; else the definition's default."""
        for relative in self.relatives(name, day):
            if (row := self.reference(*relative)) and row.currency:
                return row.currency
        return self.definition.default_currency

    def currencies(self, names: Sequence[str], day: dt.date) -> tuple[str, ...]:
        default = self.definition.default_currency
        if not self._instruments:
            return (default,) * len(names)
        found = map(self._homes.currencies.get, names, repeat(default))
        if unsettled := {name: self.currency(name, day) for name in self.unsettled(names, day)}:
            found = map(unsettled.get, names, found)
        return tuple(found)

    def country(self, name: str, day: dt.date) -> str | None:
        for known_as, on in self.relatives(name, day):
            row = self.reference(known_as, on)
            if country := (row and row.country) or isin_country(known_as):
                return country
        return None

    def relatives(self, name: str, day: dt.date) -> Iterator[tuple[str, dt.date]]:
        """The instrument, then whatever it was renamed or spun off from, each with the day that it is judged on."""
        seen = set()
        while name not in seen:
            yield name, day
            seen.add(name)
            origin = self.book.arrival(name, day, "rename") or self.children.get(name)
            if origin is not None and origin.ex_date <= day:
                name, day = origin.instrument, origin.ex_date

    def withholding(self, dividend: Action, day: dt.date) -> Withholding | None:
        """The rate on the ex-date in the payer's country. None if the index does not reinvest the dividend."""
        if self.settings.return_type != "net":
            return None if (self.settings.return_type, dividend.type) == ("price", "dividend") else Withholding()
        country = self.country(dividend.instrument, dividend.ex_date)
        if country is None:
            advice = "Import its country as instruments."
            raise stopped(day, [f"The {describe(dividend)} cannot be taxed, as the payer has no country. {advice}"])
        if (tax := self._tax(country, dividend.ex_date)) is None:
            raise stopped(day, [f"No tax rate for {country}, which the {describe(dividend)} needs. Import it as tax."])
        return tax

    def steady_tax(self, names: tuple[str, ...], after: dt.date, through: dt.date) -> Floats:
        """Each one's tax in percent. NaN where it has none, or where it may change during these days."""
        if self.settings.return_type != "net":
            return np.zeros(len(names))
        countries, places = grouped(self._homes.countries_of(names))
        changed = {tax.country for tax in self.market.all(Tax).between(after + ONE_DAY, through)}
        taxes = (None if country in changed else self._tax(country, through) for country in countries)
        percents = np.array([tax.percent if tax else np.nan for tax in taxes])[places]
        if unsettled := self.unsettled(names, after):
            percents[[name in unsettled for name in names]] = np.nan
        return percents

    def conversions(self, currencies: tuple[str, ...], days: Sequence[dt.date]) -> dict[str, Conversion]:
        """One for each currency other than the index's."""
        found = {}
        for currency in grouped(currencies)[0]:
            if currency != self.definition.currency:
                try:
                    found[currency] = conversion(self.definition, self.market, self.calendar, currency, days)
                except StoppedError as error:
                    self.problems.add(error)
        return found

    def priced(self, basket: Basket, known: Priced | None = None) -> Priced:
        if known and (known.basket.day, known.basket.currencies) == (basket.day, basket.currencies):
            return Priced(basket, known.conversions, known.rates)
        conversions = self.conversions(basket.currencies, [basket.day])
        return Priced(basket, conversions, fx_rates(conversions, basket.currencies, 1)[0])

    def restated(self, price: float, source: str, target: str, day: dt.date) -> float:
        """A price in another currency or unit, at that day's rates."""
        if source == target:
            return price
        rates = fx_rates(self.conversions((source, target), [day]), (source, target), 1)[0]
        return float(price * rates[0] / rates[1])

    def unsettled(self, names: Sequence[str], day: dt.date) -> set[str]:
        """Those whose last row may not say what holds from `day` on."""
        arrived = self.book.arrivals.keys() & names if self.book.arrivals else ()
        return {*arrived, *self._homes.changing(names, day)}

    def _tax(self, country: str, day: dt.date) -> Withholding | None:
        if (rates := self._taxes.get((country,))) and (fact := rates.latest(day)):
            return Withholding(float(fact.rate), country, fact)
        percent = self.settings.tax_percent.get(country)
        return None if percent is None else Withholding(percent, country)


def fx_rates(conversions: dict[str, Conversion], currencies: tuple[str, ...], days: int) -> Floats:
    """For each day converted: index currency for one unit of each of `currencies`."""
    if not conversions:
        return np.broadcast_to(1.0, (days, len(currencies)))
    distinct, places = grouped(currencies)
    factors = np.ones((days, len(distinct)))
    for currency, found in conversions.items():
        factors[:, distinct.index(currency)] = found.factors
    return factors.take(places, axis=1)
