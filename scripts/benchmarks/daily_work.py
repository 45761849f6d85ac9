"""What an administrator does each evening."""

import statistics
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sqlalchemy import Engine, event

from indexledger import Index, Ledger
from scripts.benchmarks import markets
from scripts.benchmarks.measuring import Work, best_of, python, report, timed, verify

_DAYS_TIMED = 40


def deliver_and_close(index: Index, day: pd.DataFrame) -> None:
    index.record("prices", day)
    if len(index.close().levels.rows) != 1:
        raise RuntimeError("The day was not published.")


def one_day(folder: Path) -> None:
    """importing and closing one day of 500 shares, with 20 years behind it and with 2"""
    prices = markets.closes(500, 5_000 + _DAYS_TIMED)
    paths = [markets.closed_ledger(folder / f"{n}.db", prices.iloc[-n - _DAYS_TIMED :], n) for n in (5_000, 500)]
    with Ledger.open(paths[0]) as old, Ledger.open(paths[1]) as young:
        times = [
            [timed(partial(deliver_and_close, one.index("GEN"), prices.iloc[[row]]))[0] for one in (old, young)]
            for row in range(-_DAYS_TIMED, 0)
        ]
    long, short = map(statistics.median, zip(*times, strict=True))
    report("with 20 years", long * 1000, "ms")
    report("with 2 years", short * 1000, "ms")
    report("20 years / 2 years", long / short, "x", at_most=1.5)


def many_closes(folder: Path) -> None:
    """verifying 30 shares after 5,000 daily imports and closes, against the same history closed at once"""
    prices = markets.closes(30, 5_000)
    with Ledger.open(folder / "daily.db", create=True) as ledger:
        index = markets.equal_weights(ledger, prices)
        for row in range(len(prices)):
            deliver_and_close(index, prices.iloc[[row]])
    at_once = markets.closed_ledger(folder / "once.db", prices)
    daily, once = best_of(7, partial(verify, folder / "daily.db"), partial(verify, at_once))
    report("closed daily", daily, "s")
    report("closed at once", once, "s")
    report("daily / at once", daily / once, "x", at_most=3)
    report("storage for each daily close", (folder / "daily.db").stat().st_size / len(prices) / 1000, "kB")


def evening(folder: Path) -> None:
    """1,000 indices of 30 shares with two years of history, each command a whole process"""
    prices, chance, path = markets.closes(500, 502), np.random.default_rng(3), folder / "ledger.db"
    with Ledger.open(path, create=True) as ledger:
        for number in range(1_000):
            markets.equal_weights(
                ledger, prices, f"GEN{number}", list(chance.choice(prices.columns, 30, replace=False))
            )
        ledger.record("prices", prices.iloc[:-2])
        ledger.close_all(workers=2)
    prices.iloc[-2:-1].to_csv(folder / "day.csv")

    def command(*words: object) -> None:
        python("-m", "indexledger", *words, "--ledger", path)

    imported = timed(partial(command, "import", "prices", folder / "day.csv", "--all"))[0]
    closed = timed(partial(command, "close", "--all", "--workers", 2))[0]
    report("import of one vendor file, --all", imported, "s")
    report("close --all --workers 2", closed, "s")
    report("both", imported + closed, "s", at_most=60)
    with Ledger.open(path) as ledger:
        report("write lock, for that import", _lock_seconds(partial(ledger.record, "prices", prices.iloc[-1:])), "s")
        report("write lock, for all the closes", _lock_seconds(ledger.close_all), "s")
    one, two = best_of(1, partial(command, "verify"), partial(command, "verify", "--workers", 2))
    report("verify", one, "s")
    report("verify --workers 2", two, "s")
    report("one worker / two", one / two, "x", at_least=1.6)


def _lock_seconds(work: Work) -> float:
    marks: list[float] = []

    def mark(_: object, __: object, statement: str, *___: object) -> None:
        if statement.startswith(("BEGIN", "COMMIT")):
            marks.append(time.perf_counter())

    event.listen(Engine, "after_cursor_execute", mark)
    work()
    event.remove(Engine, "after_cursor_execute", mark)
    return sum(marks[1::2]) - sum(marks[::2])
