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
from indexledger.domain.market.facts_in_force import Market
from indexledger.projections.article8.scope import Scope
from indexledger.projections.history.windowed_replay import WindowedReplay

_DAYS_AT_ONCE = 126


class Published(NamedTuple):
    revision: int
    version: int
    """Of the event that published it."""
    level: float


Days = dict[dt.date, Published]


class Stretch(NamedTuple):
    replay: WindowedReplay
    market: Market
    before: Checkpoint | None
    """The state on the eve of its first day."""
    calculation: Calculation
    days: Days

    def day_by_day(self) -> Iterator[tuple[dt.date, LastDay]]:
        before = self.before
        for day in self.days:
            calculation = calculate(self.replay.index.versions, self.market, day, before)
            before = calculation.checkpoint
            if calculation.last_day is not None:
                yield day, calculation.last_day


def stretches(events: Sequence[Event[Body]], scope: Scope) -> Iterator[Stretch]:
    """In the order of publication. The replay keeps a checkpoint between stretches, so none starts from afar."""
    epochs = list(_between_changes(events))
    stops = sorted({day for _, days in epochs for day in days})[_DAYS_AT_ONCE::_DAYS_AT_ONCE]
    replay = WindowedReplay(events)
    for version, published in epochs:
        for _, group in groupby(sorted(filter(scope.holds, published)), partial(bisect_left, stops)):
            days = {day: published[day] for day in group}
            market, before = replay.at(version).before(min(days), max(days))
            calculation = calculate(replay.index.versions, market, max(days), before)
            replay.keep(calculation)
            yield Stretch(replay, market, before, calculation, days)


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
