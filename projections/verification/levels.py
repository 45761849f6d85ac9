"""Checking an index's intact events: every level ever published, and the procedure behind it."""

import datetime as dt
import struct
from collections.abc import Callable, Iterator, Sequence

import msgspec

from indexledger.domain.errors import LedgerError, UnsupportedError
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event
from indexledger.domain.market.price_day import ReadAhead
from indexledger.projections.history.on_demand import OnDemand
from indexledger.projections.history.replay import Replay
from indexledger.projections.history.windowed_replay import WindowedReplay
from indexledger.projections.verification.chain import event_name
from indexledger.projections.verification.copies import source_problems
from indexledger.projections.verification.epochs import Epoch, epochs_of
from indexledger.projections.verification.procedure import procedure_problems
from indexledger.projections.verification.saved_rungs import NO_RUNGS, SavedRungs, rung_problems, vouched_rungs

_Published = dict[dt.date, float | None]
"""The latest revision of each day, unrounded."""
Streams = Callable[[str], Sequence[Event[Body]]]
"""Another stream's events, up to the same position."""


NONSENSE = (
    LedgerError,
    msgspec.MsgspecError,
    struct.error,
    LookupError,
    ValueError,
    ArithmeticError,
    TypeError,
    AttributeError,
)
"""A chain can be consistent and still fail to replay, if something wrote it that was not this product."""


def verify_index(
    events: Sequence[Event[Body]], streams: Streams, saved: SavedRungs = NO_RUNGS, read_ahead: ReadAhead | None = None
) -> tuple[int, list[str]]:
    """The number of levels that were recalculated, and what is wrong. An unknown method raises UnsupportedError."""
    if not isinstance(events[0].data, e.IndexCreated):
        return 0, [f"{event_name(events[0])} should have created the index."]
    problems: list[str] = []
    try:
        problems += procedure_problems(events)
        rungs, edited = vouched_rungs(events, saved)
        epochs = list(epochs_of(events, {place.version for place in rungs}))
        stops = {*(place.day for place in rungs), *(epoch.keeps for epoch in epochs)}
        replay = WindowedReplay(events) if isinstance(events, OnDemand) else Replay(events, stops, read_ahead)
        levels: dict[dt.date, float] = {}
        published: _Published = {}
        for epoch in epochs:
            problems += _recalculated(replay.at(epoch.version), epoch, levels, published)
            for place in [place for place in rungs if place.version <= epoch.version]:
                rung = rungs.pop(place)
                if isinstance(replay, Replay) and not epoch.outdates(place):
                    edited += rung_problems(replay, events, place, rung)
        problems += source_problems(events, replay.at(len(events)).index, streams)
    except UnsupportedError:
        raise
    except NONSENSE as error:
        return 0, [*problems, f"{events[0].stream} cannot be replayed: {error}"]
    return sum(len(one.data.dates) for epoch in epochs for one in epoch.publications), problems + edited


def _recalculated(
    replay: Replay | WindowedReplay, epoch: Epoch, levels: dict[dt.date, float], published: _Published
) -> Iterator[str]:
    """Brings `levels` and `published` to the epoch's end. Only the days that can differ are calculated again."""
    last = replay.index.last_published or max(one.data.dates[-1] for one in epoch.publications)
    resume = replay.nearest(last)
    old = {}
    while levels and (resume is None or next(reversed(levels)) > resume.day):
        day, old[day] = levels.popitem()
    new = replay.calculate(last, after=last).levels
    levels |= new
    for one in epoch.publications:
        published.update(zip(one.data.dates, one.data.unrounded, strict=True))
    changed = [day for day in old.keys() | new.keys() if day <= epoch.closed_before and old.get(day) != new.get(day)]
    if epoch.late and changed:
        day = min(changed)
        yield f"{event_name(epoch.late)}, or a late fact after it, changes the level of {day} with no approval."
    if epoch.restates and (left := [day for day in changed if published.get(day) != new.get(day)]):
        yield f"{event_name(epoch.restates)} approves a restatement, but the level of {min(left)} was left as it was."
    yield from _as_published(replay.index, epoch, levels, iter([day for day in new if day > epoch.closed_before]))


def _as_published(index: Index, epoch: Epoch, levels: dict[dt.date, float], due: Iterator[dt.date]) -> Iterator[str]:
    rounded = index.rounded({day: levels[day] for one in epoch.publications for day in one.data.dates if day in levels})
    for publication in epoch.publications:
        body = publication.data
        for day, level, unrounded in zip(body.dates, body.levels, body.unrounded, strict=True):
            rebuilt = rounded.get(day, (None, None))
            if rebuilt != (level, unrounded):
                stored = _level(level, unrounded)
                yield f"{event_name(publication)} has {stored} for {day}, but its facts give {_level(*rebuilt)}."
                return
            if isinstance(body, e.LevelsPublished) and (expected := next(due, None)) != day:
                yield f"{event_name(publication)} publishes {day}, but the next calculation day was {expected}."
                return


def _level(level: object, unrounded: float | None) -> str:
    return "no level" if level is None else f"{level} ({unrounded!r})"
