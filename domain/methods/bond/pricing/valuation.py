"""A basket's value on each of some days, as arrays of day by bond. The formulas are in `level.py`."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from indexledger.domain.errors import stopped
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.fx import Conversion, conversion
from indexledger.domain.methods.bond.basket import Basket
from indexledger.domain.methods.bond.instrument.coupon_dates import Schedules
from indexledger.domain.methods.bond.instrument.coupons import accrue
from indexledger.domain.methods.bond.instrument.date_arrays import Flags, Floats, Ints
from indexledger.domain.methods.bond.level import basket_value, bond_value, dirty_price, index_level
from indexledger.domain.methods.bond.pricing.inputs import Context
from indexledger.domain.methods.bond.pricing.payments import Payer, Payment, redeemed_by_day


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
    quoted: Flags
    """Where the bid counts: until a bond is redeemed, and on the day that it is removed at its bid."""
    accrued: Floats
    ratios: Floats
    dirty: Floats
    """Zero once redeemed."""
    cash: Floats
    remaining: Floats
    redeemed: Flags
    payments: list[Payment]
    conversions: dict[str, Conversion]
    rates: Floats
    values: Floats
    totals: Floats

    def levels(self) -> list[float]:
        base = self.opening.base
        levels: list[float] = index_level(base.level, self.totals, base.value).tolist()
        return levels

    def closing(self) -> Basket:
        return replace(
            self.opening,
            day=self.days[-1],
            settlement=self.settlements[-1],
            bids=self.bids[-1],
            priced_on=self.priced_on[-1],
            cash=self.cash[-1],
            remaining=self.remaining[-1],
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
    before, redeemed = redeemed_by_day(context, basket, days, ordinals, matured)
    ratios = _ratios(context, rows, settles, days, before)
    bids, priced_on = _carried_bids(context, basket, days, ordinals)
    payer = Payer(context, basket, days, settles, rows, accrued, ratios, before)
    payer.pay_instalments()
    payer.pay_coupons(coupons, before | flat)
    quoted = payer.pay_redemptions(redeemed, matured, bids)
    conversions, rates = _rates(context, basket.currencies, days)

    dirty, cash, remaining = dirty_price(bids, accrued, ratios), payer.cash(), payer.remaining[1:]
    dirty[redeemed] = 0
    values = bond_value(basket.nominal, dirty, remaining, cash, rates)
    return Valuation(
        basket, days, ordinals, settlements, rows, schedules, bids, priced_on, quoted, accrued, ratios, dirty, cash,
        remaining, redeemed, payer.payments, conversions, rates, values, basket_value(values),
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
