"""Generated data for small, eventful bond indices. They trip no guard, and end before 2025.

Each generator gives (template, assignments, CSV text by kind, last day).
"""

import datetime as dt
import random

from tests.support.markets import csv_of, ordinary_day, weekdays

TERMS = (
    "date", "instrument", "currency", "country", "issuer_type", "coupon", "frequency", "day_count", "issue_date",
    "maturity", "amount_outstanding", "ex_dividend_days", "coupon_type", "cpi_name", "base_cpi", "last_coupon_date",
    "issuer", "rating", "labels",
)  # fmt: skip
DAY_COUNTS = ("ACT/ACT", "30/360", "30E/360", "ACT/360", "ACT/365")


class _Bonds:
    def __init__(self, seed, days):
        self.seed, self.days, self.chance = seed, days, random.Random(seed)
        chance = self.chance
        self.start = ordinary_day(dt.date(2016 + chance.randrange(7), 1, 10) + dt.timedelta(chance.randrange(300)))
        self.through = ordinary_day(self.start + dt.timedelta(days * 7 // 5))
        self.dates = weekdays(self.start - dt.timedelta(20), self.through)
        self.terms, self.prices, self.actions = [], [], []

    def some_day(self):
        return self.chance.choice(self.dates[20:])

    def add(self, number, **stated):
        chance = self.chance
        row = dict.fromkeys(TERMS, "") | {
            "instrument": f"GEN{number:02}",
            "currency": "USD",
            "country": "CA",
            "issuer_type": "sovereign",
            "coupon": chance.randrange(1, 48) / 8,
            "frequency": chance.choice([1, 2, 2, 4, 12]),
            "day_count": DAY_COUNTS[(number + self.seed) % 5],
            "issue_date": self.start - dt.timedelta(chance.randrange(30, 900)),
            "maturity": self.start + dt.timedelta(chance.randrange(800, 5_000)),
            "amount_outstanding": chance.randrange(10, 30) * 10**8,
            "ex_dividend_days": chance.choice([0, 0, 7]),
            "coupon_type": "fixed",
        }
        self.terms.append(row := row | stated)
        bid = chance.uniform(92, 108)
        for date in (date for date in self.dates if date >= row["issue_date"]):
            bid = 100 + (bid * (1 + chance.uniform(-0.015, 0.015)) - 100) * 0.98
            if date in (self.start, self.through, row["issue_date"]) or chance.random() > 0.04:
                self.prices.append((date, row["instrument"], f"{bid:.3f}", f"{bid + 0.25:.3f}"))
        return row

    def add_maturing(self, number, **stated):
        """It matures during the run, after an odd final period that is short or long."""
        maturity = self.start + dt.timedelta(self.chance.randrange(self.days // 2, self.days))
        last = maturity - dt.timedelta(self.chance.choice([2, 17, 45, 130]))
        issue = last - dt.timedelta(400)
        self.add(number, maturity=maturity, last_coupon_date=last, issue_date=issue, frequency=4, **stated)

    def change(self, row, **changes):
        self.terms.append(row | {"date": self.some_day(), **changes})

    def act(self, number, type_, price="", amount=""):
        self.actions.append((self.some_day(), f"GEN{number:02}", type_, price, amount))

    def repay_in_part(self, number):
        self.act(number, "sinking_fund", amount=10**8)
        self.act(number, "partial_call", "100.75", 2 * 10**8)

    def history(self, template, cpi_name, *assignments):
        chance, start = self.chance, self.start
        months = sorted({f"{start + dt.timedelta(offset):%Y-%m}" for offset in range(-130, self.days * 2, 10)})
        rates = [(date, "EURUSD", f"{chance.uniform(1.1, 1.11):.4f}") for date in self.dates]
        inputs = {
            "instruments": csv_of(",".join(TERMS), [row.values() for row in self.terms]),
            "prices": csv_of("date,instrument,bid,ask", self.prices),
            "actions": csv_of("ex_date,instrument,type,price,amount", self.actions),
        }
        if len({row["currency"] for row in self.terms}) > 1:
            inputs["fx"] = csv_of("date,pair,spot", rates)
        if cpi_name:
            values = [(month, cpi_name, f"{chance.uniform(104, 106):.2f}") for month in months]
            inputs["cpi"] = csv_of("month,name,value", values)
        settings = [
            f"start_date={start}",
            f"method.settlement_days={chance.choice([0, 1, 2])}",
            f"method.entry_price={chance.choice(['ask', 'bid'])}",
            f"method.reinvestment={chance.choice(['periodic', 'periodic', 'direct'])}",
        ]
        return template, [*settings, *assignments], inputs, self.through


def generated(seed, days=120):
    bonds = _Bonds(seed, days)
    chance = bonds.chance
    for number in (0, 1):
        bonds.change(bonds.add(number), amount_outstanding=chance.randrange(5, 30) * 10**8)
    bonds.add(2, currency="EUR")
    bonds.add(3, coupon_type="inflation", cpi_name="CPI", base_cpi="98.76543")
    for number in (4, 5, 6):
        bonds.add(number)
    for number in (7, 8):
        bonds.add(number, issue_date=bonds.some_day())
    # It leaves for its short life during the run.
    bonds.add(9, maturity=bonds.start + dt.timedelta(420))
    bonds.act(4, chance.choice(["call", "tender"]), "101.5")
    bonds.act(5, chance.choice(["flat", "default"]))
    bonds.repay_in_part(chance.choice([1, 2, 6]))
    return bonds.history("bond-market-value", "CPI")


def green(seed, days=60):
    """Eight issuers are too few for the template's caps, so these are wider."""
    bonds = _Bonds(seed, days)
    for number in range(12):
        issuer = number % 8
        row = bonds.add(
            number,
            currency="USD" if number % 3 else "EUR",
            issuer=f"Issuer {issuer}" if number != 7 else "",
            issuer_type="sovereign" if issuer < 2 else "corporate",
            rating="BB+" if number == 10 else bonds.chance.choice(["AAA", "A1", "BBB-"]),
            labels="social" if number == 11 else "green;listed",
            **({"issue_date": bonds.some_day()} if number == 8 else {}),
        )
        if number == 9:
            bonds.change(row, rating="Ba1")
    bonds.repay_in_part(2)
    bonds.act(3, "call", "101")
    return bonds.history("green-bond", None, "method.cap.percent.corporate=15", "method.cap.percent.sovereign=23")


def inflation_linked(seed, days=60):
    """Prices have fallen since two of the bonds were issued, and the index holds bonds until they are repaid."""
    bonds = _Bonds(seed, days)
    linked = {"currency": "EUR", "country": "FR", "coupon_type": "inflation", "cpi_name": "HICPXT"}
    bonds.add(0, **linked, base_cpi="91.23456")
    bonds.add(1, **linked, base_cpi="107.5")
    bonds.add(2, **linked, base_cpi="104.9", issue_date=bonds.some_day())
    bonds.add_maturing(3, **linked, base_cpi="108.04")
    bonds.repay_in_part(1)
    return bonds.history("euro-inflation-linked", "HICPXT", "method.eligibility.min_months_to_maturity=0")


GENERATORS = {"bond": generated, "green_bond": green, "inflation_linked_bond": inflation_linked}
