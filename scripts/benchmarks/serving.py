"""Answering readers: the command line, the console, and intraday levels."""

import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import httpx
import numpy as np
import pandas as pd

from indexledger import Ledger
from scripts.benchmarks import markets
from scripts.benchmarks.measuring import best_of, python, report, timed


def levels_command(folder: Path) -> None:
    """`indexledger levels` of a 20-year index, as a whole process"""
    path = markets.closed_ledger(folder / "ledger.db", markets.closes(500, 5_000))
    ours, theirs = best_of(
        9,
        partial(python, "-m", "indexledger", "levels", "GEN", "--ledger", path),
        partial(python, "-c", "import eventsourcing_sqlalchemy.recorders"),
    )
    report("levels", ours, "s")
    report("importing eventsourcing-sqlalchemy's recorders", theirs, "s")
    report("levels / import", ours / theirs, "x", at_most=1.5)


def pages(folder: Path) -> None:
    """the console's pages of a 20-year index, warm, over HTTP"""
    for shares in (30, 500):
        path = markets.closed_ledger(folder / f"{shares}.db", markets.closes(shares, 5_000))
        with Ledger.open(path) as ledger:
            headers = {"Authorization": f"Bearer {ledger.add_user('auditor', 'auditor')}"}
        command = [sys.executable, "-m", "indexledger", "serve", "--ledger", str(path), "--port", "0"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                address = re.findall(r"http://[\d.]+:\d+", server.stderr.readline() if server.stderr else "")[0]
                with httpx.Client(base_url=address, headers=headers, trust_env=False) as client:
                    for name, page in (("the index", "/indices/GEN"), ("a day", "/indices/GEN/days/2024-12-30")):
                        seconds = best_of(7, partial(_fetch, client, page))[0]
                        report(f"{name}, {shares} shares", seconds * 1000, "ms", at_most=300)
            finally:
                server.terminate()


def _fetch(client: httpx.Client, page: str) -> None:
    client.get(page).raise_for_status()


def live(folder: Path) -> None:
    """a million ticks of 30 shares over a whole day, with a recorded level every 15 seconds"""
    prices, count = markets.closes(30, 501), 1_000_000
    chance, opening = np.random.default_rng(4), prices.index[-1] + pd.Timedelta(hours=9)
    times = opening + pd.to_timedelta(np.sort(chance.integers(0, 48_600_000, count)), "ms")
    shares = chance.integers(0, 30, count)
    ticks = {
        "time": times.strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
        "instrument": prices.columns[shares],
        "price": (prices.to_numpy()[-1, shares] * chance.uniform(0.99, 1.01, count)).round(4),
    }
    pd.DataFrame(ticks).to_csv(folder / "ticks.csv", index=False)
    with Ledger.open(markets.closed_ledger(folder / "ledger.db", prices, 500)) as ledger:
        seconds, done = timed(partial(ledger.index("GEN").live, folder / "ticks.csv"))
    report(
        f"{len(done.levels.rows):,} levels, {sum(done.disregarded.values())} ticks disregarded",
        count / seconds,
        "/s",
        at_least=50_000,
    )
