"""Whether other facts would change something that is published: by an index, or by a hedge that rests on it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from indexledger.adapters.application.checkpoints import footing
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import calculate, method_of
from indexledger.domain.errors import StoppedError
from indexledger.domain.facts.kinds import Weights
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.projections.changes.impact import Baseline
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.underlying_source import currency_weights


class Published:
    """For trying facts that are about to be recorded, or the withdrawal of some."""

    def __init__(self, command: Command, index: Index, since: dt.date, arriving: Sequence[Body] = ()) -> None:
        """`since` is the first day that the changes could affect. Given their events, it may start from a later one."""
        last = index.last_published or dt.date.min
        first = min(since, last + ONE_DAY)
        # A hedge's weights look ahead to the month's end, where a newcomer may join.
        found = footing(command, index, max(first, last.replace(day=1)) if arriving else first, None, arriving=arriving)
        self._command, self._index, self._found = command, index, found
        self._since = max(first, found.rung.checkpoint.day + ONE_DAY) if found.rung else first
        resumed = found.resumed(index, Book([*found.events, *index.pending], found.since), self._since)
        self.market, self._checkpoint = resumed.market, resumed.checkpoint
        self._baseline = Baseline(index, self.market, self._checkpoint)

    def market_with(self, events: Sequence[Event[Body]]) -> Market:
        """The index's facts as they now stand in the command, with some of the arriving events."""
        found = self._found
        book = Book([*found.events, *self._index.pending, *events], found.since)
        return replace(found, rung=found.rung and found.rung.with_late_prices(x.data for x in events)).market_of(book)

    def change_under(self, market: Market) -> str | None:
        if change := self._baseline.change_under(market):
            return change
        for (day, hedge), before, after in zip(self._rolls, self._weights_before, self._weights(market), strict=True):
            if before != after:
                return f"would change the currency weights of {day} that {hedge} has used"
        return None

    @cached_property
    def _rolls(self) -> list[tuple[dt.date, str]]:
        """A coming selection is valued on prices that no level of this index has used yet."""
        command, index = self._command, self._index
        if not method_of(index.definition)[0].has_currency_weights:
            return []
        command.catalogue()
        rolls: dict[dt.date, str] = {}
        for hedge in (command.index(id) for id, sources in command.snapshot.sources.items() if index.id in sources):
            for fact, version in command.book_of(hedge, Weights.kind, self._since).entries(Weights.kind):
                origin = command.event(hedge, getattr(command.event(hedge, version).data, "origin", 0)).data
                if isinstance(origin, e.UnderlyingCopied) and origin.stream == index.id:
                    rolls |= {fact.day: hedge.id} if getattr(origin, "coming", True) else {}
        return sorted(rolls.items())

    @cached_property
    def _weights_before(self) -> list[Weights | None]:
        return list(self._weights(self.market))

    def _weights(self, market: Market) -> Iterator[Weights | None]:
        checkpoint = self._checkpoint
        for day, _ in self._rolls:
            calculation = calculate(self._index.versions, market, day, checkpoint)
            checkpoint = calculation.checkpoint
            try:
                yield currency_weights(calculation.last_day, day, True) if calculation.last_day else None
            except StoppedError:
                yield None
