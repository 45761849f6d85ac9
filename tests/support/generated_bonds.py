"""Generated data for a small, eventful bond index. It trips no guard, and ends before 2025."""

import datetime as dt
import random

from tests.support.markets import csv_of, ordinary_day, weekdays

TERMS = (
    "date,instrument,currency,country,issuer_type,coupon,frequency,day_count,issue_date,maturity,amount_outstanding,"
    "ex_dividend_days,coupon_type,cpi_name,base_cpi"
)
DAY_COUNTS = ("ACT/ACT", "30/360", "30E/360", "ACT/360", "ACT/365")


def generated(seed, days=120):
    """(template, assignments, CSV text by kind, last day)."""
    chance = random.Random(seed)
    start = ordinary_day(dt.date(2016 + chance.randrange(7), 1, 10) + dt.timedelta(chance.randrange(300)))
    through = ordinary_day(start + dt.timedelta(days * 7 // 5))
    dates = weekdays(start - dt.timedelta(20), through)
    terms, prices, actions = [], [], []
    for number in range(10):
        name, is_new, is_linked = f"GEN{number:02}", number in (7, 8), number == 3
        issue = chance.choice(dates[20:]) if is_new else start - dt.timedelta(chance.randrange(30, 900))
        # Bond 9 leaves for its short life during the run.
        maturity = start + dt.timedelta(420 if number == 9 else chance.randrange(800, 5_000))
        fixed = ("EUR" if number == 2 else "USD", "CA", "sovereign", chance.randrange(1, 48) / 8)
        fixed += (chance.choice([1, 2, 2, 4, 12]), DAY_COUNTS[(number + seed) % 5], issue, maturity)
        rest = (chance.choice([0, 0, 7]), *(("inflation", "CPI", "98.76543") if is_linked else ("fixed", "", "")))
        terms.append(("", name, *fixed, chance.randrange(5, 30) * 10**8, *rest))
        if number in (0, 1):
            terms.append((chance.choice(dates), name, *fixed, chance.randrange(5, 30) * 10**8, *rest))
        bid = chance.uniform(85, 115)
        for date in (date for date in dates if date >= issue):
            bid *= 1 + chance.uniform(-0.015, 0.015)
            if date in (start, through, issue) or chance.random() > 0.04:
                prices.append((date, name, f"{bid:.3f}", f"{bid + 0.25:.3f}"))
    for name, type_ in (("GEN04", chance.choice(["call", "tender"])), ("GEN05", chance.choice(["flat", "default"]))):
        actions.append((chance.choice(dates[20:]), name, type_, "101.5" if name == "GEN04" else ""))
    months = sorted({f"{start + dt.timedelta(offset):%Y-%m}" for offset in range(-130, days * 2, 10)})
    inputs = {
        "instruments": csv_of(TERMS, terms),
        "prices": csv_of("date,instrument,bid,ask", prices),
        "actions": csv_of("ex_date,instrument,type,price", actions),
        "fx": csv_of("date,pair,spot", [(date, "EURUSD", f"{chance.uniform(1.1, 1.11):.4f}") for date in dates]),
        "cpi": csv_of("month,name,value", [(m, "CPI", f"{chance.uniform(104, 106):.2f}") for m in months]),
    }
    assignments = [
        f"start_date={start}",
        f"method.settlement_days={chance.choice([0, 1, 2])}",
        f"method.entry_price={chance.choice(['ask', 'bid'])}",
        f"method.reinvestment={chance.choice(['periodic', 'periodic', 'direct'])}",
    ]
    return "bond-market-value", assignments, inputs, through
