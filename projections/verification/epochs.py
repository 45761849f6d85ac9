"""Cutting a stream into the parts that one calculation can verify."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import cast

from indexledger.domain.index import events as e
from indexledger.domain.index.events import NEVER, Body, Event
from indexledger.domain.market.calendars import ONE_DAY
from indexledger.projections.history.affected_days import first_day_affected
from indexledger.projections.history.publications import Publication
from indexledger.projections.history.rungs import Place
from indexledger.projections.verification.admissions import Admissions


@dataclass
class Epoch:
    """Events that reach back to published days, then publications, with nothing after them that reaches back.

    So the facts at its end give each of its levels exactly as the facts at that level's publication did.
    """

    events: Sequence[Event[Body]]
    """The whole stream."""
    closed_before: dt.date
    """The last day that was published before it."""
    version: int = 0
    """Its last event."""
    published_at: list[int] = field(default_factory=list)
    """The places of its publications among `events`."""
    reaches: dt.date = NEVER
    """The first published day that its events can affect."""
    late: Event[Body] | None = None
    """The first of those events, if they came with no approval and so may change no level."""
    restates: Event[Body] | None = None
    """The approval of those events, if it chose to publish again every level that they change."""
    passed_over: list[tuple[int, dt.date]] = field(default_factory=list)
    """The version and first day of late facts about instruments that could bear on no published level."""

    @property
    def publications(self) -> Iterator[Publication]:
        return cast(Iterator[Publication], map(self.events.__getitem__, self.published_at))

    def outdates(self, place: Place) -> bool:
        """Whether a checkpoint that was saved in it no longer holds at its end."""
        return any(version > place.version and day <= place.day for version, day in self.passed_over)

    @property
    def keeps(self) -> dt.date:
        """A day before those that it affects, at which an earlier calculation should leave a checkpoint for it."""
        return max(self.reaches.replace(day=1), dt.date.min + ONE_DAY) - ONE_DAY


def epochs_of(events: Sequence[Event[Body]], marked: Collection[int] = ()) -> Iterator[Epoch]:
    """An approval, or an event whose version is `marked`, publishes nothing but ends its epoch as a close does."""
    approvals = {event.position for event in events if type(event.data) is e.ChangeApproved}
    closed, admissions = dt.date.min, Admissions(events)
    epoch, is_due = Epoch(events, closed), False
    for event in events:
        body = event.data
        if type(body) is e.LevelsPublished or type(body) is e.LevelsRestated:
            epoch.published_at.append(event.version - 1)
            closed, is_due = body.dates[-1] if type(body) is e.LevelsPublished else closed, True
        elif type(body) is e.ChangeApproved and epoch.reaches != NEVER and not is_due:
            epoch.restates, is_due = event if body.outcome == "restate" else None, True
        elif event.version in marked:
            is_due = True
        elif (day := first_day_affected(body)) <= closed and closed > dt.date.min:
            is_late = event.position not in approvals
            if is_late and admissions.first_level_affected(body) > closed:
                epoch.passed_over.append((event.version, day))
                continue
            if is_due or is_late != (epoch.late is not None):
                if is_due or epoch.reaches != NEVER:
                    epoch.version = event.version - 1
                    yield epoch
                epoch, is_due = Epoch(events, closed, late=event if is_late else None), False
            epoch.reaches = min(epoch.reaches, day)
    if is_due or epoch.late is not None:
        epoch.version = len(events)
        yield epoch
