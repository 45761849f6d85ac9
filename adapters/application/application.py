"""The event-sourced application: one ledger, its clock, and the way that every command commits."""

import datetime as dt
import getpass
import os
from collections.abc import Callable
from contextlib import nullcontext
from threading import Lock
from typing import TypeVar
from zoneinfo import ZoneInfo

from eventsourcing.application import Application
from eventsourcing.utils import Environment, EnvType
from sqlalchemy import Connection

from indexledger.adapters.application import understanding
from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.store import commit_log, documents, schema
from indexledger.adapters.store.databases.database import open_database
from indexledger.adapters.store.recorder import ChainMapper, ChainRecorder
from indexledger.adapters.store.repository import Aggregates
from indexledger.domain.errors import InvalidInputError, StorageError
from indexledger.domain.index import hash_chain
from indexledger.domain.index.events import ClockReset, IndexCreated
from indexledger.domain.index.formats import LEDGER_FORMAT, format_1
from indexledger.domain.index.hash_chain import Commit
from indexledger.domain.index.stream import Stamp, Stream
from indexledger.domain.moments import AsOf, parse_as_of, timestamp
from indexledger.domain.people import Actor, checked_name

T = TypeVar("T")
Clock = Callable[[], dt.datetime]

_ATTEMPTS_OUTSIDE_THE_LOCK = 2
_TICK = dt.timedelta(microseconds=1)
CLOCK_TOLERANCE = dt.timedelta(seconds=2)


def declared(name: str | None = None) -> Actor:
    """Someone who says who they are. The operating-system user is recorded either way."""
    name = name if name is not None else os.environ.get("INDEXLEDGER_USER") or os_user()
    return Actor(checked_name(name), "declared", os_user())


def os_user() -> str:
    try:
        import pwd

        return pwd.getpwuid(os.geteuid()).pw_name
    except ImportError:
        return getpass.getuser()
    except KeyError:
        return f"uid {os.geteuid()}"


