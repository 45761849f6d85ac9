"""Accrued interest, coupons and analytics: by hand, and against QuantLib."""

import datetime as dt
import random
from decimal import Decimal

import numpy as np
import pytest
import QuantLib as ql
from msgspec import structs

from indexledger.domain.facts.kinds import Instrument
from indexledger.domain.market.calendars import add_months
from indexledger.domain.methods.bond.instrument.coupon_dates import Schedules
from indexledger.domain.methods.bond.instrument.coupons import accrue
from indexledger.domain.methods.bond.instrument.yields import cash_flows, figures
from tests.support.generated_bonds import DAY_COUNTS
from tests.support.markets import day
from tests.unit.methods.bond.quantlib import ql_bond, ql_date


def bond(coupon, issue, maturity, frequency=2, day_count="ACT/ACT", first=None):
    dates = {"issue_date": day(issue), "maturity": day(maturity), "first_coupon_date": first and day(first)}
    return Instrument(None, "B", coupon=Decimal(str(coupon)), frequency=frequency, day_count=day_count, **dates)


def accrual(terms, *dates):
    """Accrued interest on each date, and the coupons from the first to the last."""
    settlements = np.array([day(date).toordinal() for date in dates])
    horizons = np.concatenate((settlements[:1], settlements))[:, None]
    accrued, paid = accrue(Schedules.of([terms]), settlements, horizons)
    return accrued[:, 0].tolist(), dict(zip(map(dt.date.fromordinal, paid.dates), paid.amounts.tolist(), strict=True))


def test_a_month_end_maturity_keeps_coupons_on_month_ends():
    assert accrual(bond(4.25, "2024-06-30", "2031-06-30"), "2024-08-29")[0] == [pytest.approx(2.125 * 60 / 184)]


def test_a_full_first_period_from_a_saturday_pays_a_regular_coupon():
    terms = bond(1.875, "2017-09-30", "2022-09-30", first="2018-03-31")
    assert accrual(terms, "2017-10-02", "2018-04-02")[1] == {day("2018-03-31"): 0.9375}


def test_a_long_first_coupon_counts_its_notional_periods():
    terms = bond(3.25, "2008-11-14", "2011-12-07", first="2009-06-07")
    assert accrual(terms, "2008-11-14", "2009-06-08")[1] == {day("2009-06-07"): pytest.approx(1.625 * (1 + 23 / 183))}


@pytest.mark.parametrize(("day_count", "days"), [("30/360", 33), ("30E/360", 32), ("ACT/360", 31)])
def test_days_from_the_end_of_february_to_the_end_of_march(day_count, days):
    terms = bond(3.6, "2007-02-28", "2017-02-28", 1, day_count)
    assert accrual(terms, "2007-03-31")[0] == [pytest.approx(3.6 * days / 360)]


