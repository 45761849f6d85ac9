"""Cutting a run at its rebalances."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterable, Iterator

from indexledger.domain.engine.method_contract import Rebalance


def periods(days: list[dt.date], rebalances: Iterable[Rebalance]) -> Iterator[tuple[list[dt.date], Rebalance | None]]:
    """The days up to each rebalance, which is at the close of the last of them, and then the days that are left."""
    done = 0
    for rebalance in rebalances:
        end = bisect_right(days, rebalance.adjustment_day)
        yield days[done:end], rebalance
        done = end
    yield days[done:], None
