"""The bond method written out day by day in decimals, with none of its code."""

import datetime as dt
import random
from collections import defaultdict
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from itertools import pairwise

import pytest

from indexledger.domain.facts.kinds import Action, Cpi, Decision, Fx, Instrument
from indexledger.domain.market.calendars import add_months, month_end
from tests.support.generated_bonds import GENERATORS
from tests.support.generators import history
from tests.support.markets import Scenario
from tests.support.spreadsheets import assert_formulas_agree

FIVE, DAY = Decimal("0.00001"), dt.timedelta(1)
JUNK = ("BB+", "Ba1")


@cache
def regular_dates(bond):
    """From the last notional date on or before the issue, to the first on or after maturity."""
    last = bond.last_coupon_date or bond.maturity

    def date(periods):
        found = add_months(last, periods * 12 // bond.frequency)
        return month_end(found.year, found.month) if (last + DAY).day == 1 else found

    back = next(n for n in range(0, -999, -1) if date(n) <= bond.issue_date)
    return [date(n) for n in range(back, next(n for n in range(9) if date(n) >= bond.maturity) + 1)]


@cache
def coupon_periods(bond):
    regular = [date for date in regular_dates(bond)[1:] if date <= (bond.last_coupon_date or bond.maturity)]
    return list(pairwise(sorted({bond.issue_date, *regular, bond.maturity})))


def interest(bond, since, until):
    if bond.day_count == "ACT/ACT":
        overlaps = (((min(until, b) - max(since, a)).days, (b - a).days) for a, b in pairwise(regular_dates(bond)))
        return bond.coupon / bond.frequency * sum(Decimal(days) / whole for days, whole in overlaps if days > 0)
    days = (until - since).days
    if bond.day_count.startswith("30"):
        first = min(since.day, 30)
        last = min(until.day, 30) if first == 30 or bond.day_count == "30E/360" else until.day
        days = 360 * (until.year - since.year) + 30 * (until.month - since.month) + last - first
    return bond.coupon * days / int(bond.day_count[-3:])


def cap_factors(values, caps):
    """By group: pass on each excess to those under their caps, until there is none."""
    weights = {group: value / sum(values.values()) for group, value in values.items()}
    while excess := sum(weight - caps[group] for group, weight in weights.items() if weight > caps[group]):
        room = sum(weight for group, weight in weights.items() if weight < caps[group])
        weights = {g: caps[g] if w >= caps[g] else w * (1 + excess / room) for g, w in weights.items()}
    return {group: weights[group] / values[group] for group in values}


class Transcription:
    def __init__(self, scenario):
        self.market, self.settings = scenario.market, scenario.definition.method
        self.calendar = self.market.calendar(scenario.definition.calendar)
        self.definition, self.start = scenario.definition, scenario.definition.start_date
        self.prices = defaultdict(list)
        for price in self.market.prices:
            self.prices[price.instrument].append(price)

    def settles(self, day):
        return self.calendar.shift(day, self.settings["settlement_days"])

    def quote(self, bond, day):
        return next((price for price in reversed(self.prices[bond.instrument]) if price.date <= day), None)

    def actions(self, bond, after, day, *types):
        actions = self.market.all(Action).between(after + DAY, day)
        return [action for action in actions if action.instrument == bond.instrument and action.type in types]

    def happened(self, bond, day, *types):
        return self.actions(bond, dt.date.min, day, *types)

    def removal(self, bond, day):
        return next(
            (d for d in self.market.decisions("remove") if d.instrument == bond.instrument and d.date <= day), 0
        )

    def terms(self, day):
        return {row.instrument: row for row in self.market.all(Instrument).between(dt.date.min, day)}

    def instalments(self, bond, after, day):
        return self.actions(bond, after, day, "partial_call", "sinking_fund")

    def fraction(self, action):
        bond = self.terms(action.ex_date - DAY)[action.instrument]
        earlier = [one for one in self.instalments(bond, bond.day, action.ex_date) if one.key < action.key]
        return action.amount / (bond.amount_outstanding - sum(one.amount for one in earlier))

    def ratio(self, bond, date):
        if bond.coupon_type != "inflation":
            return 1
        old, new = (self.market.all(Cpi).on(add_months(date.replace(day=1), -back)).value for back in (3, 2))
        reference = old + (new - old) * (date.day - 1) / month_end(date.year, date.month).day
        return (reference.quantize(FIVE, ROUND_HALF_UP) / bond.base_cpi).quantize(FIVE, ROUND_HALF_UP)

    def is_gone(self, bond, coupon_date, day):
        if bond.ex_dividend_days and 0 < (coupon_date - self.settles(day)).days < 30:
            return self.settles(day) > self.calendar.shift(coupon_date, -bond.ex_dividend_days)
        return self.settles(day) >= coupon_date

    def dirty(self, bond, day, clean):
        settles = self.settles(day)
        periods = [(start, end) for start, end in coupon_periods(bond) if end > settles][:2]
        accrued = interest(bond, periods[0][0], settles) if periods else 0
        if gone := [(max(start, settles), end) for start, end in periods if self.is_gone(bond, end, day)]:
            accrued = -sum(interest(bond, *period) for period in gone)
        accrued = 0 if self.happened(bond, day, "flat", "default") else accrued
        return (clean + accrued) * self.ratio(bond, min(settles, bond.maturity))

    def repayment(self, bond, day, price, type_):
        floored = self.settings["deflation_floor"] and type_ != "tender"
        shortfall = max(1 - self.ratio(bond, min(self.settles(day), bond.maturity)), 0) if floored else 0
        return self.dirty(bond, day, price) + price * shortfall

    def coupons(self, bond, before, day):
        paid = 0
        for start, end in coupon_periods(bond):
            if abs((end - day).days) < 40 and self.is_gone(bond, end, day) and not self.is_gone(bond, end, before):
                is_regular = (start, end) in pairwise(regular_dates(bond)) and start != bond.last_coupon_date
                amount = bond.coupon / bond.frequency if is_regular else interest(bond, start, end)
                paid += amount * self.ratio(bond, end)
        return 0 if self.happened(bond, day, "flat", "default") else paid

    def money(self, bond, day, amount):
        if bond.currency == self.definition.currency:
            return amount
        spot = self.market.all(Fx).latest(day).spot
        return amount * spot if bond.currency == "EUR" else amount / spot

    def worth(self, held, day, at_ask=()):
        sides = {b: self.quote(b, day).ask if b in at_ask else self.quote(b, day).price for b in held}
        return sum(self.money(b, day, held[b] * self.dirty(b, day, price) / 100) for b, price in sides.items())

    def select(self, selection_day, day):
        """The nominal of each bond."""
        rules, priced_by = self.settings["eligibility"], max(selection_day, self.start)
        held = {
            bond: bond.amount_outstanding - sum(a.amount for a in self.instalments(bond, bond.day, selection_day))
            for bond in self.terms(selection_day).values()
            if bond.issue_date <= selection_day
            and self.quote(bond, priced_by)
            and bond.maturity > add_months(day, rules["min_months_to_maturity"])
            and not self.happened(bond, selection_day, "flat", "default")
            and not self.happened(bond, day, "call", "tender")
            and not ((removal := self.removal(bond, day)) and removal.date >= bond.day)
            and (not rules["min_rating"] or ("green" in bond.labels and bond.rating not in JUNK))
        }
        if isinstance(percents := self.settings["cap"]["percent"], dict):
            values, caps = defaultdict(int), {}
            for bond in held:
                values[bond.issuer or bond] += self.worth({bond: held[bond]}, priced_by)
                caps[bond.issuer or bond] = Decimal(percents[bond.issuer_type]) / 100
            factors = cap_factors(values, caps)
            held = {bond: nominal * factors[bond.issuer or bond] for bond, nominal in held.items()}
        for bond in held:
            for action in self.instalments(bond, selection_day, day):
                held[bond] *= 1 - self.fraction(action)
        return held

    def paid(self, held, bond, before, day):
        """The day's cash from a bond, which may leave `held`."""
        cash = held[bond] * self.coupons(bond, before, day)
        for action in self.instalments(bond, before, day):
            repaid = held[bond] * self.fraction(action)
            cash += repaid * self.repayment(bond, day, action.price or 100, action.type)
            held[bond] -= repaid
        if calls := self.happened(bond, day, "call", "tender"):
            cash += held.pop(bond) * self.repayment(bond, day, calls[0].price, calls[0].type)
        elif self.settles(day) >= bond.maturity:
            cash += held.pop(bond) * self.repayment(bond, day, 100, "maturity")
        elif (removal := self.removal(bond, day)) and removal.date > before:
            price = self.quote(bond, day).price if removal.price is None else removal.price
            cash += held.pop(bond) * (self.dirty(bond, day, price) if price else 0)
        return cash / 100

    def levels(self, through):
        held, before = self.select(self.start, self.start), self.start
        base_level, base, cash = Decimal(self.definition.start_level), self.worth(held, self.start), defaultdict(int)
        levels, bought, last_decided = {self.start: base_level}, {bond.instrument for bond in held}, dt.date.min
        for day in self.calendar.between(self.start, through)[1:]:
            for bond in list(held):
                cash[bond] += self.paid(held, bond, before, day)
            in_cash = sum(self.money(bond, day, amount) for bond, amount in cash.items())
            levels[day] = base_level * (self.worth(held, day) + in_cash) / base
            last_decided = day if Decision(day, "rebalance") in self.market.all(Decision).facts else last_decided
            if self.calendar.shift(day, 1).month != day.month or last_decided == day:
                held = self.select(max(self.calendar.shift(day, -7), last_decided), day)
                at_ask = [b for b in held if b.instrument not in bought and self.settings["entry_price"] == "ask"]
                bought = {bond.instrument for bond in held}
                base_level, base, cash = levels[day], self.worth(held, day, at_ask), defaultdict(int)
                for bond in [bond for bond in held if self.settles(day) >= bond.maturity]:
                    base -= self.worth({bond: held[bond]}, day)
                    cash[bond] = held.pop(bond) * self.repayment(bond, day, 100, "maturity") / 100
                    base += self.money(bond, day, cash[bond])
            elif self.settings["reinvestment"] == "direct":
                base_level, base, cash = levels[day], self.worth(held, day), defaultdict(int)
            before = day
        return levels


def with_decisions(scenario, through, seed):
    """The committee removes one bond, and rebalances once out of turn."""
    chance, definition = random.Random(seed), scenario.definition
    days = scenario.market.calendar(definition.calendar).between(definition.start_date + DAY, through)
    price = chance.choice([None, Decimal(0), Decimal("87.5")])
    decisions = [Decision(chance.choice(days), "remove", "GEN02", price), Decision(chance.choice(days), "rebalance")]
    return Scenario(definition, facts=[*scenario.facts, *decisions])


@pytest.mark.slow
@pytest.mark.parametrize("generator", GENERATORS)
@pytest.mark.parametrize("seed", range(8))
def test_levels_and_the_workbook_agree_with_a_day_by_day_decimal_transcription(generator, seed):
    scenario, through = history(generator, seed)
    if seed % 2:
        scenario = with_decisions(scenario, through, seed)
        assert_formulas_agree(scenario, scenario.definition.start_date, through)
    expected = {day: float(level) for day, level in Transcription(scenario).levels(through).items()}
    assert scenario.run(through).levels == pytest.approx(expected, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("generator", GENERATORS)
def test_the_inputs_in_bulk_are_those_of_each_days_workings(generator):
    scenario, through = history(generator, 3)
    scenario = with_decisions(scenario, through, 3)
    (run,) = scenario.run(through).runs
    for inputs, alone in zip(run.used(), scenario.run_in_steps(run.days), strict=True):
        found = {(one.kind, one.key) for one in (*inputs.standing, *inputs.others)}
        found |= {("prices", (str(inputs.day), name)) for name in inputs.priced}
        assert found == {(one.kind, one.key) for one in alone.last_day.workings().inputs}, inputs.day
