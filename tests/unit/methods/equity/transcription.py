"""The equity rules again, one calendar day at a time in `Decimal`, sharing no arithmetic with the method.

It carries a price for every instrument, and opens a provisional lot for every instrument on each selection day,
where the method looks back from the adjustment day. It needs a week between one instrument's ex-dates.
"""

import datetime as dt
from collections import defaultdict
from decimal import Decimal

from indexledger.domain.engine.calculate import schedule

EXITS = ("merger", "takeover", "delisting", "nationalisation")
ORDER = ("dividend", "special_dividend", "rights", "spin_off", "split", "capital_reduction", "par_value", *EXITS)
ORDER += ("rename", "insolvency")


class Transcription:
    def __init__(self, scenario):
        self.scenario, self.definition, self.method = scenario, scenario.definition, scenario.definition.method
        self.facts = defaultdict(list)
        for fact in scenario.facts:
            self.facts[fact.kind, fact.day].append(fact)
        self.homes = {row.instrument: row for row in self.facts["instruments", dt.date.min]}
        self.tax = {country: Decimal(str(rate)) for country, rate in self.method["tax_percent"].items()}
        self.fx = {"EUR": Decimal(1)}
        self.price, self.shares, self.listed, self.frozen = {}, {}, {}, {}
        self.lots = {}
        self.hit, self.insolvent, self.exits = set(), set(), []

    def levels(self, through):
        start, market = self.definition.start_date, self.scenario.market
        calendar = market.calendar(self.definition.calendar)
        selection_of = {
            r.adjustment_day: r.selection_day for r in schedule(self.scenario.versions, market, start, through)
        }
        levels, previous = {}, start
        day = min(date for _, date in self.facts if date != dt.date.min)
        while day <= through:
            priced = self.read(day)
            if day in selection_of.values():
                self.lots[day] = self.open_lots()
            if day == start:
                levels[day] = Decimal(str(self.definition.start_level))
                self.exits = []
                self.rebalance(self.open_lots(), levels[day])
            elif day > start and calendar.is_open(day):
                fee = Decimal(str(self.method["decrement_percent"])) / 100 * (day - previous).days / 365
                self.shares = {name: count * (1 - fee) for name, count in self.shares.items()}
                levels[day], previous = self.close(priced), day
                if day in selection_of:
                    fixed_earlier = self.method["weight_fixing"] == "selection"
                    self.rebalance(self.lots[selection_of[day]] if fixed_earlier else self.open_lots(), levels[day])
            day += dt.timedelta(1)
        return levels

    def read(self, day):
        self.tax |= {tax.country: tax.rate for tax in self.facts["tax", day]}
        for fixing in self.facts["fx", day]:
            self.fx |= {"USD": 1 / fixing.spot} if fixing.pair == "EURUSD" else {"GBX": fixing.spot / 100}
        for members in self.facts["members", day]:
            self.listed = dict(members.weights)
        by_name = defaultdict(list)
        for action in sorted(self.facts["actions", day], key=lambda action: ORDER.index(action.type)):
            by_name[action.instrument].append(action)
        for name, actions in by_name.items():
            self.pay(name, actions)
            for action in actions:
                self.act(name, action)
        own = {price.instrument: price.price for price in self.facts["prices", day]}
        self.price |= own
        return own

    def portfolios(self):
        return [self.shares, *(lot for lots in self.lots.values() for lot in lots.values())]

    def multiply(self, name, factor):
        for portfolio in self.portfolios():
            if name in portfolio:
                portfolio[name] *= factor

    def pay(self, name, actions):
        paid = ("special_dividend",) if self.method["return_type"] == "price" else ("dividend", "special_dividend")
        amount = sum(action.amount for action in actions if action.type in paid)
        if amount:
            tax = self.tax[self.homes[name].country] / 100 if self.method["return_type"] == "net" else 0
            self.multiply(name, self.price[name] / (self.price[name] - amount * (1 - tax)))
            self.price[name] -= amount

    def act(self, name, action):
        q = self.price[name]
        if action.type == "rights":
            right = max(0, (q - action.price - action.disadvantage) / (action.old / action.new + 1))
            self.multiply(name, q / (q - right))
            self.price[name] = q - right
        elif action.type == "spin_off":
            for portfolio in self.portfolios():
                if name in portfolio:
                    portfolio[action.other] = portfolio[name] * action.new / action.old
            self.price[action.other] = action.price
            self.price[name] = q - action.price * action.new / action.old
        elif action.type in ("split", "capital_reduction", "par_value"):
            self.multiply(name, action.new / action.old)
            self.price[name] = q * action.old / action.new
        elif action.type == "rename":
            for table in (self.price, self.listed, *self.portfolios(), *self.lots.values()):
                if name in table:
                    table[action.other] = table.pop(name)
        elif action.type == "insolvency":
            self.hit.add(name)
            self.insolvent.add(name)
        elif action.type in EXITS:
            self.hit.add(name)
            self.exits.append(action)

    def worth(self, shares):
        return sum(
            count * self.frozen.get(name, self.price[name]) * self.fx[self.homes[name].currency]
            for name, count in shares.items()
        )

    def close(self, priced):
        self.price |= {name: priced.get(name, 0) for name in self.insolvent}
        exits = [action for action in self.exits if action.instrument in self.shares]
        self.exits = []
        self.frozen |= {action.instrument: self.price[action.instrument] for action in exits}
        level = self.worth(self.shares)
        if exits and self.method["extraordinary"] == "remove":
            for action in exits:
                count = self.shares.pop(action.instrument)
                if action.other in self.shares:
                    self.shares[action.other] += count * action.new / action.old
            self.scale_to(level)
        return level

    def open_lots(self):
        """One unit of the index currency in each instrument."""
        return {name: {name: 1 / self.worth({name: 1})} for name in self.price if name not in self.hit}

    def rebalance(self, lots, level):
        self.shares = defaultdict(Decimal)
        for listed, weight in self.listed.items():
            if listed not in self.hit:
                for name, count in lots[listed].items():
                    if name not in self.hit:
                        self.shares[name] += count * (weight if self.method["weighting"] == "supplied" else 1)
        self.scale_to(level)

    def scale_to(self, level):
        scale = level / self.worth(self.shares)
        self.shares = {name: count * scale for name, count in self.shares.items()}
