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
        saved = dict(checkpoints or {})
        self.append(by, e.LevelsPublished(dates, levels, list(unrounded.values()), software, tuple(notes), saved))

    def vouch_for(self, by: Actor, checkpoints: Mapping[dt.date, str]) -> None:
        """Record the hashes of checkpoints, without which none is used."""
        self.append(by, CheckpointsSaved(dict(checkpoints)))
