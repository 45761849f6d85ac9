"""An underlying index as a command sees it: from its recent events and its rungs, and whole only if need be."""

import datetime as dt

from indexledger.adapters.application.checkpoints.resuming import resume_before
from indexledger.adapters.application.unit_of_work import Command
from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.index.aggregate import Index
from indexledger.projections.history.underlying_source import SourceIndex, restating_corrections

# A close looks about once a month. One that catches up on years is better served by one pass over the whole stream.
_LOOKS_FROM_RUNGS = 12


class RecentSource(SourceIndex):
    def __init__(self, command: Command, index: Index, since: dt.date) -> None:
        """Its `publications` are those of the days from `since`."""
        publications = command.publications(index, since)
        super().__init__(index.id, index.definition.currency, publications, lambda: command.events(index))
        self._command, self._index, self._since = command, index, since
        self._looks = 0
        self._read_after, self._spans = index.stored_version, restating_corrections(index.pending)

    @property
    def head(self) -> int:
        return self._index.version

    def revised_by(self, day: dt.date) -> list[int]:
        """A roll that follows a holiday of the underlying asks for a day before the hedge's last close."""
        publications = self.publications if day >= self._since else self._command.publications(self._index, day)
        return [revision.event.version for revision in publications.revisions.get(day, ())]

    def corrections_after(self, version: int) -> list[tuple[int, int]]:
        if version < self._read_after:
            snapshot = self._command.snapshot
            after = snapshot.at(self._position_of(version + 1) - 1).version(self.id)
            self._spans[:0] = restating_corrections(snapshot.events(self.id, after=after, last=self._read_after))
            self._read_after = after
        return [span for span in self._spans if span[1] > version]

    def replayed(self, version: int, day: dt.date, cursor: int | None) -> LastDay | None:
        self._looks += 1
        if self._looks > _LOOKS_FROM_RUNGS or (command := self._command_at(version)) is None:
            return super().replayed(version, day, cursor)
        calculation = resume_before(command, command.index(self.id), day, day).calculate(day)
        return calculation.last_day if day in calculation.levels else None

    def _command_at(self, version: int) -> Command | None:
        """None for a version in the middle of a command."""
        if version == self.head:
            return self._command
        if version > self._index.stored_version:
            return None
        earlier = self._command.snapshot.at(self._position_of(version))
        return Command(earlier) if earlier.version(self.id) == version else None

    def _position_of(self, version: int) -> int:
        return self._command.event(self._index, version).position
