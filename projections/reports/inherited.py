"""The levels from before an index's start date, which it took over and never recalculates."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

from indexledger.domain.facts.kinds import History, day_of
from indexledger.domain.index.aggregate import Index, Level
from indexledger.domain.index.events import Body, Event, FactsRecorded, FactsWithdrawn

_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


class Inherited(NamedTuple):
    level: Level
    revision: int


def inherited_levels(index: Index, events: Iterable[Event[Body]]) -> dict[dt.date, Inherited]:
    """Oldest first, with the index's decimals. Each value that replaces another is the day's next revision."""
    levels: dict[dt.date, Decimal] = {}
    revisions: Counter[dt.date] = Counter()
    for body in (event.data for event in events):
        if isinstance(body, FactsRecorded):
            given = {fact.date: fact.level for fact in body.decoded() if isinstance(fact, History)}
            levels |= given
            revisions.update(given.keys())
        elif isinstance(body, FactsWithdrawn) and body.kind == History.kind:
            for day in map(day_of, body.keys):
                levels.pop(day, None)
                revisions[day] += 1
    first = index.versions[0].definition
    unit = Decimal(1).scaleb(-first.decimals)
    return {
        day: Inherited((_WIDE.quantize(level, unit), float(level)), revisions[day])
        for day, level in sorted(levels.items())
        if day < first.start_date
    }
