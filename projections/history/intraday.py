"""Recorded intraday levels: listing them, and rebuilding them from their ticks."""

import datetime as dt
from collections.abc import Iterable, Sequence
from zoneinfo import ZoneInfo

from indexledger.domain.errors import UnsupportedError
from indexledger.domain.index.events import Body, Event, Indication, IntradayRecorded
from indexledger.domain.index.intraday_session import Session, index_of, pricer_for
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.tables import Table
from indexledger.projections.history.replay import Replay
from indexledger.projections.verification.chain import name_of
from indexledger.projections.verification.levels import NONSENSE, Streams


def batches_of(events: Iterable[Event[Body]], day: dt.date) -> list[IntradayRecorded]:
    return [event.data for event in events if isinstance(event.data, IntradayRecorded) and event.data.date == day]


def indications_table(levels: Iterable[Indication], timezone: str) -> Table:
    zone = ZoneInfo(timezone)
    rows = [(one.time.astimezone(zone).isoformat(), one.level, one.unrounded) for one in levels]
    return Table(("time", "level", "unrounded"), rows)


def verify_intraday(events: Sequence[Event[Body]], streams: Streams) -> tuple[int, list[str]]:
    """The number of levels that were recalculated, and what is wrong."""
    count, basis = 0, None
    sessions: dict[dt.date, Session] = {}
    event = events[0]
    try:
        own = streams(index_of(event.stream))
        replay = Replay(own)
        for event in events:
            body, name = event.data, name_of(event.stream, event.version, event.data.topic)
            if not isinstance(body, IntradayRecorded) or own[body.basis_version - 1].hash != body.basis_hash:
                return count, [f"{name} does not start from an event that {index_of(event.stream)} has."]
            if basis != (basis := (body.date, body.basis_version)):
                index, eve = replay.at(body.basis_version).index, body.date - ONE_DAY
                pricer = pricer_for(
                    index, replay.book.market(), replay.calculate(eve, index.last_published or eve), body.date
                )
                session = sessions.setdefault(
                    body.date, Session(index.version_on(body.date).definition, body.date, pricer)
                )
                session.pricer = pricer
            for stored, rebuilt in zip(body.levels, sessions[body.date].replay(body.levels), strict=True):
                if stored != rebuilt:
                    return count, [f"{name} has {stored.level} at {stored.time}, but its ticks give {rebuilt.level}."]
            count += len(body.levels)
    except UnsupportedError:
        raise
    except NONSENSE as error:
        return count, [f"{name_of(event.stream, event.version, event.data.topic)} cannot be replayed: {error}"]
    return count, []
