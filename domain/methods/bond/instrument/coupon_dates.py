"""Coupon dates, for many bonds at once.

Dates are unadjusted and numbered back from date 0, which is maturity, or the last regular coupon if the final period is
an odd one. Period `n` runs from date `n` to date `n - 1`. Dates before the first coupon and after date 0 are notional:
they pay nothing, but ACT/ACT measures in their periods.
"""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.methods.bond.instrument.date_arrays import (
    LAST_OF_MONTH,
    Flags,
    Floats,
    Ints,
    date_in,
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
    month_of_date_0: Ints
    coupon_day: Ints
    ex_dividend_days: Ints
    issue_period: Ints
    first_coupon: Ints
    """The number of the first date that pays."""
    last_coupon: Ints
    """The number of the first date that is not before maturity: 0, or less after an odd final period."""

    @classmethod
    def of(cls, terms: Sequence[Instrument]) -> "Schedules":
        """Missing terms get stand-ins. Such a bond is never held."""
        counts = [row.day_count or "ACT/ACT" for row in terms]
        issue = _ordinals((row.issue_date for row in terms), _ANY_DATE)
        maturity = _ordinals((row.maturity for row in terms), _ANY_DATE)
        month, day = _month_and_coupon_day(maturity)
        bonds = cls(
            coupon=np.array([0.0 if row.coupon_type == "zero" else float(row.coupon or 0) for row in terms]),
            frequency=np.array([row.frequency or 1 for row in terms], np.int64),
            days_a_year=np.array([_DAYS_A_YEAR[count] for count in counts], np.int64),
            thirty=np.array([count.startswith("30") for count in counts], np.bool_),
            european=np.array([count == "30E/360" for count in counts], np.bool_),
            issue=issue,
            maturity=maturity,
            month_of_date_0=month,
            coupon_day=day,
            ex_dividend_days=np.array([row.ex_dividend_days or 0 for row in terms], np.int64),
            issue_period=issue,
            first_coupon=issue,
            last_coupon=np.zeros(len(terms), np.int64),
        )._ending_after(_ordinals((row.last_coupon_date for row in terms), 0))
        issue_period, stated = bonds.period(issue), _ordinals((row.first_coupon_date for row in terms), 0)
        first = np.where(stated > 0, bonds.period(np.maximum(stated, issue)), issue_period - 1)
        return bonds._replace(issue_period=issue_period, first_coupon=first)

    def take(self, bonds: Ints) -> "Schedules":
        return Schedules._make(column[bonds] for column in self)

    def date(self, numbers: Ints) -> Ints:
        return date_in(self.month_of_date_0 - numbers * (12 // self.frequency), self.coupon_day)

    def end(self, periods: Ints) -> Ints:
        """Each period's last date, which is never after maturity."""
        return np.minimum(self.date(periods - 1), self.maturity)

    def period(self, dates: Ints) -> Ints:
        """The period that each date is in. It is `last_coupon` or less from maturity on."""
        found = self._notional_period(dates)
        if self.last_coupon.any():
            return np.where(dates >= self.maturity, np.minimum(found, self.last_coupon), found)
        return found

    def pays(self, numbers: Ints) -> Flags:
        """Whether a coupon is due on each date, or at maturity in its place."""
        due: Flags = ((numbers >= 0) & (numbers <= self.first_coupon)) | (numbers == self.last_coupon)
        return due

    def accrual_dates(self, periods: Ints) -> tuple[Ints, Ints]:
        """From when interest accrues in each period, and when it is paid."""
        start = np.where(periods > self.first_coupon, self.issue, self.date(np.maximum(periods, 0)))
        return start, np.where(periods > 0, self.date(np.minimum(periods - 1, self.first_coupon)), self.maturity)

    def _notional_period(self, dates: Ints) -> Ints:
        numbers = -((month_and_day(dates)[0] - self.month_of_date_0) // (12 // self.frequency))
        found: Ints = numbers + (self.date(numbers) > dates)
        return found

    def _ending_after(self, last_regular: Ints) -> "Schedules":
        """A stated date that is one whole period before maturity changes nothing."""
        is_odd = (last_regular > 0) & (last_regular != self.date(np.ones_like(last_regular)))
        month, day = _month_and_coupon_day(np.where(is_odd, last_regular, self.maturity))
        bonds = self._replace(month_of_date_0=month, coupon_day=day)
        return bonds._replace(last_coupon=bonds._notional_period(self.maturity - 1) - 1)


def _ordinals(dates: Iterable[dt.date | None], stand_in: int) -> Ints:
    return np.array([date.toordinal() if date else stand_in for date in dates], np.int64)


def _month_and_coupon_day(dates: Ints) -> tuple[Ints, Ints]:
    """Coupons stay on month ends when date 0 is one."""
    month, day = month_and_day(dates)
    return month, np.where(month_and_day(dates + 1)[1] == 1, LAST_OF_MONTH, day)
