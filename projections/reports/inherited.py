"""The levels from before an index's start date, which it took over and never recalculates."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

from indexledger.domain.facts.kinds import History, day_of
from indexledger.domain.index.aggregate import Index, Level
from indexledger.domain.index.events import Body, Event, FactsRecorded, FactsWithdrawn

_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


class Inherited(NamedTuple):
    level: Level
    revisions: list[tuple[Level | None, Event[Body]]]
    """Each value that the day has had, oldest first, with its event. A withdrawal has none."""

    @property
    def revision(self) -> int:
        return len(self.revisions)


def inherited_levels(index: Index, events: Iterable[Event[Body]]) -> dict[dt.date, Inherited]:
    """Oldest first, with the index's decimals. Each value that replaces another is the day's next revision."""
    first = index.versions[0].definition
    unit = Decimal(1).scaleb(-first.decimals)
    revisions: dict[dt.date, list[tuple[Level | None, Event[Body]]]] = defaultdict(list)
    for event in events:
        if isinstance(body := event.data, FactsRecorded):
            for fact in body.decoded():
                if isinstance(fact, History):
                    revisions[fact.date].append(((_WIDE.quantize(fact.level, unit), float(fact.level)), event))
        elif isinstance(body, FactsWithdrawn) and body.kind == History.kind:
            for day in map(day_of, body.keys):
                revisions[day].append((None, event))
    return {
        day: Inherited(level, revisions[day])
        for day in sorted(revisions)
        if day < first.start_date and (level := revisions[day][-1][0])
    }
