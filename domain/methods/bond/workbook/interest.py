"""Coupon periods, coupons, accrued interest and index ratios, as `instrument/` has them."""

import datetime as dt
from typing import Any

import numpy as np

from indexledger.domain.methods.bond.instrument.date_arrays import LAST_OF_MONTH
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.workbook.dates import day_of_month, days_between, months_on
from indexledger.domain.workbook.book import Book
from indexledger.domain.workbook.formulas import Formula, constant, greatest, least, rounded
from indexledger.domain.workbook.sheets import Cell, Column, Row

_PERIODS = (
    Column("instrument"),
    Column("day_count"),
    Column("start", "date", "Counted back from maturity, or from last_coupon_date. It may be a notional date"),
    Column("end", "date", "One period after start"),
    Column("accrues_from", "date", "The last coupon or the issue. Under ACT/ACT, not before start"),
    Column("accrues_to", "date", "The period's end, or maturity if that is earlier"),
    Column("rate", "per 100", "coupon / frequency under ACT/ACT, and otherwise the coupon for a year"),
    Column("out_of", "days", "The period's days under ACT/ACT, and otherwise the days of a year"),
    Column("earlier", "periods", "The notional periods of a long coupon that lie before this one"),
    Column("coupon", "per 100", "coupon / frequency, or for an odd period the interest accrued over it"),
)
_REFERENCES = (
    Column("date", "date", "A settlement date, or a coupon's own date"),
    Column("name"),
    Column("three_months_back", "CPI points", "cpi(m-3)"),
    Column("two_months_back", "CPI points", "cpi(m-2)"),
    Column("reference", "CPI points", "cpi(m-3) + (day - 1) / days in month x (cpi(m-2) - cpi(m-3)), to 5 decimals"),
)


class Interest:
    """`terms` is a place in the context's rows of terms, and `period` a number of `coupon_dates.py`."""

    def __init__(self, book: Book[Any, Any]) -> None:
        self._book = book
        self._periods = book.sheet("coupon_periods", "Each bond's coupon dates and coupons", _PERIODS)
        self._references = book.sheet("inflation", "The reference price index on each date", _REFERENCES)
        self._known_periods: dict[tuple[int, int], Row] = {}
        self._known_references: dict[tuple[str | None, int], Cell] = {}

    def accrued(self, context: Context, terms: int, period: int, row: Row) -> Formula:
        """To the row's `settlement`. It fills the row's `days`."""
        known, day_count = self._period(context, terms, period), context.terms.rows[terms].day_count
        return _interest(known, row.put("days", days_between(known["accrues_from"], row["settlement"], day_count)))

    def ex_dividend(self, context: Context, terms: int, period: int, gone: int, row: Row) -> Formula:
        known, day_count = self._period(context, terms, period), context.terms.rows[terms].day_count
        days = row.put("days", -days_between(row["settlement"], known["accrues_to"], day_count))
        accrued = known["rate"] * (days / known["out_of"])
        if gone < (final := context.terms.schedules.last_coupon.item(terms) + 1) < period:
            last = self._period(context, terms, final)
            return accrued - last["rate"] * (
                days_between(last["start"], last["accrues_to"], day_count) / last["out_of"]
            )
        return accrued

    def coupon(self, context: Context, terms: int, date: int) -> Cell:
        """The one that is due on `date`."""
        bond = context.terms.schedules.take(np.array([terms]))
        period, row = bond.period(np.array([date - 1])).item(), context.terms.rows[terms]
        known = self._period(context, terms, period)
        if "coupon" in known.cells:
            return known["coupon"]
        if period <= 0 or (period > bond.first_coupon.item() and bond.date(np.array([period])) != bond.issue):
            days = days_between(known["accrues_from"], known["accrues_to"], row.day_count)
            return known.put("coupon", _interest(known, days))
        return known.put("coupon", self._book.input(row)["coupon"] / self._book.input(row)["frequency"])

    def ratio(self, context: Context, terms: int, date: int, day: dt.date) -> Formula | None:
        """None unless the bond is inflation-linked."""
        if not context.terms.linked[terms]:
            return None
        row = context.terms.rows[terms]
        if (row.cpi_name, date) not in self._known_references:
            line = self._references.add(date=dt.date.fromordinal(date), name=row.cpi_name)
            older, *newer = (self._book.input(month)["value"] for month in context.inflation.months(row, date, day))
            reference: Formula = line.put("three_months_back", older)
            if newer:
                month_days = day_of_month(months_on(line["date"], 0, to_month_end=True))
                rise = line.put("two_months_back", newer[0]) - reference
                reference += (day_of_month(line["date"]) - 1) / month_days * rise
            self._known_references[row.cpi_name, date] = line.put("reference", rounded(reference, 5))
        return rounded(self._known_references[row.cpi_name, date] / self._book.input(row)["base_cpi"], 5)

    def _period(self, context: Context, terms: int, period: int) -> Row:
        if (terms, period) not in self._known_periods:
            self._known_periods[terms, period] = self._add_period(context, terms, period)
        return self._known_periods[terms, period]

    def _add_period(self, context: Context, terms: int, period: int) -> Row:
        bonds, facts = context.terms.schedules, context.terms.rows[terms]
        given, issue_period = self._book.input(facts), bonds.issue_period.item(terms)
        date_0 = given["last_coupon_date" if bonds.last_coupon[terms] else "maturity"]

        def date(number: int) -> Formula:
            months = constant(-number) * 12 / given["frequency"]
            return months_on(date_0, months, to_month_end=bonds.coupon_day.item(terms) == LAST_OF_MONTH)

        row = self._periods.add(instrument=facts.instrument, day_count=facts.day_count)
        start, end = row.put("start", date(period)), row.put("end", date(period - 1))
        row.put("accrues_to", least(end, given["maturity"]) if period <= 0 else end)
        is_first = period > bonds.first_coupon[terms]
        if days_a_year := bonds.days_a_year.item(terms):
            row.put("accrues_from", given["issue_date"] if is_first else date_0 if period < 0 else start)
            row.put("rate", given["coupon"])
            row.put("out_of", constant(days_a_year))
            return row
        row.put("accrues_from", greatest(start, given["issue_date"]) if is_first else start)
        row.put("rate", given["coupon"] / given["frequency"])
        row.put("out_of", end - start)
        if period < 0:
            row.put("earlier", constant(-period))
        elif is_first and period < issue_period:
            stub = (date(issue_period - 1) - given["issue_date"]) / (date(issue_period - 1) - date(issue_period))
            row.put("earlier", stub + whole if (whole := issue_period - period - 1) else stub)
        return row


def _interest(period: Row, days: Formula) -> Formula:
    fraction = days / period["out_of"]
    return period["rate"] * (period["earlier"] + fraction if "earlier" in period.cells else fraction)
