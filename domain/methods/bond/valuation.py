"""A basket's value on each of some days, as arrays of day by bond.

    level(t) = level(n) x sum of nominal x ((bid + accrued) x ratio + cash) / 100 x fx / base(n)

Prices, accrued interest and cash are per 100 nominal in the bond's currency. `ratio` is 1 but for a linker.
"""

import datetime as dt
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from indexledger.domain.engine.numerics import ordered_sum
from indexledger.domain.errors import stopped
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import Conversion, conversion
from indexledger.domain.methods.bond.basket import Basket
from indexledger.domain.methods.bond.inputs import Context
from indexledger.domain.methods.bond.instrument.coupons import Coupons, Schedules, accrue
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Floats, Ints


class Payment(NamedTuple):
    """Cash per 100 nominal: (amount + accrued) x ratio."""

    row: int
    column: int
    type: str
    date: int
    amount: float
    accrued: float
    ratio: float


@dataclass(frozen=True)
class Valuation:
    opening: Basket
    days: list[dt.date]
    ordinals: Ints
    settlements: list[dt.date]
    rows: Ints
    """Each bond's terms."""
    schedules: Schedules
    bids: Floats
    priced_on: Ints
    accrued: Floats
    ratios: Floats
    dirty: Floats
    """Zero once redeemed."""
    cash: Floats
    redeemed: Flags
    payments: list[Payment]
    conversions: dict[str, Conversion]
    rates: Floats
    values: Floats
    totals: Floats

    def levels(self) -> list[float]:
        base = self.opening.base
        levels: list[float] = (base.level * self.totals / base.value).tolist()
        return levels

    def closing(self) -> Basket:
        return replace(
            self.opening,
            day=self.days[-1],
            settlement=self.settlements[-1],
            bids=self.bids[-1],
            priced_on=self.priced_on[-1],
            cash=self.cash[-1],
            redeemed=self.redeemed[-1],
        )


def value(context: Context, basket: Basket, days: list[dt.date]) -> Valuation:
    """No bond's terms change within `days`. A new basket is valued on its own day, on which nothing is paid to it."""
    ordinals = np.array([day.toordinal() for day in days], np.int64)
    settlements = [context.settlement(day, basket.settlement) for day in days]
    settles = np.array([date.toordinal() for date in settlements], np.int64)
    rows = _terms(context, basket, days[0])
    schedules = context.terms.schedules.take(rows)
    horizons = context.horizons([basket.settlement, *settlements], schedules.ex_dividend_days)
    accrued, coupons = accrue(schedules, settles, horizons)
    flat = ordinals[:, None] >= context.distress.dates[basket.bonds]
    accrued[flat] = 0

    matured = (settles[:, None] >= schedules.maturity) & (ordinals[:, None] < context.defaults.dates[basket.bonds])
    ends = matured | (ordinals[:, None] >= context.redemptions.dates[basket.bonds])
    was_redeemed = np.concatenate((basket.redeemed[None], ends))
    if was_redeemed.any():
        np.logical_or.accumulate(was_redeemed, out=was_redeemed)
    before, redeemed = was_redeemed[:-1], was_redeemed[1:]

    ratios = _ratios(context, rows, settles, days, before)
    payments = _coupon_payments(context, rows, days, coupons, before | flat)
    if redeemed[-1].any():
        payments += _redemptions(context, basket, rows, days, np.argwhere(redeemed & ~before), accrued, ratios, settles)
    conversions, rates = _rates(context, basket.currencies, days)
    bids, priced_on = _carried_bids(context, basket, days, ordinals)

    dirty = (bids + accrued) * ratios
    dirty[redeemed] = 0
    cash = np.repeat(basket.cash[None], len(days), axis=0)
    for payment in sorted(payments):
        cash[payment.row :, payment.column] += (payment.amount + payment.accrued) * payment.ratio
    values = basket.nominal / 100 * (dirty + cash) * rates
    return Valuation(
        basket, days, ordinals, settlements, rows, schedules, bids, priced_on, accrued, ratios, dirty, cash, redeemed,
        payments, conversions, rates, values, ordered_sum(values),
    )  # fmt: skip


