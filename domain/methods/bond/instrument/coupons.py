"""Coupon dates, coupons and accrued interest, per 100 nominal, for many bonds at once.

Coupon dates are unadjusted and numbered back from maturity, which is date 0. Period `n` runs from date `n` to date
`n - 1`. Dates before a bond's first coupon are notional: they pay nothing, but ACT/ACT measures in their periods.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.methods.bond.instrument.date_arrays import (
    LAST_OF_MONTH,
    Flags,
    Floats,
    Ints,
    date_in,
    days_30_360,
    month_and_day,
)

_DAYS_A_YEAR = {"ACT/ACT": 0, "30/360": 360, "30E/360": 360, "ACT/360": 360, "ACT/365": 365}
_ANY_DATE = 730_120


class Schedules(NamedTuple):
    """One entry in each array for each bond."""

    coupon: Floats
    frequency: Ints
    days_a_year: Ints
    """0 for ACT/ACT."""
    thirty: Flags
    european: Flags
    issue: Ints
    maturity: Ints
    maturity_month: Ints
    coupon_day: Ints
    ex_dividend_days: Ints
    issue_period: Ints
    first_coupon: Ints
    """The number of the first date that pays."""

    @classmethod
    def of(cls, terms: Sequence[Instrument]) -> "Schedules":
        """Missing terms get stand-ins. Such a bond is never held."""
        counts = [row.day_count or "ACT/ACT" for row in terms]
        issue = np.array([row.issue_date.toordinal() if row.issue_date else _ANY_DATE for row in terms], np.int64)
        maturity = np.array([row.maturity.toordinal() if row.maturity else _ANY_DATE for row in terms], np.int64)
        month, day = month_and_day(maturity)
        bonds = cls(
            coupon=np.array([0.0 if row.coupon_type == "zero" else float(row.coupon or 0) for row in terms]),
            frequency=np.array([row.frequency or 1 for row in terms], np.int64),
            days_a_year=np.array([_DAYS_A_YEAR[count] for count in counts], np.int64),
            thirty=np.array([count.startswith("30") for count in counts], np.bool_),
            european=np.array([count == "30E/360" for count in counts], np.bool_),
            issue=issue,
            maturity=maturity,
            maturity_month=month,
            coupon_day=np.where(month_and_day(maturity + 1)[1] == 1, LAST_OF_MONTH, day),
            ex_dividend_days=np.array([row.ex_dividend_days or 0 for row in terms], np.int64),
            issue_period=issue,
            first_coupon=issue,
        )
        issue_period = bonds.period(issue)
        stated = np.array(
            [row.first_coupon_date.toordinal() if row.first_coupon_date else 0 for row in terms], np.int64
        )
        first = np.where(stated > 0, bonds.period(np.maximum(stated, issue)), issue_period - 1)
        return bonds._replace(issue_period=issue_period, first_coupon=first)

    def take(self, bonds: Ints) -> "Schedules":
        return Schedules._make(column[bonds] for column in self)

    def date(self, numbers: Ints) -> Ints:
        return date_in(self.maturity_month - numbers * (12 // self.frequency), self.coupon_day)

    def period(self, dates: Ints) -> Ints:
        """The period that each date is in. It is 0 or less from maturity on."""
        numbers = -((month_and_day(dates)[0] - self.maturity_month) // (12 // self.frequency))
        found: Ints = numbers + (self.date(numbers) > dates)
        return found

    def interest(self, periods: Ints, dates: Ints) -> Floats:
        """What has accrued since the last coupon or the issue, by a date in its period or at that period's end.

        ACT/ACT (ICMA): coupon / frequency x days / days of the period, summed over a long first coupon's periods.
        The others: coupon x days / days a year.
        """
        start, end, first_end = self.date(periods), self.date(periods - 1), self.date(self.issue_period - 1)
        is_first = periods > self.first_coupon
        stub = (first_end - self.issue) / (first_end - self.date(self.issue_period))
        earlier = np.where(is_first & (periods < self.issue_period), stub + (self.issue_period - periods - 1), 0.0)
        is_icma = self.days_a_year == 0
        since = np.where(is_icma | ~is_first, np.maximum(start, self.issue), self.issue)
        return self._interest(since, dates, end - start, np.where(is_icma, earlier, 0.0))

    def interest_to_come(self, periods: Ints, dates: Ints) -> Floats:
        """From each date to the end of its period."""
        end = self.date(periods - 1)
        return self._interest(dates, end, end - self.date(periods), np.zeros(1))

    def amount(self, numbers: Ints) -> Floats:
        """A regular coupon is coupon / frequency. An odd first one is the interest accrued over its period."""
        is_odd = (numbers == self.first_coupon) & (self.date(numbers + 1) != self.issue)
        amounts = np.where(is_odd, self.interest(numbers + 1, self.date(numbers)), self.coupon / self.frequency)
        return np.where((numbers >= 0) & (numbers <= self.first_coupon), amounts, 0.0)

    def _interest(self, since: Ints, until: Ints, period_days: Ints, earlier_periods: Floats) -> Floats:
        days = until - since
        if self.thirty.any():
            days = np.where(self.thirty, days_30_360(since, until, self.european), days)
        is_icma = self.days_a_year == 0
        rate = np.where(is_icma, self.coupon / self.frequency, self.coupon)
        interest: Floats = rate * (earlier_periods + days / np.where(is_icma, period_days, self.days_a_year))
        return interest


class Coupons(NamedTuple):
    """Coupons that become cash: one entry in each array for each."""

    rows: Ints
    columns: Ints
    dates: Ints
    amounts: Floats


def accrue(bonds: Schedules, settlements: Ints, horizons: Ints) -> tuple[Floats, Coupons]:
    """Accrued interest for each settlement date and bond, and the coupons that go to the holder on the way.

    A coupon is gone once it is dated on or before the bond's horizon, which runs ahead of settlement by its
    ex-dividend period. `horizons` has one more row than `settlements`: the first is that of the day before.
    """
    opening = bonds.period(np.minimum(settlements[0], horizons[0]))
    accrued = bonds.interest(opening, settlements[:, None])
    # Most bonds stay in one period, and need no coupon date worked out for each day.
    columns = np.flatnonzero((bonds.period(horizons[-1]) != opening) | (opening <= 0))
    busy, dates = bonds.take(columns), settlements[:, None]
    periods, gone = busy.period(dates), busy.period(horizons[:, columns])
    values = busy.interest(periods, dates)
    if (is_ex := (gone[1:] < periods) & (periods - 1 <= busy.first_coupon)).any():
        values = np.where(is_ex, -busy.interest_to_come(periods, dates), values)
    accrued[:, columns] = np.where(periods > 0, values, 0.0)

    rows, places = np.nonzero(gone[1:] < gone[:-1])
    counts = (gone[:-1] - gone[1:])[rows, places]
    rows, places = np.repeat(rows, counts), np.repeat(places, counts)
    numbers = gone[rows, places] - 1 - (np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts))
    payers = busy.take(places)
    amounts = payers.amount(numbers)
    paid = amounts != 0
    return accrued, Coupons(rows[paid], columns[places[paid]], payers.date(numbers)[paid], amounts[paid])
