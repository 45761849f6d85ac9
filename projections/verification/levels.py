"""Checking an index's intact events: every level ever published, and the procedure behind it."""

import datetime as dt
import struct
from collections.abc import Callable, Iterator, Sequence
from typing import cast

import msgspec

from indexledger.domain.errors import LedgerError, UnsupportedError
from indexledger.domain.index import events as e
from indexledger.domain.index.events import Body, Event
from indexledger.projections.history.publications import Publication
from indexledger.projections.history.replay import Replay
from indexledger.projections.verification.chain import event_name
from indexledger.projections.verification.copies import copy_problems
from indexledger.projections.verification.procedure import procedure_problems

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


def verify_index(events: Sequence[Event[Body]], streams: Streams) -> tuple[int, list[str]]:
    """The number of levels that were recalculated, and what is wrong. An unknown method raises UnsupportedError."""
    if not isinstance(events[0].data, e.IndexCreated):
        return 0, [f"{event_name(events[0])} should have created the index."]
    try:
        problems = list(procedure_problems(events))
        count = 0
        replay = Replay(events)
        for version, publications, closed_before in _epochs(events):
            problems += _recalculated(replay.at(version), publications, closed_before)
            count += sum(len(publication.data.dates) for publication in publications)
        if (source := replay.at(len(events)).index.definition.underlying) is not None:
            problems += copy_problems(events, replay, streams(source))
    except UnsupportedError:
        raise
    except NONSENSE as error:
        return 0, [f"{events[0].stream} cannot be replayed: {error}"]
    return count, problems


def _epochs(events: Sequence[Event[Body]]) -> Iterator[tuple[int, list[Publication], dt.date]]:
    """Publications with no approved change between them, the version that ends them, and the last day before them.

    Only an approved change may move a published level, so one calculation at the end stands for them all.
    """
    publications: list[Publication] = []
    closed = closed_before = dt.date.min
    for event in events:
        body = event.data
        if type(body) is e.LevelsPublished or type(body) is e.LevelsRestated:
            publications.append(cast(Publication, event))
            closed = body.dates[-1] if type(body) is e.LevelsPublished else closed
        elif publications and e.proposal_behind(body):
            yield event.version - 1, publications, closed_before
            publications, closed_before = [], closed
    if publications:
        yield len(events), publications, closed_before


def _recalculated(replay: Replay, publications: Sequence[Publication], closed_before: dt.date) -> Iterator[str]:
    index = replay.index
    first = min(publication.data.dates[0] for publication in publications)
    after = min(closed_before, first - dt.timedelta(days=1))
    levels = index.rounded(replay.calculate(index.last_published or first, after).levels)
    due = iter([day for day in levels if day > closed_before])
    for publication in publications:
        body = publication.data
        for day, level, unrounded in zip(body.dates, body.levels, body.unrounded, strict=True):
            rebuilt = levels.get(day, (None, None))
            if rebuilt != (level, unrounded):
                stored = _level(level, unrounded)
                yield f"{event_name(publication)} has {stored} for {day}, but its facts give {_level(*rebuilt)}."
                return
            if isinstance(body, e.LevelsPublished) and (expected := next(due, None)) != day:
                yield f"{event_name(publication)} publishes {day}, but the next calculation day was {expected}."
                return


def _level(level: object, unrounded: float | None) -> str:
    return "no level" if level is None else f"{level} ({unrounded!r})"
