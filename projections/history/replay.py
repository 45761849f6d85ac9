"""Calculating an index from the facts known at any version of its stream."""

import datetime as dt
from collections.abc import Sequence

from indexledger.domain.engine.calculate import Calculation, Checkpoint, calculate
from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.projections.history.fact_history import Book


class Replay:
    """A cursor over a whole stream. Going forward is cheap, and going back starts again."""

    _checkpoint: Checkpoint | None

    def __init__(self, events: Sequence[Event[Body]]) -> None:
        self._events = events
        self._rewind()

    def at(self, version: int) -> "Replay":
        if version < self.index.version:
            self._rewind()
        for event in self._events[self.index.version : version]:
            self.index.apply(event)
            self.book.apply(event)
            if self._checkpoint is not None and event.data.changes_from <= self._checkpoint.day:
                self._checkpoint = None
        self.index.version = version
        return self

    def calculate(self, through: dt.date, after: dt.date = dt.date.min) -> Calculation:
        """The days after `after` at least: those before it are left out where an earlier run lets it resume."""
        resume = self._checkpoint if self._checkpoint is not None and self._checkpoint.day <= after else None
        calculation = calculate(self.index.versions, self.book.market(), through, resume)
        self._checkpoint = calculation.checkpoint
        return calculation

    def day(self, day: dt.date) -> tuple[Calculation, LastDay | None]:
        """The calculation that ends on `day`, and that day's details if it has a level."""
        calculation = self.calculate(day, after=day - dt.timedelta(days=1))
        return calculation, calculation.last_day if day in calculation.levels else None

    def _rewind(self) -> None:
        self.index = Index(self._events[0].stream)
        self.book = Book()
        self._checkpoint = None
