"""Thousands of instruments, of which an index holds a few hundred."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from indexledger import Ledger
from scripts.benchmarks import markets, peers
from scripts.benchmarks.measuring import best_of, peak_mb, read_hash_and_decode, report, timed, verify

_DAYS_IN_A_FILE = 625


def selection(folder: Path) -> None:
    """selecting the largest 500 of 5,000 shares each quarter for ten years"""
    prices, path = markets.closes(5_000, 2_500), folder / "ledger.db"
    shares = markets.shares_outstanding(prices)
    with Ledger.open(path, create=True) as ledger:
        index = ledger.create(template="equity-market-cap", settings=_largest(500, prices))
        index.record("shares", markets.long_form(shares, "shares"))
        for first in range(0, len(prices), _DAYS_IN_A_FILE):
            index.record("prices", prices.iloc[first : first + _DAYS_IN_A_FILE])
        index.close()
        levels = index.levels()["unrounded"]
    ours, floor = best_of(3, partial(verify, path), partial(read_hash_and_decode, path))
    report("open and verify", ours, "s")
    report("only reading, hashing and decoding the events", floor, "s")
    report("verify / that", ours / floor, "x", at_most=2)
    report("peak memory", peak_mb(partial(verify, path)), "MB", at_most=2_000)
    theirs, their_levels = timed(peers.beacon_selecting(500, prices, shares))
    report(f"py-beacon-kit, whose levels differ by {np.abs(their_levels / levels - 1).max():.0e} at most", theirs, "s")
    report("py-beacon-kit / verify", theirs / ours, "x")


def _largest(count: int, prices: pd.DataFrame) -> dict[str, object]:
    """As py-beacon-kit can do it too: with no cap, and selected on the day of the rebalance."""
    return {
        "id": "GEN",
        "start_date": prices.index[0].date(),
        "start_level": 100,
        "calendar": ["XNYS"],
        "method.selection.count": count,
        "method.cap.percent": 100,
        "method.schedule.months": sorted(set(markets.rebalance_days(prices)[1:].month)),
        "method.schedule.selection_weekdays_before": 0,
    }


def feed(folder: Path) -> None:
    """creating an index over a feed of 10,000 instruments and five years"""
    prices, path = markets.closes(10_000, 1_250), folder / "ledger.db"
    with Ledger.open(path, create=True) as ledger:
        markets.equal_weights(ledger, prices, "FIRST", list(prices.columns[:30]))
        for first in range(0, len(prices), _DAYS_IN_A_FILE):
            ledger.record("prices", prices.iloc[first : first + _DAYS_IN_A_FILE])
        ledger.record("shares", markets.long_form(markets.shares_outstanding(prices).iloc[:1], "shares"))
    dates = prices.iloc[:, :500]
    for what, create in (("500 listed members", _create_listed), ("every share as a candidate", _create_selecting)):
        seconds, peak = timed(partial(peak_mb, partial(create, path, dates)))
        report(f"with {what}, as a whole process", seconds, "s")
        report("its peak memory", peak, "MB", at_most=2_000)


def _create_listed(path: Path, prices: pd.DataFrame) -> None:
    with Ledger.open(path) as ledger:
        _require_last_day(markets.equal_weights(ledger, prices, "LISTED").inputs("prices", prices.index[-1]), 500)


def _create_selecting(path: Path, prices: pd.DataFrame) -> None:
    with Ledger.open(path) as ledger:
        index = ledger.create(template="equity-market-cap", settings=_largest(500, prices))
        _require_last_day(index.inputs("prices", prices.index[-1]), 10_000)


def _require_last_day(copied: pd.DataFrame, count: int) -> None:
    if len(copied) != count:
        raise RuntimeError(f"The index copied {len(copied)} prices of the last day, not {count}.")
