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
        _compare(*works)
        days = markets.realistic(500, 5_000).prices.index
        explain = partial(old.index("GEN").explain, days[days < "2014-12-31"][-1])
        report("explain, of a day ten years ago that is a year from its rung", best_of(3, explain)[0] * 1000, "ms")
        _compare(*(_built_on(ledger, markets.realistic(500, n)) for ledger, n in ((old, 5_000), (young, 500))))
        _compare(*(_newcomers(ledger.index("GEN"), markets.realistic(500, 500)) for ledger in (old, young)))


def _compare(old: dict[str, Work], young: dict[str, Work]) -> None:
    for name in old:
        long, short = best_of(9, old[name], young[name])
        report(f"{name}, with 20 years", long * 1000, "ms", at_most=100 if name in ("explain", "holdings") else 0)
        report(f"{name}: 20 years / 2 years", long / short, "x", at_most=1.5)


def _newcomers(index: Index, market: markets.Realistic) -> dict[str, Work]:
    numbers = count(1)

    def newcomer() -> None:
        name = f"NEW{next(numbers)}"
        index.record("instruments", pd.DataFrame({"instrument": [name], "currency": "EUR"}))
        index.record("prices", market.prices.iloc[-100:, :1].set_axis([name], axis=1))
        index.status()

    return {"a newcomer's row and 100 past prices": newcomer}


def _built_on(ledger: Ledger, market: markets.Realistic) -> dict[str, Work]:
    """A hedge of GEN, and a decrement of that. Yesterday's prices gave the weights of the hedge's last roll."""
    common = {"start_date": market.prices.index[0].date(), "calendar": ["XNYS"]}
    hedge = ledger.create(template="green-bond-hedged-eur", id="HEDGE", settings={"method.underlying": "GEN"}, **common)
    hedge.record("fx", market.fx.assign(forward_1m=market.fx["spot"]))
    hedge.close()
    ledger.create(template="decrement", id="LESS", settings={"method.underlying": "HEDGE"}, **common).close()
    correct = partial(markets.restate, ledger.index("GEN"), market.prices, -2)
    numbers = count(1)
    return {"propose and approve, under a hedge": lambda: correct(1 - next(numbers) / 1000)}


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
