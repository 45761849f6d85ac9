"""The equity rules again, one calendar day at a time in `Decimal`, sharing no arithmetic with the method.

It carries a price and a number of shares for every instrument, and selects and opens a provisional lot for every
instrument on each selection day, where the method looks back from the adjustment day. It needs a week between one
instrument's ex-dates.
"""

import datetime as dt
from collections import defaultdict
from decimal import Decimal

from indexledger.domain.engine.calculate import schedule
from tests.unit.methods.equity import transcribed_selection

EXITS = ("merger", "takeover", "delisting", "nationalisation")
RATIOS = ("split", "capital_reduction", "par_value")
ORDER = ("dividend", "special_dividend", "rights", "spin_off", *RATIOS, *EXITS, "rename", "insolvency")


class Transcription:
    def __init__(self, scenario):
        self.scenario, self.definition, self.method = scenario, scenario.definition, scenario.definition.method
        self.in_index, self.selects = self.method["reinvestment"] == "index", bool(self.method["selection"]["count"])
        self.facts = defaultdict(list)
        for fact in scenario.facts:
            self.facts[fact.kind, fact.day].append(fact)
        self.homes = {row.instrument: row for row in self.facts["instruments", dt.date.min]}
        self.tax = {country: Decimal(str(rate)) for country, rate in self.method["tax_percent"].items()}
        self.fx, self.previous_fx = {"EUR": Decimal(1)}, {}
        self.price, self.traded_on, self.first_traded_on, self.last_dividend = {}, {}, {}, {}
        self.shares, self.frozen, self.cash = {}, {}, 0
        self.listed, self.listed_on = {}, dt.date.min
        self.outstanding, self.rows = {}, {}
        self.lots, self.selected, self.selected_on = {}, {}, None
        self.hit, self.insolvent, self.exits = {}, set(), []

    def levels(self, through):
        start, market = self.definition.start_date, self.scenario.market
        calendar = market.calendar(self.definition.calendar)
        rebalances = schedule(self.scenario.versions, market, start, through)
        selection_of = {r.adjustment_day: r.selection_day for r in rebalances}
        full_months = self.method["selection"]["full_review_months"] or range(1, 13)
        is_full = {r.selection_day: r.adjustment_day.month in full_months for r in rebalances}
        levels, previous = {}, start
        day = min(date for _, date in self.facts if date != dt.date.min)
        while day <= through:
            self.day = day
            priced = self.read(day)
            if day == start:
                levels[day] = Decimal(str(self.definition.start_level))
                self.exits, self.cash = [], 0
                self.select(full=True)
                self.rebalance(self.open_lots(), levels[day])
            elif day > start and calendar.is_open(day):
                fee = Decimal(str(self.method["decrement_percent"])) / 100 * (day - previous).days / 365
                spread = levels[previous] / (levels[previous] - self.cash)
                self.shares = {name: count * (1 - fee) * spread for name, count in self.shares.items()}
                levels[day], previous, self.cash = self.close(priced), day, 0
            if day in selection_of.values():
                self.lots[day] = self.open_lots()
                self.select(full=is_full[day])
            if day in selection_of:
                fixed_earlier = self.method["weight_fixing"] == "selection"
                self.rebalance(self.lots[selection_of[day]] if fixed_earlier else self.open_lots(), levels[day])
            if calendar.is_open(day):
                self.previous_fx = dict(self.fx)
            day += dt.timedelta(1)
        return levels

    def read(self, day):
        self.tax |= {tax.country: tax.rate for tax in self.facts["tax", day]}
        for fixing in self.facts["fx", day]:
            self.fx |= {"USD": 1 / fixing.spot} if fixing.pair == "EURUSD" else {"GBX": fixing.spot / 100}
        for members in self.facts["members", day]:
            self.listed, self.listed_on = dict(members.weights), day
        by_name = defaultdict(list)
        for action in sorted(self.facts["actions", day], key=lambda action: ORDER.index(action.type)):
            by_name[action.instrument].append(action)
        for name, actions in by_name.items():
            self.pay(name, actions)
            for action in actions:
                self.act(name, action)
        for row in self.facts["shares", day]:
            self.outstanding[row.instrument], self.rows[row.instrument] = row.shares, row
        own = {price.instrument: price.price for price in self.facts["prices", day]}
        self.price |= own
        self.traded_on |= dict.fromkeys(own, day)
        self.first_traded_on = dict.fromkeys(own, day) | self.first_traded_on
        return own

    def portfolios(self):
        return [self.shares, *(lot for lots in self.lots.values() for lot in lots.values())]

    def multiply(self, name, factor):
        for portfolio in self.portfolios():
            if name in portfolio:
                portfolio[name] *= factor

    def amount(self, name, action):
        own = self.homes[name].currency
        if action.currency in (None, own):
            return action.amount
        return action.amount * 100 if own == "GBX" else action.amount * self.previous_fx[action.currency]

    def take_cash(self, name, per_share):
        if name in self.shares:
            self.cash += self.shares[name] * per_share * self.previous_fx[self.homes[name].currency]

    def pay(self, name, actions):
        amounts = {action.type: self.amount(name, action) for action in actions if action.amount}
        if actions[0].type == "dividend":
            self.last_dividend[name] = (actions[0], 1)
        tax = self.tax[self.homes[name].country] / 100 if self.method["return_type"] == "net" else 0
        paid = amounts.get("special_dividend", 0) if self.method["return_type"] == "price" else sum(amounts.values())
        if self.in_index:
            self.take_cash(name, paid * (1 - tax))
        else:
            self.multiply(name, self.price[name] / (self.price[name] - paid * (1 - tax)))
        self.price[name] -= sum(amounts.values())

    def rights(self, name, action):
        q, ratio = self.price[name], action.new / action.old
        if action.price < q and name in self.outstanding:
            self.outstanding[name] *= 1 + ratio
        if not self.in_index:
            disadvantage = action.disadvantage or 0
            if (
                action.disadvantage is None
                and self.method["empty_disadvantage"] != "zero"
                and name in self.last_dividend
            ):
                dividend, splits = self.last_dividend[name]
                disadvantage = self.amount(name, dividend) / splits
            right = max(0, (q - action.price - disadvantage) / (action.old / action.new + 1))
            self.multiply(name, q / (q - right))
            self.price[name] = q - right
        elif action.price < q:
            self.take_cash(name, -ratio * action.price)
            self.multiply(name, 1 + ratio)
            self.price[name] = (q + action.price * ratio) / (1 + ratio)

    def act(self, name, action):
        q = self.price[name]
        if action.type == "rights":
            self.rights(name, action)
        elif action.type == "spin_off":
            for portfolio in self.portfolios():
                if name in portfolio:
                    portfolio[action.other] = portfolio[name] * action.new / action.old
            self.price[action.other], self.first_traded_on[action.other] = action.price, self.day
            self.price[name] = q - action.price * action.new / action.old
        elif action.type in RATIOS:
            self.multiply(name, ratio := action.new / action.old)
            self.price[name] = q / ratio
            if name in self.outstanding:
                self.outstanding[name] *= ratio
            if name in self.last_dividend:
                self.last_dividend[name] = (self.last_dividend[name][0], self.last_dividend[name][1] * ratio)
        elif action.type == "rename":
            known = (self.price, self.traded_on, self.first_traded_on, self.last_dividend, self.outstanding, self.rows)
            for table in (*known, self.listed, self.selected, *self.portfolios(), *self.lots.values()):
                if name in table:
                    table[action.other] = table.pop(name)
        elif action.type == "insolvency":
            self.hit[name] = self.day
            self.insolvent.add(name)
        elif action.type in EXITS:
            self.hit[name] = self.day
            self.exits.append(action)

    def unit(self, name):
        return self.price[name] * self.fx[self.homes[name].currency]

    def close(self, priced):
        exits = [
            action for action in self.exits if action.instrument in self.shares and action.instrument not in self.frozen
        ]
        self.exits = []
        own = {name: priced.get(name, 0) if name in self.insolvent else self.price[name] for name in self.shares}
        self.frozen |= {action.instrument: own[action.instrument] for action in exits}
        units = {name: self.frozen.get(name, own[name]) * self.fx[self.homes[name].currency] for name in self.shares}
        level = sum(count * units[name] for name, count in self.shares.items())
        if exits and self.method["extraordinary"] == "remove":
            for action in exits:
                count = self.shares.pop(action.instrument)
                if action.other in self.shares:
                    self.shares[action.other] += count * action.new / action.old
            self.scale_to(level, units.get)
        return level

    def is_out(self, name, named_on):
        return name in self.hit and not self.hit[name] < min(named_on, self.traded_on.get(name, dt.date.min))

    def select(self, *, full):
        if self.selects:
            self.selected = transcribed_selection.weights(self, None if full else self.selected_on)
        self.selected_on = self.day

    def open_lots(self):
        """One unit of the index currency in each instrument."""
        return {name: {name: 1 / self.unit(name)} for name in self.price}

    def rebalance(self, lots, level):
        def is_out(name):
            if self.selects:
                return self.hit.get(name, dt.date.min) > self.selected_on
            return self.is_out(name, self.listed_on)

        supplied = self.method["weighting"] == "supplied"
        weights = self.selected if self.selects else {name: w if supplied else 1 for name, w in self.listed.items()}
        self.shares, self.frozen = defaultdict(Decimal), {}
        for listed, weight in weights.items():
            for name, count in () if is_out(listed) else lots[listed].items():
                if not is_out(name):
                    self.shares[name] += count * weight
        self.insolvent -= self.shares.keys()
        self.scale_to(level, self.unit)

    def scale_to(self, level, unit):
        scale = level / sum(count * unit(name) for name, count in self.shares.items())
        self.shares = {name: count * scale for name, count in self.shares.items()}
