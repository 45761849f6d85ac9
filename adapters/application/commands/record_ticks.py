"""Turning a stream of ticks into recorded intraday levels."""

import datetime as dt
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence

from indexledger.adapters.application.application import App
from indexledger.adapters.application.checkpoints import resume
from indexledger.adapters.application.commands.copy_underlying import Copies
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.readers.ticks import Parsed, TickReader
from indexledger.adapters.version import SOFTWARE
from indexledger.domain.engine.method_contract import Pricer
from indexledger.domain.errors import InvalidInputError, RefusedError
from indexledger.domain.index.events import DisregardedTick, Indication, IntradayRecorded
from indexledger.domain.index.intraday_session import IntradayLog, Session, pricer_for, require_intraday, side_stream
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.domain.people import Actor
from indexledger.domain.results import Result
from indexledger.domain.tables import Table
from indexledger.projections.history.intraday import batches_of, indications_table

# A feed whose ticks are this fresh is live, so the clock moves its levels on when it falls quiet.
_LIVE_WITHIN = dt.timedelta(seconds=60)
_GRACE = dt.timedelta(seconds=2)
_KEPT_CHARACTERS = 200
_END_OF_TIME = dt.datetime.max.replace(tzinfo=dt.UTC)


class Streamed(Result, frozen=True):
    index: str
    date: dt.date
    levels: Table
    ticks: int
    disregarded: dict[str, int]
    """By reason."""
    not_needed: int
    """Ticks of other instruments."""
    seen_before: int
    """Lines that an earlier run had already dealt with."""
    position: int


def stream_ticks(
    app: App, by: Actor, id: str, pieces: Iterable[bytes | None], day: dt.date | None, show: Callable[[Table], None]
) -> Streamed:
    """`show` gets each batch once it is on record. Without `day`, the first tick after the last close sets it."""
    app.snapshot().index(id)
    return stream_ticks_to_all(app, by, [id], pieces, day, lambda _, levels: show(levels))[0]


def stream_ticks_to_all(
    app: App,
    by: Actor,
    ids: str | Sequence[str],
    pieces: Iterable[bytes | None],
    day: dt.date | None,
    show: Callable[[str, Table], None],
) -> list[Streamed]:
    """Every index gets every tick. An underlying index's levels are ticks too, for those that are built on it."""
    runs, reader = [_Run(app, by, id, day) for id in app.snapshot().resolve(ids)], TickReader()
    for run in runs:
        run.dependants = [other for other in runs if run.index.id in other.index.underlyings]
    for piece in pieces:
        now = app.now()
        for run in runs:
            run.now = now
        for row, text, parsed in reader.feed(piece) if piece is not None else ():
            for run in runs:
                run.take(row, text, parsed)
        for run in runs:
            if (recorded := run.after(piece)).rows:
                show(run.index.id, recorded)
    return [run.result() for run in runs]


def intraday_levels(snapshot: Snapshot, id: str, day: dt.date | None = None) -> Table:
    """By default those of the last day that has any."""
    timezone, stream = snapshot.index(id).definition.timezone, side_stream(id)
    if day is None:
        last = snapshot.events(stream, after=max(snapshot.version(stream) - 1, 0))
        day = (last[0].data.needed_until if last else None) or dt.date.max
    batches = batches_of(snapshot.events_needed_from(stream, day), day)
    return indications_table((level for batch in batches for level in batch.levels), timezone)


