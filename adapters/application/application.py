"""The event-sourced application: one ledger, its clock, and the way that every command commits."""

import datetime as dt
import getpass
import os
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar

from eventsourcing.application import Application
from eventsourcing.utils import Environment, EnvType
from sqlalchemy import Connection

from indexledger.adapters.application.ledger_view import Snapshot
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.store import checkpoints, commit_log, documents
from indexledger.adapters.store.database import open_database
from indexledger.adapters.store.recorder import ChainMapper, ChainRecorder
from indexledger.domain.errors import InvalidInputError, StorageError
from indexledger.domain.index.events import IndexCreated
from indexledger.domain.index.hash_chain import Commit
from indexledger.domain.index.stream import Stamp
from indexledger.domain.moments import AsOf, parse_as_of, timestamp
from indexledger.domain.people import Actor, checked_name

T = TypeVar("T")
Clock = Callable[[], dt.datetime]

_ATTEMPTS_OUTSIDE_THE_LOCK = 2
_TICK = dt.timedelta(microseconds=1)
_CLOCK_TOLERANCE = dt.timedelta(seconds=2)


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

    def __init__(self, location: str | os.PathLike[str], *, create: bool = False, clock: Clock | None = None) -> None:
        self.database = open_database(location, create=create)
        self.clock = clock
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """The library would otherwise take a cipher, a cache or another database from the process's environment."""
        return Environment(name, {})

    def construct_mapper(self) -> ChainMapper:
        return ChainMapper()

    def construct_recorder(self) -> ChainRecorder:
        return ChainRecorder(self.database)

    def close(self) -> None:
        super().close()
        self.database.close()

    def __del__(self) -> None:
        """The library would close the application again here, at exit, when the modules that it needs may be gone."""

    def now(self) -> dt.datetime:
        with self.database.reading() as connection:
            return self._now(connection)

    def snapshot(self, as_of: AsOf = None, index: str | None = None) -> Snapshot:
        """The ledger at one position. A date is read in the timezone of `index`, or that all indices share, or UTC."""
        with self.database.reading() as connection:
            last, now = commit_log.latest(connection), self._now(connection)
        current = Snapshot(self.database, self.recorder, last.position if last else 0, now)
        if as_of is None:
            return current
        moment = parse_as_of(as_of, lambda: current.timezone(index), max(now, _time_of(last)))
        if isinstance(moment, int) and moment > current.position:
            raise InvalidInputError(f"Position {moment} is in the future: the ledger is at {current.position}.")
        if isinstance(moment, dt.datetime) and moment > _time_of(last):
            self.database.wait_for_writers()
        with self.database.reading() as connection:
            found = (
                commit_log.latest(connection, moment)
                if isinstance(moment, int)
                else commit_log.at_time(connection, moment)
            )
        position = moment if isinstance(moment, int) else found.position if found else 0
        return Snapshot(self.database, self.recorder, position, _time_of(found))

    def execute(self, by: Actor, decide: Callable[[Command], T], *, dry_run: bool = False) -> tuple[T, int]:
        """Run a command, and return its result with its position, or the ledger's if it had nothing to record.

        `decide` runs outside the write lock, and again if a stream that it read has moved by the time it commits.
        The last attempt holds the lock throughout, so that a busy stream cannot starve it.
        """
        for attempt in range(_ATTEMPTS_OUTSIDE_THE_LOCK + 1):
            with self.database.writing() if attempt == _ATTEMPTS_OUTSIDE_THE_LOCK else nullcontext() as held:
                command = Command(self.snapshot(), by)
                result = decide(command)
                if dry_run or not (command.changed or command.states):
                    return result, command.position
                with self.database.writing() if held is None else nullcontext(held) as connection:
                    position = self._commit(connection, command) if self._is_current(connection, command) else None
            if position is not None:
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
            stamp = self._next_stamp(connection)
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
        for id, state in command.states.items():
            checkpoints.put(connection, id, state.encode(command.streams[id]))
        return position

    def _next_stamp(self, connection: Connection) -> Stamp:
        last, now = commit_log.latest(connection), self._now(connection)
        if last is not None and now < _time_of(last) - _CLOCK_TOLERANCE:
            raise StorageError(
                f"The clock says {timestamp(now)}, but the ledger was last written at {last.recorded_at}. "
                "Nothing was recorded, because an earlier time could change an as-of answer. Set the clock, or wait."
            )
        position = last.position + 1 if last else 1
        return Stamp(position, max(now, _time_of(last) + _TICK), "system" if self.clock is None else "injected")

    def _now(self, connection: Connection) -> dt.datetime:
        return self.database.now(connection) if self.clock is None else self.clock().astimezone(dt.UTC)


def _time_of(commit: Commit | None) -> dt.datetime:
    return dt.datetime.fromisoformat(commit.recorded_at) if commit else dt.datetime(1900, 1, 1, tzinfo=dt.UTC)
