"""A bond's terms as QuantLib sees them."""

import datetime as dt

import QuantLib as ql


def ql_date(date):
    return ql.Date(date.day, date.month, date.year)


def ql_bond(terms):
    """The bond, and the day counter that analytics use."""
    last = ql_date(terms.last_coupon_date) if terms.last_coupon_date else ql.Date()
    at_month_end = ((terms.last_coupon_date or terms.maturity) + dt.timedelta(1)).day == 1
    first = ql_date(terms.first_coupon_date) if terms.first_coupon_date else ql.Date()
    dates = ql.Schedule(
        ql_date(terms.issue_date), ql_date(terms.maturity), ql.Period(12 // terms.frequency, ql.Months),
        ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, ql.DateGeneration.Backward, at_month_end, first, last,
    )  # fmt: skip
    # Without the schedule, QuantLib lets the notional dates of a long first coupon leave the month ends.
    icma = ql.ActualActual(ql.ActualActual.ISMA, dates)
    counter = {
        "ACT/ACT": icma,
        "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
        "30E/360": ql.Thirty360(ql.Thirty360.European),
        "ACT/360": ql.Actual360(),
        "ACT/365": ql.Actual365Fixed(),
    }[terms.day_count]
    return ql.FixedRateBond(
        0, 100, dates, [float(terms.coupon) / 100], counter, ql.Unadjusted
    ), counter if "30" in terms.day_count[:2] else icma