class _Run:
    def __init__(self, app: App, by: Actor, id: str, day: dt.date | None) -> None:
        snapshot = app.snapshot()
        self.app, self.by, self.now, self.position = app, by, snapshot.time, snapshot.position
        self.index = snapshot.index(id)
        require_intraday(self.index, self.index.version_on(day or self.index.local_date(self.now)).definition)
        self.stream, self.version = side_stream(id), snapshot.version(side_stream(id))
        self.session: Session | None = None
        self.is_live = False
        self.levels = indications_table((), "UTC")
        self.ticks = self.not_needed = self.seen_before = 0
        self.reasons: Counter[str] = Counter()
        self.disregarded: list[DisregardedTick] = []
        self.resumed_from = dt.datetime.min.replace(tzinfo=dt.UTC)
        self.disregarded_before: set[tuple[int, str]] = set()
        self.dependants: list[_Run] = []
        self._to_pass_on: deque[Indication] = deque()
        self._queued = 0
        if day is not None:
            self._open(day)

    def take(self, row: int, text: str, parsed: Parsed | str) -> None:
        self.ticks += 1
        reason = parsed if isinstance(parsed, str) else self._offer(parsed)
        if reason is not None:
            text = text[:_KEPT_CHARACTERS].encode(errors="replace").decode()
            self.disregarded.append(DisregardedTick(row, text, reason))
        if self.dependants and self.session and not isinstance(parsed, str) and parsed[0] <= self.now + _GRACE:
            self._pass_on(self.session, parsed[0])

    def after(self, piece: bytes | None) -> Table:
        """Record what is due after a piece of the stream, its end, or a quiet spell."""
        if self.session is None:
            return indications_table((), "UTC")
        if piece is None and self.is_live:
            self.session.advance(self.now - _GRACE)
            self._pass_on(self.session, self.now - _GRACE)
        elif piece == b"":
            self.session.finish()
            self._pass_on(self.session, _END_OF_TIME)
        return self._record(self.session)

    def _pass_on(self, session: Session, before: dt.datetime) -> None:
        """Before its dependants see the tick of that time. After a crash they may lack levels that it recorded."""
        self._to_pass_on += session.new[self._queued :]
        self._queued = len(session.new)
        while self._to_pass_on and self._to_pass_on[0].time < before:
            level = self._to_pass_on.popleft()
            for dependant in self.dependants:
                dependant._take_level(self.index.id, session.date, level)

    def _take_level(self, id: str, day: dt.date, level: Indication) -> None:
        session = self.session or self._open(day)
        if level.time > self.resumed_from:
            reason = session.take(level.time, id, str(level.level), float(level.level))
            if reason not in (None, "after hours"):
                self.disregarded.append(DisregardedTick(0, f"{level.time.isoformat()},{id},{level.level}", reason))
            self._pass_on(session, level.time)

    def _record(self, session: Session) -> Table:
        disregarded = [one for one in self.disregarded if (one.row, one.text) not in self.disregarded_before]
        self.seen_before += len(self.disregarded) - len(disregarded)
        self.reasons.update(one.reason.partition(",")[0] for one in disregarded)
        index = self.index
        batch = IntradayRecorded(
            session.date, index.version, index.head, SOFTWARE, tuple(session.new), tuple(disregarded)
        )
        self._to_pass_on += session.new[self._queued :] if self.dependants else ()
        session.new, self.disregarded, self._queued = [], [], 0

        def decide(command: Command) -> None:
            stream = command.stream(self.stream)
            log = command.streams[self.stream] = IntradayLog(stream.id, stream.version, stream.head)
            log.record(self.by, batch, self.version)

        if batch.levels or batch.disregarded:
            self.position = self.app.execute(self.by, decide)[1]
            self.version += 1
        self._follow_the_index(session)
        table = indications_table(batch.levels, index.definition.timezone)
        self.levels = Table(table.columns, [*self.levels.rows, *table.rows])
        return table

    def result(self) -> Streamed:
        if self.session is None:
            raise InvalidInputError(
                f"There is no usable tick after {self.index.last_published}, the last close of {self.index.id}.",
                (f"row {one.row}: {one.reason}: {one.text}" for one in self.disregarded[:10]),
            )
        counts = (self.ticks, dict(self.reasons), self.not_needed, self.seen_before)
        return Streamed(self.index.id, self.session.date, self.levels, *counts, self.position)

    def _offer(self, tick: Parsed) -> str | None:
        time = tick[0]
        if time > self.now + _GRACE:
            return "in the future"
        if self.session is None and self.index.has_published(self.index.local_date(time)):
            return "late"
        session = self.session or self._open(self.index.local_date(time))
        if time <= self.resumed_from:
            self.seen_before += 1
            return None
        self.is_live = self.now - time < _LIVE_WITHIN
        self.not_needed += tick[1] not in session.pricer.references
        return session.take(*tick)

    def _open(self, day: dt.date) -> Session:
        snapshot = self.app.snapshot()
        if day > self.index.local_date(self.now):
            raise RefusedError(f"{day} is in the future.")
        pricer = self._pricer(snapshot, day)
        self.session = Session(self.index.version_on(day).definition, day, pricer)
        for batch in batches_of(snapshot.events_needed_from(self.stream, day), day):
            self.session.replay(batch.levels)
            self._to_pass_on += batch.levels
            self.resumed_from = self.session.printed_until
            self.disregarded_before |= {(one.row, one.text) for one in batch.disregarded}
        return self.session

    def _pricer(self, snapshot: Snapshot, day: dt.date) -> Pricer:
        command = Command(snapshot)
        index, eve = command.index(self.index.id), day - ONE_DAY
        if source := Copies(command, index).unclosed(eve):
            raise RefusedError(f"{source} has closed days that {index.id} has not. Close {index.id} first.")
        resumed = resume(command, index)
        pricer = pricer_for(index, resumed.market, resumed.calculate(eve), day)
        self.index = index
        return pricer

    def _follow_the_index(self, session: Session) -> None:
        """An action or a correction that arrives during the day counts from the next batch."""
        snapshot = self.app.snapshot()
        id = self.index.id
        if snapshot.version(id) != self.index.version and not snapshot.index(id).has_published(session.date):
            session.pricer = self._pricer(snapshot, session.date)
