"""Timing, peak memory, and a line of the report."""

import multiprocessing
import re
import sqlite3
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

import msgspec

from indexledger import Ledger

T = TypeVar("T")
Work = Callable[[], object]


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def best_of(rounds: int, *works: Work) -> list[float]:
    """The fastest time of each. They take turns, so that a slow spell of the machine falls on all alike."""
    return [min(times) for times in zip(*([timed(work)[0] for work in works] for _ in range(rounds)), strict=True)]


def peak_mb(work: Work) -> float:
    """The peak resident memory of a new process that does the work, interpreter and libraries included."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_after, work).result()


def _peak_after(work: Work) -> float:
    work()
    # getrusage would count the peak of the parent too.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024 / 1e6


def python(*arguments: object) -> None:
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)


def verify(location: Path | str) -> None:
    with Ledger.open(location) as ledger:
        ledger.verify()


def read_hash_and_decode(path: Path) -> None:
    """The least that any check of the events has to do."""
    with closing(sqlite3.connect(path)) as connection:
        for (state,) in connection.execute("SELECT state FROM ledger_events"):
            sha256(state).digest()
            msgspec.json.decode(state)


def report(what: str, figure: float, unit: str, *, at_least: float = 0, at_most: float = 0) -> None:
    is_met = figure >= at_least and (not at_most or figure <= at_most)
    target = f"at least {at_least:,}" if at_least else f"at most {at_most:,}" if at_most else ""
    verdict = f"{'met' if is_met else 'MISSED'} ({target})" if target else ""
    print(f"  {what:<66} {figure:>12,.{3 if figure < 10 else 1}f} {unit:<3} {verdict}".rstrip(), flush=True)
