"""Each component's latest price and FX rate on a day, with the fallbacks and the guards on them."""

import datetime as dt
from collections.abc import Mapping

from indexledger.domain.engine.method_contract import Task
from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.engine.number_format import figure
from indexledger.domain.engine.price_guards import days_without_prices, require_stated_currencies
from indexledger.domain.engine.stop_reasons import Problems
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import conversion, over_limit, require_fresh
from indexledger.domain.methods.basket.level import Close, Quote, State
from indexledger.domain.methods.basket.settings import BasketSettings

Priced = tuple[dt.date, float]


class Quotes:
    def __init__(self, task: Task[BasketSettings, State]) -> None:
        self._task, self._names = task, task.settings.components
        self._calendar = task.market.calendar(task.definition.calendar)
        self.notes: list[Note] = []
        self.breaches: list[Breach] = []

    def on(self, day: dt.date, before: Close | None = None) -> dict[str, Quote]:
        """With the close before, only the prices since then are looked at, and each is held against that close."""
        latest = self._since(before, day) if before else self._task.market.prices.latest(day, self._names)
        quotes, problems = {}, Problems()
        for name in self._names:
            with problems.gathering():
                quotes[name] = self._quote(name, day, latest.get(name), before.quotes[name] if before else None)
        problems.raise_first(day)
        newest = max(quote.priced_on for quote in quotes.values()).toordinal()
        days_without_prices(self._task.definition.guards, self._calendar, [day], [newest], self.breaches, self.notes)
        return quotes

    def _since(self, before: Close, day: dt.date) -> Mapping[str, Priced]:
        latest = {name: (quote.priced_on, quote.price) for name, quote in before.quotes.items()}
        window = self._task.market.prices.window(before.day + ONE_DAY, day, self._names)
        for date, prices in zip(window.days, window.values.tolist(), strict=True):
            latest |= {name: (date, price) for name, price in zip(self._names, prices, strict=True) if price == price}
        return latest

    def _quote(self, name: str, day: dt.date, priced: Priced | None, before: Quote | None) -> Quote:
        task = self._task
        if priced is None:
            remedy = f"Close {name} through that day" if name in task.settings.underlyings else "Import it as prices"
            raise stopped(day, [f"No price of {name} on or before {day}. {remedy}."])
        priced_on, price = priced
        if price <= 0:
            raise stopped(day, [f"The price of {name} on {priced_on} is {figure(price)}, and must be above zero."])
        currency = self._currency(name, priced_on)
        if before is None or before.priced_on != priced_on:
            require_stated_currencies(task.market.prices, priced_on, priced_on, [name], [currency])
        if priced_on != day:
            require_fresh(task.definition.guards, self._calendar, f"price of {name}", priced_on, day)
            text = f"No price of {name}: {figure(price)} of {priced_on} is carried"
            self.notes.append(Note(day, "fallback", name, text, missing=True))
        converted = conversion(task.definition, task.market, self._calendar, currency, [day])
        self.notes += converted.notes
        self.breaches += converted.breaches
        quote = Quote(price, priced_on, currency, float(converted.factors[0]), converted.fixings[0])
        if before is not None:
            self._check_move(name, day, before, quote)
        return quote

    def _check_move(self, name: str, day: dt.date, before: Quote, quote: Quote) -> None:
        move = (quote.price / before.price if quote.currency == before.currency else quote.value / before.value) - 1
        if over_limit(self._task.definition.guards, move):
            text = f"{name} moved {move:+.1%}, from {figure(before.price)} to {figure(quote.price)}."
            self.breaches.append(Breach(day, name, quote.price, text))

    def _currency(self, name: str, day: dt.date) -> str:
        """A price is in the currency that its instrument had on its date, also while it is carried."""
        row = self._task.market.series(Instrument, name).latest(day)
        return (row and row.currency) or self._task.definition.default_currency
