"""Calculating an index from the facts known at any version of its stream."""

import datetime as dt
from collections.abc import Collection, Sequence

from indexledger.domain.engine.calculate import Calculation, Checkpoint, calculate
from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.price_day import ReadAhead
from indexledger.projections.history.affected_days import first_day_affected
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.rungs import amended_between


class Replay:
    """A cursor over a whole stream, which trusts no saved state. Going forward is cheap, and going back starts again.

    It keeps a checkpoint at the end of each of `stops` and of its last calculation, for as long as they hold.
    """

    _ladder: list[Checkpoint]
    """Oldest first."""

    def __init__(
        self, events: Sequence[Event[Body]], stops: Collection[dt.date] = (), read_ahead: ReadAhead | None = None
    ) -> None:
        self._events, self._stops, self._read_ahead = events, frozenset(stops), read_ahead
        self._rewind()

    def at(self, version: int) -> "Replay":
        if version < self.index.version:
            self._rewind()
        for event in self._events[self.index.version : version]:
            self.index.apply(event)
            self.book.apply(event)
            while self._ladder and first_day_affected(event.data) <= self._ladder[-1].day:
                self._ladder.pop()
        self.index.version = version
        return self

    def nearest(self, day: dt.date) -> Checkpoint | None:
        """The last of its checkpoints that is on or before `day`."""
        return next((checkpoint for checkpoint in reversed(self._ladder) if checkpoint.day <= day), None)

    def calculate(self, through: dt.date, after: dt.date = dt.date.min) -> Calculation:
        """The days after `after` at least: those before it are left out where an earlier run lets it resume."""
        resume, market = self.nearest(min(after, through)), self.book.market()
        if resume is not None and not amended_between(self.index.versions, resume.day, through):
            market = market.without_actions_before(resume.reads_from)
        calculation = calculate(self.index.versions, market, through, resume, stops=self._stops)
        made = {checkpoint.day: checkpoint for checkpoint in self._ladder} | calculation.checkpoints
        self._ladder = [made[day] for day in sorted(made) if day in self._stops or day == through]
        return calculation

    def day(self, day: dt.date) -> tuple[Calculation, LastDay | None]:
        """The calculation that ends on `day`, and that day's details if it has a level."""
        calculation = self.calculate(day, after=day - ONE_DAY)
        return calculation, calculation.last_day if day in calculation.levels else None

    def _rewind(self) -> None:
        self.index = Index(self._events[0].stream)
        self.book = Book(read_ahead=self._read_ahead)
        self._ladder = []
