"""What a resumed calculation still needs from the facts that it no longer loads."""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from indexledger.domain.facts.kinds import Fact, Fx, Members, Rate, Underlying, Weights
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.market.prices import PriceDay

_CARRIED_KINDS: tuple[type[Fact], ...] = (Fx, Rate, Underlying, Members, Weights)
# The guard on a move compares the latest value with the one before it.
_CARRIED_DEPTH = 2


def carried_values(market: Market, reads_from: dt.date) -> Iterator[Fact]:
    """The latest facts of each name that are dated before `reads_from`, apart from prices."""
    for kind in _CARRIED_KINDS:
        for _, series in sorted(market.by_name(kind).items()):
            end = bisect_left(series.days, reads_from)
            yield from series.facts[max(end - _CARRIED_DEPTH, 0) : end]


def carried_prices(market: Market, reads_from: dt.date, *, asks: bool) -> list[PriceDay]:
    """Each instrument's latest delivered price before `reads_from`, and with `asks` its latest ask."""
    if reads_from == dt.date.min:
        return []
    prices = market.delivered_prices
    names: dict[dt.date, set[str]] = defaultdict(set)
    for ask in {False, asks}:
        for priced, latest in prices.latest_days(reads_from - ONE_DAY, ask=ask):
            names[priced.date].update(latest)
    return [prices.by_day[day].only(names[day]) for day in sorted(names)]
