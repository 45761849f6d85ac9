"""Index ratios of inflation-linked bonds, in exact integers so that the two roundings are exact."""

import datetime as dt
from fractions import Fraction

from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Cpi, Instrument
from indexledger.domain.market.calendars import add_months, month_end
from indexledger.domain.market.facts_in_force import Market

_FIVE_DECIMALS = 100_000


class Inflation:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._references: dict[tuple[str, int], int] = {}

    def ratio(self, terms: Instrument, date: int, day: dt.date) -> float:
        """reference / base_cpi on `date`, half-up to 5 decimals. A missing month stops the calculation of `day`."""
        numerator, denominator = (terms.base_cpi or 1).as_integer_ratio()
        reference = self._reference(terms, date, day)
        return (2 * reference * denominator + numerator) // (2 * numerator) / _FIVE_DECIMALS

    def reference(self, terms: Instrument, date: int, day: dt.date) -> float:
        return self._reference(terms, date, day) / _FIVE_DECIMALS

    def months(self, terms: Instrument, date: int, day: dt.date) -> list[Cpi]:
        """cpi(m-3), and cpi(m-2) unless `date` is the first of its month."""
        name, on = terms.cpi_name or "", dt.date.fromordinal(date)
        wanted = [add_months(on.replace(day=1), -back) for back in ((3,) if on.day == 1 else (3, 2))]
        found = {month: self._market.series(Cpi, name).on(month) for month in wanted}
        if absent := [f"{month:%Y-%m}" for month, fact in found.items() if fact is None]:
            raise stopped(day, [f"No {name} for {' and '.join(absent)}, which {on} needs. Import it as cpi."])
        return [fact for fact in found.values() if fact is not None]

    def _reference(self, terms: Instrument, date: int, day: dt.date) -> int:
        """cpi(m-3) + (day - 1) / days in month x (cpi(m-2) - cpi(m-3)), half-up, in hundred-thousandths."""
        key = (terms.cpi_name or "", date)
        if key not in self._references:
            on, values = dt.date.fromordinal(date), [Fraction(fact.value) for fact in self.months(terms, date, day)]
            exact = values[0] + Fraction(on.day - 1, month_end(on.year, on.month).day) * (values[-1] - values[0])
            self._references[key] = int(exact * _FIVE_DECIMALS + Fraction(1, 2))
        return self._references[key]
