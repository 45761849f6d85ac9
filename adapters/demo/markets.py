"""Generated market data for the demo. No number or name here is real, and the same seed gives the same rows."""

import datetime as dt
import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, takewhile

from indexledger.domain.market.calendars import add_months

FIRST, START, LAST = dt.date(2021, 11, 1), dt.date(2022, 1, 31), dt.date(2024, 11, 29)
SPLIT_DAY, SPLIT_SHARE = dt.date(2024, 11, 12), "SHARE07"
FUND_WEIGHTS = {"FUND1": 0.3, "FUND2": 0.1, "FUND3": 0.05, "FUND4": 0.2, "FUND5": 0.35}

_SECTORS = ("Banks", "Energy", "Health", "Industry", "Software")
_BOND_COLUMNS = (
    "instrument,name,currency,country,coupon,frequency,day_count,issue_date,maturity,amount_outstanding,"
    "issuer_type,coupon_type,cpi_name,base_cpi"
)

Row = tuple[object, ...]


class Chance(random.Random):
    """The generator of random numbers, with the weekdays that it generates them for."""

    def __init__(self, seed: int, last: dt.date) -> None:
        super().__init__(seed)
        self.days = [day for n in range((last - FIRST).days + 1) if (day := FIRST + dt.timedelta(n)).weekday() < 5]

    def months(self, first: dt.date, step: int) -> Iterator[dt.date]:
        """Every `step` months, up to the last day."""
        return takewhile(lambda day: day <= self.days[-1], (add_months(first, n) for n in count(0, step)))


@dataclass
class Feed:
    """What one vendor sends of one kind. Each row starts with its date, unless the feed is `standing`."""

    kind: str
    header: str
    rows: list[Row] = field(default_factory=list)
    standing: bool = False

    def between(self, after: dt.date, through: dt.date) -> "Feed":
        if self.standing:
            return Feed(self.kind, self.header, self.rows if after < FIRST else [])
        rows = [row for row in self.rows if isinstance(row[0], dt.date) and after < row[0] <= through]
        return Feed(self.kind, self.header, rows)

    def csv(self) -> bytes:
        return "".join(f"{line}\n" for line in [self.header, *(",".join(map(str, row)) for row in self.rows)]).encode()


