"""Coupons and accrued interest, per 100 nominal (Developed Government USD guideline, section 2.2).

The guideline names accrued interest and does not define it, so these are the market's conventions. `coupon` is in
percent a year, and `frequency` in coupons a year. Each function works on many bonds and dates at once, with the
periods that `coupon_dates.py` numbers.
"""

from typing import NamedTuple

import numpy as np

from indexledger.domain.methods.bond.instrument.coupon_dates import Schedules
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Floats, Ints, days_30_360


def regular_coupon(coupon: Floats, frequency: Ints) -> Floats:
    """coupon / frequency, whatever the day count."""
    return coupon / frequency


def icma_interest(coupon: Floats, frequency: Ints, earlier: Floats, days: Ints, period_days: Ints) -> Floats:
    """ACT/ACT (ICMA rule 251): coupon / frequency x (earlier + days / days of the period).

    `earlier` counts the notional periods of a long coupon that lie before this one.
    """
    return regular_coupon(coupon, frequency) * (earlier + days / period_days)


def simple_interest(coupon: Floats, days: Ints, days_a_year: Ints) -> Floats:
    """30/360, 30E/360, ACT/360 and ACT/365: coupon x days / days a year."""
    return coupon * (days / days_a_year)


class Span(NamedTuple):
    """A time over which interest accrues, in the terms of the two formulas above."""

    days: Ints
    period_days: Ints
    earlier: Floats


def interest(bonds: Schedules, span: Span) -> Floats:
    is_icma = bonds.days_a_year == 0
    if not is_icma.any():
        return simple_interest(bonds.coupon, span.days, bonds.days_a_year)
    found = icma_interest(bonds.coupon, bonds.frequency, span.earlier, span.days, span.period_days)
    if is_icma.all():
        return found
    return np.where(is_icma, found, simple_interest(bonds.coupon, span.days, np.maximum(bonds.days_a_year, 1)))


def days_between(bonds: Schedules, since: Ints, until: Ints) -> Ints:
    """Actual days, or days in months of 30."""
    if bonds.thirty.any():
        return np.where(bonds.thirty, days_30_360(since, until, bonds.european), until - since)
    return until - since


def span_so_far(bonds: Schedules, periods: Ints, dates: Ints) -> Span:
    """From the last coupon or the issue, to a date in its period or at that period's end."""
    start, end, first_end = bonds.date(periods), bonds.date(periods - 1), bonds.date(bonds.issue_period - 1)
    is_first, is_icma = periods > bonds.first_coupon, bonds.days_a_year == 0
    stub = (first_end - bonds.issue) / (first_end - bonds.date(bonds.issue_period))
    earlier = np.where(is_first & (periods < bonds.issue_period), stub + (bonds.issue_period - periods - 1), 0.0)
    last_paid = np.where(is_first, bonds.issue, start)
    if (in_long_last := periods < 0).any():
        earlier = np.where(in_long_last, -periods, earlier)
        last_paid = bonds.accrual_dates(periods)[0]
    since = np.where(is_icma, np.maximum(start, bonds.issue), last_paid)
    return Span(days_between(bonds, since, dates), end - start, earlier)


def span_to_come(bonds: Schedules, periods: Ints, dates: Ints) -> Span:
    """From each date to the end of its period."""
    period_days = bonds.date(periods - 1) - bonds.date(periods)
    return Span(days_between(bonds, dates, bonds.end(periods)), period_days, np.zeros(1))


def accrued_interest(bonds: Schedules, periods: Ints, settlements: Ints) -> Floats:
    """accrued = the interest from the last coupon, or the issue, to the settlement date."""
    return interest(bonds, span_so_far(bonds, periods, settlements))


def is_ex_dividend(bonds: Schedules, periods: Ints, gone: Ints) -> Flags:
    """Whether the next coupon is already the seller's. `gone` is the latest date that is no longer the buyer's."""
    return (gone < periods) & (bonds.pays(periods - 1) | (gone <= bonds.last_coupon))


def ex_dividend_accrued(bonds: Schedules, periods: Ints, settlements: Ints, gone: Ints) -> Floats:
    """accrued = minus the interest from the settlement date to that of coupon `gone`, which the seller keeps."""
    owed = interest(bonds, span_to_come(bonds, periods, settlements))
    # A final period of a few days can go ex before it begins.
    final = bonds.last_coupon + 1
    if (beyond := (gone < final) & (periods > final)).any():
        owed = np.where(beyond, owed + interest(bonds, span_to_come(bonds, final, bonds.date(final))), owed)
    return -owed


def coupon_amount(bonds: Schedules, numbers: Ints) -> Floats:
    """A regular coupon is coupon / frequency. An odd first or last one is the interest accrued over its period."""
    is_odd = (numbers < 0) | ((numbers == bonds.first_coupon) & (bonds.date(numbers + 1) != bonds.issue))
    odd = accrued_interest(bonds, numbers + 1, bonds.end(numbers + 1))
    return np.where(bonds.pays(numbers), np.where(is_odd, odd, regular_coupon(bonds.coupon, bonds.frequency)), 0.0)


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
    accrued = accrued_interest(bonds, opening, settlements[:, None])
    # Most bonds stay in one period, and need no coupon date worked out for each day.
    columns = np.flatnonzero((bonds.period(horizons[-1]) != opening) | (opening <= bonds.last_coupon))
    if not len(columns):
        return accrued, Coupons(columns, columns, columns, np.zeros(0))
    busy, dates = bonds.take(columns), settlements[:, None]
    periods, gone = busy.period(dates), busy.period(horizons[:, columns])
    values = accrued_interest(busy, periods, dates)
    if (is_ex := is_ex_dividend(busy, periods, gone[1:])).any():
        values = np.where(is_ex, ex_dividend_accrued(busy, periods, dates, gone[1:]), values)
    accrued[:, columns] = np.where(periods > busy.last_coupon, values, 0.0)
    coupons = _coupons_gone(busy, gone)
    return accrued, coupons._replace(columns=columns[coupons.columns])


def _coupons_gone(bonds: Schedules, gone: Ints) -> Coupons:
    """`gone` has the number of the latest date that is gone, by day and bond. Each step down passes one date."""
    rows, columns = np.nonzero(gone[1:] < gone[:-1])
    counts = (gone[:-1] - gone[1:])[rows, columns]
    rows, columns = np.repeat(rows, counts), np.repeat(columns, counts)
    numbers = gone[rows, columns] - 1 - (np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts))
    payers = bonds.take(columns)
    amounts = coupon_amount(payers, numbers)
    paid = amounts != 0
    return Coupons(rows[paid], columns[paid], payers.end(numbers + 1)[paid], amounts[paid])
