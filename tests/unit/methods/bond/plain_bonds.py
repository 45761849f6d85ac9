"""Indices of plain bonds, each of which accrues 0.01 a day and pays 1.8 twice a year."""

import pytest

from tests.support.markets import Scenario, csv_of, define, weekdays

PLAIN = {
    "date": "", "instrument": "A", "currency": "USD", "country": "CA", "issuer_type": "sovereign", "coupon": 3.6,
    "frequency": 2, "day_count": "ACT/360", "issue_date": "2023-08-15", "maturity": "2030-02-15",
    "amount_outstanding": 10**9, "ex_dividend_days": "", "coupon_type": "", "security_type": "", "offering": "",
    "twin": "", "cpi_name": "", "base_cpi": "", "issuer": "", "sector": "", "rating": "", "labels": "",
}  # fmt: skip
DAYS = [str(date) for date in weekdays("2024-01-02", "2024-04-30")]
BASE = 100 + 1.41  # 141 days from 15 August to the start
ACTIONS = "ex_date,instrument,type,price\n"


def index(*bonds, settings=(), template="developed-gov-usd", quotes=None, **inputs):
    """Each bond is PLAIN with some changes, at a bid of 100 and an ask of 101 unless `quotes` says otherwise."""
    rows = [PLAIN | changes for changes in bonds]
    quoted = {(date, row["instrument"]): (100, 101) for row in rows for date in DAYS} | (quotes or {})
    return Scenario(
        define(template, "start_date=2024-01-03", *settings),
        instruments=csv_of(",".join(PLAIN), [row.values() for row in rows]),
        prices=csv_of("date,instrument,bid,ask", [(*key, *quote) for key, quote in quoted.items() if quote]),
        **inputs,
    )


def level(scenario, date):
    return pytest.approx(scenario.levels(date)[date], rel=1e-13)


def weights(scenario, date):
    return {holding.instrument: holding.weight for holding in scenario.run(date).last_day.holdings()}
