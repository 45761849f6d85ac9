"""Whole histories: importing them, and verifying them."""

import itertools
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from indexledger import Ledger
from scripts.benchmarks import markets, peers
from scripts.benchmarks.measuring import best_of, peak_mb, read_hash_and_decode, report, timed, verify


def importing(folder: Path) -> None:
    """a long CSV of 2.5 million prices, to a durable commit"""
    prices, file = markets.closes(500, 5_000), folder / "prices.csv"
    markets.long_form(prices).to_csv(file, index=False)
    paths = [folder / f"{number}.db" for number in range(3)]
    for path in paths:
        with Ledger.open(path, create=True) as ledger:
            markets.equal_weights(ledger, prices)
    ours, theirs = best_of(2, lambda: _import(paths.pop(), file), lambda: pd.read_csv(file, dtype=str))
    report("import", ours, "s")
    report("pandas.read_csv, as text", theirs, "s")
    report("import / pandas", ours / theirs, "x", at_most=8)
    report("peak memory", peak_mb(partial(_import, paths.pop(), file)), "MB", at_most=1_500)


def _import(path: Path, file: Path) -> None:
    with Ledger.open(path) as ledger:
        ledger.index("GEN").record("prices", file)


def realistic(folder: Path) -> None:
    """opening and verifying 500 shares in five currencies, net of quarterly dividends, over 5,000 days"""
    market, paths = markets.realistic(500, 5_000), [folder / "ledger.db", folder / "corrected.db"]
    _against_peers(markets.realistic_copy(paths[0], 5_000), market.total_return, (3, 0, 0))
    with Ledger.open(markets.realistic_copy(paths[1], 5_000)) as ledger:
        for row in range(-240, 0, 40):
            markets.restate(ledger.index("GEN"), market.prices, row, 1.05)
    without, corrected = best_of(7, *(partial(verify, path) for path in paths))
    report("after six restated corrections in the last year", corrected, "s")
    report("with them / without", corrected / without, "x", at_most=1.25)


def plain(folder: Path) -> None:
    """the same with one currency and no dividends"""
    prices = markets.closes(500, 5_000)
    _against_peers(markets.closed_ledger(folder / "ledger.db", prices), prices, (3, 40, 15), floor_target=2)


def _against_peers(path: Path, prices: pd.DataFrame, targets: tuple[int, int, int], floor_target: int = 0) -> None:
    """The peers have ready-made prices in memory. The two slow ones run once."""
    with Ledger.open(path) as ledger:
        levels = ledger.index("GEN").levels()["unrounded"]
    compiled = peers.vectorbt(prices)
    ours, floor, fastest = best_of(7, partial(verify, path), partial(read_hash_and_decode, path), compiled)
    report("open and verify", ours, "s")
    report("only reading, hashing and decoding the events", floor, "s")
    report("verify / that", ours / floor, "x", at_most=floor_target)
    others = {
        "vectorbt": (fastest, compiled()),
        "bt": timed(peers.bt(prices)),
        "py-beacon-kit": timed(peers.beacon(prices)),
    }
    for (name, (theirs, their_levels)), target in zip(others.items(), targets, strict=True):
        report(f"{name}, whose levels differ by {np.abs(their_levels / levels - 1).max():.0e} at most", theirs, "s")
        report(f"{name} / verify", theirs / ours, "x", at_least=target)


def bonds(folder: Path) -> None:
    """verifying 2,000 bonds x 2,500 days, against a QuantLib loop over the accruals alone"""
    bids = markets.closes(2_000, 2_500)
    terms, path = markets.bond_terms(list(bids.columns)), folder / "ledger.db"
    with Ledger.open(path, create=True) as ledger:
        index = ledger.create(template="bond-market-value", start_date=bids.index[0].date(), calendar=["XNYS"])
        index.record("instruments", terms)
        index.record("prices", bids)
        index.close()
        accrued = index.analytics(bids.index[-1])["accrued"].iloc[:-1]
    ours, sample = best_of(3, partial(verify, path), loop := peers.quantlib_accruals(terms, bids.index[24::25]))
    report("open and verify", ours, "s")
    report(
        f"QuantLib, from a sample of every 25th day; differs by {np.abs(accrued - loop()[-1]).max():.0e}",
        sample * 25,
        "s",
    )
    report("QuantLib / verify", sample * 25 / ours, "x", at_least=10)
    report("peak memory", peak_mb(partial(verify, path)), "MB", at_most=1_500)


def scaling(folder: Path) -> None:
    """500 shares x 5,000 days, against a tenth of the shares and a tenth of the days"""
    figures, numbers = {}, itertools.count()

    def build(prices: pd.DataFrame) -> Path:
        return markets.closed_ledger(folder / f"{next(numbers)}.db", prices)

    for size in ((500, 5_000), (50, 5_000), (500, 500)):
        path = build(prices := markets.closes(*size))
        figures[size] = {
            "time to import and close": best_of(2, partial(build, prices))[0],
            "time to verify": best_of(5, partial(verify, path))[0],
            "memory to verify": peak_mb(partial(verify, path)),
        }
    for what, smaller in (("shares", (50, 5_000)), ("days", (500, 500))):
        for name, figure in figures[500, 5_000].items():
            limit = 10 if "memory" in name else 12
            report(f"ten times the {what}: {name}", figure / figures[smaller][name], "x", at_most=limit)
