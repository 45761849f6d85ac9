"""Generated data for a volatility target, a currency hedge, a decrement and a basket. None trips a guard."""

import datetime as dt
import random

from tests.support.markets import csv_of, ordinary_day, weekdays


def volatility(seed, days=120):
    """Each function here gives (template, assignments, CSV text by kind, last day)."""
    chance, start, through, dates = _period(seed, days, before=110)
    navs = [
        (date, fund, nav)
        for fund in ("GENA", "GENB", "GENC")
        for date, nav in _walk(chance, dates, 100, 0.015, (start, through))
    ]
    rates = [(date, "EURIBOR3M", f"{chance.uniform(-0.5, 3):.3f}") for date in dates]
    rates = [row for row in rates if (through - row[0]).days < 10 or chance.random() > 0.05]
    variant = ["second_window=40", "decay=0.94", "band_percent=5", "volatility_lag=2", "rate_lag=0", "window=20"]
    assignments = [
        f"start_date={start}",
        "method.weights={GENA = 0.5, GENB = 0.3, GENC = 0.2}",
        f"method.target_percent={chance.choice([3.5, 12])}",
        f"method.return_type={chance.choice(['excess', 'total'])}",
        f"method.{variant[seed % len(variant)]}",
    ]
    inputs = {"prices": csv_of("date,instrument,price", navs), "rates": csv_of("date,name,rate", rates)}
    return "bond-funds-vt", assignments, inputs, through


def hedge(seed, days=120):
    chance, start, through, dates = _period(seed, days)
    template, home = [("green-bond-hedged-eur", "EUR"), ("hicpxt-hedged-dkk", "DKK")][seed % 2]
    fixings = []
    for pair, first in ((f"{home}USD", 1.2), (f"GBP{home}", 1.4)):
        london = dict(_walk(chance, dates, first, 0.004, (start, through)))
        fixings += [(date, pair, spot, f"{float(spot) * 1.002:.4f}", "london") for date, spot in london.items()]
        fixings += [(*row[:2], row[3], row[2], "new_york") for row in fixings[-len(london) :] if chance.random() < 0.5]
    weights = []
    for date in [start, *sorted(chance.sample(dates[10:], 5))]:
        dollars, pounds = chance.randrange(10, 50), chance.randrange(1, 40)
        shares = {"USD": dollars, "GBP": pounds, home: 100 - dollars - pounds}
        weights += [(date, currency, share / 100) for currency, share in shares.items()]
    inputs = {
        "underlying": csv_of("date,level", _walk(chance, dates, 250, 0.015, (start, through))),
        "fx": csv_of("date,pair,spot,forward_1m,fixing", fixings),
        "weights": csv_of("date,currency,weight", weights),
    }
    return template, [f"start_date={start}", f"method.hedge_ratio={chance.choice([1, 1, 0.5])}"], inputs, through


def decrement(seed, days=120):
    chance, start, through, dates = _period(seed, days)
    variant = ["unit=points", "percent_of=gross_level", "day_count=ACT/360", "unit=percent"][seed % 4]
    inputs = {"underlying": csv_of("date,level", _walk(chance, dates, 250, 0.015, (start, through)))}
    return "decrement", [f"start_date={start}", f"method.{variant}"], inputs, through


def basket(seed, days=120):
    chance, start, through, dates = _period(seed, days)
    ends = (start, through)
    prices = [
        (date, name, level)
        for name in ("GENA", "GENB", "GENC")
        for date, level in _walk(chance, dates, 200, 0.015, ends)
    ]
    fixings = [
        (date, pair, spot)
        for pair, first in (("EURUSD", 1.2), ("GBPEUR", 1.15))
        for date, spot in _walk(chance, dates, first, 0.004, ends)
    ]
    rates = [(date, "OVERNIGHT", f"{chance.uniform(-0.5, 3):.3f}") for date in dates]
    rates = [row for row in rates if row[0] <= start or (through - row[0]).days < 10 or chance.random() > 0.05]
    weights = ["GENA = 0.35, GENB = 0.25, GENC = 0.3", "GENA = 0.5, GENB = 1.5", "GENA = 1, GENB = -0.5, GENC = -0.2"]
    assignments = [
        f"start_date={start}",
        f"method.weights={{{weights[seed % 3]}}}",
        f"method.rebalance={chance.choice(['daily', 'monthly', 'monthly', 'quarterly'])}",
    ]
    if seed % 4 != 3:
        assignments += ["method.rate=OVERNIGHT", f"method.rate_spread_percent={chance.choice([0, 0.085, -0.1])}"]
    inputs = {
        "instruments": "instrument,currency\nGENB,USD\nGENC,GBX\n",
        "prices": csv_of("date,instrument,price", prices),
        "fx": csv_of("date,pair,spot", fixings),
        "rates": csv_of("date,name,rate", rates),
    }
    return "basket", assignments, inputs, through


def _period(seed, days, before=8):
    chance = random.Random(seed)
    start = ordinary_day(dt.date(2016 + chance.randrange(7), 1, 10) + dt.timedelta(chance.randrange(300)))
    through = ordinary_day(start + dt.timedelta(days * 7 // 5))
    return chance, start, through, weekdays(start - dt.timedelta(before), through)


def _walk(chance, dates, value, step, never_missing):
    for date in dates:
        value *= 1 + chance.uniform(-step, step)
        if date in never_missing or chance.random() > 0.04:
            yield date, f"{value:.4f}"


GENERATORS = {"volatility_target": volatility, "currency_hedge": hedge, "decrement": decrement, "basket": basket}
