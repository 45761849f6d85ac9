"""Every revision of every level, recalculated some months at a time from the facts that it was published from."""

import datetime as dt
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from indexledger.domain.engine.calculate import Calculation, Checkpoint, calculate
from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.index.events import Body, Event, LevelsPublished, LevelsRestated, proposal_behind
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.projections.article8.scope import Scope
from indexledger.projections.history.replay import Replay

_DAYS_AT_ONCE = 126


class Published(NamedTuple):
    revision: int
    version: int
    """Of the event that published it."""
    level: float


Days = dict[dt.date, Published]


class Stretch(NamedTuple):
    replay: Replay
    calculation: Calculation
    days: Days

    def before(self, day: dt.date) -> Checkpoint | None:
        """The state on the eve of any day up to the stretch's last. None before the start date."""
        versions, eve = self.replay.index.versions, day - ONE_DAY
        if eve < versions[0].effective:
            return None
        return calculate(versions, self.replay.book.market(), eve, self.replay.nearest(eve)).checkpoint

    def day_by_day(self) -> Iterator[tuple[dt.date, LastDay]]:
        versions, market, before = self.replay.index.versions, self.replay.book.market(), self.before(min(self.days))
        for day in self.days:
            calculation = calculate(versions, market, day, before)
            before = calculation.checkpoint
            if calculation.last_day is not None:
                yield day, calculation.last_day


def stretches(events: Sequence[Event[Body]], scope: Scope) -> Iterator[Stretch]:
    """In the order of publication. The replay keeps a checkpoint between stretches, so none starts from afar."""
    epochs = list(_between_changes(events))
    stops = sorted({day for _, days in epochs for day in days})[_DAYS_AT_ONCE::_DAYS_AT_ONCE]
    replay = Replay(events, stops)
    for version, published in epochs:
        wanted = sorted(day for day in published if scope.holds(day))
        for _, group in groupby(wanted, partial(bisect_left, stops)):
            days = {day: published[day] for day in group}
            eve = min(days) - ONE_DAY
            if wanted[0] in days and eve >= replay.at(version).index.versions[0].effective:
                replay.calculate(eve, after=eve)
            yield Stretch(replay, replay.calculate(max(days), after=eve), days)


def _between_changes(events: Sequence[Event[Body]]) -> Iterator[tuple[int, Days]]:
    """Only an approved change moves a published level, so the facts just before one give all since the last.

    A late value that equals a fallback moves no level either, but the day was published without it.
    """
    revisions: dict[dt.date, int] = {}
    days: Days = {}
    last_fallback = dt.date.min
    for event in events:
        if days and (proposal_behind(event.data) or dt.date.min < event.data.changes_from <= last_fallback):
            yield event.version - 1, days
            days, last_fallback = {}, dt.date.min
        if isinstance(body := event.data, LevelsPublished | LevelsRestated):
            last_fallback = max([last_fallback, *(note.date for note in body.notes if note.type == "fallback")])
            for day, level in zip(body.dates, body.unrounded, strict=True):
                revisions[day] = revisions.get(day, 0) + 1
                if level is not None:
                    days[day] = Published(revisions[day], event.version, level)
    if days:
        yield len(events), days
