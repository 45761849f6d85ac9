"""The interest rate of the methods that lend or borrow: which fixing counts, its guard, and what it earns."""

import datetime as dt
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated

from msgspec import Meta

from indexledger.domain.engine.notes import Breach, Note, suspect
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Rate
from indexledger.domain.index.definition import RATE_MOVE_POINTS, Guards
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.day_counts import DAYS_A_YEAR, DayCount
from indexledger.domain.market.facts_in_force import Market

_NAMES_SHOWN = 5
Spread = Annotated[float, Meta(ge=-100, le=100)]
Age = Callable[[dt.date, dt.date], int]
"""The calculation days after one date, up to and including another."""


def interest_on(cash: float, rate: float, spread: float, days: int, day_count: DayCount) -> float:
    """interest = cash x (rate + spread) / 100 x calendar days / days a year, with both rates in percent"""
    return cash * (rate + spread) / 100 * days / DAYS_A_YEAR[day_count]


class InterestRates:
    """One series of `rates`. Fallbacks and suspect values go to the lists that it is given."""

    def __init__(
        self, market: Market, name: str, guards: Guards, age: Age, notes: list[Note], breaches: list[Breach]
    ) -> None:
        self.series = market.series(Rate, name)
        self._market, self._name, self._guards, self._age = market, name, guards, age
        self._notes, self._breaches = notes, breaches

    def use(self, fixing_day: dt.date, day: dt.date, last_used: Rate | None) -> Rate:
        """The latest fixing on `fixing_day`, for the level of `day`."""
        rate = self.series.latest(fixing_day)
        if rate is None:
            others = sorted({one.name for one in self._market.all(Rate).facts} - {self._name})
            hint = f" Those on record are named {', '.join(others[:_NAMES_SHOWN])}." if others else ""
            raise stopped(day, [f"No {self._name} rate on or before {fixing_day}. Import it as rates.{hint}"])
        if rate.date != fixing_day:
            self._require_fresh(rate, fixing_day, day)
            text = f"No {self._name} rate on {fixing_day}: {rate.rate} of {rate.date} is carried"
            self._notes.append(Note(day, "fallback", self._name, text, missing=True))
        if last_used is None or last_used.name != rate.name:
            last_used = self.series.latest(rate.date - ONE_DAY)
        if last_used is not None:
            self._check_move(last_used, rate, day)
        return rate

    def _require_fresh(self, rate: Rate, fixing_day: dt.date, day: dt.date) -> None:
        limit = self._guards.max_age_days
        if (fixing_day - rate.date).days > limit and (age := self._age(rate.date, fixing_day)) > limit:
            stale = f"On {fixing_day} the latest {rate.name} rate is of {rate.date}: {age} calculation days old"
            raise stopped(day, [f"{stale}, over the limit of {limit} (guards.max_age_days). Import a newer one."])

    def _check_move(self, before: Rate, rate: Rate, day: dt.date) -> None:
        guard = self._guards.max_rate_move_points
        limit, move = Decimal(repr(guard or RATE_MOVE_POINTS)), rate.rate - before.rate
        if abs(move) <= limit:
            return
        text = (
            f"The {rate.name} rate moved {move:+f} percentage points, from {before.rate} on {before.date}"
            f" to {rate.rate} on {rate.date} (guards.max_rate_move_points)."
        )
        if abs(rate.rate / 100 - before.rate) <= limit < abs(rate.rate) / 2:
            text += f" Rates are in percent: if this one is in basis points, it should be {rate.rate / 100:f}."
        suspect(guard, Breach(day, rate.name, float(rate.rate), text), self._breaches, self._notes)
