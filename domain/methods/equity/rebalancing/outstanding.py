"""Finding every instrument's latest `shares` row at once."""

import datetime as dt
from bisect import bisect_right
from operator import attrgetter

import numpy as np

from indexledger.domain.facts.kinds import Shares
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.methods.equity.basket import places_of

_INSTRUMENT = attrgetter("instrument")


def latest_shares(market: Market, day: dt.date) -> dict[str, Shares]:
    """In the order of the names."""
    series = market.all(Shares)
    names, instruments = series.derived(places_of, lambda: places_of(list(map(_INSTRUMENT, series.facts))))
    count = bisect_right(series.days, day)
    latest = np.full(len(names), -1)
    np.maximum.at(latest, instruments[:count], np.arange(count))
    return {name: series.facts[place] for name, place in zip(names, latest.tolist(), strict=True) if place >= 0}