def spread(seed, day_count):
    """Regular, short and long first periods, with coupons up to the 27th or on month ends."""
    chance = random.Random(f"{seed}{day_count}")
    frequency = chance.choice([1, 2, 2, 4, 12])
    maturity = dt.date(chance.randrange(2027, 2055), chance.randrange(1, 13), chance.randrange(1, 28))
    at_month_end = chance.random() < 0.3

    def coupon_date(number):
        if at_month_end:
            return add_months(maturity.replace(day=1), 1 - number * 12 // frequency) - dt.timedelta(1)
        return add_months(maturity, -number * 12 // frequency)

    periods = chance.randrange(3, 25)
    start, end = coupon_date(periods), coupon_date(periods - 1)
    issue = start + dt.timedelta(0 if seed % 3 == 0 else chance.randrange(1, (end - start).days))
    first = coupon_date(periods - 2) if seed % 3 == 2 else None
    terms = bond(chance.randrange(1, 80) / 8, issue, coupon_date(0), frequency, day_count, first)
    early = [issue + dt.timedelta(chance.randrange((coupon_date(periods - 2) - issue).days)) for _ in range(5)]
    later = [issue + dt.timedelta(chance.randrange((terms.maturity - issue).days)) for _ in range(10)]
    return terms, sorted({issue, *early, *later})


@pytest.mark.parametrize("day_count", DAY_COUNTS)
def test_accrued_interest_and_coupons_agree_with_quantlib(day_count):
    for seed in range(60):
        terms, dates = spread(seed, day_count)
        theirs, _ = ql_bond(terms)
        accrued, coupons = accrual(terms, *dates, terms.maturity)
        assert accrued[:-1] == pytest.approx([theirs.accruedAmount(ql_date(d)) for d in dates], abs=1e-10), terms

        flows = {flow.date().to_date(): flow.amount() for flow in theirs.cashflows()[:-1]}
        # QuantLib pays each period's accrual. Outside ICMA, our regular coupon is coupon / frequency all the same.
        regular = list(flows)[seed % 3 != 0 :] if day_count != "ACT/ACT" else ()
        assert coupons == pytest.approx(flows | dict.fromkeys(regular, float(terms.coupon) / terms.frequency)), terms


def with_odd_last_coupon(terms, seed):
    """The bond runs on past what was its maturity: for part of a period, or for more than one."""
    period_days = 360 // terms.frequency
    longer = dt.timedelta(random.Random(seed).randrange(3, period_days - 4) + seed % 2 * (period_days + 3))
    return structs.replace(terms, last_coupon_date=terms.maturity, maturity=terms.maturity + longer)


def test_an_odd_last_coupon_is_the_interest_of_its_period():
    terms = structs.replace(bond(4, "2020-01-15", "2025-09-01"), last_coupon_date=day("2025-01-15"))
    accrued, paid = accrual(terms, "2025-01-14", "2025-07-16", "2025-09-01")
    assert accrued == pytest.approx([2 * 183 / 184, 2 * (1 + 1 / 184), 0])
    assert paid == pytest.approx({day("2025-01-15"): 2, day("2025-09-01"): 2 * (1 + 48 / 184)})


def test_a_last_coupon_date_one_whole_period_before_maturity_changes_nothing():
    terms = bond(4, "2020-02-28", "2025-08-30", day_count="ACT/360")
    stated, dates = structs.replace(terms, last_coupon_date=day("2025-02-28")), ("2024-08-31", "2025-08-30")
    assert accrual(stated, *dates) == accrual(terms, *dates)


@pytest.mark.parametrize("day_count", DAY_COUNTS)
def test_an_odd_last_coupon_agrees_with_quantlib(day_count):
    for seed in range(0, 60, 3):
        terms = with_odd_last_coupon(spread(seed, day_count)[0], seed)
        theirs, _ = ql_bond(terms)
        dates = [terms.last_coupon_date + (terms.maturity - terms.last_coupon_date) * n // 7 for n in range(-2, 7)]
        accrued, coupons = accrual(terms, *dates, terms.maturity)
        assert accrued[:-1] == pytest.approx([theirs.accruedAmount(ql_date(d)) for d in dates], abs=1e-10), terms
        assert coupons[terms.maturity] == pytest.approx(theirs.cashflows()[-2].amount()), terms


@pytest.mark.parametrize("day_count", ["ACT/ACT", "30/360", "30E/360"])
def test_yield_duration_and_convexity_agree_with_quantlib(day_count):
    for seed in range(60):
        terms, dates = spread(seed, day_count)
        terms = with_odd_last_coupon(terms, seed) if seed % 9 == 0 else terms
        if day_count != "ACT/ACT" and (
            dates[0].day > 27 or terms.maturity.day > 27 or (terms.last_coupon_date and terms.last_coupon_date.day > 27)
        ):
            continue  # Around February, QuantLib's coupons are not coupon / frequency.
        (theirs, counter), ours = ql_bond(terms), Schedules.of([terms])
        for date in dates[::4]:
            percent, settles = random.Random(seed).uniform(-1, 12), ql_date(date)
            rate = ql.InterestRate(percent / 100, counter, ql.Compounded, terms.frequency)
            dirty = ql.BondFunctions.cleanPrice(theirs, rate, settles) + theirs.accruedAmount(settles)
            duration = ql.BondFunctions.duration(theirs, rate, ql.Duration.Modified, settles)
            expected = (percent, duration, ql.BondFunctions.convexity(theirs, rate, settles))
            found = figures(*cash_flows(ours, date.toordinal(), date.toordinal()), dirty, terms.frequency)
            assert found == pytest.approx(expected, abs=1e-7), (terms, date)
