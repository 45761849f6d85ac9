"""What a resumed calculation still needs from the facts that it no longer loads."""

import datetime as dt
from collections import defaultdict

from indexledger.domain.facts.kinds import Fact, Fx, Members, Rate, Underlying, Weights
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market

_CARRIED_KINDS: tuple[type[Fact], ...] = (Fx, Rate, Underlying, Members, Weights)
# The guard on a move compares the latest value with the one before it.
_CARRIED_DEPTH = 2


def carried_facts(market: Market, reads_from: dt.date, *, asks: bool) -> list[Fact]:
    """The latest facts of each name that are dated before `reads_from`."""
    if reads_from == dt.date.min:
        return []
    day = reads_from - ONE_DAY
    facts: list[Fact] = []
    for kind in _CARRIED_KINDS:
        for series in market.by_name(kind).values():
            facts += series.between(dt.date.min, day)[-_CARRIED_DEPTH:]
    names: dict[dt.date, set[str]] = defaultdict(set)
    for ask in {False, asks}:
        for name, (priced_on, _) in market.prices.latest(day, ask=ask).items():
            names[priced_on].add(name)
    for priced_on in sorted(names):
        entries = market.prices.by_day[priced_on].entries()
        facts += [entries[name][0] for name in sorted(names[priced_on])]
    return facts
