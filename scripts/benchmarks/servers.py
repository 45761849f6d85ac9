"""A ledger on PostgreSQL, and its work shared out by Dask. Both run on this machine, over loopback."""

import statistics
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np

from indexledger import Ledger
from scripts.benchmarks import markets
from scripts.benchmarks.daily_work import deliver_and_close
from scripts.benchmarks.measuring import best_of, report, timed, verify

_DAYS_TIMED = 20
_INDICES = 100


@contextmanager
def _databases() -> Iterator[Callable[[], str]]:
    postgres = import_module("tests.support.postgres")
    if (binaries := postgres.binaries()) is None:
        raise RuntimeError("This needs PostgreSQL's server programs. On Debian, install the package postgresql.")
    server = postgres.Server(binaries)
    try:
        yield server.new_database
    finally:
        server.remove()


def postgresql(folder: Path) -> None:
    """2,000 days of the realistic market on PostgreSQL, against SQLite"""
    market = markets.realistic(500, 2_000)
    with _databases() as new_database:
        locations: list[Path | str] = [new_database(), folder / "ledger.db"]
        build = partial(markets.realistic_ledger, market=market, days=-_DAYS_TIMED)
        figures = {"import and close the history": [timed(partial(build, location))[0] for location in locations]}
        with Ledger.open(locations[0]) as server, Ledger.open(locations[1]) as file:
            indices = [server.index("GEN"), file.index("GEN")]
            days = [market.prices.iloc[[row]] for row in range(-_DAYS_TIMED, 0)]
            times = [[timed(partial(deliver_and_close, index, day))[0] for index in indices] for day in days]
            figures["import and close a day"] = list(map(statistics.median, zip(*times, strict=True)))
            figures["explain"] = best_of(5, *(partial(index.explain, days[-2].index[0]) for index in indices))
        figures["open and verify"] = best_of(3, *(partial(verify, location) for location in locations))
    for name, (on_server, in_file) in figures.items():
        report(name, on_server, "s")
        report(f"{name}: PostgreSQL / SQLite", on_server / in_file, "x")


def dask(_: Path) -> None:
    """100 indices of 30 shares with two years each, on PostgreSQL, with Dask workers that are already running"""
    prices, chance, times = markets.closes(500, 506), np.random.default_rng(3), {}
    with _databases() as new_database, Ledger.open(new_database(), create=True) as ledger:
        for number in range(_INDICES):
            names = list(chance.choice(prices.columns, 30, replace=False))
            markets.equal_weights(ledger, prices, f"GEN{number}", names)
        ledger.record("prices", prices)
        days = iter(prices.index[-7:])
        ledger.close_all(next(days), workers=2)
        for count in (1, 2):
            options = {"n_workers": count, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
            with import_module("distributed").LocalCluster(**options, silence_logs=50) as cluster:
                close = partial(ledger.close_all, scheduler=cluster.scheduler_address)
                closed = min(timed(partial(close, next(days)))[0] for _ in range(3))
                times[count] = closed, *best_of(2, partial(ledger.verify, scheduler=cluster.scheduler_address))
    for name, one, two in zip(("close a day", "verify"), times[1], times[2], strict=True):
        report(f"{name}, on one worker", one, "s")
        report(f"{name}, on two", two, "s")
        report("one / two", one / two, "x")
