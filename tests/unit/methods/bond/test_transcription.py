"""The bond method written out day by day in decimals, with none of its code."""

import datetime as dt
from decimal import ROUND_HALF_UP, Decimal
from functools import cache

import pytest

from indexledger.domain.facts.kinds import Action, Cpi, Fx, Instrument
from indexledger.domain.market.calendars import add_months, month_end
from tests.support.generators import history

FIVE = Decimal("0.00001")


@cache
def coupon_dates(bond):
    """From the last notional date on or before the issue, to maturity."""
    dates = [bond.maturity]
    while dates[0] > bond.issue_date:
        date = add_months(bond.maturity, -len(dates) * 12 // bond.frequency)
        dates.insert(0, month_end(date.year, date.month) if (bond.maturity + dt.timedelta(1)).day == 1 else date)
    return dates


def interest(bond, since, until, period_days):
    days = (until - since).days
    if bond.day_count == "ACT/ACT":
        return bond.coupon / bond.frequency * days / period_days
    if bond.day_count.startswith("30"):
        first = min(since.day, 30)
        last = min(until.day, 30) if first == 30 or bond.day_count == "30E/360" else until.day
        days = 360 * (until.year - since.year) + 30 * (until.month - since.month) + last - first
    return bond.coupon * days / int(bond.day_count[-3:])


class Transcription:
    def __init__(self, scenario):
        self.market, self.settings = scenario.market, scenario.definition.method
        self.calendar = self.market.calendar(scenario.definition.calendar)
        self.start = scenario.definition.start_date
        self.prices = list(self.market.prices)

    def settles(self, day):
        return self.calendar.shift(day, self.settings["settlement_days"])

    def quote(self, bond, day):
        return next((p for p in reversed(self.prices) if p.instrument == bond.instrument and p.date <= day), None)

    def action(self, bond, day, *types):
        actions = self.market.all(Action).between(dt.date.min, day)
        return next((a for a in actions if a.instrument == bond.instrument and a.type in types), None)

    def ratio(self, bond, date):
        if bond.coupon_type != "inflation":
            return 1
        old, new = (self.market.all(Cpi).on(add_months(date.replace(day=1), -back)).value for back in (3, 2))
        reference = old + (new - old) * (date.day - 1) / month_end(date.year, date.month).day
        return (reference.quantize(FIVE, ROUND_HALF_UP) / bond.base_cpi).quantize(FIVE, ROUND_HALF_UP)

    def is_gone(self, bond, coupon_date, day):
        if bond.ex_dividend_days:
            return self.settles(day) > self.calendar.shift(coupon_date, -bond.ex_dividend_days)
        return self.settles(day) >= coupon_date

    def period(self, bond, date):
        dates = coupon_dates(bond)
        return max(d for d in dates if d <= date), min(d for d in dates if d > date)

    def dirty(self, bond, day, clean):
        settles = self.settles(day)
        start, end = self.period(bond, settles)
        accrued = interest(bond, max(start, bond.issue_date), settles, (end - start).days)
        if self.is_gone(bond, end, day):
            accrued = -interest(bond, settles, end, (end - start).days)
        return (clean + (0 if self.action(bond, day, "flat", "default") else accrued)) * self.ratio(bond, settles)

    def coupon(self, bond, before, day):
        start, end = self.period(bond, self.settles(before))
        if self.is_gone(bond, end, before) or not self.is_gone(bond, end, day):
            return 0
        if self.action(bond, day, "flat", "default"):
            return 0
        odd = start < bond.issue_date
        amount = interest(bond, bond.issue_date, end, (end - start).days) if odd else bond.coupon / bond.frequency
        return amount * self.ratio(bond, end)

    def money(self, bond, day, per_hundred):
        fx = self.market.all(Fx).latest(day).spot if bond.currency == "EUR" else 1
        return bond.amount_outstanding * per_hundred * fx / 100

    def select(self, selection_day, day):
        terms = {row.instrument: row for row in self.market.all(Instrument).between(dt.date.min, selection_day)}
        return [
            bond
            for bond in terms.values()
            if bond.issue_date <= selection_day
            and self.quote(bond, max(selection_day, self.start))
            and bond.maturity > add_months(day, 12)
            and not self.action(bond, selection_day, "flat", "default")
            and not self.action(bond, day, "call", "tender")
        ]

    def base(self, bonds, day, at_ask=()):
        sides = {b: self.quote(b, day).ask if b in at_ask else self.quote(b, day).price for b in bonds}
        return sum(self.money(bond, day, self.dirty(bond, day, price)) for bond, price in sides.items())

    def levels(self, through):
        held, before = self.select(self.start, self.start), self.start
        base_level, base, cash = Decimal(1000), self.base(held, self.start), {}
        levels = {self.start: base_level}
        for day in self.calendar.between(self.start, through)[1:]:
            old = {bond.instrument for bond in held}
            for bond in list(held):
                cash[bond] = cash.get(bond, 0) + self.coupon(bond, before, day)
                if call := self.action(bond, day, "call", "tender"):
                    cash[bond] += self.dirty(bond, day, call.price)
                    held.remove(bond)
            paid = sum(self.money(bond, day, amount) for bond, amount in cash.items())
            levels[day] = base_level * (self.base(held, day) + paid) / base
            if self.calendar.shift(day, 1).month != day.month:
                held = self.select(self.calendar.shift(day, -7), day)
                at_ask = [b for b in held if b.instrument not in old and self.settings["entry_price"] == "ask"]
                base_level, base, cash = levels[day], self.base(held, day, at_ask), {}
            elif self.settings["reinvestment"] == "direct":
                base_level, base, cash = levels[day], self.base(held, day), {}
            before = day
        return levels


@pytest.mark.parametrize("seed", range(15))
def test_levels_agree_with_a_day_by_day_decimal_transcription(seed):
    scenario, through = history("bond", seed)
    expected = {day: float(level) for day, level in Transcription(scenario).levels(through).items()}
    assert scenario.run(through).levels == pytest.approx(expected, rel=1e-12)
