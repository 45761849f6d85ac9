"""The way on after a write by a clock that ran ahead."""

from indexledger.adapters.application.application import CLOCK_TOLERANCE, App, time_of
from indexledger.adapters.application.unit_of_work import Command
from indexledger.adapters.store import commit_log
from indexledger.domain.errors import RefusedError
from indexledger.domain.moments import timestamp
from indexledger.domain.people import Actor, checked_text
from indexledger.domain.results import Result


class ClockWasReset(Result, frozen=True):
    first_position: int
    last_position: int
    position: int


def reset_clock(app: App, by: Actor, reason: str) -> ClockWasReset:
    """Record, on each stream that they touched, that the last commands bear times that have not come."""
    checked_text(reason)

    def decide(command: Command) -> tuple[int, int]:
        snapshot = command.snapshot
        with app.database.reading() as connection:
            written = time_of(commit_log.latest(connection, snapshot.position))
        if written <= snapshot.time + CLOCK_TOLERANCE:
            raise RefusedError(f"The ledger was last written at {timestamp(written)}, so it is not ahead of the clock.")
        sound = app.commit_at(snapshot.time)
        first = sound.position + 1 if sound else 1
        for id in snapshot.streams_since(first - 1):
            command.stream(id).reset_clock(by, first, snapshot.position, reason)
        return first, snapshot.position

    (first, last), position = app.execute(by, decide)
    return ClockWasReset(first, last, position)
