"""Questions and corrections about the last few days, which should not slow down as an index grows old."""

from functools import partial
from itertools import count
from pathlib import Path

import pandas as pd

from indexledger import Index, Ledger
from scripts.benchmarks import markets
from scripts.benchmarks.measuring import Work, best_of, report


def recent(folder: Path) -> None:
    """a recent day of the realistic market, with 20 years behind it and with 2"""
    with (
        Ledger.open(markets.realistic_copy(folder / "old.db", 5_000)) as old,
        Ledger.open(markets.realistic_copy(folder / "young.db", 500)) as young,
    ):
        works = [_works(ledger.index("GEN"), markets.realistic(500, n)) for ledger, n in ((old, 5_000), (young, 500))]
        for name in works[0]:
            long, short = best_of(9, works[0][name], works[1][name])
            report(f"{name}, with 20 years", long * 1000, "ms", at_most=100 if name in ("explain", "holdings") else 0)
            report(f"{name}: 20 years / 2 years", long / short, "x", at_most=1.5)
        days = markets.realistic(500, 5_000).prices.index
        explain = partial(old.index("GEN").explain, days[days < "2014-12-31"][-1])
        report("explain, of a day ten years ago that is a year from its rung", best_of(3, explain)[0] * 1000, "ms")


def _works(index: Index, market: markets.Realistic) -> dict[str, Work]:
    """The day is the last but one of a month, and so about as far from a rung as a recent day can be."""
    day, numbers = market.prices.index[-2], count(1)

    def late_dividends() -> None:
        names = [f"OTHER{next(numbers)}" for _ in range(4)]
        index.record("actions", pd.DataFrame({"ex_date": day, "instrument": names, "type": "dividend", "amount": 1}))

    return {
        "explain": partial(index.explain, day),
        "holdings": partial(index.holdings, day),
        "propose and approve": lambda: markets.restate(index, market.prices, -2, 1 + next(numbers) / 1000),
        "status after that": index.status,
        "import four late dividends": late_dividends,
    }
