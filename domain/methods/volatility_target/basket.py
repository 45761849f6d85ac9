"""The basket of funds: its calculation days, its daily return and the guard on its NAVs."""

import datetime as dt
import math
from collections.abc import Iterator, Sequence

from indexledger.domain.engine.notes import Breach
from indexledger.domain.engine.number_format import figure
from indexledger.domain.errors import stopped
from indexledger.domain.facts.currencies import currency_meant
from indexledger.domain.index.definition import Definition
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.market.fx import move_limit
from indexledger.domain.methods.volatility_target.settings import VolatilitySettings

Navs = tuple[float, ...]
"""One for each fund, in the order of their names. NaN stands for none."""


class Basket:
    def __init__(self, definition: Definition, settings: VolatilitySettings, market: Market) -> None:
        self.funds = settings.funds
        self.weights = tuple(settings.weights[fund] for fund in self.funds)
        self.calendar = market.calendar(definition.calendar)
        self._prices = market.prices
        self._currency = definition.default_currency
        self._move_limit = move_limit(definition.guards)

    def open_days(self, first: dt.date, last: dt.date) -> Iterator[tuple[dt.date, Navs]]:
        """Each day of the calendar with its NAVs. It is a calculation day if none is missing (section 4)."""
        window = self._prices.window(first, last, self.funds)
        rows = dict(zip(window.days, map(tuple, window.values.tolist()), strict=True))
        none = (math.nan,) * len(self.funds)
        return ((day, rows.get(day, none)) for day in self.calendar.between(first, last))

    def missing(self, navs: Navs) -> list[str]:
        return [fund for fund, nav in zip(self.funds, navs, strict=True) if math.isnan(nav)]

    def days_before(self, day: dt.date, count: int) -> list[tuple[dt.date, Navs]]:
        """The last `count` calculation days before `day`, or as many as there are, oldest first."""
        found: list[tuple[dt.date, Navs]] = []
        for priced in reversed(self._prices.between(dt.date.min, day - ONE_DAY)):
            if len(found) == count:
                break
            found += [row for row in self.open_days(priced, priced) if not self.missing(row[1])]
        return found[::-1]

    def age(self, since: dt.date, day: dt.date) -> int:
        """The calculation days after `since`, up to and including `day`."""
        days = self.open_days(max(since + ONE_DAY, self.calendar.first), day)
        return sum(not self.missing(navs) for _, navs in days)

    def short_of(self, day: dt.date, count: int) -> list[str]:
        """The funds that have fewer than `count` NAVs before `day`."""
        columns = self._prices.window(dt.date.min, day - ONE_DAY, self.funds).values.T
        return [fund for fund, navs in zip(self.funds, columns, strict=True) if (navs > 0).sum() < count]

    def require_usable(self, day: dt.date, navs: Navs, stop_day: dt.date) -> None:
        """No NAV is converted, so each must be in the index's currency."""
        for priced in self._prices.stating_currencies(day, day):
            stated = zip(priced.instruments, priced.currencies or (), strict=True)
            own, remedy = self._currency, f"Import it in {self._currency}: a volatility target converts no currency."
            if foreign := [(f, c) for f, c in stated if f in self.funds and currency_meant(c, own) != own]:
                raise stopped(stop_day, [f"The NAV of {f} on {day} was delivered in {c}. {remedy}" for f, c in foreign])
        if min(navs) <= 0:
            bad = [(fund, nav) for fund, nav in zip(self.funds, navs, strict=True) if nav <= 0]
            raise stopped(
                stop_day, [f"The NAV of {f} on {day} is {figure(n)}, and must be above zero." for f, n in bad]
            )

    def ratio(self, growths: Sequence[float]) -> float:
        """basket(t) / basket(t-1) = sum of weight x nav(t) / nav(t-1)   (section 3.1)"""
        return math.fsum(weight * growth for weight, growth in zip(self.weights, growths, strict=True))

    def breaches(self, day: dt.date, navs: Navs, growths: Sequence[float], first_used: dt.date) -> list[Breach]:
        """The NAVs of `day` that moved too far from the calculation day before."""
        return [
            Breach(first_used, fund, nav, f"The NAV of {fund} moved {growth - 1:+.1%} on {day}, to {figure(nav)}.")
            for fund, nav, growth in zip(self.funds, navs, growths, strict=True)
            if abs(growth - 1) > self._move_limit
        ]


def growths_of(navs: Navs, before: Navs) -> list[float]:
    """nav(t) / nav(t-1) for each fund."""
    return [nav / previous for nav, previous in zip(navs, before, strict=True)]
