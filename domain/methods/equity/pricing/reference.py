"""The currency and country of many instruments at once, for the days from which they no longer change."""

import datetime as dt
import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from indexledger.domain.facts.kinds import Instrument, Tax
from indexledger.domain.market.facts_in_force import Market

_ISIN = re.compile("[A-Z]{2}[A-Z0-9]{9}[0-9]")


class Withholding(NamedTuple):
    percent: float = 0.0
    country: str = ""
    """Empty if the index is not taxed."""
    fact: Tax | None = None
    """None if the rate is the definition's."""


class Homes:
    """What each instrument's last row says. It holds for any day from the instrument's last change."""

    def __init__(self, market: Market) -> None:
        self.currencies: dict[str, str] = {}
        self._countries: dict[str, str] = {}
        self._last_asked: tuple[tuple[str, ...], tuple[str, ...]] = ((), ())
        self._changed_on: dict[str, dt.date] = {}
        for (name,), series in market.by_name(Instrument).items():
            currency = country = None
            for row in series.facts:
                if row.date and (row.currency, row.country) != (currency, country):
                    self._changed_on[name] = row.date
                currency, country = row.currency, row.country
            if currency:
                self.currencies[name] = currency
            if country:
                self._countries[name] = country

    def countries_of(self, names: tuple[str, ...]) -> tuple[str, ...]:
        """Empty for one that has none."""
        asked, countries = self._last_asked
        if asked != names:
            countries = tuple([self._countries.get(name) or isin_country(name) or "" for name in names])
            self._last_asked = names, countries
        return countries

    def changing(self, names: Collection[str], after: dt.date) -> Iterable[str]:
        """Those of `names` for which the last row does not hold yet on that day."""
        changed_on = self._changed_on
        return [name for name in changed_on.keys() & names if changed_on[name] > after] if changed_on else ()


def isin_country(name: str) -> str | None:
    return name[:2] if _ISIN.fullmatch(name) else None
