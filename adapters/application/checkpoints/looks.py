"""Looking at single days of an index from within a command, as a hedge does for its underlying's weights."""

import datetime as dt

from indexledger.adapters.application.checkpoints.resuming import resume_before
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.index.aggregate import Index
from indexledger.projections.history.replay import Replay

# A close looks about once a month. One that catches up on years is better served by one pass over the whole stream.
_LOOKS_FROM_RUNGS = 6


class Looks:
    def __init__(self, command: Command, index: Index) -> None:
        self._command, self._index = command, index
        self._count = 0
        self._replay: tuple[int, Replay] | None = None

    def day(self, day: dt.date, version: int | None = None) -> LastDay | None:
        """The day's details from the facts up to a version, by default the latest. None if it has no level."""
        version = self._index.version if version is None else version
        self._count += 1
        if self._count <= _LOOKS_FROM_RUNGS and (command := self._command_at(version)) is not None:
            calculation = resume_before(command, command.index(self._index.id), day, day).calculate(day)
            return calculation.last_day if day in calculation.levels else None
        if self._replay is None or self._replay[0] < version:
            self._replay = self._index.version, Replay(self._command.events(self._index))
        return self._replay[1].at(version).day(day)[1]

    def _command_at(self, version: int) -> Command | None:
        """None for a version in the middle of a command."""
        snapshot, id = self._command.snapshot, self._index.id
        if version == self._index.version:
            return self._command
        if version > self._index.stored_version:
            return None
        earlier = snapshot.at(snapshot.events(id, after=version - 1, last=version)[0].position)
        return Command(earlier) if earlier.version(id) == version else None
