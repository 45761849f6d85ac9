"""Seeded, generated markets, and ledgers of them."""

from collections.abc import Sequence
from pathlib import Path

import exchange_calendars
import numpy as np
import pandas as pd

from indexledger import Index, Ledger


def closes(instruments: int, days: int) -> pd.DataFrame:
    """Random walks on New York's last sessions before 2025."""
    sessions = exchange_calendars.get_calendar("XNYS", start="2000-01-01", end="2024-12-31").sessions[-days:]
    steps = np.random.default_rng(1).normal(0.0002, 0.01, (days, instruments))
    names = [f"GEN{number:04}" for number in range(instruments)]
    return pd.DataFrame((100 * np.exp(steps.cumsum(axis=0))).round(4), sessions.rename("date"), names)


def long_form(prices: pd.DataFrame, name: str = "price") -> pd.DataFrame:
    return prices.reset_index().melt("date", var_name="instrument", value_name=name).sort_values("date", kind="stable")


def rebalance_days(prices: pd.DataFrame) -> pd.DatetimeIndex:
    """The start, the next month's first session, and that of every third month: py-beacon-kit's quarters."""
    days = pd.DatetimeIndex(prices.index)
    return days[:1].union(days[~days.to_period("M").duplicated()][1::3])


def equal_weights(ledger: Ledger, prices: pd.DataFrame, id: str = "GEN", names: Sequence[str] = ()) -> Index:
    """An index that is weighted equally each quarter. It has its members, and no prices yet."""
    index = ledger.create(
        template="equity-weights",
        settings={"intraday.opens": "09:00:00", "intraday.closes": "22:30:00"},
        id=id,
        start_date=prices.index[0].date(),
        calendar=["XNYS"],
    )
    members = pd.MultiIndex.from_product([rebalance_days(prices), list(names or prices.columns)])
    index.record("members", members.to_frame(index=False, name=["date", "instrument"]))
    return index


def closed_ledger(path: Path, prices: pd.DataFrame, days: int | None = None) -> Path:
    """The first `days` are imported as one table with a column for each share, and closed at once."""
    with Ledger.open(path, create=True) as ledger:
        index = equal_weights(ledger, prices)
        index.record("prices", prices.iloc[:days])
        index.close()
    return path


def bond_terms(names: Sequence[str]) -> pd.DataFrame:
    chance, count = np.random.default_rng(2), len(names)
    return pd.DataFrame(
        {
            "instrument": names,
            "coupon": chance.integers(4, 48, count) / 8,
            "frequency": chance.choice([1, 2], count),
            "day_count": chance.choice(["ACT/ACT", "30/360"], count),
            "issue_date": pd.Timestamp("2010-01-01") + pd.to_timedelta(chance.integers(0, 1_400, count), "D"),
            "maturity": pd.Timestamp("2027-01-01") + pd.to_timedelta(chance.integers(0, 7_000, count), "D"),
            "amount_outstanding": chance.integers(5, 50, count) * 10**8,
        }
    )
