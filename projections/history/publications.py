"""The official record: every revision of every day's level."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple, cast

from indexledger.domain.index.aggregate import Level
from indexledger.domain.index.events import Body, Event, LevelsPublished, LevelsRestated

PUBLICATION_TOPICS = (LevelsPublished.TOPIC, LevelsRestated.TOPIC)
Publication = Event[LevelsPublished] | Event[LevelsRestated]


class Revision(NamedTuple):
    """`level` is None where a correction removed the day."""

    date: dt.date
    number: int
    level: Decimal | None
    unrounded: float | None
    event: Publication

    @property
    def proposal(self) -> str | None:
        return self.event.data.proposal if isinstance(self.event.data, LevelsRestated) else None


class Publications:
    def __init__(self, events: Iterable[Event[Body]] = (), only: dt.date | None = None) -> None:
        """With `only`, the revisions of every other day are left out."""
        self._only = only
        self.revisions: dict[dt.date, list[Revision]] = {}
        self.events: list[Publication] = []
        for event in events:
            self.apply(event)

    def apply(self, event: Event[Body]) -> None:
        body = event.data
        if isinstance(body, LevelsPublished | LevelsRestated):
            publication = cast(Publication, event)
            self.events.append(publication)
            rows = slice(None)
            if self._only is not None:
                rows = slice(bisect_left(body.dates, self._only), bisect_right(body.dates, self._only))
            for day, level, unrounded in zip(body.dates[rows], body.levels[rows], body.unrounded[rows], strict=True):
                revisions = self.revisions.setdefault(day, [])
                revisions.append(Revision(day, len(revisions) + 1, level, unrounded, publication))

    def current(self) -> list[Revision]:
        """The latest revision of each day that has a level, oldest day first."""
        latest = (self.revisions[day][-1] for day in sorted(self.revisions))
        return [revision for revision in latest if revision.level is not None]

    def levels(self) -> dict[dt.date, Level]:
        return {
            r.date: (r.level, r.unrounded) for r in self.current() if r.level is not None and r.unrounded is not None
        }
