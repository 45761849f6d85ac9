"""One day of an index, calculated again and held against what was published."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

from indexledger.domain.engine.calculate import Calculation
from indexledger.domain.engine.method_contract import LastDay
from indexledger.domain.engine.notes import Note
from indexledger.domain.errors import NotFoundError, StorageError
from indexledger.domain.index.aggregate import Index
from indexledger.domain.index.events import Body, Event, MoveAccepted
from indexledger.domain.market.facts_in_force import Market
from indexledger.projections.history.publications import Revision


@dataclass(frozen=True)
class ReplayedDay:
    """From the facts that published it, or in the `recalculated` view from the latest facts."""

    index: Index
    market: Market
    day: dt.date
    view: str
    position: int
    """That of the index's last event among those facts."""
    calculation: Calculation
    started_from: dt.date | None
    revisions: list[Revision]
    revision: Revision | None
    recorded_notes: list[Note]
    """What the publications said of the day."""

    def __post_init__(self) -> None:
        if self.view == "published" and self.revision and self.revision.unrounded != self.unrounded:
            raise StorageError(
                f"The level of {self.index.id} on {self.day} does not follow from its facts. Run `indexledger verify`."
            )

    @property
    def unrounded(self) -> float | None:
        return None if self._was_left_out else self.calculation.levels.get(self.day)

    @property
    def last_day(self) -> LastDay | None:
        return None if self.unrounded is None else self.calculation.last_day

    def details(self) -> LastDay:
        if self.last_day is None:
            why = " ".join(note.sentence for note in self.notes()) or "It is not a calculation day."
            raise NotFoundError(f"{self.index.id} has no level on {self.day}. {why}")
        return self.last_day

    def notes(self, acceptances: Iterable[Event[Body]] = ()) -> list[Note]:
        if self._was_left_out:
            return self.recorded_notes
        notes = [note for note in self.calculation.notes if note.date == self.day]
        if self.revision and self.revision.level is None and self.unrounded is None:
            notes.append(Note(self.day, "skipped", "", f"The day was removed by {self.revision.proposal}"))
        for event in acceptances:
            if isinstance(body := event.data, MoveAccepted) and body.move in self.calculation.breaches:
                who = f"in {body.proposal}" if body.proposal else f"by {event.by.name}"
                text = f"{body.move.text} Accepted {who} (event {event.version}): {body.reason}"
                notes.append(Note(self.day, "warning", body.move.subject, text))
        return notes

    @property
    def _was_left_out(self) -> bool:
        return self.view == "published" and self.revision is None
