"""Every revision of every level, recalculated some months at a time from the facts that it was published from."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from indexledger.domain.engine.calculate import Calculation, Checkpoint, calculate
from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.index.events import Body, Event, LevelsPublished, LevelsRestated, proposal_behind
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.projections.article8.scope import Scope
from indexledger.projections.history.replay import Replay

_DAYS_AT_ONCE = 130


class Published(NamedTuple):
    revision: int
    version: int
    """Of the event that published it."""
    level: float


Days = dict[dt.date, Published]


class Stretch(NamedTuple):
    replay: Replay
    before: Checkpoint | None
    calculation: Calculation
    days: Days

    def day_by_day(self) -> Iterator[tuple[dt.date, LastDay]]:
        versions, market, before = self.replay.index.versions, self.replay.book.market(), self.before
        for day in self.days:
            calculation = calculate(versions, market, day, before)
            before = calculation.checkpoint
            if calculation.last_day is not None:
                yield day, calculation.last_day


def stretches(events: Sequence[Event[Body]], scope: Scope) -> Iterator[Stretch]:
    """In the order of publication."""
    replay = Replay(events)
    for version, published in _between_changes(events):
        if not (days := sorted(day for day in published if scope.holds(day))):
            continue
        versions, eve = replay.at(version).index.versions, days[0] - ONE_DAY
        before = replay.calculate(eve, after=eve).checkpoint if eve >= versions[0].effective else None
        for start in range(0, len(days), _DAYS_AT_ONCE):
            some = days[start : start + _DAYS_AT_ONCE]
            calculation = calculate(versions, replay.book.market(), some[-1], before)
            yield Stretch(replay, before, calculation, {day: published[day] for day in some})
            before = calculation.checkpoint


def _between_changes(events: Sequence[Event[Body]]) -> Iterator[tuple[int, Days]]:
    """Only an approved change moves a published level, so the facts just before one give all since the last."""
    revisions: dict[dt.date, int] = {}
    days: Days = {}
    for event in events:
        if days and proposal_behind(event.data):
            yield event.version - 1, days
            days = {}
        if isinstance(body := event.data, LevelsPublished | LevelsRestated):
            for day, level in zip(body.dates, body.unrounded, strict=True):
                revisions[day] = revisions.get(day, 0) + 1
                if level is not None:
                    days[day] = Published(revisions[day], event.version, level)
    if days:
        yield len(events), days
