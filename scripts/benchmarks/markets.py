"""Seeded, generated markets, and ledgers of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import exchange_calendars
import numpy as np
import pandas as pd

from indexledger import Index, Ledger

_QUARTER = 63
# A currency, its country, the withholding tax there in percent, and its first rate for one euro.
_HOMES = [
    ("EUR", "DE", 26.375, 1),
    ("USD", "US", 30, 1.2),
    ("GBP", "GB", 0, 0.8),
    ("JPY", "JP", 15.315, 130),
    ("CHF", "CH", 35, 1.1),
]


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


def equal_weights(
    ledger: Ledger, prices: pd.DataFrame, id: str = "GEN", names: Sequence[str] = (), return_type: str = "price"
) -> Index:
    """An index that is weighted equally each quarter. It has its members, and no prices yet."""
    index = ledger.create(
        template="equity-weights",
        settings={"intraday.opens": "09:00:00", "intraday.closes": "22:30:00", "method.return_type": return_type},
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


@dataclass(frozen=True)
class Realistic:
    """Shares in five currencies, each of which pays a dividend every quarter, taxed by its country."""

    prices: pd.DataFrame
    instruments: pd.DataFrame
    fx: pd.DataFrame
    actions: pd.DataFrame
    tax: pd.DataFrame
    total_return: pd.DataFrame
    """In euros, with net dividends reinvested in the payer: what a peer that knows neither has to be given."""


@cache
def realistic(shares: int = 500, days: int = 5_000) -> Realistic:
    chance, walks = np.random.default_rng(5), closes(shares, days)
    names, sessions = walks.columns, walks.index
    pays = (np.arange(days)[:, None] + chance.integers(0, _QUARTER, shares)) % _QUARTER == 0
    pays[0] = False
    yields = pays * chance.uniform(0.002, 0.008, (days, shares))
    prices = (walks * (1 - yields).cumprod(axis=0)).round(4)
    before = prices.shift().to_numpy()
    amounts = (before * yields).round(4)
    homes = pd.DataFrame(_HOMES, columns=["currency", "country", "rate", "spot"])
    own = homes.iloc[np.arange(shares) % len(homes)]
    moves = np.exp(chance.normal(0, 0.004, (days, len(homes))).cumsum(axis=0))
    spots = pd.DataFrame(homes["spot"].to_numpy() * moves, sessions, homes["currency"]).round(5).assign(EUR=1.0)
    bought = np.where(pays, before / (before - amounts * (1 - own["rate"].to_numpy() / 100)), 1).cumprod(axis=0)
    rows, columns = pays.nonzero()
    dividends = {"ex_date": sessions[rows], "instrument": names[columns], "amount": amounts[rows, columns]}
    fixings = spots.drop(columns="EUR").add_prefix("EUR").reset_index().melt("date", None, "pair", "spot")
    return Realistic(
        prices,
        own[["currency", "country"]].assign(instrument=names.to_numpy()),
        fixings,
        pd.DataFrame(dividends).assign(type="dividend"),
        homes[["country", "rate"]].assign(date=sessions[0]),
        prices * bought / spots[own["currency"]].to_numpy(),
    )


def realistic_ledger(location: Path | str, market: Realistic, days: int | None = None) -> Path | str:
    """A net return index GEN, weighted equally each quarter. The first `days` are closed at once."""
    with Ledger.open(location, create=True) as ledger:
        index = equal_weights(ledger, market.prices, return_type="net")
        for kind in ("instruments", "tax", "fx", "actions"):
            index.record(kind, getattr(market, kind))
        index.record("prices", market.prices.iloc[:days])
        index.close()
    return location


def realistic_copy(path: Path, days: int) -> Path:
    """That ledger of 500 shares, which is made only once in a run."""
    path.write_bytes(_realistic_file(days))
    return path


@cache
def _realistic_file(days: int) -> bytes:
    with TemporaryDirectory() as folder:
        return Path(realistic_ledger(Path(folder) / "ledger.db", realistic(500, days))).read_bytes()


def restate(index: Index, prices: pd.DataFrame, row: int, factor: float) -> None:
    """Correct the first share's price on one day."""
    mended = (prices.iloc[[row], :1] * factor).round(4)
    index.propose("prices", mended, reason="Generated").approve(by="approver", outcome="restate", reason="Generated")


def shares_outstanding(prices: pd.DataFrame) -> pd.DataFrame:
    """A new count for every share at the start of each quarter."""
    chance, days = np.random.default_rng(6), rebalance_days(prices)
    growth = chance.normal(0, 0.02, (len(days), len(prices.columns))).cumsum(axis=0)
    counts = np.exp(chance.normal(17, 1, len(prices.columns)) + growth)
    return pd.DataFrame(counts.astype(np.int64), days.rename("date"), prices.columns)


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
