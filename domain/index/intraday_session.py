"""Indicative levels during a day. They live on a side stream, so that they never slow the replay of closes."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from zoneinfo import ZoneInfo

from indexledger.domain.engine.calculate import Calculation, method_of, task_for
from indexledger.domain.engine.method_contract import Pricer
from indexledger.domain.engine.rounding import published_level
from indexledger.domain.errors import RefusedError
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.definition import Definition
from indexledger.domain.index.events import Indication, IntradayRecorded, Tick
from indexledger.domain.index.stream import Stream
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.market.facts_in_force import Market
from indexledger.domain.market.fx import move_limit
from indexledger.domain.people import Actor

_SIDE = "/intraday"


def side_stream(index: str) -> str:
    return index + _SIDE


def is_side_stream(stream: str) -> bool:
    return stream.endswith(_SIDE)


def index_of(stream: str) -> str:
    return stream.removesuffix(_SIDE)


class IntradayLog(Stream):
    def record(self, by: Actor, batch: IntradayRecorded, after: int) -> None:
        """`after` is the version at which the run that made the batch left the stream."""
        if self.version != after:
            raise RefusedError(f"Another `live` is recording {index_of(self.id)}. Stop one of them.")
        self.append(by, batch)


def require_intraday(index: Index, definition: Definition) -> None:
    if method_of(definition)[0].intraday is None:
        raise RefusedError(f"The method of {index.id} has no intraday levels.")
    if definition.intraday is None:
        raise RefusedError(f"{index.id} has no intraday hours. Amend it to set intraday.opens and intraday.closes.")
    if index.last_published is None:
        raise RefusedError(f"Intraday levels start from the last close, and {index.id} has none. Close it first.")


def pricer_for(index: Index, market: Market, until_eve: Calculation, day: dt.date) -> Pricer:
    """`until_eve` runs from the last close to the day before `day`."""
    version = index.version_on(day)
    require_intraday(index, version.definition)
    method = method_of(version.definition)[0]
    if index.has_published(day):
        raise RefusedError(f"{index.id} has already closed {day}.")
    if not market.calendar(version.definition.calendar).is_open(day) or day > (index.terminated_on or day):
        raise RefusedError(f"{day} is not a calculation day of {index.id}.")
    open_days = [date for date in until_eve.levels if not index.has_published(date)]
    if open_days or until_eve.checkpoint is None or method.intraday is None:
        raise RefusedError(
            f"{index.id} starts {day} from the close before it. Close it through {max(open_days)} first."
        )
    task = task_for(version, market.quoted_before(day), day, until_eve.checkpoint)[1]
    return method.intraday(task, task.state)


def print_times(definition: Definition, day: dt.date) -> list[dt.datetime]:
    """In UTC: each interval from the local opening time, and the closing time itself."""
    if (hours := definition.intraday) is None:
        return []
    zone, step = ZoneInfo(definition.timezone), dt.timedelta(seconds=hours.interval_seconds)
    opens, closes = (dt.datetime.combine(day, time, zone).astimezone(dt.UTC) for time in (hours.opens, hours.closes))
    return [*(opens + count * step for count in range(-((opens - closes) // step))), closes]


class Session:
    """One day's ticks and levels. The level at a time rests on every tick up to and including that time."""

    def __init__(self, definition: Definition, day: dt.date, pricer: Pricer) -> None:
        self.date, self.pricer = day, pricer
        zone = ZoneInfo(definition.timezone)
        self.printed_until = dt.datetime.combine(day - ONE_DAY, dt.time.max, zone).astimezone(dt.UTC)
        self.new: list[Indication] = []
        self._decimals, self._limit = definition.decimals, move_limit(definition.guards)
        self._times = print_times(definition, day)[::-1]
        self._day_ends = dt.datetime.combine(day, dt.time.max, zone).astimezone(dt.UTC)
        self._latest: dict[str, float] = {}
        self._waiting: dict[str, tuple[dt.datetime, str]] = {}

    def take(self, time: dt.datetime, name: str, price: str, value: float) -> str | None:
        """Returns why the tick is disregarded, if it is. One that the index does not need only moves the clock."""
        if time > self._day_ends:
            return "on a later day"
        if self._times and time > self._times[-1]:
            self.advance(time)
        if name not in self.pricer.references:
            return None
        if time <= self.printed_until or (name in self._waiting and time < self._waiting[name][0]):
            return "late"
        if not self._times:
            return "after hours"
        if (reference := self.pricer.references[name]) and abs(value / reference - 1) > self._limit:
            return f"too far from the last close, {reference:.10g}"
        self._waiting[name] = (time, price)
        return None

    def advance(self, time: dt.datetime) -> None:
        """Print every level that is due before `time`."""
        while self._times and self._times[-1] < time:
            self._print()

    def finish(self) -> None:
        """The ticks have ended, so those that wait get their level."""
        if self._waiting:
            self._print()

    def replay(self, recorded: Iterable[Indication]) -> list[Indication]:
        """Go through levels that were printed, and return what their ticks give now."""
        return [self._indication(one.ticks) for one in recorded]

    def _print(self) -> None:
        ticks = sorted((time, name, price) for name, (time, price) in self._waiting.items())
        self.new.append(self._indication(tuple([Tick(time, name, Decimal(price)) for time, name, price in ticks])))
        self._waiting.clear()

    def _indication(self, ticks: tuple[Tick, ...]) -> Indication:
        self.printed_until = self._times.pop()
        for tick in ticks:
            self._latest.pop(tick.instrument, None)
            self._latest[tick.instrument] = float(tick.price)
        level = self.pricer.level({name: tick for name, tick in self._latest.items() if name in self.pricer.references})
        return Indication(self.printed_until, published_level(level, self._decimals), level, ticks)