class App(Application[str]):
    """Safe to share between threads. With `clock`, every event says that its time was injected."""

    name = "ledger"
    recorder: ChainRecorder
    mapper: ChainMapper
    log_section_size = 1_000

    def __init__(self, location: str | os.PathLike[str], *, create: bool = False, clock: Clock | None = None) -> None:
        self.database = open_database(location, create=create)
        self.clock = clock
        self._answered_for, self._answering = time_of(None), Lock()
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """The library would otherwise take a cipher, a cache or another database from the process's environment."""
        return Environment(name, {})

    def construct_mapper(self) -> ChainMapper:
        return ChainMapper()

    def construct_recorder(self) -> ChainRecorder:
        return ChainRecorder(self.database)

    def construct_repository(self) -> Aggregates:
        return Aggregates(self.events)

    def close(self) -> None:
        super().close()
        self.database.close()

    def __del__(self) -> None:
        """The library would close the application again here, at exit, when the modules that it needs may be gone."""

    def now(self) -> dt.datetime:
        with self.database.reading() as connection:
            return self._now(connection)

    def snapshot(self, as_of: AsOf = None, index: str | None = None) -> Snapshot:
        """The ledger at one position. A date is read in the timezone of `index`, or that all indices shared, or UTC."""
        with self.database.reading() as connection:
            last, now = commit_log.latest(connection), self._now(connection)
        current = Snapshot(self.database, self.recorder, last.position if last else 0, now)
        if as_of is None:
            return current
        # A clock that is only a little behind the last commit must still let that commit's own time be asked for.
        now = max(now, time_of(last)) if time_of(last) - now <= CLOCK_TOLERANCE else now
        moment = parse_as_of(as_of, lambda day: self._zone(current, index, day), now)
        if isinstance(moment, int):
            if moment > current.position:
                raise InvalidInputError(f"Position {moment} is in the future: the ledger is at {current.position}.")
            with self.database.reading() as connection:
                return Snapshot(self.database, self.recorder, moment, time_of(commit_log.latest(connection, moment)))
        with self._answering:
            self._answered_for = max(self._answered_for, moment)
        if moment > time_of(last):
            self.database.wait_for_writers()
        found = self.commit_at(moment)
        return Snapshot(self.database, self.recorder, found.position if found else 0, time_of(found))

    def commit_at(self, moment: dt.datetime) -> Commit | None:
        """The last one at or before that time."""
        resets = (hash_chain.decode(*stored).data for stored in self.recorder.across_streams(ClockReset.TOPIC))
        mistimed = {(one.first_position, one.last_position) for one in resets if isinstance(one, ClockReset)}
        with self.database.reading() as connection:
            return commit_log.at_time(connection, moment, mistimed)

    def execute(self, by: Actor, decide: Callable[[Command], T], *, dry_run: bool = False) -> tuple[T, int]:
        """Run a command, and return its result with its position, or the ledger's if it had nothing to record.

        `decide` runs outside the write lock, and again if a stream that it read has moved by the time it commits.
        The last attempt holds the lock throughout, so that a busy stream cannot starve it.
        """
        for attempt in range(_ATTEMPTS_OUTSIDE_THE_LOCK + 1):
            with self.database.writing() if attempt == _ATTEMPTS_OUTSIDE_THE_LOCK else nullcontext() as held:
                command = Command(self.snapshot(), by)
                try:
                    result = decide(command)
                finally:
                    # Also after a refusal, which could be the effect of something that was passed over.
                    unmarked = understanding.read_through(command.snapshot, command.streams.values())
                if dry_run or not (command.changed or command.table_writes):
                    return result, command.position
                with self.database.writing() if held is None else nullcontext(held) as connection:
                    if self._is_current(connection, command):
                        position = self._commit(connection, command)
                        understanding.mark(connection, unmarked)
                        return result, position
        raise StorageError(f"{self.database.name} changed while this command held its write lock.")

    def _is_current(self, connection: Connection, command: Command) -> bool:
        seen = command.indices_seen
        if seen is not None and seen != self.recorder.count(connection, IndexCreated.TOPIC):
            return False
        heads = ((stream, commit_log.head(connection, stream.id)) for stream in command.streams.values())
        return all(stream.stored_version == (head.version if head else 0) for stream, head in heads)

    def _commit(self, connection: Connection, command: Command) -> int:
        position = command.position
        if changed := command.changed:
            self._raise_format(connection, changed)
            stamp = self._next_stamp(connection, command)
            position = stamp.position
            for stream in changed:
                stream.stamp(stamp, lambda id, version: command.streams[id].pending_hash(version))
            self.save(*changed, connection=connection)
            at = timestamp(stamp.recorded_at)
            commit_log.append(connection, [Commit(s.id, position, at, s.version, s.head) for s in changed])
        documents.put(connection, command.documents)
        for write in command.table_writes:
            write(connection)
        for digest in command.erasures:
            documents.erase(connection, digest)
        return position

    def _raise_format(self, connection: Connection, changed: list[Stream]) -> None:
        """An older release can go on with a ledger until the first write that it would not understand."""
        if schema.format_of(connection, self.database.name) < LEDGER_FORMAT and not all(
            format_1.fits(stream.id, event.data) for stream in changed for event in stream.pending
        ):
            schema.set_format(connection, LEDGER_FORMAT)

    def _next_stamp(self, connection: Connection, command: Command) -> Stamp:
        """Always later than the last commit, and than any time for which this process has given an answer."""
        last, now = commit_log.latest(connection), self._now(connection)
        position = last.position + 1 if last else 1
        first = command.changed[0].pending[0].data
        if isinstance(first, ClockReset) and first.last_position == position - 1:
            last = commit_log.latest(connection, first.first_position - 1)
        elif now < time_of(last) - CLOCK_TOLERANCE:
            raise StorageError(
                f"The clock says {timestamp(now)}, but the ledger was last written at {timestamp(time_of(last))}. "
                "Nothing was recorded, because an earlier time could change an as-of answer. Set the clock, or wait. "
                "If the clock is right now and was wrong then, run `indexledger reset-clock --reason TEXT`."
            )
        elif now < self._answered_for - CLOCK_TOLERANCE:
            raise StorageError(
                f"The clock says {timestamp(now)}, but this process has answered as of "
                f"{timestamp(self._answered_for)}. Nothing was recorded, because it would change that answer. "
                "Set the clock, or wait. If the clock is right now and was wrong then, start the process again."
            )
        answered = min(self._answered_for, now + CLOCK_TOLERANCE)
        at = max(now, time_of(last) + _TICK, answered + _TICK)
        return Stamp(position, at, "system" if self.clock is None else "injected")

    def _now(self, connection: Connection) -> dt.datetime:
        return self.database.now(connection) if self.clock is None else self.clock().astimezone(dt.UTC)

    def _zone(self, current: Snapshot, index: str | None, day: dt.date) -> str:
        """Only the indices that there were on that day count, so that a later one changes no answer."""
        if index is not None:
            return current.timezone(index if current.head(index) else current.resolve(index)[0])
        found = (hash_chain.decode(*stored) for stored in self.recorder.across_streams(IndexCreated.TOPIC))
        created = sorted(
            (event.position, event.recorded_at, event.data.definition.timezone)
            for event in found
            if isinstance(event.data, IndexCreated)
        )
        first = created[0][2] if created else "UTC"
        shared = all(zone == first for _, at, zone in created if at.astimezone(ZoneInfo(first)).date() <= day)
        return first if shared else "UTC"


def time_of(commit: Commit | None) -> dt.datetime:
    return dt.datetime.fromisoformat(commit.recorded_at) if commit else dt.datetime(1900, 1, 1, tzinfo=dt.UTC)
