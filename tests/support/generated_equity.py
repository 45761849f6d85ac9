"""Generated data for a small, eventful equity index. It trips no guard, and ends before 2026."""

import datetime as dt
import random
from collections import defaultdict

from tests.support.markets import csv_of, ordinary_day

_HEADERS = {
    "instruments": "instrument,currency,country,issuer,sector",
    "shares": "date,instrument,shares,free_float",
    "tax": "date,country,rate",
    "members": "date,instrument,weight",
    "prices": "date,instrument,price",
    "fx": "date,pair,spot",
    "actions": "ex_date,instrument,type,amount,new,old,price,disadvantage,other,currency",
}
_HOMES = [("EUR", "DE")] * 5 + [("USD", "US"), ("GBX", "GB"), ("EUR", "NL"), ("USD", "US"), ("EUR", "DE")]
_HITS = ("merger", "takeover", "delisting", "nationalisation", "insolvency")
# These shares are on every list and are never hit, so the index always has members.
_SAFE = 2
_SAFE_TO_SELECT = 7
# Two like actions within this many days would look like one that was moved.
_QUIET = dt.timedelta(10)


def generated(seed, days=120):
    """(template, assignments, CSV text by kind, last day), for about `days` weekdays.

    The start and the last day are calculation days with every input. Other days have gaps, and a few ex-dates,
    members dates and prices fall on closed days.
    """
    chance = random.Random(seed)
    template = chance.choice(["germany30-ar", "germany30-ar", "equity-weights"])
    start, through = _dates(chance, days)
    assignments = [
        f"start_date={start}",
        f"method.return_type={chance.choice(['net', 'net', 'gross', 'price'])}",
        f"method.weight_fixing={chance.choice(['selection', 'selection', 'adjustment'])}",
        f"method.extraordinary={chance.choice(['freeze', 'remove'])}",
        f"method.reinvestment={chance.choice(['member', 'member', 'index'])}",
        "method.target_count=0",
    ]
    return (
        template,
        assignments,
        _World(chance, start, through, weighted=template == "equity-weights").inputs(),
        through,
    )


def selecting(seed, days=120):
    """As `generated`, for an index that selects by market value from sixteen shares and some new listings."""
    chance = random.Random(seed)
    template = chance.choice(["equity-market-cap", "equity-market-cap", "germany30-ar"])
    start, through = _dates(chance, days)
    assignments = [
        f"start_date={start}",
        f"method.return_type={chance.choice(['net', 'gross', 'price'])}",
        f"method.weight_fixing={chance.choice(['selection', 'selection', 'adjustment'])}",
        f"method.extraordinary={chance.choice(['freeze', 'remove'])}",
        f"method.reinvestment={chance.choice(['member', 'index', 'index'])}",
        "method.target_count=0",
        "method.selection.count=7",
        *chance.choice([[], ["method.selection.enter_rank=5", "method.selection.stay_rank=10"]]),
        *chance.choice([[], ["method.selection.min_free_float=0.3", 'method.selection.exclude.sector=["Tobacco"]']]),
        *chance.choice(
            [["method.cap.percent=100"], ["method.cap.percent=25"], ["method.cap.percent=40", "method.cap.by=issuer"]]
        ),
    ]
    return template, assignments, _World(chance, start, through, selects=True).inputs(), through


GENERATORS = {"equity": generated, "equity_selection": selecting}


