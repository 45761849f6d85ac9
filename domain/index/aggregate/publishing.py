"""How an index publishes its levels."""

import datetime as dt
from collections.abc import Mapping, Sequence

from indexledger.domain.engine.notes import Breach, Note
from indexledger.domain.errors import RefusedError
from indexledger.domain.index import events as e
from indexledger.domain.index.aggregate.state import IndexState
from indexledger.domain.index.events.publications import CheckpointsSaved
from indexledger.domain.market.calendars import CalendarSpan
from indexledger.domain.people import Actor, checked_text

# Most reads decode the latest publication, so a close of many years is recorded about a year at a time.
_DAYS_IN_AN_EVENT = 260


class Publishing(IndexState):
    def record_calendar(self, by: Actor, span: CalendarSpan) -> None:
        """A span replaces earlier ones on its days."""
        self.append(by, e.CalendarRecorded(span))

    def accept_move(self, by: Actor, breach: Breach, reason: str | None, proposal: str | None = None) -> None:
        """Record why a suspect value stands."""
        self.append(by, e.MoveAccepted(breach, checked_text(reason), proposal))

    def publish(
        self,
        by: Actor,
        unrounded: dict[dt.date, float],
        notes: Sequence[Note],
        software: str,
        checkpoints: Mapping[dt.date, str] | None = None,
    ) -> None:
        if self.has_published(min(unrounded)):
            raise RefusedError(f"{self.id} has published {min(unrounded)}. Only a correction can change it.")
        dates, levels = list(unrounded), [level for level, _ in self.rounded(unrounded).values()]
        values, waiting = list(unrounded.values()), list(notes)
        start = 0
        for end in reversed(range(len(dates), 0, -_DAYS_IN_AN_EVENT)):
            is_last, part = end == len(dates), slice(start, end)
            own = tuple(note for note in waiting if is_last or note.date <= dates[end - 1])
            waiting, start = [note for note in waiting if note.date > dates[end - 1]], end
            saved = dict(checkpoints or {}) if is_last else {}
            self.append(by, e.LevelsPublished(dates[part], levels[part], values[part], software, own, saved))

    def vouch_for(self, by: Actor, checkpoints: Mapping[dt.date, str]) -> None:
        """Record the hashes of checkpoints, without which none is used."""
        self.append(by, CheckpointsSaved(dict(checkpoints)))
