"""An index at the end of any day, with the facts that the days after it need."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from indexledger.adapters.application.checkpoints.finding import nearest_rung, stored_places
from indexledger.adapters.application.checkpoints.linked_events import events_of_facts
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.calculate import Calculation, Checkpoint, calculate, task_for
from indexledger.domain.engine.method_contract import Method, Task, WeightsSource
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import DefinitionVersion
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.rungs import Place, Rung, amended_between, rung_days

# With no last day given, a caller may still look at the days just after today.
_SOON = dt.timedelta(days=31)


@dataclass(frozen=True)
class Resumed:
    """`checkpoint` is at the end of the day before the first one asked for, or None before the start date."""

    index: Index
    market: Market
    checkpoint: Checkpoint | None
    book: Book
    started_from: dt.date | None
    """The day of the stored rung. None if there was none, and the replay began at the start date."""
    places: Sequence[Place]
    """All that are stored."""
    passed: dict[dt.date, Checkpoint] = field(default_factory=dict)
    """Those made on the way from the rung."""

    def calculate(
        self, through: dt.date, weights_source: WeightsSource | None = None, *, to_save: bool = False
    ) -> Calculation:
        """With `to_save`, it leaves the checkpoints that a ladder up to `through` has."""
        stops = rung_days(self.index.definition.start_date, through) if to_save else ()
        return calculate(self.index.versions, self.market, through, self.checkpoint, weights_source, stops)

    def task(self, day: dt.date) -> tuple[Method[Any, Any], Task[Any, Any]]:
        """What the method is given to calculate that one day."""
        return task_for(self.index.version_on(day), self.market, day, self.calculate(day - ONE_DAY).checkpoint)


@dataclass(frozen=True)
class Footing:
    """A rung, or none, and the stored events that a calculation from it reads."""

    rung: Rung | None
    places: Sequence[Place]
    since: dt.date
    events: list[Event[Body]]

    def market_of(self, book: Book) -> Market:
        return self.rung.under(book.market()) if self.rung and self.since > dt.date.min else book.market()

    def resumed(self, index: Index, book: Book, first: dt.date, *, to_save: bool = False) -> Resumed:
        market, start = self.market_of(book), self.rung.checkpoint if self.rung else None
        last = index.last_published
        stops = rung_days(index.definition.start_date, last) if to_save and last else ()
        eve = max(first, index.definition.start_date) - ONE_DAY
        run = calculate(index.versions, market, eve, start, stops=stops)
        return Resumed(index, market, run.checkpoint, book, start.day if start else None, self.places, run.checkpoints)


def footing(
    command: Command,
    index: Index,
    first: dt.date,
    last: dt.date | None,
    *,
    from_start: bool = False,
    other_versions: Sequence[DefinitionVersion] = (),
    arriving: Sequence[Body] = (),
) -> Footing:
    """For the days from `first`. Prices after `last` are not read. The rung holds with `arriving` events too."""
    places = stored_places(command.snapshot, index.id)
    rung = None if from_start else nearest_rung(command.snapshot, index, places, first, arriving)
    through = last or max(command.today(index), first) + _SOON
    since = dt.date.min
    if rung and not any(amended_between(v, rung.checkpoint.day, through) for v in (index.versions, other_versions)):
        since = rung.checkpoint.reads_from
    return Footing(rung, places, since, events_of_facts(command.snapshot, index.id, since, last or dt.date.max))


def resume_before(
    command: Command,
    index: Index,
    first: dt.date,
    last: dt.date | None = None,
    *,
    from_start: bool = False,
    to_save: bool = False,
) -> Resumed:
    """Ready to calculate the days from `first` to `last`, from the nearest rung that holds."""
    found = footing(command, index, first, last, from_start=from_start)
    return found.resumed(index, Book([*found.events, *index.pending], found.since), first, to_save=to_save)


def resume(command: Command, index: Index, *, to_save: bool = False) -> Resumed:
    """At the end of the last published day."""
    first = index.last_published + ONE_DAY if index.last_published else dt.date.min
    return resume_before(command, index, first, to_save=to_save)
