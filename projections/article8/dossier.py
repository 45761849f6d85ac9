"""One index's events, with what every item of the export needs from them."""

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TypeVar, cast

from indexledger.domain.facts.kinds import Cell
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.calendars import add_months
from indexledger.domain.moments import timestamp
from indexledger.projections.history.fact_history import Book
from indexledger.projections.history.publications import Publications

B = TypeVar("B", bound=Body)
Rows = Iterator[tuple[Cell, ...]]

STAMP_COLUMNS = ("event", "position", "recorded_at", "by", "keep_until")
YEARS_KEPT, YEARS_COMMUNICATIONS_KEPT = 5, 3


class Dossier:
    def __init__(self, events: Sequence[Event[Body]], intraday: Sequence[Event[Body]] = ()) -> None:
        self.events, self.intraday = events, intraday
        self.index = Index.of(events[0].stream, events)
        self.publications = Publications(events)

    @cached_property
    def book(self) -> Book:
        return Book(self.events)

    def of(self, body: type[B]) -> list[Event[B]]:
        return [cast(Event[B], event) for event in self.events if isinstance(event.data, body)]


def keep_until(event: Event[Body]) -> dt.date:
    is_communication = getattr(event.data, "register", None) == "communication"
    return add_months(event.recorded_at.date(), 12 * (YEARS_COMMUNICATIONS_KEPT if is_communication else YEARS_KEPT))


def stamp(event: Event[Body]) -> tuple[Cell, ...]:
    return event.version, event.position, timestamp(event.recorded_at), event.by.name, keep_until(event)
