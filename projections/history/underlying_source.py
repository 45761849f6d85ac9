"""What one index offers to those built on it: its published levels, and the currency weights behind them."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property

from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.errors import stopped
from indexledger.domain.facts.kinds import Fact, Underlying, Weights
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.calendars import month_end
from indexledger.domain.market.fx import major_unit
from indexledger.projections.history.publications import Publication, Publications
from indexledger.projections.history.replay import Replay


class SourceIndex:
    """`whole_stream` is called only if weights are asked for, which is about once a month."""

    def __init__(self, id: str, publications: Publications, whole_stream: Callable[[], Sequence[Event[Body]]]) -> None:
        self.id = id
        self.publications = publications
        self._whole_stream = whole_stream
        self.weights_given: dict[dt.date, Weights] = {}

    def levels(self, first: dt.date, last: dt.date) -> list[Underlying]:
        return [
            Underlying(revision.date, revision.level)
            for revision in self.publications.current()
            if first <= revision.date <= last and revision.level is not None
        ]

    def publication_of(self, day: dt.date) -> Publication:
        return self.publications.revisions[day][-1].event

    def weights(self, day: dt.date, coming: bool) -> Weights:
        """From the facts that published `day`. `coming` asks for the selection that takes effect by the month's end."""
        published = day in self.publications.revisions
        last_day = self._replay.at(self.publication_of(day).version).day(day)[1] if published else None
        if last_day is None:
            raise stopped(day, [f"{self.id} has no level on {day}, so it has no currency weights for that day."])
        self.weights_given[day] = _currency_weights(last_day, day, coming)
        return self.weights_given[day]

    def gave(self, publication: Publication, copy: Fact) -> bool:
        """Whether a copy is what that publication stood for."""
        revisions = [r for r in self.publications.revisions.get(copy.day, ()) if r.event is publication]
        if isinstance(copy, Underlying):
            return any(revision.level == copy.level for revision in revisions)
        last_day = self._replay.at(publication.version).day(copy.day)[1] if revisions else None
        return last_day is not None and any(copy == _currency_weights(last_day, copy.day, c) for c in (True, False))

    @cached_property
    def _replay(self) -> Replay:
        return Replay(self._whole_stream())


def _currency_weights(last_day: LastDay, day: dt.date, coming: bool) -> Weights:
    rebalance = last_day.coming() if coming else None
    is_imminent = rebalance is not None and rebalance.adjustment_day <= month_end(day.year, day.month)
    by_currency: dict[str, list[float]] = defaultdict(list)
    for holding in rebalance.holdings if rebalance and is_imminent else last_day.holdings():
        by_currency[major_unit(holding.currency)[0]].append(holding.weight)
    return Weights(day, {currency: Decimal(repr(math.fsum(by_currency[currency]))) for currency in sorted(by_currency)})