def _dates(chance, days):
    start = ordinary_day(dt.date(2024 - days // 250 - chance.randrange(8), 1, 1) + dt.timedelta(chance.randrange(180)))
    return start, ordinary_day(start + dt.timedelta(days * 7 // 5))


class _World:
    def __init__(self, chance, start, through, *, weighted=False, selects=False):
        self.chance, self.start, self.through, self.weighted = chance, start, through, weighted
        self.selects, self.rows = selects, defaultdict(list)
        self.homes, self.values, self.quiet_until, self.trades_from = {}, {}, {}, {}
        self.rates = {"EURUSD": 1.15, "GBPEUR": 1.2}
        self.hit, self.safe, self.listable, self.counted = {}, [], [], set()
        for number, home in enumerate((_HOMES * 2)[: 16 if selects else 10]):
            self._add(name := f"GEN{number:02}", home, chance.uniform(40, 200) * (10 if home[0] == "GBX" else 1))
            (self.safe if number < (_SAFE_TO_SELECT if selects else _SAFE) else self.listable).append(name)
        early, later = start - dt.timedelta(30), start + (through - start) / 2
        self.rows["tax"] = [(early, "DE", 26.375), (early, "GB", 0), (early, "NL", 15), (early, "US", 30)]
        self.rows["tax"] += [(later, "DE", 25), (later, "US", 15)]

    def inputs(self):
        for offset in range(-9, (self.through - self.start).days + 1):
            self.live(self.start + dt.timedelta(offset))
        unused = "members" if self.selects else "shares"
        return {kind: csv_of(header, self.rows[kind]) for kind, header in _HEADERS.items() if kind != unused}

    def live(self, day):
        chance = self.chance
        complete = day in (self.start, self.through) or day < self.start - dt.timedelta(5)
        for name in list(self.values):
            if self.start - dt.timedelta(5) <= day > self.quiet_until[name] and chance.random() < 0.03:
                self._act(name, day)
        if day == self.start or (day > self.start and chance.random() < 0.03):
            self._list(day)
        if self.selects:
            self._count(day)
        if day.weekday() >= 5 and chance.random() < 0.9:
            return
        for name in sorted(self.values):
            self.values[name] *= 1 + chance.uniform(-0.015, 0.015)
            has_action = self.quiet_until[name] == day + _QUIET
            gap = 0.4 if has_action or name in self.hit else 0.03
            if day >= self.trades_from.get(name, day) and (complete or chance.random() > gap):
                self.rows["prices"].append((day, name, f"{self.values[name]:.4f}"))
        for pair in self.rates:
            self.rates[pair] *= 1 + chance.uniform(-0.004, 0.004)
            if complete or chance.random() > 0.03:
                self.rows["fx"].append((day, pair, f"{self.rates[pair]:.5f}"))

    def _add(self, name, home, value, quiet_until=dt.date.min):
        self.homes[name], self.values[name], self.quiet_until[name] = home, value, quiet_until
        number = len(self.homes)
        self.rows["instruments"].append(
            (name, *home, f"ISSUER{number // 2}", "Tobacco" if number == 12 else "Industry")
        )

    def _count(self, day):
        """Rows of shares outstanding: for all at first, then for one now and then, or for a new listing."""
        chance = self.chance
        if day > self.start and day.weekday() < 5 and chance.random() < 0.015:
            self._add(f"GEN{len(self.homes):02}", _HOMES[0], chance.uniform(40, 200), day + dt.timedelta(14))
        for name in self.values:
            is_due = name not in self.counted and day >= self.trades_from.get(name, day)
            if is_due or chance.random() < 0.004:
                self.counted.add(name)
                free_float = chance.choice(["", 0.9, 0.5, 0.3 if name in self.safe else 0.2])
                self.rows["shares"].append((day, name, chance.randrange(10**8, 10**9), free_float))

    def _list(self, day):
        names = sorted([*self.safe, *self.chance.sample(self.listable, 5)])
        cuts = [0, *sorted(self.chance.sample(range(1, 100), len(names) - 1)), 100]
        for name, low, high in zip(names, cuts, cuts[1:], strict=False):
            self.rows["members"].append((day, name, (high - low) / 100 if self.weighted else ""))

    def _act(self, name, day):
        """One to three actions, written in the order in which they apply."""
        chance = self.chance
        self.quiet_until[name] = day + _QUIET
        if name in self.hit:
            if self.hit[name] == "insolvency":
                self.hit[name] = "delisting"
                self._record(day, name, "delisting")
            return
        for type_, likelihood in (("dividend", 0.5), ("special_dividend", 0.15)):
            if chance.random() < likelihood:
                amount = round(self.values[name] * chance.uniform(0.005, 0.04), 4)
                self.values[name] -= amount
                self._record(day, name, type_, **self._stated(name, amount))
        if chance.random() < 0.15:
            self._rights(name, day)
        if chance.random() < 0.12 and day > self.start:
            self._spin_off(name, day)
        if chance.random() < 0.25:
            type_, new, old = chance.choice([("split", 3, 1), ("capital_reduction", 1, 3), ("par_value", 5, 2)])
            if self.values[name] * old / new > 2:
                self.values[name] *= old / new
                self._record(day, name, type_, new=new, old=old)
        if chance.random() < 0.12 and name not in self.safe:
            self._hit(name, day)
        elif chance.random() < 0.12:
            self._rename(name, day)

    def _stated(self, name, amount):
        """A dividend is mostly in the share's currency, but may be in pounds for pence, or in dollars for euros."""
        currency = self.homes[name][0]
        if self.chance.random() < 0.7:
            return {"amount": amount}
        if currency == "GBX":
            return {"amount": round(amount / 100, 6), "currency": "GBP"}
        return {"amount": round(amount * self.rates["EURUSD"], 4) if currency == "EUR" else amount, "currency": "USD"}

    def _rights(self, name, day):
        price = round(self.values[name] * self.chance.choice([0, 0.6, 1.2]), 4)
        disadvantage = round(self.values[name] * 0.01, 4)
        self.values[name] -= max(0, (self.values[name] - price - disadvantage) / (7 / 2 + 1))
        self._record(
            day, name, "rights", new=2, old=7, price=price, disadvantage=self.chance.choice([disadvantage, ""])
        )

    def _spin_off(self, name, day):
        child, price = f"GEN{len(self.homes):02}", round(self.values[name] * 0.6, 4)
        self.values[name] -= price / 4
        self._add(child, self.homes[name], price, day + dt.timedelta(14))
        self.trades_from[child] = min(day + dt.timedelta(self.chance.randrange(6)), self.through)
        self._record(day, name, "spin_off", new=1, old=4, price=price, other=child)

    def _hit(self, name, day):
        self.hit[name] = type_ = self.chance.choice(_HITS)
        acquirer = self.chance.choice(self.safe)
        if type_ == "merger" and self.homes[name] == self.homes[acquirer]:
            new = max(1, round(100 * self.values[name] / self.values[acquirer]))
            self._record(day, name, type_, new=new, old=100, other=acquirer)
        else:
            self._record(day, name, type_)

    def _rename(self, name, day):
        other = f"GEN{len(self.homes):02}"
        self._add(other, self.homes[name], self.values.pop(name), self.quiet_until[name])
        for names in (self.safe, self.listable):
            names[:] = [other if listed == name else listed for listed in names]
        if name in self.counted:
            self.counted.add(other)
        self._record(day, name, "rename", other=other)

    def _record(self, day, name, type_, **terms):
        columns = _HEADERS["actions"].split(",")[3:]
        self.rows["actions"].append((day, name, type_, *(terms.get(column, "") for column in columns)))