def shares(chance: Chance) -> list[Feed]:
    """Thirty of 34 shares, with a dividend each May. The split of SPLIT_SHARE is in the prices but not the actions."""
    names = [f"SHARE{number:02}" for number in range(1, 35)]
    prices, actions = Feed("prices", "date,instrument,price"), Feed("actions", "ex_date,instrument,type,amount")
    market = [chance.gauss(0.0005, 0.008) for _ in chance.days]
    for number, name in enumerate(names):
        price, ex_dates = chance.uniform(30, 220), [day for day in chance.days if (day.month, day.weekday()) == (5, 3)]
        ex_dates = [day for day in ex_dates if (day.day - 1) // 7 == number % 4]
        for day, move in zip(chance.days, market, strict=True):
            if day in ex_dates:
                actions.rows.append((day, name, "dividend", amount := round(price * chance.uniform(0.01, 0.04), 2)))
                price -= amount
            price *= (1 + move + chance.gauss(0, 0.01)) / (2 if (day, name) == (SPLIT_DAY, SPLIT_SHARE) else 1)
            prices.rows.append((day, name, f"{price:.2f}"))
    members = Feed("members", "date,instrument")
    for day in chance.months(dt.date(2022, 1, 3), 3):
        members.rows += [(day, name) for name in (*names[:26], *sorted(chance.sample(names[26:], 4)))]
    about: list[Row] = [(name, f"Generated share {name[-2:]}", "EUR", "DE") for name in names]
    return [Feed("instruments", "instrument,name,currency,country", about, standing=True), members, prices, actions]


def companies(chance: Chance) -> list[Feed]:
    """Forty companies of very different sizes. Every fourth trades in dollars, and each pays twice a year."""
    about = Feed("instruments", "instrument,name,currency,country,sector", standing=True)
    counts = Feed("shares", "date,instrument,shares,free_float")
    prices, actions = Feed("prices", "date,instrument,price"), Feed("actions", "ex_date,instrument,type,amount")
    market = [chance.gauss(0.0004, 0.007) for _ in chance.days]
    for number in range(1, 41):
        name, price = f"CO{number:02}", chance.uniform(20, 150)
        home = ("USD", "US") if number % 4 == 0 else ("EUR", ("DE", "FR", "NL")[number % 3])
        about.rows.append((name, f"Generated company {number:02}", *home, chance.choice(_SECTORS)))
        counts.rows.append((FIRST, name, round(4e10 / number**0.8 / price), chance.choice((0.6, 0.8, 1))))
        for row, (day, move) in enumerate(zip(chance.days, market, strict=True)):
            if row % 130 == 3 * number:
                actions.rows.append((day, name, "dividend", amount := round(price * chance.uniform(0.005, 0.02), 2)))
                price -= amount
            price *= 1 + move + chance.gauss(0, 0.011)
            prices.rows.append((day, name, f"{price:.2f}"))
    tax: list[Row] = [(FIRST, country, rate) for country, rate in (("DE", 26.375), ("FR", 25), ("NL", 15), ("US", 30))]
    return [about, counts, Feed("tax", "date,country,rate", tax), actions, prices]


def green_issuers(chance: Chance) -> list[Feed]:
    """Enough issuers for caps of 5% and 10%. One bond has no green label, and one is below investment grade."""
    terms, prices = bonds(chance, "LABEL", [("EUR", "FR", "corporate"), ("EUR", "DE", "agency")] * 11)
    terms.header += ",issuer,labels,rating"
    terms.rows = [
        (*row, f"Generated issuer {n + 1:02}", "" if n == 4 else "green", "BB" if n == 6 else "A")
        for n, row in enumerate(terms.rows)
    ]
    return [terms, prices]


def own_weights(chance: Chance) -> list[Feed]:
    names = ("ALPHA", "BRAVO", "CHARLIE", "DELTA")
    members = Feed("members", "date,instrument,weight")
    for day in chance.months(START, 6):
        members.rows += zip([day] * 4, names, chance.sample((0.4, 0.3, 0.2, 0.1), 4), strict=True)
    rows: list[Row] = [(day, name, f"{x:.2f}") for name in names for day, x in _walk(chance, 80, 0.0005, 0.012)]
    return [members, Feed("prices", "date,instrument,price", rows)]


def funds(chance: Chance) -> list[Feed]:
    navs: list[Row] = [(d, name, f"{x:.3f}") for name in FUND_WEIGHTS for d, x in _walk(chance, 120, 0.0003, 0.005)]
    rates: list[Row] = [(day, "EURIBOR3M", f"{min(-0.5 + n / 130, 3.5):.3f}") for n, day in enumerate(chance.days)]
    return [Feed("prices", "date,instrument,price", navs), Feed("rates", "date,name,rate", rates)]


def bonds(chance: Chance, prefix: str, issuers: list[tuple[str, str, str]], *, linked: bool = False) -> list[Feed]:
    """One bond for each (currency, country, issuer type). The first two are short, and the last is issued late."""
    terms, prices = Feed("instruments", _BOND_COLUMNS, standing=True), Feed("prices", "date,instrument,bid,ask")
    for number, (currency, country, issuer) in enumerate(issuers, 1):
        name, coupon = f"{prefix}{number:02}", chance.randrange(1, 8 if linked else 40) / 8
        issued = dt.date(2023 if number == len(issuers) else 2019, number % 12 + 1, 15)
        maturity = issued.replace(year=2024 + number if number < 3 else chance.days[-1].year + chance.randrange(3, 15))
        schedule = (2, "30/360") if currency == "USD" else (1, "ACT/ACT")
        amount = chance.randrange(2, 12) * 250_000_000
        link = ("inflation", "HICPXT", 104.5) if linked else ("fixed", "", "")
        about = (name, f"Generated {coupon}% {maturity.year}", currency, country, coupon)
        terms.rows.append((*about, *schedule, issued, maturity, amount, issuer, *link))
        walk = _walk(chance, chance.uniform(94, 104), 0, 0.0004 * (maturity.year - 2022))
        prices.rows += [(day, name, f"{bid:.3f}", f"{bid + 0.15:.3f}") for day, bid in walk if day >= issued]
    return [terms, prices]


def fixings(chance: Chance, pair: str, spot: float, volatility: float, carry: float) -> Feed:
    walk = _walk(chance, spot, 0, volatility)
    return Feed("fx", "date,pair,spot,forward_1m", [(d, pair, f"{x:.5f}", f"{x * (1 + carry):.5f}") for d, x in walk])


def inflation(chance: Chance) -> Feed:
    feed, value = Feed("cpi", "month,name,value"), 109.0
    for month in list(chance.months(add_months(FIRST, -3), 1))[:-1]:
        value *= 1 + chance.gauss(0.003, 0.002)
        feed.rows.append((month, "HICPXT", f"{value:.2f}"))
    return feed


def ticks(chance: Chance, closes: Feed, day: dt.date) -> bytes:
    """Each share once a minute, for the first two hours of `day`."""
    prices = {row[1]: float(str(row[2])) for row in closes.rows if row[0] == LAST}
    feed, opens = Feed("ticks", "time,instrument,price"), dt.datetime.combine(day, dt.time(8), dt.UTC)
    for minute in range(120):
        for second, name in enumerate(prices):
            prices[name] *= 1 + chance.gauss(0, 0.0008)
            time = opens + dt.timedelta(minutes=minute, seconds=second)
            feed.rows.append((time.isoformat(), name, f"{prices[name]:.2f}"))
    return feed.csv()


def _walk(chance: Chance, value: float, drift: float, volatility: float) -> Iterator[tuple[dt.date, float]]:
    for day in chance.days:
        value *= 1 + chance.gauss(drift, volatility)
        yield day, value