def _terms(context: Context, basket: Basket, day: dt.date) -> Ints:
    terms = context.terms
    rows = terms.in_force(basket.bonds, day)
    problems = []
    for column in np.flatnonzero(rows != terms.in_force(basket.bonds, basket.selection_day)).tolist():
        faults = terms.faults[rows[column]]
        if terms.currencies[rows[column]] != basket.currencies[column]:
            faults = [*faults, "change its currency while the index holds it"]
        problems += [f"The terms of {basket.names[column]} on {day} {fault}. Correct them." for fault in faults]
    if problems:
        raise stopped(day, problems)
    return rows


def _ratios(context: Context, rows: Ints, settles: Ints, days: list[dt.date], redeemed: Flags) -> Floats:
    ratios = np.ones(redeemed.shape)
    for column in np.flatnonzero(context.terms.linked[rows]).tolist():
        terms, maturity = context.terms.rows[rows[column]], context.terms.schedules.maturity.item(rows[column])
        with context.problems.gathering():
            for row in np.flatnonzero(~redeemed[:, column]).tolist():
                ratios[row, column] = context.inflation.ratio(terms, min(settles.item(row), maturity), days[row])
    return ratios


def _coupon_payments(context: Context, rows: Ints, days: list[dt.date], due: Coupons, unpaid: Flags) -> list[Payment]:
    payments = []
    paid, linked = ~unpaid[due.rows, due.columns], context.terms.linked[rows].tolist()
    for row, column, date, amount in zip(*(part[paid].tolist() for part in due), strict=True):
        ratio = 1.0
        if linked[column]:
            with context.problems.gathering():
                ratio = context.inflation.ratio(context.terms.rows[rows[column]], date, days[row])
        payments.append(Payment(row, column, "coupon", date, amount, 0.0, ratio))
    return payments


def _redemptions(
    context: Context,
    basket: Basket,
    rows: Ints,
    days: list[dt.date],
    places: Ints,
    accrued: Floats,
    ratios: Floats,
    settles: Ints,
) -> list[Payment]:
    payments = []
    for row, column in places.tolist():
        action = context.redemptions.by_bond.get(basket.bonds.item(column))
        if action is not None and action.ex_date <= days[row]:
            type_, date, price = action.type, settles.item(row), float(action.price or 0)
        else:
            type_, date, price = "maturity", context.terms.schedules.maturity.item(rows[column]), 100.0
        payments.append(Payment(row, column, type_, date, price, accrued.item(row, column), ratios.item(row, column)))
    return payments


def _rates(context: Context, currencies: tuple[str, ...], days: list[dt.date]) -> tuple[dict[str, Conversion], Floats]:
    conversions, rates = {}, np.ones((len(days), len(currencies)))
    for currency in sorted(set(currencies) - {context.definition.currency}):
        with context.problems.gathering():
            found = conversions[currency] = conversion(
                context.definition, context.market, context.calendar, currency, days
            )
            rates[:, [own == currency for own in currencies]] = found.factors[:, None]
    return conversions, rates


def _carried_bids(context: Context, basket: Basket, days: list[dt.date], ordinals: Ints) -> tuple[Floats, Ints]:
    """The latest bid on each day, and its date."""
    window = context.market.prices.window(basket.day + ONE_DAY, days[-1], basket.names)
    missing = np.isnan(window.values)
    if window.days == days and not missing.any():
        return window.values, np.broadcast_to(ordinals[:, None], missing.shape)
    dates = np.array([basket.day.toordinal(), *(day.toordinal() for day in window.days)], np.int64)
    sources = np.zeros((len(dates), len(basket.names)), np.int64)
    sources[1:] = np.where(missing, 0, np.arange(1, len(dates))[:, None])
    sources = np.maximum.accumulate(sources)[np.searchsorted(dates, ordinals, side="right") - 1]
    bids = np.take_along_axis(np.concatenate((basket.bids[None], window.values)), sources, axis=0)
    return bids, np.where(sources > 0, dates[sources], basket.priced_on)
