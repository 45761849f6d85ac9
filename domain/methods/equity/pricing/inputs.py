"""Everything that one run reads, and what it has found wrong so far."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from indexledger.domain.engine.method_contract import Task
from indexledger.domain.engine.stop_reasons import Problems
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Action, Instrument, Tax
from indexledger.domain.market.fx import Conversion, conversion
from indexledger.domain.methods.equity.actions.book import ActionBook
from indexledger.domain.methods.equity.actions.steps import Withholding, describe
from indexledger.domain.methods.equity.basket import EquityState, Floats
from indexledger.domain.methods.equity.settings import EquitySettings

_ISIN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")


class Context:
    def __init__(self, task: Task[EquitySettings, EquityState]) -> None:
        self.definition, self.settings, self.market = task.definition, task.settings, task.market
        self.calendar = self.market.calendar(self.definition.calendar)
        self.problems = Problems()
        self.children = dict(task.state.children) if task.state else {}
        self._instruments = self.market.by_name(Instrument)
        self._taxes = self.market.by_name(Tax)
        recorded = self.market.all(Action)
        if task.state is None or task.amended:
            actions = recorded.between(dt.date.min, task.through)
        else:
            actions = task.state.earlier_actions + recorded.between(task.state.reads_from, task.through)
        if self.settings.return_type == "price":
            actions = [action for action in actions if action.type != "dividend"]
        self.book = ActionBook(actions, self.settings.readmitted)

    def reference(self, name: str, day: dt.date) -> Instrument | None:
        series = self._instruments.get((name,))
        return series.latest(day) if series else None

    def currency(self, name: str, day: dt.date) -> str:
        """The stated one; else that of the former identifier or the parent; else the index's."""
        if name not in self.book.eventful:
            row = self.reference(name, day)
            return row.currency if row and row.currency else self.definition.currency
        rows = (self.reference(*relative) for relative in self.relatives(name, day))
        return next((row.currency for row in rows if row and row.currency), self.definition.currency)

    def currencies(self, names: Sequence[str], day: dt.date) -> tuple[str, ...]:
        if not self._instruments:
            return (self.definition.currency,) * len(names)
        return tuple([self.currency(name, day) for name in names])

    def relatives(self, name: str, day: dt.date) -> Iterator[tuple[str, dt.date]]:
        """The instrument, then whatever it was renamed or spun off from, each with the day that it is judged on."""
        seen = set()
        while name not in seen:
            yield name, day
            seen.add(name)
            origin = self.book.arrival(name, day, "rename") or self.children.get(name)
            if origin is not None and origin.ex_date <= day:
                name, day = origin.instrument, origin.ex_date

    def withholding(self, dividend: Action, day: dt.date) -> Withholding:
        """The rate on the ex-date in the payer's country: 1 less the guideline's dividend correction factor."""
        if self.settings.return_type != "net":
            return Withholding()
        country = self._country(dividend.instrument, dividend.ex_date)
        if country is None:
            advice = "Import its country as instruments."
            raise stopped(day, [f"The {describe(dividend)} cannot be taxed, as the payer has no country. {advice}"])
        if (rates := self._taxes.get((country,))) and (fact := rates.latest(dividend.ex_date)):
            return Withholding(float(fact.rate), country, fact)
        if country not in self.settings.tax_percent:
            raise stopped(day, [f"No tax rate for {country}, which the {describe(dividend)} needs. Import it as tax."])
        return Withholding(self.settings.tax_percent[country], country)

    def conversions(self, currencies: Iterable[str], days: Sequence[dt.date]) -> dict[str, Conversion]:
        """One for each currency other than the index's."""
        found = {}
        for currency in sorted(set(currencies) - {self.definition.currency}):
            with self.problems.gathering():
                found[currency] = conversion(self.definition, self.market, self.calendar, currency, days)
        return found

    def restated(self, price: float, source: str, target: str, day: dt.date) -> float:
        """A price in another currency or unit, at that day's rates."""
        if source == target:
            return price
        rates = last_rates(self.conversions((source, target), [day]), (source, target))
        return float(price * rates[0] / rates[1])

    def _country(self, name: str, day: dt.date) -> str | None:
        for known_as, on in self.relatives(name, day) if name in self.book.eventful else [(name, day)]:
            if (row := self.reference(known_as, on)) and row.country:
                return row.country
            if _ISIN.fullmatch(known_as):
                return known_as[:2]
        return None


def last_rates(conversions: dict[str, Conversion], currencies: Sequence[str]) -> Floats:
    """Index currency for one unit of each currency, on the last day converted."""
    if not conversions:
        return np.ones(len(currencies))
    rates = {currency: found.factors[-1] for currency, found in conversions.items()}
    return np.array([rates.get(currency, 1.0) for currency in currencies])
